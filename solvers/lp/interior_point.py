"""An interior-point method for the reduced LP that eliminates the tree of histories.

With slacks, the LP and its dual are

    (I + Bᵀ) x + q = 1,   base + Gᵀx − v − s = 0,     (I + B) u − G y − z = 0,   Σ y = 1,

where B is `before`, G is `gains`, and the pairs (x, z), (q, u), (s, y) are non-negative and
complementary. The block of Newton's system that belongs to x has the tree's shape, and factors from
the leaves up without fill. What is left is one dense system over the inputs. A general solver does
not see this, and is slower by orders of magnitude once thousands of inputs are tight.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from ...discretize.arrays import Floats
from .normal_equations import NormalEquations
from .reduced_lp import ReducedLP

_MOST_STEPS = 150
_CORRECTORS = 6
_SPREAD = 3
_TO_BOUNDARY = 0.995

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
    """Mehrotra's predictor and corrector, with the weighted correctors of Colombo and Gondzio."""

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
        direction = self._direction(-products, residuals=1)
        lengths = self._lengths(direction)
        target = (self._products_after(direction, *lengths).sum() / products.sum()) ** 3
        target *= products.mean()
        correction = self._direction(target - direction[0] * direction[1])
        direction, lengths = self._corrected(direction, correction, lengths)
        for _ in range(_CORRECTORS):
            trial = self._products_after(direction, *np.minimum(1.5 * lengths + 0.1, 1))
            centred = np.clip(trial, target / _SPREAD, target * _SPREAD)
            correction = self._direction(np.maximum(centred - trial, -target * _SPREAD))
            corrected, longer = self._corrected(direction, correction, lengths)
            if longer.sum() < 1.01 * lengths.sum():
                break
            direction, lengths = corrected, longer
        primal_length, dual_length = np.maximum(_TO_BOUNDARY * lengths.min(), 0.9) * lengths
        self.primal = self.primal + primal_length * direction[0]
        self.dual = self.dual + dual_length * direction[1]
        self.value += primal_length * direction[2]
        return float(lengths.max())

    def _corrected(
        self, direction: Direction, correction: Direction, lengths: Floats
    ) -> tuple[Direction, Floats]:
        """Add as much of a correction as gives each side its longest step, and give the lengths."""

        def added(primal: float, dual: float) -> Direction:
            (dx, dy, dv), (more_x, more_y, more_v) = direction, correction
            return dx + primal * more_x, dy + dual * more_y, dv + primal * more_v

        shares = np.linspace(1, max(lengths.prod(), 0.05), 7)
        reached = np.array([self._lengths(added(share, share)) for share in shares])
        return added(*shares[reached.argmax(axis=0)]), reached.max(axis=0)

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
        self.scaled = csr_array(diags_array(self.pivots**-0.5) @ self.lower @ self.gains)
        self.system = NormalEquations(self.scaled, 1 / input_cost)
        self.unit_response = self.system.solve(np.ones(len(input_cost)))

    def _direction(self, wanted: Floats, residuals: float = 0) -> Direction:
        """Newton's step that changes the products by `wanted` and removes a share of the errors."""
        (x, q, s), (z, u, y) = self.split(self.primal), self.split(self.dual)
        want_x, want_q, want_s = self.split(wanted)
        path_error = residuals * (1 - x - self.before.T @ x - q)
        input_error = residuals * (self.base + self.gains.T @ x - self.value - s)
        dual_error = residuals * (u + self.before @ u - self.gains @ y - z)
        pull = (want_q - u * path_error) / q
        right = self.lower @ (want_x / x - dual_error - pull - self.before @ pull)
        dx, dy, dv = self.lower.T @ (right / self.pivots), np.zeros(len(y)), 0.0
        # The second round repairs what rounding left of the first.
        for _ in range(2):
            change = self.system.solve((want_s - s * dy) / y - input_error - self.gains.T @ dx + dv)
            shift = (residuals * (1 - y.sum()) - (dy + change).sum()) / self.unit_response.sum()
            change += shift * self.unit_response
            dx = dx + self.lower.T @ (self.scaled @ change / np.sqrt(self.pivots))
            dy, dv = dy + change, dv + shift
        dq = path_error - dx - self.before.T @ dx
        du = (want_q - u * dq) / q
        primal = np.concatenate([dx, dq, (want_s - s * dy) / y])
        return primal, np.concatenate([(want_x - z * dx) / x, du, dy]), dv
