"""A continuous adversary in words, as a table and as a picture."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from ...discretize import ShiftedAdversary
from ...discretize.continuous.red_times import arrivals, by_rank
from ...support.numerals import rank_name
from ..plots.adversary_plot import LEAST_DENSITY, RedCurve, adversary_panels
from ..plots.figures import PALE_RED, RED, Figure, add_caption
from ..tables import Table
from ..view import AdversaryView, View, dumped, printed
from .no_reds import NO_CHOICE

QUARTILES = (0.25, 0.5, 0.75)
_UNSEEN = 5e-5
_REDS_IN_SUMMARY, _MOST_ORDERS = 9, 200


class ShiftedAdversaryView(AdversaryView[ShiftedAdversary]):
    def summary(self) -> Table:
        orders = max(_REDS_IN_SUMMARY // max(self.strategy.game.reds[-1], 1), 2)
        return describe_adversary(self.strategy, orders)

    def listing(self, top: int | None, is_exact: bool) -> View:
        adversary, most = self.strategy, min(top or _MOST_ORDERS, _MOST_ORDERS)
        return View(
            printed(partial(describe_adversary, adversary, most)),
            dumped(partial(_as_json, adversary, most)),
            partial(_sheet, adversary, most),
            self.plot,
        )

    def plot(self) -> Figure:
        return plot_densities(self.strategy)


@dataclass(frozen=True)
class RedTime:
    """One red: its rank, its chance of coming at time 1 exactly, and its time's quartiles else."""

    rank: int
    at_end: float
    quartiles: tuple[float, ...]

    def __str__(self) -> str:
        name = f"the {rank_name(self.rank)} element"
        if not self.quartiles:
            return f"{name} at time 1"
        early, median, late = self.quartiles
        end = f"at time 1 with chance {self.at_end:.2f}, else " * (self.at_end >= 0.005)
        return f"{name} {end}around time {median:.2f} ({early:.2f}-{late:.2f})"


def heaviest_orders(adversary: ShiftedAdversary, most: int) -> list[tuple[float, list[RedTime]]]:
    """The likeliest choices of the reds' ranks in arrival order, each with its probability."""
    chances, reds = adversary.chances.sum(axis=0), adversary.ranks.shape[1]
    columns = np.argsort(-chances, kind="stable")[:most]
    columns = columns[: max(1, int((chances[columns] >= _UNSEEN).sum()))]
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


def describe_adversary(adversary: ShiftedAdversary, most: int) -> Table:
    """Which elements are red, in which order, and about when each comes."""
    if not adversary.game.reds[-1]:
        return NO_CHOICE
    orders = heaviest_orders(adversary, most)
    rows = [
        ("" if place else f"{chance:.4f}", f"{'then ' * bool(place)}{red}")
        for chance, reds in orders
        for place, red in enumerate(reds)
    ]
    if (rest := 1 - sum(chance for chance, _ in orders)) >= _UNSEEN:
        rows.append((f"{rest:.4f}", "all other choices, together"))
    note = (
        "Times are random: each is given by its median and its middle half. All is rounded.\n"
        "It always plays the most reds allowed; a red at a uniform time acts as a green."
    )
    return Table(rows, title="The adversary's reds, in order of arrival", note=note)


def _as_json(adversary: ShiftedAdversary, most: int) -> dict[str, Any]:
    """The same as numbers, and for each element the chance that it is red and has come by then."""
    times, arrived, at_end = by_rank(adversary)
    orders = [
        {"probability": chance, "reds": [vars(red) for red in reds]}
        for chance, reds in heaviest_orders(adversary, most)
    ]
    elements = [
        {"rank": rank, "red_before": before.tolist(), "red_at_end": float(end)}
        for rank, (before, end) in enumerate(zip(arrived, at_end, strict=True), 1)
    ]
    head = {"n": adversary.game.n, "continuous": True}
    return head | {"orders": orders, "times": times.tolist(), "elements": elements}


def _sheet(adversary: ShiftedAdversary, most: int) -> Table:
    """A row for each red of each choice."""
    header = "choice", "probability", "red", "rank", "at time 1", "time 25%", "time 50%", "time 75%"
    rows = [
        (choice, chance, place, red.rank, red.at_end, *(red.quartiles or [None] * len(QUARTILES)))
        for choice, (chance, reds) in enumerate(heaviest_orders(adversary, most), 1)
        for place, red in enumerate(reds, 1)
    ]
    note = "A red comes at time 1 with the chance given; else its time has about these quartiles."
    return Table(rows, header, f"The adversary ({adversary.game})", note)


def plot_densities(adversary: ShiftedAdversary) -> Figure:
    """Which elements are red, and the density of each one's time."""
    times, arrived, at_end = by_rank(adversary)
    ranks = list(map(str, range(1, len(at_end) + 1)))
    middles, steps = (times[1:] + times[:-1]) / 2, np.maximum(np.diff(times), 1e-300)
    curves = [
        RedCurve(rank, middles, np.where(density >= LEAST_DENSITY, density, np.nan), {})
        for rank, density in enumerate(np.diff(arrived) / steps, 1)
        if arrived[rank - 1, -1] >= LEAST_DENSITY
    ]
    with adversary_panels(adversary.game, curves) as (figure, bars):
        bars.bar(ranks, arrived[:, -1], color=RED, label="before time 1")
        style = {"color": PALE_RED, "hatch": "///", "edgecolor": RED, "linewidth": 0}
        whole = bars.bar(ranks, at_end, bottom=arrived[:, -1], label="at time 1 exactly", **style)
        bars.bar_label(whole, [f"{chance:.2f}" for chance in arrived[:, -1] + at_end], fontsize=8)
        bars.legend(loc="upper left", fontsize=8)
        bars.set(title="Which are red", xlabel="rank (1 is the best)", ylim=(0, 1.3))
        add_caption(
            figure,
            "The area under a curve is the chance that the element is red and comes before "
            "time 1. The adversary always plays the most reds allowed; a red at a uniform time "
            "acts as a green.",
        )
    return figure
