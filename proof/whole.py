"""A file's two strategies in whole numbers, each over one common denominator."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from math import lcm, prod
from typing import NamedTuple

import numpy as np

from ..support.errors import TooLargeError
from .blocks import WORDS_IN_A_LIMB, blocks
from .layout import MOST_DIGITS, Array, Layout, continued, timings
from .wide import Wide


def denominator(tables: Iterable[Array]) -> int:
    """The least common denominator of all entries."""
    common = 1
    for table in tables:
        for each in _denominators(table.reshape(-1)):
            if common % each and (common := lcm(common, each)).bit_length() > MOST_DIGITS / 0.3:
                raise TooLargeError(
                    f"its fractions have no common denominator of up to {MOST_DIGITS:,} digits"
                )
    return common


def _denominators(numbers: Array) -> set[int]:
    if numbers.dtype == object:
        return {number.denominator for number in _distinct(numbers)[0]}
    shift = 0
    for part in blocks(len(numbers), WORDS_IN_A_LIMB):
        piece = numbers[part]
        mantissas, exponents = np.frexp(piece.compress(piece != np.floor(piece)).astype(float))
        digits = (mantissas * 2**53).astype(np.int64)
        trailing_zeros = np.bitwise_count((digits & -digits) - 1)
        shift = max(shift, int((53 - exponents - trailing_zeros).max(initial=0)))
    return {2**shift}


def _distinct(table: Array) -> tuple[Array, Array]:
    """The distinct objects in a table, and for each entry which it is."""
    flat = table.reshape(-1)
    identities = np.fromiter(map(id, flat), np.uint64, len(flat))
    _, firsts, which = np.unique(identities, return_index=True, return_inverse=True)
    return flat[firsts], which.reshape(table.shape)


def numerators(table: Array, scale: int) -> Wide:
    """A table times a common denominator of its entries."""
    if table.dtype != object:
        return Wide.of_floats(table, scale.bit_length() - 1)
    numbers, which = _distinct(table)
    whole = [
        number.numerator and number.numerator * (scale // number.denominator) for number in numbers
    ]
    return Wide.of_integers(np.array(whole, object))[which]


def cell_widths(knots: Sequence[Fraction]) -> tuple[Array, int]:
    """The cells' widths as integers, and their sum."""
    widths = np.diff(np.array(knots, object))
    scale = denominator([widths])
    return np.array([int(width * scale) for width in widths], object), scale


class Plan:
    """The probability of taking the end of each history, times `scale`.

    If L picks are left on average, an arrival is taken with min(L, 1) times its stop probability,
    and L falls by as much. With one pick, L is the probability of getting so far.

    The longest histories are most of all, so with floats they are multiplied out only on request.

    Attributes:
        slots: For each length from 0, the timings that have a row.
        parents: For each length, the row of each timing without its last slot.
    """

    def __init__(self, layout: Layout, stops: Sequence[Array]) -> None:
        self.slots, self.parents = history_timings(layout)
        self._stops, self._picks = stops, layout.game.picks
        self._has_fractions = self._stops[0].dtype == object
        if self._has_fractions:
            # The stops are quotients of the plan's entries, and share no denominator. Those do.
            self._left_fractions = [np.full((1, 1), Fraction(self._picks))]
            self._stopping_fractions = [np.full((1, 1), Fraction(0))]
            for length in range(1, len(stops) + 1):
                self._add_fractions(length)
            self.scale = denominator(self._stopping_fractions)
        else:
            self._scales = [denominator([table]) for table in self._stops]
            self._left = [Wide([np.full((1, 1), self._picks, np.int64)])]
            self._reach = [self._one_left(self._left[0], 1)]
            for length, scale in enumerate(self._scales[:-1], 1):
                left = self._from_parents(self._left, length, slice(None))
                left = (left * scale - self._taking(length, slice(None))).carried()
                self._left.append(left)
                self._reach.append(self._one_left(left, prod(self._scales[:length])))
            self.scale = prod(self._scales)

    def stopping(self, length: int, rows: slice) -> Wide:
        """[timing, ranks so far]: the probability of taking that arrival."""
        if self._has_fractions:
            return numerators(self._stopping_fractions[length][rows], self.scale)
        stopping = self._taking(length, rows)
        return stopping * prod(self._scales[length:]) if self._scales[length:] else stopping

    def left(self, length: int, rows: slice) -> Wide:
        """[timing, ranks before its last arrival]: the mean number of picks left for that one."""
        parents = self.parents[length][rows]
        span, parents = slice(parents[0], parents[-1] + 1), parents - parents[0]
        if self._has_fractions:
            return numerators(self._left_fractions[length - 1][span], self.scale)[parents]
        return (self._left[length - 1][span] * prod(self._scales[length - 1 :]))[parents]

    def taking_last(self, rows: slice, stopping: Wide) -> Wide:
        """The probability of taking the n-th arrival, from that of taking the one before it."""
        length = len(self._stops)
        left = self.left(length, rows).arranged(lambda limb: limb.repeat(length, 1))
        return self._one_left(left - stopping, self.scale)

    def _one_left(self, left: Wide, scale: int) -> Wide:
        return left if self._picks == 1 else left.at_most(scale).carried()

    def _taking(self, length: int, rows: slice) -> Wide:
        stops = numerators(self._stops[length - 1][rows], self._scales[length - 1])
        return self._from_parents(self._reach, length, rows) * stops

    def _from_parents(self, tables: list[Wide], length: int, rows: slice) -> Wide:
        parents = self.parents[length][rows]
        return tables[length - 1].arranged(lambda limb: limb[parents].repeat(length, 1))

    def _add_fractions(self, length: int) -> None:
        stops, left = self._stops[length - 1], self._left_fractions[-1]
        reach = left if self._picks == 1 else np.minimum(left, np.array(Fraction(1)))
        reach = reach[self.parents[length]].repeat(length, 1)
        numbers, which = _distinct(stops)
        is_one, is_zero = (numbers == 1)[which], (numbers == 0)[which]
        mixed = ~(is_one | is_zero)
        stopping = np.where(is_one, reach, stops)
        stopping[mixed] *= reach[mixed]
        self._stopping_fractions.append(stopping)
        if length < len(self._stops):
            self._left_fractions.append(left[self.parents[length]].repeat(length, 1) - stopping)


def worths(stopping: Wide, passing: Sequence[Wide], picks: int) -> list[Wide]:
    """What a history is worth with 1, 2, ... picks left, from what passing it is worth with them.

    A list ends where the picks suffice for every arrival, as more are worth no more.
    """
    taking = [stopping, *(stopping + later for later in passing[: picks - 1])]
    decided = zip(taking, passing, strict=False)
    return [*(go + (take - go).positive_part() for take, go in decided), *taking[len(passing) :]]


class HistoryTimings(NamedTuple):
    """For each length from 0 to n − 1, the timings of the histories, and their parents' rows."""

    slots: list[Array]
    parents: list[Array]


def history_timings(layout: Layout) -> HistoryTimings:
    slots, parents = [timings([])], [np.zeros(1, np.int64)]
    for last in layout.last_slots(layout.game.length - 1):
        longer, rows = continued(slots[-1], last)
        slots.append(longer)
        parents.append(rows)
    return HistoryTimings(slots, parents)
