"""One stage of the search: a size of rule, its start from a smaller one, and its ascent."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

import numpy as np

from ....discretize.arrays import Floats
from ....discretize.few_reds.rule import SCALE, LabelledRule
from .ascent import Ascent, Schedule
from .steps import CountedSteps, Steps, TimedSteps
from .tables import Memory

_FIRST_CUTOFF, _LAST_LABEL = 0.25, 0.7
"""A start from nothing takes the best so far from the first time on, and labels up to the second."""


@dataclass(frozen=True)
class Stage:
    """Attributes:
    labels: As in `LabelledRule`.
    stretches, split, parts: On an endless stream: the stretches between knots, and the steps of
        each in the search and in the rule.
    depth: The most greens in a listing, beyond the target.
    """

    labels: tuple[int, ...]
    stretches: int
    split: int
    parts: int
    depth: int
    schedule: Schedule

    def rule(
        self,
        n: int | None,
        reds: int,
        target: int,
        start: LabelledRule | None,
        check: Callable[[], None],
    ) -> tuple[LabelledRule, float]:
        """A rule for n elements, or for every length, and an estimate of its guarantee."""
        first = first_knot(reds, target)
        knots = np.round(first ** np.linspace(1, 0, self.stretches + 1), 4)
        steps: Steps = TimedSteps(reds, knots, self.split) if n is None else CountedSteps(reds, n)
        memory = Memory(self.labels[: reds + target], reds + target)
        stops, means = _from_nothing(steps.times, memory, first)
        if start is not None:
            _take_over(start, steps.times, memory, stops, means)
        ascent = Ascent(steps, target, memory, stops, means, target + self.depth)
        estimate = ascent.run(self.schedule, check)
        tables = (np.rint(SCALE * table).astype(np.int64) for table in (stops, means))
        clock = (tuple(knots.tolist()), self.parts) if n is None else ((), 1)
        return LabelledRule(reds, target, memory.labels, *tables, *clock), estimate


def first_knot(reds: int, target: int) -> float:
    """A little before the best rules begin to take anything."""
    return FIRST[0] or (0.25, 0.15, 0.12, 0.1)[reds]


FIRST = [0.0]


def _from_nothing(times: Floats, memory: Memory, first: float) -> tuple[Floats, Floats]:
    cutoffs = 1 - (1 - _FIRST_CUTOFF) / np.arange(1, memory.ranks + 1)
    stops = np.clip(3 * (times[:, None] - cutoffs), 0, 1)
    shares = np.clip(np.log(times / first) / np.log(_LAST_LABEL / first), 0, 1)
    tops = np.array(memory.labels, float) - 1
    return stops[:, :, None].repeat(memory.size, axis=2), shares[:, None] * tops


def _take_over(
    start: LabelledRule, times: Floats, memory: Memory, stops: Floats, means: Floats
) -> None:
    """Overwrite the tables with about what `start` does. It may have other rows and labels."""
    rows = len(start.stops)
    old_times = np.array(start.knots or np.arange(1, rows + 1) / rows)
    mixing = np.array([np.interp(times, old_times, unit) for unit in np.eye(rows)]).T / SCALE
    # A new label mixes the two old ones around it, and a newly remembered rank changes nothing.
    shares = np.ones((1, 1))
    for rank, (new, old) in enumerate(zip_longest(memory.labels, start.labels, fillvalue=1)):
        scaled = np.linspace(0, old - 1, new)[:, None]
        shares = np.kron(shares, np.maximum(1 - abs(scaled - np.arange(old)), 0))
        if min(new, old) > 1:
            means[:, rank] = mixing @ start.mean_labels[:, rank] * (new - 1) / (old - 1)
    stops[:] = np.tensordot(mixing, start.stops, axes=1) @ shares.T
