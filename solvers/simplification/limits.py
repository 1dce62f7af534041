"""When each stage of the search ends. No other part of the search reads the clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass

from .work import DEFAULT_WORK, Work


@dataclass(frozen=True)
class StepLimit:
    """The most steps of one local search, and the reading of a clock after which it begins none."""

    steps: int
    deadline: float
    clock: Callable[[], float]

    def is_overdue(self) -> bool:
        return self.clock() > self.deadline


class Schedule:
    """The whole search, from now on: so many seconds, or without them a fixed amount of `work`."""

    def __init__(self, seconds: float | None) -> None:
        self.work = Work()
        self._clock = self.work.done if seconds is None else time.monotonic
        self._length = DEFAULT_WORK if seconds is None else seconds
        self._end = self._clock() + self._length

    def limit(self, steps: int, reserve: float = 0) -> StepLimit:
        """For a stage that leaves the share `reserve` of the whole to later ones."""
        return StepLimit(steps, self._end - reserve * self._length, self._clock)

    def set_aside(self, task: Callable[[], object], repeats: int) -> None:
        """End sooner by what it takes to repeat a task, which is run once to measure it."""
        began = self._clock()
        task()
        self._end -= (self._clock() - began) * repeats
