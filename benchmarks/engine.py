"""Times the descent, n = 5, the trade-off and continuous time: tables of docs/benchmarks.md.

    .venv/bin/python benchmarks/engine.py [SECTION ...]

The sections are rounds, tradeoff, continuous, continuous_long and five. The last two keep their
solutions in build/, where `make results` finds them. The exit status is 1 if a target is missed.
Run it on a machine that does nothing else.
"""

import json
import resource
import subprocess
import sys
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from byzsec.discretize import ContinuousGame, FiniteGame, Knots

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, cost, failures, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, cost, failures, gap, seconds

KEPT = Path(__file__).parents[1] / "build"
DEFAULT_WIDTHS = {3: 1e-5, 4: 1e-3, 5: 5e-3, 6: 0.025, 7: 0.07, 8: 1}
LONG_WIDTHS = {3: 1e-6, 4: 2e-4, 5: 2e-3, 6: 0.01, 7: 0.035, 8: 0.08}


def kept_solution(n: int) -> Path:
    KEPT.mkdir(exist_ok=True)
    return KEPT / f"continuous-{n}.npz"


def _round(kind: str, n: int, slots: int) -> Result:
    """The mean time of the rounds 100 to 160, by when the useless orders of ranks rest."""
    from byzsec.discretize.payoff.above import Above
    from byzsec.discretize.payoff.below import Below
    from byzsec.discretize.payoff.payoff import Payoff, game_payoff
    from byzsec.solvers.descent.descent import Descent
    from byzsec.solvers.solution.bracket import Bracket
    from byzsec.solvers.stages.sequence import cold_start

    if kind == "finite":
        payoff = game_payoff(FiniteGame(n, slots))
    else:
        payoff = Payoff({"below": Below, "above": Above}[kind](ContinuousGame(n), Knots.graded(slots)))
    descent = Descent(payoff, cold_start(Bracket(payoff)), 1.0)
    for _ in range(5):
        for _ in range(20):
            descent.step()
        descent.estimate()
    began = time.perf_counter()
    for _ in range(60):
        descent.step()
    sizes = {"histories": payoff.tree.size, "inputs": payoff.inputs.size}
    return {"seconds": (time.perf_counter() - began) / 60, **sizes}


def _memory_limit() -> Result:
    """The time for each entry to read and write three tables of single floats, on all cores."""
    from byzsec.support.machine import available_cores

    cores, entries = available_cores(), 2**26
    shares = np.ones((cores, 3 * entries // cores), np.float32)
    times = []
    with ThreadPoolExecutor(cores) as threads:
        for _ in range(7):
            began = time.perf_counter()
            list(threads.map(lambda share: np.add(share, 1, out=share), shares))
            times.append(time.perf_counter() - began)
    return {"seconds": min(times) / entries}


def _tradeoff(n: int, slots: int) -> Result:
    from byzsec.analysis import tradeoff

    began = time.perf_counter()
    points = tradeoff(FiniteGame(n, slots), 9, gap=1e-4).points
    return {"seconds": time.perf_counter() - began, "gaps": [point.gap for point in points]}


def _continuous(n: int, **options: Any) -> Result:
    from byzsec.solvers import solve

    return solve(ContinuousGame(n), **options).to_json()


JOBS: dict[str, Callable[..., Result]] = {
    job.__name__: job for job in (_round, _memory_limit, _tradeoff, _continuous)
}


def apart(job: Callable[..., Result], **arguments: Any) -> Result:
    """A job in a process of its own, so that its peak memory is its own."""
    command = [sys.executable, __file__, "--job", job.__name__, json.dumps(arguments)]
    result: Result = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    return result


def rounds() -> Rows:
    yield "Game", "Histories", "Inputs", "A round", "For each history", "For each history or input"
    for kind, n, slots in (
        ("finite", 4, 64),
        ("finite", 5, 32),
        ("finite", 5, 64),
        ("below", 5, 12),
        ("above", 5, 14),
    ):
        found = apart(_round, kind=kind, n=n, slots=slots)
        took, histories, inputs = found["seconds"], found["histories"], found["inputs"]
        name = (n, slots) if kind == "finite" else f"n = {n} {kind}, {slots} cells"
        each = (f"{1e9 * took / count:.1f} ns" for count in (histories, histories + inputs))
        yield name, f"{histories:,}", f"{inputs:,}", f"{1e3 * took:.1f} ms", *each
    yield "Memory's limit", "", "", "", f"{1e9 * apart(_memory_limit)['seconds']:.2f} ns", ""


def tradeoff() -> Rows:
    yield "Game", "Largest gap", "Time", "Memory", "Checked"
    for slots, most in (16, 5), (64, 60):
        found = apart(_tradeoff, n=4, slots=slots)
        met = len(found["gaps"]) == 9 and max(found["gaps"]) <= 1e-4 and found["seconds"] < most
        yield (4, slots), f"{max(found['gaps']):.1e}", *cost(found), check(met, f"1e-4, {most} s")


def _widths(widths: dict[int, float], is_long: bool) -> Rows:
    yield "n", "Cells", "Width", "Time", "Memory", "Verify", "Checked"
    for n, width in widths.items():
        path = kept_solution(n) if is_long else kept_solution(n).with_name("default.npz")
        most = 900 if is_long else 10 if n == 3 else 60
        options = {"gap": width, "time_limit": most} if is_long else {}
        found = apart(_continuous, n=n, output=str(path), **options)
        verdict = measure("verify", path=str(path))
        met = gap(found) <= width and found["seconds"] < most and found["megabytes"] < 16e3
        checks = [check(verdict["valid"], "verified"), check(met, f"{width:g}, {most} s")]
        if not is_long:
            checks.append(check(verdict["seconds"] <= 2 * found["seconds"], "in twice the time"))
        cells = "{algorithm}, {adversary}".format(**found["cells"])
        yield n, cells, f"{gap(found):.2e}", *cost(found), seconds(verdict), "; ".join(checks)


def continuous() -> Rows:
    return _widths(DEFAULT_WIDTHS, is_long=False)


def continuous_long() -> Rows:
    return _widths(LONG_WIDTHS, is_long=True)


def five() -> Rows:
    yield "Value", "Time", "Memory", "File", "Verify", "Its memory", "Checked"
    path = kept_solution(5).with_name("paper-5.npz")
    found = measure("solve", n=5, slots=125, time_limit=1800, output=str(path))
    verdict = measure("verify", path=str(path))
    met = gap(found) <= 1e-3 and found["megabytes"] < 16e3
    checks = (
        check(met, "1e-3, 30 minutes, 16 GB"),
        check(verdict["valid"] and verdict["seconds"] < 1800, "verified in 30 minutes"),
    )
    value, size = interval_text(found["lower"], found["upper"], 5), path.stat().st_size / 1e6
    yield value, *cost(found), f"{size:.0f} MB", *cost(verdict), "; ".join(checks)


SECTIONS = {each.__name__: each for each in (rounds, tradeoff, continuous, continuous_long, five)}
