"""Improves a rule by sequential linear programming in a trust region.

The guarantee is a minimum of smooth functions, one for each input. A step maximizes the minimum of
their linearizations, over the *active* inputs: those that have lately been near the worst. It is
kept if the true merit, over all inputs, rises. The ratio of the true rise to the predicted one
sets the next radius.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...support.highs import HighsFailure, minimize
from .float_rule import FloatRule
from .work import StepLimit

_FRESH_KNOT_SLOPES = 5  # They cost an evaluation for each knot, so they serve this many steps.
_SMALLEST_RADIUS, _LARGEST_RADIUS = 1e-4, 0.3  # A smaller step is lost in rounding to decimals.
_PATIENCE, _STALL = 8, 4e-6  # So many steps that gain so little hardly show in the guarantee.
_ACTIVE_STEPS = 4  # An input stays this long after it was last tight, lest the steps zigzag.
_NEW_INPUTS = 150  # At most these become active in a step, which keeps the LP small.

_VARIATION_PENALTY = 2e-5  # It flattens a curve that hardly matters, and costs a fifth decimal.
_LEAST_CELL = 0.015  # Knots stay apart when they are rounded to hundredths.
_KNOT_PACE = 0.3  # A knot moves less far than a chance, as it bends every curve.
_TIGHT = 1e-3  # An input with less slack, in radii, holds the step back.
_NODE_LIMIT = {"mip_max_nodes": 100}  # A good step will do; it need not be proved the best.


def merit(rule: FloatRule) -> float:
    """The guarantee, less the penalty on the curves' total variation."""
    variation = np.abs(np.diff(rule.chances))[rule.used[:, :-1]].sum()
    return rule.guarantee - _VARIATION_PENALTY * float(variation)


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
            subproblem = _Subproblem(rule, inputs, knot_slopes[inputs], free, radius)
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
        subproblem = _Subproblem(rule, inputs, np.zeros((len(inputs), 0)), free, unit)
        if (trial := subproblem.solve_in_units()).guarantee <= rule.guarantee:
            break
        rule = trial
    return rule


class _Subproblem:
    """The best change of a rule within the trust region, by the linearized wins of some inputs.

        maximize gain − _VARIATION_PENALTY · Σ sizes
        subject to gain ≤ slack + slopes · change for each input, and |rise| ≤ size for each piece.

    The columns are the changes of the chances and of the inner knots, the sizes, and the gain, all
    in units of the radius. The inputs' rows come first.
    """

    def __init__(
        self, rule: FloatRule, inputs: Ints, knot_slopes: Floats, free: Bools, radius: float
    ) -> None:
        chances, knots = rule.chances.ravel(), knot_slopes.shape[1]
        self._rule, self._radius, self._inputs, self._knots = rule, radius, len(inputs), knots
        slopes = np.hstack([rule.chance_slopes(inputs) * free.ravel(), knot_slopes])
        slopes[np.abs(slopes) < 1e-9] = 0
        starts = np.flatnonzero(np.pad(rule.used[:, :-1], ((0, 0), (0, 1))))
        pieces, ones = np.arange(len(starts)), np.ones(len(starts))
        shape = len(starts), slopes.shape[1]
        rises = sparse([(pieces, starts + 1, ones), (pieces, starts, -ones)], shape)
        sizes, gain = -eye_array(len(starts)), csr_array(np.ones((len(inputs), 1)))
        rows: Any = [[csr_array(-slopes), None, gain], [rises, sizes, None], [-rises, sizes, None]]
        self._matrix = csr_array(block_array(rows))
        slack, risen = rule.wins[inputs] - rule.guarantee, chances[starts + 1] - chances[starts]
        self._limits = np.concatenate([slack, -risen, risen]) / radius

        room = np.clip((np.diff(rule.times) - _LEAST_CELL) / 2 / radius, 0, _KNOT_PACE)
        down, up = (np.minimum(each / radius, 1) * free.ravel() for each in (chances, 1 - chances))
        self._lower = np.concatenate([-down, -room[:knots], 0 * ones, [-1.0]])
        self._upper = np.concatenate([up, room[1 : knots + 1], ones * 2 / radius, [1 / radius]])
        self._cost = np.concatenate([np.zeros(slopes.shape[1]), _VARIATION_PENALTY * ones, [-1.0]])

    def solve(self, stopped: Callable[[], bool]) -> tuple[FloatRule, float, Bools]:
        """The best rule, the merit that the linearization predicts for it, and the tight inputs."""
        x = self._minimize(self._lower, self._upper, stopped=stopped)
        tight = (self._limits - self._matrix @ x)[: self._inputs] < _TIGHT
        return self._moved(x), self._rule.guarantee - self._radius * float(self._cost @ x), tight

    def solve_in_units(self) -> FloatRule:
        """The best rule found in which each chance moves by the whole radius, or not at all."""
        is_chance = np.arange(len(self._cost)) < self._rule.chances.size
        bounds = (np.where(is_chance, each.round(), each) for each in (self._lower, self._upper))
        try:
            x = self._minimize(*bounds, integers=is_chance, options=_NODE_LIMIT)
        except HighsFailure:
            return self._rule
        return self._moved(np.round(x))

    def _minimize(self, lower: Floats, upper: Floats, **how: Any) -> Floats:
        rows = np.full(len(self._limits), -np.inf), self._limits
        try:
            return minimize(self._cost, csr_array(self._matrix.T), (lower, upper), rows, **how).x
        finally:  # Only now, so that a limit of work never breaks off a program that it counts.
            self._rule.work.count_program(self._matrix, "integers" in how)

    def _moved(self, x: Floats) -> FloatRule:
        times, chances, change = self._rule.times.copy(), self._rule.chances, self._radius * x
        times[1 : self._knots + 1] += change[chances.size : chances.size + self._knots]
        moved = np.clip(chances + change[: chances.size].reshape(chances.shape), 0, 1)
        return replace(self._rule, times=times, chances=moved)
