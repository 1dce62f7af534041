"""When each stage of the search ends. No other part of the search reads the clock.

By default it ends by its work, which is counted from the sizes of its tasks, and so is the same in
every run. The unit is about a second of one core: the factors were fitted to timed searches for
n = 3 to 7. A search that has run out of work finds another rule if they change.
"""

import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import factorial

from scipy.sparse import csr_array

from ...discretize.payoff import Payoff

DEFAULT_WORK = 90.0


class Work:
    """A clock that runs only when it is told of a task."""

    def __init__(self) -> None:
        self._done = 0.0
        self._latest_knots: deque[bytes] = deque(maxlen=3)

    def done(self) -> float:
        return self._done

    def count_knots(self, payoff: Payoff, knots: bytes) -> None:
        """New knots need a new payoff. The real cache is no guide, as other searches share it."""
        if knots in self._latest_knots:
            self._latest_knots.remove(knots)
        else:
            self._done += 3.4e-3 + 4.6e-6 * payoff.tree.size + 2.6e-4 * 2**payoff.n
        self._latest_knots.append(knots)

    def count_wins(self, payoff: Payoff) -> None:
        a_history = 2e-8 + 3e-8 / factorial(payoff.n - 1)  # So many histories share one timing.
        self._done += 4e-4 + a_history * payoff.tree.size + 1.3e-7 * payoff.inputs.size

    def count_slopes(self, payoff: Payoff, entries: int) -> None:
        self._done += 4e-3 + 7e-8 * entries + 8e-8 * payoff.tree.size + 1e-8 * payoff.inputs.size

    def count_program(self, matrix: csr_array, has_integers: bool) -> None:
        """By its size: how often HiGHS calls back while it solves depends on its version."""
        self._done += 1e-3 + matrix.nnz * (7e-5 if has_integers else 6e-10 * sum(matrix.shape))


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
