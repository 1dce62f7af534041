"""The work on continuous time: both enclosing games, on finer and finer cells.

The games run side by side, in *turns* of about equal work. What comes next is decided between
turns, and by counted work, so it does not depend on which thread is the quicker.
"""

import math
import time
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

from ...discretize import ContinuousGame
from ...support.errors import InputError
from ...support.machine import available_cores
from ...support.threads import Threads
from ..solution.bracket import OPTIMAL_GAP, Control
from ..solution.kind import Job
from ..solution.solution import SolveOptions, Status
from . import refining
from .enclosing import Enclosing
from .game_above import GameAbove, useful_orders
from .game_below import GameBelow
from .refining import Cells
from .sizes import Size
from .small_games import most_lp_work
from .solution import ContinuousSolution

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


class ContinuousJob(Job[ContinuousSolution]):
    """With `gap_of_each` it solves each of the two games that closely, whatever the width."""

    solution_type = ContinuousSolution
    game: ContinuousGame

    def __init__(
        self, game: ContinuousGame, options: SolveOptions, gap_of_each: float | None = None
    ) -> None:
        if options.exact or options.method != "auto":
            option = "exact values" if options.exact else "a choice of method"
            raise InputError(f"only a finite game has {option}; continuous time gets an interval")
        cells = 1 if options.cells is None else options.cells
        self._first = refining.fixed_cells(game, cells, options.grading)
        self.game, self.options, self._gap_of_each = game, options, gap_of_each
        self.gap, self._is_refining = refining.wanted_gap(game, options), options.cells is None
        self.memory = refining.DEFAULT_MEMORY
        if not self._is_refining:
            self.memory = refining.memory_on(game, int(cells))
        self._games: tuple[GameBelow, GameAbove] | tuple[()] = ()
        self._threads, self._expected_width, self._deadline = Threads(2), 1.0, math.inf

    def work(self, stop: Control) -> None:
        self._games = below, above = self._begun(stop)
        self._deadline = stop.deadline
        if not self._is_refining:
            self._move_to(self._first, below, above)
        elif self._earlier is not None:
            above.orders = useful_orders(above.weights(), None, self.gap)
        self._together([below.prove, above.prove])  # Something to show while the kernels compile.
        gap_to_check = None if self.options.is_timed else self.options.gap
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
        """Both games, with the bounds of an earlier solution proved anew on its own cells."""
        earlier, cells, cores = self._earlier, self._first, available_cores()
        if earlier is not None:
            cells = Cells(earlier.algorithm.knots, earlier.adversary.knots)
        # Fixed cells do not balance the work, so there the games take all cores in turn.
        cores = max(cores // 2, 1) if self._is_refining else cores
        below = GameBelow(self.game, cells.below, stop, cores)
        above = GameAbove(self.game, cells.above, stop, cores)
        if earlier is not None:
            below.take_up(earlier.algorithm)
            above.take_up(earlier.adversary)
        return below, above

    def _plan(self, below: GameBelow, above: GameAbove, gap_to_check: float | None) -> Cells | None:
        """The next cells, if there are any, and the orders of the game above on them."""
        game, options, theirs, own = self.game, self.options, below.weights(), above.weights()
        width = above.estimate[1] - below.estimate[0] - (below.to_come + above.to_come) / 2
        sizes = (
            Size(below.rule.knots.cells, len(theirs.orders)),
            Size(above.rule.knots.cells, len(useful_orders(own, theirs, max(self.gap, width / 3)))),
        )
        if gap_to_check is not None:
            refining.check_reach(game, sizes, width, gap_to_check)
        seconds = (self._deadline - time.monotonic()) * min(available_cores(), 2) / 3
        if (finer := refining.finer_sizes(game, sizes, width, options.gap, seconds)) is None:
            return None
        self._expected_width = width * refining.narrowing(game, sizes, finer)
        if finer[1].cells > sizes[1].cells:
            above.orders = useful_orders(own, theirs, self._expected_width)
        return refining.knots_of(game, finer, options.grading)

    def _move_to(self, cells: Cells, below: GameBelow, above: GameAbove) -> None:
        self._together([partial(below.move_to, cells.below), partial(above.move_to, cells.above)])

    def _narrow(self, below: GameBelow, above: GameAbove, is_final: bool) -> None:
        """Work on these cells until the gap is reached, or until they are done with."""
        games: list[Enclosing[Any, Any]] = [below, above]
        wanted, least = self.gap, max(self._gap_of_each or 0, OPTIMAL_GAP)
        share = _SLACK_IF_FIXED if is_final else _SLACK_IF_HOPELESS
        began = time.monotonic()
        last_chance = began + (self._deadline - began) / (1 + _TIME_FOR_FINER)
        while not self._is_reached():
            last_gap = share * min(self._estimated_width(), self._expected_width) / 2
            closely = not self._is_refining and not self.gap
            lp_work = most_lp_work(self._gap_of_each or last_gap, closely)
            self._together([partial(each.try_lp, lp_work) for each in games])
            is_final = is_final or time.monotonic() > last_chance
            unsolved = [each for each in games if each.gap > least]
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
            return self._gap_of_each is None and below.gap + above.gap <= _SLACK_IF_FIXED * width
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
        lower, upper = self.bounds()
        return upper - lower <= max(self.gap, OPTIMAL_GAP)

    def is_solved_closely(self) -> bool:
        """Whether both of the current games are solved to 1e-9."""
        return bool(self._games) and all(each.gap <= OPTIMAL_GAP for each in self._games)

    def bounds(self) -> tuple[float, float]:
        games = self._games
        return (games[0].best.bound, games[1].best.bound) if games else (0.0, 1.0)

    def estimated_bounds(self) -> tuple[float, float]:
        games = self._games
        return (games[0].estimate[0], games[1].estimate[1]) if games else (0.0, 1.0)

    def solution(self, ended_by: Status | None, seconds: float) -> ContinuousSolution:
        # The output may be the file that the run started from, which must not be lost.
        games = self._games or self._begun(Control())
        below, above = games[0].best, games[1].best
        width = above.bound - below.bound
        status: Status = "gap_reached" if width <= self.gap else "games_solved"
        status = ended_by or ("optimal" if width <= OPTIMAL_GAP else status)
        facts = self.game, games[0].algorithm(below), below.bound, above.bound, None, status
        return ContinuousSolution(
            *facts, "shifted-grid", seconds, _weights=games[1].table(above), _knots=above.knots
        )
