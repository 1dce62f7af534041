"""The sections of benchmarks/solver.py that set one run beside another.

`speedup` needs git and this repository's history, and `cores` needs Linux.
"""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, gap, seconds

BASELINE = "4d8378b"
"""A commit whose games started cold on each set of cells, with all orders, one after the other."""


def speedup(folder: Path) -> Rows:
    yield "n", "Width", f"At {BASELINE}", "Now", "Ratio", "Verify", "Checked"
    (folder / "byzsec").mkdir()
    archive = subprocess.check_output(["git", "archive", BASELINE], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", folder / "byzsec"], input=archive, check=True)
    old, path = {"PYTHONPATH": str(folder)}, str(folder / "solution.npz")
    for n, width in (4, 5e-3), (6, 0.05):  # Its kernels compile once, too.
        measure("continuous", environment=old, n=n, gap=width)
    for n, width, least_ratio in (4, 3e-4, 8), (5, 2.5e-3, 5), (6, 0.012, 4), (7, 0.04, 3):
        before = measure("continuous", environment=old, n=n, gap=width)
        now = measure("continuous", n=n, gap=width, output=path)
        verdict, ratio = measure("verify", path=path), before["seconds"] / now["seconds"]
        agree = before["lower"] <= now["upper"] and now["lower"] <= before["upper"]
        checks = (
            check(agree and gap(now) <= width and ratio >= least_ratio, f"ratio ≥ {least_ratio}"),
            check(verdict["valid"] and verdict["seconds"] <= 2 * now["seconds"], "verified"),
        )
        figures = seconds(before), seconds(now), f"{ratio:.0f}", seconds(verdict)
        yield n, f"{width:g}", *figures, "; ".join(checks)


def _on_cores(job: str, options: Result, chosen: set[int]) -> Result:
    """A new process may use the cores of the thread that starts it."""
    every = os.sched_getaffinity(0)
    os.sched_setaffinity(0, chosen)
    try:
        return measure(job, **options)
    finally:
        os.sched_setaffinity(0, every)


def cores(_: Path) -> Rows:
    """The limit is what two separate one-core runs gain by running at once."""
    header = "Game", "One core", "Two", "Ratio", "Limit", "Beside a busy process", "Ratio"
    yield *header, "Checked"
    games: dict[str, tuple[str, Result]] = {
        "(5, 48) to 1e-3": ("solve", {"n": 5, "slots": 48, "gap": 1e-3}),
        "n = 5 to 1.5e-3": ("continuous", {"n": 5, "gap": 1.5e-3}),
    }
    first, second = sorted(os.sched_getaffinity(0))[:2]
    for name, (job, options) in games.items():
        run = partial(_on_cores, job, options)
        one, two = run({first}), run({first, second})
        with ThreadPoolExecutor(2) as pool:
            apart = max(each["seconds"] for each in pool.map(run, [{first}, {second}]))
        with subprocess.Popen([sys.executable, "-c", "while True: pass"]) as neighbour:
            try:
                os.sched_setaffinity(neighbour.pid, {first, second})
                busy = run({first, second})
            finally:
                neighbour.kill()
        idle, beside = (one["seconds"] / each["seconds"] for each in (two, busy))
        checks = check(idle >= 1.6, "1.6"), check(beside >= 1, "1")
        figures = f"{idle:.2f}", f"{2 * one['seconds'] / apart:.2f}", seconds(busy), f"{beside:.2f}"
        yield name, seconds(one), seconds(two), *figures, "; ".join(checks)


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
