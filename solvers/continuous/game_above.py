"""The game above, which gives the adversary and `upper`."""

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedMixture
from ...discretize.arrays import Floats, Ints
from ...discretize.continuous.above import Above
from ...discretize.continuous.knots import at_knots, like_places
from ...discretize.continuous.mixture import level_tables, shifted_adversary
from ...discretize.inputs import Block, LevelWeights, OrderWeights, order_shares
from ...discretize.payoff import Payoff
from ...discretize.tree import flatten
from ..best_responses import most_against
from ..bracket import margin_of
from ..primal_dual.lanes import lanes_of
from ..supervisor import Control
from .enclosing import Enclosing, Found, Pair, never_empty, order_counts
from .refining import Size, round_above

if TYPE_CHECKING:
    from ..primal_dual.method import PrimalDual

_ROUNDING_SHARE = 0.02
"""Rounding the table may move this share of what the bound still has to gain."""
_BITS = 27, 55
"""The table's entries get the first of these lengths that does: the verifier's words hold 28."""
_SHIFT = 0.15
_MOST_LEFT_OUT = 0.05


def _rate(rounds: int) -> float:
    """The algorithm has many small advantages to find, so it gets the longer steps."""
    return min(2 + rounds / 25, 8)


def useful_orders(own: LevelWeights, below: LevelWeights | None, width: float) -> list[Ints]:
    """The orders to keep on cells that are to leave this width, from the weights on coarser ones.

    Leaving out a small share of the weight raises the bound by about a hundredth of that share.
    The game below checks all orders, so any that its adversary favours come back. Each level keeps
    at least its heaviest.
    """
    left_out, shares = min(2 * width, _MOST_LEFT_OUT), order_shares(own)
    joined = np.concatenate(shares)
    rising, is_kept = np.argsort(joined, kind="stable"), np.zeros(len(joined), bool)
    is_kept[rising] = np.cumsum(joined[rising]) > left_out
    by_level = zip(own, shares, np.split(is_kept, np.cumsum(order_counts(own))[:-1]), strict=True)
    kept = [w.orders[used] if used.any() else w.orders[[s.argmax()]] for w, s, used in by_level]
    if below is None:
        return kept
    favoured = (w.orders[s > left_out / 2] for w, s in zip(below, order_shares(below), strict=True))
    return list(map(np.union1d, kept, favoured))


