"""The best set in a knapsack, with values and sizes as the decimals that they print as.

Floats, with a margin for their rounding, settle the elements that are far from the break. The rest
become whole numbers, and go to dynamic programming on an expanding core (Pisinger, 1997).

>>> pack(np.array([6.0, 6.0, 7.5]), np.array([0.5, 0.5, 0.6]), Knapsack(1))
Packing(chosen=array([0, 1]), lower=12.0, upper=None)
"""

import math
from bisect import bisect_right
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate
from typing import NamedTuple, TypeGuard

import numpy as np
from numpy.typing import NDArray

from .constraints import Constraint, Knapsack, decimal_sum, exact_sum
from .instance import Floats, Indices

# Limits of work and not of time, so that a result is the same on every machine. The unit of work
# is a state whose figures fit 64 bits.
_MOST_STATES = 1_000_000
_MOST_WORK = 30_000_000
_WORK_OF_A_STEP = 1_000
_WORK_OF_A_LONG_STATE = 15
# Far above the relative error of the float bound, whose terms are rounded once or pairwise.
_ROUNDING = 1e-12


class Packing(NamedTuple):
    """The best set found, its value, and a bound on that of any set; None if that one is best."""

    chosen: Indices
    lower: float
    upper: float | None


def can_pack(constraint: Constraint) -> TypeGuard[Knapsack]:
    """Whether it is a knapsack. A user's subclass may have another idea of what fits."""
    return isinstance(constraint, Knapsack) and type(constraint).empty is Knapsack.empty


def can_add_up(values: Floats) -> bool:
    """Whether their sums stay well within the range of floats."""
    return not len(values) or bool(values.max() <= 1e300 / len(values))


def printed_above(number: Fraction | Decimal) -> float:
    """A float, next to the number, that prints as no less."""
    nearest = float(number)
    is_low = math.isfinite(nearest) and Fraction(repr(nearest)) < number
    return math.nextafter(nearest, math.inf) if is_low else nearest


