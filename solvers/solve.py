"""The main job: the value of a finite game, and both optimal strategies."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass

from ..discretize import FiniteGame
from ..discretize.payoff.payoff import game_payoff
from ..discretize.strategies.strategy import completed_strategy
from ..discretize.tree import history_tree
from ..support.files import FilePath, check_writable
from .planner import choose_route
from .solution.bracket import OPTIMAL_GAP, Bracket, Certificate, first_certificate
from .solution.reading import load_solution
from .solution.solution import Solution
from .stages.sequence import follow, import_tools
from .supervisor import Run, check_limits, supervise
from .warm_start import check_start, start_from

_CHECKPOINT_SECONDS = 3.0
_CHECKPOINT_SHARE = 0.05


@dataclass(frozen=True)
class Progress:
    """The proved bounds of a run that is still going."""

    lower: float
    upper: float
    seconds: float


def solve(
    game: FiniteGame,
    *,
    method: str = "auto",
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    start: Solution | FilePath | None = None,
    output: FilePath | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Solution:
    """Solve a game. On Ctrl-C it returns the best proved bracket, with the status "interrupted".

    Args:
        game: The game.
        method: "auto", "normal-form", "sequence-form" or "large-game".
        exact: Also find the value as a fraction. Where that is out of reach, `exact` is None.
        gap: End when upper − lower is at most this. The default is 1e-9, and more for very large
            games (docs/solver.md).
        time_limit: End after this many seconds.
        start: A solution or its file, for this game or for another grid, to go on from.
        output: A file for the solution, and for checkpoints every few seconds until then.
        progress: Called several times a second with the bounds so far.

    Raises:
        InputError: An argument cannot be used, or (TooLargeError) the game does not fit in memory.
    """
    check_limits(gap, time_limit)
    deadline = time.monotonic() + (time_limit or math.inf)
    route = choose_route(game, method, gap)
    if output is not None:
        check_writable(output)
    earlier = start if start is None or isinstance(start, Solution) else load_solution(start)
    if earlier is not None:
        check_start(game, earlier)
    import_tools(exact)
    began = time.monotonic()

    def work(bracket: Bracket) -> None:
        first = None if earlier is None else start_from(game, earlier)
        follow(route, bracket, exact, first)

    run = Run(lambda: game_payoff(game), work)

    def solution_of(best: Certificate, status: str) -> Solution:
        algorithm = completed_strategy(game, best.stops)
        facts = best.lower, best.upper, best.exact, status, route.method, time.monotonic() - began
        return Solution(game, algorithm, *facts, _weights=best.weights)

    saved_gap, next_checkpoint = 1.0, began + _CHECKPOINT_SECONDS

    def on_tick() -> None:
        nonlocal saved_gap, next_checkpoint
        now, best = time.monotonic(), run.best
        if progress is not None and best is not None:
            progress(Progress(best.lower, best.upper, now - began))
        is_due = next_checkpoint <= now < deadline - _CHECKPOINT_SECONDS
        if output is not None and best and is_due and best.gap < saved_gap:
            solution_of(best, "interrupted").save(output)
            pause = max(_CHECKPOINT_SECONDS, (time.monotonic() - now) / _CHECKPOINT_SHARE)
            saved_gap, next_checkpoint = best.gap, now + pause

    ended_by = supervise([run], deadline, on_tick)
    best = run.best
    if best is None or best.gap == 1:
        if earlier is not None and earlier.game == game:
            # The output may be the file that the run started from, which must not be lost.
            bracket = run.bracket or Bracket(game_payoff(game))
            stops, weights = start_from(game, earlier)
            bracket.offer(bracket.payoff.tree.plan(stops), weights)
            best = bracket.best
        else:
            best = first_certificate(history_tree(game), game.count_inputs())
    solution = solution_of(
        best, ended_by or ("optimal" if best.gap <= OPTIMAL_GAP else "gap_reached")
    )
    if output is not None:
        solution.save(output)
    return solution


def unless_interrupted(solution: Solution) -> Solution:
    """Pass Ctrl-C on, for a job in which solving is only one step."""
    if solution.status == "interrupted":
        raise KeyboardInterrupt
    return solution
