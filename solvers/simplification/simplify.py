"""`simplify`: a short rule for a solution's game, with a proved guarantee."""

import time
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...discretize.short_rules.curves import MEMORIES, Memory
from ...discretize.short_rules.knot_axis import axis_of
from ...discretize.table_strategy import TableStrategy
from ...support.errors import InputError
from ...support.numerals import decimal_above
from ...support.threads import one_blas_thread
from ..solution.best_responses import wins_of
from ..solution.bracket import OPTIMAL_GAP, Bracket
from ..solution.kind import Solved
from ..solution.solution import Solution, Status
from ..solution.table_solution import TableSolution
from ..supervisor import check_limits
from .search import search
from .sizes import search_size


def simplify(
    solution: Solved,
    remember: Memory = "nothing",
    *,
    knots: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Solved:
    """A solution whose algorithm is a rule that fits a page: see its `rule`, `lower` and `loss`.

    It is the best rule found, which need not be the best of its class. The search depends only on
    the game; the adversary and `upper` are those of `solution`, and are verified first.

    Args:
        solution: Of a finite game, or in continuous time.
        remember: "nothing": the chance of taking depends on the arrival's number, time and rank so
            far. "ranks": on the earlier ranks so far too. "time": on when the best so far came.
        knots: How many each curve has, with both ends. By default about what fits a page.
        time_limit: The seconds after which the search takes no further step. By default it
            ends after a fixed amount of work instead, so the rule does not depend on the clock.
        progress: Is told now and then roughly what the rule so far guarantees.
    """
    began = time.monotonic()
    if not isinstance(solution, Solution):
        raise InputError(f"a solution is needed, not a {type(solution).__name__}")
    if not isinstance(solution, TableSolution):
        raise InputError(f"this solution ({solution.game}) has no table to simplify")
    if remember not in MEMORIES:
        raise InputError(f"--remember must be one of {', '.join(MEMORIES)}, not {remember!r:.40}")
    check_limits(None, time_limit)
    cells, coarse_game = search_size(solution.game, remember, knots)
    if (proved := solution._proved().upper) > solution.upper:
        raise InputError(
            "the solution's upper bound is false: its adversary proves only "
            f"{decimal_above(proved, 12)}; see `verify`"
        )
    progress = progress or (lambda _: None)
    with one_blas_thread():
        rule, was_cut = search(solution.game, coarse_game, remember, cells, time_limit, progress)
    status: Status = "time_limit" if was_cut and time_limit is not None else "gap_reached"
    algorithm = rule.strategy()
    lower = proved_guarantee(algorithm)
    return replace(
        solution,
        algorithm=algorithm,
        lower=lower,
        exact=None,
        status="optimal" if solution.upper - lower <= OPTIMAL_GAP else status,
        method="simplify",
        seconds=time.monotonic() - began,
        _rule=rule.to_json() | ({"out_of_work": True} if was_cut and time_limit is None else {}),
    )


def proved_guarantee(strategy: TableStrategy) -> float:
    """A lower bound on what a table of Fractions wins, from a `Bracket`'s bound for its floats.

    A float is within 2⁻⁵³ of its fraction, and a win moves by no more than that at each arrival.
    """
    knots = strategy._grid.knots
    payoff = axis_of(strategy.game).payoff(np.array(knots.times if knots else ()))
    least = float(wins_of(payoff, strategy.stops).min())
    return max(least * (1 - Bracket(payoff).margin) - strategy.game.n * 2.0**-52, 0.0)
