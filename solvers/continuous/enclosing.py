"""One of the two games that enclose continuous time, as it moves to finer and finer knots.

For one pick an LP solves it outright if that is quick. Else the primal-dual method narrows it. Only
one of its two bounds says anything about continuous time, so only that one is proved.
"""

import math
from abc import ABC, abstractmethod
from bisect import bisect_right
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import cache, partial
from typing import TYPE_CHECKING, Any, Generic, TypeVar

import numpy as np

from ...discretize import ContinuousGame, Knots
from ...discretize.arrays import Ints, Numbers
from ...discretize.continuous.ticks import TickLaw
from ...discretize.inputs import Block, LevelWeights, OrderWeights
from ...discretize.payoff import Payoff
from ...support.highs import HighsFailure
from ...support.machine import memory_limit
from ..bracket import Bracket, cold_start
from ..lp.flow_lp import FlowLP
from ..solution import OPTIMAL_GAP
from ..supervisor import Control
from .refining import Size

if TYPE_CHECKING:
    from ..primal_dual.method import PrimalDual
    from ..primal_dual.stage import Rounds

Law = TypeVar("Law", bound=TickLaw)
Proved = TypeVar("Proved")
Pair = tuple[Sequence[Numbers], LevelWeights]
"""Stop probabilities by picks left, and the adversary's weights."""

_ROUNDS_TO_JUDGE = 48
"""After a start from other knots, the bound first gets worse."""

_PILOT_CELLS = 2
"""A game on this few cells shows which orders of the reds' ranks the adversary uses."""
_QUICK_WORK, _CLOSE_WORK = 4e4, 4e5
"""Inputs times other rows. HiGHS solves the first sooner than numba is loaded, and the second
in seconds."""
_WORK_FOR_GAPS = (2e-7, 5e7), (1e-5, 3e6)
"""These take minutes, and pay for narrower gaps, at which the primal-dual method would crawl."""
_BYTES_PER_WORK = 100


@dataclass(frozen=True, eq=False)
class Found(Generic[Proved]):
    """One player's strategy, and the bound that it proves in continuous time.

    Where no reds have a share, an algorithm's `bound` is for the mixture, and `guarantee` is less.
    """

    bound: float
    knots: Knots
    table: Proved
    guarantee: float = 0.0


