"""The explicit Ω(1/log n) algorithm of Argue, Gupta, Molinaro and Singla (arXiv 2112.12920)."""

import math
from bisect import bisect_right
from collections.abc import Hashable, Sequence
from dataclasses import dataclass

from ...game import Arrival
from ..lottery import Branch, DeterministicRun, Lottery, checkpoints, log2_up
from .elementary import CheckpointRun


class _SearchRun(DeterministicRun):
    """A binary search over the elements of I_0, which takes the one marked in its last interval."""

    def __init__(self, ends: Sequence[float]) -> None:
        self.checkpoints = ends
        self._interval = 0
        self._sample: list[float] = []
        """The elements of I_0; once it has ended, those above the best marked, in order."""
        self._median: float | None = None
        """What the next element must reach to be marked; None if this interval marks no more."""
        self._best = -math.inf

    def reach(self, time: float) -> None:
        ends = self.checkpoints
        while self._interval < len(ends) and time > ends[self._interval]:
            if not self._interval:
                self._sample.sort()
            self._interval += 1
            count = bisect_right(self._sample, self._best)
            self._median = self._sample[count // 2] if count else -math.inf
            self._best = -math.inf
            if self._interval >= len(ends) - 1:
                self._sample = []
            if self._interval == len(ends):
                self._median = None

    def wants(self, arrival: Arrival) -> bool:
        self.reach(arrival.time)
        value = arrival.value
        marked = self._median is not None and value >= self._median
        if self._interval >= len(self.checkpoints) - 1:
            return marked
        if value > self._best:
            self._best = value
        if not self._interval:
            self._sample.append(value)
        elif marked:
            del self._sample[: bisect_right(self._sample, value)]
            self._median = None
        return False

    def memory(self) -> Hashable:
        sample = sorted(self._sample)
        return self._interval, tuple(sample), self._median, bisect_right(sample, self._best)


@dataclass(frozen=True)
class ArgueOrdinal(Lottery):
    """Cut (1/4, 3/4] into K = 2⌈log n⌉ + 4 intervals, and draw one, I_i, and a procedure.

    Structure: after I_i, take the first element that is at least μ_i, the best of I_i.
    Search: in each interval, mark the first element that reaches the median of those elements of
    I_0 that lie in (the best marked, μ of the interval before]. Take the one marked in I_i.
    """

    name = "argue-ordinal"

    def branches(self, n: int) -> list[Branch]:
        count = 2 * log2_up(n) + 4
        ends = checkpoints(count)
        return [
            Branch.uniform("structure", count, lambda i: CheckpointRun(ends[i], ends[i + 1])),
            Branch.uniform("search", count, lambda i: _SearchRun(ends[: i + 2])),
        ]
