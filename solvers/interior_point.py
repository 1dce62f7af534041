"""An interior-point method for the reduced LP that eliminates the tree of histories.

With slacks, the LP and its dual are

    (I + Bᵀ) x + q = 1,   base + Gᵀx − v − s = 0,     (I + B) u − G y − z = 0,   Σ y = 1,

where B is `before`, G is `gains`, and the pairs (x, z), (q, u), (s, y) are non-negative and
complementary. The block of Newton's system that belongs to x has the tree's shape, and factors from
the leaves up without fill. What is left is one dense system over the inputs. A general solver does
not see this, and is slower by orders of magnitude once thousands of inputs are tight.
"""

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy.linalg import solve_triangular
from scipy.sparse import csr_array, diags_array, eye_array

from ..discretize.arrays import Floats, Numbers
from .kernels import CORES, add_gram_rows, by_rows, run_together
from .reduced_lp import ReducedLP

_MOST_STEPS = 150
_CORRECTORS = 4
_TO_BOUNDARY = 0.995
_DENSE_SHARE = 1 / 4
_DENSE_ROWS_AT_ONCE = 2048

Direction = tuple[Floats, Floats, float]
"""The changes of (x, q, s), of (z, u, y), and of v."""


def interior_points(lp: ReducedLP) -> Iterator[tuple[Floats, Floats, float]]:
    """Points (x, y, duality gap) that approach the middle of the optimal face, until they stall."""
    method = _Method(lp)
    for _ in range(_MOST_STEPS):
        try:
            progress = method.step()
        except np.linalg.LinAlgError:
            return
        gap = float(method.primal @ method.dual)
        yield method.split(method.primal)[0], method.split(method.dual)[2], gap
        if not (progress > 1e-4 and gap > 1e-14):
            return


