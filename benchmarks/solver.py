"""Times the solver against its targets and beside its peers.

    make benchmark-tools
    .venv/bin/python benchmarks/solver.py [SECTION ...]

benchmarks/README.md names the sections. The exit status is 1 if values disagree or a target is
missed. Run it on a machine that does nothing else.
"""

import signal
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from byzsec.discretize import FiniteGame

if TYPE_CHECKING:
    from .engine import continuous, continuous_long, rounds, tradeoff
    from .few_reds import (
        auto,
        few_reds_attacks,
        few_reds_defaults,
        few_reds_long,
        few_reds_overlap,
        few_reds_widths,
    )
    from .frontiers import frontiers
    from .measure import measure
    from .peers import game_solvers, ipx, peers
    from .picks import picks
    from .ratios import compile_kernels, cores, first_solve, five, gaps, speedup
    from .rows import Rows, check, cost, failures, gap, seconds
else:
    from engine import continuous, continuous_long, rounds, tradeoff
    from few_reds import (
        auto,
        few_reds_attacks,
        few_reds_defaults,
        few_reds_long,
        few_reds_overlap,
        few_reds_widths,
    )
    from frontiers import frontiers
    from measure import measure
    from peers import game_solvers, ipx, peers
    from picks import picks
    from ratios import compile_kernels, cores, first_solve, five, gaps, speedup
    from rows import Rows, check, cost, failures, gap, seconds

BYZSEC = str(Path(sys.executable).with_name("byzsec"))


def small(folder: Path) -> Rows:
    yield "Game", "Solve", "Memory", "Exact", "Verify", "Digits of the denominator", "Checked"
    path = str(folder / "solution.json")
    limits = (3, 27, 0.5, 1), (4, 8, 0.5, 1), (4, 12, 5, 5), (4, 16, 5, 60)
    for n, slots, most, most_exact in (
        *limits,
        (3, 270, 0, 0),
        (4, 24, 0, 0),
        (4, 32, 0, 0),
        (5, 12, 0, 0),
    ):
        plain = measure("solve", 3 if most else 1, n=n, slots=slots, gap=1e-9)
        closed = measure("solve", n=n, slots=slots, exact=True, output=path)
        verdict = measure("verify", path=path)
        checks = [
            check(closed["exact"] is not None and verdict["exact"] == closed["exact"], "verified")
        ]
        if most:
            quick = (
                plain["seconds"] < most
                and closed["seconds"] < most_exact
                and verdict["seconds"] < 30
            )
            checks.append(
                check(quick and plain["megabytes"] < 500, f"{most} s, 500 MB, {most_exact} s, 30 s")
            )
        digits = len(str(closed["exact"]).partition("/")[2])
        yield (n, slots), *cost(plain), seconds(closed), seconds(verdict), digits, "; ".join(checks)


def exact(folder: Path) -> Rows:
    yield "Game", "Time", "Memory", "Verify", "Digits of the denominator", "File", "Checked"
    path = folder / "solution.json"
    for n, slots in (4, 48), (4, 64), (5, 16):
        found = measure("solve", n=n, slots=slots, exact=True, output=str(path))
        verdict = measure("verify", path=str(path))
        checks = (
            check(found["exact"] is not None and verdict["exact"] == found["exact"], "verified"),
            check(found["seconds"] < 3600 and found["megabytes"] < 16e3, "one hour, 16 GB"),
        )
        digits, size = len(str(found["exact"]).partition("/")[2]), path.stat().st_size / 1e6
        yield (
            (n, slots),
            *cost(found),
            seconds(verdict),
            digits,
            f"{size:.0f} MB",
            "; ".join(checks),
        )


