"""The classical rule for many items: watch a sample, set one threshold, take what reaches it."""

import math
from collections.abc import Hashable
from copy import copy
from dataclasses import dataclass
from random import Random

from ...game import (
    Algorithm,
    Arrival,
    Constraint,
    InputError,
    Instance,
    Knapsack,
    Matroid,
    PartitionMatroid,
    Rule,
)


def density_that_fills(sample: list[tuple[float, float]], room: float) -> float:
    """How far down the (density, size) pairs must be taken to fill the room; −∞ if all fit."""
    for density, size in sorted(sample, reverse=True):
        room -= size
        if room <= 0:
            return density
    return -math.inf


class _SampleRun(Rule):
    def __init__(self, room: float, sample: float | None, by_size: bool) -> None:
        self._end = min(1 / math.e, max(room, 1) ** (-1 / 3)) if sample is None else sample
        self._sample_room = room * self._end / (1 - self._end)
        self._by_size = by_size
        self._sample: list[tuple[float, float]] = []
        self._threshold: float | None = None

    def wants(self, arrival: Arrival) -> bool:
        size = arrival.size if self._by_size else 1.0
        if not size:  # It costs nothing, and says nothing about the threshold.
            return arrival.value > 0
        density = arrival.value / size
        if arrival.time < self._end:
            self._sample.append((density, size))
            return False
        if self._threshold is None:
            self._threshold = density_that_fills(self._sample, self._sample_room)
        return density >= self._threshold


class _EachPartRun(Rule):
    def __init__(self, matroid: PartitionMatroid, sample: float | None) -> None:
        self._matroid, self._sample = matroid, sample
        self._rules: dict[Hashable, _SampleRun] = {}

    def wants(self, arrival: Arrival) -> bool:
        part = arrival.label
        if part not in self._rules:
            self._rules[part] = _SampleRun(self._matroid.capacity(part), self._sample, False)
        return self._rules[part].wants(arrival)


@dataclass(frozen=True)
class SampleThreshold(Algorithm):
    """Pass the times [0, sample), and take what is dense enough to fill the room in the rest.

    The room K is a knapsack's capacity or a matroid's rank; each part of a partition matroid has
    a rule of its own. `sample` is by default min(1/e, K^(−1/3)). A few dense reds in it poison
    the threshold.
    """

    name = "sample-threshold"

    within: Constraint
    sample: float | None = None

    def __post_init__(self) -> None:
        if not isinstance(self.within, Knapsack | Matroid):
            raise InputError(f"{self.name} needs a knapsack or a matroid")
        if self.sample is not None and not 0 < self.sample < 1:
            raise InputError(f"the sample must end at a time in (0, 1), not {self.sample}")

    @property
    def constraint(self) -> Constraint:
        return self.within

    @property
    def needs_n(self) -> bool:
        """Only where n has to stand in for an unknown rank."""
        within = self.within
        if not isinstance(within, Matroid) or isinstance(within, PartitionMatroid):
            return False
        return within.rank_bound(1) != within.rank_bound(2)

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> Algorithm:
        twin = copy(self)  # A user's subclass may take other arguments.
        object.__setattr__(twin, "within", constraint)
        return twin

    def draw(self, n: int, random: Random) -> Rule:
        within = self.within
        if isinstance(within, PartitionMatroid):
            return _EachPartRun(within, self.sample)
        if isinstance(within, Knapsack):
            return _SampleRun(within.capacity, self.sample, by_size=True)
        room = within.rank_bound(n) if isinstance(within, Matroid) else n
        return _SampleRun(room, self.sample, by_size=False)
