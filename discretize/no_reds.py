"""Both players where there are no reds: a cutoff for each rank, and no choice at all."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np
from numpy.random import Generator

from ..game import Arrival, Constraint, InputError, Rule, UniformMatroid
from ..game.interfaces import AlgorithmStrategy, Game, RealTimeAdversary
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
from .terms import History, PureInput, history_text, whole_number


@dataclass(frozen=True, init=False, repr=False)
class CutoffStrategy(AlgorithmStrategy):
    """Take an arrival that comes no earlier than the cutoff of its rank so far and the picks left.

    It ignores the time, and passes the ranks that have no cutoff. Once it has a pick for each
    arrival that is left, it takes them all. A rule for the endless stream goes by the time alone
    instead, and suits every length.

    Attributes:
        game: The game that it plays.
        by_picks_left: For 1, 2, ... picks left, and for the ranks so far 1, 2, ...: the first
            arrival, counted from 1, that is taken. With one pick, give only the inner list.
        steps: For the endless stream only, where a cutoff c stands for the time c / steps.
    """

    game: FiniteGame | ContinuousGame
    by_picks_left: tuple[tuple[int, ...], ...]
    steps: int | None

    def __init__(
        self, game: FiniteGame | ContinuousGame, cutoffs: Iterable[Any], steps: int | None = None
    ) -> None:
        if steps is not None and (steps := whole_number(steps, "the number of steps")) < 1:
            raise InputError(f"the number of steps must be at least 1, not {steps}")
        if steps is not None and not game.is_endless:
            raise InputError("only cutoffs for the endless stream have steps")
        given = list(cutoffs) if game.picks > 1 else [cutoffs]
        if len(given) != game.picks or not all(isinstance(own, Iterable) for own in given):
            raise InputError(f"there must be a list of cutoffs for each of the {game.picks} picks")
        rows = tuple(_checked(game, own, steps) for own in given)
        for fewer, more in pairwise(rows if steps else ()):  # Or a short stream could do worse.
            if len(more) < len(fewer) or any(a < b for a, b in zip(fewer, more, strict=False)):
                raise InputError("on the clock, no cutoff may be later with more picks left")
        vars(self).update(game=game, by_picks_left=rows, steps=steps)

    @property
    def cutoffs(self) -> tuple[int, ...]:
        """The cutoff of each rank so far, if there is one pick."""
        self.game._check_one_pick("`cutoffs`, unlike `by_picks_left`,")
        return self.by_picks_left[0]

    def __repr__(self) -> str:
        cutoffs = self.by_picks_left if self.game.picks > 1 else self.cutoffs
        steps = "" if self.steps is None else f", steps={self.steps}"
        return f"CutoffStrategy(game={self.game!r}, cutoffs={cutoffs}{steps})"

    def _ranks_taken(self, left: int, count: int, time: float = 0) -> int:
        """With so many picks left, it takes this arrival if its rank so far is at most this."""
        cutoffs = self.by_picks_left[left - 1]
        if self.steps is not None:
            return bisect_right(cutoffs, time * self.steps)
        return count if self.game.n - count < left else bisect_right(cutoffs, count)

    def _takes_last(self, history: Sequence[tuple[float, int]]) -> bool:
        """If a pick is left. It makes no draws, so the history tells how many are."""
        left = self.game.picks
        for count, (time, rank) in enumerate(history[:-1] if left > 1 else (), 1):
            left -= left > 1 and rank <= self._ranks_taken(left, count, time)
        time, rank = history[-1]
        return rank <= self._ranks_taken(left, len(history), time)

    @property
    def is_tabulable(self) -> bool:
        """Whether its game has few enough histories to list them."""
        game = self.game
        return is_tabulable(game) if isinstance(game, FiniteGame) else game.n <= MOST_TABULATED

    def stop_probability(self, history: History) -> Number:
        """The probability of taking the last element if a pick is left. Slots do not matter."""
        if not 1 <= len(history) <= self.game.length:
            raise InputError(f"a history has 1 to {self.game.n} arrivals, not {len(history)}")
        if not all(1 <= rank <= seen for seen, (_, rank) in enumerate(history, 1)):
            raise InputError(f"the history {history_text(history)} has a rank that cannot occur")
        return int(self._takes_last(history))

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
        stops, left = [], np.full(1, game.picks, np.int8)
        for length in range(1, game.length):
            # Where no pick is left, the table goes on as with the last.
            most = np.array([self._ranks_taken(own, length) for own in game._levels])[left - 1]
            taken = (np.arange(length) < most[:, None]).ravel()
            left = np.maximum(np.repeat(left, length) - taken, 1)
            shape = grid.count_timings(length), len(taken)
            stops.append(np.broadcast_to(taken.astype(float), shape))
        if isinstance(game, FiniteGame):
            return Strategy(game, stops)
        return ShiftedStrategy(game, one, stops)

    def _reported(self) -> dict[str, Any]:
        cutoffs = list(map(list, self.by_picks_left) if self.game.picks > 1 else self.cutoffs)
        return {"cutoffs": cutoffs} | ({} if self.steps is None else {"steps": self.steps})

    to_json = _reported

    @property
    def numbers(self) -> int:
        """How many numbers define it."""
        return sum(map(len, self.by_picks_left)) + (self.steps is not None)

    def _as_rule(self) -> RuleFunction:
        if self.game.picks > 1 or self.steps is not None:
            return lambda history, n: self._takes_last(history)
        cutoffs = dict(enumerate(self.cutoffs, 1))  # Quicker, for `evaluate`'s many calls.
        return lambda history, n: len(history) >= cutoffs.get(history[-1][1], n)

    def _online(self) -> "OnlineCutoffs":
        return OnlineCutoffs(self)


def _checked(game: Game, cutoffs: Iterable[int], steps: int | None) -> tuple[int, ...]:
    """The cutoffs for one number of picks left."""
    checked = tuple(whole_number(cutoff, "a cutoff") for cutoff in cutoffs)
    if len(checked) > (big := game.picks + game.target - 1):
        limit = "the target" if game.picks == 1 else "picks + target - 1"
        raise InputError(f"there are more cutoffs than {limit}, {big}")
    if any(earlier > later for earlier, later in pairwise([1, *checked, steps or game.length])):
        last = f"n = {game.n}" if steps is None else f"steps = {steps}"
        raise InputError(f"the cutoffs must lie between 1 and {last}, and never fall")
    return checked


@dataclass(frozen=True)
class OnlineCutoffs(OrdinalAlgorithm):
    name = "optimal"
    strategy: CutoffStrategy

    @property
    def constraint(self) -> Constraint:
        return UniformMatroid(self.strategy.game.picks)

    @property
    def needs_n(self) -> bool:
        return self.strategy.steps is None

    @property
    def reads_clock(self) -> bool:
        return self.strategy.steps is not None

    def _made_for(self) -> MadeFor:
        return self.strategy.game._made_for()

    def draw(self, n: int, random: Random) -> Rule:
        return _CutoffRun(self.strategy, random)


class _CutoffRun(Rule):
    def __init__(self, strategy: CutoffStrategy, random: Random) -> None:
        self._strategy, self._n = strategy, strategy.game.n
        self._count, self._left = 0, strategy.game.picks
        self._best = BestSoFar(max(map(len, strategy.by_picks_left)), random)

    def wants(self, arrival: Arrival) -> bool:
        self._count += 1
        better, left = self._best.add(arrival.value), self._left
        if not left or (better is None and self._n - self._count >= left):
            return False  # As nearly all arrivals are.
        rank = self._count if better is None else better + 1
        takes = rank <= self._strategy._ranks_taken(left, self._count, arrival.time)
        self._left -= takes
        return takes


class AllGreen(RealTimeAdversary):
    """The adversary of continuous time who has no reds. It aims at the last level, which binds."""

    game: ContinuousGame

    def __init__(self, n: float, target: int, picks: int = 1) -> None:
        self.game, self.n = ContinuousGame(n, 0, target, picks), n

    @property
    def floor(self) -> Fraction:
        return Fraction(1)

    @property
    def _shortest(self) -> int:
        return self.game.picks + self.game.target - 1

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        return []

    def _inputs(self) -> list[dict[str, Any]]:
        """Its one input, as a file has it."""
        return [{"weight": 1, **PureInput((), self.game.picks).to_json()}]

    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        return [([], Fraction(1))]

    def __repr__(self) -> str:
        return f"<AllGreen for {self.game}>"