class GameAbove(Enclosing[Above, LevelWeights]):
    """Any adversary gives a bound, so it may keep to a few orders of the reds' ranks.

    Against those, most of the last decisions are settled, and take no part in a round.

    Attributes:
        orders: Those to keep to at each level, from the next start of the rounds on.
    """

    _side = 1

    def __init__(
        self, game: ContinuousGame, knots: Knots, stop: Control, cores: int, share: float = 0.0
    ) -> None:
        self._every = list(map(np.arange, Size.whole(game, knots.cells).orders))
        self.orders = self._playing = self._every
        super().__init__(game, knots, stop, cores, share)
        one = Knots.graded(1)
        blocks = Above(game, one).inputs().blocks  # Only the last level is sure to hold all to 1.
        firsts = (np.eye(len(each.slots), 1) * (each is blocks[-1]) for each in blocks)
        self.best = Found(1.0, one, list(map(OrderWeights.of, firsts)))

    @property
    def round_seconds(self) -> float:
        return round_above(self.game, Size(self.law.knots.cells, tuple(map(len, self.orders))))

    def adversary(self, found: Found[LevelWeights]) -> ShiftedAdversary | ShiftedMixture:
        return shifted_adversary(self.game, found.knots, _joined(found.table, self._every))

    def take_up(self, adversary: ShiftedAdversary | ShiftedMixture) -> None:
        """Prove an earlier adversary anew, and make it the start. It has the present knots."""
        tables = list(
            map(OrderWeights.of, level_tables(self.game, adversary.knots, adversary.table))
        )
        self._offer(tables)
        self._start_from((self._random_picks(), self._weights_of(tables)))

    def _weights_of(self, tables: LevelWeights, scale: float = 1.0) -> LevelWeights:
        pairs = zip(tables, self.law.masses, strict=True)
        return [OrderWeights(own.orders, own.table / scale * mass[:, None]) for own, mass in pairs]

    def _law_on(self, knots: Knots) -> Above:
        self._built: tuple[list[list[int]], Payoff] | None = None
        return Above(self.game, knots)

    def _blocks(self) -> Sequence[Block]:
        return self.law.inputs().blocks

    def _payoff(self, orders: Sequence[Ints]) -> Payoff:
        listed = [each.tolist() for each in orders]
        if self._built is None or listed != self._built[0]:
            self._built = None
            self._built = listed, Payoff(self.law.on_orders(orders))
        return self._built[1]

    def _carried(self, pair: Pair, old: Above) -> Pair:
        (stops, weights), new, tables = pair, self.law, []
        stops = [
            own[like_places(old.knots, new.knots, new.n + 1 - a.length, a.slots, b.slots)]
            for own, a, b in zip(stops, old.tree().layers, new.tree().layers, strict=True)
        ]
        levels = zip(weights, old.masses, old.inputs().blocks, self._blocks(), strict=True)
        for own, masses, a, b in levels:
            table = at_knots(own.table / masses[:, None], old.knots, new.knots, a.slots, b.slots)
            tables.append(OrderWeights(own.orders, table))
        return stops, self._weights_of(never_empty(tables))

    def _method(self, start: Pair) -> "PrimalDual[Floats]":
        from ..primal_dual.adversary_side import StackedAdversary
        from ..primal_dual.method import PrimalDual, Setting

        self._playing = [self._with_no_reds(self.orders[0])] if self.share else self.orders
        payoff = self._payoff(self._playing)
        adversary = partial(StackedAdversary, payoff=payoff)
        lanes, shift = lanes_of(payoff.rank_maps, self.game.picks), _SHIFT / payoff.inputs.size
        setting = Setting(payoff.tree, lanes, shift, adversary, _rate, self._cores)
        if self.share:
            no_reds = _joined(self._weights_of([self._no_reds()]), self._playing)
            setting = setting.with_floor(no_reds, self.share)
        return PrimalDual(setting, (start[0], _joined(start[1], self._playing)))

    def _with_no_reds(self, orders: Ints) -> Ints:
        return np.union1d(orders, self._blocks()[0].worst_orders)

    def _no_reds(self) -> OrderWeights:
        """The table that gives the worst elements uniform times. Its mass is 1."""
        block = self._blocks()[0]
        is_before_end = block.slots[:, -1:] <= self.law.knots.cells
        return OrderWeights(block.worst_orders, is_before_end * np.ones(len(block.worst_orders)))

    def _floored(self, free: OrderWeights) -> OrderWeights:
        """These weights, mixed with those of no reds."""
        orders, (floor,) = self._with_no_reds(free.orders), self._weights_of([self._no_reds()])
        rest = (1 - self.share) / free.table.sum() * free.on(orders).table
        return OrderWeights(orders, rest + self.share * floor.on(orders).table)

    def _weights(self, method: "PrimalDual[Floats]") -> LevelWeights:
        inputs = self.law.on_orders(self._playing).inputs()
        return list(map(OrderWeights, self._playing, inputs.split(method.adversary.average())))

    def _prove(self, method: "PrimalDual[Floats]") -> None:
        self._offer(self._rounded(self._weights(method), _ROUNDING_SHARE * self.to_come))

    def _prove_pair(self, pair: Pair) -> None:
        self._offer(self._rounded(pair[1], 0.0))

    def _rounded(self, weights: LevelWeights, error: float) -> LevelWeights:
        """The tables of these weights, in short binary fractions, which are quick to verify."""
        weights = [self._floored(*weights)] if self.share else weights
        total = sum(own.table.sum() for own in weights)
        masses = [each[:, None] for each in self.law.masses]
        tables = [
            np.maximum(w.table, 0) / (total * m) for w, m in zip(weights, masses, strict=True)
        ]
        for bits in _BITS:
            unit = 2.0 ** (math.frexp(max(map(np.max, tables)))[1] - bits)
            rounded = [np.round(table / unit) * unit for table in tables]
            moved = zip(rounded, tables, masses, strict=True)
            if sum((abs(new - old) * mass).sum() for new, old, mass in moved) <= error:
                break
        return [
            OrderWeights(own.orders, table) for own, table in zip(weights, rounded, strict=True)
        ]

    def _offer(self, tables: LevelWeights) -> None:
        payoff = self._payoff([own.orders for own in tables])
        scaled = self._weights_of(tables, max(own.table.max() for own in tables))
        weights = flatten([own.table for own in scaled])
        upper = most_against(payoff, weights) / math.fsum(weights[weights > 0])
        upper *= 1 + margin_of(payoff.roundings)
        if upper <= self.best.bound:  # Written so that a NaN is never kept.
            self.best = Found(upper, self.law.knots, tables)


def _joined(weights: LevelWeights, orders: Sequence[Ints]) -> Floats:
    """The tables on these orders, end to end."""
    return flatten([own.on(each).table for own, each in zip(weights, orders, strict=True)])
