"""The search for a labelled adversary. It proves nothing: a fault here can only weaken a bound."""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import (
    LabelledAdversary,
    RedRanks,
    check_reds,
    label_masses,
    like_greens,
    no_reds_row,
    table_rows,
    uniform_weights,
)
from ...support.errors import InputError
from ...support.threads import one_blas_thread
from .adversary_estimate import WinEstimate, along_labels
from .adversary_stages import SearchStage, search_stages

_ROUNDS = (6, 0.25), (2.5, 0.3), (1, 0.45)
"""A stage's rounds: the softness, as a multiple of its last, and the share of its calls."""
_TOTAL_WEIGHT = 10**9
_SAME_FLOOR = 0.01
"""A search can leave about so much more of no reds in a table than it was asked for."""

_DESCENT_MEMORY = 20


def improving_adversaries(
    n: float,
    reds: int,
    target: int,
    check: Callable[[], None],
    start: LabelledAdversary | None = None,
    floor: float | Fraction = 0,
) -> Iterator[LabelledAdversary]:
    """Adversaries on finer and finer grids, each costing about twice the last to find and to prove.

    The first comes at once: its reds act as greens. Each later one starts from the one before. As a
    rule its bound is lower, but only its proof can tell. With `start`, the search goes on from that
    adversary's table, at the stage that follows it. Each plays no reds with at least the chance
    `floor`, whatever the start's is. `check` is called often, and may raise.
    """
    if start is not None and (start.reds, start.target) != (reds, target):
        raise InputError("the adversary to start from is for other reds or another target")
    if not 0 <= floor <= 1:
        raise InputError("the chance of no reds must be from 0 to 1")
    check_reds(reds, target)
    greens = like_greens(n, reds, target)
    rows = _weights(greens.chances, greens.rows, greens.knots, target, floor)
    yield replace(greens, table=rows) if floor else greens
    stages, last = search_stages(n, reds, target), start or greens
    for stage in _remaining(stages, n, floor, start) if start else stages:
        check()
        with one_blas_thread():
            table = _carried_over(last, stage, float(floor))
            if reds and floor < 1:
                table = _improved(table, stage, float(floor), check)
        rows = _weights(table, stage.rows, stage.knots, target, floor)
        last = LabelledAdversary(n, reds, target, stage.proved_n, stage.knots, stage.steps, rows)
        yield last


def _remaining(
    stages: list[SearchStage], n: float, floor: float | Fraction, start: LabelledAdversary
) -> list[SearchStage]:
    """For another n or floor, the start's own stage is done again.

    So is the finest, if no other is left.
    """
    grids = [(stage.knots, stage.steps) for stage in stages]
    if (start.knots, start.steps) in grids:
        done = grids.index((start.knots, start.steps)) + 1
    else:
        done = sum(stage.cells <= len(start.steps) for stage in stages)
    is_other = start.n != n or (floor > 0 and not floor <= start.floor <= floor + _SAME_FLOOR)
    return stages[min(max(done - is_other, 0), len(stages) - 1) :]


