"""Other solvers at work on byzsec's exports. Nothing here imports byzsec: OR-Tools lives apart.

The LP solvers' times leave out reading the file. They return their point, to be judged by the
bounds that it proves.
"""

import time
from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from typing import Any

Result = dict[str, Any]


def _highs(path: str, tolerance: float, time_limit: float, **options: Any) -> Result:
    import highspy

    solver = highspy.Highs()
    solver.silent()
    solver.readModel(path)
    # HiGHS accepts no feasibility tolerance under 1e-10.
    feasible = max(tolerance, 1e-10)
    options |= {
        "time_limit": float(time_limit),
        "ipm_optimality_tolerance": tolerance,
        "primal_feasibility_tolerance": feasible,
        "dual_feasibility_tolerance": feasible,
    }
    for option, value in options.items():
        if solver.setOptionValue(option, value) != highspy.HighsStatus.kOk:
            raise ValueError(f"HiGHS refused {option}={value}")
    began = time.perf_counter()
    solver.run()
    seconds, found = time.perf_counter() - began, solver.getSolution()
    return {"seconds": seconds, "columns": list(found.col_value), "duals": list(found.row_dual)}


def _pdlp(path: str, tolerance: float, time_limit: float, threads: int, presolve: bool) -> Result:
    solvers_pb2 = import_module("ortools.pdlp.solvers_pb2")
    pdlp = import_module("ortools.pdlp.python.pdlp")
    program = pdlp.read_quadratic_program_or_die(path)
    options = solvers_pb2.PrimalDualHybridGradientParams(num_threads=threads)
    options.presolve_options.use_glop = presolve
    options.termination_criteria.time_sec_limit = time_limit
    optimal = options.termination_criteria.simple_optimality_criteria
    optimal.eps_optimal_absolute = optimal.eps_optimal_relative = tolerance
    began = time.perf_counter()
    found = pdlp.primal_dual_hybrid_gradient(program, options)
    return {
        "seconds": time.perf_counter() - began,
        "columns": found.primal_solution.tolist(),
        "duals": found.dual_solution.tolist(),
    }


def _openspiel_lp(path: str) -> Result:
    import pyspiel
    from open_spiel.python.algorithms.sequence_form_lp import solve_zero_sum_game

    began = time.perf_counter()
    value = solve_zero_sum_game(pyspiel.load_efg_game(Path(path).read_text()))[0]
    return {"seconds": time.perf_counter() - began, "value": float(value), "exact": None}


def _gambit_lp(path: str) -> Result:
    import pygambit

    began = time.perf_counter()
    equilibrium = pygambit.nash.lp_solve(pygambit.read_efg(path), rational=True).equilibrium
    value = equilibrium.payoffs["algorithm"]
    exact = f"{value.numerator}/{value.denominator}"
    return {"seconds": time.perf_counter() - began, "value": float(value), "exact": exact}


PEER_JOBS: dict[str, Callable[..., Result]] = {
    "highs": _highs,
    "pdlp": _pdlp,
    "openspiel-lp": _openspiel_lp,
    "gambit-lp": _gambit_lp,
}
