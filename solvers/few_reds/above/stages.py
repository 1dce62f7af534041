"""How fine each stage of the search is.

Each stage may cost twice as much as the last. Costs are counted, in about a second of one core, and
never timed. Four things keep a bound above the value: the labels blur the reds' times, the
algorithm sees a whole step, the proof may be for a shorter stream, and the search may be for the
endless one. A stage is the choice within its budget that makes their sum least, by rules of thumb.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ....discretize.arrays import Floats, Ints
from ....discretize.few_reds.adversary import MOST_PROVED_N

_BUDGETS = [2**stage / 8 for stage in range(11)]
_CELLS = (*range(3, 24), *range(24, 60, 2), *range(60, 121, 10))
_FEWEST_STEPS, _MOST_STEPS = 40, 40_000
_SHORT, _LONGEST_SEARCH = 15, 300
"""A short stream needs an adversary of its own, and a long one does well with the endless one's."""
_LEAST_PROGRESS = 0.9
"""A stage is left out unless it should leave at most this share of the last one's excess."""

# For each number of reds. Reds that come close together need more steps to tell them apart.
_BLUR = (0, 0.35, 0.7, 0.9)
_SEARCH_STEPS_PER_CELL = (0, 3, 5, 9)


@dataclass(frozen=True)
class SearchStage:
    """The cells, the search's calls of the estimate and its length, and the proof's sizes."""

    reds: int
    best: int
    cells: int
    calls: int
    search_n: float
    proved_n: float
    proof_steps: int

    @property
    def knots(self) -> tuple[int, ...]:
        """Little changes near either end of time, and most in its first third."""
        if self.cells == 1:
            return 0, 1
        first, last = 1.1 / self.cells, 1 - 1.35 / self.cells
        inner = first + (last - first) * np.linspace(0, 1, self.cells - 1) ** 1.2
        return 0, *(round(10_000 * time) for time in inner.tolist()), 10_000

    @property
    def times(self) -> Floats:
        return np.asarray(np.array(self.knots) / self.knots[-1])

    @property
    def steps(self) -> tuple[int, ...]:
        """For the proof, all of about one length."""
        return tuple(np.ceil(np.diff(self.times) * self.proof_steps).astype(int).tolist())

    @property
    def search_steps(self) -> Ints:
        per_cell = _SEARCH_STEPS_PER_CELL[self.reds]
        in_all = 80 if _SHORT < self.search_n < math.inf else min(80, 10 * self.cells)
        by_time = np.ceil(np.diff(self.times**0.5) * in_all)
        return np.maximum(per_cell, by_time).astype(np.int64)

    @property
    def softness(self) -> float:
        """The last rounding of the maximum, which should cost less than the labels do."""
        return min(0.03, max(5e-4, 2 * self._blur))

    @property
    def excess(self) -> float:
        """Over the endless value, roughly."""
        n = self.proved_n
        by_length = (0.08 + 0.06 * self.reds) / math.sqrt(n) + 0.8 / n
        misfit = 0 if self.search_n == n else 0.25 * self.reds / n
        return self._blur + 0.7 / self.proof_steps + by_length + misfit

    @property
    def search_cost(self) -> float:
        counts, steps = self._counts(self.search_n, 2.9), self.search_steps
        per_step = 8e-5 + counts * self._states * (12e-9 * self.best + 2e-10 * counts)
        return float(self.calls * steps @ per_step) if self.reds else 0

    @property
    def proof_step_cost(self) -> float:
        counts = self._counts(self.proved_n, 4.8)
        states = float(np.diff(self.times) @ self._states) if self.reds else 1
        fixed = 7e-6 * 2**self.best * (2 + 1.5 * self.reds) + 3e-4 * (counts > 1)
        return float(fixed + 4e-8 * counts**2 + 1e-8 * self.best * counts * states)

    @property
    def _blur(self) -> float:
        return _BLUR[self.reds] / (self.cells**2 + 10)

    @property
    def _states(self) -> Floats:
        return np.arange(2.0, self.cells + 2) ** (self.best - 1)

    def _counts(self, n: float, deviations: float) -> float:
        return 1 if n == math.inf else min(n + 1, deviations * math.sqrt(n) + self.best)


def search_stages(n: float, reds: int, target: int) -> list[SearchStage]:
    """From the coarsest to the finest."""
    stages: list[SearchStage] = []
    longest = n if n == math.inf else min(n, MOST_PROVED_N)
    least = SearchStage(reds, reds + target, 10**9, 0, longest, longest, 10**9).excess
    for number, budget in enumerate(_BUDGETS):
        fitting = _fitting(n, reds, reds + target, 40 + 30 * number, budget)
        stage = min(fitting, key=lambda each: each.excess, default=None)
        if stage and (
            not stages or stage.excess - least < _LEAST_PROGRESS * (stages[-1].excess - least)
        ):
            stages.append(stage)
    return stages


def _fitting(n: float, reds: int, best: int, calls: int, budget: float) -> Iterator[SearchStage]:
    """For each number of cells and each length, the stage whose proof uses up the budget."""
    shorter = [round(50 * 1.5**power) for power in range(15)] if n < math.inf else []
    lengths = [n] * (n <= MOST_PROVED_N or n == math.inf) + [each for each in shorter if each < n]
    pairs = [(math.inf, length) for length in lengths if length > _SHORT or not reds]
    pairs += [(length, length) for length in lengths if reds and length <= _LONGEST_SEARCH]
    for search_n, proved_n in pairs:
        for cells in _CELLS if reds else [1]:
            stage = SearchStage(reds, best, cells, calls, search_n, proved_n, 1)
            steps = int((budget - stage.search_cost) / stage.proof_step_cost)
            if steps < _FEWEST_STEPS:
                break
            yield replace(stage, proof_steps=min(steps, _MOST_STEPS))
