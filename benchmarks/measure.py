"""One measurement in a process of its own, so that its time and peak memory are its own.

    python benchmarks/measure.py JOB ARGUMENTS-AS-JSON

Times leave out imports, for byzsec and for its peers alike.
"""

import json
import os
import resource
import subprocess
import sys
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .engine_jobs import ENGINE_JOBS, picks_of
    from .peer_jobs import PEER_JOBS
else:
    from engine_jobs import ENGINE_JOBS, picks_of
    from peer_jobs import PEER_JOBS

Result = dict[str, Any]


def measure(
    job: str,
    runs: int = 1,
    python: str = sys.executable,
    environment: Mapping[str, str] | None = None,
    **arguments: Any,
) -> Result:
    """The run with the median time. A result has `seconds`, `megabytes` and the job's answer."""
    command = [python, __file__, job, json.dumps(arguments)]
    run = partial(subprocess.run, stdout=subprocess.PIPE, env={**os.environ, **(environment or {})})
    outputs = [run(command, check=True) for _ in range(runs)]
    results: list[Result] = [json.loads(each.stdout.splitlines()[-1]) for each in outputs]
    return sorted(results, key=lambda result: result["seconds"])[runs // 2]


def _solve(n: int, slots: int, loaded: bool = False, **options: Any) -> Result:
    """With `loaded`, another game is solved first, so that numba has read its kernels from disk."""
    from byzsec.discretize import FiniteGame
    from byzsec.solvers import solve

    if loaded:
        solve(FiniteGame(n, 14), method="large-game")
    began = time.perf_counter()
    solution = solve(FiniteGame(n, slots, **picks_of(options)), **options)
    return {"with_imports": time.perf_counter() - began, **solution.to_json()}


def _verify(path: str) -> Result:
    from byzsec.solvers import verify

    began = time.perf_counter()
    verdict = verify(path)
    return {"seconds": time.perf_counter() - began, **verdict.to_json()}


JOBS: dict[str, Callable[..., Result]] = {
    "solve": _solve,
    "verify": _verify,
    **ENGINE_JOBS,
    **PEER_JOBS,
}

if __name__ == "__main__":
    arguments = json.loads(sys.argv[2])
    if "output" in arguments:  # Or the run would read an earlier one's file, and move it aside.
        Path(arguments["output"]).unlink(missing_ok=True)
    result = JOBS[sys.argv[1]](**arguments)
    # A job may have a worker. Adding the two peaks overstates, if anything.
    both = resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN
    peak = sum(resource.getrusage(who).ru_maxrss for who in both)
    peak *= 1 if sys.platform == "darwin" else 1024
    print(json.dumps(result | {"megabytes": peak / 1e6}))
