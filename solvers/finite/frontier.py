"""The most consistent algorithm at each robustness: one payoff, with the no-reds input set apart.

*Consistency* is the win probability with no reds, which is the payoff's first input; *robustness*
is the least on the others. Any weights, with λ on the first input, prove that

    λ · consistency + (1 − λ) · robustness ≤ the best response to them

for every algorithm. So if a strategy falls short of that bound by g, no other beats it by more than
g in both figures at once. That g is a point's gap.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...discretize.stops import stops_of_plan
from ..best_responses import most_against, wins_of
from ..bracket import SNAP, Bracket, cold_start
from ..lp.max_min import maximize_least
from ..lp.reduced_lp import reduced_lp

_SLACK = 1e-13
"""What an LP's constraint gives way by, so that rounding cannot make it infeasible."""
_NEVER_WORST = 2.0

_Goal = Literal["robustness", "consistency", "both"]


@dataclass(frozen=True, eq=False)
class FrontierPoint:
    """A strategy with its two figures in floats, and a proved bound on their weighted sum."""

    stops: Sequence[Numbers]
    robustness: float
    consistency: float
    weights: Floats
    bound: float

    @property
    def gap(self) -> float:
        share = float(self.weights[0])
        return self.bound - share * self.consistency - (1 - share) * self.robustness


class Frontier(ABC):
    """Finds points for the game of a bracket."""

    def __init__(self, bracket: Bracket, gap: float) -> None:
        self.bracket, self.payoff, self.gap = bracket, bracket.payoff, gap
        self.most_consistency = most_against(self.payoff, np.eye(1, self.payoff.inputs.size)[0])

    def points(self, count: int, counts_first: bool) -> Iterator[FrontierPoint]:
        """Both ends and the points between, at even steps; just the ends if they coincide."""
        yield (first := self.best("robustness", self.most_consistency))
        last = self.best("both" if counts_first else "robustness")
        least, most = (
            min(end.robustness, end.consistency if counts_first else 1) for end in (first, last)
        )
        steps = np.linspace(least, most, count if most - least > 10 * self.gap else 2)
        for robustness in steps[1:]:
            yield self.best("consistency", float(robustness)) if most > least else first

    @abstractmethod
    def best(self, goal: _Goal, floor: float | None = None) -> FrontierPoint:
        """Maximize one figure with about this floor on the other, or else the lesser of both.

        Robustness needs no floor.
        """

    def _point(self, stops: Sequence[Numbers], weights: Floats) -> FrontierPoint:
        wins, weights = wins_of(self.payoff, stops), np.maximum(weights, 0)
        # On this grid the weights sum to 1 exactly.
        weights = np.floor(weights / weights.sum() * 2.0**52)
        weights[weights.argmax()] += 2.0**52 - weights.sum()
        weights /= 2.0**52
        bound = most_against(self.payoff, weights) * (1 + self.bracket.margin)
        return FrontierPoint(stops, float(wins[1:].min(initial=1)), float(wins[0]), weights, bound)


class FrontierByLP(Frontier):
    """One LP for each point: some inputs' wins are to be raised, and the others' have a floor."""

    def __init__(self, bracket: Bracket, gap: float) -> None:
        super().__init__(bracket, gap)
        self._lp = reduced_lp(self.payoff, np.arange(self.payoff.inputs.size))

    def best(self, goal: _Goal, floor: float | None = None) -> FrontierPoint:
        lp, slots, is_first = self._lp, self.payoff.slots, self._lp.inputs == 0
        is_raised = np.where(is_first, goal != "robustness", goal != "consistency")
        scale = slots / self.payoff.denominator
        base = lp.base * scale - np.where(is_raised, 0, ((floor or 0) - _SLACK) * slots)
        vertex = maximize_least(
            lp.gains * scale, base, lp.paths, slots, self.bracket.is_stopped, counted=is_raised
        )
        stops = stops_of_plan(self.payoff.tree, lp.plan(vertex.x[:-1]))
        weights = lp.weights(vertex.duals)
        return self._point(stops, weights if weights.max() > 0 else is_first * 1.0)


class FrontierByPrimalDual(Frontier):
    """The first input's weight follows the constraint, and not that input's own win."""

    def best(self, goal: _Goal, floor: float | None = None) -> FrontierPoint:
        if goal == "both":
            return self._solve(None, lambda p: p.bound - min(p.robustness, p.consistency))
        if floor is None:
            return self._solve(lambda win, baseline: _NEVER_WORST, lambda p: 0.0)
        if goal == "consistency":
            return self._solve(lambda win, baseline: floor, lambda p: floor - p.robustness)
        aim = floor - self.gap / 2
        return self._solve(
            lambda win, baseline: baseline + win - aim, lambda p: floor - p.consistency
        )

    def _solve(
        self,
        first_win: Callable[[float, float], float] | None,
        shortfall: Callable[[FrontierPoint], float],
    ) -> FrontierPoint:
        # This loads numba, which an LP need not wait for.
        from ..primal_dual.method import PrimalDual, setting_of

        stops, weights = cold_start(self.bracket)[0], np.ones(self.payoff.inputs.size)
        weights[0] = weights.sum()
        method = PrimalDual(setting_of(self.payoff, 1.0, first_win), (stops, weights))
        while True:
            for _ in range(min(25 + method.rounds // 8, 150)):
                self.bracket.check_stop()
                method.step()
            method.estimate_bounds()
            point = self._point(*method.average(SNAP * self.gap))
            if max(point.gap, shortfall(point)) <= self.gap:
                return point