def large(folder: Path) -> Rows:
    yield "Game", "Gap asked", "Gap proved", "Time", "Memory", "Verify", "Checked"
    path = str(folder / "solution.json")
    for n, slots, wanted, most, most_to_verify in (
        (3, 270, 1e-9, 60, 10),
        (4, 32, 1e-9, 30, 3),
        (4, 64, 1e-4, 2.5, 3),
        (4, 64, 1e-5, 60, 3),
        (4, 64, 1e-9, 60, 3),
        (5, 16, 1e-9, 300, 10),
        (5, 32, 1e-3, 8, 10),
        (5, 32, 1e-4, 300, 10),
    ):
        found = measure("solve", 3 if most < 10 else 1, n=n, slots=slots, gap=wanted, output=path)
        verdict = measure("verify", path=path)
        verified = verdict["valid"] and verdict["seconds"] < most_to_verify
        met = gap(found) <= wanted and found["seconds"] < most and found["megabytes"] < 2000
        checks = check(met, f"{most} s, 2 GB"), check(verified, f"verified in {most_to_verify} s")
        yield (
            (n, slots),
            f"{wanted:.0e}",
            f"{gap(found):.1e}",
            *cost(found),
            seconds(verdict),
            "; ".join(checks),
        )


def growth(_: Path) -> Rows:
    yield "Game", "Inputs", "Histories", "Method", "Gap asked", "Time", "Memory"
    for n, wanted, grids in (3, 1e-9, (27, 54, 108, 180, 270)), (4, 1e-4, (8, 16, 32, 64, 96)):
        for slots in grids:
            game, found = FiniteGame(n, slots), measure("solve", n=n, slots=slots, gap=wanted)
            sizes = f"{game.count_inputs():,}", f"{game.count_histories():,}"
            yield (n, slots), *sizes, found["method"], f"{wanted:.0e}", *cost(found)


def process(folder: Path) -> Rows:
    yield "Command", "Wall time", "Checked"

    def wall(words: str, interrupt_after: float | None = None) -> float:
        began = time.perf_counter()
        quiet = subprocess.DEVNULL
        with subprocess.Popen(
            [BYZSEC, *words.split()], stdout=quiet, stderr=quiet, cwd=folder
        ) as run:
            if interrupt_after is not None:
                time.sleep(interrupt_after)
                began = time.perf_counter()
                run.send_signal(signal.SIGINT)
        expected = 130 if interrupt_after else 2 if "-n 9" in words or "normal" in words else 0
        if run.returncode != expected:
            failures.append(f"{words}: exit status {run.returncode}")
        return time.perf_counter() - began

    signal.signal(signal.SIGINT, signal.default_int_handler)  # A background job would ignore it.
    quick = (
        ("--help", 0.3),
        ("solve -n 3", 1),
        ("solve -n 9", 2),
        ("solve -n 3 --method normal-form", 2),
    )
    for words, most in quick:
        took = statistics.median(wall(words) for _ in range(5))
        yield f"`{words}`", f"{took:.2f} s", check(took < most, f"{most} s")
    for words in (
        "-n 4 --gap 1e-9",
        "-n 4 --slots 32 --method sequence-form",
        "-n 5 --slots 48 --gap 1e-5",
    ):
        took = wall(f"solve {words} -o s.npz --time-limit 12")
        yield f"`solve {words} -o FILE --time-limit 12`", f"{took:.1f} s", check(took < 14, "14 s")
        took = wall(f"solve {words} -o s.npz", interrupt_after=10)
        yield "the same, from Ctrl-C to the exit", f"{took:.2f} s", check(took < 2, "2 s")


SECTIONS: dict[str, Callable[[Path], Rows]] = {
    section.__name__: section
    for section in (
        *(peers, ipx, game_solvers, small, exact, large, five, growth, rounds),
        *(tradeoff, frontiers, continuous, continuous_long, picks),
        *(process, speedup, cores, gaps, first_solve),
        *(
            auto,
            few_reds_widths,
            few_reds_long,
            few_reds_defaults,
            few_reds_overlap,
            few_reds_attacks,
        ),
    )
}

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - SECTIONS.keys():
        sys.exit(f"unknown section {unknown.pop()}; the sections are {', '.join(SECTIONS)}")
    compile_kernels()
    for n, width in (4, 6e-3), (5, 0.06), (6, 0.09):
        measure("continuous", n=n, gap=width, picks=2)
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n## {name}\n")
        with TemporaryDirectory() as scratch:
            for number, row in enumerate(SECTIONS[name](Path(scratch))):
                print("| " + " | ".join(map(str, row)) + " |", flush=True)
                if number == 0:
                    print("|---" * len(row) + "|")
    sys.exit(f"missed: {'; '.join(failures)}" if failures else 0)