class _Method:
    """Mehrotra's predictor and corrector, with Gondzio's centring correctors."""

    def __init__(self, lp: ReducedLP) -> None:
        self.gains: csr_array = csr_array(lp.gains / lp.payoff.denominator)
        self.base = lp.base / lp.payoff.denominator
        self.before = lp.before
        self.count = lp.variables
        self.depth = len(lp.payoff.tree.levels)
        x = np.full(self.count, 1 / (self.depth + 1))
        wins = self.base + self.gains.T @ x
        self.value = float(wins.min()) - 0.3
        y = np.full(len(wins), 1 / len(wins))
        u = abs(self.gains) @ y + 1e-3 / max(self.count, 1)
        self.primal = np.concatenate([x, 1 - x - self.before.T @ x, wins - self.value])
        self.dual = np.concatenate([u + self.before @ u - self.gains @ y, u, y])

    def split(self, vector: Floats) -> list[Floats]:
        return np.split(vector, [self.count, 2 * self.count])

    def step(self) -> float:
        """Move once, and return the length of the step."""
        self._factor()
        products = self.primal * self.dual
        direction = self._direction(-products)
        predicted = self._products_after(direction, *self._lengths(direction))
        target = (predicted.sum() / products.sum()) ** 2 * products.mean()
        wanted = target - products - direction[0] * direction[1]
        direction = self._direction(wanted)
        lengths = self._lengths(direction)
        for _ in range(_CORRECTORS):
            trial = self._products_after(direction, *np.minimum(1.5 * lengths + 0.1, 1))
            wanted = wanted + np.maximum(
                np.clip(trial, 0.1 * target, 10 * target) - trial, -10 * target
            )
            centred = self._direction(wanted)
            if self._lengths(centred).sum() < 1.01 * lengths.sum():
                break
            direction, lengths = centred, self._lengths(centred)
        primal_length, dual_length = np.maximum(_TO_BOUNDARY * lengths.min(), 0.9) * lengths
        self.primal = self.primal + primal_length * direction[0]
        self.dual = self.dual + dual_length * direction[1]
        self.value += primal_length * direction[2]
        return float(lengths.max())

    def _lengths(self, direction: Direction) -> Floats:
        """How far, up to 1, the primal and the dual can move and stay non-negative."""
        shrink = (-direction[0] / self.primal).max(), (-direction[1] / self.dual).max()
        lengths: Floats = 1 / np.maximum(shrink, 1)
        return lengths

    def _products_after(self, direction: Direction, primal: float, dual: float) -> Floats:
        moved: Floats = self.primal + primal * direction[0]
        moved *= self.dual + dual * direction[1]
        return moved

    def _factor(self) -> None:
        """Write the tree's block as H⁻¹ = Lᵀ diag(1/pivots) L, and factor Gᵀ H⁻¹ G + s/y."""
        stop_cost, pass_cost, input_cost = self.split(self.dual / self.primal)
        below = pass_cost
        children = self.before - (self.before @ self.before).sign()
        for _ in range(self.depth - 1):
            below = pass_cost + children @ (stop_cost * below / (stop_cost + below))
        self.pivots = stop_cost + below
        shares = self.before @ diags_array(below / self.pivots)
        identity = self.lower = eye_array(self.count, format="csr")
        for _ in range(self.depth - 1):
            self.lower = identity - shares @ self.lower
        self.cholesky: Numbers = np.empty(0)  # Free the old factor before the new one is made.
        self.scaled = csr_array(diags_array(self.pivots**-0.5) @ self.lower @ self.gains)
        self.scaled.sort_indices()
        system = _gram(self.scaled)
        diagonal = system.diagonal() + 1 / input_cost
        for shift in (1e-15, 1e-13, 1e-11):
            np.fill_diagonal(system, diagonal * (1 + shift))
            try:
                self.cholesky = np.linalg.cholesky(system)
                break
            except np.linalg.LinAlgError:
                if shift > 1e-12:
                    raise
        self.unit_response = self._solve(np.ones(len(diagonal)))

    def _solve(self, right: Floats) -> Floats:
        half = solve_triangular(self.cholesky, right, lower=True, check_finite=False)
        return solve_triangular(self.cholesky, half, lower=True, trans="T", check_finite=False)

    def _direction(self, wanted: Floats) -> Direction:
        """Newton's step that changes the products by `wanted` and removes the residuals."""
        (x, q, s), (z, u, y) = self.split(self.primal), self.split(self.dual)
        want_x, want_q, want_s = self.split(wanted)
        path_error = 1 - x - self.before.T @ x - q
        input_error = self.base + self.gains.T @ x - self.value - s
        dual_error = u + self.before @ u - self.gains @ y - z
        pull = (want_q - u * path_error) / q
        right = self.lower @ (want_x / x - dual_error - pull - self.before @ pull)
        dx, dy, dv = self.lower.T @ (right / self.pivots), np.zeros(len(y)), 0.0
        # The second round repairs what rounding left of the first.
        for _ in range(2):
            change = self._solve((want_s - s * dy) / y - input_error - self.gains.T @ dx + dv)
            shift = (1 - (y + dy + change).sum()) / self.unit_response.sum()
            change += shift * self.unit_response
            dx = dx + self.lower.T @ (self.scaled @ change / np.sqrt(self.pivots))
            dy, dv = dy + change, dv + shift
        dq = path_error - dx - self.before.T @ dx
        du = (want_q - u * dq) / q
        primal = np.concatenate([dx, dq, (want_s - s * dy) / y])
        return primal, np.concatenate([(want_x - z * dx) / x, du, dy]), dv


def _gram(matrix: csr_array) -> Floats:
    """The lower half of matrixᵀ matrix, with the well-filled rows multiplied as dense ones."""
    size = matrix.shape[1]
    is_dense = np.diff(matrix.indptr) > _DENSE_SHARE * size
    gram, dense_part = np.zeros((size, size)), np.zeros((size, size))

    def add_dense_rows() -> None:
        dense = np.flatnonzero(is_dense)
        for start in range(0, len(dense), _DENSE_ROWS_AT_ONCE):
            rows = matrix[dense[start : start + _DENSE_ROWS_AT_ONCE]].toarray()
            np.add(dense_part, rows.T @ rows, out=dense_part)

    thin = partial(add_gram_rows, by_rows(matrix), np.flatnonzero(~is_dense), gram)
    with ThreadPoolExecutor(CORES) as threads:
        run_together(threads, [add_dense_rows, *(partial(thin, k, CORES) for k in range(CORES))])
    gram += dense_part
    return gram
