"""A finite adversary's heaviest inputs, found without listing the others."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...discretize import FiniteGame, PureInput
from ...discretize.arrays import Numbers
from ...discretize.finite.tables import input_table
from ...support.report import Table
from ...support.sheets import Sheet

_INPUTS_IN_SUMMARY = 5

Weighted = Sequence[tuple[PureInput, Fraction]]


def weighted_inputs(game: FiniteGame, weights: Numbers, count: int) -> Weighted:
    """The inputs with the largest positive weights, from the largest; among equals, the first."""
    used = np.flatnonzero(weights)
    sizes = weights[used].astype(float, copy=False)
    if len(used) > count:
        kept = sizes >= np.partition(sizes, -count)[-count]
        used, sizes = used[kept], sizes[kept]
    heaviest = used[np.argsort(-sizes, kind="stable")[:count]].tolist()
    return [(input_table(game).input_at(each), Fraction(weights.item(each))) for each in heaviest]


def describe_inputs(game: FiniteGame, weights: Numbers) -> Table:
    """The few heaviest, and the rest in one line."""
    used = int(np.count_nonzero(weights))
    heaviest = weighted_inputs(game, weights, _INPUTS_IN_SUMMARY)
    rows = [(f"{float(weight):.4f}", str(each)) for each, weight in heaviest]
    if used > len(rows):
        rest = max(1 - sum(float(weight) for _, weight in heaviest), 0)
        rows.append((f"{rest:.4f}", f"the other {used - len(rows):,}, together"))
    return Table(rows, title=f"The adversary's {used:,} inputs (weights rounded)")


def inputs_sheet(game: FiniteGame, weighted: Weighted) -> Sheet:
    """A row for each input, with the slot and the rank of each red."""
    most = game.reds[-1]
    header = [f"{key} {red}" for red in range(1, most + 1) for key in ("slot", "rank")]
    rows = (
        [weight, len(each.reds), *sum(each.reds, ()), *[None] * 2 * (most - len(each.reds))]
        for each, weight in weighted
    )
    note = "Reds are in order of arrival. A rank is among all elements, and 1 is the best."
    return Sheet(["weight", "reds", *header], rows, f"The adversary ({game})", note)
