"""A solved strategy, of a finite game or of continuous time, played on a stream."""

from dataclasses import dataclass
from random import Random
from typing import Any

from ...discretize import History, ShiftedStrategy, Strategy
from ...game import Algorithm, Arrival, InputError, Rule
from ..grid import slot_of


class _StrategyRule(Rule):
    def __init__(self, strategy: Strategy | ShiftedStrategy, random: Random) -> None:
        self._strategy, self._random = strategy, random
        self._shift = random.random() if isinstance(strategy, ShiftedStrategy) else 0.0
        self._history: History = ()
        self._seen: list[tuple[float, float]] = []

    def wants(self, arrival: Arrival) -> bool:
        if len(self._history) == self._strategy.game.n:
            return False
        # Equal values get a random order that owes nothing to their times, as the game assumes.
        element = arrival.value, self._random.random()
        rank = 1 + sum(other > element for other in self._seen)
        self._seen.append(element)
        self._history += ((self._slot(arrival.time), rank),)
        return self._random.random() < self._strategy.stop_probability(self._history)

    def _slot(self, time: float) -> int:
        if isinstance(self._strategy, ShiftedStrategy):
            return self._strategy.knots.slot(time, self._shift)
        game = self._strategy.game
        return min(slot_of(time, game.slots), game.last_slot(len(self._seen)))


@dataclass(frozen=True, init=False)
class OnlineStrategy(Algorithm):
    """A strategy, or a solution's, that answers the history of slots and ranks.

    In a finite game's strategy, time t is slot ⌊N t⌋; with `lose` ties it wins here at least as
    often as in its game. A continuous-time strategy draws its secret shift anew for each stream.
    """

    name = "optimal"

    strategy: Strategy | ShiftedStrategy

    def __init__(self, strategy: Strategy | ShiftedStrategy | Any) -> None:
        strategy = getattr(strategy, "algorithm", strategy)
        if not isinstance(strategy, Strategy | ShiftedStrategy):
            raise InputError(
                "OnlineStrategy needs a solution, or a Strategy such as its `algorithm`"
            )
        object.__setattr__(self, "strategy", strategy)

    @property
    def ordinal(self) -> bool:
        return True

    @property
    def own_n(self) -> int:
        return self.strategy.game.n

    def draw(self, n: int, random: Random) -> Rule:
        return _StrategyRule(self.strategy, random)
