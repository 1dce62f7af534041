"""The work on continuous time: both enclosing games, on finer and finer cells.

The games run side by side, in *turns* of about equal work. What comes next is decided between
turns, and by counted work, so it does not depend on which thread is the quicker.
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedMixture, ShiftedStrategy
from ...game.certificates import Certificates
from ...game.interfaces import Game
from ...support.machine import available_cores
from ...support.threads import Threads
from ..job import Job, Request
from ..neighbours import for_an_adversary
from ..solution import OPTIMAL_GAP, Solution
from ..supervisor import Control
from . import refining
from .enclosing import Enclosing, most_lp_work, order_counts
from .game_above import GameAbove, useful_orders
from .game_below import GameBelow
from .refining import Cells, Size

LONGEST_IN_MINUTES = 8
_SLACK_IF_HOPELESS, _SLACK_IF_HOPEFUL, _SLACK_IF_FIXED = 0.25, 0.07, 0.03
"""Cells are done with when this share of the width is still to come on them: if finer ones must
follow; if these may be the last; and, by the games' own gaps, if the user has fixed them."""
_MOST_LAG, _PATIENCE = 1.4, 20
"""A bound may rest before it moves. So if the width is this many times the extrapolated one, the
rounds are blamed, and not the cells, until there have been _PATIENCE / √width of them."""
_TIME_FOR_FINER = 3
"""Finer cells take at least this many times as long as the last have."""
_LEAST_TURN, _TURN_SHARE, _MOST_TURN = 12, 0.15, 100
"""The rounds of the slower game in one turn: a share of those so far, within these limits."""
_MOST_LEAD = 4
"""The quicker game makes at most this many times as many."""
_WORTH_A_THREAD = 3e-4
"""Rounds of fewer seconds are mostly the interpreter's, which two threads cannot share."""


def slack(game: ContinuousGame) -> tuple[float, float]:
    """About how far from the value a default run leaves each side."""
    if game.n > LONGEST_IN_MINUTES:  # A minute buys one or two cells, if any.
        return (0.005 + 0.025 * game.reds[-1] if refining.has_time_for_a_cell(game) else 1,) * 2
    return (refining.default_gap(game) / 2,) * 2


def nearest(game: Game) -> list[ContinuousGame]:
    """The longest streams that it solves well, within the memory of a default run."""
    lengths = LONGEST_IN_MINUTES - 1, LONGEST_IN_MINUTES
    games = (each for n in lengths for each in for_an_adversary(game, n, math.inf))
    return [each for each in games if refining.memory_on(each, 1) <= refining.DEFAULT_MEMORY]


def quick_gap(game: ContinuousGame) -> float | None:
    return refining.QUICK_GAPS.get(max(game.n, 3))


