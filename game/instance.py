"""What the adversary fixes in continuous time: the values, the colours and the reds' times."""

from collections.abc import Hashable, Iterator, Sequence
from itertools import chain, repeat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.errors import InputError
from .constraints import Arrival, new_arrival, size_fault, time_fault, value_fault

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MOST_SIMULATED = 10_000_000
_BLOCK = 8192


class Instance:
    """n elements. `times` holds each red's time, and None or NaN for a green.

    Reds with one time arrive in the order in which they are listed.
    """

    def __init__(
        self,
        values: ArrayLike,
        times: ArrayLike | Sequence[float | None] | None = None,
        sizes: ArrayLike | None = None,
        labels: Sequence[Hashable] | None = None,
    ) -> None:
        self.values = _column(values, "values")
        self.n = len(self.values)
        if not self.n:
            raise InputError("an instance needs at least one element")
        self.times = np.full(self.n, np.nan) if times is None else _column(times, "times")
        self.sizes = np.ones(self.n) if sizes is None else _column(sizes, "sizes")
        self.labels = labels
        if {len(self.times), len(self.sizes), self.n if labels is None else len(labels)} != {
            self.n
        }:
            raise InputError("an instance needs as many times, sizes and labels as values")
        self.greens: Indices = np.flatnonzero(np.isnan(self.times))
        for column, fault_of in (
            (self.values, value_fault),
            (np.where(np.isnan(self.times), 0.0, self.times), time_fault),
            (self.sizes, size_fault),
        ):
            # Each legal range is an interval, and both extremes find a NaN.
            for index in (column.argmin(), column.argmax()):
                if fault := fault_of(float(column[index])):
                    raise InputError(f"element {index + 1}: {fault}")

    def green_value(self, target: int) -> float:
        """The value of the best green (target 1) or the second-best (2): what is big from."""
        if len(self.greens) < target:
            needed = "a green" if target == 1 else f"{target} greens"
            raise InputError(f"this needs at least {needed}; the instance has {len(self.greens)}")
        return float(np.partition(self.values[self.greens], -target)[-target])

    def draw_order(self, random: np.random.Generator) -> tuple[Indices, Floats]:
        """Give each green a uniform time: the elements in order of arrival, and their times."""
        times = self.times.copy()
        times[self.greens] = random.random(len(self.greens))
        order = np.argsort(times, kind="stable")
        return order, times[order]

    def arrivals(self, order: Indices, times: Floats) -> Iterator[Arrival]:
        """The stream that an algorithm sees, which holds no colours."""
        # Block by block: most single-item runs stop early, and long lists fall out of the cache.
        blocks = (slice(start, start + _BLOCK) for start in range(0, len(order), _BLOCK))
        return chain.from_iterable(self._block(order[block], times[block]) for block in blocks)

    def _block(self, order: Indices, times: Floats) -> Iterator[Arrival]:
        labels = repeat(None) if self.labels is None else map(self.labels.__getitem__, order)
        columns = times.tolist(), self.values[order].tolist(), self.sizes[order].tolist(), labels
        return map(new_arrival, zip(*columns, strict=False))


def _column(numbers: object, name: str) -> Floats:
    try:
        column = np.array(numbers, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        column = np.zeros(())
    if column.ndim != 1:
        raise InputError(f"the {name} of an instance must be a list of numbers")
    return column
