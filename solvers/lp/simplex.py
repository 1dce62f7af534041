"""A max-min LP, scaled and solved by HiGHS's simplex method."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats
from ...support.highs import HighsFailure, HighsResult, minimize
from .max_min import MaxMinLP

_OBJECTIVE_SCALE = 1024.0


def scales(lp: MaxMinLP) -> tuple[Floats, Floats]:
    """Factors for the columns and rows that bring the counts near 1, and keep the small ones."""
    counts = max(
        lp.payoff.slots / lp.payoff.denominator, 1e-7 / abs(lp.gains.data).min(initial=1e300)
    )
    counts = 2.0 ** np.round(np.log2(counts))
    columns: Floats = np.append(np.ones(lp.variables), 1 / counts)
    return columns, np.append(np.full(len(lp.inputs), counts), np.ones(lp.paths.shape[1]))


def scaled(matrix: csr_array, columns: Floats, rows: Floats) -> csr_array:
    """A transposed matrix with its columns and rows multiplied by these factors."""
    data = matrix.data * rows[matrix.indices] * np.repeat(columns, np.diff(matrix.indptr))
    return csr_array((data, matrix.indices, matrix.indptr), matrix.shape)


def solve_max_min(lp: MaxMinLP, stopped: Callable[[], bool] = bool) -> HighsResult:
    """Solve the LP by the dual simplex method."""
    matrix, bounds = lp.inequalities()
    columns, rows = scales(lp)
    # Bounds on v that are never tight make the first basis dual feasible.
    span = lp.payoff.denominator / columns[-1]
    lower, upper = np.zeros(len(columns)), np.ones(len(columns))
    lower[-1], upper[-1] = -span, 2 * span
    cost = np.append(np.zeros(lp.variables), -_OBJECTIVE_SCALE)
    row_range = np.full(len(rows), -np.inf), bounds * rows
    found = minimize(cost, scaled(matrix, columns, rows), (lower, upper), row_range, stopped)
    if lp.tie_break is not None:
        try:
            found = found.with_tie_break(np.append(lp.tie_break, 0))
        except HighsFailure:
            return solve_max_min(replace(lp, tie_break=None), stopped)
    return replace(found, x=found.x[:-1], duals=-found.duals)
