"""Better and better rules: each stage has more memory or finer times, and starts from the last.

Each stage costs about five times as much as the last. The sizes were chosen by measurement, for
target 2, and their tables are by the number of reds.
"""

import time
from collections.abc import Callable, Iterator
from itertools import zip_longest
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import SCALE, LabelledRule
from ...files.few_reds import MOST_COUNTED, MOST_ROWS
from .rule_ascent import Ascent, Cooling, Tied
from .rule_tables import CountedSteps, LabelMemory, Steps, TimedSteps

# By the number of reds.
_FIRST_KNOT = 0.25, 0.15, 0.14, 0.12
"""A little before the best rules begin to take anything."""
_DEPTH = 0, 10, 5, 3
"""The most greens in a listing, beyond the target."""

_COLD, _WARM, _LAST_TEMPERATURE = 0.01, 0.004, 0.0007
_SEARCH_SHARE = 0.55
"""Of the time that is left. The rest is for the proof."""

_FIRST_CUTOFF, _LAST_LABEL = 0.25, 0.7
"""The guess takes the best so far from the first of these times, and gives its last label from
the second."""


class RuleSize(NamedTuple):
    """As in `LabelledRule`, but `knots` is their number: 0 for a rule that counts."""

    labels: tuple[int, ...]
    rounds: int
    knots: int = 0
    parts: int = 1
    ticks: int = 0

    @property
    def states(self) -> int:
        return prod(self.labels) * (self.ticks + 1)


_TIMED = (
    [((), 300, 41, 1), ((), 600, 161, 2)],
    [
        ((), 200, 17, 12),
        ((4, 2), 400, 25, 12),
        ((6, 4), 600, 33, 18),
        ((8, 4), 1200, 41, 30),
        ((10, 6, 2), 1500, 49, 40),
    ],
    [((), 150, 13, 7), ((3, 2), 300, 21, 12), ((4, 3, 2), 400, 21, 14), ((5, 4, 3), 700, 23, 23)],
    [((), 120, 11, 7), ((2, 2), 200, 15, 9), ((3, 2, 2), 300, 17, 11), ((4, 3, 2), 500, 17, 18)],
)
"""Labels, rounds, knots and parts."""
_COUNTING: tuple[list[tuple[tuple[int, ...], int, int]], ...] = (
    [],
    [((), 200, 0), ((4, 2), 300, 4), ((4, 2), 400, 16), ((6, 4), 500, 24), ((8, 4, 2), 800, 36)],
    [((), 150, 0), ((3, 2), 300, 2), ((3, 2), 400, 10), ((4, 3, 2), 400, 12), ((5, 4, 3), 500, 14)],
    [((), 120, 0), ((2, 2), 200, 1), ((2, 2), 250, 4), ((3, 2, 2), 300, 6), ((4, 3, 2), 400, 7)],
)
"""Labels, rounds, and the ticks for n = 10."""
_LONGEST_COUNTED = 0, 300, 100, 60
"""A longer stream gets the rule for every length, as counting would cost more than it gains."""


def rule_sizes(n: float, reds: int, target: int) -> list[RuleSize]:
    ranks = reds + target
    if n > _LONGEST_COUNTED[reds]:
        return [RuleSize(labels[:ranks], *rest) for labels, *rest in _TIMED[reds]]
    return [
        RuleSize(labels[:ranks], rounds, ticks=_affordable_ticks(int(n), reds, ticks))
        for labels, rounds, ticks in _COUNTING[reds]
    ]


