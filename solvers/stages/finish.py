"""The finish: an LP with every history, but only the inputs that the descent has found to matter.

Any input that its algorithm loses to is added, and the LP is solved again. Each bound comes from
the bracket, and so from the whole game.
"""

from contextlib import suppress
from threading import Lock

import numpy as np
from threadpoolctl import threadpool_limits

from ...discretize.arrays import Floats, Ints
from ..lp.highs import HighsFailure, solve_max_min
from ..lp.interior_point import interior_points
from ..lp.reduced_lp import ReducedLP, needed_inputs, reduced_lp
from ..planner import choose_finisher, finish_fits
from ..solution.bracket import Bracket
from .exact_step import close_exactly

_CLOSE_INPUT = 0.04
_MOST_ROUNDS = 25
_ONE_FINISH_AT_A_TIME = Lock()


def finish(bracket: Bracket, wins: Floats, gap: float, exact: bool) -> None:
    """Solve LPs on more and more inputs, from those on which the algorithm `wins` least."""
    needed = needed_inputs(bracket.payoff)
    inputs = needed[:0]
    # BLAS's own threads spin, and make factoring far slower on a machine that is in use.
    with _ONE_FINISH_AT_A_TIME, threadpool_limits(1, "blas"), suppress(HighsFailure):
        for _ in range(_MOST_ROUNDS):
            bracket.check_stop()
            inputs = np.union1d(inputs, needed[wins[needed] < bracket.best.upper + _CLOSE_INPUT])
            if not finish_fits(len(inputs), bracket.payoff.matrix_entries(inputs)):
                break
            lp = reduced_lp(bracket.payoff, inputs)
            wins, is_final = _solve(bracket, lp, np.setdiff1d(needed, inputs), gap, exact)
            if is_final or (bracket.gap <= gap and not exact):
                break


def _solve(
    bracket: Bracket, lp: ReducedLP, others: Ints, gap: float, exact: bool
) -> tuple[Floats, bool]:
    """What the LP's algorithm wins, and whether another round would be of no use."""
    finisher = choose_finisher(lp.gains.nnz * len(lp.inputs), gap, bracket.gap <= gap, exact)
    if finisher is None:
        return np.zeros(0), True
    if finisher == "interior point":
        wins = _follow_interior_points(bracket, lp, others, gap)
        return wins, bracket.gap > gap and not _loses_elsewhere(wins, lp.inputs, others)
    vertex = solve_max_min(lp, bracket.is_stopped)
    wins = bracket.offer(lp.plan(vertex.x), lp.weights(vertex.duals))
    is_optimal = not _loses_elsewhere(wins, lp.inputs, others)
    if is_optimal and exact:
        close_exactly(bracket, lp, vertex)
    return wins, is_optimal


def _follow_interior_points(bracket: Bracket, lp: ReducedLP, others: Ints, gap: float) -> Floats:
    """Go on until the gap is reached, or the algorithm is seen to lose to an input left out."""
    wins = np.ones(lp.payoff.inputs.size)
    for x, weights, duality_gap in interior_points(lp):
        bracket.check_stop()
        wins = bracket.offer(lp.plan(x), lp.weights(weights), min(duality_gap, bracket.gap))
        if bracket.gap <= gap:
            break
        if _loses_elsewhere(wins, lp.inputs, others, 3 * duality_gap):
            break
    return wins


def _loses_elsewhere(wins: Floats, inputs: Ints, others: Ints, by: float = 0.0) -> bool:
    return bool(wins[others].min(initial=1) < wins[inputs].min() - by - 1e-13)
