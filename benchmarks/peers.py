"""byzsec beside other solvers: the sections `peers`, `ipx` and `game_solvers` of solver.py.

An LP solver's answer is held to byzsec's own measure: the gap between the two best responses to its
primal and dual solution. Its tolerance is tightened until that gap is reached, and only the last
run is timed. No time includes loading a library. The first call of `solve` in a process also has
numba read the kernels from disk, so it gets a row and a ratio of its own.
"""

import os
import sys
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from byzsec.discretize import FiniteGame, export
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers.bracket import Bracket
from byzsec.support.machine import available_cores

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, gap, seconds

ORTOOLS = Path(
    os.environ.get("ORTOOLS_PYTHON", Path(__file__).parents[1] / ".venv-ortools/bin/python")
)
"""OR-Tools brings a HiGHS of its own, and cannot be imported beside every highspy."""
TIME_LIMIT = 60
TIGHTENINGS = 1, 1e-1, 1e-2, 1e-3, 1e-4
PEERS: dict[str, tuple[str, Result]] = {
    "HiGHS IPX": ("highs", {"solver": "ipx", "run_crossover": "off"}),
    "HiGHS HiPO": ("highs", {"solver": "hipo", "run_crossover": "off"}),
    "HiGHS dual simplex": ("highs", {"solver": "simplex", "simplex_dual_edge_weight_strategy": 1}),
    "HiGHS primal simplex": ("highs", {"solver": "simplex", "simplex_strategy": 4}),
    "OR-Tools PDLP": ("pdlp", {"threads": available_cores(), "presolve": True}),
}
CONTESTS = (4, 16, 1e-4, 0), (4, 16, 1e-9, 15)
"""The game, the gap, and how many times faster than the fastest peer byzsec should be."""


def peers(folder: Path) -> Rows:
    yield (
        "Game",
        "Gap asked",
        "Solver",
        "Time",
        "Gap proved",
        "Ratio",
        "To the first call",
        "Checked",
    )
    path = folder / "game.mps"
    for n, slots, wanted, least_ratio in CONTESTS:
        game, head = FiniteGame(n, slots), ((n, slots), f"{wanted:.0e}")
        export(game, path)
        first = measure("solve", 7, n=n, slots=slots, gap=wanted)
        ours = measure("solve", 7, n=n, slots=slots, gap=wanted, loaded=True)
        for name, found in ("byzsec", ours), ("byzsec, first call", first):
            reached = check(gap(found) <= wanted, "gap")
            yield *head, name, seconds(found), f"{gap(found):.1e}", "", "", reached
        for name, (job, options) in PEERS.items():
            if job == "pdlp" and not ORTOOLS.exists():
                yield *head, name, "not installed"
                continue
            theirs = _to_gap(game, wanted, job, path=str(path), **options)
            ratio = theirs["seconds"] / ours["seconds"]
            agree = theirs["lower"] <= ours["upper"] and ours["lower"] <= theirs["upper"]
            checks = [check(agree, "same value")]
            if least_ratio:
                checks.append(check(ratio >= least_ratio, f"ratio ≥ {least_ratio}"))
            over = "over " * (gap(theirs) > wanted)
            ratios = (f"{over}{theirs['seconds'] / own['seconds']:,.0f}" for own in (ours, first))
            figures = over + seconds(theirs), f"{gap(theirs):.1e}", *ratios
            yield *head, name, *figures, "; ".join(checks)


def ipx(folder: Path) -> Rows:
    """A whole first `solve` beside HiGHS's interior-point methods, of which IPX is the faster."""
    yield "Game", "Peer", "Its time", "byzsec", "Ratio", "With imports", "Ratio", "Checked"
    path = folder / "game.mps"
    for slots, least in (24, 50), (32, 100):
        export(game := FiniteGame(4, slots), path)
        ours = measure("solve", 7, n=4, slots=slots, gap=1e-9)
        for name in "HiGHS IPX", "HiGHS HiPO":
            job, options = PEERS[name]
            theirs = _to_gap(game, 1e-9, job, 3 * TIME_LIMIT, path=str(path), **options)
            ratio, in_all = (theirs["seconds"] / ours[key] for key in ("seconds", "with_imports"))
            agree = theirs["lower"] <= ours["upper"] and ours["lower"] <= theirs["upper"]
            checks = check(agree, "same value"), check(ratio >= least, f"ratio ≥ {least}")
            took = "over " * (gap(theirs) > 1e-9) + seconds(theirs), seconds(ours)
            figures = f"{ratio:.0f}", f"{ours['with_imports']:.3g} s", f"{in_all:.0f}"
            yield (4, slots), name, *took, *figures, "; ".join(checks)


def _to_gap(
    game: FiniteGame, wanted: float, job: str, limit: float = TIME_LIMIT, **options: Any
) -> Result:
    """The time and the proved bounds of the first run that reaches the gap or the time limit."""
    python, payoff = str(ORTOOLS) if job == "pdlp" else sys.executable, game_payoff(game)
    for share in TIGHTENINGS:
        tolerance = max(wanted * share, 1e-12)
        found = measure(job, 1, python, tolerance=tolerance, time_limit=limit, **options)
        # The export's first column is the value, and its first rows are the inputs.
        plan = np.array(found["columns"][1:] or np.zeros(payoff.tree.offsets[-1]))
        weights = abs(np.array(found["duals"][: payoff.inputs.size] or np.ones(payoff.inputs.size)))
        bracket = Bracket(payoff)
        bracket.offer(payoff.tree.split(plan), weights + 1e-300)
        if bracket.gap <= wanted or found["seconds"] >= 0.99 * limit:
            break
    return {"seconds": found["seconds"], "lower": bracket.best.lower, "upper": bracket.best.upper}


def game_solvers(folder: Path) -> Rows:
    yield "Game", "Peer", "Its time", "byzsec", "Ratio", "Checked"
    path = folder / "game.efg"
    for n, slots, name, job, module, least_ratio in (
        (4, 8, "OpenSpiel LP", "openspiel-lp", "pyspiel", 100),
        (4, 4, "Gambit LP, exact", "gambit-lp", "pygambit", 30),
    ):
        if find_spec(module) is None:
            yield (n, slots), name, "not installed"
            continue
        export(FiniteGame(n, slots), path)
        theirs = measure(job, 3, path=str(path))
        ours = measure("solve", 7, n=n, slots=slots, exact=theirs["exact"] is not None)
        agree = abs(theirs["value"] - ours["value"]) <= 1e-6 and theirs["exact"] == ours["exact"]
        ratio = theirs["seconds"] / ours["seconds"]
        checks = check(agree, "same value"), check(ratio >= least_ratio, f"ratio ≥ {least_ratio}")
        yield (n, slots), name, seconds(theirs), seconds(ours), f"{ratio:,.0f}", "; ".join(checks)
