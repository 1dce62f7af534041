"""Numbered trials, which can be run in any order and are alike for every instance.

Trial k fixes the algorithm's coins and the time of the best green, the second best, and so on. So
two instances that differ a little have the same outcome in most trials.

Making n arrivals takes longer than most rules take to see them. So the best few greens are put
into a *background* of the other elements. If one item is selected and no big green lies in the
background, the trials share a few backgrounds. Each trial's law stays as it is, but they are no
longer independent, so no reported figure comes from here.
"""

from bisect import bisect_left
from collections.abc import Iterable
from itertools import count
from random import Random
from time import monotonic

import numpy as np

from ...game import Arrival, Instance
from ...game.constraints import new_arrival
from ...game.instance import Floats, Indices
from ...game.matroids import SINGLE_ITEM
from ...support.collector import collector_paused
from ..simulation.trials import Experiment, draw_order, total, values_taken

_BEST, _ALL_UP_TO = 6, 30
"""Six greens are put in for each trial, or all if there are at most 30."""
_MOST_KEPT = 100_000
"""A larger background would take too much memory."""
_Background = tuple[list[Arrival], list[float]]


class Replay:
    """The experiment on one instance, whose `goal` is the least big value, or else V*.

    With ties it plays the finite game, and draws each trial whole.
    """

    def __init__(
        self, experiment: Experiment, instance: Instance, goal: float, cap: float = 1.0
    ) -> None:
        self._experiment, self.instance, self._goal, self._cap = experiment, instance, goal, cap
        self._constraint = experiment.algorithm.constraint
        greens = instance.greens[np.argsort(-instance.values[instance.greens], kind="stable")]
        few = _BEST if len(greens) > _ALL_UP_TO else _ALL_UP_TO
        self._best, self._lesser = greens[:few], greens[few:]
        at_start = instance.arrivals(self._best, np.zeros(len(self._best)))
        self._fields = [each[1:] for each in at_start]
        self._shared = self._backgrounds()
        self._kept: dict[int, _Background] = {}
        self._coins = Random(0)

    def _backgrounds(self) -> int | None:
        """How many the trials share, or None if each has its own."""
        if self.instance.n > _MOST_KEPT:
            return None
        if not len(self._lesser):
            return 1
        if self._constraint != SINGLE_ITEM or self.instance.values[self._lesser[0]] >= self._goal:
            return None
        # The more greens a background has, the less one differs from another.
        return min(64, max(2, 4_000_000 // len(self._lesser) ** 2))

    def scores(self, seed: int, numbers: Iterable[int]) -> Floats:
        """For each of these trials 0 or 1, or the value won over V*, up to the cap."""
        scores = []
        for number in numbers:
            stream = self._stream(seed, number)
            wants = self._experiment.algorithm.draw(self.instance.n, self._coins).wants
            taken = values_taken(filter(wants, stream), self._constraint)
            if self._experiment.by_wins:
                scores.append(float(bool(taken) and taken[0] >= self._goal))
            else:
                scores.append(min(self._cap, total(taken) / self._goal))
        return np.array(scores)

    def best_times(self, seed: int, number: int) -> list[float]:
        """When the best few greens arrive in a trial. It also sets the coins for that trial."""
        self._coins.seed(seed + number)
        # Always as many, so that the coins that follow do not depend on the instance.
        return [self._coins.random() for _ in range(min(self.instance.n, _ALL_UP_TO))]

    def seconds_a_trial(self) -> float:
        """What a trial takes in `simulate`. Some end at the first arrival, and others never."""
        started, trials = monotonic(), 0
        while not trials or monotonic() - started < 0.05:
            trials += len(self._experiment.run((trials, 1 + trials // 2)).most)
        return (monotonic() - started) / trials

    def forget(self) -> None:
        """Free the backgrounds' memory."""
        self._kept.clear()

    def _stream(self, seed: int, number: int) -> Iterable[Arrival]:
        best = self.best_times(seed, number)[: len(self._best)]
        if (ties := self._experiment.ties) is not None:
            nature = np.random.default_rng(seed + number)
            drawn = draw_order(self.instance, ties, self._experiment.slots, nature)
            return () if drawn is None else self.instance.arrivals(*drawn)
        if self._shared is None:
            return self.instance.arrivals(*self._order(seed + number, best))
        if (key := seed + number % self._shared) not in self._kept:
            order, times = self._order(key, [])
            with collector_paused():
                self._kept[key] = list(self.instance.arrivals(order, times)), times.tolist()
        background, sorted_times = self._kept[key]
        stream = background.copy()
        # From the last to the first, so that the places in the background stay true.
        for time, rank in sorted(zip(best, count()), reverse=True):
            stream.insert(bisect_left(sorted_times, time), new_arrival((time, *self._fields[rank])))
        return stream

    def _order(self, key: int, best: list[float]) -> tuple[Indices, Floats]:
        """The order of arrival and the times, without the best greens if they are given none."""
        times = self.instance.times.copy()
        times[self._best[: len(best)]] = best
        if len(self._lesser):
            times[self._lesser] = np.random.default_rng(key).random(len(self._lesser))
        # NaN sorts last.
        order = np.argsort(times, kind="stable")[: len(times) - len(self._best) + len(best)]
        return order, times[order]