def _affordable_ticks(n: int, reds: int, at_ten: int) -> int:
    """The most that cost no more than those for n = 10 do, and that a file may have."""

    def cost(n: int, ticks: int) -> float:
        return float((ticks + 1) * (n + ticks) ** (1 if reds == 1 else 1.6))

    most = min(MOST_COUNTED[reds] - n, MOST_ROWS // n - 1)
    return sum(cost(n, ticks) <= cost(10, at_ten) for ticks in range(1, most + 1))


def improving_rules(
    n: float,
    reds: int,
    target: int,
    check: Callable[[], None],
    start: LabelledRule | None = None,
    deadline: float = inf,
) -> Iterator[LabelledRule]:
    """After `start`, only the stages that are at least as large follow."""
    rule, least = start, start.memories * (start.ticks + 1) if start else 0
    for size in rule_sizes(n, reds, target):
        if size.states >= least:
            seconds = _SEARCH_SHARE * max(deadline - time.monotonic(), 1e-3)
            rule = climb(size, n, reds, target, rule, check, seconds)
            yield rule


def climb(
    size: RuleSize,
    n: float,
    reds: int,
    target: int,
    start: LabelledRule | None,
    check: Callable[[], None],
    seconds: float = inf,
) -> LabelledRule:
    """A rule of this size. With knots it is for every length."""
    first, memory = _FIRST_KNOT[reds], LabelMemory(size.labels, reds + target)
    knots = np.round(first ** np.linspace(1, 0, size.knots), 4)
    steps: Steps = (
        TimedSteps(reds, knots, size.parts)
        if size.knots
        else CountedSteps(reds, int(n), size.ticks)
    )
    tables = first_tables(steps, memory, first, start)
    cooling = Cooling(size.rounds, _WARM if start else _COLD, _LAST_TEMPERATURE, seconds)
    ascent = Ascent(steps, target, memory, *tables, target + _DEPTH[reds])
    ascent.run(cooling, start is not None, check)
    stops, means = (np.rint(SCALE * table).astype(np.int64) for table in tables)
    clock = tuple(knots.tolist()), size.parts, size.ticks
    return LabelledRule(reds, target, size.labels, stops, means, *clock)


def climb_tied(frame: LabelledRule, tied: Tied, rounds: int, seconds: float) -> None:
    """Improve the tied chances in place, on the frame's clock and with its labels."""
    reds, target = frame.reds, frame.target
    steps: Steps = (
        TimedSteps(reds, np.array(frame.knots), frame.parts)
        if frame.n is None
        else CountedSteps(reds, frame.n, frame.ticks)
    )
    tables = (tied.shares @ tied.chances).reshape(frame.stops.shape), frame.mean_labels / SCALE
    memory = LabelMemory(frame.labels, reds + target)
    ascent = Ascent(steps, target, memory, *tables, target + _DEPTH[reds])
    ascent.run(Cooling(rounds, _COLD, _LAST_TEMPERATURE, seconds), False, lambda: None, tied)


def first_tables(
    steps: Steps, memory: LabelMemory, first_label: float, earlier: LabelledRule | None
) -> tuple[Floats, Floats]:
    """The first stops and mean labels: a guess, or what an earlier rule of any size does."""
    times = steps.times
    cutoffs = 1 - (1 - _FIRST_CUTOFF) / np.arange(1, memory.ranks + 1)
    stops = np.clip(3 * (times[:, None] - cutoffs), 0, 1)[:, :, None].repeat(memory.size, axis=2)
    shares = np.clip(np.log(times / first_label) / np.log(_LAST_LABEL / first_label), 0, 1)
    means = shares[:, None] * (np.array(memory.labels, float) - 1)
    if earlier is None:
        return stops, means
    mixing = _row_shares(steps, earlier) / SCALE
    # A newly remembered rank changes nothing.
    alike: Floats = np.ones((1, 1))
    for rank, (new, old) in enumerate(zip_longest(memory.labels, earlier.labels, fillvalue=1)):
        alike = np.asarray(np.kron(alike, _stretching(old, new)), float)
        if min(new, old) > 1:
            means[:, rank] = mixing @ earlier.mean_labels[:, rank] * (new - 1) / (old - 1)
    return np.tensordot(mixing, earlier.stops, axes=1) @ alike.T, means


def _row_shares(steps: Steps, earlier: LabelledRule) -> Floats:
    """Rows of the same arrival mix by their shares of the ticks, and all others by their times."""
    if earlier.n == steps.most_greens + steps.reds:
        by_ticks = _stretching(earlier.ticks + 1, steps.ticks + 1)
        return np.asarray(np.kron(np.eye(earlier.n), by_ticks), float)
    order = np.argsort(earlier.row_times)
    units = np.eye(len(order))[:, order]
    return np.array([np.interp(steps.times, earlier.row_times[order], unit) for unit in units]).T


def _stretching(old: int, new: int) -> Floats:
    """Each of `new` evenly spaced points, as a mixture of the two of `old` around it."""
    return np.maximum(1 - abs(np.linspace(0, old - 1, new)[:, None] - np.arange(old)), 0)
