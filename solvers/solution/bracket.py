"""The best strategies found so far, each with the bound that it proves over the whole game.

Every term of a best response is non-negative, and the payoff's entries are exact. So a result that
met at most k roundings is off by a factor within 1 ± k·2⁻⁵², and each bound moves outward by that.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...discretize.payoff.payoff import Payoff
from ...discretize.strategies.strategy import stops_of_plan
from ...discretize.tree import HistoryTree
from .responses import backward_induction

OPTIMAL_GAP = 1e-9
_SMALLEST_WEIGHT = 1e-18

Start = tuple[list[Floats], Floats]
"""Stop probabilities, and the adversary's weights."""


class Stopped(Exception):
    """The run was told to end."""


@dataclass(frozen=True, eq=False)
class Certificate:
    """Two strategies and their bounds. Fractions throughout if `exact` is the value."""

    stops: Sequence[Numbers]
    weights: Numbers
    lower: float
    upper: float
    exact: Fraction | None = None

    @property
    def gap(self) -> float:
        return 0.0 if self.exact is not None else self.upper - self.lower


def first_certificate(tree: HistoryTree, inputs: int) -> Certificate:
    """A random pick against the first input, which claims only that the value is a probability."""
    n = len(tree.plan_levels)
    random_pick = [np.full(level.shape, 1 / (n - level.length + 1)) for level in tree.levels]
    return Certificate(random_pick, np.eye(1, inputs)[0], 0.0, 1.0)


class Bracket:
    """One thread offers strategies, and another may read `best`, or set `stopped`, at any time."""

    def __init__(self, payoff: Payoff) -> None:
        self.payoff = payoff
        self.stopped = False
        self.margin = (payoff.roundings + 8) * 2.0**-52
        self.best = first_certificate(payoff.tree, payoff.inputs.size)

    @property
    def gap(self) -> float:
        return self.best.gap

    def is_stopped(self) -> bool:
        return self.stopped

    def check_stop(self) -> None:
        if self.stopped:
            raise Stopped

    def offer(self, plan: Sequence[Floats], weights: Floats, gap: float = 0.0) -> Floats:
        """Keep either strategy if it proves more, and return the algorithm's win probabilities.

        Probabilities that matter much less than `gap` are dropped, to keep the strategies plain.
        """
        payoff, tree, best = self.payoff, self.payoff.tree, self.best
        stops = stops_of_plan(tree, plan, 0.02 * gap)
        wins: Floats = payoff.wins(tree.plan(stops)) / payoff.denominator
        lower = float(wins.min()) * (1 - self.margin)

        weights = np.maximum(weights, 0) / np.maximum(weights, 0).sum()
        weights[weights < max(0.05 * gap / len(weights), _SMALLEST_WEIGHT)] = 0
        weights /= weights.sum()
        most = backward_induction(tree, payoff.gains(weights))[0]
        upper = min(most / math.fsum(weights) / payoff.denominator * (1 + self.margin), 1.0)

        # Written so that a NaN, which compares as false, is never kept.
        lower, kept_stops = (lower, stops) if lower >= best.lower else (best.lower, best.stops)
        upper, kept = (upper, weights) if upper <= best.upper else (best.upper, best.weights)
        self.best = Certificate(kept_stops, kept, lower, upper)
        return wins
