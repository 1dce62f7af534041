"""The search for threshold rules as a method of `solve`. It brings no upper bound."""

from fractions import Fraction
from importlib import import_module

from ...discretize import ContinuousGame, ThresholdMixture, ThresholdRule
from ...discretize.no_reds import AllGreen
from ...game.certificates import Certificates
from ...game.interfaces import Game
from ...proof.thresholds import MOST_TARGETS
from ...support.numerals import float_below
from ..job import Job, Request
from ..supervisor import Control
from .solve import checked_grid

_FIRST_GRID, _COARSE = 4, 10
"""A default grid under `_COARSE` is the sign of a long search, so a short one goes before it."""


def nearest(game: Game) -> list[ContinuousGame]:
    """The endless stream with the largest target within reach that is no larger than the game's."""
    if game.picks > 1 or (reds := game.reds[-1]) >= len(MOST_TARGETS):
        return []
    return [ContinuousGame(float("inf"), reds, min(game.target, MOST_TARGETS[reds]))]


def slack(game: Game) -> tuple[float, float]:
    return 0.012 * game.reds[-1] * (game.target + 1), 1


class ThresholdJob(Job[ContinuousGame]):
    memory = 10**9
    weight = 3  # It has nothing to show until its search ends, and then leaves the rest.

    def __init__(self, request: Request[ContinuousGame]) -> None:
        super().__init__(request)
        self.gap = request.gap or 0.0
        first = ThresholdRule(Fraction(1), Fraction(0), (Fraction(1, 2),))
        self._best = ThresholdMixture(self.game.reds[-1], self.game.target, (first,)), Fraction(0)

    def import_libraries(self) -> None:
        import_module(".search", __package__)

    def work(self, stop: Control) -> None:
        from .search import best_mixture  # It loads the compiler and the LP solver.

        reds, target = self.game.reds[-1], self.game.target
        last = checked_grid(reds, target, None)
        for grid in [_FIRST_GRID] * (_FIRST_GRID < last < _COARSE) + [last]:
            found = best_mixture(reds, target, grid, lambda words: stop.check(), stop.check)
            self._best = max(self._best, found, key=lambda each: each[1])

    def bounds(self) -> tuple[float, float]:
        return float_below(self._best[1]), 1.0

    def certificates(self) -> Certificates:
        return self._certify(self._best, (AllGreen(self.game.n, self.game.target), 1))
