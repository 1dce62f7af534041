"""Cheap scores for the search: few trials, the same random numbers, and an early end."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from ...game import Algorithm, InputError, Instance
from ...game.instance import Floats
from ..simulation.briefing import briefed
from ..simulation.trials import Experiment, positive_benchmark

# A score is good enough once its standard error is this share of it: at the start, and the end.
_PRECISION = 0.12, 0.015
# No candidate gets more than its share, if the budget were split among this many.
_LEAST_CANDIDATES = 150
_BATCH_ARRIVALS = 100, 50_000  # The least, to repay setting a batch up, and the most.


class Budget:
    """The work that a search may do: seconds, trials, or whichever of the two ends first."""

    def __init__(
        self, seconds: float, trials: float, progress: Callable[[float], None] | None
    ) -> None:
        self._seconds, self._trials, self._progress = seconds, trials, progress
        self._started = time.monotonic()
        self.trials = 0

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._started

    @property
    def used(self) -> float:
        """The share that is spent."""
        return max(self.elapsed / self._seconds, self.trials / self._trials)

    @property
    def expected_trials(self) -> float:
        """How many the whole search will run, at the pace so far."""
        return self.trials / max(self.used, 1e-9)

    def spend(self, trials: int) -> None:
        self.trials += trials
        if self._progress is not None:
            self._progress(min(1.0, self.used))


class Tally:
    """One instance's trials under one seed. Trial k has the same random numbers for every one."""

    def __init__(self, experiment: Experiment, budget: Budget) -> None:
        self._experiment, self._budget = experiment, budget
        self._batches = 0
        self.scores: Floats = np.zeros(0)

    def extend(self) -> None:
        """Run about half as many trials again."""
        least, most = (count // self._experiment.adversary.n for count in _BATCH_ARRIVALS)
        size = max(1, least, min(len(self.scores) // 2, most))
        # The score over V*'s lower end: a wide bracket must not pass for a weakness.
        scores = self._experiment.run((self._batches, size)).most.clip(max=1)
        self.scores = np.concatenate([self.scores, scores])
        self._batches += 1
        self._budget.spend(size)

    @property
    def mean(self) -> float:
        return float(self.scores.mean())

    @property
    def error(self) -> float:
        """The standard error, with room for an outcome that has not come up yet."""
        return math.sqrt(float(self.scores.var()) * len(self.scores) + 0.1) / len(self.scores)


@dataclass
class Judge:
    """Scores instances for one algorithm, which it only runs."""

    algorithm: Algorithm
    target: int
    by_wins: bool
    budget: Budget

    def tally(self, instance: Instance, seed: int) -> Tally | None:
        """The first trial on an instance; None if its V* is 0 or too large."""
        algorithm, benchmark = briefed(self.algorithm, instance), None
        if not self.by_wins:
            try:
                constraint = algorithm.constraint
                benchmark = positive_benchmark(instance, constraint, math.inf, self.target)
            except InputError:
                self.budget.spend(1)
                return None
        experiment = Experiment(
            algorithm, instance, seed, self.target, self.by_wins, None, 1, benchmark
        )
        tally = Tally(experiment, self.budget)
        tally.extend()
        return tally

    def score(self, instance: Instance, seed: int, bar: float) -> float:
        """The capped mean plus its error, found roughly if it is clearly above `bar`."""
        tally = self.tally(instance, seed)
        if tally is None:
            return 2.0
        first, last = _PRECISION
        precision = first * (last / first) ** self.budget.used
        while (
            tally.mean - tally.error <= bar
            and tally.error > precision * min(tally.mean, 0.3)
            and len(tally.scores) < self.budget.expected_trials / _LEAST_CANDIDATES
        ):
            tally.extend()
        return tally.mean + tally.error
