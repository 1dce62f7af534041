"""One of the two games that enclose continuous time, solved as closely as is asked.

An LP solves it outright if that is quick, and else the primal-dual method narrows it.
"""

from contextlib import suppress
from typing import TYPE_CHECKING

import numpy as np

from ...discretize import Knots
from ...discretize.arrays import Ints
from ...discretize.continuous.ticks import TickRule
from ...discretize.payoff.payoff import Payoff
from ...support.highs import HighsFailure
from ..lp.flow_lp import FlowLP
from ..solution.bracket import Bracket, Control, Start, cold_start
from .refining import PILOT_CELLS

if TYPE_CHECKING:
    from ..primal_dual.stage import PrimalDualStage


class Enclosing:
    """The game of a rule, with its bracket."""

    def __init__(self, rule: TickRule, stop: Control) -> None:
        self.rule = rule
        self.bracket = Bracket(Payoff(rule), stop)
        self.start: Start = cold_start(self.bracket)
        self._tried_lp_work = 0.0
        self._stage: PrimalDualStage | None = None

    def narrow(self, gap: float, most_lp_work: float) -> None:
        """Go on until the game's own bracket is this narrow."""
        if not self.bracket.payoff.tree.levels:  # With one element there is nothing to decide.
            self.bracket.offer_stops(*self.start)
        elif most_lp_work > self._tried_lp_work:
            self._tried_lp_work = most_lp_work
            with suppress(HighsFailure):
                self._solve_lps(most_lp_work)
            self.bracket.check_stop()
        if self.bracket.gap > gap:
            # This loads numba, which an LP need not wait for.
            from ..primal_dual.stage import PrimalDualStage

            self._stage = self._stage or PrimalDualStage(self.bracket, self.start)
            self._stage.narrow(gap)

    def _solve_lps(self, most_work: float) -> None:
        """Solve against some orders of the reds' ranks, and add any that the algorithm loses to."""
        payoff = self.bracket.payoff
        timings, every = payoff.inputs.blocks[0].shape
        if timings * (payoff.tree.offsets[-3] + timings // 4) > most_work:
            return
        orders = (
            np.arange(every) if self.rule.slots <= PILOT_CELLS else self._pilots_orders(most_work)
        )
        while len(orders) and (lp := FlowLP(payoff, orders)).inputs * lp.rows <= most_work:
            wins = self.bracket.offer_stops(*lp.solve(self.bracket.is_stopped))
            least = wins.reshape(timings, every).min(axis=0)
            worse = np.flatnonzero(least < least[orders].min() - 1e-13)
            if not len(worse):
                return
            orders = np.union1d(orders, worse)

    def _pilots_orders(self, most_work: float) -> Ints:
        """The orders that the adversary uses on a few cells; none if even that LP is too large."""
        rule = type(self.rule)(self.rule.game, Knots.graded(PILOT_CELLS))
        pilot = Enclosing(rule, self.bracket.stop)
        pilot._solve_lps(most_work)
        weights = pilot.bracket.best.weights.reshape(pilot.bracket.payoff.inputs.blocks[0].shape)
        return np.flatnonzero((weights.sum(axis=0) > 1e-6) & (pilot.bracket.gap < 1))
