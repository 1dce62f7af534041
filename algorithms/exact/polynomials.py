"""A mixture's win probability in continuous time, as polynomials in the reds' times.

A *timing* gives each red its cell, and an *order* gives the reds' ranks as they arrive. The reds
cut the cells into gaps. A *spread* says how many greens, k_j, fall in each gap j, and with the
greens in any one order it has the chance Π length_j^k_j / k_j!. A timing, an order, a spread and
an order of the greens fix all that a rule sees, so the table of stops says whether it wins.

Let each red come after the share u of what the red before it has left of their cell. Then the
chance of a spread is a constant times Π u^a (1 − u)^b, where a greens fall in the gap before the
red, and b in the rest of its cell. The u fill a unit box, whose faces are the reds that come at
an end of their cell or share an instant. With g greens, u^a (1 − u)^b has the Bernstein
coefficients C(g − a − b, k − a) / C(g, k), for k = 0..g:

>>> _bernstein_table(2)[1, 1].tolist()
[0.0, 0.5, 0.0]
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from itertools import combinations, pairwise, product
from math import ceil, comb, factorial, floor, lcm
from typing import NamedTuple

import numpy as np

from ...discretize.arrays import Floats, Ints, Numbers, arrangements, encode, sorted_sequences
from .stops import RunOnCells, cell_sequences, stop_tables

_DECIMALS = 10**9
_LARGEST_DENOMINATOR = 10**6


class Edge(NamedTuple):
    """Where one cell ends and the next begins: just before a time, or just after it."""

    time: Fraction
    is_after: bool


class TimeCell(NamedTuple):
    start: Edge
    end: Edge

    @property
    def width(self) -> Fraction:
        return self.end.time - self.start.time

    def time_at(self, share: Fraction | int) -> Fraction:
        """A time in the cell, near this share of its width. It has nine decimals if any such fits,
        so that it stays in the cell when it is printed or read as a float."""
        start, end = self.start.time * _DECIMALS, self.end.time * _DECIMALS
        first = floor(start) + 1 if self.start.is_after else ceil(start)
        last = floor(end) if self.end.is_after else ceil(end) - 1
        if first > last:
            return self.end.time if self.end.is_after else self.start.time + self.width / 2
        return Fraction(min(max(round(start + share * (end - start)), first), last), _DECIMALS)


def edges_of(checkpoints: Iterable[float], instants: Iterable[float]) -> set[Edge]:
    """The edges of a rule's cells, with those at the start and the end of time."""
    edges = {Edge(Fraction(0), False), Edge(Fraction(1), True)}
    edges.update(Edge(_meant(time), True) for time in checkpoints if 0 <= time <= 1)
    edges.update(Edge(_meant(time), side) for time in instants for side in (False, True))
    return edges


def cells_between(edges: Iterable[Edge]) -> list[TimeCell]:
    """The cells of real time that a rule's checkpoints and instants leave.

    A checkpoint belongs to the cell before it, and an instant is a cell of its own:

    >>> cells = cells_between(edges_of(checkpoints=[0.25], instants=[0.5]))
    >>> [(str(cell.start.time), str(cell.end.time), str(cell.time_at(0))) for cell in cells]
    ... # doctest: +NORMALIZE_WHITESPACE
    [('0', '1/4', '0'), ('1/4', '1/2', '250000001/1000000000'), ('1/2', '1/2', '1/2'),
     ('1/2', '1', '500000001/1000000000')]
    """
    return [TimeCell(start, end) for start, end in pairwise(sorted(edges))]


def _meant(time: float) -> Fraction:
    """The simple fraction that a float stands for, such as 5/12; or else the float itself."""
    simple = Fraction(time).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == time else Fraction(time)


