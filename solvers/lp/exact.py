"""From a basis that HiGHS holds optimal to the value as a fraction.

The basis is solved in rationals. If it is only nearly optimal, iterative refinement (Gleixner,
Steffy and Wolter, 2016) repairs it: HiGHS is given the same LP seen from the exact vertex, with the
violations blown up to size 1, and pivots on from there. The result counts only once both best
responses, in exact arithmetic and over the whole game, are equal.
"""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from ...discretize.arrays import Floats, Numbers
from ...discretize.payoff.payoff import multiply
from ...discretize.strategies.plans import common_denominator
from ...discretize.strategies.strategy import stops_of_plan
from ...support.numerals import float_above, float_below
from ..solution.bracket import Certificate
from ..solution.responses import backward_induction
from .highs import HighsFailure, minimize, scaled, scales
from .max_min import Basis, MaxMinLP
from .rational_system import solve_both_ways

_MOST_REPAIRS = 20
_FAR = 10**7


@dataclass(frozen=True, eq=False)
class _ExactVertex:
    """Integer numerators. Each vector runs over (x, v) and then the rows."""

    values: Numbers
    """The variables and the slacks, over `primal_denominator`."""
    prices: Numbers
    """What raising each of them from its bound would cost, over `dual_denominator`."""
    primal_denominator: int
    dual_denominator: int


def exact_certificate(
    lp: MaxMinLP, basis: Basis, stopped: Callable[[], bool] = bool
) -> Certificate | None:
    """Optimal strategies in rationals, or None if the basis does not lead to them."""
    try:
        for _ in range(_MOST_REPAIRS):
            vertex = _solve_basis(lp, basis, stopped)
            repaired = _refine(lp, basis, vertex, stopped)
            if repaired is None:
                return _certify(lp, vertex)
            basis = repaired
    except (HighsFailure, ZeroDivisionError):  # FLINT's word for a singular matrix.
        pass
    return None


def _times(matrix: csr_array, vector: Numbers) -> Numbers:
    return multiply(matrix, vector[:, None])[:, 0]


def _solve_basis(lp: MaxMinLP, basis: Basis, stopped: Callable[[], bool]) -> _ExactVertex:
    transposed, float_bounds = lp.inequalities()
    columns = transposed.astype(np.int64)
    matrix, bounds = csr_array(columns.T), float_bounds.astype(np.int64)
    remaining = bounds - matrix @ basis.at_upper.astype(np.int64)

    # A tight path whose last variable is basic and on no other path just defines that variable.
    paths = csr_array(lp.paths.T).sorted_indices()
    leaves = paths.indices[paths.indptr[1:] - 1]
    defining = basis.tight[len(lp.inputs) :] & basis.basic[leaves]
    defined, definitions = leaves[defining], len(lp.inputs) + np.flatnonzero(defining)
    rows = np.setdiff1d(np.flatnonzero(basis.tight), definitions)
    unknowns = np.setdiff1d(np.flatnonzero(basis.basic), defined)
    uses, meanings = matrix[rows][:, defined], matrix[definitions][:, unknowns]
    core = (matrix[rows][:, unknowns] - uses @ meanings).toarray()
    right = remaining[rows] - uses @ remaining[definitions]
    objective = (unknowns == lp.variables).astype(np.int64)
    (x, primal), (y, dual) = solve_both_ways(core, right, objective, stopped)

    values = basis.at_upper.astype(np.int64).astype(object) * primal
    values[unknowns] = x
    values[defined] = remaining[definitions].astype(object) * primal - _times(meanings, x)
    duals = np.zeros(len(bounds), object)
    duals[rows] = y
    duals[definitions] = -_times(csr_array(uses.T), y)
    slacks = bounds.astype(object) * primal - _times(matrix, values)
    costs = _times(columns, duals)
    costs[-1] -= dual
    return _ExactVertex(np.append(values, slacks), np.append(costs, duals), primal, dual)


def _refine(
    lp: MaxMinLP, basis: Basis, vertex: _ExactVertex, stopped: Callable[[], bool]
) -> Basis | None:
    """A better basis, or None if this one is exactly optimal."""
    count, rows = len(basis.basic), len(basis.tight)
    at_upper = np.pad(basis.at_upper, (0, rows))
    below, above = -vertex.values, vertex.primal_denominator - vertex.values[: lp.variables]
    wrong_prices = np.where(at_upper, vertex.prices, -vertex.prices)
    if max(below.max(), -above.min(initial=0), wrong_prices.max()) <= 0:
        return None

    column_scales, row_scales = scales(lp)
    units = np.array([Fraction(unit) for unit in np.append(column_scales, 1 / row_scales)])
    below = below / units
    primal_error = max(below.max(), -above.min(initial=0), 0) or vertex.primal_denominator
    dual_error = max((wrong_prices * units).max(), 0) or vertex.dual_denominator
    upper = np.full(count + rows, np.inf)
    upper[: lp.variables] = _magnified(above, primal_error)
    with_slacks = vstack([scaled(lp.inequalities()[0], column_scales, row_scales), eye_array(rows)])
    found = minimize(
        _magnified(vertex.prices * units, dual_error),
        csr_array(with_slacks),
        (_magnified(below, primal_error), upper),
        (np.zeros(rows), np.zeros(rows)),
        stopped,
        Basis(np.append(basis.basic, ~basis.tight), at_upper, np.ones(rows, bool)),
    ).basis()
    return Basis(found.basic[:count], found.at_upper[:count], found.tight & ~found.basic[count:])


def _magnified(numbers: Numbers, error: Fraction | int) -> Floats:
    magnified: Floats = np.clip(numbers / Fraction(error), -_FAR, _FAR).astype(float)
    return magnified


def _certify(lp: MaxMinLP, vertex: _ExactVertex) -> Certificate | None:
    payoff, tree = lp.payoff, lp.payoff.tree
    x = [Fraction(each, vertex.primal_denominator) for each in vertex.values[: lp.variables]]
    stops = stops_of_plan(tree, [table + Fraction() for table in lp.plan(np.array(x, object))])
    plan, denominator = common_denominator(np.concatenate([t.ravel() for t in tree.plan(stops)]))
    wins = payoff.wins(tree.split(plan.astype(object)))
    lower = Fraction(int(wins.min()), denominator * payoff.denominator)
    weights = lp.weights(vertex.prices[lp.variables + 1 :])
    total = int(weights.sum())
    upper = Fraction(
        int(backward_induction(tree, payoff.gains(weights))[0]), total * payoff.denominator
    )
    if lower != upper:
        return None
    return Certificate(
        stops, weights * Fraction(1, total), float_below(lower), float_above(upper), lower
    )
