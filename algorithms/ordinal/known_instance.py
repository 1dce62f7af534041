"""The algorithm of §4.1, told the one instance that it will meet."""

import math
from dataclasses import dataclass
from random import Random

import numpy as np

from ...discretize import Distribution, PureInput
from ...discretize.grid import slot_of
from ...discretize.terms import Ties
from ...game import Algorithm, Constraint, InputError, Instance, Rule
from ...game.online import OrdinalAlgorithm
from .known_distribution import KnownDistribution


@dataclass(frozen=True)
class KnownInstance(OrdinalAlgorithm):
    """`known-distribution`, where the distribution is the one instance that it will meet."""

    name = KnownDistribution.name

    slots: int | None = None
    ties: Ties | None = None
    intervals: int | None = None

    def draw(self, n: int, random: Random) -> Rule:
        raise InputError(f"{self.name} needs --against DIST.json")

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> Algorithm:
        return self if instance is None else self.for_instance(instance)

    def for_instance(self, instance: Instance) -> KnownDistribution:
        """The algorithm whose distribution is this instance alone."""
        grid = self.slots or instance.n**3
        ranks = np.argsort(np.argsort(-instance._compared, kind="stable")) + 1
        reds = np.argsort(instance.times, kind="stable")[: instance.n - len(instance.greens)]
        times = instance.times[reds].tolist()
        slots = [slot_of(time, grid) for time in times]
        if len(np.unique(instance._compared)) < instance.n or (
            self.ties is None and [slot / grid for slot in slots] != times
        ):
            raise InputError(
                f"{self.name} needs --against DIST.json: it can be told an instance only if the "
                f"values all differ and each red's time is a multiple of 1/{grid}"
            )
        pure_input = PureInput(zip(slots, ranks[reds].tolist(), strict=True))
        return KnownDistribution(Distribution({pure_input: 1}), grid, self.ties, self.intervals)

    def discretized(self, instance: Instance) -> Instance:
        """The instance with its reds moved up to the grid, and its equal values drawn apart."""
        grid = self.slots or instance.n**3
        times = [_up_to_grid(time, grid) for time in instance.times.tolist()]
        values = instance._compared.copy()
        if len(np.unique(values)) < instance.n:
            order = np.argsort(values, kind="stable")
            values[order] = (values[order] + 1e-300) * (1 + 1e-12 * np.arange(instance.n))
        return Instance(values, times)


def _up_to_grid(time: float, grid: int) -> float:
    if math.isnan(time):
        return time
    slot = slot_of(time, grid)
    return (slot + (slot / grid < time)) / grid
