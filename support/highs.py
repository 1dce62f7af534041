"""The one way into HiGHS, for linear and mixed-integer programs."""

from collections.abc import Callable, Mapping
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_Floats = NDArray[np.float64]
_Bools = NDArray[np.bool_]
Range = tuple[_Floats, _Floats]
Options = Mapping[str, bool | int | float | str]


def tolerances(feasibility: float) -> Options:
    """The options for an accurate LP, in which tiny entries count."""
    return {
        "small_matrix_value": 1e-12,
        "primal_feasibility_tolerance": feasibility,
        "dual_feasibility_tolerance": feasibility,
    }


ACCURATE_SIMPLEX: Options = {
    # Our LPs come reduced; presolve finds little more, and cannot be interrupted.
    "presolve": "off",
    "solver": "simplex",
    "simplex_dual_edge_weight_strategy": 1,
    **tolerances(1e-9),
}
_ZERO_PRICE = 1e-9
PRIMAL_SIMPLEX = 4


class HighsFailure(RuntimeError):
    """HiGHS ended without a solution to hand back."""


@dataclass(frozen=True, eq=False)
class Basis:
    """A basis of an LP. Other columns are at their lower bound, unless `at_upper` is set."""

    basic: _Bools
    at_upper: _Bools
    tight: _Bools
    """The rows whose slack is not basic."""


@dataclass(frozen=True, eq=False)
class HighsResult:
    """What HiGHS found. Nothing in it is proved."""

    x: _Floats
    duals: _Floats
    _solver: Any
    _column_upper: _Floats
    _row_upper: _Floats

    def basis(self) -> Basis:
        statuses = self._solver.getBasis()
        columns, rows = (
            np.array([status.name == "kBasic" for status in each])
            for each in (statuses.col_status, statuses.row_status)
        )
        # A column that was held at its bound may carry either bound's status.
        at_upper = np.array(self._solver.getSolution().col_value) == self._column_upper
        return Basis(columns, at_upper & ~columns, ~rows)

    def with_tie_break(self, cost: _Floats) -> "HighsResult":
        """Among the optimal vertices, one that minimizes a second cost. The duals stay optimal.

        The LP's rows must have no lower bounds.
        """
        solver = self._solver
        columns = np.flatnonzero(np.abs(solver.getSolution().col_dual) > _ZERO_PRICE)
        rows = np.flatnonzero(np.abs(self.duals) > _ZERO_PRICE)
        held, tight = self.x[columns], self._row_upper[rows]
        _call(solver.changeColsBounds, len(columns), columns, held, held)
        _call(solver.changeRowsBounds, len(rows), rows, tight, tight)
        _call(solver.changeColsCost, len(cost), np.arange(len(cost)), cost)
        _call(solver.setOptionValue, "simplex_strategy", PRIMAL_SIMPLEX)
        return replace(self, x=_run(solver)[0])


def minimize(
    cost: _Floats,
    transposed: "csr_array",
    column_range: Range,
    row_range: Range,
    stopped: Callable[[], bool] = bool,
    start: Basis | None = None,
    *,
    integers: _Bools | None = None,
    options: Options | None = None,
) -> HighsResult:
    """Minimize cost · x, with x and `transposed`ᵀ x in their ranges, until `stopped()` holds.

    `options` override HiGHS's own defaults; an LP that is given none gets `ACCURATE_SIMPLEX`. An
    LP ends optimal or raises HighsFailure. With `integers`, which marks the columns that must be
    whole, a search that is cut short gives its incumbent, and fails only if it has none.

    >>> from scipy.sparse import csr_array
    >>> cost, rows = np.array([-3.0, -2.0]), (np.array([-np.inf]), np.array([3.0]))
    >>> knapsack = cost, csr_array([[2.0], [2.0]]), (np.zeros(2), np.ones(2)), rows
    >>> minimize(*knapsack).x, minimize(*knapsack, integers=np.ones(2, bool)).x > 0.5
    (array([1. , 0.5]), array([ True, False]))
    """
    import highspy

    def interrupt(event: Any) -> None:
        if stopped():
            event.interrupt()

    solver, is_mip = highspy.Highs(), integers is not None
    if options is None:
        options = {} if is_mip else ACCURATE_SIMPLEX
    for option in {"output_flag": False, "threads": 1, **options}.items():
        _call(solver.setOptionValue, *option)
    sense = int(highspy.MatrixFormat.kColwise), int(highspy.ObjSense.kMinimize), 0.0
    entries = transposed.indptr, transposed.indices, transposed.data
    model = *transposed.shape, transposed.nnz, *sense, cost, *column_range, *row_range, *entries
    integrality = np.zeros(len(cost)) if integers is None else integers
    _call(solver.passModel, *model, integrality.astype(np.int32))
    if start is not None:
        kinds, basis = highspy.HighsBasisStatus, highspy.HighsBasis()
        basis.col_status = [
            kinds.kBasic if basic else kinds.kUpper if at_upper else kinds.kLower
            for basic, at_upper in zip(start.basic, start.at_upper, strict=True)
        ]
        basis.row_status = [kinds.kUpper if tight else kinds.kBasic for tight in start.tight]
        _call(solver.setBasis, basis)
    if stopped is not bool:
        (solver.cbMipInterrupt if is_mip else solver.cbSimplexInterrupt).subscribe(interrupt)
    x, duals = _run(solver, takes_incumbent=is_mip)
    return HighsResult(x, duals, solver, column_range[1], row_range[1])


def _call(method: Callable[..., Any], *arguments: object) -> None:
    if method(*arguments).name == "kError":
        raise HighsFailure(f"HiGHS refused the call {method.__name__}")


def _run(solver: Any, takes_incumbent: bool = False) -> tuple[_Floats, _Floats]:
    # HiGHS keeps a pool of workers for each thread that has called it. In the caller's thread ours
    # would clash with a user's of another size, and a forked process would wait for one in vain.
    with ThreadPoolExecutor(1) as apart:
        apart.submit(_call, solver.run).result()
    status, solution = solver.getModelStatus(), solver.getSolution()
    if not (status.name == "kOptimal" or (takes_incumbent and solution.value_valid)):
        raise HighsFailure(f"HiGHS ended with the status: {solver.modelStatusToString(status)}")
    return np.array(solution.col_value), np.array(solution.row_dual)
