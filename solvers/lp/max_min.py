"""The best worst case over some inputs, as an LP in epigraph form:

maximize v  subject to  v ≤ base(i) + Σ_h gains(h, i) x(h)  for each input i,
                        constraintsᵀ x within their limits,  0 ≤ x ≤ 1.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ...discretize import FiniteGame
from ...discretize.arrays import Bools, Floats, Ints, Numbers
from ...discretize.finite.game import policy_plans
from ...discretize.payoff import Payoff
from ...support.highs import HighsFailure, HighsResult, Options, minimize
from .chains import Chained, chained_wins

_OBJECTIVE_SCALE = 1024.0


def epigraph_matrix(
    gains: csr_array, constraints: csr_array, counted: Bools | bool = True
) -> csr_array:
    """The LP's matrix, transposed: [x and then v, the inputs and then the constraints].

    >>> epigraph_matrix(csr_array([[2, 3]]), csr_array([[1]])).toarray()
    array([[-2., -3.,  1.],
           [ 1.,  1.,  0.]])
    """
    of_value = np.append(np.ones(gains.shape[1]) * counted, np.zeros(constraints.shape[1]))
    of_x = hstack([-gains, constraints], format="csr")
    return csr_array(vstack([of_x, csr_array(of_value[None])], format="csr"))


def maximize_least(
    gains: csr_array,
    base: Floats,
    constraints: csr_array,
    certainty: float,
    stopped: Callable[[], bool],
    *,
    limits: tuple[Floats | float, float] = (-np.inf, 1.0),
    least_x: Floats | float = 0.0,
    counted: Bools | bool = True,
    options: Options | None = None,
) -> HighsResult:
    """Solve the LP by the simplex method. The first duals are the adversary's weights.

    `certainty` is the most that can be won. An input that is not `counted` has 0 in place of v.
    """
    of_x, of_constraints = np.ones(gains.shape[0]), np.ones(constraints.shape[1])
    cost = np.append(0 * of_x, -_OBJECTIVE_SCALE)
    # Bounds on v that are never tight make the first basis dual feasible.
    columns = np.append(least_x * of_x, -certainty), np.append(of_x, 2 * certainty)
    floors = np.append(np.full(len(base), -np.inf), limits[0] * of_constraints)
    rows = floors, np.append(base, limits[1] * of_constraints)
    matrix = epigraph_matrix(gains, constraints, counted)
    found = minimize(cost, matrix, columns, rows, stopped, options=options)
    return replace(found, duals=-found.duals)


@dataclass(frozen=True, eq=False)
class MaxMinLP:
    """Maximize v subject to v ≤ base + gainsᵀ x, pathsᵀ x ≤ the picks and 0 ≤ x ≤ 1.

    The normal form and the sequence form share this shape. All entries are whole numbers, as
    payoffs are counts of outcomes.
    """

    payoff: Payoff
    inputs: Ints
    """The inputs that have a row."""
    plans: csr_array
    """[variable, plan entry], ±1: how the plan changes with x. A last row is the plan at x = 0."""
    chained: Chained
    """The gains."""
    base: Floats
    paths: csr_array
    tie_break: Floats | None
    """A cost on x that chooses among the optimal solutions."""

    @property
    def gains(self) -> csr_array:
        return self.chained.whole

    @property
    def variables(self) -> int:
        return self.chained.differences.shape[0]

    @property
    def scale(self) -> float:
        """A power of two that brings the counts near 1, and keeps the small ones from vanishing."""
        least = 1e-7 / abs(self.gains.data).min(initial=1e300)
        usual = self.payoff.slots / self.payoff.denominator
        return float(2.0 ** np.round(np.log2(max(usual, least))))

    def plan(self, x: Numbers, unit: int = 1) -> list[Numbers]:
        """The whole plan for values of the variables: floats, or numerators over `unit`."""
        values = np.repeat(np.append(x, np.full(1, unit, x.dtype)), np.diff(self.plans.indptr))
        flat = np.zeros(self.plans.shape[1], x.dtype)
        np.add.at(flat, self.plans.indices, np.where(self.plans.data > 0, values, -values))
        return self.payoff.tree.split(flat)

    def weights(self, duals: Numbers) -> Numbers:
        """The adversary's weights on all inputs, from the duals of the rows."""
        weights = np.zeros(self.payoff.inputs.size, duals.dtype)
        weights[self.inputs] = duals[: len(self.inputs)]
        return weights


def solve_max_min(lp: MaxMinLP, stopped: Callable[[], bool] = bool) -> HighsResult:
    """An optimal vertex, without v, and the best by the tie-break if HiGHS finds that."""
    scale = lp.scale
    picks = lp.payoff.tree.picks
    most, limits = lp.payoff.denominator * scale * picks, (-np.inf, picks)
    found = maximize_least(
        lp.gains * scale, lp.base * scale, lp.paths, most, stopped, limits=limits
    )
    if lp.tie_break is not None:
        try:
            found = found.with_tie_break(np.append(lp.tie_break, 0))
        except HighsFailure:
            return solve_max_min(replace(lp, tie_break=None), stopped)
    return replace(found, x=found.x[:-1])


def normal_form_lp(game: FiniteGame, payoff: Payoff) -> MaxMinLP:
    """Appendix C as printed: a matrix game between all policies and all pure inputs."""
    plans = policy_plans(game)
    inputs = np.arange(payoff.inputs.size)
    return MaxMinLP(
        payoff,
        inputs,
        csr_array(vstack([plans, csr_array((1, plans.shape[1]))], format="csr")),
        chained_wins(payoff, inputs, plans),
        np.zeros(len(inputs)),
        csr_array(np.ones((plans.shape[0], 1))),
        None,
    )
