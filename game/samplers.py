"""Instances drawn from an adversary's strategy, with the values that its ranks stand for."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.random import Generator

from ..support.errors import InputError
from ..support.numerals import counted
from .constraints import Constraint
from .instance import Instance
from .steps import step_values

Reds = Sequence[tuple[float, int]]
"""The time and the overall rank of each red of one input, in order of arrival."""


class Sampler(ABC):
    """Instances of n elements from an adversary's strategy. `slots` is its grid, if it has one.

    The element of rank k has the value n + 1 − k. Where there are several picks, the values are
    instead the step of the input's level (`steps.py`).
    """

    n: int
    most_reds: int
    slots: int | None = None
    _picks: int = 1
    """The fewest picks that give all its levels a meaning."""
    _depth: int
    """The most that the number of reds and the level of an input add up to."""
    _step_target: int | None = None
    """The green at which the levels start, if the values are steps."""

    @abstractmethod
    def _input(self, random: Generator) -> tuple[Reds, int]:
        """The reds of one input, and its level."""

    def _reds(self, random: Generator) -> Reds:
        return self._input(random)[0]

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one input."""
        return self._instance(*self._input(random))

    def _aimed(self, target: int, picks: int) -> Self:
        """It with steps for values, against so many picks. InputError if a level has no meaning."""
        if picks < self._picks:
            raise InputError(
                f"this adversary has the levels of {self._picks:,} picks, so it cannot play "
                f"against {counted(picks, 'pick')}"
            )
        if self._depth + target - 1 > self.n:
            raise InputError(
                f"with target {target}, this adversary's reds leave too few greens for its levels"
            )
        aimed = copy(self)
        aimed._step_target = target
        return aimed

    def _instance(self, reds: Reds, level: int) -> Instance:
        red_ranks = np.array([rank for _, rank in reds], dtype=np.int64)
        ranks = np.concatenate([red_ranks, np.delete(np.arange(1, self.n + 1), red_ranks - 1)])
        times = np.full(self.n, np.nan)
        times[: len(reds)] = [time for time, _ in reds]
        if self._step_target is None:
            return Instance(self.n + 1 - ranks, times)
        least_big = ranks[len(reds) + level + self._step_target - 2]
        return Instance(step_values(ranks, least_big), times)


@dataclass(eq=False)
class RealTimeSampler(Sampler):
    """A sampler with no grid, from a function that draws the inputs."""

    _draw_input: Callable[[Generator], tuple[Reds, int]]
    n: int
    most_reds: int
    _depth: int
    _picks: int = 1
    _step_target: int | None = None

    def _input(self, random: Generator) -> tuple[Reds, int]:
        return self._draw_input(random)
