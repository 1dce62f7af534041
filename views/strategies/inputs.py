"""A finite game's adversary in words, as a table and as a picture."""

import json
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import cycle

import numpy as np

from ...discretize import FiniteGame, PureInput
from ...discretize.arrays import Numbers
from ...discretize.finite.distribution import SolvedDistribution
from ...discretize.finite.tables import collision_bounds, input_table
from ...game.certificates import LowerCertificate
from ...solvers.no_reds import chance_of_no_collision
from ...support.errors import TooLargeError
from ...support.numerals import counted, decimal_below, fraction_text, rounded_text
from ..plots.adversary_plot import (
    LEAST_DENSITY,
    RedCurve,
    adversary_panels,
    level_style,
    plot_no_reds,
)
from ..plots.figures import MARKERS, RED, Figure, add_caption
from ..tables import Cell, Table
from ..view import AdversaryView, Lines, dumped
from ..words.levels import levels_note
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
        text = self.strategy.game._input_text
        rows = [(f"{float(weight):.4f}", text(each)) for each, weight in heaviest]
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
        entries = [{"weight": write(weight), **game._input_json(each)} for each, weight in weighted]
        if form == "json":
            return dumped(grid | {"inputs": entries})
        abouts = ({"about": float(f"{float(w):.6g}")} if is_exact else {} for _, w in weighted)
        pairs = zip(abouts, entries, strict=True)
        lines = ",\n".join(f"  {json.dumps({**about, **entry})}" for about, entry in pairs)
        return [f'{json.dumps(grid)[:-1]}, "inputs": [', lines, "]}"]

    def plot(self) -> Figure:
        game, levels = self.strategy.game, self.levels()
        if game.reds == (0,):
            return plot_no_reds(game, levels)
        return _plot(game, self._chances, levels)

    def levels(self) -> dict[int, float]:
        game, chances = self.strategy.game, defaultdict[int, float](float)
        if game.picks == 1:
            return super().levels()
        inputs = input_table(game)
        for block, table in zip(inputs.blocks, inputs.split(self._chances), strict=True):
            chances[block.level] += float(table.sum())
        return {level: chance for level, chance in chances.items() if chance}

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
        cost = f"every algorithm loses them, and they are at least {percent}% of {loss}"
        if game.picks > 1:  # Other outcomes may score over 1, so the loss is no sum of shares.
            cost = "every algorithm scores 0 in them"
        return [
            ("Collisions", f"their chance against its adversary is {figure}"),
            ("", cost),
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
    most, has_levels = game.reds[-1], game.picks > 1
    header = ["weight", *["level"] * has_levels, "reds"]
    header += [f"{key} {red}" for red in range(1, most + 1) for key in ("slot", "rank")]
    starts: Iterator[list[Cell]] = (
        [weight, *[each.level] * has_levels, len(each.reds), *sum(each.reds, ())]
        for each, weight in weighted
    )
    rows = ([*start, *[None] * (len(header) - len(start))] for start in starts)
    note = "Reds are in order of arrival. A rank is among all elements, and 1 is the best."
    note += f" {levels_note(game)}" * has_levels
    return Table(rows, header, f"The adversary ({game})", note)


def _plot(game: FiniteGame, weights: Numbers, levels: dict[int, float]) -> Figure:
    """How many elements are red, and in which slots each comes at each level."""
    inputs = input_table(game)
    tables = inputs.split(np.asarray(weights, float))
    placed, by_count = np.zeros((game.picks, game.n, game.slots + 1)), dict.fromkeys(game.reds, 0.0)
    for block, table in zip(inputs.blocks, tables, strict=True):
        by_count[block.reds] += table.sum()
        for red in range(block.reds):
            by_element = table @ (block.ranks[:, [red]] == np.arange(game.n))
            for own, chances in zip(placed[block.level - 1], by_element.T, strict=True):
                own += np.bincount(block.slots[:, red], chances, game.slots + 1)
    dots = {"linestyle": "", "markersize": 3.5}
    curves = [
        RedCurve(rank, used, chances[used], level_style(game, level) | dots | {"marker": marker})
        for level, marker, of_level in zip(game._levels, cycle(MARKERS), placed)
        for rank, chances in enumerate(of_level, 1)
        if (used := np.flatnonzero(chances * game.slots >= LEAST_DENSITY)).size
    ]
    with adversary_panels(game, curves, game.slots, levels) as (figure, bars):
        counts = bars.bar(list(map(str, by_count)), list(by_count.values()), color=RED)
        bars.bar_label(counts, fmt="%.2f")
        bars.set(title="How many reds", xlabel="number of reds", ylim=(0, 1.08))
        if game.picks > 1:
            add_caption(
                figure,
                f"A dot is the chance of that red and that level together. {levels_note(game)}",
            )
    return figure
