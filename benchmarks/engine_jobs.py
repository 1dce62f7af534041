"""The measurements behind `engine.py`. Imports are late, as a peer's Python has no byzsec."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

Result = dict[str, Any]


def picks_of(options: Result) -> Result:
    """Take out the game's argument, which the baseline of `ratios.py` does not know."""
    return {"picks": options.pop("picks")} if "picks" in options else {}


def _round(n: int, slots: int) -> Result:
    """The mean time of the rounds 100 to 160, when the useless orders of ranks are inactive."""
    from byzsec.discretize import FiniteGame
    from byzsec.discretize.finite.ties import game_payoff
    from byzsec.solvers.bracket import Bracket, cold_start
    from byzsec.solvers.primal_dual.method import PrimalDual, setting_of

    payoff = game_payoff(FiniteGame(n, slots))
    method = PrimalDual(setting_of(payoff, 1.0), cold_start(Bracket(payoff)))
    for _ in range(5):
        for _ in range(20):
            method.step()
        method.estimate_bounds()
    began = time.perf_counter()
    for _ in range(60):
        method.step()
    sizes = {"histories": payoff.tree.size, "inputs": payoff.inputs.size}
    return {"seconds": (time.perf_counter() - began) / 60, **sizes}


def _memory_limit() -> Result:
    """The time for each entry to read and write three tables of single floats, on all cores."""
    import numpy as np

    from byzsec.support.threads import Threads

    threads, entries = Threads(), 2**26
    shares = np.ones((threads.count, 3 * entries // threads.count), np.float32)
    times = []
    for _ in range(7):
        began = time.perf_counter()
        threads.run([partial(np.add, share, 1, out=share) for share in shares])
        times.append(time.perf_counter() - began)
    return {"seconds": min(times) / entries}


def _tradeoff(n: int, slots: int) -> Result:
    from byzsec.analysis import tradeoff
    from byzsec.discretize import FiniteGame

    began = time.perf_counter()
    points = tradeoff(FiniteGame(n, slots), 9, gap=1e-4).points
    return {"seconds": time.perf_counter() - began, "gaps": [point.gap for point in points]}


def _frontier(n: float, reds: int, to: str, **options: Any) -> Result:
    from byzsec.analysis import tradeoff
    from byzsec.discretize import ContinuousGame

    began = time.perf_counter()
    frontier = tradeoff(ContinuousGame(n, reds), **options).save(to)
    return {"seconds": time.perf_counter() - began, **frontier.to_json()}


def _continuous(n: float, reds: int | None = None, **options: Any) -> Result:
    from byzsec.discretize import ContinuousGame
    from byzsec.solvers import solve

    return dict(solve(ContinuousGame(n, reds, **picks_of(options)), **options).to_json())


ENGINE_JOBS: dict[str, Callable[..., Result]] = {
    "round": _round,
    "memory-limit": _memory_limit,
    "tradeoff": _tradeoff,
    "frontier": _frontier,
    "continuous": _continuous,
}
