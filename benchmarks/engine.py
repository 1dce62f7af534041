"""The sections of benchmarks/solver.py on large games, the trade-off, continuous time and n = 5.

The long ones keep their solutions in build/, where `make results` finds them.
"""

from pathlib import Path
from typing import TYPE_CHECKING

from byzsec.support.numerals import interval_text

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, cost, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, cost, gap, seconds

KEPT = Path(__file__).parents[1] / "build"
DEFAULT_WIDTHS = {3: 1e-5, 4: 1e-3, 5: 5e-3, 6: 0.025, 7: 0.07, 8: 1}
LONG_WIDTHS = {3: 1e-6, 4: 2e-4, 5: 2e-3, 6: 0.01, 7: 0.035, 8: 0.08}


def kept_solution(n: int) -> Path:
    KEPT.mkdir(exist_ok=True)
    return KEPT / f"continuous-{n}.npz"


def rounds(_: Path) -> Rows:
    yield "Game", "Histories", "Inputs", "A round", "For each history", "For each history or input"
    for kind, n, slots in (
        ("finite", 4, 64),
        ("finite", 5, 32),
        ("finite", 5, 64),
        ("below", 5, 12),
        ("above", 5, 14),
    ):
        found = measure("round", kind=kind, n=n, slots=slots)
        took, histories, inputs = found["seconds"], found["histories"], found["inputs"]
        name = (n, slots) if kind == "finite" else f"n = {n} {kind}, {slots} cells"
        each = (f"{1e9 * took / count:.1f} ns" for count in (histories, histories + inputs))
        yield name, f"{histories:,}", f"{inputs:,}", f"{1e3 * took:.1f} ms", *each
    yield "Memory's limit", "", "", "", f"{1e9 * measure('memory-limit')['seconds']:.2f} ns", ""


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
        most = 900 if is_long else 10 if n == 3 else 60
        options: Result = {"gap": width, "time_limit": most} if is_long else {}
        found = measure("continuous", n=n, output=str(path), **options)
        verdict = measure("verify", path=str(path))
        met = gap(found) <= width and found["seconds"] < most and found["megabytes"] < 16e3
        checks = [check(verdict["valid"], "verified"), check(met, f"{width:g}, {most} s")]
        if not is_long:
            checks.append(check(verdict["seconds"] <= 2 * found["seconds"], "in twice the time"))
        cells = "{algorithm}, {adversary}".format(**found["cells"])
        yield n, cells, f"{gap(found):.2e}", *cost(found), seconds(verdict), "; ".join(checks)


def continuous(folder: Path) -> Rows:
    return _widths(DEFAULT_WIDTHS, folder)


def continuous_long(_: Path) -> Rows:
    return _widths(LONG_WIDTHS, None)


def five(_: Path) -> Rows:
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
