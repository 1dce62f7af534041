"""Both players where there are no reds: a cutoff for each rank, and no choice at all."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from math import factorial
from random import Random
from typing import Any

import numpy as np
from numpy.random import Generator

from ..game import Arrival, InputError, Rule
from ..game.interfaces import AlgorithmStrategy, RealTimeAdversary
from ..game.online import BestSoFar, MadeFor, OrdinalAlgorithm
from ..support.numerals import Number
from .continuous.game import ContinuousGame
from .continuous.knots import Knots
from .continuous.strategy import ShiftedGrid, ShiftedStrategy
from .finite.game import FiniteGame
from .finite.size import MOST_TABULATED, is_tabulable
from .finite.strategy import Strategy, UniformGrid
from .history_rule import RuleFunction
from .table_strategy import as_table
from .terms import History, history_text, whole_number


@dataclass(frozen=True, init=False)
class CutoffStrategy(AlgorithmStrategy):
    """Take the first arrival that comes no earlier than the cutoff of its rank so far.

    It ignores the time, passes the ranks that have no cutoff, and always takes the n-th element.

    Attributes:
        game: The game that it plays.
        cutoffs: For the ranks so far 1, 2, ...: the first arrival, counted from 1, that is taken.
    """

    game: FiniteGame | ContinuousGame
    cutoffs: tuple[int, ...]

    def __init__(self, game: FiniteGame | ContinuousGame, cutoffs: Iterable[int]) -> None:
        checked = tuple(whole_number(cutoff, "a cutoff") for cutoff in cutoffs)
        if len(checked) > game.target:
            raise InputError(f"there are more cutoffs than the target, {game.target}")
        if any(earlier > later for earlier, later in pairwise([1, *checked, game.length])):
            raise InputError(f"the cutoffs must lie between 1 and n = {game.n}, and never fall")
        object.__setattr__(self, "game", game)
        object.__setattr__(self, "cutoffs", checked)

    @property
    def is_tabulable(self) -> bool:
        """Whether its game has few enough histories to list them."""
        game = self.game
        return is_tabulable(game) if isinstance(game, FiniteGame) else game.n <= MOST_TABULATED

    def stop_probability(self, history: History) -> Number:
        """The probability of taking the last element, for a history. Its slots do not matter."""
        if not 1 <= len(history) <= self.game.n:
            raise InputError(f"a history has 1 to {self.game.n} arrivals, not {len(history)}")
        if not all(1 <= rank <= seen for seen, (_, rank) in enumerate(history, 1)):
            raise InputError(f"the history {history_text(history)} has a rank that cannot occur")
        is_last = len(history) == self.game.n
        return int(is_last or history[-1][1] <= bisect_right(self.cutoffs, len(history)))

    __call__ = stop_probability

    def rows(self) -> Iterator[tuple[History, Number]]:
        """Every history shorter than n, with its stop probability."""
        return as_table(self, "a list of rows").rows()

    def _tabulated(self) -> AlgorithmStrategy:
        """No time matters, so each layer is one row, and continuous time needs only one cell."""
        if not self.is_tabulable:
            return self
        game, one = self.game, Knots.graded(1)
        grid = UniformGrid(game) if isinstance(game, FiniteGame) else ShiftedGrid(game, one)
        stops = []
        for length in range(1, game.length):
            taken = np.arange(factorial(length)) % length < bisect_right(self.cutoffs, length)
            shape = grid.count_timings(length), len(taken)
            stops.append(np.broadcast_to(taken.astype(float), shape))
        if isinstance(game, FiniteGame):
            return Strategy(game, stops)
        return ShiftedStrategy(game, one, stops)

    def _reported(self) -> dict[str, Any]:
        return {"cutoffs": list(self.cutoffs)}

    def _as_rule(self) -> RuleFunction:
        cutoffs = dict(enumerate(self.cutoffs, 1))
        return lambda history, n: len(history) >= cutoffs.get(history[-1][1], n)

    def _online(self) -> "OnlineCutoffs":
        return OnlineCutoffs(self)


@dataclass(frozen=True)
class OnlineCutoffs(OrdinalAlgorithm):
    name = "optimal"
    strategy: CutoffStrategy

    @property
    def reads_clock(self) -> bool:
        return False

    def _made_for(self) -> MadeFor:
        return self.strategy.game._made_for()

    def draw(self, n: int, random: Random) -> Rule:
        return _CutoffRun(self.strategy, random)


class _CutoffRun(Rule):
    def __init__(self, strategy: CutoffStrategy, random: Random) -> None:
        self._cutoffs, self._n, self._count = strategy.cutoffs, strategy.game.n, 0
        self._best = BestSoFar(len(strategy.cutoffs), random)

    def wants(self, arrival: Arrival) -> bool:
        self._count += 1
        better = self._best.add(arrival.value)
        return self._count >= (self._n if better is None else self._cutoffs[better])


class AllGreen(RealTimeAdversary):
    """The adversary of continuous time who has no reds, and so no choice."""

    game: ContinuousGame

    def __init__(self, n: float, target: int) -> None:
        self.game, self.n = ContinuousGame(n, 0, target), n

    @property
    def _shortest(self) -> int:
        return self.game.target

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        return []

    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        return [([], Fraction(1))]

    def __repr__(self) -> str:
        return f"<AllGreen for {self.game}>"
