"""When a continuous adversary's reds arrive: distribution functions, and a table in words.

Under the shift U an entry of the table has the mass Y · Π_s ℓ_s^j_s / j_s! (`adversary.py`), and
its j reds in one slot are sorted uniform times there. The i-th of them has come by the share x of
the slot with the chance

    Σ_{k ≥ i} C(j, k) x^k (1 − x)^(j − k).

At a coordinate z that is a multiple of 1/K, this times the mass is a polynomial in U between any
two multiples of 1/K. Gauss's rule on those pieces is therefore exact. A flat table with one red
gives a uniform time, or else END:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> flat = ShiftedAdversary(ContinuousGame(3), Knots([0, 1]), np.ones((3, 3)))
>>> times, arrived, at_end = arrivals(flat, np.ones((1, 3, 1)), steps=2)
>>> times.tolist(), arrived.round(9).tolist(), at_end.round(9).tolist()
([0.0, 0.5, 1.0], [[0.0, 0.25, 0.5]], [0.5])
"""

from dataclasses import dataclass
from math import comb
from typing import Any

import numpy as np

from ...support.report import Table
from ...support.sheets import Sheet
from ..arrays import Floats
from ..terms import rank_name
from .adversary import ShiftedAdversary

QUARTILES = (0.25, 0.5, 0.75)
_POINTS = 240
_UNSEEN = 5e-5


def arrivals(
    adversary: ShiftedAdversary, groups: Floats, steps: int | None = None
) -> tuple[Floats, Floats, Floats]:
    """Times; [group, time]: the chance of a red before then; and of one at time 1 exactly.

    `groups[red, column, group]` is 1 if that red of that column counts for the group. Each cell is
    cut into `steps`.
    """
    knots, slots = adversary.knots, adversary.slots
    steps = steps or -(-_POINTS // knots.cells)
    times = knots.time_at(np.arange(knots.cells * steps + 1) / steps)
    reds, table = slots.shape[1], adversary.table.astype(float)
    table /= table.max()
    same = slots[:, :, None] == slots[:, None, :]
    among, place = same.sum(axis=2), np.tril(same).sum(axis=2)
    repeats = np.where(slots > knots.cells, 1, place).prod(axis=1)
    weights, totals = table @ groups, table.sum(axis=1)
    kinds = (slots * (reds + 1) + among) * (reds + 1) + place
    arrived, at_end, mass = np.zeros((groups.shape[2], len(times))), np.zeros(groups.shape[2]), 0.0
    nodes, shares = np.polynomial.legendre.leggauss(reds // 2 + 1)
    shifts = (np.arange(steps)[:, None] + (nodes + 1) / 2).ravel() / steps
    for shift, share in zip(shifts, np.tile(shares, steps), strict=True):
        edges = knots.time_at(np.arange(knots.cells + 2) - shift)
        volumes = share * np.append(np.diff(edges), 1)[slots].prod(axis=1) / repeats
        mass += volumes @ totals
        masses = np.zeros(((knots.cells + 2) * (reds + 1) ** 2, groups.shape[2]))
        np.add.at(masses, kinds.T, volumes[:, None] * weights)
        masses = masses.reshape(knots.cells + 2, reds + 1, reds + 1, -1)
        at_end += masses[-1].sum(axis=(0, 1))
        lengths = np.maximum(np.diff(edges), 1e-300)
        gone = np.clip((times - edges[:-1, None]) / lengths[:, None], 0, 1)
        for j in range(1, reds + 1):
            for k in range(1, j + 1):
                exactly_k = comb(j, k) * gone**k * (1 - gone) ** (j - k)
                arrived += masses[:-1, j, : k + 1].sum(axis=1).T @ exactly_k
    return times, arrived / mass, at_end / mass


def by_rank(adversary: ShiftedAdversary) -> tuple[Floats, Floats, Floats]:
    """`arrivals` with a group for each element, from the best."""
    ranks = np.arange(1, adversary.game.n + 1)
    return arrivals(adversary, (adversary.ranks.T[:, :, None] == ranks).astype(float))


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
        return Table([("It has no reds to play.",)], title="The adversary")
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


def adversary_json(adversary: ShiftedAdversary, most: int) -> dict[str, Any]:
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


def adversary_sheet(adversary: ShiftedAdversary, most: int) -> Sheet:
    """A row for each red of each choice."""
    header = "choice", "probability", "red", "rank", "at time 1", "time 25%", "time 50%", "time 75%"
    rows = [
        (choice, chance, place, red.rank, red.at_end, *(red.quartiles or [None] * len(QUARTILES)))
        for choice, (chance, reds) in enumerate(heaviest_orders(adversary, most), 1)
        for place, red in enumerate(reds, 1)
    ]
    note = "A red comes at time 1 with the chance given; else its time has about these quartiles."
    return Sheet(header, rows, f"The adversary ({adversary.game})", note)
