"""The knapsack problem in whole numbers, by dynamic programming on an expanding core.

The method is Pisinger's (Operations Research 45, 1997).

>>> search = PackingSearch([12, 12, 15], [5, 5, 6], 10, known=np.zeros(3, bool))
>>> search.run(slack=0)
>>> search.lower, search.upper, search.chosen().tolist()
(24, 24, [True, True, False])
"""

from bisect import bisect_right
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from .instance import Indices

# Limits of work and not of time, so that a result is the same on every machine. The unit of work
# is a state whose figures fit 64 bits.
_MOST_STATES = 1_000_000
_MOST_WORK = 30_000_000
_FREE_WORK = 100_000
_WORK_OF_A_STEP = 1_000
_WORK_OF_A_LONG_STATE = 15


class PackingSearch:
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
        """Close the gap, or go on to a limit. A gap of `slack` ends any but a short search."""
        work = 0
        while True:
            hopeful = self._judge()
            work += _WORK_OF_A_STEP + self._state_work * len(self._sizes)
            is_narrow = self.upper - self.lower <= (slack if work > _FREE_WORK else 0)
            if is_narrow or work > _MOST_WORK or len(hopeful) > _MOST_STATES:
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