def _weights(
    table: Floats,
    rows: list[RedRanks],
    knots: tuple[int, ...],
    target: int,
    floor: float | Fraction,
) -> tuple[tuple[int, ...], ...]:
    """No reds with the chance `floor`, and otherwise the table. Rounding favours the floor."""
    reds = table.ndim - 1
    uniform = uniform_weights(knots, reds)
    unit = math.ceil(_TOTAL_WEIGHT / sum(uniform))
    share = Fraction(floor) * unit
    no_reds = [-(-each * share.numerator // share.denominator) for each in uniform]
    left = unit * sum(uniform) - sum(no_reds) if floor else _TOTAL_WEIGHT
    weights = (table.reshape(len(table), -1) * (left / table.sum())).astype(np.int64)
    weights[rows.index(no_reds_row(reds, target))] += no_reds
    found = dict(zip(rows, map(tuple, weights.tolist()), strict=True))
    listed = table_rows(reds, target) if any(row.rising for row in rows) else rows
    return tuple(found.get(row, (0,) * len(uniform)) for row in listed)


def _uniform(knots: Floats, reds: int) -> Floats:
    return np.asarray(reduce(np.multiply.outer, [label_masses(knots)] * reds, np.ones(())))


def _carried_over(adversary: LabelledAdversary, stage: SearchStage, floor: float) -> Floats:
    """About the same law of the reds above the floor, as chances on the stage's knots."""
    old, new, reds = adversary.knot_times, stage.times, adversary.reds
    if not reds:
        return np.ones(1)
    by_row = dict(zip(adversary.rows, adversary.chances, strict=True))
    no_reds = no_reds_row(reds, adversary.target)
    by_row[no_reds] = np.maximum(by_row[no_reds] - floor * _uniform(old, reds), 0)
    table = np.stack([by_row.get(row, by_row[RedRanks(row.ranks)]) for row in stage.rows])
    hats = np.array([np.interp(new, old, unit) for unit in np.eye(len(old))]).T
    table = along_labels(hats * label_masses(new)[:, None] / label_masses(old), table)
    # The descent cannot raise a chance that is exactly 0.
    even = stage.softness * _uniform(new, reds) / len(table)
    return np.asarray(table / max(table.sum(), 1e-9) + even)


def _improved(table: Floats, stage: SearchStage, floor: float, check: Callable[[], None]) -> Floats:
    reds, rows, times = stage.reds, stage.rows, stage.times
    estimate = WinEstimate(stage.search_n, rows, stage.best, times, stage.search_steps, check)
    no_reds, at = np.zeros_like(table), rows.index(no_reds_row(reds, stage.best - reds))
    no_reds[at] = floor / (1 - floor) * _uniform(times, reds)

    def win(table: Floats, softness: float) -> tuple[float, Floats]:
        return estimate(table + no_reds, softness)

    for multiple, share in _ROUNDS:
        function = partial(win, softness=multiple * stage.softness)
        table = descend(function, table, round(share * stage.calls))
    return table


def descend(
    function: Callable[[Floats], tuple[float, Floats]], table: Floats, calls: int
) -> Floats:
    """A table of chances with a lower value, from at most so many calls of the function.

    The function gives its value and its gradient. This is L-BFGS on the chances' square roots,
    which need no constraint, and put a rare entry and a common one on about the same scale.
    """

    def at(roots: Floats) -> tuple[float, Floats]:
        total = roots @ roots
        chances = roots**2 / total
        value, gradient = function(chances.reshape(table.shape))
        return value, 2 * roots * (gradient.ravel() - gradient.ravel() @ chances) / total

    roots = np.sqrt(table.ravel() / table.sum())
    value, gradient = at(roots)
    pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_DESCENT_MEMORY)
    direction, length = -gradient, 1.0
    for _ in range(calls - 1):
        move = length * direction
        new_value, new_gradient = at(roots + move)
        if not new_value <= value + 1e-4 * (gradient @ move):
            length /= 3
            if length < 1e-6:
                break
            continue
        change = new_gradient - gradient
        if (curvature := float(change @ move)) > 1e-30:
            pairs.append((move, change, curvature))
        roots, value, gradient = roots + move, new_value, new_gradient
        direction, length = -_newton_step(gradient, pairs), 1.0
    return np.reshape(roots**2 / (roots @ roots), table.shape)


def _newton_step(gradient: Floats, pairs: deque[tuple[Floats, Floats, float]]) -> Floats:
    """The two-loop recursion."""
    step, factors = gradient.copy(), []
    for move, change, curvature in reversed(pairs):
        factors.append(move @ step / curvature)
        step -= factors[-1] * change
    if pairs:
        _, change, curvature = pairs[-1]
        step *= curvature / (change @ change)
    for (move, change, curvature), factor in zip(pairs, reversed(factors), strict=True):
        step += (factor - change @ step / curvature) * move
    return step
