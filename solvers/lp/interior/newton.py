"""Newton's system of the reduced LP, with the tree of histories eliminated.

With q(h) the probability of passing h, B for `before` and G for `gains`, the LP and its dual are

    (I + Bᵀ) x + q = 1,   base + Gᵀx − v − s = 0,     (I + B) u − G y − z = 0,   Σ y = 1,

and the pairs (x, z), (q, u), (s, y) are non-negative and complementary. The block of Newton's
system that belongs to x has the tree's shape, and factors from the leaves up without fill. What is
left is one dense system over the inputs. A general solver does not see this, and is slower by
orders of magnitude once thousands of inputs are tight.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ....discretize.arrays import Floats, by_rows
from ..reduced_lp import ReducedLP
from .kernels import eliminate_tree, reduce_rows, solve_tree
from .normal_equations import NormalEquations


@dataclass(frozen=True, eq=False)
class Point:
    """A point, or a direction."""

    primal: Floats
    """x, q and s, end to end."""
    dual: Floats
    """z, u and y."""
    value: float

    @cached_property
    def gap(self) -> float:
        return float(self.primal @ self.dual)


@dataclass(frozen=True, eq=False)
class Residuals:
    """The left sides of the three equations that a point need not meet, less their right sides."""

    inputs: Floats
    histories: Floats
    total: float


class Newton:
    """The system of one LP, which is factored anew at each point. Payoffs are probabilities."""

    def __init__(self, lp: ReducedLP, check_stop: Callable[[], None]) -> None:
        self.lp, self.count = lp, lp.variables
        unit = 1 / lp.payoff.denominator
        self.gains = csr_array(lp.gains * unit)
        self.gains.sort_indices()
        self.base, self._by_input = lp.base * unit, self.gains.T
        sizes = abs(self.gains)
        filled = csr_array(sizes + lp.before @ sizes)
        filled.sort_indices()
        self._gains, self._later, self._rows = map(by_rows, (self.gains, lp.before, filled))
        self._system = NormalEquations(self._rows, len(self.base), check_stop)
        self._pivots, self._shares = np.empty((2, self.count))

    def wins(self, primal: Floats) -> Floats:
        wins: Floats = self.base + self._by_input @ primal[: self.count]
        return wins

    def residuals(self, point: Point) -> Residuals:
        z, u, y = np.split(point.dual, [self.count, 2 * self.count])
        histories = u + self.lp.before @ u - self.gains @ y - z
        return Residuals(self.primal_residuals(point).inputs, histories, float(y.sum()) - 1)

    def primal_residuals(self, point: Point) -> Residuals:
        """The residuals of a point whose dual is known to have none, whatever its objective."""
        inputs = self.wins(point.primal) - point.value - point.primal[2 * self.count :]
        return Residuals(inputs, np.zeros(self.count), 0.0)

    def factor(self, point: Point) -> None:
        self._point, self._costs = point, point.dual / point.primal
        eliminate_tree(self.lp.parents, self._costs, self._pivots, self._shares)
        sums = np.zeros((2, len(self.base)))
        reduce_rows(self._gains, self._later, self._pivots, self._shares, self._rows, sums)
        self._system.factor(self._rows, sums[1], 1 / self._costs[2 * self.count :])
        self._unit_response = self._system.solve(np.ones(len(self.base)))

    def direction(
        self, wanted: Floats, residuals: Residuals | None = None, rounds: int = 1
    ) -> Point:
        """The step that changes the pairs' products by `wanted`, and removes the residuals.

        Each further round repairs what rounding left of the one before.
        """
        count, tree, point = self.count, 2 * self.count, self._point
        s, y = point.primal[tree:], point.dual[tree:]
        rhs, right, total = wanted / point.primal, wanted[tree:] / y, 0.0
        if residuals is not None:
            rhs[:count] -= residuals.histories
            right, total = right - residuals.inputs, -residuals.total
        primal, dy, dv = np.zeros(len(wanted)), np.zeros(len(y)), 0.0
        self._add_moves(rhs, primal)
        for _ in range(rounds):
            change = self._system.solve(right - s / y * dy - self._by_input @ primal[:count] + dv)
            shift = (total - dy.sum() - change.sum()) / self._unit_response.sum()
            change += shift * self._unit_response
            rhs[:count], rhs[count:] = self.gains @ change, 0
            self._add_moves(rhs, primal)
            dy, dv = dy + change, dv + shift
        primal[tree:] = (wanted[tree:] - s * dy) / y
        dual = wanted / point.primal - self._costs * primal
        dual[tree:] = dy
        return Point(primal, dual, dv)

    def _add_moves(self, rhs: Floats, moves: Floats) -> None:
        solve_tree(self.lp.parents, self._costs, self._pivots, self._shares, rhs, moves)
