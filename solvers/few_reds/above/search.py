"""The search for a labelled adversary. It proves nothing: a fault here can only weaken a bound."""

from collections.abc import Callable, Iterator
from functools import partial, reduce

import numpy as np

from ....discretize.arrays import Floats
from ....discretize.few_reds.adversary import (
    LabelledAdversary,
    check_reds,
    label_masses,
    like_greens,
)
from ....support.errors import InputError
from ....support.threads import one_blas_thread
from .descent import descend
from .estimate import WinEstimate, along_labels
from .stages import SearchStage, search_stages

_ROUNDS = (8, 0.25), (3, 0.3), (1, 0.45)
"""A stage's rounds: the softness, as a multiple of its last, and the share of its calls."""
_TOTAL_WEIGHT = 10**9


def improving_adversaries(
    n: float,
    reds: int,
    target: int,
    check: Callable[[], None],
    start: LabelledAdversary | None = None,
) -> Iterator[LabelledAdversary]:
    """Adversaries on finer and finer grids, each costing about twice the last to find and to prove.

    The first comes at once: its reds act as greens. Each later one starts from the one before. As a
    rule its bound is lower, but only its proof can tell. With `start`, the search goes on from that
    adversary's table, at the stage that follows it. `check` is called often, and may raise.
    """
    if start is not None and (start.reds, start.target) != (reds, target):
        raise InputError("the adversary to start from is for other reds or another target")
    check_reds(reds, target)
    greens = like_greens(n, reds, target)
    yield greens
    stages, last = search_stages(n, reds, target), start or greens
    for stage in _remaining(stages, n, start) if start else stages:
        check()
        with one_blas_thread():
            table = _improved(_carried_over(last, stage), stage, check) if reds else np.ones(1)
        weights = np.rint(table.reshape(len(table), -1) * _TOTAL_WEIGHT).astype(int).tolist()
        rows = tuple(map(tuple, weights))
        last = LabelledAdversary(n, reds, target, stage.proved_n, stage.knots, stage.steps, rows)
        yield last


def _remaining(stages: list[SearchStage], n: float, start: LabelledAdversary) -> list[SearchStage]:
    """For another n, the start's own stage is done again. So is the finest, if no other is left."""
    grids = [(stage.knots, stage.steps) for stage in stages]
    if (start.knots, start.steps) in grids:
        done = grids.index((start.knots, start.steps)) + 1
    else:
        done = sum(stage.cells <= len(start.steps) for stage in stages)
    return stages[min(max(done - (start.n != n), 0), len(stages) - 1) :]


def _carried_over(adversary: LabelledAdversary, stage: SearchStage) -> Floats:
    """About the same law of the reds, as a table of chances on the stage's knots."""
    old, new = adversary.knot_times, stage.times
    hats = np.array([np.interp(new, old, unit) for unit in np.eye(len(old))]).T
    table = along_labels(hats * label_masses(new)[:, None] / label_masses(old), adversary.chances)
    # The descent cannot raise a chance that is exactly 0.
    green = reduce(np.multiply.outer, [label_masses(new)] * adversary.reds)
    return np.asarray(table + stage.softness * green / len(table))


def _improved(table: Floats, stage: SearchStage, check: Callable[[], None]) -> Floats:
    reds, target = stage.reds, stage.best - stage.reds
    estimate = WinEstimate(stage.search_n, reds, target, stage.times, stage.search_steps, check)
    for multiple, share in _ROUNDS:
        function = partial(estimate, softness=multiple * stage.softness)
        table = descend(function, table, round(share * stage.calls))
    return table
