"""A finite game's adversary in words, as a table and as a picture."""

import json
from collections.abc import Sequence
from fractions import Fraction
from functools import partial

import numpy as np

from ...discretize import FiniteGame, PureInput
from ...discretize.arrays import Numbers
from ...discretize.finite.tables import input_table
from ...support.numerals import fraction_text
from ...support.report import Table
from ...support.sheets import Sheet
from ...views.plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels
from ...views.plots.figures import RED, Figure
from ...views.view import View, dumped, printed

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


def adversary_view(game: FiniteGame, weights: Numbers, weighted: Weighted, is_exact: bool) -> View:
    """With or without --json it is a distribution file, so that it can be saved and edited."""
    grid, write = {"n": game.n, "slots": game.slots}, fraction_text if is_exact else float

    def entries() -> list[dict[str, object]]:
        return [{"weight": write(weight), **each.to_json()} for each, weight in weighted]

    def text() -> str:
        abouts = ({"about": float(f"{float(w):.6g}")} if is_exact else {} for _, w in weighted)
        pairs = zip(abouts, entries(), strict=True)
        lines = ",\n".join(f"  {json.dumps({**about, **entry})}" for about, entry in pairs)
        return f'{json.dumps(grid)[:-1]}, "inputs": [\n{lines}\n]}}'

    as_json, sheet = dumped(lambda: grid | {"inputs": entries()}), partial(_sheet, game, weighted)
    return View(printed(text), as_json, sheet, partial(plot_inputs, game, weights))


def _sheet(game: FiniteGame, weighted: Weighted) -> Sheet:
    """A row for each input, with the slot and the rank of each red."""
    most = game.reds[-1]
    header = [f"{key} {red}" for red in range(1, most + 1) for key in ("slot", "rank")]
    rows = (
        [weight, len(each.reds), *sum(each.reds, ()), *[None] * 2 * (most - len(each.reds))]
        for each, weight in weighted
    )
    note = "Reds are in order of arrival. A rank is among all elements, and 1 is the best."
    return Sheet(["weight", "reds", *header], rows, f"The adversary ({game})", note)


def plot_inputs(game: FiniteGame, weights: Numbers) -> Figure:
    """How many elements are red, and in which slots each comes."""
    inputs = input_table(game)
    tables = inputs.split(np.asarray(weights, float))
    placed = np.zeros((game.n, game.slots + 1))
    for block, table in zip(inputs.blocks, tables, strict=True):
        for red in range(block.reds):
            by_element = table @ (block.ranks[:, [red]] == np.arange(game.n))
            for rank, chances in enumerate(by_element.T):
                placed[rank] += np.bincount(block.slots[:, red], chances, game.slots + 1)
    curves = [
        RedCurve(rank, used, chances[used], {"marker": "o", "linestyle": "", "markersize": 3.5})
        for rank, chances in enumerate(placed, 1)
        if (used := np.flatnonzero(chances * game.slots >= LEAST_DENSITY)).size
    ]
    with adversary_panels(game, curves, game.slots) as (figure, bars):
        counts = bars.bar(list(map(str, game.reds)), [t.sum() for t in tables], color=RED)
        bars.bar_label(counts, fmt="%.2f")
        bars.set(title="How many reds", xlabel="number of reds", ylim=(0, 1.08))
    return figure
