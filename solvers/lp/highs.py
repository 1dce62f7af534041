"""Every call to HiGHS."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats
from .max_min import Basis, MaxMinLP

_OPTIONS = {
    "output_flag": False,
    # The LP comes reduced; presolve finds little more, and cannot be interrupted.
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,
    "small_matrix_value": 1e-12,
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-9,
}
_OBJECTIVE_SCALE = 1024.0
_PRICED = 1e-9
_PRIMAL_SIMPLEX = 4

Range = tuple[Floats, Floats]


class HighsFailure(RuntimeError):
    """HiGHS ended without an optimal solution."""


@dataclass(frozen=True, eq=False)
class Vertex:
    """What HiGHS holds to be optimal. Nothing in it is proved."""

    x: Floats
    duals: Floats
    solver: Any
    upper: Floats

    def basis(self) -> Basis:
        import highspy

        statuses, basic = self.solver.getBasis(), highspy.HighsBasisStatus.kBasic
        columns, rows = (
            np.array([status == basic for status in each])
            for each in (statuses.col_status, statuses.row_status)
        )
        # A column that was held at its bound may carry either bound's status.
        at_upper = np.array(self.solver.getSolution().col_value) == self.upper
        return Basis(columns, at_upper & ~columns, ~rows)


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


def solve_max_min(lp: MaxMinLP, stopped: Callable[[], bool] = bool) -> Vertex:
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
            found = _on_optimal_face(found, np.append(lp.tie_break, 0), row_range[1])
        except HighsFailure:
            return solve_max_min(replace(lp, tie_break=None), stopped)
    return replace(found, x=found.x[:-1], duals=-found.duals)


def _on_optimal_face(vertex: Vertex, cost: Floats, row_bounds: Floats) -> Vertex:
    """Among the optimal vertices, one that minimizes a second cost. The duals stay optimal."""
    solver = vertex.solver
    columns = np.flatnonzero(np.abs(solver.getSolution().col_dual) > _PRICED)
    rows = np.flatnonzero(np.abs(vertex.duals) > _PRICED)
    held, tight = vertex.x[columns], row_bounds[rows]
    _check(solver.changeColsBounds(len(columns), columns, held, held), "changeColsBounds")
    _check(solver.changeRowsBounds(len(rows), rows, tight, tight), "changeRowsBounds")
    _check(solver.changeColsCost(len(cost), np.arange(len(cost)), cost), "changeColsCost")
    _check(solver.setOptionValue("simplex_strategy", _PRIMAL_SIMPLEX), "setOptionValue")
    return replace(vertex, x=_run(solver)[0])


def minimize(
    cost: Floats,
    transposed: csr_array,
    column_range: Range,
    row_range: Range,
    stopped: Callable[[], bool] = bool,
    start: Basis | None = None,
) -> Vertex:
    """Minimize over a general LP. HiGHS gives up as soon as `stopped()` holds."""
    import highspy

    def interrupt(event: Any) -> None:
        if stopped():
            event.interrupt()

    solver = highspy.Highs()
    for option, value in _OPTIONS.items():
        _check(solver.setOptionValue(option, value), option)
    sense = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
    entries = transposed.indptr, transposed.indices, transposed.data
    continuous = np.zeros(len(cost), np.int32)
    model = *transposed.shape, transposed.nnz, *sense, cost, *column_range, *row_range, *entries
    _check(solver.passModel(*model, continuous), "passModel")
    if start is not None:
        kinds, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        basis.col_status = [
            kinds.kBasic if basic else kinds.kUpper if at_upper else kinds.kLower
            for basic, at_upper in zip(start.basic, start.at_upper, strict=True)
        ]
        basis.row_status = [kinds.kUpper if tight else kinds.kBasic for tight in start.tight]
        _check(solver.setBasis(basis), "setBasis")
    solver.cbSimplexInterrupt.subscribe(interrupt)
    return Vertex(*_run(solver), solver, column_range[1])


def _check(status: Any, call: str) -> None:
    if status.name == "kError":
        raise HighsFailure(f"HiGHS refused the call {call}")


def _run(solver: Any) -> tuple[Floats, Floats]:
    _check(solver.run(), "run")
    status = solver.getModelStatus()
    if status.name != "kOptimal":
        raise HighsFailure(f"HiGHS ended with the status: {solver.modelStatusToString(status)}")
    solution = solver.getSolution()
    return np.array(solution.col_value), np.array(solution.row_dual)
