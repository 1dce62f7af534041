"""The path for large games: a first-order method finds the inputs that matter, an LP finishes.

The LP has every history but only those inputs. Any input that its algorithm loses to is added, and
the LP is solved again. Each bound comes from the bracket, and so from the whole game.
"""

from threading import Lock

import numpy as np
from threadpoolctl import threadpool_limits

from ..discretize.arrays import Floats, Ints
from ..discretize.size import fits_in_memory
from .bracket import OPTIMAL_GAP, Bracket
from .descent import Descent
from .exact import exact_certificate
from .highs import HighsFailure, solve_max_min
from .interior_point import interior_points
from .reduced_lp import BYTES_PER_ENTRY, ReducedLP, needed_inputs, reduced_lp

_FIRST_FINISH = 3e-4
_WORTH_FINISHING = 5e-6
"""The first-order method reaches any wider gap sooner than the LP does."""
_CLOSE_INPUT = 0.04
_MOST_ROUNDS = 25
_SIMPLEX_WORK = 2e7
_EXACT_SIMPLEX_WORK = 2e9
"""HiGHS gets an LP whose entries times inputs are at most this; the second is for exact values."""
_MOST_DENSE_INPUTS = 16_000
_ONE_FINISH_AT_A_TIME = Lock()


def solve_large(
    bracket: Bracket, start: tuple[list[Floats], Floats], gap: float, exact: bool
) -> None:
    """Narrow the bracket to `gap` from a start of (stop probabilities, weights)."""
    descent = Descent(bracket.payoff, *start, bracket.gap)
    finish_at = _FIRST_FINISH
    while exact or bracket.gap > gap:
        for _ in range(min(5 + descent.rounds // 8, 30 + descent.rounds // 40, 200)):
            bracket.check_stop()
            descent.step()
        wins = bracket.offer(descent.average_plan, descent.average_weights, bracket.gap)
        descent.review(bracket.gap)
        if bracket.gap <= finish_at and (exact or gap < min(_WORTH_FINISHING, bracket.gap)):
            finish_at = bracket.gap / 10
            # BLAS's own threads spin, and make factoring far slower on a machine that is in use.
            with _ONE_FINISH_AT_A_TIME, threadpool_limits(1, "blas"):
                if _finish(bracket, wins, gap, exact):
                    return
            exact = False


def _finish(bracket: Bracket, wins: Floats, gap: float, exact: bool) -> bool:
    """Solve LPs on more and more inputs. Returns whether there is nothing left to gain."""
    payoff, needed = bracket.payoff, needed_inputs(bracket.payoff)
    inputs = needed[:0]
    for _ in range(_MOST_ROUNDS):
        bracket.check_stop()
        close = needed[wins[needed] < bracket.best.upper + _CLOSE_INPUT]
        inputs = np.union1d(inputs, close)
        dense = 20 * len(inputs) ** 2
        sparse = BYTES_PER_ENTRY * payoff.matrix_entries(inputs)
        if len(inputs) > _MOST_DENSE_INPUTS or not fits_in_memory(dense + sparse):
            return False
        lp = reduced_lp(payoff, inputs)
        others = np.setdiff1d(needed, inputs)
        work = lp.gains.nnz * len(inputs)
        if work <= _SIMPLEX_WORK or (exact and bracket.gap <= gap and work <= _EXACT_SIMPLEX_WORK):
            try:
                vertex = solve_max_min(lp, bracket.is_stopped)
            except HighsFailure:
                return False
            wins = bracket.offer_point(lp, vertex.x, vertex.duals)
            if not _loses_elsewhere(wins, inputs, others):
                if exact and (found := exact_certificate(lp, vertex.basis(), bracket.is_stopped)):
                    bracket.best = found
                return bracket.gap <= max(gap, OPTIMAL_GAP)
        elif bracket.gap <= gap:
            return True
        elif work > _EXACT_SIMPLEX_WORK and gap >= _WORTH_FINISHING:
            return False
        else:
            wins = _follow_interior_points(bracket, lp, others, gap)
            if bracket.gap > gap and not _loses_elsewhere(wins, inputs, others):
                return bracket.gap <= OPTIMAL_GAP
        if bracket.gap <= gap and not exact:
            return True
    return False


def _follow_interior_points(bracket: Bracket, lp: ReducedLP, others: Ints, gap: float) -> Floats:
    """Go on until the gap is reached, or the algorithm is seen to lose to an input left out."""
    wins = np.ones(lp.payoff.inputs.size)
    for x, weights, duality_gap in interior_points(lp):
        bracket.check_stop()
        wins = bracket.offer_point(lp, x, weights, min(duality_gap, bracket.gap))
        if bracket.gap <= gap:
            break
        if _loses_elsewhere(wins, lp.inputs, others, 3 * duality_gap):
            break
    return wins


def _loses_elsewhere(wins: Floats, inputs: Ints, others: Ints, by: float = 0.0) -> bool:
    return bool(wins[others].min(initial=1) < wins[inputs].min() - by - 1e-13)
