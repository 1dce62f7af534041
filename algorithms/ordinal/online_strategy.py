"""A strategy of a finite game, played in continuous time."""

from dataclasses import dataclass
from random import Random

from ...discretize import History, Strategy
from ...game import Algorithm, Arrival, InputError, Rule
from ..grid import slot_of


class _StrategyRule(Rule):
    def __init__(self, strategy: Strategy, random: Random) -> None:
        self._strategy, self._random = strategy, random
        self._history: History = ()
        self._seen: list[tuple[float, float]] = []

    def wants(self, arrival: Arrival) -> bool:
        game, position = self._strategy.game, len(self._history) + 1
        if position > game.n:
            return False
        # Equal values get a random order that owes nothing to their times, as the game assumes.
        element = arrival.value, self._random.random()
        rank = 1 + sum(other > element for other in self._seen)
        self._seen.append(element)
        slot = min(slot_of(arrival.time, game.slots), game.last_slot(position))
        self._history += ((slot, rank),)
        return self._random.random() < self._strategy.stop_probability(self._history)


@dataclass(frozen=True)
class OnlineStrategy(Algorithm):
    """Time t is slot ⌊N t⌋, and the strategy answers the history of slots and ranks.

    With `lose` ties it wins here at least as often as in its finite game.
    """

    name = "optimal"

    strategy: Strategy

    def __post_init__(self) -> None:
        if not isinstance(self.strategy, Strategy):
            raise InputError("OnlineStrategy needs a Strategy, such as `solution.algorithm`")

    @property
    def ordinal(self) -> bool:
        return True

    @property
    def own_n(self) -> int:
        return self.strategy.game.n

    def draw(self, n: int, random: Random) -> Rule:
        return _StrategyRule(self.strategy, random)