class ContinuousJob(Job[ContinuousGame]):
    """With a `share`, its bounds are on share · consistency + (1 − share) · robustness."""

    def __init__(self, request: Request[ContinuousGame], share: float = 0.0) -> None:
        super().__init__(request)
        self._share = share
        cells = 1 if request.cells is None else request.cells
        self._first = refining.fixed_cells(self.game, cells)
        self._is_refining = request.cells is None
        self.gap, self.memory = request.gap or 0.0, refining.DEFAULT_MEMORY
        if not self._is_refining:  # Cells that the user has set are worked on until they are done.
            self.memory = refining.memory_on(self.game, int(cells))
        elif request.gap is None:
            self.gap = refining.default_gap(self.game)
        self._algorithm: ShiftedStrategy | None = None
        self._adversary: ShiftedAdversary | ShiftedMixture | None = None
        self._games: tuple[GameBelow, GameAbove] | tuple[()] = ()
        self._threads, self._expected_width, self._deadline = Threads(2), 1.0, math.inf

    def start_from(self, earlier: Solution) -> tuple[bool, bool]:
        algorithm, adversary = earlier.algorithm, earlier.adversary
        if isinstance(algorithm, ShiftedStrategy) and algorithm.game == self.game:
            self._algorithm = algorithm
        if isinstance(adversary, ShiftedAdversary | ShiftedMixture) and adversary.game == self.game:
            self._adversary = adversary
        return self._algorithm is not None, self._adversary is not None

    def work(self, stop: Control) -> None:
        self._games = below, above = self._begun(stop)
        self._deadline = stop.deadline
        if not self._is_refining:
            self._move_to(self._first, below, above)
        elif self._adversary is not None:
            above.orders = useful_orders(above.weights(), None, self.gap)
        self._together([below.prove, above.prove])  # Something to show while the kernels compile.
        gap_to_check = None if self.request.is_timed else self.request.gap
        while self._is_refining:
            self._narrow(below, above, is_final=False)
            if self._is_reached():
                return
            if (finer := self._plan(below, above, gap_to_check)) is None:
                break
            self._move_to(finer, below, above)
            gap_to_check = None
        self._narrow(below, above, is_final=True)

    def _begun(self, stop: Control) -> tuple[GameBelow, GameAbove]:
        """Both games, with the bounds of earlier strategies proved anew on their own cells."""
        algorithm, adversary, first = self._algorithm, self._adversary, self._first
        # Fixed cells do not balance the work, so there the games take all cores in turn.
        cores = max(available_cores() // 2, 1) if self._is_refining else available_cores()
        terms = stop, cores, self._share
        below = GameBelow(self.game, algorithm.knots if algorithm else first.below, *terms)
        above = GameAbove(self.game, adversary.knots if adversary else first.above, *terms)
        if algorithm is not None:
            below.take_up(algorithm)
        if adversary is not None:
            above.take_up(adversary)
        return below, above

    def _plan(self, below: GameBelow, above: GameAbove, gap_to_check: float | None) -> Cells | None:
        """The next cells, if there are any, and the orders of the game above on them."""
        game, theirs, own = self.game, below.weights(), above.weights()
        width = above.estimate[1] - below.estimate[0] - (below.to_come + above.to_come) / 2
        kept = useful_orders(own, theirs, max(self.gap, width / 3))
        sizes = (
            Size(below.law.knots.cells, order_counts(theirs)),
            Size(above.law.knots.cells, tuple(map(len, kept))),
        )
        if gap_to_check is not None:
            refining.check_reach(game, sizes, width, gap_to_check)
        seconds = (self._deadline - time.monotonic()) * min(available_cores(), 2) / 3
        if (finer := refining.finer_sizes(game, sizes, width, self.request.gap, seconds)) is None:
            return None
        self._expected_width = width * refining.narrowing(game, sizes, finer)
        if finer[1].cells > sizes[1].cells:
            above.orders = useful_orders(own, theirs, self._expected_width)
        return refining.knots_of(game, finer)

    def _move_to(self, cells: Cells, below: GameBelow, above: GameAbove) -> None:
        self._together([partial(below.move_to, cells.below), partial(above.move_to, cells.above)])

    def _narrow(self, below: GameBelow, above: GameAbove, is_final: bool) -> None:
        """Work on these cells until the gap is reached, or until they are done with."""
        games: list[Enclosing[Any, Any]] = [below, above]
        wanted = self.gap
        share = _SLACK_IF_FIXED if is_final else _SLACK_IF_HOPELESS
        began = time.monotonic()
        last_chance = began + (self._deadline - began) / (1 + _TIME_FOR_FINER)
        while not self._is_reached():
            last_gap = share * min(self._estimated_width(), self._expected_width) / 2
            closely = not self._is_refining and not self.gap
            lp_work = most_lp_work(last_gap, closely)
            self._together([partial(each.try_lp, lp_work) for each in games])
            is_final = is_final or time.monotonic() > last_chance
            unsolved = [each for each in games if each.gap > OPTIMAL_GAP]
            if self._is_reached() or not unsolved or self._is_done(below, above, is_final):
                break
            self._turn(unsolved if self._is_refining else [max(games, key=lambda each: each.gap)])
            if (width := self._estimated_width()) <= wanted:
                wanted = 0.99 * width  # In case that rounding takes the difference.
            elif not all(each.is_proof_due() for each in games):
                continue
            self._together([below.prove, above.prove])
        self._together([below.prove, above.prove])

    def _turn(self, games: Sequence[Enclosing[Any, Any]]) -> None:
        slower = max(games, key=lambda each: each.round_seconds)
        rounds = min(max(_LEAST_TURN, _TURN_SHARE * slower.rounds), _MOST_TURN)
        seconds = rounds * (slower.round_seconds + _WORTH_A_THREAD)
        counts = [seconds / (each.round_seconds + _WORTH_A_THREAD) for each in games]
        counts = [min(count, _MOST_LEAD * rounds) for count in counts]
        self._together([partial(e.advance, round(c)) for e, c in zip(games, counts, strict=True)])

    def _together(self, jobs: Sequence[Callable[[], None]]) -> None:
        is_large = max(each.round_seconds for each in self._games) > _WORTH_A_THREAD
        (self._threads if is_large else Threads(1)).run(jobs)

    def _is_done(self, below: GameBelow, above: GameAbove, is_final: bool) -> bool:
        width = above.estimate[1] - below.estimate[0]
        if not self._is_refining:
            return below.gap + above.gap <= _SLACK_IF_FIXED * width
        to_come, expected = below.to_come + above.to_come, self._expected_width
        rounds = min((each.rounds for each in (below, above) if each.rounds), default=0)
        if width > _MOST_LAG * expected and rounds * expected**0.5 < _PATIENCE:
            to_come = max(to_come, min(width - expected, below.gap + above.gap))
        is_hopeless = width - to_come > self.gap and not is_final
        return to_come <= (_SLACK_IF_HOPELESS if is_hopeless else _SLACK_IF_HOPEFUL) * width

    def _estimated_width(self) -> float:
        (lower, upper), (low, high) = self.bounds(), self.estimated_bounds()
        return min(upper, high) - max(lower, low)

    def _is_reached(self) -> bool:
        return self.is_reached(*self.bounds())

    def bounds(self) -> tuple[float, float]:
        games = self._games
        return (games[0].best.bound, games[1].best.bound) if games else (0.0, 1.0)

    def estimated_bounds(self) -> tuple[float, float]:
        games = self._games
        return (games[0].estimate[0], games[1].estimate[1]) if games else (0.0, 1.0)

    def certificates(self) -> Certificates:
        game, one = self.game, Knots.graded(1)
        games = self._games or (
            GameBelow(game, one, Control(), 1),
            GameAbove(game, one, Control(), 1),
        )
        below, above = games[0].best, games[1].best
        adversary = games[1].adversary(above)
        return self._certify((games[0].algorithm(below), below.guarantee), (adversary, above.bound))

    def has_had_its_turn(self, earlier: Solution) -> bool:
        """With a gap of the user's, it may try finer cells than a default run has."""
        is_limited = not self._is_refining or self.request.gap is None
        return earlier.status == "games_solved" and is_limited
