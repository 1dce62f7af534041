"""The method closed-form: the best candidate rule, and the staircase, for a game of any size.

The search tries the formulas of docs/mathematics/any-game.md in floats, and the verifier decides.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from ..discretize import CandidateRule, ContinuousGame, Staircase
from ..discretize.arrays import Ints
from ..discretize.closed_form import START_STEPS
from ..discretize.finite.definition import MOST_ELEMENTS
from ..discretize.no_reds import AllGreen
from ..game.certificates import Certificates
from ..game.interfaces import SolvedAdversary
from ..proof.closed_form import MOST_TARGET, prove_lower, prove_upper
from ..support.numerals import float_above, float_below
from .job import Job, Request
from .solution import Solution
from .supervisor import Control

_STARTS = (*range(10, 991, 10), 995, 998)
_MOST_TRIED = 150

_Guess = tuple[float, int, tuple[int, int], int]
"""About what a rule guarantees; its start in steps, its ranks, and its `among`."""


def best_rule(game: ContinuousGame) -> tuple[CandidateRule, Fraction]:
    """With its proved guarantee."""
    reds, target, picks = game.reds[-1], game.target, game.picks
    guess, start, ranks, among = max(*_among_many(game), *_first_candidates(game))
    if guess * game.n <= picks + target - 1 or picks + target > MOST_ELEMENTS:
        rule = CandidateRule(game, Fraction(0), (game.length,) * 2, game.length)
    else:
        endless = game if game.is_endless else ContinuousGame(math.inf, reds, target, picks)
        rule = CandidateRule(endless, Fraction(start, START_STEPS), ranks, among)
    return rule, prove_lower(rule, reds).bound


def _among_many(game: ContinuousGame) -> Iterator[_Guess]:
    """For each start, the best rule for which every big green that comes later is a candidate."""
    from scipy.special import pdtr, pdtrc

    reds, big = game.reds[-1], game.picks + game.target - 1
    rank, least = max(reds + big, 2), max(game.picks - reds, 1)
    rooms = _whole(np.geomspace(least, least + 3 * rank, 4 * _MOST_TRIED))
    for start in _STARTS:
        time = start / START_STEPS
        later = (rank / (rank - 1)) ** rooms * pdtrc(rooms - 1, -(rank - 1) * math.log(time))
        chances = pdtr(rooms - 1, -rank * math.log(time)) + time * (later - 1)
        wins = chances * big / (reds + rooms)
        yield wins.max(), start, (rank, rank), reds + int(rooms[wins.argmax()])


def _first_candidates(game: ContinuousGame) -> Iterator[_Guess]:
    """For each start, the best rule that takes its first candidates."""
    from scipy.special import bdtrc

    reds, target, picks = game.reds[-1], min(game.target, MOST_TARGET), game.picks
    depths = _whole(np.linspace(1, target, _MOST_TRIED))
    first, last = depths[:, None], reds + depths
    for start in _STARTS:
        time = start / START_STEPS
        late = bdtrc(np.minimum(picks - 1, depths), depths, 1 - time)
        by_depth = np.maximum(bdtrc(depths - 1, target, time) + late - 1, 0)
        sums = np.cumsum(np.interp(np.arange(target + 1), depths, by_depth, left=0))
        ends = (
            sums.take(last - count, mode="clip") - sums.take(first - count - 1, mode="clip")
            for count in (0, reds)
        )
        wins = np.minimum(*ends) / np.maximum(last - first + 1, 1)
        row, column = np.unravel_index(wins.argmax(), wins.shape)
        yield wins.max(), start, (int(depths[row]), int(last[column])), picks


def _whole(numbers: np.ndarray) -> Ints:
    return np.unique(np.rint(numbers).astype(np.int64))


class ClosedFormJob(Job[ContinuousGame]):
    """Its bounds take a moment, and are there as soon as it is made."""

    memory = 10**8

    def __init__(self, request: Request[ContinuousGame]) -> None:
        super().__init__(request)
        game, self.gap = self.game, request.gap or 0.0
        above: tuple[SolvedAdversary, Fraction]
        if game.target == 1 and game.reds[-1] >= game.picks:
            staircase = Staircase(game.reds[-1], game.picks)
            above = staircase, prove_upper(staircase).bound
        else:
            above = AllGreen(game.n, game.target, game.picks), Fraction(1)
        self._found = self._certify(best_rule(game), above)

    def import_libraries(self) -> None:
        """It needs no more."""

    def work(self, stop: Control) -> None:
        """None is left."""

    def bounds(self) -> tuple[float, float]:
        return float_below(self._found[0].bound), float_above(self._found[1].bound)

    def certificates(self) -> Certificates:
        return self._found

    def has_had_its_turn(self, earlier: Solution) -> bool:
        lower, upper = self.bounds()
        return earlier.lower >= lower and earlier.upper <= upper
