"""Partition matroids (§6.1), and any matroid (§6.2). Below, λ_i is (log n)^(1/i), rounded up."""

import math
from abc import abstractmethod
from bisect import bisect_left
from collections.abc import Hashable
from copy import copy
from dataclasses import dataclass, field
from random import Random

from ...game import (
    Algorithm,
    Arrival,
    Constraint,
    InputError,
    Instance,
    Matroid,
    PartitionMatroid,
    Rule,
)
from ..lottery import log2_up
from ..ordinal.elementary import CheckpointRun, PositionRun

JUMP_CHANCE = 0.01


def level_spreads(n: int) -> list[int]:
    """λ_i for the intervals i = 1..log log n."""
    log = max(1, log2_up(n))
    intervals = range(1, max(1, log2_up(log)) + 1)
    return [next(root for root in range(1, log + 1) if root**i >= log) for i in intervals]


@dataclass(slots=True)
class _Part:
    """A part of capacity 1, with the interval I_i and the factor that were drawn for it."""

    interval: int
    factor: float
    best: float = -math.inf
    done: bool = False


class _PartRun(Rule):
    """Splits a part of capacity r at random into r parts, and treats each on its own."""

    def __init__(self, n: int, matroid: PartitionMatroid, random: Random, printed: bool) -> None:
        self._matroid, self._random, self._printed = matroid, random, printed
        self._spreads = level_spreads(n)
        count = len(self._spreads)
        self._ends = [(count + i) / (2 * count) for i in range(count + 1)]
        self._parts: dict[tuple[Hashable, int], _Part] = {}
        self._first_best = -math.inf

    def wants(self, arrival: Arrival) -> bool:
        if arrival.time <= 0.5:
            self._first_best = max(self._first_best, arrival.value)
            return False
        capacity = self._matroid.capacity(arrival.label)
        if not capacity:
            return False
        key = arrival.label, self._random.randrange(capacity) if capacity > 1 else 0
        part = self._parts.get(key)
        if part is None:
            part = self._parts[key] = self._new_part(self._random.randrange(len(self._spreads)) + 1)
        if part.done:
            return False
        part.done = self._takes(part, bisect_left(self._ends, arrival.time), arrival.value)
        return part.done

    @abstractmethod
    def _new_part(self, interval: int) -> _Part: ...

    @abstractmethod
    def _takes(self, part: _Part, interval: int, value: float) -> bool: ...


class _LevelRun(_PartRun):
    """(ii): from I_i on, take what reaches a random one of 4 λ_i levels round v_{i−1}."""

    def _new_part(self, interval: int) -> _Part:
        spread = self._spreads[interval - 1]
        # For i = 1 the proof needs all of v_0/n² .. v_0 n², which 2^(2λ) gives and λ does not.
        top = spread if self._printed else 4.0**spread
        factor = top / 2.0 ** self._random.randint(1, 4 * spread)
        return _Part(interval, factor, self._first_best if interval == 1 else -math.inf)

    def _takes(self, part: _Part, interval: int, value: float) -> bool:
        if interval == part.interval - 1:
            part.best = max(part.best, value)
        return interval >= part.interval and value >= part.best * part.factor


class _JumpRun(_PartRun):
    """(iii): in I_i, sometimes take what is over 2^λ_i times the best of I_i so far."""

    def _new_part(self, interval: int) -> _Part:
        return _Part(interval, 2.0 ** self._spreads[interval - 1])

    def _takes(self, part: _Part, interval: int, value: float) -> bool:
        if interval != part.interval:
            return False
        jumps, part.best = value > part.best * part.factor, max(part.best, value)
        return jumps and self._random.random() < JUMP_CHANCE


@dataclass(frozen=True)
class PartitionMatroidSecretary(Algorithm):
    """Run one of three procedures: a random element, random levels, or jumps in value.

    The levels of I_i start at 2^(2 λ_i) v_{i−1}, or with `printed` at λ_i v_{i−1}.
    """

    name = "partition-matroid"

    matroid: PartitionMatroid = field(default_factory=PartitionMatroid)
    printed: bool = False

    def __post_init__(self) -> None:
        if not isinstance(self.matroid, PartitionMatroid):
            raise InputError(f"{self.name} needs a PartitionMatroid")

    @property
    def constraint(self) -> Constraint:
        return self.matroid

    def draw(self, n: int, random: Random) -> Rule:
        procedure = random.choice((None, _LevelRun, _JumpRun))
        if procedure is None:
            return PositionRun(random.randrange(n))
        return procedure(n, self.matroid, random, self.printed)


@dataclass(frozen=True)
class GeneralMatroidSecretary(Algorithm):
    """Guess a level of value, and be greedy above it. O(log n)-competitive.

    Half the time take a random element. Otherwise note the best value v of [0, 1/2], draw j
    from −m..m−1 with m = ⌈log(n r)⌉, and take all that reaches v 2^j and stays independent.
    """

    name = "general-matroid"

    matroid: Matroid

    def __post_init__(self) -> None:
        if not isinstance(self.matroid, Matroid):
            raise InputError(f"{self.name} needs a matroid; wrap an oracle in OracleMatroid")

    @property
    def constraint(self) -> Constraint:
        return self.matroid

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> Algorithm:
        twin = copy(self)  # A user's subclass may take other arguments.
        object.__setattr__(twin, "matroid", constraint)
        return twin

    def draw(self, n: int, random: Random) -> Rule:
        if random.random() < 0.5:
            return PositionRun(random.randrange(n))
        reach = max(1, log2_up(n * min(n, self.matroid.rank_bound(n))))
        return CheckpointRun(0, 0.5, closed=True, factor=2.0 ** random.randrange(-reach, reach))
