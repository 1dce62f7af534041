"""The price of robustness: the worst case over all inputs against the win rate with no reds."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np

from ..discretize import FiniteGame, Strategy
from ..discretize.finite_game import allowing_no_reds
from ..discretize.terms import whole_number
from ..solvers.solution.responses import Performance
from ..support.errors import InputError
from ..support.report import Report, Table
from .model import GameModel

_MOST_POINTS = 1000
_SLACK = 1e-13
"""What an end may give up of its first aim, so that rounding cannot make its second infeasible."""


@dataclass(frozen=True)
class TradeoffPoint:
    """A strategy with its exact worst case and its exact win probability with no reds."""

    robustness: Fraction
    consistency: Fraction
    strategy: Strategy


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff(Report):
    """Points on the frontier, from the most consistent strategy to the most robust."""

    game: FiniteGame
    points: tuple[TradeoffPoint, ...]

    def to_json(self) -> dict[str, Any]:
        """What `byzsec tradeoff --json` prints."""
        points = [
            {"robustness": float(point.robustness), "consistency": float(point.consistency)}
            for point in self.points
        ]
        return {"points": points, "game": self.game.to_json()}

    def _tables(self) -> list[Table]:
        rows = [(f"{float(p.robustness):.9f}", f"{float(p.consistency):.9f}") for p in self.points]
        note = (
            "Each row is one strategy, evaluated exactly and rounded for print.\n"
            "That no strategy beats a row rests on the LP solver's tolerance, and is not proved."
        )
        header = ("robustness (worst input)", "consistency (no reds)")
        return [Table(rows, header, f"The frontier for {self.game}", note)]


def tradeoff(
    game: FiniteGame, points: int = 9, *, progress: Callable[[int, int], None] | None = None
) -> Tradeoff:
    """The frontier at evenly spaced robustness, with both ends; just those two if they coincide."""
    if not 2 <= whole_number(points, "the number of points") <= _MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {_MOST_POINTS}, not {points}")
    model = GameModel(game)
    found: list[TradeoffPoint] = []

    def add(objective: Any, constraint: Any) -> None:
        found.append(_evaluated(model.solve(objective, [constraint])))
        if progress is not None:
            progress(len(found), points)

    most_consistent = _evaluated(model.solve(model.consistency)).consistency
    add(model.robustness, model.consistency >= float(most_consistent) - _SLACK)
    least, most = float(found[0].robustness), float(_evaluated(model.solve()).robustness)
    for level in np.linspace(least, most, int(points) if most - least > 1e-8 else 2)[1:]:
        add(model.consistency, model.wins >= level - _SLACK)
    return Tradeoff(game, tuple(found))


def _evaluated(strategy: Strategy) -> TradeoffPoint:
    game = strategy.game
    performance = Performance.of_strategy(Strategy(allowing_no_reds(game), strategy.stops))
    no_reds, allowed = performance.numerators[0], performance.numerators[0 not in game.reds :]
    scale = performance.denominator
    return TradeoffPoint(Fraction(allowed.min(), scale), Fraction(no_reds, scale), strategy)
