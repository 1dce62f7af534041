"""Better and better rules: each stage has more memory and finer times, and starts from the last."""

import time
from collections.abc import Callable, Iterator
from math import inf, prod
from typing import NamedTuple

import numpy as np

from ....discretize.few_reds.rule import SCALE, LabelledRule
from .ascent import Ascent, Schedule
from .start import first_tables
from .steps import CountedSteps, Steps, TimedSteps
from .tables import Memory


class Stage(NamedTuple):
    """`knots` and `parts` are for a rule that goes by the time."""

    labels: tuple[int, ...]
    knots: int
    parts: int
    rounds: int


# By the number of reds.
STAGES = (
    (Stage((), 41, 1, 300), Stage((), 161, 2, 600)),
    (
        Stage((), 17, 10, 200),
        Stage((4, 2), 25, 10, 400),
        Stage((6, 4), 33, 15, 600),
        Stage((8, 4, 2), 33, 20, 800),
        Stage((10, 6, 3), 41, 30, 1200),
    ),
    (
        Stage((), 13, 6, 150),
        Stage((3, 2), 21, 10, 300),
        Stage((4, 3, 2), 21, 12, 400),
        Stage((5, 4, 3), 25, 20, 800),
    ),
    (
        Stage((), 11, 6, 120),
        Stage((2, 2), 15, 8, 200),
        Stage((3, 2, 2), 17, 10, 300),
        Stage((4, 3, 2), 17, 14, 500),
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
    for stage in STAGES[reds]:
        stage = stage._replace(labels=stage.labels[: reds + target])
        if start is None or prod(stage.labels) >= start.memories:
            seconds = _SEARCH_SHARE * max(deadline - time.monotonic(), 1e-3)
            rule = climb(stage, counted, reds, target, rule, check, seconds)
            yield rule


def climb(
    stage: Stage,
    n: int | None,
    reds: int,
    target: int,
    start: LabelledRule | None,
    check: Callable[[], None],
    seconds: float = inf,
) -> LabelledRule:
    """A rule of this size for n elements, or for every length."""
    first, memory = _FIRST_KNOT[reds], Memory(stage.labels, reds + target)
    knots = np.round(first ** np.linspace(1, 0, stage.knots), 4)
    steps: Steps = TimedSteps(reds, knots, stage.parts) if n is None else CountedSteps(reds, n)
    tables = first_tables(steps.times, memory, first, start)
    schedule = Schedule(stage.rounds, _WARM if start else _COLD, _LAST_TEMPERATURE, seconds)
    ascent = Ascent(steps, target, memory, *tables, target + _DEPTH[reds])
    ascent.run(schedule, start is not None, check)
    stops, means = (np.rint(SCALE * table).astype(np.int64) for table in tables)
    clock = (tuple(knots.tolist()), stage.parts) if n is None else ((), 1)
    return LabelledRule(reds, target, stage.labels, stops, means, *clock)
