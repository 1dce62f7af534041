"""An adversary for continuous time: a density of the reds' times, from a table over shifted slots.

Under the shift U, slot s has the length ℓ_s(U) = U·w_{s−1} + (1 − U)·w_s. So an entry Y of the
table, with j_s reds in slot s, has the mass Y · ∫ Π_s ℓ_s(U)^j_s / j_s! dU; a red at END adds no
factor. With one cell and one red, the slots 0 and 1 each have the mean length 1/2:

>>> adversary = ShiftedAdversary(ContinuousGame(3), Knots([0, 1]), np.ones((3, 3)))
>>> (adversary.chances * 6).round(9)[:, 0]
array([0.5, 0.5, 1. ])
"""

from bisect import bisect_right
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import comb, factorial, perm, prod
from typing import Any

import numpy as np
from numpy.random import Generator

from ...game.interfaces import RealTimeAdversary
from ...support.errors import InputError
from ..arrays import (
    Floats,
    Ints,
    Numbers,
    arrangements,
    common_denominator,
    find_rows,
    sorted_sequences,
)
from .game import ContinuousGame
from .knots import Knots

_POINTS = 240


class ShiftedAdversary(RealTimeAdversary):
    """The reds' sorted times have a density in proportion to the mean over U of Y(slots, ranks).

    It always plays the most reds that the game allows. The slot `knots.cells + 1` is END: time 1.

    Attributes:
        game: The game that its bound is proved in.
        knots: Its grid.
        table: Y, not normalized, with a row for each of `slots` and a column for each of `ranks`.
    """

    game: ContinuousGame

    def __init__(self, game: ContinuousGame, knots: Knots, table: Numbers) -> None:
        game._check_one_pick("one table of the reds' times")
        self.game, self.n, self.knots, self.table = game, game.n, knots, table
        reds = game.reds[-1]
        if table.shape != (comb(knots.cells + 1 + reds, reds), perm(game.length, reds)):
            raise InputError(f"this table of weights does not fit {game} on {knots.cells} cells")
        total = table.sum(dtype=np.result_type(table, float))
        if not ((table >= 0).all() and 0 < total < 1e300):
            raise InputError("the adversary's weights must be non-negative, with a positive sum")

    @cached_property
    def slots(self) -> Ints:
        """The reds' slots in each row."""
        return sorted_sequences(self.game.reds[-1], self.knots.cells + 1)

    @cached_property
    def ranks(self) -> Ints:
        """The reds' overall ranks in each column, in arrival order. 1 is the best."""
        return arrangements(self.game.n, self.game.reds[-1]) + 1

    @cached_property
    def chances(self) -> Floats:
        """The probability of each entry of the table, in floats."""
        masses = self._masses()
        return masses / float(masses.sum())

    @cached_property
    def floor(self) -> Fraction:
        """A constant table gives its reds uniform times, and over all their orders has its mass."""
        is_worst = (self.ranks > self.game.n - self.game.reds[-1]).all(axis=1)
        least = self.table[(self.slots <= self.knots.cells).all(axis=1)][:, is_worst].min()
        total = sum(mass for _, mass in self._rank_masses())
        return Fraction(*least.as_integer_ratio()) / total

    def _masses(self) -> Floats:
        """The mass of each entry, as in the formula above."""
        nodes, weights = np.polynomial.legendre.leggauss(self.slots.shape[1] // 2 + 1)
        volumes = sum(
            weight / 2 * self._lengths((node + 1) / 2)[self.slots].prod(axis=1)
            for node, weight in zip(nodes, weights, strict=True)
        )
        for red, slot in enumerate(self.slots.T):
            shared = (self.slots[:, : red + 1] == slot[:, None]).sum(axis=1)
            volumes = volumes / np.where(slot > self.knots.cells, 1, shared)
        masses: Floats = self.table.astype(float) * np.reshape(volumes, (-1, 1))
        return masses

    def density(self, times: Floats) -> Floats:
        """The mean over U of Y, for each column, at the reds' sorted times. Time 1 is END."""
        z = self.knots.coordinate(times)
        mean = np.zeros(self.table.shape[1])
        for first, end in pairwise(np.unique(np.append(-z % 1, [0, 1]))):
            slots = (z + (first + end) / 2).astype(np.int64) + (np.asarray(times) == 1)
            mean += (end - first) * self.table[find_rows(self.slots, slots[None])[0]].astype(float)
        return mean

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        entry = np.searchsorted(self._running_chances, random.random(), side="right")
        row, column = divmod(int(entry), self.table.shape[1])
        slots = self.slots[row]
        longest = np.maximum(self._lengths(0), self._lengths(1))[slots].prod()
        shift = random.random()
        while random.random() * longest > self._lengths(shift)[slots].prod():
            shift = random.random()
        starts, ends = (self.knots.time_at(slots + side - shift) for side in (0, 1))
        times = np.sort(starts + (ends - starts) * random.random(len(slots)))
        return list(zip(times.tolist(), self.ranks[column].tolist(), strict=True))

    def _reported(self) -> dict[str, Any]:
        return {"cells": {"adversary": self.knots.cells}}

    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        masses = self._rank_masses()
        total = sum(mass for _, mass in masses)
        return [(ranks, mass / total) for ranks, mass in masses]

    def _rank_masses(self) -> list[tuple[list[int], Fraction]]:
        """Each sequence of the reds' ranks that it uses, with the exact mass of its column."""
        widths = [end - start for start, end in pairwise(self.knots.times)]
        is_used = self.table != 0
        rows, columns = np.flatnonzero(is_used.any(axis=1)), np.flatnonzero(is_used.any(axis=0))
        volumes = np.array([_volume(slots, widths) for slots in self.slots[rows].tolist()])
        entries, below = common_denominator(self.table[np.ix_(rows, columns)])
        volumes, unit = common_denominator(volumes)
        masses = volumes.astype(object) @ entries.astype(object)
        pairs = zip(self.ranks[columns].tolist(), masses, strict=True)
        return [(ranks, Fraction(mass, below * unit)) for ranks, mass in pairs]

    def _rounded_up(self, timings: Ints, slots: int) -> tuple[Ints, Floats]:
        volumes = _volumes_on_grid(self.knots, self.slots, timings, slots)
        return self.ranks, volumes @ (self.table.astype(float) / self._masses().sum())

    @cached_property
    def _running_chances(self) -> Floats:
        running: Floats = np.cumsum(self.chances)
        return running / float(running[-1])

    def _lengths(self, shift: float) -> Floats:
        """ℓ_s(U) for each slot, and 1 for END."""
        before, after = self._widths_beside
        lengths = shift * before + (1 - shift) * after
        lengths[-1] = 1
        return lengths

    @cached_property
    def _widths_beside(self) -> tuple[Floats, Floats]:
        """w_{s−1} and w_s for each slot s, and for END."""
        widths = np.pad(self.knots.widths, (1, 2))
        return widths[:-1], widths[1:]

    def __repr__(self) -> str:
        return f"<ShiftedAdversary on {self.knots.cells} cells for {self.game}>"


def _volume(slots: Sequence[int], widths: Sequence[Fraction]) -> Fraction:
    """The integral above, exactly. With one cell and two reds, ℓ_0 = 1 − U and ℓ_1 = U:

    >>> [str(_volume(slots, [Fraction(1)])) for slots in ([0, 0], [0, 1], [1, 2], [2, 2])]
    ['1/6', '1/6', '1/2', '1']
    """
    padded = [Fraction(), *widths, Fraction()]
    before_end = [slot for slot in slots if slot <= len(widths)]
    powers = [Fraction(1)]  # The coefficients of 1, U, U², ...
    for slot in before_end:
        constant, slope = padded[slot + 1], padded[slot] - padded[slot + 1]
        pairs = pairwise([Fraction(), *powers, Fraction()])
        powers = [constant * own + slope * lower for lower, own in pairs]
    integral = sum((each / power for power, each in enumerate(powers, 1)), Fraction())
    return integral / prod(map(factorial, Counter(before_end).values()))


def _volumes_on_grid(knots: Knots, shifted: Ints, timings: Ints, slots: int) -> Floats:
    """[timing, row of `shifted`]: the mean volume of the times that have both sequences of slots.

    `timings` are on an even grid of N slots, to which times are rounded up. Under the shift U, the
    shifted slot a and the even slot s share a piece of time of the length ℓ_as(U). Sorted times
    with j_as reds in each piece have the volume Π ℓ_as(U)^j_as / j_as!. Each length is linear in U
    until a shifted edge passes an even one, so Gauss's rule between those shifts is exact. The
    lengths are found with fractions, so a volume is 0 exactly where it should be.

    With one cell, the shifted slot 0 is [0, 1 − U), and END rounds to N:

    >>> _volumes_on_grid(Knots([0, 1]), np.array([[0], [1], [2]]), np.array([[1], [2]]), 2).round(9)
    array([[0.375, 0.125, 0.   ],
           [0.125, 0.375, 1.   ]])
    """
    reds = shifted.shape[1]
    even = [Fraction(slot, slots) for slot in range(slots + 1)]
    shifts = sorted({Fraction(1), *(-_coordinate(knots, time) % 1 for time in even)})
    lengths = [_shared_lengths(knots, even, shift) for shift in shifts]
    pieces = (timings[:, None, :] - 1) * (knots.cells + 2) + shifted
    volumes = np.zeros(pieces.shape[:2])
    nodes, weights = np.polynomial.legendre.leggauss(reds // 2 + 1)
    for (start, end), (first, last) in zip(pairwise(shifts), pairwise(lengths), strict=True):
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            between = (1 - node) * first + node * last
            volumes += float(end - start) * weight * between.take(pieces).prod(axis=2)
    for red in range(1, reds):
        together = (pieces[:, :, : red + 1] == pieces[:, :, red, None]).sum(axis=2)
        volumes /= np.where(shifted[:, red] > knots.cells, 1, together)
    return volumes


def _shared_lengths(knots: Knots, even: list[Fraction], shift: Fraction) -> Floats:
    """[s − 1, a]: ℓ_as(U). The last column is END, which adds no factor."""
    inner = (end - shift * (end - start) for start, end in pairwise(knots.times))
    edges = [Fraction(0), *inner, Fraction(1)]
    lengths = np.zeros((len(even) - 1, knots.cells + 2))
    for start, end in pairwise(sorted({*edges, *even})):
        lengths[bisect_right(even, start) - 1, bisect_right(edges, start) - 1] = end - start
    lengths[-1, -1] = 1
    return lengths


def _coordinate(knots: Knots, time: Fraction) -> Fraction:
    cell = min(bisect_right(knots.times, time), knots.cells) - 1
    start, end = knots.times[cell : cell + 2]
    return cell + (time - start) / (end - start)


def arrivals(
    adversary: ShiftedAdversary, groups: Floats, steps: int | None = None
) -> tuple[Floats, Floats, Floats]:
    """Times; [group, time]: the chance of a red before then; and of one at time 1 exactly.

    `groups[red, column, group]` is 1 if that red of that column counts for the group. Each cell is
    cut into `steps`. Under the shift U, an entry's j reds in one slot are sorted uniform times
    there. The i-th of them has come by the share x of the slot with the chance

        Σ_{k ≥ i} C(j, k) x^k (1 − x)^(j − k).

    At a coordinate z that is a multiple of 1/K, this times the entry's mass is a polynomial in U
    between any two multiples of 1/K. Gauss's rule on those pieces is therefore exact. A flat table
    with one red gives a uniform time, or else END:

    >>> flat = ShiftedAdversary(ContinuousGame(3), Knots([0, 1]), np.ones((3, 3)))
    >>> times, arrived, at_end = arrivals(flat, np.ones((1, 3, 1)), steps=2)
    >>> times.tolist(), arrived.round(9).tolist(), at_end.round(9).tolist()
    ([0.0, 0.5, 1.0], [[0.0, 0.25, 0.5]], [0.5])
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
