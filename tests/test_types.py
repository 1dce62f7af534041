"""A user's script passes `mypy --strict` against the installed package, and its slips do not."""

import os
import shutil
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]

# Under --strict an ignore that is not needed is an error, so each of them is a check too.
SCRIPT = """
from typing import Literal, assert_type

from byzsec.algorithms import Dynkin, KnownDistribution
from byzsec.analysis import Attack, compare, evaluate, plot_algorithm, simulate, sweep
from byzsec.discretize import ContinuousGame, CutoffStrategy, FiniteGame
from byzsec.solvers import Solution, load_solution, simplify, solve, worst_case

finite = solve(FiniteGame(3, ties="random"), method="sequence-form", exact=True)
assert_type(finite, Solution[FiniteGame])
assert_type(finite.game.slots, int)
assert_type(finite.game.n, int)
finite.algorithm.knots  # type: ignore[attr-defined]

continuous = solve(ContinuousGame(3), gap=1e-3, start="earlier.json")
assert_type(continuous, Solution[ContinuousGame])
continuous.game.slots  # type: ignore[attr-defined]

assert_type(solve(continuous), Solution[ContinuousGame])
assert_type(simplify(finite, "ranks"), Solution[FiniteGame])
loaded = load_solution("earlier.json")
loaded.game.slots  # type: ignore[attr-defined]
if isinstance(loaded.game, FiniteGame):
    assert_type(loaded.game.slots, int)

classical = solve(ContinuousGame(100, reds=0)).algorithm
classical.knots  # type: ignore[attr-defined]
if isinstance(classical, CutoffStrategy):
    assert_type(classical.cutoffs, tuple[int, ...])
endless = ContinuousGame(float("inf"), reds=1)
range(endless.n)  # type: ignore[call-overload]
range(continuous.game.length)


def report(solution: Solution) -> None:
    print(solution.game.n, compare(solution), simulate(solution.algorithm, solution.adversary))
    plot_algorithm(solution).savefig("a.png")


report(finite)
report(continuous)
print(worst_case(finite), evaluate(lambda history, n: True, finite).worst_case.value)
assert_type(simulate(Dynkin(), Attack("decoys", 9)).measure, Literal["wins", "value"])
sweep("folder", [3, 4], ties=["lose", "random"])

FiniteGame(3, ties="loose")  # type: ignore[arg-type]
solve(FiniteGame(3), method="simplex")  # type: ignore[arg-type]
simplify(finite, "rank")  # type: ignore[arg-type]
simulate(Dynkin(), finite, measure="win")  # type: ignore[arg-type]
KnownDistribution(finite, ties="none")  # type: ignore[arg-type]
Attack("decoy", 9)  # type: ignore[arg-type]
print(finite.status == "optimum")  # type: ignore[comparison-overlap]
"""


def python(*arguments, **options):
    done = subprocess.run(
        [sys.executable, "-m", *arguments], capture_output=True, text=True, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.slow
def test_a_users_script_is_checked_truly(tmp_path):
    pytest.importorskip("mypy")
    source, site, work = tmp_path / "source", tmp_path / "site", tmp_path / "work"
    shutil.copytree(
        ROOT, source, ignore=shutil.ignore_patterns(".*", "__pycache__", "build", "docs")
    )
    python(
        "pip", "install", "--no-deps", "--no-build-isolation", "--no-compile", "-t", site, source
    )
    assert (site / "byzsec/views/explorer/start.js").exists()
    work.mkdir()
    (work / "script.py").write_text(SCRIPT)
    if (ROOT / ".mypy_cache").exists():  # It spares checking the libraries again.
        with suppress(OSError):
            shutil.copytree(ROOT / ".mypy_cache", work / ".mypy_cache")
    python("mypy", "--strict", "script.py", cwd=work, env=os.environ | {"PYTHONPATH": str(site)})
