"""The linear program of one step: the best change of a draft, by the tangents of some inputs.

    maximize gain − WIGGLE_PRICE · Σ sizes
    subject to gain ≤ slack + slopes · change for each input, and |rise| ≤ size for each piece.

The columns are the changes of the values and of the inner knots, the sizes, and the gain, all in
units of the trust region's radius.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...support.highs import minimize
from .float_rule import Draft

WIGGLE_PRICE = 2e-5
_LEAST_CELL = 0.015
_KNOT_PACE = 0.3
"""How far a knot may move, against a chance."""
_TIGHT = 1e-3
_MOST_NODES = 100


@dataclass(frozen=True, eq=False)
class Tangents:
    """Minimize `cost` within `bounds`, with `matrix` at most `limits`; the inputs' rows first."""

    draft: Draft
    radius: float
    inputs: int
    knots: int
    cost: Floats
    matrix: csr_array
    limits: Floats
    bounds: tuple[Floats, Floats]

    @classmethod
    def of(
        cls, draft: Draft, inputs: Ints, knot_slopes: Floats, free: Bools, radius: float
    ) -> "Tangents":
        values, knots = draft.values.ravel(), knot_slopes.shape[1]
        slopes = np.hstack([draft.value_slopes(inputs) * free.ravel(), knot_slopes])
        slopes[np.abs(slopes) < 1e-9] = 0
        starts = np.flatnonzero(np.pad(draft.used[:, :-1], ((0, 0), (0, 1))))
        pieces, ones = np.arange(len(starts)), np.ones(len(starts))
        shape = len(starts), slopes.shape[1]
        rises = sparse([(pieces, starts + 1, ones), (pieces, starts, -ones)], shape)
        sizes, gain = -eye_array(len(starts)), csr_array(np.ones((len(inputs), 1)))
        rows: Any = [[csr_array(-slopes), None, gain], [rises, sizes, None], [-rises, sizes, None]]
        wiggles = values[starts + 1] - values[starts]
        limits = np.concatenate([draft.wins[inputs] - draft.guarantee, -wiggles, wiggles]) / radius

        room = np.clip((np.diff(draft.times) - _LEAST_CELL) / 2 / radius, 0, _KNOT_PACE)
        down, up = (np.minimum(each / radius, 1) * free.ravel() for each in (values, 1 - values))
        lower = np.concatenate([-down, -room[:knots], 0 * ones, [-1.0]])
        upper = np.concatenate([up, room[1 : knots + 1], ones * 2 / radius, [1 / radius]])
        cost = np.concatenate([np.zeros(slopes.shape[1]), WIGGLE_PRICE * ones, [-1.0]])
        matrix = csr_array(block_array(rows))
        return cls(draft, radius, len(inputs), knots, cost, matrix, limits, (lower, upper))

    def best(self, stopped: Callable[[], bool]) -> tuple[Draft, float, Bools]:
        """The best draft, the merit that the tangents promise for it, and the tight inputs."""
        rows = np.full(len(self.limits), -np.inf), self.limits
        x = minimize(self.cost, csr_array(self.matrix.T), self.bounds, rows, stopped).x
        tight = (self.limits - self.matrix @ x)[: self.inputs] < _TIGHT
        return self._moved(x), self.draft.guarantee - self.radius * float(self.cost @ x), tight

    def best_in_units(self) -> Draft:
        """The best draft found in which each value moves by the whole radius, or not at all."""
        from scipy.optimize import Bounds, LinearConstraint, milp

        is_value = np.arange(len(self.cost)) < self.draft.values.size
        found = milp(
            self.cost,
            constraints=LinearConstraint(self.matrix, -np.inf, self.limits),
            integrality=is_value.astype(int),
            bounds=Bounds(*(np.where(is_value, each.round(), each) for each in self.bounds)),
            options={"node_limit": _MOST_NODES},
        )
        return self.draft if found.x is None else self._moved(np.round(found.x))

    def _moved(self, x: Floats) -> Draft:
        times, values = self.draft.times.copy(), self.draft.values
        times[1 : self.knots + 1] += self.radius * x[values.size : values.size + self.knots]
        moved = np.clip(values + self.radius * x[: values.size].reshape(values.shape), 0, 1)
        return replace(self.draft, times=times, values=moved)
