"""The sizes of the adversaries that the search goes through.

Each stage may cost twice as much as the last. Costs are counted, in about a second of one core, and
never timed. Four things keep a bound above the value: the labels blur the reds' times, the
algorithm sees a whole step, the proof may be for a shorter stream, and the search may be for the
endless one. A stage is the choice within its budget that makes their sum least, by rules of thumb.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.adversary import MOST_PROVED_N, RedRanks, table_rows
from ...proof.few_reds import upper_size
from .adversary_estimate import clock

_BUDGETS = [2**stage / 8 for stage in range(12)]
_CELLS = (*range(2, 24), *range(24, 60, 2), *range(60, 121, 10))
_FEWEST_STEPS, _MOST_STEPS = 40, 40_000
_SHORT, _LONGEST_SEARCH = 15, 300
"""A short stream needs an adversary of its own, and a long one does well with the endless one's."""
_LEAST_PROGRESS = 0.9
"""A stage is left out unless it should leave at most this share of the last one's excess."""

# For each number of reds. More of them can come close together, and need more steps to tell apart.
_BLUR = (0, 0.35, 0.5, 0.55, 0.7)
_SEARCH_STEPS_PER_CELL = (0, 3, 4, 7, 9)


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
        cells, reds = self.cells, self.reds
        first, last, power = 1.1 / cells, 1 - 1.35 / cells, 1.2
        if reds > 1:  # On a long stream, the best reds come at an even rate until about then.
            first = 0.13 - 0.015 * reds + (0.3 * reds / cells + 3 / self.search_n) / cells
            first, power = min(first, 0.75 * last), 1.3
        inner = first + (last - first) * np.linspace(0, 1, cells - 1) ** power
        end = 10_000 if self.reds < 3 else 1000  # A floor needs weights up to about end^reds.
        return 0, *(round(end * time) for time in inner.tolist()), end

    @property
    def times(self) -> Floats:
        return np.asarray(np.array(self.knots) / self.knots[-1])

    @property
    def rows(self) -> list[RedRanks]:
        """Those that are searched. Past two reds, only the few that get nearly all the weight.

        In them the big reds are the best elements of all, and the small ones rise. The row of no
        reds is there too.
        """
        rows = table_rows(self.reds, self.best - self.reds)
        if self.reds < 3:
            return rows
        last = {row.ranks: row for row in rows}
        best = tuple(range(1, self.best + 1))
        kept = [best[:big] + best[self.best - self.reds + big :] for big in range(self.reds + 1)]
        return [*(last[ranks] for ranks in kept), RedRanks(kept[0])]

    @property
    def steps(self) -> tuple[int, ...]:
        """For the proof, which should lose about 1/`proof_steps` by them."""
        return tuple(np.ceil(self._step_shares * self.proof_steps).astype(int).tolist())

    @property
    def search_steps(self) -> Ints:
        """With one red the first cells of a fine grid are narrow, and need more."""
        rate = (self.reds + 1) * min(8, 1.5 * self.cells)
        if self.reds == 1:
            rate += 2 * max(0, self.cells - 24)
        by_time = np.ceil(np.diff(clock(self.times)) * rate)
        return np.maximum(_SEARCH_STEPS_PER_CELL[self.reds], by_time).astype(np.int64)

    @property
    def softness(self) -> float:
        """The last rounding of the maximum, which should cost less than the labels do."""
        return min(0.015, max(5e-4, 2 * self._blur))

    @property
    def excess(self) -> float:
        """Over the endless value, roughly."""
        n = self.proved_n
        by_length = (0.08 + 0.06 * self.reds) / math.sqrt(n) + 0.8 / n
        misfit = 0 if self.search_n == n else 0.25 * self.reds / n
        return self._blur + 1 / self.proof_steps + by_length + misfit

    @property
    def search_cost(self) -> float:
        counts, steps = self._counts(self.search_n, 2.4), self.search_steps
        states = self._states(1 + 2.7 / np.arange(2.0, self.cells + 2))
        per_count = 2e-9 * counts + 5e-11 * counts**2
        per_step = 4e-5 * self.best + states * (2e-10 * self.best**4 + self.best * per_count)
        return float(self.calls * steps @ per_step) if self.reds else 0

    @property
    def proof_step_cost(self) -> float:
        return float(self._step_shares @ self._step_costs)

    @property
    def is_provable(self) -> bool:
        states, work = upper_size.sizes(self.proved_n, self.best, self.rows, self.steps)
        return states <= upper_size.MOST_STATES and work <= upper_size.MOST_WORK

    @property
    def _step_shares(self) -> Floats:
        """A step loses about the square of its length, times a rate which is small early on.

        These shares of the steps lose least for their cost.
        """
        widths = np.diff(self.times)
        rates = np.minimum(1.3, 6 * (self.times[1:] - widths / 2 + 5 / self.proved_n + 0.02) ** 2)
        per_time = np.sqrt(rates / self._step_costs)
        return np.asarray(widths * per_time * (widths @ (rates / per_time)))

    @property
    def _step_costs(self) -> Floats:
        counts = self._counts(self.proved_n, 4.8)
        fixed = 1.2e-5 * 2**self.best * (2 + 1.5 * self.reds) + 3e-4 * (counts > 1)
        return np.asarray(fixed + 4e-8 * counts**2 + 6e-9 * self.best * counts * self._states(2.0))

    @property
    def _blur(self) -> float:
        return _BLUR[self.reds] / (self.cells**2 + 10)

    def _states(self, orders: Floats | float) -> Floats:
        """In each cell, if two neighbours can have come in so many orders on average."""
        labels = np.arange(2.0, self.cells + 2) ** ((self.best - 1) * (self.reds > 0))
        return np.asarray(labels * orders ** ((self.best - 2) * (self.reds > 1)))

    def _counts(self, n: float, deviations: float) -> float:
        return 1 if n == math.inf else min(n + 1, deviations * math.sqrt(n) + self.best)


def search_stages(n: float, reds: int, target: int) -> list[SearchStage]:
    """From the coarsest to the finest."""
    stages: list[SearchStage] = []
    longest = n if n == math.inf else min(n, MOST_PROVED_N)
    least = SearchStage(reds, reds + target, 10**9, 0, longest, longest, 10**9).excess
    for number, budget in enumerate(_BUDGETS):
        calls = 40 + 30 * number if reds < 2 else 20 + 6 * number  # One red has far finer grids.
        fitting = _fitting(n, reds, reds + target, calls, budget)
        ranked = sorted(fitting, key=lambda each: each.excess)
        stage = next((each for each in ranked if each.is_provable), None)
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
