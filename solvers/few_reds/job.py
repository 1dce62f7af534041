"""The work on a few reds: two searches side by side, whose every result is proved at once."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from importlib import import_module
from typing import Any, Generic, TypeVar

import numpy as np

from ...discretize import ContinuousGame
from ...discretize.few_reds.adversary import like_greens
from ...discretize.few_reds.rule import LabelledRule
from ...game.interfaces import Game
from ...support.errors import InputError, InputWarning
from ...support.machine import available_cores
from ...support.threads import Threads, one_blas_thread
from ...support.workers.elsewhere import elsewhere
from ...support.workers.tasks import WorkerDiedError
from ..solution.bracket import Control, Stopped
from ..solution.kind import Job
from ..solution.solution import SolveOptions, Status
from .limits import DEFAULT_SECONDS, default_gap, has_few_reds
from .results import proved_adversaries, proved_rules
from .solution import FewRedsSolution

Player = TypeVar("Player")


def few_reds_job(game: Game, options: SolveOptions) -> "FewRedsJob | None":
    """The job, unless the game has too many reds or the options ask for tables."""
    if not (isinstance(game, ContinuousGame) and has_few_reds(game)):
        return None
    has_cells = (options.cells, options.grading) != (None, None)
    if options.method != "few-reds" and (options.method != "auto" or has_cells):
        return None
    if has_cells:
        raise InputError("the few-reds method chooses its own sizes; drop --cells and --grading")
    if options.exact:
        raise InputError(f"this game ({game}) gets a proved interval, and has no exact value here")
    return FewRedsJob(game, options)


class _Contender(Generic[Player]):
    """One player's best strategy, and its bound. A greater `sign` times the bound is better."""

    def __init__(self, player: Player, bound: float, sign: int) -> None:
        self.best, self._sign = (player, bound), sign
        self.results: Iterator[tuple[Player, float]] = iter(())
        self.seconds, self.has_result = 0.0, False

    def advance(self) -> bool:
        """Whether the search has had another result."""
        began = time.monotonic()
        result = next(self.results, None)
        if result is not None and self._sign * (result[1] - self.best[1]) >= 0:
            self.best = result
        self.has_result = True
        self.seconds += time.monotonic() - began
        return result is not None


class FewRedsJob(Job[FewRedsSolution]):
    solution_type = FewRedsSolution
    game: ContinuousGame
    has_tables, default_seconds = False, DEFAULT_SECONDS

    def __init__(self, game: ContinuousGame, options: SolveOptions) -> None:
        self.game, self.options = game, options
        self.gap = default_gap(game) if options.gap is None else options.gap
        self.memory = 10**9 * (2 if options.gap is None else 6)
        reds, target = game.reds[-1], game.target
        self._below = _Contender(_taking_nothing(reds, target), 0.0, sign=1)
        self._above = _Contender(like_greens(game.n, reds, target), 1.0, sign=-1)

    def import_libraries(self) -> None:
        import_module("numba")

    def work(self, stop: Control) -> None:
        def check() -> None:
            if stop.is_set() or self._is_reached():
                raise Stopped

        def take_turns(*sides: _Contender[Any]) -> None:
            """The side that has had less time goes next. An error ends the other thread too."""
            left = list(sides)
            try:
                while left:
                    if not (side := min(left, key=lambda each: each.seconds)).advance():
                        left.remove(side)
            except Stopped:
                pass
            except BaseException:
                stop.set()
                raise

        game, earlier, below, above = self.game, self._earlier, self._below, self._above
        rule, adversary = (earlier.algorithm, earlier.adversary) if earlier else (None, None)
        below.results = proved_rules(
            game, rule, stop.deadline, check, earlier.lower if earlier else 0
        )
        with one_blas_thread():
            if available_cores() == 1:
                above.results = proved_adversaries(game, adversary, check)
                return take_turns(below, above)
            # As two threads, the searches would wait for the interpreter's lock, and be slower
            # than one after the other.
            above.results = _unless_it_dies(partial(proved_adversaries, game, adversary), check)
            Threads(2).run([partial(take_turns, below), partial(take_turns, above)])

    def bounds(self) -> tuple[float, float]:
        return self._below.best[1], self._above.best[1]

    def has_proved_start(self) -> bool:
        return self._earlier is not None and self._below.has_result and self._above.has_result

    def _is_reached(self) -> bool:
        lower, upper = self.bounds()
        return upper - lower <= self.gap

    def solution(self, ended_by: Status | None, seconds: float) -> FewRedsSolution:
        (rule, lower), (adversary, upper) = self._below.best, self._above.best
        if (earlier := self._earlier) is not None:  # Not yet proved anew, but not to be lost.
            rule = rule if lower else earlier.algorithm
            adversary = adversary if upper < 1 else earlier.adversary
        status = ended_by or ("gap_reached" if upper - lower <= self.gap else "games_solved")
        facts = lower, upper, None, status
        return FewRedsSolution(self.game, rule, *facts, "few-reds", seconds, _adversary=adversary)


def _unless_it_dies(
    make: Callable[[], Iterator[Player]], check: Callable[[], None]
) -> Iterator[Player]:
    """What has been proved so far must outlive the loss of a worker."""
    try:
        yield from elsewhere(make, check)
    except WorkerDiedError as error:
        warnings.warn(f"the search for an adversary has ended: {error}", InputWarning, stacklevel=1)


def _taking_nothing(reds: int, target: int) -> LabelledRule:
    stops, means = np.zeros((2, reds + target, 1), np.int64), np.zeros((2, 0), np.int64)
    return LabelledRule(reds, target, (), stops, means, knots=(0.5, 1.0))
