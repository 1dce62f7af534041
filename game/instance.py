"""What the adversary fixes in continuous time: the values, the colours and the reds' times."""

from collections.abc import Callable, Hashable, Iterator, Sequence
from contextlib import suppress
from itertools import chain, repeat
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..support.errors import InputError
from .constraints import Arrival, new_arrival, size_fault, time_fault, value_fault
from .values import WHOLE_FLOATS, ExactValue, as_value, nearest_float

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

MOST_SIMULATED = 10_000_000
_BLOCK = 8192


class Instance:
    """n elements. `times` holds each red's time, and None or NaN for a green.

    Reds with one time arrive in the order in which they are listed. `values` holds the nearest
    floats; ordinal algorithms see the values as they were given, and allow negative ones.
    """

    def __init__(
        self,
        values: ArrayLike | Sequence[SupportsFloat],
        times: ArrayLike | Sequence[float | None] | None = None,
        sizes: ArrayLike | None = None,
        labels: Sequence[Hashable] | None = None,
    ) -> None:
        self.values = _column(values, "values")
        self._exact = _exact_column(values, self.values)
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
        self._check_values(value_fault)
        _check(np.where(np.isnan(self.times), 0.0, self.times), time_fault)
        _check(self.sizes, size_fault)

    @property
    def _compared(self) -> NDArray[Any]:
        """The values in their true order: as objects, if floats would lose it."""
        return self.values if self._exact is None else self._exact

    def _check_values(self, fault_of: Callable[[float], str | None]) -> None:
        _check(self._compared, fault_of)

    def green_value(self, target: int) -> float:
        """The value of the `target`-th best green, which is the least that is big."""
        if len(self.greens) < target:
            needed = "a green" if target == 1 else f"{target} greens"
            raise InputError(f"this needs at least {needed}; the instance has {len(self.greens)}")
        return as_value(np.partition(self._compared[self.greens], -target)[-target])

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
        columns = times.tolist(), self._compared[order].tolist(), self.sizes[order].tolist(), labels
        return map(new_arrival, zip(*columns, strict=False))


def _check(column: NDArray[Any], fault_of: Callable[[float], str | None]) -> None:
    # Each legal range is an interval, and among floats both extremes find a NaN.
    for index in (
        range(len(column)) if column.dtype == object else (column.argmin(), column.argmax())
    ):
        if fault := fault_of(column.item(index)):
            raise InputError(f"element {index + 1}: {fault}")


def _exact_column(given: Any, nearest: Floats) -> NDArray[np.object_] | None:
    """The values as objects, if any of them is more than its nearest float."""
    if hasattr(given, "__array__") and (given := np.asarray(given)).dtype == nearest.dtype:
        return None
    is_typed = isinstance(given, np.ndarray) and given.dtype != object
    types = {given.dtype.type} if is_typed else set(map(type, given))
    if types <= {float, np.float64, np.float32}:
        return None
    is_small = np.abs(nearest).max(initial=0) < WHOLE_FLOATS
    if is_small and all(each is float or issubclass(each, int | np.integer) for each in types):
        return None
    exact = nearest.astype(object)
    for index, number in enumerate(given):
        with suppress(TypeError, OverflowError):  # NumPy alone makes a float of None or a date.
            exact[index] = as_value(number)
    return exact if ExactValue in map(type, exact) else None


def _column(numbers: object, name: str) -> Floats:
    column = np.zeros(())
    with suppress(TypeError, ValueError):
        try:
            column = np.array(numbers, dtype=np.float64)
        except OverflowError:
            column = np.vectorize(nearest_float, [np.float64])(np.array(numbers, object))
    if column.ndim != 1:
        raise InputError(f"the {name} of an instance must be a list of numbers")
    return column
