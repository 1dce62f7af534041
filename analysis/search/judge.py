"""Cheap scores for the search: few trials, the same random numbers, and an early end."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from random import Random

import numpy as np

from ...discretize.terms import Ties
from ...game import Algorithm, Benchmark, InputError, Instance
from ...game.instance import Floats, Indices
from ..simulation.simulate import ratio_ceiling
from ..simulation.trials import Experiment, briefed, positive_benchmark
from .replay import Replay

# A score is good enough once its standard error is this share of its distance from 0 or 1 ...
_PRECISION = 0.16, 0.012
# ... or once it has had this share of all trials. Each is for the start, and for the end.
_MOST_SHARE = 1 / 250, 1 / 50
# A score that rests on fewer than about nine wins says little, so it may have a larger share.
_ROUGH, _ROUGH_SHARE = 1 / 3, 1 / 40
_LEAST_TRIALS = 8
_MOST_CUES = 50
_BATCH_ARRIVALS = 50_000
_HOPE = 0.5
"""An edit goes on while this many standard errors in its favour would make it good enough."""
_LEAST_GAIN = 0.3
"""Good enough is this share of the old mean's standard error, and all of the difference's."""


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


def check_seconds(time_limit: float | None) -> None:
    """Refuse a time limit that no `Budget` can be shared out of."""
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")


class Tally:
    """One instance's scores in the trials 0, 1, ... of one seed."""

    def __init__(self, replay: Replay, seed: int, budget: Budget) -> None:
        self.replay, self.seed, self.budget = replay, seed, budget
        self.scores: Floats = np.zeros(0)
        self.batch = max(1, _BATCH_ARRIVALS // (replay.instance.n + 50))
        """The most trials to run between two looks at the budget."""

    def run(self, numbers: Indices) -> Floats:
        """The scores in any trials. They are paid for, but not recorded."""
        scores = self.replay.scores(self.seed, numbers.tolist())
        self.budget.spend(len(numbers))
        return scores

    def extend(self) -> None:
        """Run about half as many trials again."""
        done = len(self.scores)
        more = np.arange(done, done + min(max(2, done // 2), self.batch))
        self.scores = np.concatenate([self.scores, self.run(more)])
        self.replay.forget()

    def settle(self, bar: float = 1.0) -> None:
        """Run trials until the mean is precise enough for now, or is clearly above `bar`."""
        used = min(1.0, self.budget.used)
        precision, share = (a * (b / a) ** used for a, b in (_PRECISION, _MOST_SHARE))
        if not len(self.scores):
            self.extend()
        while self.budget.used < 1 and self.mean - 2 * self.error <= bar:
            trials, scale = len(self.scores), min(self.mean, max(0.05, 1 - self.mean))
            is_precise = trials >= _LEAST_TRIALS and self.error <= precision * scale
            allowed = _ROUGH_SHARE if self.error > _ROUGH * self.mean else share
            if is_precise or trials >= allowed * self.budget.expected_trials:
                return
            self.extend()

    def cues(self) -> tuple[float, ...]:
        """When the two best greens came, in some trials that went well for the algorithm."""
        numbers = np.flatnonzero(self.scores > self.mean)[:_MOST_CUES].tolist()
        return tuple(time for k in numbers for time in self.replay.best_times(self.seed, k)[:2])

    @property
    def mean(self) -> float:
        return float(self.scores.sum()) / len(self.scores)

    @property
    def error(self) -> float:
        """The standard error, with room for an outcome that has not come up yet."""
        deviations = self.scores - self.mean
        return math.sqrt(float(deviations @ deviations) + 0.02) / len(self.scores)


@dataclass
class Judge:
    """Scores instances for one algorithm, which it only runs."""

    algorithm: Algorithm
    target: int
    by_wins: bool
    budget: Budget
    ties: Ties | None = None
    slots: int = 1
    red_counts: tuple[int, ...] | None = None
    """The only numbers of reds allowed, if not all up to the most."""
    most_ratio: float | None = None
    """With this the ratio is not capped at 1, and no feasible set may be worth more times V*.

    Or else a search would settle on a huge red that is taken too seldom to show in its trials.
    """

    def tally(self, instance: Instance, seed: int) -> Tally | None:
        """A tally with no trials yet; None if V* is 0 or too large, or the reds not allowed."""
        try:
            goal = self._goal(instance)
        except InputError:
            goal = 0.0
        # `simulate` refuses a ratio that nears the end of the floats.
        has_score = self.by_wins or float(instance.values.sum()) / 1e280 < goal
        if has_score and self.most_ratio is not None:
            has_score = ratio_ceiling(self.algorithm.constraint, instance, goal) <= self.most_ratio
        reds = instance.n - len(instance.greens)
        if not has_score or (self.red_counts and reds not in self.red_counts):
            self.budget.spend(1)
            return None
        algorithm = briefed(self.algorithm, instance)
        game = self.target, self.by_wins, self.ties, self.slots
        experiment = Experiment(algorithm, instance, 0, *game, Benchmark(goal, goal))
        return Tally(Replay(experiment, instance, goal, self.most_ratio or 1.0), seed, self.budget)

    def _goal(self, instance: Instance) -> float:
        if self.by_wins:
            return instance.green_value(self.target)
        # V*'s lower end: a wide bracket must not pass for a weakness.
        return positive_benchmark(instance, self.algorithm.constraint, math.inf, self.target).lower


@dataclass
class _Stratum:
    numbers: Indices
    old: Floats
    unseen: float
    """The gain to allow for in a trial that is not like any so far."""
    done: int = 0
    gain: float = 0.0
    squares: float = 0.0

    def advance(self, new: Tally, scores: Floats) -> None:
        """Double the sample."""
        span = slice(self.done, self.done + min(max(1, self.done), new.batch))
        numbers = self.numbers[span]
        if len(numbers):
            scores[numbers] = new.run(numbers)
            gains = self.old[span] - scores[numbers]
            self.done += len(numbers)
            self.gain += float(gains.sum())
            self.squares += float(gains @ gains)

    @property
    def hoped_gain(self) -> float:
        """In all of its trials. No score falls below 0."""
        left, mean = len(self.numbers) - self.done, self.gain / self.done
        error = math.sqrt(max(0.0, self.squares - self.gain * mean) + self.unseen**2) / self.done
        return self.gain + min(left * (mean + _HOPE * error), float(self.old[self.done :].sum()))

    @property
    def all_squares(self) -> float:
        """Of the gains in all of its trials, to judge by the sample."""
        return self.squares * len(self.numbers) / self.done


def is_worse(new: Tally, old: Tally, random: Random) -> bool:
    """Whether the algorithm clearly scores less on `new`, which then gets all its scores.

    Both instances meet the same trials. Those are split into the ones in which the algorithm did
    better than its mean on the old instance, and the rest, and both strata are sampled alike. This
    is what ranks rare wins. If 40 of 8,000 trials were won, an edit must spoil some of those 40,
    and a dozen trials dismiss most edits. Only one that passes is run on the others, where it may
    give new wins.
    """
    trials, mean = len(old.scores), old.mean
    # From a random place on, or else the first few trials would decide on every edit.
    order = np.roll(np.arange(trials), random.randrange(trials))
    is_high = old.scores[order] > mean
    strata = []
    for numbers in order[is_high], order[~is_high]:
        if len(numbers):
            scores = old.scores[numbers]
            strata.append(_Stratum(numbers, scores, abs(float(scores.mean()) - mean)))
    least = max(_LEAST_GAIN * float(old.scores.std()) * math.sqrt(trials), 1e-6 * trials)
    scores = np.zeros(trials)
    while any(each.done < len(each.numbers) for each in strata):
        for each in strata:
            each.advance(new, scores)
        hoped = sum(each.hoped_gain for each in strata)
        squares = sum(each.all_squares for each in strata)
        noise = math.sqrt(max(0.0, squares - hoped**2 / trials))
        if hoped <= max(least, noise) or new.budget.used >= 1:
            return False
    new.scores = scores
    return True