def pack(values: Floats, sizes: Floats, knapsack: Knapsack, tolerance: float = 0.0) -> Packing:
    """The best set that fits, or one that is proved to be within the relative `tolerance` of it.

    The search also ends at a limit of work. The sizes may be in any unit.
    """
    useful = np.flatnonzero((values > 0) & (sizes <= knapsack.capacity))
    order = useful[np.argsort(np.log(sizes[useful]) - np.log(values[useful]), kind="stable")]
    greedy = order[_fill(sizes[order], knapsack)]
    lower = decimal_sum(values[greedy].tolist())
    if len(greedy) == len(order):
        return Packing(greedy, lower, None)

    first_left_out = order[np.count_nonzero(greedy == order[: len(greedy)])]
    with np.errstate(over="ignore"):
        price = values[first_left_out] / sizes[first_left_out]
        profits, upper = _profits(values[order], sizes[order], knapsack.capacity, price)
    if upper - lower <= tolerance * lower:
        return Packing(greedy, lower, upper)

    # To go against the sign of an element's profit costs that much of the bound. So every set
    # that is as good as the greedy one agrees with it on the elements of large profit or loss.
    is_undecided = (np.abs(profits) <= upper - lower) | (order == first_left_out)
    undecided, certain = order[is_undecided], order[~is_undecided & (profits > 0)]
    room = Fraction(exact_sum([knapsack.capacity, *(-sizes[certain]).tolist()]))
    gains, gain_unit = _whole_numbers(values[undecided].tolist())
    loads, load_unit = _whole_numbers(sizes[undecided].tolist())
    search = _Search(gains, loads, room // load_unit, np.isin(undecided, greedy))
    search.run(Fraction(tolerance * lower) // gain_unit)
    chosen = np.concatenate([certain, undecided[search.chosen()]])
    settled = Fraction(exact_sum(values[certain].tolist()))
    best, bound = (settled + each * gain_unit for each in (search.lower, search.upper))
    return Packing(chosen, float(best), None if bound == best else printed_above(bound))


def _fill(sizes: Floats, knapsack: Knapsack) -> Indices:
    """The places of those sizes that fit when they are added in order."""
    selection = knapsack.empty()
    left = knapsack.capacity * (1 + 1e-9)  # A generous float test saves most of the exact ones.
    packed = []
    for place, size in enumerate(sizes.tolist()):
        if size <= left and selection.add(size, None):
            packed.append(place)
            left -= size
    return np.array(packed, dtype=np.intp)


def _profits(values: Floats, sizes: Floats, capacity: float, price: float) -> tuple[Floats, float]:
    """Each value less the price of its size, and the bound on any set that this gives by duality.

    Only the elements of a set add to the error of its bound, so that error is relative.
    """
    profits = values - price * sizes
    underflow = 4 * math.ulp(0.0) * (1 + price) * len(values)
    bound = price * capacity + profits[profits > 0].sum()
    return profits, float(bound * (1 + _ROUNDING) + underflow)


def _whole_numbers(numbers: Iterable[float]) -> tuple[list[int], Fraction]:
    """Positive numbers as multiples of the largest unit that divides them all, and that unit.

    >>> _whole_numbers([0.25, 0.1])
    ([5, 2], Fraction(1, 20))
    """
    ratios = [Decimal(repr(number)).as_integer_ratio() for number in numbers]
    scale = math.lcm(*{below for _, below in ratios})
    counts = [above * (scale // below) for above, below in ratios]
    divisor = math.gcd(*counts)
    return [count // divisor for count in counts], Fraction(divisor, scale)


class _Search:
    """A knapsack of whole numbers, for which lower <= the best value <= upper at every step.

    It starts from the densest elements, up to the first that does not fit: the break. The core
    grows from there in both directions. A state is the size and the value of a set that differs
    from the start only within the core. It is dropped if another is no larger and worth as much,
    or if it could not beat `lower` even with fractions of the elements next to the core.
    """

    def __init__(
        self, values: list[int], sizes: list[int], room: int, known: NDArray[np.bool_]
    ) -> None:
        """`known` marks a set that fits."""
        shift = 2 * max(sizes).bit_length()  # Enough to tell any two densities apart.
        self._order = sorted(range(len(sizes)), key=lambda k: -((values[k] << shift) // sizes[k]))
        self._elements = [(values[k], sizes[k]) for k in self._order]
        self._room, self._known = min(room, sum(sizes)), known
        self._break = bisect_right(list(accumulate(size for _, size in self._elements)), room)
        self._first = self._end = self._break
        start = self._elements[: self._break]
        self._start = sum(value for value, _ in start), sum(size for _, size in start)
        is_short = sum(values) * max(sizes) + sum(sizes) * max(values) < 2**62
        self._state_work = 1 if is_short else _WORK_OF_A_LONG_STATE
        self._values, self._sizes = (
            np.array([total], np.int64 if is_short else object) for total in self._start
        )
        self._steps: list[tuple[int, NDArray[np.int32]]] = []
        """The element of each step, and each state's parent: k, or ~k if the element changed."""
        self.lower = sum(value for value, is_in in zip(values, known, strict=True) if is_in)
        self._best: tuple[int, int] | None = None
        """The number of steps and the place of the state that is worth `lower`, if one is."""
        self.upper = sum(values)

    def run(self, slack: int) -> None:
        """Go on until upper − lower <= slack, or to the limit of work."""
        work = 0
        while True:
            hopeful = self._judge()
            work += _WORK_OF_A_STEP + self._state_work * len(self._sizes)
            if self.upper - self.lower <= slack or work > _MOST_WORK or len(hopeful) > _MOST_STATES:
                return
            if (element := self._widen()) is None:
                self.upper = self.lower
                return
            self._branch(element, hopeful)

    def _judge(self) -> Indices:
        """Bring both bounds up to date, and give the places of the states that may beat `lower`."""
        values, left = self._values, self._room - self._sizes
        fitting = int(np.count_nonzero(left >= 0))  # Both sizes and values rise along the states.
        if fitting and values[fitting - 1] > self.lower:
            self.lower, self._best = int(values[fitting - 1]), (len(self._steps), fitting - 1)
        bounds = values.copy()
        if self._end < len(self._elements):
            value, size = self._elements[self._end]
            bounds[:fitting] += left[:fitting] * value // size
        if self._first:
            value, size = self._elements[self._first - 1]
            bounds[fitting:] += left[fitting:] * value // size
        else:
            bounds[fitting:] = 0
        self.upper = int(bounds.max(initial=self.lower))
        return np.flatnonzero(bounds > self.lower)

    def _widen(self) -> int | None:
        """Take elements into the core, from each side in turn, up to one that is worth a change."""
        count, (start_value, start_size) = len(self._elements), self._start
        break_value, break_size = self._elements[self._break]
        # By how much the bound at the break's density is above lower + 1, times `break_size`.
        spare = (start_value - self.lower - 1) * break_size
        spare += (self._room - start_size) * break_value
        while self._first or self._end < count:
            is_turn_to_add = not self._first or self._end + self._first <= 2 * self._break
            if self._end < count and is_turn_to_add:
                element, self._end = self._end, self._end + 1
            else:
                element = self._first = self._first - 1
            value, size = self._elements[element]
            if abs(value * break_size - size * break_value) <= spare:
                return element
        return None

    def _branch(self, element: int, parents: Indices) -> None:
        """Each of these states as it is, and with the element put in or taken out."""
        sign = 1 if element >= self._break else -1
        value, size = self._elements[element]
        values, sizes = self._values[parents], self._sizes[parents]
        values = np.concatenate([values, values + sign * value])
        sizes = np.concatenate([sizes, sizes + sign * size])
        # In order of size, a state must beat all before it, and be the last of its size.
        kept = np.argsort(sizes, kind="stable")
        records = np.maximum.accumulate(values[kept])
        kept = kept[np.append(True, records[1:] > records[:-1])]
        rising = sizes[kept]
        kept = kept[np.append(rising[:-1] < rising[1:], True)]
        self._values, self._sizes = values[kept], sizes[kept]
        self._steps.append((element, np.concatenate([parents, ~parents])[kept].astype(np.int32)))

    def chosen(self) -> NDArray[np.bool_]:
        """Marks a set that is worth `lower`."""
        if self._best is None:
            return self._known
        steps, state = self._best
        is_in = np.arange(len(self._order)) < self._break
        for element, parents in reversed(self._steps[:steps]):
            if (state := int(parents[state])) < 0:
                is_in[element], state = not is_in[element], ~state
        return is_in[np.argsort(self._order)]