class Enclosing(ABC, Generic[Law, Proved]):
    """One thread works on it, and another may read `best` and `estimate` at any time.

    Attributes:
        best: The best that is proved on any knots so far.
        estimate: Both bounds of the game on its present knots. Only an LP's are proved.
        share: The chance with which the adversary must play no reds. It is less than 1.
    """

    best: Found[Proved]
    law: Law
    _side: int
    """Which of the estimate's bounds counts: 0 for the lower, and 1 for the upper."""

    def __init__(
        self, game: ContinuousGame, knots: Knots, stop: Control, cores: int, share: float = 0.0
    ) -> None:
        self.game, self._stop, self._cores, self.share = game, stop, cores, share
        self._begin(knots)
        self._start: Callable[[], Pair] = self._cold_start
        self._start_orders = Size.whole(game, knots.cells).orders
        self._is_proved = False

    def _begin(self, knots: Knots) -> None:
        self.law, self.estimate = self._law_on(knots), (0.0, 1.0)
        self._rounds: Rounds[Any] | None = None
        self._course: list[tuple[int, float]] = []
        self._tried_lp_work = 0.0

    @property
    @abstractmethod
    def round_seconds(self) -> float:
        """About how long a round takes. It is worked out, and not timed."""

    @abstractmethod
    def _law_on(self, knots: Knots) -> Law: ...

    @abstractmethod
    def _blocks(self) -> Sequence[Block]:
        """The inputs of each level."""

    @abstractmethod
    def _carried(self, pair: Pair, old: Law) -> Pair:
        """Strategies on the knots of `old`, as a start on the present ones."""

    @abstractmethod
    def _method(self, start: Pair) -> "PrimalDual[Any]": ...

    @abstractmethod
    def _weights(self, method: "PrimalDual[Any]") -> LevelWeights:
        """The method's average weights."""

    @abstractmethod
    def _prove(self, method: "PrimalDual[Any]") -> None:
        """Keep the method's average strategy if it proves more than the best."""

    @abstractmethod
    def _prove_pair(self, pair: Pair) -> None:
        """The same for strategies that are to be kept as they are."""

    @property
    def gap(self) -> float:
        return max(self.estimate[1] - self.estimate[0], 0.0)

    @property
    def rounds(self) -> int:
        return self._course[-1][0] if self._course else 0

    @property
    def to_come(self) -> float:
        """About how much more the bound will gain here: what the last half of the rounds gave.

        That is often far less than the gap, since the other bound need not converge.
        """
        if self.rounds < _ROUNDS_TO_JUDGE:
            return self.gap
        half = bisect_right(self._course, (self.rounds / 2, math.inf))
        bounds = [bound for _, bound in self._course[max(half - 1, 0) :]]
        return min(max(bounds) - min(bounds), self.gap)

    def pair(self) -> Pair:
        """The latest strategies; at first a random pick, against all inputs alike."""
        if self._rounds is not None:
            return self._rounds.method.average_stops(0.0), self._weights(self._rounds.method)
        return self._start()

    def _cold_start(self) -> Pair:
        uniform = [OrderWeights.of(np.ones(block.shape)) for block in self._blocks()]
        return self._random_picks(), uniform

    def _random_picks(self) -> list[Numbers]:
        tree, tables = self.law.tree(), []
        for layer in tree.layers:
            left = np.arange(1, 2 if layer is tree.layers[-1] else tree.picks + 1)
            row = np.minimum(left / (self.game.n - layer.length + 1), 1).repeat(layer.shape[1])
            tables.append(
                np.broadcast_to(row.astype(layer.stop_type), (len(layer.slots), len(row)))
            )
        return tables

    def _start_from(self, pair: Pair) -> None:
        """Go on from strategies on these knots, which have been proved."""
        self._start, self._start_orders = lambda: pair, order_counts(pair[1])
        self._rounds, self._course, self._is_proved = None, [], True

    def weights(self) -> LevelWeights:
        return self.pair()[1] if self._rounds is None else self._weights(self._rounds.method)

    def move_to(self, knots: Knots) -> None:
        if knots != self.law.knots:
            pair, old = self.pair(), self.law
            self._begin(knots)
            # It waits for the first turn, in which the other game has its own building to do.
            self._start = cache(partial(self._carried, pair, old))
            self._start_orders = order_counts(pair[1])

    def try_lp(self, most_work: float) -> None:
        has_no_lp = self.game.picks > 1 or self.share > 0
        if has_no_lp or self.gap <= OPTIMAL_GAP or most_work <= self._tried_lp_work:
            return
        self._tried_lp_work = most_work
        if (bracket := _solved_by_lp(self.law, self._stop, most_work)) is not None:
            best = bracket.best
            pair = best.stops, [OrderWeights.of(*bracket.payoff.inputs.split(best.weights))]
            self._prove_pair(pair)
            if best.gap < self.gap:
                self._start_from(pair)
                self.estimate = best.lower, best.upper

    def advance(self, rounds: int) -> None:
        if self._rounds is None:
            # This loads numba, which an LP need not wait for.
            from ..primal_dual.stage import Rounds

            self._rounds = Rounds(self._method(self.pair()), self._stop)
            self._start = self._cold_start  # This frees the old strategies.
        self._rounds.advance(rounds)
        self.estimate, self._is_proved = self._rounds.estimate, False
        self._course.append((self.rounds + rounds, self.estimate[self._side]))
        if self._rounds.is_last_call():
            self.prove()

    def is_proof_due(self) -> bool:
        return self._rounds is None or self._rounds.is_proof_due()

    def prove(self) -> None:
        """Prove the latest strategy, unless it is expected to do worse than the best."""
        if self._is_proved:
            return
        if self._rounds is None:
            self._prove_pair(self.pair())
        elif (self.estimate[self._side] > self.best.bound) == (self._side == 0):
            with self._rounds.proving():
                self._prove(self._rounds.method)
        self._is_proved = True


def order_counts(weights: LevelWeights) -> tuple[int, ...]:
    return tuple(len(each.orders) for each in weights)


def never_empty(weights: LevelWeights) -> LevelWeights:
    """Even weights, if other knots have left none."""
    is_empty = not any(each.table.any() for each in weights)
    return [OrderWeights(each.orders, each.table + 1) for each in weights] if is_empty else weights


def most_lp_work(gap: float, closely: bool) -> float:
    """The largest LP for a game that is to be solved to `gap`.

    `closely` asks for small games to be solved outright, whatever the gap.
    """
    usual = _CLOSE_WORK if closely else _QUICK_WORK
    work = next((work for below, work in _WORK_FOR_GAPS if gap < below), usual)
    return min(work, memory_limit() / _BYTES_PER_WORK / 2)


def _solved_by_lp(law: TickLaw, stop: Control, most_work: float) -> Bracket | None:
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
    pilot = _solved_by_lp(type(law)(law.game, Knots.graded(_PILOT_CELLS)), stop, most_work)
    if pilot is None:
        return np.zeros(0, np.int64)
    weights = pilot.best.weights.reshape(pilot.payoff.inputs.blocks[0].shape)
    return np.flatnonzero(weights.sum(axis=0) > 1e-6)
