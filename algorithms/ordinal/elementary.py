"""A random element and two checkpoints (§2.1). Most other algorithms are made of their runs."""

import math
from collections.abc import Hashable
from dataclasses import dataclass

from ...game import Arrival, InputError
from ...support.numerals import Number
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


class CheckpointRun(DeterministicRun):
    """Note the best value in (start, end], then take what is at least `factor` times as good.

    With `closed` the interval is [start, end]. If nothing arrives in it, anything will do.
    """

    def __init__(self, start: Number, end: Number, closed: bool = False, factor: float = 1) -> None:
        self._start = math.nextafter(start, -1) if closed else float(start)
        self._end = float(end)
        self._factor = factor
        self._best: float | None = None
        self._bar = 0.0
        self.checkpoints = (self._start, self._end)

    def wants(self, arrival: Arrival) -> bool:
        if arrival.time > self._end:
            return self._best is None or arrival.value >= self._bar
        if arrival.time > self._start and (self._best is None or arrival.value > self._best):
            self._best = arrival.value
            # Even a product with 1 would round the value.
            self._bar = self._best if self._factor == 1 else self._best * self._factor
        return False

    def memory(self) -> Hashable:
        return self._best


@dataclass(frozen=True)
class TwoCheckpoints(Lottery):
    """Note the best element in [t1, t2], then take the first that is at least as good.

    It wins with probability at least (t2 − t1)(1 − t2) if no big red lies in [t1, t2].
    """

    name = "two-checkpoints"

    t1: Number = 0.0
    t2: Number = 0.5

    def __post_init__(self) -> None:
        if not 0 <= self.t1 <= self.t2 <= 1:
            raise InputError(f"checkpoints need 0 <= t1 <= t2 <= 1, not {self.t1} and {self.t2}")

    @property
    def needs_n(self) -> bool:
        return False

    def branches(self, n: int) -> list[Branch]:
        return [Branch(self.name, lambda _: CheckpointRun(self.t1, self.t2, closed=True))]