class WinPolynomials:
    """The polynomials for exactly this many reds.

    Attributes:
        timings: The reds' cells, a row for each timing.
        orders: The reds' overall ranks, from 1, a row for each order.
        roundings: At most so many float operations lie on any way to a coefficient.
    """

    def __init__(
        self,
        rules: Sequence[RunOnCells],
        cells: Sequence[TimeCell],
        n: int,
        reds: int,
        target: int,
    ) -> None:
        self._cells, self._n, self._greens = cells, n, n - reds
        self._denominator = sum(each.share for each in rules)
        self.timings = sorted_sequences(reds, len(cells) - 1)
        self.orders = arrangements(n, reds) + 1
        self._spreads = sorted_sequences(self._greens, len(cells) + reds - 1)
        self.roundings = len(self._spreads) + 8 * n
        self._counts = (self._spreads[:, :, None] == np.arange(len(cells) + reds)).sum(axis=1)
        factorials = np.array([factorial(count) for count in range(n + 1)])
        self._repeats = factorials[self._counts].prod(axis=1)
        self._widths = np.array([float(cell.width) for cell in cells])
        self._bernstein = _bernstein_table(self._greens)
        places = np.array(list(combinations(range(n), reds)), np.int64)
        self._place_codes = encode(places, n)
        self._sequence_codes = encode(sorted_sequences(n, len(cells) - 1), len(cells))
        self._wins = self._wins_by_order(rules, places, target)

    def coefficients(self, timing: Ints) -> Floats:
        """The Bernstein coefficients for each order, with one more axis for each red."""
        gap_cells = self._gap_cells(timing)
        basis = self._widths[gap_cells[self._spreads]].prod(axis=1) / self._repeats
        basis = basis[:, None] / self._denominator
        for red, cell in enumerate(timing):
            gap, end = cell + red, np.searchsorted(gap_cells, cell, side="right")
            later = self._counts[:, gap + 1 : end].sum(axis=1)
            factor = self._bernstein[self._counts[:, gap], later]
            basis = (basis[:, :, None] * factor[:, None, :]).reshape(len(basis), -1)
        flat: Floats = self._wins_by_spread(timing).astype(float).T @ basis
        return flat.reshape(len(self.orders), *[self._greens + 1] * len(timing))

    def times(self, timing: Ints, point: Sequence[Fraction]) -> list[Fraction]:
        """The reds' times at a point of the box, moved inside their cells where it has a limit."""
        left = dict.fromkeys(timing.tolist(), Fraction(1))
        times = []
        for cell, share in zip(timing.tolist(), point, strict=True):
            left[cell] *= 1 - share
            times.append(self._cells[cell].time_at(1 - left[cell]))
        return times

    def exact_win(self, timing: Ints, order: int, times: Sequence[Fraction]) -> Fraction:
        """The win probability with the reds at these times, which lie in the timing's cells."""
        ends = sorted([*(cell.start.time for cell in self._cells), *times, Fraction(1)])
        scale = lcm(*(end.denominator for end in ends))
        lengths = np.diff(np.array([int(end * scale) for end in ends], object))
        orderings = factorial(self._greens)
        ways = self._wins_by_spread(timing)[:, order].astype(object) * (orderings // self._repeats)
        total = int(ways @ lengths[self._spreads].prod(axis=1))
        return Fraction(total, self._denominator * orderings * scale**self._greens)

    def _gap_cells(self, timing: Ints) -> Ints:
        """The cell of each gap. Red i, counted from 0, ends the gap number timing[i] + i."""
        return np.sort(np.concatenate([np.arange(len(self._cells)), timing]))

    def _wins_by_spread(self, timing: Ints) -> Numbers:
        """[spread, order]: the shares that win, summed over the greens' orders."""
        spreads, reds = self._spreads, np.arange(len(timing))
        places = reds + (spreads[:, :, None] <= timing + reds).sum(axis=1)
        cells = np.hstack([self._gap_cells(timing)[spreads], np.tile(timing, (len(spreads), 1))])
        wins: Numbers = self._wins[
            np.searchsorted(self._place_codes, encode(places, self._n)),
            np.searchsorted(self._sequence_codes, encode(np.sort(cells), len(self._cells))),
        ]
        return wins

    def _wins_by_order(self, rules: Sequence[RunOnCells], places: Ints, target: int) -> Numbers:
        """The same by [the reds' places in the stream, all n cells, order]."""
        n, reds, orderings = self._n, places.shape[1], factorial(self._greens)
        streams = arrangements(n, n)
        wins = self._wins_by_stream(rules, range(target, target + reds + 1))
        # The least big element has the rank `target`, plus one for each red above it.
        big_reds = (np.sort(self.orders) <= target + np.arange(reds)).sum(axis=1)
        dtype = np.min_scalar_type(self._denominator * orderings)
        sums = np.empty((len(places), len(wins), len(self.orders)), dtype)
        for own, total in zip(places, sums, strict=True):
            columns = np.argsort(encode(streams[:, own], n)).reshape(-1, orderings).T
            wins.take(big_reds * len(streams) + columns, axis=1).sum(axis=1, dtype=dtype, out=total)
        return sums

    def _wins_by_stream(self, rules: Sequence[RunOnCells], least_big: range) -> Numbers:
        """The shares that win: a row for all n cells, and a column for each rank of the least big
        element with each order of all n."""
        streams, dtype = arrangements(self._n, self._n), np.min_scalar_type(self._denominator)
        layers = cell_sequences(len(self._cells), self._n)
        wins = np.zeros((1, len(least_big), len(streams)), dtype)
        histories = np.zeros(len(streams), np.int64)
        for place, table in enumerate(stop_tables(rules, self._n, dtype)):
            ranks = streams[:, place]
            histories = histories * (place + 1) + (streams[:, :place] < ranks[:, None]).sum(axis=1)
            wins, stops = wins[layers[place][1]], table.take(histories, axis=1)
            for number, rank in enumerate(least_big):
                wins[:, number] += stops * (ranks < rank)
        return wins.reshape(len(wins), -1)


def _bernstein_table(degree: int) -> Floats:
    """[a, b, k]: the k-th coefficient of u^a (1 − u)^b."""
    table = np.zeros((degree + 1,) * 3)
    for a, b, k in product(range(degree + 1), repeat=3):
        if a <= k <= degree - b:
            table[a, b, k] = comb(degree - a - b, k - a) / comb(degree, k)
    return table
