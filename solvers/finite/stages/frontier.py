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

import numpy as np
from scipy.sparse import csr_array, vstack

from ....discretize.arrays import Floats, Numbers, side_by_side
from ....discretize.stops import stops_of_plan
from ....support.highs import minimize
from ...lp.reduced_lp import reduced_lp
from ...solution.best_responses import most_against, wins_of
from ...solution.bracket import SNAP, Bracket, cold_start

_SLACK = 1e-13
"""What an LP's constraint gives way by, so that rounding cannot make it infeasible."""
_OBJECTIVE_SCALE = 1024.0
_NEVER_WORST = 2.0


@dataclass(frozen=True, eq=False)
class Point:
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

    def points(self, count: int, counts_first: bool) -> Iterator[Point]:
        """Both ends and the points between, at even steps; just the ends if they coincide."""
        yield (first := self.most_consistent())
        least, most = (
            min(end.robustness, end.consistency if counts_first else 1)
            for end in (first, self.most_robust(counts_first))
        )
        for robustness in np.linspace(least, most, count if most - least > 10 * self.gap else 2)[
            1:
        ]:
            yield self.at(float(robustness)) if most > least else first

    @abstractmethod
    def most_consistent(self) -> Point:
        """The most robust of the most consistent strategies."""

    @abstractmethod
    def most_robust(self, counts_first: bool) -> Point:
        """The strategy with the best worst case, over the first input too if `counts_first`."""

    @abstractmethod
    def at(self, robustness: float) -> Point:
        """The most consistent strategy with about this robustness."""

    def _point(self, stops: Sequence[Numbers], weights: Floats) -> Point:
        wins, weights = wins_of(self.payoff, stops), np.maximum(weights, 0)
        # On this grid the weights sum to 1 exactly.
        weights = np.floor(weights / weights.sum() * 2.0**52)
        weights[weights.argmax()] += 2.0**52 - weights.sum()
        weights /= 2.0**52
        bound = most_against(self.payoff, weights) * (1 + self.bracket.margin)
        return Point(stops, float(wins[1:].min(initial=1)), float(wins[0]), weights, bound)


class FrontierByLP(Frontier):
    """One LP for each point: some inputs' wins are to be raised, and the others' have a floor."""

    def __init__(self, bracket: Bracket, gap: float) -> None:
        super().__init__(bracket, gap)
        self._lp = reduced_lp(self.payoff, np.arange(self.payoff.inputs.size))
        self._is_first = np.arange(self.payoff.inputs.size) == 0

    def most_consistent(self) -> Point:
        return self._solve(~self._is_first, self.most_consistency)

    def most_robust(self, counts_first: bool) -> Point:
        return self._solve(~self._is_first | counts_first, 0.0)

    def at(self, robustness: float) -> Point:
        return self._solve(self._is_first, robustness)

    def _solve(self, is_raised: Numbers, floor: float) -> Point:
        lp, slots = self._lp, self.payoff.slots
        scale = slots / self.payoff.denominator
        paths = lp.paths.shape[1]
        of_x = side_by_side([csr_array(lp.gains * -scale), lp.paths])
        of_value = csr_array(np.append(is_raised, np.zeros(paths))[None])
        floors = np.where(is_raised, 0, (floor - _SLACK) * slots)
        ceilings = np.append(lp.base * scale - floors, np.ones(paths))
        vertex = minimize(
            np.append(np.zeros(lp.variables), -_OBJECTIVE_SCALE),
            csr_array(vstack([of_x, of_value], "csr")),
            (np.append(np.zeros(lp.variables), -1), np.append(np.ones(lp.variables), 2 * slots)),
            (np.full(len(ceilings), -np.inf), ceilings),
            self.bracket.is_stopped,
        )
        stops = stops_of_plan(self.payoff.tree, lp.plan(vertex.x[:-1]))
        weights = lp.weights(-vertex.duals)
        return self._point(stops, weights if weights.max() > 0 else self._is_first * 1.0)


class FrontierByDescent(Frontier):
    """A descent in which the first input's weight follows the constraint, and not its own win."""

    def most_consistent(self) -> Point:
        floor = self.most_consistency - self.gap / 2
        return self._solve(
            lambda win, level: level + win - floor,
            lambda point: self.most_consistency - point.consistency,
        )

    def most_robust(self, counts_first: bool) -> Point:
        if not counts_first:
            return self._solve(lambda win, level: _NEVER_WORST, lambda point: 0.0)
        return self._solve(None, lambda p: p.bound - min(p.robustness, p.consistency))

    def at(self, robustness: float) -> Point:
        return self._solve(
            lambda win, level: robustness, lambda point: robustness - point.robustness
        )

    def _solve(
        self, anchor: Callable[[float, float], float] | None, shortfall: Callable[[Point], float]
    ) -> Point:
        from ...primal_dual.method import Descent  # It loads numba, which an LP need not wait for.

        stops, weights = cold_start(self.bracket)
        weights[0] = weights.sum()
        descent = Descent(self.payoff, (stops, weights), 1.0)
        descent.adversary.anchor = anchor
        while True:
            for _ in range(min(25 + descent.rounds // 8, 150)):
                self.bracket.check_stop()
                descent.step()
            descent.estimate()
            point = self._point(*descent.average(SNAP * self.gap))
            if max(point.gap, shortfall(point)) <= self.gap:
                return point
