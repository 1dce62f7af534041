"""The best worst case over some inputs, as an LP in epigraph form:

maximize v  subject to  v ≤ base(i) + Σ_h gains(h, i) x(h)  for each input i,
                        constraintsᵀ x within their limits,  0 ≤ x ≤ 1.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array, hstack, vstack

from ...discretize.arrays import Bools, Floats
from ...support.highs import HighsResult, minimize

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
) -> HighsResult:
    """Solve the LP by the dual simplex method. The first duals are the adversary's weights.

    `certainty` is the payoff of a sure win. An input that is not `counted` has 0 in place of v.
    """
    of_x, of_constraints = np.ones(gains.shape[0]), np.ones(constraints.shape[1])
    cost = np.append(0 * of_x, -_OBJECTIVE_SCALE)
    # Bounds on v that are never tight make the first basis dual feasible.
    columns = np.append(least_x * of_x, -certainty), np.append(of_x, 2 * certainty)
    floors = np.append(np.full(len(base), -np.inf), limits[0] * of_constraints)
    rows = floors, np.append(base, limits[1] * of_constraints)
    found = minimize(cost, epigraph_matrix(gains, constraints, counted), columns, rows, stopped)
    return replace(found, duals=-found.duals)
