"""Improves a rule by sequential linear programming in a trust region.

The guarantee is a minimum of smooth functions, one for each input. A step maximizes the minimum of
their linearizations, over the *active* inputs: those that have lately been near the worst. It is
kept if the true merit, over all inputs, rises. The ratio of the true rise to the predicted one
sets the next radius.
"""

import numpy as np

from ...discretize.arrays import Bools, Floats, Ints
from ...support.highs import HighsFailure
from .float_rule import FloatRule
from .limits import StepLimit
from .subproblem import VARIATION_PENALTY, Subproblem

_FRESH_KNOT_SLOPES = 5  # They cost an evaluation for each knot, so they serve this many steps.
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-4, 0.3  # A smaller step is lost in rounding to decimals.
_PATIENCE, _STALL = 8, 4e-6  # So many steps that gain so little hardly show in the guarantee.
_ACTIVE_STEPS = 4  # An input stays this long after it was last tight, lest the steps zigzag.
_NEW_INPUTS = 150  # At most these become active in a step, which keeps the LP small.


def merit(rule: FloatRule) -> float:
    """The guarantee, less the penalty on the curves' total variation."""
    variation = np.abs(np.diff(rule.chances))[rule.used[:, :-1]].sum()
    return rule.guarantee - VARIATION_PENALTY * float(variation)


def improve(
    rule: FloatRule,
    limit: StepLimit,
    *,
    radius: float = 0.1,
    move_knots: bool = False,
    held: Bools | None = None,
) -> FloatRule:
    """A rule with at least this one's merit, and the same chances where they are `held`."""
    free = rule.used if held is None else rule.used & ~held
    if not free.any():
        return rule
    last_tight = np.full(len(rule.wins), -_ACTIVE_STEPS - 1)
    last_tight[_worst(rule.wins, 4 * _NEW_INPUTS)] = 0
    knot_slopes, slopes_age = np.zeros((len(rule.wins), 0)), _FRESH_KNOT_SLOPES
    merits = [merit(rule)]
    for step in range(limit.steps):
        if limit.is_overdue() or radius < _SMALLEST_RADIUS:
            break
        if move_knots and slopes_age >= _FRESH_KNOT_SLOPES:
            knot_slopes, slopes_age = rule.knot_slopes(), 0
        inputs = np.flatnonzero(last_tight >= step - _ACTIVE_STEPS)
        try:
            subproblem = Subproblem(rule, inputs, knot_slopes[inputs], free, radius)
            trial, predicted_merit, tight = subproblem.solve(limit.is_overdue)
        except HighsFailure:
            radius /= 2
            continue
        last_tight[inputs[tight]] = step + 1
        if (predicted_rise := predicted_merit - merits[-1]) < _STALL / 100:
            break
        known = float(trial.wins[inputs].min())
        others = np.flatnonzero((trial.wins < known) & (last_tight < step - _ACTIVE_STEPS))
        last_tight[others[_worst(trial.wins[others], _NEW_INPUTS)]] = step + 1
        # Inputs that the LP did not know of say nothing about how far the linearization holds.
        ratio = (merit(trial) + known - trial.guarantee - merits[-1]) / predicted_rise
        if merit(trial) > merits[-1]:
            rule, slopes_age = trial, slopes_age + 1
            merits.append(merit(rule))
            radius = min(radius * (1.6 if ratio > 0.6 else 1), _LARGEST_RADIUS)
        else:
            last_tight[inputs] += 1
            slopes_age *= _FRESH_KNOT_SLOPES  # Old slopes may be to blame.
        radius *= 0.5 if ratio < 0.25 else 1
        if len(merits) > _PATIENCE and merits[-1] - merits[-1 - _PATIENCE] < _STALL:
            break
    return rule


def _worst(wins: Floats, count: int) -> Ints:
    """The worst inputs. Neighbours are much alike, so half are spread over the next worst."""
    order = np.argsort(wins, kind="stable")
    rest = order[count // 2 : max(20 * count, len(wins) // 20)]
    return np.append(order[: count // 2], rest[:: max(1, 2 * len(rest) // count)])


def improve_in_units(rule: FloatRule, limit: StepLimit, unit: float) -> FloatRule:
    """The same for chances that move by whole units. Constant curves, 0 and 1 stay as they are."""
    filled = np.where(rule.used, rule.chances, rule.chances[:, -1:])
    free = rule.used & (np.ptp(filled, axis=1, keepdims=True) > 0) & (rule.chances % 1 > 0)
    for _ in range(limit.steps if free.any() else 0):
        if limit.is_overdue():
            break
        inputs = np.sort(np.argsort(rule.wins, kind="stable")[: 2 * _NEW_INPUTS])
        subproblem = Subproblem(rule, inputs, np.zeros((len(inputs), 0)), free, unit)
        if (trial := subproblem.solve_in_units()).guarantee <= rule.guarantee:
            break
        rule = trial
    return rule
