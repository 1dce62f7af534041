"""One measurement in a process of its own, so that its time and peak memory are its own.

    python benchmarks/measure.py JOB ARGUMENTS-AS-JSON

Times leave out imports, for byzsec and for its peers alike.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

Result = dict[str, Any]


def measure(job: str, runs: int = 1, **arguments: Any) -> Result:
    """The run with the median time. A result has `seconds`, `megabytes`, `lower` and `upper`."""
    command = [sys.executable, __file__, job, json.dumps(arguments)]
    outputs = [subprocess.run(command, stdout=subprocess.PIPE, check=True) for _ in range(runs)]
    results: list[Result] = [json.loads(each.stdout.splitlines()[-1]) for each in outputs]
    return sorted(results, key=lambda result: result["seconds"])[runs // 2]


def _solve(n: int, slots: int, **options: Any) -> Result:
    from byzsec.discretize import FiniteGame
    from byzsec.solvers import solve

    return solve(FiniteGame(n, slots), **options).to_json()


def _bounds(**options: Any) -> Result:
    from byzsec.solvers import bounds

    return bounds(**options).to_json()


def _verify(path: str) -> Result:
    from byzsec.solvers import verify

    began = time.perf_counter()
    verdict = verify(path)
    return {"seconds": time.perf_counter() - began, **verdict.to_json()}


def _highs(path: str) -> Result:
    import highspy

    began, solver = time.perf_counter(), highspy.Highs()
    solver.silent()
    solver.readModel(path)
    solver.run()
    return _point(began, solver.getObjectiveValue())


def _openspiel_lp(path: str) -> Result:
    import pyspiel
    from open_spiel.python.algorithms.sequence_form_lp import solve_zero_sum_game

    began = time.perf_counter()
    return _point(began, solve_zero_sum_game(pyspiel.load_efg_game(Path(path).read_text()))[0])


def _openspiel_cfr(path: str, gap: float, time_limit: float) -> Result:
    """CFR+ in C++. The checks of its gap are not counted."""
    import pyspiel

    began = time.perf_counter()
    game = pyspiel.load_efg_game(Path(path).read_text())
    solver, rounds = pyspiel.CFRPlusSolver(game), 8
    while True:
        for _ in range(rounds):
            solver.evaluate_and_update_policy()
            if time.perf_counter() - began > time_limit:
                break
        seconds, rounds = time.perf_counter() - began, rounds * 3 // 2
        policy = solver.average_policy()
        upper, minus_lower = (
            pyspiel.TabularBestResponse(game, player, policy).value_from_state(
                game.new_initial_state()
            )
            for player in (0, 1)
        )
        if upper + minus_lower <= gap or seconds > time_limit:
            return {"seconds": seconds, "lower": -minus_lower, "upper": upper}
        began = time.perf_counter() - seconds


def _gambit_lp(path: str, rational: bool) -> Result:
    import pygambit

    began = time.perf_counter()
    equilibrium = pygambit.nash.lp_solve(pygambit.read_efg(path), rational=rational).equilibrium
    value = equilibrium.payoffs["algorithm"]
    return _point(began, value) | {
        "exact": f"{value.numerator}/{value.denominator}" if rational else None
    }


def _point(began: float, value: Any) -> Result:
    return {"seconds": time.perf_counter() - began, "lower": float(value), "upper": float(value)}


JOBS: dict[str, Callable[..., Result]] = {
    "solve": _solve,
    "bounds": _bounds,
    "verify": _verify,
    "highs": _highs,
    "openspiel-lp": _openspiel_lp,
    "openspiel-cfr": _openspiel_cfr,
    "gambit-lp": _gambit_lp,
}

if __name__ == "__main__":
    result = JOBS[sys.argv[1]](**json.loads(sys.argv[2]))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (
        1 if sys.platform == "darwin" else 1024
    )
    print(json.dumps(result | {"megabytes": peak / 1e6}))
