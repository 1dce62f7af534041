"""A distribution of pure inputs, on a grid or in continuous time, as an adversary."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from ...discretize import Distribution, FiniteGame, ShiftedAdversary
from ...discretize.finite.distribution import HasAdversary, as_distribution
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
        self.most_reds = max(len(each.reds) for each in distribution.inputs)
        self._running = [float(total) for total in accumulate(distribution.weights)]
        self._made: dict[int, Instance] = {}

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one pure input, drawn by weight."""
        index = bisect_right(self._running, random.random())
        if index in self._made:
            return self._made[index]
        reds = self.distribution.inputs[index].reds
        instance = _ranked(self.n, [(red.slot / self.slots, red.rank) for red in reds])
        if self.n * len(self.distribution) <= _MOST_CACHED:
            self._made[index] = instance
        return instance


class AgainstContinuous:
    """The adversary of a continuous-time solution, with the values of `Against`."""

    def __init__(self, adversary: ShiftedAdversary) -> None:
        self._adversary = adversary
        self.n, self.most_reds = adversary.game.n, adversary.game.reds[-1]

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one input."""
        return _ranked(self.n, self._adversary.draw(random))


def _ranked(n: int, reds: Sequence[tuple[float, int]]) -> Instance:
    """The reds, given as (time, rank) in order of arrival, and then the greens."""
    red_ranks = np.array([rank for _, rank in reds], dtype=np.int64)
    ranks = np.concatenate([red_ranks, np.delete(np.arange(1, n + 1), red_ranks - 1)])
    times = np.full(n, np.nan)
    times[: len(reds)] = [time for time, _ in reds]
    return Instance(n + 1 - ranks, times)
