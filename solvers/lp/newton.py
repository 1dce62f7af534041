"""Newton's system of the reduced LP, with the tree of histories eliminated.

With q(h) the probability of passing h, B for `before` and G for `gains`, the LP and its dual are

    (I + Bᵀ) x + q = 1,   base + Gᵀx − v − s = 0,     (I + B) u − G y − z = 0,   Σ y = 1,

and the pairs (x, z), (q, u), (s, y) are non-negative and complementary. The block of Newton's
system that belongs to x has the tree's shape, and factors from the leaves up without fill. What is
left is one dense system over the inputs. A general solver does not see this, and is slower by
orders of magnitude once thousands of inputs are tight.

An input that is *far* from tight stays out of the dense system (constraint reduction). The step
still keeps its slack right. Only the tree's answer to part of its change of weight is missing, and
shows in the next residuals.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from operator import itemgetter

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, by_rows
from .kernels import eliminate_tree, reduce_rows, solve_tree, times, transposed_times
from .normal_equations import NormalEquations
from .reduced_lp import ReducedLP

_MOST_ROUNDS = 20
_FAR, _WEAK = 0.002, 0.7
"""An input is far if it has this slack, and the tree gave it under this share of its diagonal."""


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

    def __init__(
        self, lp: ReducedLP, check_stop: Callable[[], None], reduces: bool = False
    ) -> None:
        """It `reduces` only for a caller that mends the dual's residuals."""
        self.lp, self.count, self._weak = lp, lp.variables, _WEAK * reduces
        unit = 1 / lp.payoff.denominator
        differences, self._chains = csr_array(lp.chained.differences * unit), lp.chained.starts
        differences.sort_indices()
        self.base = lp.base * unit
        sizes = abs(differences)
        filled = csr_array(sizes + lp.before @ sizes)
        filled.sort_indices()
        self._gains, self._later = by_rows(differences), by_rows(lp.before)
        self._system = NormalEquations(filled, self._chains, check_stop)
        self._pivots, self._shares = np.empty((2, self.count))
        self._is_weak = np.zeros(len(self.base), bool)

    def gains(self, weights: Floats) -> Floats:
        """G y."""
        gains = np.empty(self.count)
        times(self._gains, self._chains, weights, np.empty(len(weights)), gains)
        return gains

    def wins(self, primal: Floats) -> Floats:
        return self.base + self._gained(primal)

    def _gained(self, primal: Floats) -> Floats:
        """Gᵀx."""
        gained = np.zeros(len(self.base))
        transposed_times(self._gains, self._chains, primal, gained)
        return gained

    def residuals(self, point: Point) -> Residuals:
        z, u, y = np.split(point.dual, [self.count, 2 * self.count])
        histories = u + self.lp.before @ u - self.gains(y) - z
        return Residuals(self.primal_residuals(point).inputs, histories, float(y.sum()) - 1)

    def primal_residuals(self, point: Point) -> Residuals:
        """The residuals of a point whose dual is known to have none, whatever its objective."""
        inputs = self.wins(point.primal) - point.value - point.primal[2 * self.count :]
        return Residuals(inputs, np.zeros(self.count), 0.0)

    def factor(self, point: Point) -> None:
        self._point, self._costs = point, point.dual / point.primal
        eliminate_tree(self.lp.parents, self._costs, self._pivots, self._shares)
        zeros = np.zeros(len(self.base))
        reduce_rows(self._gains, self._later, self._pivots, self._shares, self._system.rows, zeros)
        slacks, diagonal = point.primal[2 * self.count :], 1 / self._costs[2 * self.count :]
        self._is_far = (slacks > max(_FAR, slacks.min())) & self._is_weak
        self._system.factor(diagonal, ~self._is_far)
        self._is_weak = self._system.squares < self._weak * diagonal
        self._unit_response = self._system.solve(np.ones(len(self.base)))

    def direction(self, wanted: Floats, error: float, residuals: Residuals | None = None) -> Point:
        """The step that changes the pairs' products by `wanted`, and removes the residuals.

        Late systems are so ill-conditioned that the factor's answer leaves some input's equation
        off by more than `error`. Conjugate gradients then go on from it.
        """
        count, tree, point = self.count, 2 * self.count, self._point
        s, y = point.primal[tree:], point.dual[tree:]
        rhs, left, total = wanted / point.primal, wanted[tree:] / y, 0.0
        if residuals is not None:
            rhs[:count] -= residuals.histories
            left, total = left - residuals.inputs, -residuals.total
        primal, of_far = np.zeros(len(wanted)), np.where(self._is_far, wanted[tree:] / s, 0)
        rhs[:count] += self.gains(of_far)
        self._add_moves(rhs, primal)
        left -= self._gained(primal) + s / y * of_far
        dy, dv = self._solve(left, total - of_far.sum())
        left += dv - self._response(dy, primal)
        _, left, dy, dv, primal = min(self._refined(error, left, dy, dv, primal), key=itemgetter(0))
        dy = np.where(self._is_far, of_far + left * y / s, dy)
        primal[tree:] = (wanted[tree:] - s * dy) / y
        dual = wanted / point.primal - self._costs * primal
        dual[tree:] = dy
        return Point(primal, dual, dv)

    def _refined(
        self, error: float, left: Floats, dy: Floats, dv: float, primal: Floats
    ) -> Iterator[tuple[float, Floats, Floats, float, Floats]]:
        """The iterates of conjugate gradients, each after its error, which may also grow."""
        along, last = np.zeros(len(dy)), np.float64(np.inf)
        for _ in range(_MOST_ROUNDS):
            yield (worst := abs(left[~self._is_far]).max()), left, dy, dv, primal
            if not worst > error:
                return
            change, shift = self._solve(left, 0.0)
            left, dv = left + shift, dv + shift
            size, moves = np.sum(left * change), np.zeros(len(primal))
            along, last = change + size / last * along, size
            response = self._response(along, moves)
            length = size / (along @ response)
            left, dy, primal = (
                left - length * response,
                dy + length * along,
                primal + length * moves,
            )

    def _solve(self, left: Floats, total: float) -> tuple[Floats, float]:
        """By the factor, the changes of y and v that make up for `left`, and add `total` to Σy."""
        change = self._system.solve(left)
        shift = (total - change.sum()) / self._unit_response.sum()
        return change + shift * self._unit_response, shift

    def _response(self, change: Floats, moves: Floats) -> Floats:
        """What a change of y does to the inputs' equations. `moves` gains the tree's answer."""
        rhs, own = np.zeros((2, len(moves)))  # What `moves` holds may dwarf the answer.
        rhs[: self.count] = self.gains(change)
        self._add_moves(rhs, own)
        moves += own
        return self._gained(own) + change / self._costs[2 * self.count :]

    def _add_moves(self, rhs: Floats, moves: Floats) -> None:
        solve_tree(self.lp.parents, self._costs, self._pivots, self._shares, rhs, moves)
