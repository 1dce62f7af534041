"""A continuous adversary in words, as a table and as a picture."""

from collections.abc import Mapping

import numpy as np

from ...discretize import ShiftedAdversary
from ...discretize.arrays import Floats
from ...discretize.continuous.adversary import arrivals, by_rank
from ...game.interfaces import Game
from ...support.numerals import counted
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels, level_style
from ..plots.figures import PALE_RED, RED, Figure, add_caption
from ..tables import Cell, Table
from ..words.levels import UNSEEN, levels_note
from .real_times import QUARTILE_NAMES, QUARTILES, Choice, RealTimeView, RedTime

_REDS_IN_SUMMARY, _MOST_ORDERS = 9, 200
SHEET_HEADER = "choice", "probability", "red", "rank", "at time 1", *QUARTILE_NAMES
SHEET_NOTE = "A red comes at time 1 with the chance given; else its time has about these quartiles."


class ShiftedAdversaryView(RealTimeView[ShiftedAdversary]):
    def summary(self) -> Table:
        return self.words(max(_REDS_IN_SUMMARY // max(self.strategy.game.reds[-1], 1), 2))

    def remark(self) -> str:
        own = self.strategy.game.reds[-1]
        reds = "the most reds allowed" if own == self.game.reds[-1] else counted(own, "red")
        return f"It always plays {reds}; a red at a uniform time acts as a green."

    def choices(self, most: int | None) -> list[Choice]:
        return heaviest_orders(self.strategy, min(most or _MOST_ORDERS, _MOST_ORDERS))

    def by_rank(self) -> tuple[Floats, Floats, Floats]:
        return by_rank(self.strategy)

    def sheet(self, choices: list[Choice]) -> Table:
        rows = [row for each in enumerate(choices, 1) for row in sheet_rows(*each)]
        return Table(rows, SHEET_HEADER, f"The adversary ({self.game})", SHEET_NOTE)

    def plot(self) -> Figure:
        return plot_shifted(self.game, {1: self.strategy}, self.levels(), self.remark())


def sheet_rows(number: int, choice: Choice) -> list[tuple[Cell, ...]]:
    chance, reds = choice
    return [
        (number, chance, place, red.rank, red.at_end, *(red.quartiles or [None] * 3))
        for place, red in enumerate(reds, 1)
    ]


def plot_shifted(
    game: Game, parts: Mapping[int, ShiftedAdversary], levels: Mapping[int, float], remark: str
) -> Figure:
    """Which elements are red, and the density of each one's time at each level."""
    curves, totals = [], []
    for level, part in parts.items():
        times, arrived, at_end = by_rank(part)
        arrived, style = levels[level] * arrived, level_style(game, level)
        middles, steps = (times[1:] + times[:-1]) / 2, np.maximum(np.diff(times), 1e-300)
        curves += [
            RedCurve(rank, middles, np.where(density >= LEAST_DENSITY, density, np.nan), style)
            for rank, density in enumerate(np.diff(arrived) / steps, 1)
            if arrived[rank - 1, -1] >= LEAST_DENSITY
        ]
        totals.append([arrived[:, -1], levels[level] * at_end])
    early, at_end = np.sum(totals, axis=0)
    ranks = list(map(str, range(1, len(at_end) + 1)))
    with adversary_panels(game, curves, levels=levels) as (figure, bars):
        bars.bar(ranks, early, color=RED, label="before time 1")
        style = {"color": PALE_RED, "hatch": "///", "edgecolor": RED, "linewidth": 0}
        whole = bars.bar(ranks, at_end, bottom=early, label="at time 1 exactly", **style)
        bars.bar_label(whole, [f"{chance:.2f}" for chance in early + at_end], fontsize=8)
        bars.legend(loc="upper left", fontsize=8)
        bars.set(title="Which are red", xlabel="rank (1 is the best)")
        bars.set_ylim(0, 1.3 if game.picks == 1 else 1.6)
        area = "The area under a curve is the chance that the element is red and comes before"
        ending = f", at that level. {levels_note(game)}" if game.picks > 1 else "."
        add_caption(figure, f"{area} time 1{ending} {remark}")
    return figure


def heaviest_orders(adversary: ShiftedAdversary, most: int) -> list[Choice]:
    """The likeliest choices of the reds' ranks in arrival order, each with its probability."""
    chances, reds = adversary.chances.sum(axis=0), adversary.ranks.shape[1]
    columns = np.argsort(-chances, kind="stable")[:most]
    columns = columns[: max(1, int((chances[columns] >= UNSEEN).sum()))]
    groups = np.zeros((reds, len(chances), len(columns), reds))
    for red in range(reds):
        groups[red, columns, np.arange(len(columns)), red] = 1
    times, arrived, at_end = arrivals(
        adversary, groups.reshape(reds, len(chances), len(columns) * reds)
    )

    def red_time(group: int, rank: int) -> RedTime:
        before = arrived[group]
        end = float(at_end[group] / (at_end[group] + before[-1]))
        quartiles = np.interp(np.multiply(QUARTILES, before[-1]), before, times).tolist()
        return RedTime(rank, end, tuple(quartiles) if end < 0.995 else ())

    return [
        (float(chances[column]), [red_time(g, r) for g, r in enumerate(ranks, number * reds)])
        for number, (column, ranks) in enumerate(
            zip(columns, adversary.ranks[columns].tolist(), strict=True)
        )
    ]
