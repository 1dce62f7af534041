"""An algorithm as a table of stop probabilities over the histories of a grid, and its play."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import factorial
from random import Random
from typing import Any

from ..game import Constraint, InputError, Rule, UniformMatroid
from ..game.interfaces import AlgorithmStrategy, Game, part_of
from ..game.online import MadeFor, OrdinalAlgorithm
from ..support.numerals import Number
from .arrays import Numbers
from .grid import Grid
from .history_rule import HistoryRun
from .terms import History, history_text, rank_sequences
from .tree import HistoryTree


class TableStrategy(AlgorithmStrategy):
    """For each history, the probability of taking its last element if a pick is left.

    For the n-th element that is 1. A float stands for the exact binary fraction that it is.
    """

    def __init__(self, game: Game, grid: Grid, stops: Sequence[Numbers]) -> None:
        self.game, self._grid, self.stops = game, grid, tuple(stops)
        shapes = [(grid.count_timings(k), factorial(k)) for k in range(1, game.length)]
        if [table.shape for table in stops] != shapes:
            cells = f" on {grid.knots.cells} cells" if grid.knots else ""
            raise InputError(f"these tables of stop probabilities do not fit {game}{cells}")
        if not all(0 <= table.min() <= table.max() <= 1 for table in stops):
            raise InputError("a stop probability must lie between 0 and 1")

    @property
    def tree(self) -> HistoryTree:
        return self._grid.tree

    @property
    def is_exact(self) -> bool:
        """Whether the probabilities are Fractions."""
        return all(table.dtype == object for table in self.stops)

    def stop_probability(self, history: History) -> Number:
        """The probability of taking the last element; InputError if the history cannot occur."""
        n = self.game.n
        if len(history) == n:
            return Fraction(1) if self.is_exact else 1.0
        if (cell := self.tree.locate(history)) is not None:
            stop: Number = self.stops[len(history) - 1].item(*cell)
            return stop
        if 1 <= len(history) < n:
            raise InputError(f"the history {history_text(history)} cannot occur with {self.game}")
        raise InputError(f"a history has 1 to {n} arrivals, not [{history_text(history)}]")

    def rows(self) -> Iterator[tuple[History, Number]]:
        """Every history shorter than n, with its stop probability."""
        for layer, table in zip(self.tree.layers, self.stops, strict=True):
            sequences = rank_sequences(layer.length)
            for slots, row in zip(layer.slots.tolist(), table.tolist(), strict=True):
                for ranks, stop in zip(sequences, row, strict=True):
                    yield tuple(zip(slots, ranks, strict=True)), stop

    def _online(self) -> "OnlineStrategy":
        return OnlineStrategy(self)


def as_table(given: object, job: str) -> TableStrategy:
    """A strategy, or a solution's, as a table. The refusal of all else names the `job`."""
    strategy = part_of(given, "algorithm")
    if not isinstance(strategy, AlgorithmStrategy):
        raise InputError(f"{job} needs a solution, or a strategy such as its `algorithm`")
    if not isinstance(strategy := strategy._tabulated(), TableStrategy):
        raise InputError(
            f"{job} needs a table over histories, and this algorithm has none, or too large a one"
        )
    return strategy


@dataclass(frozen=True, init=False)
class OnlineStrategy(OrdinalAlgorithm):
    """A strategy, or a solution's, that answers the history of slots and ranks.

    In a finite game's strategy, time t is slot ⌊N t⌋; with `lose` ties it wins here at least as
    often as in its game. A continuous-time strategy draws its secret shift anew for each stream.
    """

    name = "optimal"
    strategy: TableStrategy

    def __init__(self, strategy: TableStrategy | Any) -> None:
        object.__setattr__(self, "strategy", as_table(strategy, "OnlineStrategy"))

    def _made_for(self) -> MadeFor:
        return self.strategy.game._made_for()

    @property
    def constraint(self) -> Constraint:
        return UniformMatroid(self.strategy.game.picks)

    def draw(self, n: int, random: Random) -> Rule:
        slot, picks = self.strategy._grid.slot_finder(random), self.strategy.game.picks
        chance = self._chance if picks == 1 else _SystematicSample(self._chance, picks, random)
        return HistoryRun(chance, random, slot)

    def _chance(self, history: History) -> Number:
        strategy = self.strategy
        return strategy.stop_probability(history) if len(history) <= strategy.game.n else 0.0


class _SystematicSample:
    """Takes an arrival when the plan's running sum passes one uniform number, plus a whole one.

    So the picks made are always within 1 of their mean, as `tree.py` assumes.
    """

    def __init__(self, stop: Callable[[History], Number], picks: int, random: Random) -> None:
        self._stop, self._left = stop, Fraction(picks)
        self._next = picks - Fraction(random.random())

    def __call__(self, history: History) -> int:
        self._left -= min(self._left, Fraction(1)) * Fraction(self._stop(history))
        takes = int(self._left < self._next)
        self._next -= takes
        return takes
