"""The trust-region subproblem: the best change of a rule, by the linearized wins of some inputs.

    maximize gain − VARIATION_PENALTY · Σ sizes
    subject to gain ≤ slack + slopes · change for each input, and |rise| ≤ size for each piece.

The columns are the changes of the chances and of the inner knots, the sizes, and the gain, all in
units of the trust region's radius. The inputs' rows come first.
"""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...support.highs import HighsFailure, minimize
from .float_rule import FloatRule

VARIATION_PENALTY = 2e-5  # It flattens a curve that hardly matters, and costs only a fifth decimal.
_LEAST_CELL = 0.015  # Knots stay apart when they are rounded to hundredths.
_KNOT_PACE = 0.3  # A knot moves less far than a chance, as it bends every curve.
_TIGHT = 1e-3  # An input with less slack, in radii, holds the step back.
_NODE_LIMIT = {"mip_max_nodes": 100}  # A good step will do; it need not be proved the best.


class Subproblem:
    """Minimize cost · x within the bounds, with matrix · x at most the limits."""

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
        self._cost = np.concatenate([np.zeros(slopes.shape[1]), VARIATION_PENALTY * ones, [-1.0]])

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
