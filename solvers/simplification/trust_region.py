"""Improves a draft by linear programs in a trust region.

The guarantee is a minimum of smooth functions, one for each input. A step maximizes the minimum of
their tangents, over the inputs that have lately been near the worst. It is kept if the true merit,
over all inputs, rises. The merit charges a little for each rise and fall of a curve, so that a
curve that hardly matters stays flat.
"""

import time
from dataclasses import dataclass

import numpy as np

from ...discretize.arrays import Bools, Floats, Ints
from ...support.highs import HighsFailure
from .float_rule import Draft
from .tangents import WIGGLE_PRICE, Tangents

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
            tangents = Tangents.of(draft, inputs, knot_slopes[inputs], free, radius)
            trial, hoped, tight = tangents.best(budget.is_spent)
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
            slopes_age *= _FRESH_KNOT_SLOPES  # Old slopes may be to blame.
        radius *= 0.5 if share < 0.25 else 1
        if len(merits) > _PATIENCE and merits[-1] - merits[-1 - _PATIENCE] < _STALL:
            break
    return draft


def _worst(wins: Floats, count: int) -> Ints:
    """The worst inputs. Neighbours are much alike, so half are spread over the next worst."""
    order = np.argsort(wins, kind="stable")
    rest = order[count // 2 : max(20 * count, len(wins) // 20)]
    return np.append(order[: count // 2], rest[:: max(1, 2 * len(rest) // count)])


def climb_in_units(draft: Draft, budget: Budget, unit: float) -> Draft:
    """The same for values that move by whole units. Constant curves, 0 and 1 stay as they are."""
    filled = np.where(draft.used, draft.values, draft.values[:, -1:])
    free = draft.used & (np.ptp(filled, axis=1, keepdims=True) > 0) & (draft.values % 1 > 0)
    for _ in range(budget.steps if free.any() else 0):
        if budget.is_spent():
            break
        inputs = np.sort(np.argsort(draft.wins, kind="stable")[: 2 * _NEW_INPUTS])
        tangents = Tangents.of(draft, inputs, np.zeros((len(inputs), 0)), free, unit)
        if (trial := tangents.best_in_units()).guarantee <= draft.guarantee:
            break
        draft = trial
    return draft
