"""From a basis that HiGHS holds optimal to the value as a fraction.

The basis is solved in rationals. If it is only nearly optimal, iterative refinement (Gleixner,
Steffy and Wolter, 2016) repairs it: HiGHS is given the same LP seen from the exact vertex, with the
violations blown up to size 1, and pivots on from there. The result counts only once both best
responses, in exact arithmetic and over the whole game, are equal.
"""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array, eye_array, vstack

from ....discretize.arrays import Floats, Numbers
from ....support.highs import Basis, HighsFailure, minimize
from ...bracket import Incumbent
from ...supervisor import Stopped
from ..epigraph import epigraph_matrix
from ..max_min import MaxMinLP
from .certificate import certify
from .lifting import NoSolution, solve_whole_numbers, times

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


def certificate_of_basis(
    lp: MaxMinLP, basis: Basis, stopped: Callable[[], bool] = bool
) -> Incumbent | None:
    """Optimal strategies in rationals, or None if the basis does not lead to them."""

    def check_stop() -> None:
        if stopped():
            raise Stopped

    with suppress(HighsFailure, NoSolution):
        for _ in range(_MOST_REPAIRS):
            vertex = _solve_basis(lp, basis, check_stop)
            repaired = _refine(lp, basis, vertex, stopped)
            if repaired is None:
                x = vertex.values[: lp.variables], vertex.primal_denominator
                return certify(lp, x, vertex.prices[lp.variables + 1 :], check_stop)
            basis = repaired
    return None


def _solve_basis(lp: MaxMinLP, basis: Basis, check_stop: Callable[[], None]) -> _ExactVertex:
    columns = epigraph_matrix(lp.gains, lp.paths).astype(np.int64)
    matrix = csr_array(columns.T)
    bounds = np.append(lp.base, np.ones(lp.paths.shape[1])).astype(np.int64)
    remaining = bounds - matrix @ basis.at_upper.astype(np.int64)

    # A tight path whose last variable is basic and on no other path just defines that variable.
    paths = csr_array(lp.paths.T).sorted_indices()
    leaves = paths.indices[paths.indptr[1:] - 1]
    defining = basis.tight[len(lp.inputs) :] & basis.basic[leaves]
    defined, definitions = leaves[defining], len(lp.inputs) + np.flatnonzero(defining)
    rows = np.setdiff1d(np.flatnonzero(basis.tight), definitions)
    unknowns = np.setdiff1d(np.flatnonzero(basis.basic), defined)
    uses, meanings = matrix[rows][:, defined], matrix[definitions][:, unknowns]
    core = csr_array(matrix[rows][:, unknowns] - uses @ meanings)
    right = remaining[rows] - uses @ remaining[definitions]
    objective = (unknowns == lp.variables).astype(np.int64)
    x, primal = solve_whole_numbers(core, right, check_stop)
    y, dual = solve_whole_numbers(csr_array(core.T), objective, check_stop)

    values = basis.at_upper.astype(np.int64).astype(object) * primal
    values[unknowns] = x
    values[defined] = remaining[definitions].astype(object) * primal - times(meanings, x)
    duals = np.zeros(len(bounds), object)
    duals[rows] = y
    duals[definitions] = -times(csr_array(uses.T), y)
    slacks = bounds.astype(object) * primal - times(matrix, values)
    costs = times(columns, duals)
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

    # The value and the inputs' slacks are payoffs, which HiGHS sees scaled.
    units = np.full(count + rows, Fraction(1))
    units[lp.variables : count + len(lp.inputs)] = 1 / Fraction(lp.scale)
    below = below / units
    primal_error = max(below.max(), -above.min(initial=0), 0) or vertex.primal_denominator
    dual_error = max((wrong_prices * units).max(), 0) or vertex.dual_denominator
    upper = np.full(count + rows, np.inf)
    upper[: lp.variables] = _magnified(above, primal_error)
    with_slacks = vstack([epigraph_matrix(lp.gains * lp.scale, lp.paths), eye_array(rows)])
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
