"""The cascading and dedicated budgets of §3.1. Level 0 is the densest."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping


class CascadingBudgets:
    """B_ℓ for the present interval. Only the levels that have a budget are stored.

    As printed, what a level leaves over moves down one level in each interval. With `settling` it
    moves at once to the densest levels that had to refuse something, as much as each refused.
    """

    def __init__(self, budgets: Mapping[int, float], levels: int, settling: bool = False) -> None:
        self._lowest, self._settling = levels - 1, settling
        self._open(dict(budgets))

    def _open(self, budgets: dict[int, float]) -> None:
        self.budgets = budgets
        self._remaining = dict(budgets)
        self._funded = sorted(budgets)
        self._refused: dict[int, float] = defaultdict(float)

    def charge(self, level: int, size: float) -> bool:
        """Pay from the first level at or below `level` that has anything left, if there is one."""
        place = bisect_left(self._funded, level)
        if place == len(self._funded):
            self._refused[level] += size
            return False
        payer = self._funded[place]
        self._remaining[payer] -= size
        if self._remaining[payer] <= 0:
            del self._funded[place]
        return True

    def cascade(self) -> None:
        """Begin the next interval: a level gets what it consumed and what was left over above it.

        The lowest level keeps what it left.
        """
        left = {level: self._remaining[level] for level in self._funded}
        consumed = [(level, budget - left.get(level, 0)) for level, budget in self.budgets.items()]
        following: dict[int, float] = defaultdict(float)
        for level, amount in (*consumed, *self._heirs(left)):
            if amount > 0:
                following[min(level, self._lowest)] += amount
        self._open(dict(following))

    def _heirs(self, left: Mapping[int, float]) -> Iterator[tuple[int, float]]:
        if not (self._settling and self._refused):
            yield from ((level + 1, amount) for level, amount in left.items())
            return
        # Any level that refused something lies below all that have something left.
        flowing = sum(left.values())
        for level, refused in sorted(self._refused.items()):
            yield level, min(flowing, refused)
            flowing = max(0.0, flowing - refused)
        yield max(self._refused) + 1, flowing


class DedicatedBudgets:
    """The same budget for each level, for the whole run, until `in_all` is spent."""

    def __init__(self, each: float, in_all: float) -> None:
        self._each, self._in_all = each, in_all
        self._remaining: dict[int, float] = {}

    def charge(self, level: int, size: float) -> bool:
        """Pay from the level's own budget, if it has anything left."""
        remaining = self._remaining.get(level, self._each)
        if remaining <= 0 or self._in_all <= 0:
            return False
        self._in_all -= size
        self._remaining[level] = remaining - size
        return True
