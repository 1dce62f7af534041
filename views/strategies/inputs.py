"""A finite game's adversary in words, as a table and as a picture."""

import json
from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from ...discretize import FiniteGame, PureInput
from ...discretize.arrays import Numbers
from ...discretize.finite.distribution import SolvedDistribution
from ...discretize.finite.tables import collision_bounds, input_table
from ...game.certificates import LowerCertificate
from ...solvers.no_reds import chance_of_no_collision
from ...support.errors import TooLargeError
from ...support.numerals import counted, decimal_below, fraction_text, rounded_text
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels, plot_no_reds
from ..plots.figures import RED, Figure
from ..tables import Table
from ..view import AdversaryView, Lines, dumped
from .real_times import no_reds

_INPUTS_IN_SUMMARY, _MOST_INPUTS = 5, 1_000_000
_EXACT_COLLISIONS = 100
"""The largest n whose chance of a collision is worked out as a fraction, only to be printed."""

Weighted = Sequence[tuple[PureInput, Fraction]]


class InputsView(AdversaryView[SolvedDistribution]):
    @property
    def _chances(self) -> Numbers:
        """Those of a file need not sum to 1."""
        weights = self.strategy.table
        total = weights[weights != 0].sum()
        return weights if abs(total - 1) < 1e-10 else weights / total

    def summary(self) -> Table:
        """The few heaviest inputs, and the rest in one line."""
        if self.game.reds == (0,):
            return no_reds(self.game)
        used, heaviest = len(self.strategy), self._heaviest(_INPUTS_IN_SUMMARY)
        rows = [(f"{float(weight):.4f}", str(each)) for each, weight in heaviest]
        if used > len(rows):
            rest = max(1 - sum(float(weight) for _, weight in heaviest), 0)
            rows.append((f"{rest:.4f}", f"the other {used - len(rows):,}, together"))
        return Table(rows, title=f"The adversary's {counted(used, 'input')} (weights rounded)")

    def listing(self, form: str, top: int | None, is_exact: bool) -> Lines:
        """As text too it is a distribution file, so that it can be saved and edited."""
        game, count = self.strategy.game, len(self.strategy)
        if min(count, top or count) > _MOST_INPUTS:
            raise TooLargeError(f"the adversary has {count:,} inputs; --top 100 gives the heaviest")
        weighted = self._heaviest(top) if top else list(self.strategy)
        if form not in ("text", "json"):
            return _sheet(game, weighted).lines(form)
        grid, write = {"n": game.n, "slots": game.slots}, fraction_text if is_exact else float
        entries = [{"weight": write(weight), **each.to_json()} for each, weight in weighted]
        if form == "json":
            return dumped(grid | {"inputs": entries})
        abouts = ({"about": float(f"{float(w):.6g}")} if is_exact else {} for _, w in weighted)
        pairs = zip(abouts, entries, strict=True)
        lines = ",\n".join(f"  {json.dumps({**about, **entry})}" for about, entry in pairs)
        return [f'{json.dumps(grid)[:-1]}, "inputs": [', lines, "]}"]

    def plot(self) -> Figure:
        game = self.strategy.game
        return plot_no_reds(game) if game.reds == (0,) else _plot(game, self._chances)

    def facts(self, lower: LowerCertificate) -> list[tuple[str, str]]:
        """How much of the loss is collisions, if the tie rule punishes them."""
        if (game := self.strategy.game).ties != "lose":
            return []
        if game.n <= _EXACT_COLLISIONS:
            chance, most = collision_bounds(game, self.strategy.table)
        else:  # Only a game with no reds is so long.
            most, chance = (1 - each for each in chance_of_no_collision(game.n, game.slots, False))
        if not most:
            return [("Collisions", "none against its adversary (exact)")]
        figure = f"at least {decimal_below(chance, 6)} (proved)"
        if chance == most:
            figure = f"{rounded_text(chance)}, computed exactly"
        # The algorithm loses at most 1 − lower against any adversary, and it loses every collision.
        share = chance / max(1 - lower.bound, chance) if chance else Fraction()
        percent = decimal_below(100 * share, 1)
        loss = "its loss" if lower.is_checked else "its loss as saved"
        return [
            ("Collisions", f"their chance against its adversary is {figure}"),
            ("", f"every algorithm loses them, and they are at least {percent}% of {loss}"),
            ("", "`solve --continuous` has no collisions"),
        ]

    def _heaviest(self, count: int) -> Weighted:
        """The inputs with the largest weights, from the largest; among equals, the first."""
        weights, inputs = self._chances, input_table(self.strategy.game)
        used = np.flatnonzero(weights)
        sizes = weights[used].astype(float, copy=False)
        if len(used) > count:
            kept = sizes >= np.partition(sizes, -count)[-count]
            used, sizes = used[kept], sizes[kept]
        heaviest = used[np.argsort(-sizes, kind="stable")[:count]].tolist()
        return [(inputs.input_at(each), Fraction(weights.item(each))) for each in heaviest]


def _sheet(game: FiniteGame, weighted: Weighted) -> Table:
    """A row for each input, with the slot and the rank of each red."""
    most = game.reds[-1]
    header = [f"{key} {red}" for red in range(1, most + 1) for key in ("slot", "rank")]
    rows = (
        [weight, len(each.reds), *sum(each.reds, ()), *[None] * 2 * (most - len(each.reds))]
        for each, weight in weighted
    )
    note = "Reds are in order of arrival. A rank is among all elements, and 1 is the best."
    return Table(rows, ["weight", "reds", *header], f"The adversary ({game})", note)


def _plot(game: FiniteGame, weights: Numbers) -> Figure:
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
