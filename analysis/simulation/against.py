"""A distribution of pure inputs as an adversary for the simulator."""

from bisect import bisect_right
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from ...discretize import Distribution, FiniteGame
from ...discretize.distribution import HasAdversary, as_distribution
from ...game import Constraint, InputError, Instance
from ...game.constraints import check_count
from .attacks import MOST_SIMULATED

_MOST_CACHED = 5_000_000


class Against:
    """A distribution, or a solution's adversary, on n elements and N slots.

    n and N are by default those that the distribution records, and N is otherwise n³. A red of
    slot s arrives at time s/N. The element of rank k has the value n + 1 − k and size 1.
    """

    def __init__(
        self,
        distribution: Distribution | HasAdversary,
        n: int | None = None,
        slots: int | None = None,
    ) -> None:
        distribution = as_distribution(distribution)
        n, slots = distribution.grid(n, slots)
        if n is None:
            raise InputError("this distribution does not record its n; give Against(it, n)")
        check_count(n, "n", most=MOST_SIMULATED)
        counts = {min(len(each.reds), n - 1) for each in distribution.inputs}
        game = FiniteGame(n, slots, reds=counts, target=1)
        distribution.check(game)
        self.distribution, self.n, self.slots = distribution, int(n), game.slots
        self._running = [float(total) for total in accumulate(distribution.weights)]
        self._made: dict[int, Instance] = {}

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one pure input, drawn by weight."""
        index = bisect_right(self._running, random.random())
        if index in self._made:
            return self._made[index]
        reds = self.distribution.inputs[index].reds
        red_ranks = np.array([red.rank for red in reds], dtype=np.int64)
        ranks = np.concatenate([red_ranks, np.delete(np.arange(1, self.n + 1), red_ranks - 1)])
        times = np.full(self.n, np.nan)
        times[: len(reds)] = [red.slot / self.slots for red in reds]
        instance = Instance(self.n + 1 - ranks, times)
        if self.n * len(self.distribution) <= _MOST_CACHED:
            self._made[index] = instance
        return instance
