"""The best strategies found so far, each with the bound that it proves over the whole game.

Every term of a best response is non-negative. So a result that met at most k roundings, those of
the payoff's own entries included, is off by a factor within 1 ± k·2⁻⁵². Each bound moves outward by
that. With several picks, 1 is also subtracted from the mean number left, which costs the lower
bound a fixed amount more.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from ..discretize.arrays import Floats, Numbers
from ..discretize.payoff import Payoff
from ..discretize.stops import stops_of_plan
from ..discretize.tree import HistoryTree
from .best_responses import most_against, wins_of
from .supervisor import Control

SNAP = 0.02
"""A stop probability within this share of the gap from 0 or 1 is moved there."""
_SMALLEST_WEIGHT = 1e-18
_COARSE_GAP, _WEIGHT_GRID = 1e-6, 2.0**50
"""While the gap is wider than that, weights lie on a grid, which keeps exact checks quick."""

Start = tuple[Sequence[Numbers], Floats]
"""Stop probabilities, and the adversary's weights."""


@dataclass(frozen=True, eq=False)
class Incumbent:
    """Two strategies and their bounds. Fractions throughout if `exact` is the value."""

    stops: Sequence[Numbers]
    weights: Numbers
    lower: float
    upper: float
    exact: Fraction | None = None

    @property
    def gap(self) -> float:
        return 0.0 if self.exact is not None else self.upper - self.lower


def margin_of(roundings: int) -> float:
    """The share by which a bound moves outward. A few more roundings follow the payoff's."""
    return (roundings + 8) * 2.0**-52


def proved_least(wins: Floats, tree: HistoryTree, margin: float) -> float:
    """A lower bound on the least of these computed wins.

    A step of `HistoryTree.divide` adds at most 4K·2⁻⁵³ to the error in the picks left, and enlarges
    no earlier error. So each of a stream's n chances of taking is off by at most n times that. The
    rest of the allowance covers decisions that are later changed for seeming out of reach.
    """
    n, picks = len(tree.plan_layers), tree.picks
    allowance = n * n * picks * 2.0**-49 if picks > 1 else 0.0
    return max(float(wins.min()) * (1 - margin) - allowance, 0.0)


def first_incumbent(tree: HistoryTree, inputs: int) -> Incumbent:
    """Random picks against one input, which claim only that the value is from 0 to 1.

    It is an input of the last level, since at the others the picks can score more than 1.
    """
    n = len(tree.plan_layers)
    random_pick = [
        np.broadcast_to(
            layer.stop_type(max(tree.picks / n, 1 / (n - layer.length + 1))), layer.shape
        )
        for layer in tree.layers
    ]
    return Incumbent(
        random_pick, np.eye(1, inputs, 0 if tree.picks == 1 else inputs - 1)[0], 0.0, 1.0
    )


class Bracket:
    """One thread offers strategies, and another may read `best`, or set `stop`, at any time."""

    def __init__(self, payoff: Payoff, stop: Control | None = None) -> None:
        self.payoff = payoff
        self.stop = stop or Control()
        self.margin = margin_of(payoff.roundings)
        self.best = first_incumbent(payoff.tree, payoff.inputs.size)
        self.estimate = 0.0, 1.0
        """What a method expects its strategies to prove, while it has not offered them."""

    @property
    def gap(self) -> float:
        return self.best.gap

    def is_stopped(self) -> bool:
        return self.stop.is_set()

    def check_stop(self) -> None:
        self.stop.check()

    def offer(self, plan: Sequence[Floats], weights: Floats, gap: float = 0.0) -> Floats:
        """Keep either strategy if it proves more, and return the algorithm's win probabilities.

        Probabilities that matter much less than `gap` are dropped, to keep the strategies plain.
        """
        return self.offer_stops(stops_of_plan(self.payoff.tree, plan, SNAP * gap), weights, gap)

    def offer_stops(self, stops: Sequence[Numbers], weights: Floats, gap: float = 0.0) -> Floats:
        """`offer` for stop probabilities, which are kept as they are."""
        payoff, best = self.payoff, self.best
        wins = wins_of(payoff, stops)
        lower = proved_least(wins, payoff.tree, self.margin)

        weights = np.maximum(weights, 0) / np.maximum(weights, 0).sum()
        weights[weights < max(0.05 * gap / len(weights), _SMALLEST_WEIGHT)] = 0
        weights /= weights.sum()
        if gap > _COARSE_GAP:
            weights = np.round(weights * _WEIGHT_GRID) / _WEIGHT_GRID
        total = math.fsum(weights[weights > 0])
        upper = most_against(payoff, weights) / total * (1 + self.margin)
        upper = min(upper, float(payoff.tree.picks))  # No score is more, whatever the rounding.

        # Written so that a NaN, which compares as false, is never kept.
        lower, kept_stops = (lower, stops) if lower >= best.lower else (best.lower, best.stops)
        upper, kept = (upper, weights) if upper <= best.upper else (best.upper, best.weights)
        self.best = Incumbent(kept_stops, kept, lower, upper)
        return wins


def cold_start(bracket: Bracket) -> Start:
    """A random pick, against all inputs alike."""
    payoff = bracket.payoff
    return first_incumbent(payoff.tree, 1).stops, np.broadcast_to(1.0, payoff.inputs.size)
