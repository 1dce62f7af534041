"""When each stage of the search ends. No other part of the search reads the clock."""

import time
from collections.abc import Callable
from dataclasses import dataclass


@dataclass(frozen=True)
class StepLimit:
    """The most steps of one local search, and the moment after which it begins none."""

    steps: int
    deadline: float

    def is_overdue(self) -> bool:
        return time.monotonic() > self.deadline


class Schedule:
    """The seconds of the whole search, from now on."""

    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, time.monotonic() + seconds

    def limit(self, steps: int, reserve: float = 0) -> StepLimit:
        """For a stage that leaves the share `reserve` of the whole to later ones."""
        return StepLimit(steps, self._end - reserve * self._seconds)

    def set_aside(self, work: Callable[[], object], repeats: int) -> None:
        """End sooner by what it takes to repeat some work, which is run once to time it."""
        began = time.monotonic()
        work()
        self._end -= (time.monotonic() - began) * repeats
