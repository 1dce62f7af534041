"""The sections of benchmarks/solver.py that set one run beside another.

Those beside the baseline need git and this repository's history, and `cores` needs Linux.
"""

import os
import subprocess
import sys
import venv
from itertools import combinations
from pathlib import Path
from typing import TYPE_CHECKING, Any

from byzsec.support.numerals import interval_text

if TYPE_CHECKING:
    from .engine import KEPT, kept_solution
    from .measure import measure
    from .rows import Result, Rows, check, cost, gap, seconds
else:
    from engine import KEPT, kept_solution
    from measure import measure
    from rows import Result, Rows, check, cost, gap, seconds

BASELINE = "ddd5837"
"""The last release."""
WORKS: dict[str, tuple[str, Result, float]] = {
    "(4, 64) to 1e-9": ("solve", {"n": 4, "slots": 64}, 3),
    "(4, 64), exact": ("solve", {"n": 4, "slots": 64, "exact": True}, 2),
    "(5, 64) to 1e-3": ("solve", {"n": 5, "slots": 64}, 1.5),
    **{f"Continuous time, n = {n}": ("continuous", {"n": n}, 2) for n in (3, 5, 6)},
}
"""Each with how many times as fast as the baseline it should be."""


def _baseline() -> str:
    """The Python of an environment in build/, with the baseline installed and compiled."""
    if not (folder := KEPT / BASELINE).exists():
        venv.create(folder, with_pip=True)
    source, python = f"git+{KEPT.parent.resolve().as_uri()}@{BASELINE}", str(folder / "bin/python")
    if not (folder / "bin/byzsec").exists():
        subprocess.run([python, "-m", "pip", "install", "-q", source], check=True)
    compile_kernels(python)
    return python


def compile_kernels(python: str = sys.executable) -> None:
    for n, slots, wanted in (4, 24, 1e-9), (5, 10, 1e-9), (5, 56, 0.1):
        measure("solve", python=python, n=n, slots=slots, gap=wanted)
    for n, width in (4, 2e-3), (5, 5e-3), (6, 0.02):
        measure("continuous", python=python, n=n, gap=width)


def _speedups(works: dict[str, tuple[str, Result, float]], path: Path) -> Rows:
    """Only today's run writes a file, and its time includes its checkpoints."""
    yield "Work", f"At {BASELINE}", "Memory", "Now", "Memory", "Ratio", "Verify", "Value", "Checked"
    old = _baseline()
    for name, (job, options, least_ratio) in works.items():
        before = measure(job, python=old, **options)
        now = measure(job, output=str(path), **options)
        verdict, ratio = measure("verify", path=str(path)), before["seconds"] / now["seconds"]
        agree = before["lower"] <= now["upper"] and now["lower"] <= before["upper"]
        is_reached = now["status"] == before["status"] and now["exact"] == before["exact"]
        checks = (
            check(agree and is_reached and verdict["valid"], "verified"),
            check(ratio >= least_ratio, f"ratio ≥ {least_ratio}"),
            check(now["megabytes"] <= 10_000, "10 GB"),
        )
        figures = f"{ratio:.2f}", seconds(verdict), interval_text(now["lower"], now["upper"], 6)
        yield name, *cost(before), *cost(now), *figures, "; ".join(checks)


def speedup(folder: Path) -> Rows:
    return _speedups(WORKS, folder / "solution.npz")


def five(_: Path) -> Rows:
    """The solution is kept for `make results`. The baseline needs 16 GB."""
    work = {"(5, 125) to 1e-3": ("solve", {"n": 5, "slots": 125}, 1.5)}
    return _speedups(work, kept_solution(5).with_name("paper-5.npz"))


def cores(_: Path) -> Rows:
    yield "Work", f"One core at {BASELINE}", "One core", "Two", "Ratio", "Checked"
    old, every = _baseline(), os.sched_getaffinity(0)

    def on_cores(count: int, job: str, **options: Any) -> Result:
        os.sched_setaffinity(0, sorted(every)[:count])  # A new process inherits this.
        try:
            return measure(job, **options)
        finally:
            os.sched_setaffinity(0, every)

    for name, work in WORKS.items():
        job, options = work[:2]
        before = on_cores(1, job, python=old, **options)
        one, two = (on_cores(count, job, **options) for count in (1, 2))
        ratio = one["seconds"] / two["seconds"]
        checks = check(ratio >= 1.5, "1.5"), check(one["seconds"] <= before["seconds"], "no slower")
        yield name, seconds(before), seconds(one), seconds(two), f"{ratio:.2f}", "; ".join(checks)


def gaps(_: Path) -> Rows:
    """No gap may take clearly longer than a narrower one."""
    wanted = 1e-4, 3e-5, 1e-5, 3e-6, 1e-6, 1e-7, 1e-9
    yield "Game", *(f"{each:.0e}" for each in wanted), "Checked"
    for n, slots in (3, 270), (4, 24), (4, 40), (4, 64), (5, 14):
        runs = [measure("solve", n=n, slots=slots, gap=each) for each in wanted]
        times = [run["seconds"] for run in runs]
        is_rising = all(wide <= 1.3 * narrow + 0.1 for wide, narrow in combinations(times, 2))
        is_reached = all(gap(run) <= each for run, each in zip(runs, wanted, strict=True))
        yield (n, slots), *map(seconds, runs), check(is_rising and is_reached, "within 30%")


def first_solve(folder: Path) -> Rows:
    yield "Game", "First", "Second", "Difference", "Checked"
    games: dict[str, tuple[str, Result]] = {
        "(4, 64) to 1e-4": ("solve", {"n": 4, "slots": 64, "gap": 1e-4}),
        "(4, 32) to 1e-9": ("solve", {"n": 4, "slots": 32, "gap": 1e-9}),
        "(5, 32) to 1e-3": ("solve", {"n": 5, "slots": 32, "gap": 1e-3}),
        "n = 4 to 1e-3": ("continuous", {"n": 4, "gap": 1e-3}),
        "n = 6 to 0.02": ("continuous", {"n": 6, "gap": 0.02}),
    }
    for number, (name, (job, options)) in enumerate(games.items()):
        empty = {"NUMBA_CACHE_DIR": str(folder / str(number))}
        first, second = (measure(job, environment=empty, **options) for _ in range(2))
        more = first["seconds"] - second["seconds"]
        yield name, seconds(first), seconds(second), f"{more:.1f} s", check(more <= 4, "4 s")
