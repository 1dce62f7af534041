"""Better and better rules: each stage has more memory and finer times, and starts from the last."""

import time
from collections.abc import Callable, Iterator
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ....discretize.few_reds.rule import SCALE, LabelledRule
from .ascent import Ascent, Cooling
from .start import first_tables
from .steps import CountedSteps, Steps, TimedSteps
from .tables import LabelMemory


class RuleSize(NamedTuple):
    """`knots` and `parts` are for a rule that goes by the time."""

    labels: tuple[int, ...]
    knots: int
    parts: int
    rounds: int


# By the number of reds.
SIZES = (
    (RuleSize((), 41, 1, 300), RuleSize((), 161, 2, 600)),
    (
        RuleSize((), 17, 10, 200),
        RuleSize((4, 2), 25, 10, 400),
        RuleSize((6, 4), 33, 15, 600),
        RuleSize((8, 4, 2), 33, 20, 800),
        RuleSize((10, 6, 3), 41, 30, 1200),
    ),
    (
        RuleSize((), 13, 6, 150),
        RuleSize((3, 2), 21, 10, 300),
        RuleSize((4, 3, 2), 21, 12, 400),
        RuleSize((5, 4, 3), 25, 20, 800),
    ),
    (
        RuleSize((), 11, 6, 120),
        RuleSize((2, 2), 15, 8, 200),
        RuleSize((3, 2, 2), 17, 10, 300),
        RuleSize((4, 3, 2), 17, 14, 500),
    ),
)
MOST_COUNTED = (0, 300, 100, 40)
"""A longer stream gets the rule for every length, as counting would cost more than it gains."""
_FIRST_KNOT = (0.25, 0.15, 0.14, 0.12)
_DEPTH = (0, 10, 5, 3)
"""The most greens in a listing, beyond the target."""
_COLD, _WARM, _LAST_TEMPERATURE = 0.01, 0.004, 0.0007
_SEARCH_SHARE = 0.5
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
    counted = int(n) if n <= MOST_COUNTED[reds] else None
    rule = start
    for stage in SIZES[reds]:
        stage = stage._replace(labels=stage.labels[: reds + target])
        if start is None or prod(stage.labels) >= start.memories:
            seconds = _SEARCH_SHARE * max(deadline - time.monotonic(), 1e-3)
            rule = climb(stage, counted, reds, target, rule, check, seconds)
            yield rule


def climb(
    stage: RuleSize,
    n: int | None,
    reds: int,
    target: int,
    start: LabelledRule | None,
    check: Callable[[], None],
    seconds: float = inf,
) -> LabelledRule:
    """A rule of this size for n elements, or for every length."""
    first, memory = _FIRST_KNOT[reds], LabelMemory(stage.labels, reds + target)
    knots = np.round(first ** np.linspace(1, 0, stage.knots), 4)
    steps: Steps = TimedSteps(reds, knots, stage.parts) if n is None else CountedSteps(reds, n)
    tables = first_tables(steps.times, memory, first, start)
    cooling = Cooling(stage.rounds, _WARM if start else _COLD, _LAST_TEMPERATURE, seconds)
    ascent = Ascent(steps, target, memory, *tables, target + _DEPTH[reds])
    ascent.run(cooling, start is not None, check)
    stops, means = (np.rint(SCALE * table).astype(np.int64) for table in tables)
    clock = (tuple(knots.tolist()), stage.parts) if n is None else ((), 1)
    return LabelledRule(reds, target, stage.labels, stops, means, *clock)
