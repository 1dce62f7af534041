"""The main job: the value of a game, and both optimal strategies."""

import math
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Generic, cast

from ..files.solution_file import check_format
from ..game.certificates import Certificates, checked_bounds, holding_in, keep_better
from ..game.interfaces import as_game
from ..support.errors import InputError, InputWarning
from ..support.files import FilePath, check_writable
from ..support.numerals import decimal_above, float_above, float_below
from ..support.signals import ending_tidily
from .job import Job, Request
from .loading import checked, load_solution
from .methods import MethodName, jobs_for
from .output_file import OutputFile
from .solution import OPTIMAL_GAP, AnyGame, Solution, Status, finished
from .supervisor import Ending, Run, check_limits

_CHECKPOINT_SECONDS = 3.0
_CHECKPOINT_SHARE = 0.05


@dataclass(frozen=True)
class Progress:
    """The proved bounds of a run that is still going.

    `estimated_gap` is not proved: it is about what the gap would be if the run's latest rounds were
    proved now. It is None where that is no narrower.
    """

    lower: float
    upper: float
    seconds: float
    estimated_gap: float | None = None


@ending_tidily()
def solve(
    game: AnyGame | Solution[AnyGame],
    *,
    method: MethodName = "auto",
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    start: Solution | FilePath | None = None,
    output: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    cells: int | None = None,
    resume: bool = False,
) -> Solution[AnyGame]:
    """Solve a game. On Ctrl-C it returns the best bounds so far, with the status "interrupted".

    Args:
        game: The game, or a solution of it.
        method: "auto" takes each side from the method that is best for this game. The others are
            "no-reds"; on a grid "sequence-form", "large-game" and "normal-form"; and in continuous
            time "shifted-grid", "few-reds", "thresholds" and "closed-form". In continuous time
            "auto" also takes bounds from easier games, so it refuses none for its size.
        exact: Also find the value as a fraction. Where that is out of reach, a warning says so
            at once, and `exact` is None.
        gap: End when upper − lower is at most this. The default is 1e-9, and more for very large
            games and in continuous time, as the manual's page of limits lists.
        time_limit: End after this many seconds. Given neither, a few-reds run has 50. So has a run
            that only borrows its bounds, whatever the gap.
        start: A solution or its file, from any method. Each of its bounds that holds in this game
            is kept until a better one is found, and the search goes on from its strategies where
            it can, also from those of another grid.
        output: A file for the solution, and for checkpoints every few seconds until then. An old
            file that the new one does not outdo is moved aside.
        progress: Called several times a second with the bounds so far.
        cells: In continuous time, the cells of both enclosing games of "shifted-grid"; by default
            they are refined until `gap` is reached.
        resume: Start from `output` if that file is there.

    Raises:
        InputError: An argument cannot be used, or (TooLargeError) the game does not fit in memory.
    """
    check_limits(gap, time_limit)
    began = time.monotonic()
    game = cast(AnyGame, as_game(game))
    jobs = jobs_for(Request(game, method, exact, gap, cells, is_timed=bool(time_limit)))
    can_narrow = not all(job.is_helping for job in jobs)
    has_aim = gap is not None and can_narrow
    unasked = math.inf if has_aim else min(job.default_seconds for job in jobs)
    if output is not None:
        check_writable(output)
        check_format(output, max(job.numbers for job in jobs))
    elif resume:
        raise InputError("a run resumes from its output file, so it needs one")
    is_saved = output is not None and os.path.exists(output) and os.path.getsize(output) > 0
    start = output if resume and is_saved else start
    earlier = start if start is None or isinstance(start, Solution) else load_solution(start)
    file = None
    if output is not None:
        is_own = (
            is_saved and isinstance(start, str | os.PathLike) and os.path.samefile(start, output)
        )
        file = OutputFile(output, earlier if is_own else None)
    solving = _Solving(game, jobs, earlier, file, progress)
    solution = solving.until(began + (time_limit or unasked))
    if file is not None:
        file.finish(solution)
    is_short = gap is not None and solution.loss > max(gap, OPTIMAL_GAP)
    if is_short and not can_narrow and solution.status != "interrupted":
        message = (
            f"a gap of {gap:g} was not reached: no method solves this game itself ({game}), and "
            f"the bounds that it gets from others are {decimal_above(solution.loss, 4)} apart"
        )
        warnings.warn(message, InputWarning, stacklevel=3)
    return solution


