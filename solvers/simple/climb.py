"""Improves a draft by linear programs in a trust region.

The guarantee is a minimum of smooth functions, one for each input. A step maximizes the minimum of
their tangents, over the inputs that have lately been near the worst. It is kept if the true merit,
over all inputs, rises. The merit charges a little for each rise and fall of a curve, so that a
curve that hardly matters stays flat.
"""

import time
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ..lp.highs import HighsFailure, minimize
from .draft import Draft

WIGGLE_PRICE = 2e-5
LEAST_CELL = 0.02
_KNOT_PACE = 0.3
"""How far a knot may move, against a chance."""
_FRESH_KNOT_SLOPES = 5
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-4, 0.3
_PATIENCE, _STALL = 8, 4e-6
_MEMORY = 4
"""For how many steps an input stays in the LP after it was last tight."""
_NEW_INPUTS = 150


@dataclass(frozen=True)
class Budget:
    """The most steps of one climb, and the moment, by `time.monotonic`, at which all end."""

    steps: int
    deadline: float

    def is_spent(self) -> bool:
        return time.monotonic() > self.deadline


def merit(draft: Draft) -> float:
    wiggles = np.abs(np.diff(draft.values))[draft.used[:, :-1]].sum()
    return draft.guarantee - WIGGLE_PRICE * float(wiggles)


def climb(
    draft: Draft,
    budget: Budget,
    *,
    radius: float = 0.1,
    move_knots: bool = False,
    held: Bools | None = None,
) -> Draft:
    """A draft with at least this one's merit, and the same values where they are `held`."""
    free = draft.used if held is None else draft.used & ~held
    if not free.any():
        return draft
    last_tight = np.full(len(draft.wins), -_MEMORY - 1)
    last_tight[_worst(draft.wins, 4 * _NEW_INPUTS)] = 0
    knot_slopes, slopes_age = np.zeros((len(draft.wins), 0)), _FRESH_KNOT_SLOPES
    merits = [merit(draft)]
    for step in range(budget.steps):
        if budget.is_spent() or radius < _SMALLEST_RADIUS:
            break
        if move_knots and slopes_age >= _FRESH_KNOT_SLOPES:
            knot_slopes, slopes_age = draft.knot_slopes(), 0
        inputs = np.flatnonzero(last_tight >= step - _MEMORY)
        try:
            trial, hoped, tight = _step(draft, inputs, knot_slopes[inputs], free, radius, budget)
        except HighsFailure:
            radius /= 2
            continue
        last_tight[inputs[tight]] = step + 1
        if (hope := hoped - merits[-1]) < _STALL / 100:
            break
        known = float(trial.wins[inputs].min())
        others = np.flatnonzero((trial.wins < known) & (last_tight < step - _MEMORY))
        last_tight[others[_worst(trial.wins[others], _NEW_INPUTS)]] = step + 1
        # Inputs that the LP did not know of say nothing about how far the tangents hold.
        share = (merit(trial) + known - trial.guarantee - merits[-1]) / hope
        if merit(trial) > merits[-1]:
            draft, slopes_age = trial, slopes_age + 1
            merits.append(merit(draft))
            radius = min(radius * (1.6 if share > 0.6 else 1), _LARGEST_RADIUS)
        else:
            last_tight[inputs] += 1
        radius *= 0.5 if share < 0.25 else 1
        if len(merits) > _PATIENCE and merits[-1] - merits[-1 - _PATIENCE] < _STALL:
            break
    return draft


def _worst(wins: Floats, count: int) -> Ints:
    """The worst inputs. Neighbours are much alike, so half are spread over the next worst."""
    order = np.argsort(wins, kind="stable")
    rest = order[count // 2 : max(20 * count, len(wins) // 20)]
    return np.append(order[: count // 2], rest[:: max(1, 2 * len(rest) // count)])


def _step(
    draft: Draft, inputs: Ints, knot_slopes: Floats, free: Bools, radius: float, budget: Budget
) -> tuple[Draft, float, Bools]:
    """The best draft by the tangents, the merit that they promise, and the tight inputs.

    The columns are the changes of the values and of the knots, each wiggle's size, and the gain.
    All are in units of the radius.
    """
    values, knots = draft.values.ravel(), knot_slopes.shape[1]
    slopes = np.hstack([draft.value_slopes(inputs) * free.ravel(), knot_slopes])
    slopes[np.abs(slopes) < 1e-9] = 0
    starts = np.flatnonzero(np.pad(draft.used[:, :-1], ((0, 0), (0, 1))))
    pairs, ones = np.arange(len(starts)), np.ones(len(starts))
    rises = sparse(
        [(pairs, starts + 1, ones), (pairs, starts, -ones)], (len(starts), slopes.shape[1])
    )
    wiggles, sizes = (
        (values[starts + 1] - values[starts]) / radius,
        csr_array(-eye_array(len(starts))),
    )
    gain = csr_array(np.ones((len(inputs), 1)))
    blocks: Any = [[csr_array(-slopes), None, gain], [rises, sizes, None], [-rises, sizes, None]]
    matrix = csr_array(block_array(blocks))
    slack = (draft.wins[inputs] - draft.guarantee) / radius
    limits = np.concatenate([slack, -wiggles, wiggles])

    room = np.clip((np.diff(draft.times) - LEAST_CELL) / 2 / radius, 0, _KNOT_PACE)
    down, up = (np.minimum(each / radius, 1) * free.ravel() for each in (values, 1 - values))
    lower = np.concatenate([-down, -room[:knots], 0 * ones, [-1.0]])
    upper = np.concatenate([up, room[1 : knots + 1], ones * 2 / radius, [1 / radius]])
    cost = np.concatenate([np.zeros(slopes.shape[1]), WIGGLE_PRICE * ones, [-1.0]])
    rows = np.full(len(limits), -np.inf), limits
    found = minimize(cost, csr_array(matrix.T), (lower, upper), rows, budget.is_spent)

    change = radius * found.x
    times = draft.times.copy()
    times[1 : knots + 1] += change[len(values) : len(values) + knots]
    moved = np.clip(values + change[: len(values)], 0, 1).reshape(draft.values.shape)
    trial = replace(draft, times=times, values=np.where(free, moved, draft.values))
    left = slack + slopes @ found.x[: slopes.shape[1]] - found.x[-1]
    return trial, draft.guarantee - float(cost @ change), left < 1e-3
