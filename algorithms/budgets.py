"""The cascading and dedicated budgets of §3.1. Level 0 is the densest."""

from bisect import bisect_left
from collections.abc import Mapping


class CascadingBudgets:
    """B_ℓ for the present interval. Only the levels that have a budget are stored."""

    def __init__(self, budgets: Mapping[int, float], levels: int) -> None:
        self._lowest = levels - 1
        self._open(dict(budgets))

    def _open(self, budgets: dict[int, float]) -> None:
        self.budgets = budgets
        self._remaining = dict(budgets)
        self._funded = sorted(budgets)

    def charge(self, level: int, size: float) -> bool:
        """Pay from the first level at or below `level` that has anything left, if there is one."""
        place = bisect_left(self._funded, level)
        if place == len(self._funded):
            return False
        payer = self._funded[place]
        self._remaining[payer] -= size
        if self._remaining[payer] <= 0:
            del self._funded[place]
        return True

    def cascade(self, total: float | None = None) -> None:
        """Begin the next interval: a level gets what it consumed and what the one above left over.

        The lowest level keeps what it left. With `total`, the budgets are scaled to that sum.
        """
        following: dict[int, float] = {}
        scale = 1.0 if total is None else total / sum(self.budgets.values())
        for level, budget in self.budgets.items():
            left = max(self._remaining[level], 0.0)
            for heir, amount in ((level, budget - left), (min(level + 1, self._lowest), left)):
                if amount > 0:
                    following[heir] = following.get(heir, 0.0) + amount * scale
        self._open(following)


class DedicatedBudgets:
    """The same budget for each level, for the whole run."""

    def __init__(self, each: float) -> None:
        self._each = each
        self._remaining: dict[int, float] = {}

    def charge(self, level: int, size: float) -> bool:
        """Pay from the level's own budget, if it has anything left."""
        remaining = self._remaining.get(level, self._each)
        if remaining <= 0:
            return False
        self._remaining[level] = remaining - size
        return True