class _Solving(Generic[AnyGame]):
    """Runs the jobs in turn, and keeps the better certificate on each side, a start's too."""

    def __init__(
        self,
        game: AnyGame,
        jobs: list[Job[Any]],
        start: Solution | None,
        output: OutputFile | None,
        progress: Callable[[Progress], None] | None,
    ) -> None:
        self._game, self._jobs, self._start = game, jobs, start
        self._output, self._progress = output, progress
        self._taken_up = [job.start_from(start) if start else (False, False) for job in jobs]
        if start and not any([*map(any, self._taken_up), *holding_in(game, [start.certificates])]):
            raise InputError(
                f"the start solves another game ({start.game}), and has nothing for this one "
                f"({game})"
            )
        for job in jobs:
            job.import_libraries()
        self._began = time.monotonic()
        self._saved_gap, self._next_checkpoint = 1.0, self._began + _CHECKPOINT_SECONDS

    def until(self, deadline: float) -> Solution[AnyGame]:
        ending: Ending | None = None
        for done, job in enumerate(self._jobs):
            if ending != "interrupted" and not self._has_enough():
                now, later = time.monotonic(), len(self._jobs) - done - 1
                share = now + (deadline - now) * job.weight / (job.weight + later)
                own = Run(job.work).supervise(share, lambda: self._on_tick(deadline))
                ending = own or ending
        solution = self._best(ending)
        if ending is None and not solution.is_checked:
            ending = Run(self._check_start, daemon=True).supervise(deadline, lambda: None)
            solution = self._best(ending)
        return solution

    def _check_start(self, stop: object) -> None:
        assert self._start is not None
        self._start = checked(self._start, "the start", however_long=True)

    def _lent(self) -> list[Certificates]:
        """The start's. A bound that is only as saved lapses once a job has proved it anew."""
        if (start := self._start) is None:
            return []
        lower, upper = start.certificates
        for job, (has_algorithm, has_adversary) in zip(self._jobs, self._taken_up, strict=True):
            least, most = job.bounds() if start.exact is None else (0, 1)  # Floats cannot do so.
            if has_algorithm and least > 0 and not lower.is_checked:
                lower = lower._trivial(0)
            if has_adversary and most < 1 and not upper.is_checked:
                upper = upper._trivial(1)
        return [(lower, upper)]

    def _bounds(self) -> tuple[Fraction, Fraction]:
        least, most = checked_bounds(self._game, self._lent())
        lowers, uppers = zip(*(job.bounds() for job in self._jobs), strict=True)
        return max(least, Fraction(max(lowers))), min(most, Fraction(min(uppers)))

    def _has_enough(self) -> bool:
        lower, upper = self._bounds()
        return all(job.is_reached(lower, upper) for job in self._jobs)

    def _best(self, status: Status | None) -> Solution[AnyGame]:
        offers = self._lent()
        offers += [job.certificates() for job in self._jobs if job.has_bounds()]
        if not all(holding_in(self._game, offers)):
            offers.append(self._jobs[0].certificates())
        best = keep_better(self._game, *offers)
        status = status or finished(best, max(job.gap for job in self._jobs))
        before = self._start.seconds if self._start and self._start.game == self._game else 0
        return Solution(self._game, *best, status, before + time.monotonic() - self._began)

    def _on_tick(self, deadline: float) -> bool:
        """Report and save. True ends a job that is short of its gap, but for others' bounds."""
        now, (least, most) = time.monotonic(), self._bounds()
        lower, upper = float_below(least), float_above(most)
        if self._progress is not None:
            lows, highs = zip(*(job.estimated_bounds() for job in self._jobs), strict=True)
            estimate = max(min(*highs, upper) - max(*lows, lower), 0.0)
            narrower = estimate if estimate < upper - lower else None
            self._progress(Progress(lower, upper, now - self._began, narrower))
        is_due = self._next_checkpoint <= now < deadline - _CHECKPOINT_SECONDS
        if self._output is not None and is_due and upper - lower < self._saved_gap:
            if self._output.checkpoint(lambda: self._best("interrupted")):
                self._saved_gap = upper - lower
            pause = max(_CHECKPOINT_SECONDS, (time.monotonic() - now) / _CHECKPOINT_SHARE)
            self._next_checkpoint = now + pause
        return self._has_enough() and not any(job.ends_by_itself() for job in self._jobs)


def unless_interrupted(solution: Solution[AnyGame]) -> Solution[AnyGame]:
    """Pass Ctrl-C on, for a job in which solving is only one step."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
