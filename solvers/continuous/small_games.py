"""An enclosing game that is small enough goes to HiGHS, as one LP on a few orders of ranks."""

from contextlib import suppress

import numpy as np

from ...discretize import Knots
from ...discretize.arrays import Ints
from ...discretize.continuous.ticks import TickLaw
from ...discretize.payoff.payoff import Payoff
from ...support.highs import HighsFailure
from ...support.machine import memory_limit
from ..bracket import Bracket, cold_start
from ..lp.flow_lp import FlowLP
from ..supervisor import Control

_PILOT_CELLS = 2
"""A game on this few cells shows which orders of the reds' ranks the adversary uses."""
_QUICK_WORK, _CLOSE_WORK = 4e4, 4e5
"""Inputs times other rows. HiGHS solves the first sooner than numba is loaded, and the second
in seconds."""
_WORK_FOR_GAPS = (2e-7, 5e7), (1e-5, 3e6)
"""These take minutes, and pay for narrower gaps, at which the primal-dual method would crawl."""
_BYTES_PER_WORK = 100


def most_lp_work(gap: float, closely: bool) -> float:
    """The largest LP for a game that is to be solved to `gap`.

    `closely` asks for small games to be solved outright, whatever the gap.
    """
    usual = _CLOSE_WORK if closely else _QUICK_WORK
    work = next((work for below, work in _WORK_FOR_GAPS if gap < below), usual)
    return min(work, memory_limit() / _BYTES_PER_WORK / 2)


def solved_by_lp(law: TickLaw, stop: Control, most_work: float) -> Bracket | None:
    """The game's bracket after its LP, or None if that has more than `most_work` entries.

    It is solved against some orders, and any that the algorithm then loses to are added.
    """
    timings, every = law.inputs().blocks[0].shape
    if law.n == 1:  # There is nothing to decide.
        bracket = Bracket(Payoff(law), stop)
        bracket.offer_stops(*cold_start(bracket))
        return bracket
    is_pilot = law.slots <= _PILOT_CELLS
    if timings**2 // 4 > most_work:
        return None
    if timings * (every * is_pilot or 1) * (law.tree().offsets[-3] + 1) > most_work:
        return None
    orders = np.arange(every) if is_pilot else _pilots_orders(law, stop, most_work)
    if not len(orders):
        return None
    bracket = Bracket(Payoff(law), stop)
    with suppress(HighsFailure):
        while (lp := FlowLP(bracket.payoff, orders)).inputs * lp.rows <= most_work:
            wins = bracket.offer_stops(*lp.solve(bracket.is_stopped))
            least = wins.reshape(timings, every).min(axis=0)
            worse = np.flatnonzero(least < least[orders].min() - 1e-13)
            if not len(worse):
                break
            orders = np.union1d(orders, worse)
    stop.check()
    return bracket if bracket.gap < 1 else None


def _pilots_orders(law: TickLaw, stop: Control, most_work: float) -> Ints:
    """The orders that the adversary uses on a few cells; none if even that LP is too large."""
    pilot = solved_by_lp(type(law)(law.game, Knots.graded(_PILOT_CELLS)), stop, most_work)
    if pilot is None:
        return np.zeros(0, np.int64)
    weights = pilot.best.weights.reshape(pilot.payoff.inputs.blocks[0].shape)
    return np.flatnonzero(weights.sum(axis=0) > 1e-6)
