"""The price of robustness: the section `frontiers` of benchmarks/solver.py, and of the results."""

import math
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from byzsec.analysis import Tradeoff, TradeoffPoint, plot_tradeoff, tradeoff
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.support.numerals import decimal_below
from byzsec.views.tables import rounded_point

if TYPE_CHECKING:
    from .measure import measure
    from .rows import Rows, check, cost
else:
    from measure import measure
    from rows import Rows, check, cost

TARGETS = {
    "n = 4, any reds": (4, 2, 0.002),
    "n = 100, 1 red": (100, 1, 0.02),
    "Endless, 1 red": (math.inf, 1, 0.01),
}
"""The length, the reds and the largest gap."""
RESULT_GAPS = 0.001, 0.015, 0.004
_POINTS, _SECONDS = 9, 900


def frontiers(folder: Path) -> Rows:
    yield "Game", "Gap asked", "Points", "Largest gap", "Time", "Memory", "Verify", "Checked"
    for number, (name, (n, reds, most)) in enumerate(TARGETS.items()):
        saved = folder / str(number)
        found = measure("frontier", n=n, reds=reds, gap=most, time_limit=_SECONDS, to=str(saved))
        verdicts = [measure("verify", path=point["file"]) for point in found["points"]]
        gaps, took = (
            [point["gap"] for point in found["points"]],
            sum(v["seconds"] for v in verdicts),
        )
        is_in_time = found["seconds"] < _SECONDS and found["megabytes"] < 16e3
        is_verified = all(verdict["valid"] for verdict in verdicts) and took <= found["seconds"]
        checks = (
            check(len(gaps) == _POINTS and max(gaps) <= most and is_in_time, "15 minutes, 16 GB"),
            check(is_verified, "verified, and no slower"),
        )
        figures = len(gaps), f"{max(gaps):.4f}", *cost(found), f"{took:.3g} s"
        yield name, most, *figures, "; ".join(checks)


def _pair(point: TradeoffPoint) -> str:
    return f"{decimal_below(point.consistency, 4)} / {decimal_below(point.robustness, 4)}"


def _giving_up(frontier: Tradeoff, price: float) -> TradeoffPoint:
    """The most robust point that wins at most this much less with no reds than the first."""
    least = frontier.points[0].consistency - price
    return [point for point in frontier.points if point.consistency >= least][-1]


def section(
    table: Callable[[Sequence[str], Iterable[Sequence[object]]], str], pictures: Path
) -> str:
    games = (ContinuousGame(n, reds) for n, reds, _ in TARGETS.values())
    found = [tradeoff(game, gap=gap) for game, gap in zip(games, RESULT_GAPS, strict=True)]
    on_a_grid, prices = tradeoff(FiniteGame(3)), (0, 0.005, 0.02, 1)
    plot_tradeoff(found[-1], pictures / "tradeoff-endless.png")
    plot_tradeoff(on_a_grid, pictures / "tradeoff-3.png")
    header = "Game", "The classical rule", "Giving up 0.005 or less", "0.02 or less", "Most robust"
    rows = [
        (
            name,
            *(_pair(_giving_up(frontier, price)) for price in prices),
            max(rounded_point(p.robustness, p.consistency, p.gap, 4)[2] for p in frontier.points),
        )
        for name, frontier in zip(TARGETS, found, strict=True)
    ]
    first, *_, last = on_a_grid.points
    return f"""## The price of robustness

From [`tradeoff`](../guides/tradeoff.md) in continuous time. Each cell is one algorithm: what it wins with no reds / what it guarantees. Both are
rounded down. No algorithm beats both figures of a point by more than the gap.

{table((*header, "Largest gap"), rows)}

![Consistency against robustness on the endless stream with one red](../pictures/tradeoff-endless.png)

On a grid with `lose` ties both figures include collisions. On (3, 27) the ends are {_pair(first)} and {_pair(last)}.

![Consistency against robustness for n = 3](../pictures/tradeoff-3.png)"""
