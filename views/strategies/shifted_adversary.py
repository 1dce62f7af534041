"""A continuous adversary in words, as a table and as a picture."""

import numpy as np

from ...discretize import ShiftedAdversary
from ...discretize.arrays import Floats
from ...discretize.continuous.adversary import arrivals, by_rank
from ...support.numerals import counted
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels
from ..plots.figures import PALE_RED, RED, Figure, add_caption
from ..tables import Table
from .real_times import QUARTILE_NAMES, QUARTILES, UNSEEN, Choice, RealTimeView, RedTime

_REDS_IN_SUMMARY, _MOST_ORDERS = 9, 200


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
        header = "choice", "probability", "red", "rank", "at time 1", *QUARTILE_NAMES
        rows = [
            (number, chance, place, red.rank, red.at_end, *(red.quartiles or [None] * 3))
            for number, (chance, reds) in enumerate(choices, 1)
            for place, red in enumerate(reds, 1)
        ]
        note = (
            "A red comes at time 1 with the chance given; else its time has about these quartiles."
        )
        return Table(rows, header, f"The adversary ({self.game})", note)

    def plot(self) -> Figure:
        """Which elements are red, and the density of each one's time."""
        times, arrived, at_end = self.by_rank()
        early, ranks = arrived[:, -1], list(map(str, range(1, len(at_end) + 1)))
        middles, steps = (times[1:] + times[:-1]) / 2, np.maximum(np.diff(times), 1e-300)
        curves = [
            RedCurve(rank, middles, np.where(density >= LEAST_DENSITY, density, np.nan), {})
            for rank, density in enumerate(np.diff(arrived) / steps, 1)
            if early[rank - 1] >= LEAST_DENSITY
        ]
        with adversary_panels(self.game, curves) as (figure, bars):
            bars.bar(ranks, early, color=RED, label="before time 1")
            style = {"color": PALE_RED, "hatch": "///", "edgecolor": RED, "linewidth": 0}
            whole = bars.bar(ranks, at_end, bottom=early, label="at time 1 exactly", **style)
            bars.bar_label(whole, [f"{chance:.2f}" for chance in early + at_end], fontsize=8)
            bars.legend(loc="upper left", fontsize=8)
            bars.set(title="Which are red", xlabel="rank (1 is the best)", ylim=(0, 1.3))
            area = "The area under a curve is the chance that the element is red and comes before"
            add_caption(figure, f"{area} time 1. {self.remark()}")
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
