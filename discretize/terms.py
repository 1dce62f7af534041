"""Histories and pure inputs as users see them, and in words. Rank 1 is the best."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise, product
from numbers import Real
from typing import Any, Literal, NamedTuple

from ..support.errors import InputError
from ..support.numerals import rank_name

History = tuple[tuple[int, int], ...]
"""The (slot, rank among those seen so far) of each arrival up to now."""

Ties = Literal["lose", "random"]

_LARGEST_WHOLE = 10**1000


def whole_number(value: object, name: str) -> int:
    """`value` as an int; 3.0 passes, but 3.5 and True do not."""
    if type(value) is int and abs(value) < 2**62:
        return value
    if isinstance(value, Real) and not isinstance(value, bool) and value % 1 == 0:
        whole: int = int(value)  # type: ignore[call-overload]
        if abs(whole) > _LARGEST_WHOLE:
            raise InputError(f"{name} is far too large")
        return whole
    raise InputError(f"{name} must be a whole number, not {value!r:.40}")


def rank_sequences(length: int) -> list[tuple[int, ...]]:
    """The ranks so far that this many arrivals can have, in the order of a table's columns."""
    return list(product(*(range(1, position + 2) for position in range(length))))


def history_text(history: History) -> str:
    """A history as "(slot 3, rank 1) (slot 9, rank 2)"."""
    return " ".join(f"(slot {slot}, rank {rank})" for slot, rank in history)


class Red(NamedTuple):
    """A red element: its slot, and its rank among all n elements."""

    slot: int
    rank: int


@dataclass(frozen=True, init=False, repr=False)
class PureInput:
    """The reds in arrival order. Every other rank is green.

    Attributes:
        level: With several picks, the j that it aims at: each pick that is no worse than the
            (j + target − 1)-th best green scores 1/j.
    """

    reds: tuple[Red, ...]
    level: int

    def __init__(self, reds: Iterable[tuple[int, int]] = (), level: int = 1) -> None:
        if (level := whole_number(level, "a level")) < 1:
            raise InputError(f"level {level} is out of range: levels start at 1")
        checked = tuple(
            Red(whole_number(slot, "a red's slot"), whole_number(rank, "a red's rank"))
            for slot, rank in reds
        )
        seen: set[int] = set()
        for slot, rank in checked:
            if slot < 0:
                raise InputError(f"slot {slot} is out of range: slots start at 0")
            if rank < 1:
                raise InputError(f"rank {rank} is out of range: the best rank is 1")
            if rank in seen:
                raise InputError(f"rank {rank} is repeated")
            seen.add(rank)
        for earlier, later in pairwise(checked):
            if later.slot < earlier.slot:
                raise InputError(f"slots are out of order: {later.slot} follows {earlier.slot}")
        vars(self).update(reds=checked, level=level)

    def to_json(self) -> dict[str, Any]:
        """The input as a distribution file has it."""
        reds = {"reds": [{"slot": slot, "rank": rank} for slot, rank in self.reds]}
        return reds if self.level == 1 else {"level": self.level, **reds}

    def __repr__(self) -> str:
        return f"PureInput(reds={self.reds!r}{f', level={self.level}' * (self.level > 1)})"

    def _reds_text(self) -> str:
        reds = [f"the {rank_name(rank)} element is red in slot {slot}" for slot, rank in self.reds]
        return ", then ".join(reds) or "no reds"

    def __str__(self) -> str:
        return self._reds_text() + f", at level {self.level}" * (self.level > 1)
