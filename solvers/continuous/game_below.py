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
from ...discretize.inputs import Block, LevelWeights, OrderWeights
from ...discretize.stops import by_picks_left, merged_stops
from ...proof.consistency import prove_consistency
from ...proof.layout import ContinuousLayout
from ..bracket import SNAP, first_incumbent, margin_of, proved_least
from ..primal_dual.lanes import Lanes, lanes_of
from ..supervisor import Control
from .enclosing import Enclosing, Found, Pair, never_empty
from .refining import Size, round_below

if TYPE_CHECKING:
    from ..primal_dual.method import PrimalDual

_SHIFT = 5.0
"""Ten times that of a finite game: the bound is the worst input's, however little weight it has."""
_CLOSE_ORDER = 0.02


def _rate(cells: int, reds: int, rounds: int) -> float:
    """On finer cells the wins differ by less, and the weights must answer more strongly.

    Against fewer than four reds such answers overshoot. The numbers were found by trial.
    """
    growth = min(0.5 + 0.15 * cells, 2)
    return min(max(reds, 1) / 4, 1) * min(10 + growth * rounds, 100 + 25 * cells)


class GameBelow(Enclosing[Below, Sequence[Numbers]]):
    """The rounds leave out most orders of the reds' ranks, but a proof covers them all."""

    _side = 0

    def __init__(
        self, game: ContinuousGame, knots: Knots, stop: Control, cores: int, share: float = 0.0
    ) -> None:
        super().__init__(game, knots, stop, cores, share)
        one = Knots.graded(1)
        self.best = Found(0.0, one, first_incumbent(Below(game, one).tree(), 1).stops)
        self._maps: list[OrderMaps] = []
        self._lanes: list[Lanes] = []

    @property
    def round_seconds(self) -> float:
        return round_below(self.game, Size(self.law.knots.cells, self._start_orders))

    def algorithm(self, found: Found[Sequence[Numbers]]) -> ShiftedStrategy:
        return ShiftedStrategy(self.game, found.knots, [np.array(each) for each in found.table])

    def take_up(self, algorithm: ShiftedStrategy) -> None:
        """Prove an earlier algorithm anew, and make it the start. It has the present knots."""
        stops = [table.astype(float) for table in algorithm.stops]
        by_order, weights = self._offer(stops), []
        for least, block in zip(by_order, self._blocks(), strict=True):
            is_close = least < min(map(np.min, by_order)) + _CLOSE_ORDER
            orders = np.flatnonzero(is_close) if is_close.any() else np.argsort(least)[:1]
            weights.append(OrderWeights(orders, np.ones((len(block.slots), len(orders)))))
        self._start_from((by_picks_left(self.law.tree(), stops), weights))

    def _law_on(self, knots: Knots) -> Below:
        self._built: list[BelowPayoff] = []
        return Below(self.game, knots)

    def _blocks(self) -> list[Block]:
        return [law.inputs().blocks[0] for law in self.law.at_levels()]

    @property
    def _payoffs(self) -> list[BelowPayoff]:
        if not self._built:
            laws = self.law.at_levels()
            self._maps = self._maps or list(map(OrderMaps, laws))
            self._built = list(map(BelowPayoff, laws, self._maps))
        return self._built

    def _carried(self, pair: Pair, old: Below) -> Pair:
        (stops, weights), new, carried = pair, self.law, []
        layers = zip(stops, old.tree().layers, new.tree().layers, strict=True)
        stops = [at_knots(own, old.knots, new.knots, a.slots, b.slots) for own, a, b in layers]
        for own, before, now in zip(weights, old.at_levels(), new.at_levels(), strict=True):
            timings = (law.inputs().blocks[0].slots for law in (before, now))
            rows = like_places(old.knots, new.knots, now.marks, *timings)
            carried.append(
                OrderWeights(own.orders, own.table[rows] / np.bincount(rows)[rows, None])
            )
        return stops, never_empty(carried)

    def _method(self, start: Pair) -> "PrimalDual[LevelWeights]":
        from ..primal_dual.circuit_adversary import CircuitAdversary
        from ..primal_dual.method import PrimalDual, Setting

        payoffs, tree = self._payoffs, self.law.tree()
        by_table = list(zip(*(maps.ranks for maps in self._maps), strict=True))
        self._lanes = self._lanes or lanes_of(by_table, tree.picks)
        adversary = partial(CircuitAdversary, payoffs=payoffs)
        rate = partial(_rate, self.law.knots.cells, self.game.reds[-1])
        shift = _SHIFT / sum(payoff.inputs.size for payoff in payoffs)
        setting = Setting(tree, self._lanes, shift, adversary, rate, self._cores)
        if self.share:
            orders = self._blocks()[0].worst_orders
            no_reds = OrderWeights(
                orders, self.law.uniform_places()[:, None].repeat(len(orders), 1)
            )
            setting = setting.with_floor([no_reds], self.share)
        return PrimalDual(setting, start)

    def _weights(self, method: "PrimalDual[LevelWeights]") -> LevelWeights:
        return method.adversary.average()

    def _prove(self, method: "PrimalDual[LevelWeights]") -> None:
        self._offer(method.strategy(SNAP * self.to_come))

    def _prove_pair(self, pair: Pair) -> None:
        self._offer(merged_stops(self.law.tree(), pair[0]))

    def _offer(self, stops: Sequence[Numbers]) -> list[Floats]:
        """Returns the least win against each order of each level."""
        least, margin = [np.ones(1)], 0.0  # A lone element is taken, and is big.
        if stops:
            least = [payoff.least_wins(stops) for payoff in self._payoffs]
            margin = margin_of(max(payoff.roundings for payoff in self._payoffs))
        lower = guarantee = proved_least(np.concatenate(least), self.law.tree(), margin)
        if self.share:
            wins = prove_consistency(ContinuousLayout(self.game, self.law.knots.times), stops)
            lower += self.share * (float(wins) - guarantee)
        if lower >= self.best.bound:  # Written so that a NaN is never kept.
            self.best = Found(lower, self.law.knots, stops, guarantee)
        return least
