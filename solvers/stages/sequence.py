"""The order of the stages: one whole LP for a small game; else the descent, then the finish."""

from contextlib import suppress
from importlib import import_module

import numpy as np

from .. import planner
from ..lp.highs import HighsFailure, solve_max_min
from ..lp.normal_form import normal_form_lp
from ..lp.reduced_lp import needed_inputs, reduced_lp
from ..solution.bracket import OPTIMAL_GAP, Bracket, Start
from .exact_step import close_exactly


def import_tools(exact: bool) -> None:
    """Load now the heavy libraries that the run will use, so that they do not count as its time."""
    import_module("highspy")
    if exact:
        import_module("flint")


def follow(
    route: planner.Route, bracket: Bracket, exact: bool = False, start: Start | None = None
) -> None:
    """Narrow the bracket to the route's gap, or close it if that is asked for and within reach."""
    payoff = bracket.payoff
    gap = max(route.gap, 4 * bracket.margin)  # Outward rounding alone leaves twice the margin.
    if start is None:
        start = list(bracket.best.stops), np.ones(payoff.inputs.size)
    bracket.offer(payoff.tree.plan(start[0]), start[1])
    if route.method != "large-game":
        _solve_whole(bracket, route.method, exact)
        if bracket.gap <= max(gap, OPTIMAL_GAP):
            return
        # HiGHS fell short, so the other path goes on from the best that is known.
        start = list(bracket.best.stops), bracket.best.weights
    _solve_large(bracket, start, gap, exact)


def _solve_whole(bracket: Bracket, method: str, exact: bool) -> None:
    payoff, normal = bracket.payoff, method == "normal-form"
    lp = normal_form_lp(payoff) if normal else reduced_lp(payoff, needed_inputs(payoff))
    bracket.check_stop()
    with suppress(HighsFailure):
        vertex = solve_max_min(lp, bracket.is_stopped)
        bracket.offer(lp.plan(vertex.x), lp.weights(vertex.duals))
        if exact:
            close_exactly(bracket, lp, vertex)
    bracket.check_stop()


def _solve_large(bracket: Bracket, start: Start, gap: float, exact: bool) -> None:
    # These load numba, which a small game should not wait for.
    from .descending import descend
    from .finish import finish

    batches, finish_at = descend(bracket, start), planner.FIRST_FINISH
    while exact or bracket.gap > gap:
        wins = next(batches)
        is_worth_it = exact or gap < min(planner.WORTH_FINISHING, bracket.gap)
        if bracket.gap <= finish_at and is_worth_it:
            finish_at = bracket.gap / 10
            finish(bracket, wins, gap, exact)
            gap, exact = max(gap, OPTIMAL_GAP), False
