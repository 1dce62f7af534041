"""The main job: the value of a game, and both optimal strategies."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from ..discretize import ContinuousGame, FiniteGame
from ..support.errors import InputError
from ..support.files import FilePath, check_writable
from ..support.signals import ending_tidily
from .continuous.job import ContinuousJob, Request
from .continuous.refining import fixed_cells
from .finite.job import FiniteJob
from .finite.routes import choose_route
from .finite.stages.sequence import import_tools
from .finite.warm_start import check_start
from .solution.reading import load_solution
from .solution.solution import Solution
from .solution.writing import check_format
from .supervisor import Run, check_limits

Solved = TypeVar("Solved", bound=Solution)

_CHECKPOINT_SECONDS = 3.0
_CHECKPOINT_SHARE = 0.05


@dataclass(frozen=True)
class Progress:
    """The proved bounds of a run that is still going."""

    lower: float
    upper: float
    seconds: float


@ending_tidily()
def solve(
    game: FiniteGame | ContinuousGame | Solution,
    *,
    method: str = "auto",
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    start: Solution | FilePath | None = None,
    output: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
    cells: int | None = None,
    grading: float | None = None,
) -> Solution:
    """Solve a game. On Ctrl-C it returns the best proved bracket, with the status "interrupted".

    Args:
        game: The game, or a solution of it. A `ContinuousGame` gives a `ContinuousSolution`.
        method: "auto", "normal-form", "sequence-form" or "large-game".
        exact: Also find the value as a fraction. Where that is out of reach, a warning says so
            at once, and `exact` is None.
        gap: End when upper − lower is at most this. The default is 1e-9, and more for very large
            games (docs/solver.md) and in continuous time (docs/continuous.md).
        time_limit: End after this many seconds.
        start: A solution or its file, for this game or for another grid, to go on from.
        output: A file for the solution, and for checkpoints every few seconds until then.
        progress: Called several times a second with the bounds so far.
        cells: In continuous time, the cells of both enclosing games; by default they are refined
            until `gap` is reached.
        grading: The knots of both are then 1 − (1 − c/cells)^grading; by default each has its own.

    Raises:
        InputError: An argument cannot be used, or (TooLargeError) the game does not fit in memory.
    """
    check_limits(gap, time_limit)
    deadline = time.monotonic() + (time_limit or math.inf)
    game = game.game if isinstance(game, Solution) else game
    new_job: Callable[..., FiniteJob | ContinuousJob]
    if isinstance(game, ContinuousGame):
        if exact or method != "auto":
            option = "exact values" if exact else "a choice of method"
            raise InputError(f"only a finite game has {option}; continuous time gets an interval")
        knots = fixed_cells(game, 1 if cells is None else cells, grading)
        request = Request(None if cells is None else knots, grading, gap, None, bool(time_limit))
        new_job = partial(ContinuousJob, game, request)
    elif not isinstance(game, FiniteGame):
        raise InputError(f"this needs a finite or a continuous game, not a {type(game).__name__}")
    elif (cells, grading) != (None, None):
        raise InputError("cells and their grading belong to continuous time; add --continuous")
    else:
        route = choose_route(game, method, gap, exact)
        new_job, method = partial(FiniteJob, game, route), route.method
    if output is not None:
        check_writable(output)
        check_format(output, game)
    earlier = start if start is None or isinstance(start, Solution) else load_solution(start)
    if earlier is not None:
        check_start(game, earlier)
    import_tools(method)
    return carry_out(new_job(earlier), deadline, output, progress)


def carry_out(
    job: FiniteJob | ContinuousJob,
    deadline: float,
    output: FilePath | None,
    progress: Callable[[Progress], None] | None,
) -> Solution:
    """Supervise a job, with progress reports and checkpoints, and return what it has found."""
    began = time.monotonic()
    saved_gap, next_checkpoint = 1.0, began + _CHECKPOINT_SECONDS

    def on_tick() -> None:
        nonlocal saved_gap, next_checkpoint
        now, (lower, upper) = time.monotonic(), job.bounds()
        if progress is not None:
            progress(Progress(lower, upper, now - began))
        is_due = next_checkpoint <= now < deadline - _CHECKPOINT_SECONDS
        if output is not None and is_due and upper - lower < saved_gap:
            job.solution("interrupted", now - began).save(output)
            pause = max(_CHECKPOINT_SECONDS, (time.monotonic() - now) / _CHECKPOINT_SHARE)
            saved_gap, next_checkpoint = upper - lower, now + pause

    ended_by = Run(job.work).supervise(deadline, on_tick)
    solution = job.solution(ended_by, time.monotonic() - began)
    if output is not None:
        solution.save(output)
    return solution


def unless_interrupted(solution: Solved) -> Solved:
    """Pass Ctrl-C on, for a job in which solving is only one step."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
