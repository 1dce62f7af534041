"""What an algorithm may know before the first arrival: a matroid's rank, or the distribution."""

import math
from dataclasses import dataclass, replace
from random import Random

import numpy as np

from ...algorithms import (
    EstimatedN,
    GeneralMatroidSecretary,
    GuessedN,
    KnownDistribution,
    SampleThreshold,
)
from ...discretize import Distribution, PureInput
from ...discretize.grid import slot_of
from ...discretize.terms import Ties
from ...game import Algorithm, InputError, Instance, Matroid, Rule
from ...game.online import OrdinalAlgorithm
from .attacks import Attack
from .labels import default_groups, ground_set, with_rank
from .trials import Adversary


@dataclass(frozen=True)
class KnownInstance(OrdinalAlgorithm):
    """`known-distribution`, where the distribution is the one instance that it will meet."""

    name = KnownDistribution.name

    slots: int | None = None
    ties: Ties | None = None
    intervals: int | None = None

    def draw(self, n: int, random: Random) -> Rule:
        raise InputError(f"{self.name} needs --against DIST.json")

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


def known_instance_in(algorithm: Algorithm) -> KnownInstance | None:
    """The algorithm, or the one that it wraps, if that is a `KnownInstance`."""
    inner = getattr(algorithm, "inner", algorithm)
    return inner if isinstance(inner, KnownInstance) else None


def briefed(algorithm: Algorithm, adversary: Adversary) -> Algorithm:
    """The algorithm as it meets this adversary. A simulation knows the whole matroid in advance."""
    if isinstance(algorithm, GuessedN | EstimatedN):
        return replace(algorithm, inner=briefed(algorithm.inner, adversary))
    if isinstance(algorithm, KnownInstance) and isinstance(adversary, Instance):
        return algorithm.for_instance(adversary)
    if type(algorithm) not in (GeneralMatroidSecretary, SampleThreshold):
        return algorithm
    constraint, n = algorithm.constraint, adversary.n
    if isinstance(adversary, Attack):
        labels = ground_set(constraint, n, adversary.groups or default_groups(n))
    else:
        labels = adversary.labels if isinstance(adversary, Instance) else None
    matroid = with_rank(constraint, labels, n)
    if isinstance(algorithm, SampleThreshold):
        return replace(algorithm, within=matroid)
    return GeneralMatroidSecretary(matroid) if isinstance(matroid, Matroid) else algorithm
