"""Several picks: the section `picks` of benchmarks/solver.py, and that of the manual's results."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, cast

import numpy as np

from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, Strategy
from byzsec.discretize.arrays import Floats
from byzsec.discretize.finite.ties import timing_law
from byzsec.discretize.payoff import Payoff
from byzsec.solvers import Solution, solve
from byzsec.support.numerals import interval_text

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Result, Rows, check, cost, gap, seconds
else:
    from measure import measure
    from rows import Result, Rows, check, cost, gap, seconds

TARGET_WIDTHS = {4: 5e-4, 5: 3e-3, 6: 0.015, 7: 0.05}
TABLE_WIDTHS = {3: 1e-4, 4: 5e-4, 5: 2e-3, 6: 8e-3, 7: 0.03}
LENGTHS = (*TABLE_WIDTHS, 10, 100, 1000, math.inf)
READ = FiniteGame(4, 16, "random", picks=2)


def picks(folder: Path) -> Rows:
    yield "Game, with 2 picks", "Width asked", "Width", "Time", "Memory", "Verify", "Checked"
    path = str(folder / "solution.npz")
    runs: list[tuple[str, str, Result, float]] = [("(4, 64)", "solve", {"n": 4, "slots": 64}, 1e-4)]
    runs += [(f"n = {n}", "continuous", {"n": n}, width) for n, width in TARGET_WIDTHS.items()]
    for name, job, game, width in runs:
        found = measure(job, **game, picks=2, gap=width, output=path)
        verdict = measure("verify", path=path)
        met = gap(found) <= width and found["seconds"] < 120 and found["megabytes"] < 8000
        checks = check(met, "120 s, 8 GB"), check(verdict["valid"], "verified")
        yield name, width, f"{gap(found):.1e}", *cost(found), seconds(verdict), "; ".join(checks)


def _ratio(n: float, reds: int | None, picks: int, one_pick: Callable[[int], Solution]) -> str:
    if picks >= n or (reds is None and n not in TABLE_WIDTHS):
        return ""
    if reds == 0:
        found: Solution = solve(ContinuousGame(n, 0, picks=picks))
    elif picks == 1:
        found = one_pick(int(n))
    else:
        found = solve(ContinuousGame(n, picks=picks), gap=TABLE_WIDTHS[int(n)])
    return interval_text(found.lower, found.upper, 3)


def _last_pick(strategy: Strategy) -> list[Floats]:
    """With no reds, the chance that it goes to each arrival, by that arrival's rank so far."""
    tree, seen = strategy.tree, Payoff(timing_law(strategy.game), only_big=False)
    histories = seen.gains(np.eye(1, seen.inputs.size)[0] / seen.denominator)
    left, chances = np.full((1, 1), float(tree.picks)), []
    for layer, stop, chance in zip(tree.layers, strategy.stops, histories, strict=False):
        before = layer.from_parents(left)
        left = tree.divide(before, stop)[1]
        spent = chance * (tree.reach(before) - tree.reach(left))
        chances.append(spent.reshape(-1, layer.length).sum(axis=0))
    return chances


def section(
    table: Callable[[Sequence[str], Iterable[Sequence[object]]], str],
    one_pick: Callable[[int], Solution],
) -> str:
    columns = [(reds, count) for reds in (0, None) for count in (1, 2, 3)]
    header = [f"{'No' if reds == 0 else 'Any'} reds, K = {count}" for reds, count in columns]
    rows = [
        ("endless" if n == math.inf else f"{n:,}", *(_ratio(n, *c, one_pick) for c in columns))
        for n in LENGTHS
    ]
    solution = solve(READ)
    strategy = cast(Strategy, solution.algorithm)
    first, (_, second, third) = strategy.stops[0][:, 0], _last_pick(strategy)
    at_two = sum(w for each, w in cast(Distribution, solution.adversary) if each.level == 2)
    return f"""## Several picks

The best [ratio to V*](../mathematics/model.md#several-picks) with K picks, in continuous time.

{table(("n", *header), rows)}

**The second pick,** for n = 4 on 16 slots with `random` ties. The algorithm is free with its first pick: it takes the first
arrival with the chance {first[0]:.2f} in slot 0, and surely from slot {np.argmax(first == 1)} on. It keeps the second for an arrival that is sure to be among the
best three, or for the end. With no reds, that pick goes to a second arrival that beats the first with the chance {second[0]:.2f}, to a third
that is not the worst so far with {third[:2].sum():.2f}, and to the last with {1 - second.sum() - third.sum():.2f}. All else has {second[1] + third[2]:.2f}: chiefly a late third arrival that is the worst so far, taken in case the last is a
worthless red that waited.

The adversary puts {float(at_two):.0%} of its weight on level 2, though that level leaves it one red fewer."""
