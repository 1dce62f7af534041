"""The main job: the value of a game, and both optimal strategies."""

import math
import os
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, TypedDict, Unpack, overload

from ..discretize import ContinuousGame, FiniteGame
from ..game.interfaces import Game
from ..support.errors import InputError
from ..support.files import FilePath, check_writable
from ..support.signals import ending_tidily
from .continuous.solution import ContinuousSolution
from .finite.solution import FiniteSolution
from .kinds import job_for, load_solution
from .output_file import OutputFile
from .solution.kind import Job, Solved
from .solution.solution import Method, Solution, SolveOptions
from .solution_format.writing import check_format
from .supervisor import Run, check_limits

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


class _Settings(TypedDict, total=False):
    exact: bool
    gap: float | None
    time_limit: float | None
    start: Solution | FilePath | None
    output: FilePath | None
    progress: Callable[[Progress], None] | None
    cells: int | None
    grading: float | None
    resume: bool


class _Keywords(_Settings, total=False):
    method: Method


@overload
def solve(  # type: ignore[overload-overlap]
    game: Game | Solution, *, method: Literal["few-reds"], **settings: Unpack[_Settings]
) -> Solution: ...
@overload
def solve(game: FiniteGame, **keywords: Unpack[_Keywords]) -> FiniteSolution: ...
@overload
def solve(game: ContinuousGame, **keywords: Unpack[_Keywords]) -> ContinuousSolution: ...
@overload
def solve(game: Solved, **keywords: Unpack[_Keywords]) -> Solved: ...
@overload
def solve(game: Game, **keywords: Unpack[_Keywords]) -> Solution: ...
@ending_tidily()
def solve(
    game: Game | Solution,
    *,
    method: Method = "auto",
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    start: Solution | FilePath | None = None,
    output: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    cells: int | None = None,
    grading: float | None = None,
    resume: bool = False,
) -> Solution:
    """Solve a game. On Ctrl-C it returns the best proved bracket, with the status "interrupted".

    Args:
        game: The game, or a solution of it. A `FiniteGame` gives a `FiniteSolution`, and a
            `ContinuousGame` a `ContinuousSolution`. Where their tables would not fit, a game with
            few reds goes to the method "few-reds", whose solution has a type of its own:
            `NoRedsSolution` or `FewRedsSolution`. Name that method to be sure of the type.
        method: "auto", "normal-form", "sequence-form", "large-game" or "few-reds".
        exact: Also find the value as a fraction. Where that is out of reach, a warning says so
            at once, and `exact` is None.
        gap: End when upper − lower is at most this. The default is 1e-9, and more for very large
            games and in continuous time, as the manual's page of limits lists.
        time_limit: End after this many seconds. Given neither, a few-reds run has 50.
        start: A solution or its file, for this game or for another grid, to go on from.
        output: A file for the solution, and for checkpoints every few seconds until then. If it
            holds better bounds for this game, a run that is cut short leaves those in it.
        progress: Called several times a second with the bounds so far.
        cells: In continuous time, the cells of both enclosing games; by default they are refined
            until `gap` is reached.
        grading: The knots of both are then 1 − (1 − c/cells)^grading; by default each has its own.
        resume: Start from `output` if that file is there, and keep its bounds if they are better.

    Raises:
        InputError: An argument cannot be used, or (TooLargeError) the game does not fit in memory.
    """
    check_limits(gap, time_limit)
    began = time.monotonic()
    if method == "auto" and isinstance(game, Solution) and game.method == "few-reds":
        method = "few-reds"  # A solution gives one of its own type.
    options = SolveOptions(method, exact, gap, cells, grading, is_timed=bool(time_limit))
    job = job_for(game.game if isinstance(game, Solution) else game, options)
    deadline = began + (time_limit or (job.default_seconds if gap is None else math.inf))
    if output is not None:
        check_writable(output)
        if job.has_tables:
            check_format(output, job.game)
    elif resume:
        raise InputError("--resume goes on from the output file, so it needs -o FILE")
    if resume and output is not None and os.path.exists(output):
        start = output
    if start is not None:
        job.start_from(start if isinstance(start, Solution) else load_solution(start))
    file = None if output is None else OutputFile(output, resume)
    solution: Solution = carry_out(job, deadline, file, progress)
    return solution


def carry_out(
    job: Job[Solved],
    deadline: float,
    output: OutputFile | None,
    progress: Callable[[Progress], None] | None,
) -> Solved:
    """Supervise a job, with progress reports and checkpoints, and return what it has found."""
    job.import_libraries()
    began = time.monotonic()
    saved_gap, next_checkpoint = 1.0, began + _CHECKPOINT_SECONDS

    def on_tick() -> None:
        nonlocal saved_gap, next_checkpoint
        now, (lower, upper) = time.monotonic(), job.bounds()
        if output is not None and job.has_proved_start():
            output.outdo()
        if progress is not None:
            low, high = job.estimated_bounds()
            estimate = max(min(high, upper) - max(low, lower), 0.0)
            progress(
                Progress(lower, upper, now - began, estimate if estimate < upper - lower else None)
            )
        is_due = next_checkpoint <= now < deadline - _CHECKPOINT_SECONDS
        if output is not None and is_due and upper - lower < saved_gap:
            if output.checkpoint(lambda: job.solution("interrupted", now - began)):
                saved_gap = upper - lower
            pause = max(_CHECKPOINT_SECONDS, (time.monotonic() - now) / _CHECKPOINT_SHARE)
            next_checkpoint = now + pause

    ended_by = Run(job.work).supervise(deadline, on_tick)
    if output is not None and job.has_proved_start():
        output.outdo()
    solution = job.solution(ended_by, time.monotonic() - began)
    if output is not None:
        output.finish(solution)
    return solution


def unless_interrupted(solution: Solved) -> Solved:
    """Pass Ctrl-C on, for a job in which solving is only one step."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
