"""The best choice in hindsight. Unlike V*, it is among all rows, since nobody knows the colours."""

import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Hashable, Sequence
from operator import itemgetter
from typing import NamedTuple

import numpy as np

from ..benchmark import can_add_up, can_pack, pack, printed_above
from ..constraints import Constraint, decimal_sum, exact_sum
from ..matroids import Matroid

_FEWEST_SORTED = 4096


class Optimum(NamedTuple):
    """The best value and the positions of rows that give it; or an upper bound, and None."""

    value: float
    positions: list[int] | None


def total(values: Sequence[float]) -> float:
    """What rows are worth together. A lone value keeps all its digits."""
    return values[0] if len(values) == 1 else decimal_sum(values)


class Hindsight(ABC):
    """Sees every arrival, and keeps what it needs of them."""

    @abstractmethod
    def see(self, position: int, value: float, size: float, label: Hashable) -> None: ...

    @abstractmethod
    def optimum(self, hurried: bool = False) -> Optimum:
        """If it is `hurried`, no search is made."""


def hindsight_for(constraint: Constraint) -> Hindsight:
    """The method that suits a constraint."""
    return _Greedy(constraint) if isinstance(constraint, Matroid) else _BestPacking(constraint)


class _Greedy(Hindsight):
    """A row that the greedy algorithm drops is never needed again, so few rows are kept."""

    def __init__(self, matroid: Matroid) -> None:
        self._matroid, self._most = matroid, _FEWEST_SORTED
        self._kept: list[tuple[float, int, Hashable]] = []

    def see(self, position: int, value: float, size: float, label: Hashable) -> None:
        self._kept.append((value, position, label))
        if len(self._kept) > self._most:
            self._kept = self._basis()
            self._most = 2 * len(self._kept) + _FEWEST_SORTED

    def _basis(self) -> list[tuple[float, int, Hashable]]:
        selection = self._matroid.empty()
        ranked = sorted(self._kept, key=itemgetter(0), reverse=True)
        return [each for each in ranked if not selection.full and selection.add(1.0, each[2])]

    def optimum(self, hurried: bool = False) -> Optimum:
        # A negative row is worth taking only as the best of all, where something must be taken.
        basis = [each for place, each in enumerate(self._basis()) if each[0] >= 0 or not place]
        return Optimum(total([each[0] for each in basis]), sorted(each[1] for each in basis))


class _BestPacking(Hindsight):
    """Of a user's own constraint we know only that no set is worth more than all rows."""

    def __init__(self, constraint: Constraint) -> None:
        self._constraint, self._rows = constraint, array("d")

    def see(self, position: int, value: float, size: float, label: Hashable) -> None:
        self._rows.extend((position, value, size))

    def optimum(self, hurried: bool = False) -> Optimum:
        positions, values, sizes = np.array(self._rows).reshape(-1, 3).T
        if not (can_pack(self._constraint) and can_add_up(values)):
            return Optimum(printed_above(exact_sum(values[values > 0].tolist())), None)
        chosen, best, upper = pack(values, sizes, self._constraint, math.inf if hurried else 0)
        if upper is not None:
            return Optimum(upper, None)
        return Optimum(best, sorted(map(int, positions[chosen])))
