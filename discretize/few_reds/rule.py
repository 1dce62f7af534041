"""A rule that remembers a label for each of the best few so far (docs/mathematics/few-reds.md)."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from math import exp, inf, prod
from random import Random
from typing import Any

import numpy as np

from ...game import Algorithm, Arrival, Rule
from ...game.interfaces import AlgorithmStrategy
from ...game.online import BestSoFar, MadeFor, OrdinalAlgorithm
from ..arrays import Floats, Ints
from ..continuous.game import ContinuousGame

SCALE = 1000
"""Chances and mean labels are whole numbers of thousandths."""


@dataclass(frozen=True, eq=False, repr=False)
class LabelTables:
    """The numbers of a `LabelledRule`, which says what each means."""

    reds: int
    target: int
    labels: tuple[int, ...]
    stops: Ints
    mean_labels: Ints
    knots: tuple[float, ...] = ()
    parts: int = 1
    ticks: int = 0

    @property
    def n(self) -> int | None:
        """The length of the stream that it counts through, or None if it suits every length."""
        return None if self.knots else len(self.stops) // (self.ticks + 1)

    @property
    def memories(self) -> int:
        """The number of different states of its memory."""
        return prod(self.labels)

    @property
    def row_times(self) -> Floats:
        """About when each row is used."""
        return np.array(self.knots) if self.n is None else counted_times(self.n, self.ticks)


def counted_times(n: int, ticks: int) -> Floats:
    """For each arrival and each number of ticks before it, its mean time in a stream of greens."""
    return np.add.outer(np.arange(1, n + 1), np.arange(ticks + 1)).ravel() / (n + ticks + 1)


def remembering(labels: Sequence[int], memory: Sequence[int], rank: int, label: int) -> list[int]:
    """The memory once an arrival of this rank so far, from 0, has been passed with this label.

    Those below it move down a rank, where their labels are scaled to fit:

    >>> remembering([6, 3, 2], [5, 1, 0], rank=0, label=4)
    [4, 2, 0]
    """
    lower = range(rank + 1, len(labels))
    return [*memory[:rank], label, *(memory[j - 1] * labels[j] // labels[j - 1] for j in lower)]


def memories_after(labels: Sequence[int]) -> list[list[Ints]]:
    """`remembering` for all memories, in lexicographic order, by the rank and the label."""
    memories = list(product(*map(range, labels)))

    def numbers(rank: int, label: int) -> Ints:
        new = np.array([remembering(labels, memory, rank, label) for memory in memories])
        return np.asarray(np.ravel_multi_index(tuple(new.T), labels))

    return [[numbers(rank, label) for label in range(count)] for rank, count in enumerate(labels)]


@dataclass(frozen=True, eq=False, repr=False)
class LabelledRule(LabelTables, AlgorithmStrategy):
    """The algorithm of the method few-reds. `byzsec.algorithms.as_algorithm` plays it.

    A rule that counts has a row in its tables for each arrival and, within that, for each number of
    its ticks so far. Any other has a row for each of its `knots`. It needs no n, and passes all
    that comes before the first knot.

    Attributes:
        reds, target: It is made for at most this many reds, and this target.
        labels: For each rank so far that it remembers, the number of different labels.
        stops: The chance of taking an arrival, by row, rank so far and memory, in thousandths.
        mean_labels: The mean label of a passed arrival, by row and rank so far, in thousandths.
        knots: Rising times that end with 1. Empty if the rule counts the arrivals.
        parts: The time between two knots is cut into this many equal parts. In each, the rule mixes
            the two knots' rows as a straight line would at the part's middle.
        ticks: A rule that counts tells the time by this many secret, uniformly random times.
    """

    def to_json(self) -> dict[str, Any]:
        """The rule as a solution file has it."""
        clock = {"knots": list(self.knots), "parts": self.parts}
        clock = clock if self.knots else {"ticks": self.ticks}
        tables = {"mean_labels": self.mean_labels.tolist(), "stops": self.stops.tolist()}
        return {"labels": list(self.labels), **clock, **tables}

    def __repr__(self) -> str:
        length = "any n" if self.n is None else f"n = {self.n}"
        return f"<LabelledRule for {length}, reds={self.reds}, labels={self.labels}>"

    @cached_property
    def game(self) -> ContinuousGame:  # type: ignore[override]
        return ContinuousGame(self.n or inf, self.reds, self.target)

    def _online(self) -> Algorithm:
        return OnlineLabelledRule(self)


@dataclass(frozen=True)
class OnlineLabelledRule(OrdinalAlgorithm):
    name = "the few-reds rule"

    rule: LabelledRule

    @property
    def needs_n(self) -> bool:
        return self.rule.n is not None

    @property
    def reads_clock(self) -> bool:
        return bool(self.rule.knots or self.rule.ticks)

    def _made_for(self) -> MadeFor:
        return MadeFor(self.rule.n, self.rule.reds, self.rule.target)

    def draw(self, n: int, random: Random) -> Rule:
        return (_TimedRun if self.rule.knots else _CountingRun)(self.rule, random)


class _LabelledRun(Rule):
    """It keeps one value for each rank that it may take, and its labels."""

    def __init__(self, rule: LabelledRule, random: Random) -> None:
        self._rule, self._random = rule, random
        self._best = BestSoFar(rule.reds + rule.target, random)
        self._memory = [0] * len(rule.labels)

    def _takes(self, rank: int, row: int) -> bool:
        memory = 0
        for count, label in zip(self._rule.labels, self._memory, strict=True):
            memory = memory * count + label
        return bool(self._random.randrange(SCALE) < self._rule.stops[row, rank, memory])

    def _remember(self, rank: int, row: int) -> None:
        if rank < len(self._memory):
            mean = int(self._rule.mean_labels[row, rank])
            label = (mean + self._random.randrange(SCALE)) // SCALE
            self._memory = remembering(self._rule.labels, self._memory, rank, label)


class _CountingRun(_LabelledRun):
    def __init__(self, rule: LabelledRule, random: Random) -> None:
        super().__init__(rule, random)
        self._count, self._ticks = 0, sorted(random.random() for _ in range(rule.ticks))

    def wants(self, arrival: Arrival) -> bool:
        row = self._count * (len(self._ticks) + 1) + bisect_right(self._ticks, arrival.time)
        self._count += 1
        if (rank := self._best.add(arrival.value)) is None or row >= len(self._rule.stops):
            return False
        takes = self._takes(rank, row)
        self._remember(rank, row)
        return takes


class _TimedRun(_LabelledRun):
    _seen, _time = 0, 0.0

    def wants(self, arrival: Arrival) -> bool:
        if self._seen < len(self._memory):
            self._imagine_greens_until(arrival.time)
        self._seen += 1
        if (rank := self._best.add(arrival.value)) is None or arrival.time < self._rule.knots[0]:
            return False
        takes = self._takes(rank, self._row(arrival.time))
        self._remember(rank, self._row(arrival.time))
        return takes

    def _imagine_greens_until(self, time: float) -> None:
        """The proof is for an endless stream, so worse greens fill the ranks that are still free.

        Each such rank gets a new element at the rate 1/t.
        """
        free = range(self._seen, len(self._memory))
        now = max(self._time, self._rule.knots[0])
        while (now := now * exp(self._random.expovariate(len(free)))) < time:
            self._remember(self._random.choice(free), self._row(now))
        self._time = time

    def _row(self, time: float) -> int:
        """One of the two knots around this time, by lot."""
        knots, parts = self._rule.knots, self._rule.parts
        later = min(bisect_right(knots, time), len(knots) - 1)
        share = (time - knots[later - 1]) / (knots[later] - knots[later - 1])
        part = min(int(share * parts), parts - 1)
        return later if self._random.randrange(2 * parts) <= 2 * part else later - 1
