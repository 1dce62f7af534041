"""The game above, which gives the adversary and `upper`."""

import math
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedAdversary
from ...discretize.arrays import Floats, Ints
from ...discretize.continuous.above import Above
from ...discretize.continuous.knots import at_knots, like_places
from ...discretize.inputs import OrderWeights
from ...discretize.payoff import Payoff
from ..best_responses import most_against
from ..bracket import first_incumbent, margin_of
from ..primal_dual.lanes import lanes_of
from ..supervisor import Control
from .enclosing import Enclosing, Found, Pair
from .refining import Size, round_above

if TYPE_CHECKING:
    from ..primal_dual.method import PrimalDual

_ROUNDING_SHARE = 0.02
"""Rounding the table may move this share of what the bound still has to gain."""
_BITS = 27, 55
"""The table's entries get the first of these lengths that does: the verifier's words hold 28."""
_SHIFT = 0.25
_MOST_LEFT_OUT = 0.05


def _rate(rounds: int) -> float:
    """The algorithm has many small advantages to find, so it gets the longer steps."""
    return min(2 + rounds / 200, 8)


def useful_orders(own: OrderWeights, below: OrderWeights | None, width: float) -> Ints:
    """The orders to keep on cells that are to leave this width, from the weights on coarser ones.

    Leaving out a small share of the weight raises the bound by about a hundredth of that share.
    The game below checks all orders, so any that its adversary favours come back.
    """
    left_out = min(2 * width, _MOST_LEFT_OUT)
    shares = own.shares()
    rising = np.argsort(shares, kind="stable")
    kept = own.orders[rising[np.cumsum(shares[rising]) > left_out]]
    favoured = kept if below is None else below.orders[below.shares() > left_out / 2]
    return np.union1d(kept, favoured)


class GameAbove(Enclosing[Above, OrderWeights]):
    """Any adversary gives a bound, so it may keep to a few orders of the reds' ranks.

    Against those, most of the last decisions are settled, and take no part in a round.

    Attributes:
        orders: Those to keep to, from the next start of the rounds on.
    """

    _side = 1

    def __init__(self, game: ContinuousGame, knots: Knots, stop: Control, cores: int) -> None:
        self._every = np.arange(math.perm(game.length, game.reds[-1]))
        self.orders = self._playing = self._every
        super().__init__(game, knots, stop, cores)
        one = Knots.graded(1)
        first = np.eye(Above(game, one).inputs().blocks[0].shape[0], 1)
        self.best = Found(1.0, one, OrderWeights(self._every[:1], first))

    @property
    def round_seconds(self) -> float:
        return round_above(self.game, Size(self.law.knots.cells, len(self.orders)))

    def table(self, found: Found[OrderWeights]) -> Floats:
        """The adversary's whole table."""
        return found.table.on(self._every).table

    def take_up(self, adversary: ShiftedAdversary) -> None:
        """Prove an earlier adversary anew, and make it the start. It has the present knots."""
        table = OrderWeights.of(adversary.table)
        self._offer(table)
        weights = OrderWeights(table.orders, table.table * self.law.masses[:, None])
        self._start_from((first_incumbent(self.law.tree(), 1).stops, weights))

    def _law_on(self, knots: Knots) -> Above:
        self._built: tuple[Ints, Payoff] | None = None
        return Above(self.game, knots)

    def _payoff(self, orders: Ints) -> Payoff:
        if self._built is None or not np.array_equal(orders, self._built[0]):
            self._built = None
            self._built = orders, Payoff(self.law.on_orders(orders))
        return self._built[1]

    def _carried(self, pair: Pair, old: Above) -> Pair:
        (stops, weights), new = pair, self.law
        stops = [
            own[like_places(old.knots, new.knots, new.n + 1 - a.length, a.slots, b.slots)]
            for own, a, b in zip(stops, old.tree().layers, new.tree().layers, strict=True)
        ]
        timings = (law.inputs().blocks[0].slots for law in (old, new))
        table = at_knots(weights.table / old.masses[:, None], old.knots, new.knots, *timings)
        table = table if table.any() else table + 1
        return stops, OrderWeights(weights.orders, table * new.masses[:, None])

    def _method(self, start: Pair) -> "PrimalDual[Floats]":
        from ..primal_dual.adversary_side import StackedAdversary
        from ..primal_dual.method import PrimalDual, Setting

        self._playing = self.orders
        payoff, weights = self._payoff(self.orders), start[1].on(self.orders).table
        adversary = partial(StackedAdversary, payoff=payoff)
        lanes, shift = lanes_of(payoff.rank_maps), _SHIFT / payoff.inputs.size
        setting = Setting(payoff.tree, lanes, shift, adversary, _rate, self._cores)
        return PrimalDual(setting, (start[0], weights.ravel()))

    def _weights(self, method: "PrimalDual[Floats]") -> OrderWeights:
        return OrderWeights(
            self._playing, method.adversary.average().reshape(-1, len(self._playing))
        )

    def _prove(self, method: "PrimalDual[Floats]") -> None:
        self._offer(self._rounded(self._weights(method), _ROUNDING_SHARE * self.to_come))

    def _prove_pair(self, pair: Pair) -> None:
        self._offer(self._rounded(pair[1], 0.0))

    def _rounded(self, weights: OrderWeights, error: float) -> OrderWeights:
        """The table of these weights, in short binary fractions, which are quick to verify."""
        masses = self.law.masses[:, None]
        table = np.maximum(weights.table, 0) / (weights.table.sum() * masses)
        for bits in _BITS:
            unit = 2.0 ** (math.frexp(table.max())[1] - bits)
            if (abs((rounded := np.round(table / unit) * unit) - table) * masses).sum() <= error:
                break
        return OrderWeights(weights.orders, rounded)

    def _offer(self, table: OrderWeights) -> None:
        payoff = self._payoff(table.orders)
        weights = (table.table / table.table.max() * self.law.masses[:, None]).ravel()
        upper = most_against(payoff, weights) / math.fsum(weights[weights > 0])
        upper *= 1 + margin_of(payoff.roundings)
        if upper <= self.best.bound:  # Written so that a NaN is never kept.
            self.best = Found(upper, self.law.knots, table)
