"""Arrivals, and what may be selected from them: a knapsack here, matroids in their own module."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import partial, reduce
from numbers import Integral
from typing import ClassVar, NamedTuple

from numpy.random import Generator

from ..support.errors import InputError
from ..support.numerals import decimal_context, short_repr

# Enough digits to add any floats without rounding.
_EXACT = decimal_context(700)


class Arrival(NamedTuple):
    """All that an algorithm sees of an element. `label` names it to a matroid: a part, an edge."""

    time: float
    value: float
    size: float = 1.0
    label: Hashable = None


new_arrival: Callable[[tuple[float, float, float, Hashable]], Arrival] = partial(
    tuple.__new__, Arrival
)
"""An arrival from all four fields, in half the time of `Arrival(...)`."""


class Selection(ABC):
    """A feasible set that grows."""

    full = False
    """True once nothing more can be added. It may stay False even then."""

    @abstractmethod
    def add(self, size: float, label: Hashable) -> bool:
        """Add an element if the set stays feasible, and say whether it did."""


class Constraint(ABC):
    """A family of feasible sets."""

    _has_sizes: ClassVar[bool] = False

    @property
    def label_columns(self) -> tuple[str, ...]:
        """The CSV columns that make up an element's label."""
        return ()

    @abstractmethod
    def empty(self) -> Selection:
        """A new, empty selection."""

    def check_label(self, label: Hashable) -> None:
        """Raise InputError if this is no element of the ground set."""
        return

    def allows(self, arrivals: Iterable[Arrival]) -> bool:
        """Whether these can all be selected together."""
        selection = self.empty()
        return all(selection.add(arrival.size, arrival.label) for arrival in arrivals)

    def _room(self, n: int) -> int:
        """K: how many of n elements of size 1 can be selected, at most, rounded up."""
        return 1

    @property
    def _whole_size(self) -> float:
        """The largest size that fits."""
        return 1.0

    def _ground_set(self, n: int, groups: int) -> Sequence[Hashable] | None:
        """The labels open to an adversary, with `groups` parts or vertices if none are listed."""
        return None

    def _random_labels(self, n: int, groups: int, random: Generator) -> Sequence[Hashable] | None:
        """A uniform label for each of n elements."""
        listed = self._ground_set(n, groups)
        return listed and [listed[index] for index in random.integers(len(listed), size=n).tolist()]

    def _with_rank(self, labels: Sequence[Hashable], n: int) -> "Constraint":
        """It, told the rank of n elements that draw on these labels, if it lacks its own."""
        return self


@dataclass(frozen=True)
class Knapsack(Constraint):
    """Sets of total size at most `capacity`.

    Sizes are added without rounding, as the decimals that they print as: ten of 0.1 fill 1.
    """

    capacity: float
    _has_sizes = True

    def __post_init__(self) -> None:
        if not 0 < self.capacity < math.inf:
            raise InputError(f"the capacity must be a positive number, not {self.capacity}")

    def empty(self) -> Selection:
        return _Room(self.capacity)

    def _room(self, n: int) -> int:
        return min(n, math.ceil(self.capacity))

    @property
    def _whole_size(self) -> float:
        return min(1.0, float(self.capacity))


class _Room(Selection):
    def __init__(self, capacity: float) -> None:
        self._left = Decimal(repr(float(capacity)))

    def add(self, size: float, label: Hashable) -> bool:
        left = _EXACT.subtract(self._left, Decimal(repr(float(size))))
        if left < 0:
            return False
        self._left = left  # It is never `full`, since a size may be 0.
        return True


def exact_sum(numbers: Iterable[float]) -> Decimal:
    """The sum of floats as the decimals that they print as."""
    return reduce(_EXACT.add, (Decimal(repr(float(each))) for each in numbers), Decimal(0))


def decimal_sum(numbers: Iterable[float]) -> float:
    """That sum, rounded once: 0.1 + 0.2 is 0.3."""
    return float(exact_sum(numbers))


def check_count(number: object, name: str, least: int = 1, most: float = math.inf) -> None:
    """Raise InputError unless `number` is a whole number from `least` to `most`."""
    if isinstance(number, bool) or not isinstance(number, Integral) or int(number) < least:
        raise InputError(
            f"{name} must be a whole number, at least {least}, not {short_repr(number)}"
        )
    if int(number) > most:
        raise InputError(f"{name} can be at most {most:,}, not {Decimal(int(number)):,f}")


def time_fault(time: float) -> str | None:
    """Why this is no arrival time, if it is none."""
    return None if 0 <= time <= 1 else f"a time must lie in [0, 1], not {time}"


def value_fault(value: float) -> str | None:
    """Why this is no value, if it is none. Any finite number can be compared."""
    return None if -math.inf < value < math.inf else f"the value {_shown(value)} is not finite"


def summand_fault(value: float) -> str | None:
    """The same where values are added up as floats, and are set in a ratio to the best sum."""
    if fault := value_fault(value):
        return fault
    if value < 0:
        return f"the value {_shown(value)} is negative, which only an ordinal algorithm allows"
    if math.isinf(value):
        return f"the value {_shown(value)} is too large to add up; the most is about 1.8e308"
    return None


def _shown(value: float) -> str:
    text = str(value)
    return text if len(text) <= 40 else f"{text[:20]}...{text[-8:]}"


def size_fault(size: float) -> str | None:
    """Why this is no size, if it is none."""
    return None if 0 <= size <= 1 else f"a size must lie in [0, 1], not {size}"
