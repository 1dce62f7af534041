"""Better and better rules: each stage has more memory or finer times, and starts from the last."""

import time
from collections.abc import Callable, Iterator
from math import inf

import numpy as np

from ....discretize.few_reds.labels import SCALE
from ....discretize.few_reds.rule import LabelledRule
from .ascent import Ascent, Cooling
from .sizes import RuleSize, rule_sizes
from .start import first_tables
from .steps import CountedSteps, Steps, TimedSteps
from .tables import LabelMemory

# By the number of reds.
_FIRST_KNOT = 0.25, 0.15, 0.14, 0.12
"""A little before the best rules begin to take anything."""
_DEPTH = 0, 10, 5, 3
"""The most greens in a listing, beyond the target."""

_COLD, _WARM, _LAST_TEMPERATURE = 0.01, 0.004, 0.0007
_SEARCH_SHARE = 0.55
"""Of the time that is left. The rest is for the proof."""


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
