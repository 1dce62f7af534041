"""The price of robustness: the worst case over all inputs against the win rate with no reds."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ..discretize import FiniteGame, Strategy
from ..discretize.finite.distribution import as_finite_game
from ..discretize.finite.game import allowing_no_reds
from ..discretize.finite.strategy import completed_strategy
from ..discretize.finite.ties import game_payoff
from ..discretize.terms import whole_number
from ..solvers import Solution
from ..solvers.bracket import Bracket
from ..solvers.finite.frontier import FrontierByLP, FrontierByPrimalDual, FrontierPoint
from ..solvers.finite.job import import_tools
from ..solvers.finite.responses import Performance
from ..solvers.finite.routes import frontier_route
from ..solvers.supervisor import Control, Run, check_limits
from ..support.errors import InputError
from ..support.numerals import decimal_above, fields_repr, float_above
from ..support.report import Tabular
from ..views.tables import Table, rounded_up

_MOST_POINTS = 1000
_NOTE = (
    "Each row is one strategy, evaluated exactly and rounded for print.\n"
    "It is proved that no strategy beats both figures of a row by more than its gap."
)


@dataclass(frozen=True)
class TradeoffPoint:
    """A strategy with its exact worst case and its exact win probability with no reds.

    It is proved that no strategy beats both figures by more than `gap`.
    """

    robustness: Fraction
    consistency: Fraction
    strategy: Strategy
    gap: float = 1.0

    __repr__ = fields_repr


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff(Tabular):
    """Points on the frontier, from the most consistent strategy to the most robust."""

    game: FiniteGame
    points: tuple[TradeoffPoint, ...]

    def to_json(self) -> dict[str, Any]:
        """What `byzsec tradeoff --json` prints."""
        points = [
            {"robustness": float(p.robustness), "consistency": float(p.consistency), "gap": p.gap}
            for p in self.points
        ]
        return {"points": points, "game": self.game.to_json()}

    def _tables(self) -> list[Table]:
        rows = [
            (f"{float(p.robustness):.9f}", f"{float(p.consistency):.9f}", decimal_above(p.gap, 9))
            for p in self.points
        ]
        header = ("robustness (worst input)", "consistency (no reds)", "gap")
        return [Table(rows, header, f"The frontier for {self.game}", _NOTE)]

    def _sheet(self) -> Table:
        rows = [(p.robustness, p.consistency, rounded_up(p.gap, 9)) for p in self.points]
        header = ("robustness", "consistency", "gap")
        return Table(rows, header, f"The frontier for {self.game}", _NOTE)


def tradeoff(
    game: FiniteGame | Solution,
    points: int = 9,
    *,
    gap: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Tradeoff:
    """The frontier at evenly spaced robustness, with both ends; just those two if they coincide.

    `gap` is the most that a point may lie from the frontier, and from its place along it: by
    default 1e-9 for a small game and 1e-4 for a large one.
    """
    if not 2 <= (count := whole_number(points, "the number of points")) <= _MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {_MOST_POINTS}, not {points}")
    check_limits(gap, None)
    finite = as_finite_game(game, "a trade-off")
    finite._check_one_pick("a trade-off")
    route = frontier_route(finite, gap)
    import_tools(route.method)
    found: list[TradeoffPoint] = []
    reported = 0

    def work(stop: Control) -> None:
        kind = FrontierByPrimalDual if route.method == "large-game" else FrontierByLP
        frontier = kind(Bracket(game_payoff(allowing_no_reds(finite)), stop), route.gap)
        most = frontier.most_consistency * (1 + frontier.bracket.margin)
        for point in frontier.points(count, counts_first=0 in finite.reds):
            found.append(_evaluated(finite, point, Fraction(most)))

    def report() -> None:
        nonlocal reported
        while progress is not None and reported < len(found):
            reported += 1
            progress(reported, count)

    if Run(work).supervise(math.inf, report):
        raise KeyboardInterrupt
    report()
    return Tradeoff(finite, tuple(found))


def _evaluated(game: FiniteGame, point: FrontierPoint, most_consistency: Fraction) -> TradeoffPoint:
    strategy = completed_strategy(game, point.stops)
    performance = Performance.of_strategy(Strategy(allowing_no_reds(game), strategy.stops))
    wins, scale = performance.numerators, performance.denominator
    consistency = Fraction(wins[0], scale)
    robustness = Fraction(wins[0 not in game.reds :].min(), scale)
    share = Fraction(point.weights[0])
    by_weights = Fraction(point.bound) - share * consistency - (1 - share) * robustness
    gap = float_above(max(min(by_weights, most_consistency - consistency), Fraction()))
    return TradeoffPoint(robustness, consistency, strategy, gap)
