"""The sections of benchmarks/solver.py on large games, the trade-off and continuous time.

The long ones keep their solutions in build/, where `make results` finds them.
"""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, cost, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, cost, gap, seconds

KEPT = Path(__file__).parents[1] / "build"
DEFAULT_WIDTHS = {3: 1e-6, 4: 2e-4, 5: 1.2e-3, 6: 6e-3, 7: 0.025, 8: 0.08}
LONG_WIDTHS = {3: 1e-7, 4: 1e-4, 5: 7e-4, 6: 4e-3, 7: 0.02, 8: 0.06}


def kept_solution(n: int) -> Path:
    KEPT.mkdir(exist_ok=True)
    return KEPT / f"continuous-{n}.npz"


def rounds(_: Path) -> Rows:
    yield "Game", "Histories", "Inputs", "A round", "For each history"
    for n, slots in (4, 64), (5, 32), (5, 64):
        found = measure("round", n=n, slots=slots)
        took, histories, inputs = found["seconds"], found["histories"], found["inputs"]
        each = f"{1e9 * took / histories:.1f} ns"
        yield (n, slots), f"{histories:,}", f"{inputs:,}", f"{1e3 * took:.1f} ms", each
    yield "Memory's limit", "", "", "", f"{1e9 * measure('memory-limit')['seconds']:.2f} ns"


def tradeoff(_: Path) -> Rows:
    yield "Game", "Largest gap", "Time", "Memory", "Checked"
    for slots, most in (16, 5), (64, 60):
        found = measure("tradeoff", n=4, slots=slots)
        met = len(found["gaps"]) == 9 and max(found["gaps"]) <= 1e-4 and found["seconds"] < most
        yield (4, slots), f"{max(found['gaps']):.1e}", *cost(found), check(met, f"1e-4, {most} s")


def _widths(widths: dict[int, float], folder: Path | None) -> Rows:
    """With the default gap into `folder`, or else with these widths as gaps, to be kept."""
    is_long = folder is None
    yield "n", "Cells", "Width", "Time", "Memory", "Verify", "Checked"
    for n, width in widths.items():
        path = kept_solution(n) if folder is None else folder / "solution.json"
        most = 900 if is_long else 60
        options: Result = {"gap": width, "time_limit": most} if is_long else {}
        found = measure("continuous", n=n, output=str(path), **options)
        verdict = measure("verify", path=str(path))
        met = gap(found) <= width and found["seconds"] < most and found["megabytes"] < 16e3
        is_verified = verdict["valid"] and verdict["seconds"] <= 2 * found["seconds"]
        checks = check(met, f"{width:g}, {most} s"), check(is_verified, "verified")
        cells = "{algorithm}, {adversary}".format(**found["cells"])
        yield n, cells, f"{gap(found):.2e}", *cost(found), seconds(verdict), "; ".join(checks)


def continuous(folder: Path) -> Rows:
    return _widths(DEFAULT_WIDTHS, folder)


def continuous_long(_: Path) -> Rows:
    return _widths(LONG_WIDTHS, None)
