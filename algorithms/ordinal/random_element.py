"""Select a random element (§2.1)."""

from collections.abc import Hashable
from dataclasses import dataclass

from ...game import Arrival
from ..lottery import Branch, DeterministicRun, Lottery


class PositionRun(DeterministicRun):
    """Pass a number of arrivals, and take the next one only."""

    def __init__(self, passes: int) -> None:
        self._passes = passes

    def wants(self, arrival: Arrival) -> bool:
        self._passes -= 1
        return self._passes == -1

    def memory(self) -> Hashable:
        return self._passes


@dataclass(frozen=True)
class RandomElement(Lottery):
    """Take the k-th arrival, for a uniform k in 1..n."""

    name = "random"

    @property
    def reads_clock(self) -> bool:
        return False

    def branches(self, n: int) -> list[Branch]:
        return [Branch.uniform(self.name, n, PositionRun)]
