"""The game below, which gives the algorithm and `lower`."""

from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedStrategy
from ...discretize.arrays import Floats, Numbers
from ...discretize.continuous.below import Below
from ...discretize.continuous.below_payoff import BelowPayoff, OrderMaps
from ...discretize.continuous.knots import at_knots, like_places
from ...discretize.inputs import OrderWeights
from ..bracket import SNAP, first_incumbent, margin_of
from ..primal_dual.lanes import Lanes, lanes_of
from ..supervisor import Control
from .enclosing import Enclosing, Found, Pair
from .refining import Size, round_below

if TYPE_CHECKING:
    from ..primal_dual.method import PrimalDual

_SHIFT = 5.0
"""Ten times that of a finite game: the bound is the worst input's, however little weight it has."""
_CLOSE_ORDER = 0.02


def _rate(cells: int, reds: int, rounds: int) -> float:
    """On finer cells the wins differ by less, and the weights must answer more strongly.

    Against fewer than four reds such answers overshoot; the shares were found by trial.
    """
    share: float = min(max(reds, 1) / 4, 1) ** 1.5
    return share * min(5 + 3 * cells + 0.7 * rounds, 100 + 20 * cells)


class GameBelow(Enclosing[Below, Sequence[Numbers]]):
    """The rounds leave out most orders of the reds' ranks, but a proof covers them all."""

    _side = 0

    def __init__(self, game: ContinuousGame, knots: Knots, stop: Control, cores: int) -> None:
        super().__init__(game, knots, stop, cores)
        one = Knots.graded(1)
        self.best = Found(0.0, one, first_incumbent(Below(game, one).tree(), 1).stops)
        self._maps: OrderMaps | None = None
        self._lanes: list[Lanes] = []

    @property
    def round_seconds(self) -> float:
        return round_below(self.game, Size(self.law.knots.cells, self._start_orders))

    def algorithm(self, found: Found[Sequence[Numbers]]) -> ShiftedStrategy:
        return ShiftedStrategy(self.game, found.knots, [np.array(each) for each in found.table])

    def take_up(self, algorithm: ShiftedStrategy) -> None:
        """Prove an earlier algorithm anew, and make it the start. It has the present knots."""
        stops = [table.astype(float) for table in algorithm.stops]
        least = self._offer(stops)
        orders = np.flatnonzero(least < least.min() + _CLOSE_ORDER)
        timings = self.law.inputs().blocks[0].shape[0]
        self._start_from((stops, OrderWeights(orders, np.ones((timings, len(orders))))))

    def _law_on(self, knots: Knots) -> Below:
        self._built: BelowPayoff | None = None
        return Below(self.game, knots)

    @property
    def _payoff(self) -> BelowPayoff:
        self._built = self._built or BelowPayoff(self.law, self._maps)
        self._maps = self._built.maps
        return self._built

    def _carried(self, pair: Pair, old: Below) -> Pair:
        (stops, weights), new = pair, self.law
        layers = zip(stops, old.tree().layers, new.tree().layers, strict=True)
        stops = [at_knots(own, old.knots, new.knots, a.slots, b.slots) for own, a, b in layers]
        timings = (law.inputs().blocks[0].slots for law in (old, new))
        rows = like_places(old.knots, new.knots, new.marks, *timings)
        table = weights.table[rows] / np.bincount(rows)[rows, None]
        return stops, OrderWeights(weights.orders, table if table.any() else table + 1)

    def _method(self, start: Pair) -> "PrimalDual[OrderWeights]":
        from ..primal_dual.circuit_adversary import CircuitAdversary
        from ..primal_dual.method import PrimalDual, Setting

        payoff = self._payoff
        self._lanes = self._lanes or lanes_of([[each] for each in payoff.maps.ranks])
        adversary = partial(CircuitAdversary, payoff=payoff)
        rate = partial(_rate, self.law.knots.cells, self.game.reds[-1])
        setting = Setting(
            payoff.tree, self._lanes, _SHIFT / payoff.inputs.size, adversary, rate, self._cores
        )
        return PrimalDual(setting, start)

    def _weights(self, method: "PrimalDual[OrderWeights]") -> OrderWeights:
        return method.adversary.average()

    def _prove(self, method: "PrimalDual[OrderWeights]") -> None:
        self._offer(method.average_stops(SNAP * self.to_come))

    def _prove_pair(self, pair: Pair) -> None:
        self._offer(pair[0])

    def _offer(self, stops: Sequence[Numbers]) -> Floats:
        """Returns the least win against each order."""
        least, margin = np.ones(1), 0.0  # A lone element is taken, and is big.
        if stops:
            least, margin = self._payoff.least_wins(stops), margin_of(self._payoff.roundings)
        lower = float(least.min()) * (1 - margin)
        if lower >= self.best.bound:  # Written so that a NaN is never kept.
            self.best = Found(lower, self.law.knots, stops)
        return least
