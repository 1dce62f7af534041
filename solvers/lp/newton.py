"""Newton's system of the reduced LP, with the tree of histories eliminated.

With q(h) the probability of passing h, B for `before` and G for `gains`, the LP and its dual are

    (I + Bᵀ) x + q = 1,   base + Gᵀx − v − s = 0,     (I + B) u − G y − z = 0,   Σ y = 1,

and the pairs (x, z), (q, u), (s, y) are non-negative and complementary. The block of Newton's
system that belongs to x has the tree's shape, and factors from the leaves up without fill. What is
left is one dense system over the inputs. A general solver does not see this, and is slower by
orders of magnitude once thousands of inputs are tight.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.linalg.blas import dtrsm, dtrsv
from scipy.linalg.lapack import dpotrf
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints, Sparse, by_rows
from ...support.threads import Threads
from .kernels import (
    add_gram_rows,
    eliminate_tree,
    keep_entries,
    reduce_rows,
    solve_tree,
    spread_rows,
)
from .reduced_lp import ReducedLP

_TILE = 128
_DENSE_SHARE = 1 / 6
_DENSE_ROWS_AT_ONCE = 1024
_SHARED_FROM = 500
"""With fewer columns, waking a thread costs more than it saves."""
_NEGLIGIBLE = 1e-13
"""An entry of M this much smaller than its column's length is left out."""
_SHIFTS = (1e-15, 1e-13, 1e-11, 1e-9)
"""Near the optimum the system is all but singular; its diagonal grows by the least that helps."""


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


class NormalEquations:
    """The dense system (MᵀM + D) y = r, for one pattern of M and changing values.

    It is formed and factored on all cores. LAPACK's factorization would do, but it cannot be
    stopped, and its threads spin, which makes it several times slower on a machine that is in use.
    So BLAS runs on one thread, on tiles.
    """

    def __init__(self, pattern: Sparse, columns: int, check_stop: Callable[[], None]) -> None:
        starts, entries, _ = pattern
        spare = len(entries) + 1
        self._kept = np.zeros_like(starts), np.empty(spare, entries.dtype), np.empty(spare)
        self._upper = np.empty((columns, columns))
        self._threads = Threads(None if columns >= _SHARED_FROM else 1)
        self._check_stop = check_stop

    def factor(self, matrix: Sparse, squares: Floats, diagonal: Floats) -> None:
        """`squares` is the diagonal of MᵀM. LinAlgError if rounding has left no factor.

        Near the optimum the rows of the decisions that are settled become negligible.
        """
        keep_entries(matrix, _NEGLIGIBLE * np.sqrt(squares + diagonal), self._kept)
        self._upper[:] = 0
        np.fill_diagonal(self._upper, diagonal)
        self._add_gram()
        self._cholesky()

    def solve(self, right: Floats) -> Floats:
        half = dtrsv(self._upper.T, right, lower=1)
        return np.asarray(dtrsv(self._upper.T, half, lower=1, trans=1))

    def _run(self, jobs: Sequence[Callable[[], None]]) -> None:
        self._check_stop()
        self._threads.run(jobs)

    def _add_gram(self) -> None:
        """Well-filled rows are multiplied as dense ones, and the others entry by entry."""
        lengths = np.diff(self._kept[0])
        is_dense = lengths > _DENSE_SHARE * len(self._upper)
        thin = np.flatnonzero(~is_dense & (lengths > 0))
        (starts, columns, _), shares = self._kept, self._threads.count

        def add(share: int) -> None:
            spans = starts[thin], starts[thin + 1], columns[starts[thin]]
            add_gram_rows(self._kept, spans, self._upper, share, shares)

        self._run([partial(add, share) for share in range(shares)])
        dense = np.flatnonzero(is_dense)
        for start in range(0, len(dense), _DENSE_ROWS_AT_ONCE):
            self._add_dense_rows(dense[start : start + _DENSE_ROWS_AT_ONCE])

    def _add_dense_rows(self, chosen: Ints) -> None:
        size = len(self._upper)
        rows, touched = np.zeros((len(chosen), size)), np.zeros((-(-size // _TILE), len(chosen)))
        spread_rows(self._kept, chosen, rows, touched, _TILE)

        def add(tile: int) -> None:
            start = tile * _TILE
            part = rows[:, start:] if touched[tile].all() else rows[touched[tile] > 0, start:]
            self._upper[start : start + _TILE, start:] += part[:, :_TILE].T @ part

        self._run([partial(add, tile) for tile in np.flatnonzero(touched.any(axis=1)).tolist()])

    def _cholesky(self) -> None:
        upper, size = self._upper, len(self._upper)
        diagonal = upper.diagonal().copy()

        def update(rows: slice, first: int, end: int) -> None:
            upper[rows, first:end] -= upper[: rows.start, rows].T @ upper[: rows.start, first:end]

        for start in range(0, size, _TILE):
            rows, width = slice(start, start + _TILE), -((start - size) // self._threads.count)
            if start:
                firsts = range(start, size, width)
                self._run([partial(update, rows, first, first + width) for first in firsts])
            pivot = _shifted_cholesky(upper[rows, rows], diagonal[rows])
            upper[rows, rows] = pivot
            if rows.stop < size:
                upper[rows, rows.stop :] = dtrsm(1.0, pivot, upper[rows, rows.stop :].T, side=1).T


def _shifted_cholesky(block: Floats, diagonal: Floats) -> Floats:
    for shift in _SHIFTS:
        factor, failed = dpotrf(block + np.diag(shift * diagonal))
        if not failed:
            return np.asarray(factor)
    raise np.linalg.LinAlgError("the system is not positive definite")
