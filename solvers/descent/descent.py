"""A first-order method for the whole game, with a step size for each history and each input.

The optimal adversary's weights span many orders of magnitude, and so do the stakes of histories.
Regret matching treats all inputs alike, and crawls. Here the two players move in turn, each on its
own scale, as in a preconditioned primal-dual method:

- each stop probability takes a projected step along its advantage, divided by the history's stake;
- each weight, plus a small shift that lets an unused input come back, is multiplied by
  exp(−η · win probability), and the algorithm then answers the extrapolated weights.

The product of the two step sizes is what stability limits. Nothing rests on the method's
convergence: its averages are only candidates, whose bounds are proved by best responses.
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import pairwise

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.payoff.payoff import Payoff
from ...support.compiled import CORES, run_together
from .compiled_payoff import CompiledPayoff
from .kernels import climb, descend

_SMALLEST_SHARE = 50_000
_STEP_PRODUCT = 3.8
"""Larger products converge faster, but from about 4 on some games circle instead."""
_FIRST_RATE, _RATE_GROWTH, _TOP_RATE = 10.0, 0.15, 50.0
"""η starts low, which lets the algorithm find its shape quickly, and grows with each round."""
_SHIFT = 0.1
_STAKE_MEMORY = 0.95
_AVERAGING_POWER = 3
_FIRST_REVIEW = 250


class Descent:
    """The iterates of both players, and their averages, which favour late rounds."""

    def __init__(
        self, payoff: Payoff, stops: Sequence[Floats], weights: Floats, gap: float
    ) -> None:
        """Start from a pair of strategies whose bounds are `gap` apart."""
        self.payoff, self.tree = payoff, payoff.tree
        self.threads = ThreadPoolExecutor(CORES)
        self.compiled = CompiledPayoff(payoff, self.threads)
        self.rounds = 0
        self.step_product, self.next_review, self.reviewed_gap = _STEP_PRODUCT, _FIRST_REVIEW, 2.0
        # From a cold start the gap falls about like 70/rounds², so a warm one is that far along.
        self.head_start = (70 / max(gap, 1e-6)) ** 0.5
        self.shift = _SHIFT / len(weights)
        self.stops = [np.array(table, float) for table in stops]
        self.weights = weights / weights.sum()
        self.forecast, self.average_weights = self.weights.copy(), self.weights.copy()
        self.stakes = [np.zeros(table.shape) for table in stops]
        self.average_plan = [np.zeros(table.shape) for table in stops]
        # These tables hold the gains on the way up the tree, and the plan on the way down.
        self.stopping = [np.zeros(table.shape) for table in stops]
        self.passing = [np.zeros((1, 1)), *(np.zeros(table.shape) for table in stops)]
        self.least_stakes = self._stakes_against(np.full(len(weights), self.shift))

    def _stakes_against(self, weights: Floats) -> list[Floats]:
        *gains, passing = self.payoff.gains(weights)
        stakes = []
        for level, stopping in zip(self.tree.levels[::-1], gains[::-1], strict=True):
            stakes.append(stopping + passing + 1e-100)
            passing = level.to_parents(np.maximum(stopping, passing))
        return stakes[::-1]

    def step(self) -> None:
        """One move of each player."""
        self.rounds += 1
        share = (_AVERAGING_POWER + 1) / (self.rounds + _AVERAGING_POWER)
        rate = min(_FIRST_RATE + _RATE_GROWTH * (self.rounds + self.head_start), _TOP_RATE)
        wins = self._move_algorithm(self.step_product / rate, share)
        self._move_adversary(wins, rate)
        self.average_weights += share * (self.weights - self.average_weights)

    def review(self, gap: float) -> None:
        """Shorten the steps if twice as many rounds have hardly narrowed the gap."""
        if self.rounds >= self.next_review:
            if gap > 0.85 * self.reviewed_gap:
                self.step_product = max(0.7 * self.step_product, 1.0)
            self.next_review, self.reviewed_gap = 2 * self.rounds, gap

    def _move_algorithm(self, step: float, share: float) -> Floats:
        """Answer the forecast, and return what the new plan wins on each input."""
        stopping, passing, stops = self.stopping, self.passing[1:], self.stops
        self.compiled.gains(self.forecast, [*stopping, passing[-1]])
        for k in reversed(range(len(stops))):
            tables = stopping[k], passing[k], self.least_stakes[k], self.stakes[k], stops[k]
            self._sweep(k, climb, tables, step, _STAKE_MEMORY)
        self.passing[0][:] = 1
        for k in range(len(stops)):
            self._sweep(
                k, descend, (stops[k], stopping[k], passing[k], self.average_plan[k]), share
            )
        return self.compiled.wins([*stopping, passing[-1]])

    def _sweep(self, depth: int, kernel: Callable[..., None], *arguments: object) -> None:
        """Run a kernel over the parents of one level, in shares with equally many children."""
        siblings, parents = self.tree.levels[depth].sibling_starts, self.passing[depth]
        shares = min(CORES, 1 + self.stops[depth].size // _SMALLEST_SHARE)
        cuts = np.searchsorted(siblings, np.arange(shares + 1) * siblings[-1] // shares).tolist()
        jobs = [
            partial(kernel, siblings[first : end + 1], parents[first:end], *arguments)
            for first, end in pairwise(cuts)
        ]
        run_together(self.threads, jobs)

    def _move_adversary(self, wins: Floats, rate: float) -> None:
        shift, old = self.shift, self.weights + self.shift
        moved = old * np.exp((wins.min() - wins) * (rate / self.payoff.denominator))
        # Find the scale at which the weights above the shift sum to 1; it only ever falls.
        used, count = moved, 0
        while len(used) != count:
            count = len(used)
            scale = (1 + shift * count) / used.sum()
            used = used[used * scale > shift]
        new = np.maximum(moved * scale, shift)
        self.weights = new - shift
        self.forecast = np.maximum(new * new / old - shift, 0)
        self.forecast /= self.forecast.sum()
