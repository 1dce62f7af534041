"""The work on a game with no reds."""

import math
import warnings
from dataclasses import replace
from fractions import Fraction

from ...discretize import ContinuousGame, CutoffStrategy, FiniteGame
from ...game.interfaces import Game
from ...support.errors import InputError, InputWarning
from ...support.numerals import float_above, float_below
from ..solution.bracket import Control, Stopped
from ..solution.kind import Job
from ..solution.solution import Solution, SolveOptions, Status
from .induction import MOST_ELEMENTS, MOST_EXACT, Classical, best_cutoffs, chance_of_no_collision
from .solution import NoRedsSolution

_MOST_EXACT_DIGITS = 100_000
"""Of slotsⁿ, the denominator of the chance of no collision."""


def is_classical(game: Game) -> bool:
    """Whether this kind solves the game."""
    is_known = isinstance(game, FiniteGame | ContinuousGame)
    return is_known and game.reds == (0,) and game.n <= MOST_ELEMENTS


def no_reds_job(game: Game, options: SolveOptions) -> "NoRedsJob | None":
    """The job, unless the game has reds or the options ask for tables."""
    if not (isinstance(game, FiniteGame | ContinuousGame) and is_classical(game)):
        return None
    has_cells = (options.cells, options.grading) != (None, None)
    if options.method == "few-reds" and has_cells:
        raise InputError(
            "with no reds the few-reds method has no cells; drop --cells and --grading"
        )
    if has_cells or options.method not in ("auto", "few-reds"):
        return None
    return NoRedsJob(game, options)


class NoRedsJob(Job[NoRedsSolution]):
    """It takes seconds at most, so it has no bounds before its end, and no use for a start."""

    solution_type = NoRedsSolution
    game: FiniteGame | ContinuousGame
    gap, memory, has_tables = 0.0, 10**8, False

    def __init__(self, game: FiniteGame | ContinuousGame, options: SolveOptions) -> None:
        self._slots = game.slots if isinstance(game, FiniteGame) and game.ties == "lose" else None
        self.game, self.options = game, options
        if options.exact and (reason := self._why_not_exact()):
            warnings.warn(f"{reason}; going on for an interval", InputWarning, stacklevel=2)
            self.options = replace(options, exact=False)
        self._found: Classical | None = None

    def _why_not_exact(self) -> str | None:
        if self.game.n > MOST_EXACT:
            return f"with no reds, the value is found as a fraction up to n = {MOST_EXACT:,}"
        if self.game.n * math.log10(self._slots or 1) > _MOST_EXACT_DIGITS:
            return f"on so many slots the fraction would have over {_MOST_EXACT_DIGITS:,} digits"
        return None

    def start_from(self, earlier: Solution) -> None:
        self._check_same_problem(earlier.game)

    def import_libraries(self) -> None:
        """It needs none."""

    def work(self, stop: Control) -> None:
        def check_stop() -> None:
            if stop.is_set():
                raise Stopped

        cutoffs, lower, upper = best_cutoffs(self.game.n, self.game.target, check_stop)
        if self._slots is not None:
            low, high = chance_of_no_collision(self.game.n, self._slots, self.options.exact)
            lower, upper = lower * low, upper * high
        self._found = Classical(cutoffs, lower, upper)

    def bounds(self) -> tuple[float, float]:
        found = self._found
        return (float_below(found.lower), float_above(found.upper)) if found else (0.0, 1.0)

    def solution(self, ended_by: Status | None, seconds: float) -> NoRedsSolution:
        game, found, status = self.game, self._found, ended_by or "optimal"
        # A run that was cut short has Dynkin's rule, and claims nothing for it.
        cutoffs, lower, upper = found or ([math.ceil(game.n / math.e)], Fraction(), Fraction(1))
        exact = lower if self.options.exact and lower == upper else None
        facts = float_below(lower), float_above(upper), exact, status
        return NoRedsSolution(game, CutoffStrategy(game, cutoffs), *facts, "few-reds", seconds)
