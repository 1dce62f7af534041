"""How the knots of a short rule lie in its game: among its slots, or in continuous time.

`times` are the knots divided by the last one, as floats or as Fractions. With N = 4, a curve
whose knots are the slots 0, 2 and 4 has these chances in the slots 0..4:

>>> axis_of(FiniteGame(2, 4)).at_slots(np.array([0, 0.5, 1]), np.array([[0, 0.5, 0.25]]))
array([[0.   , 0.25 , 0.5  , 0.375, 0.25 ]])
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import lru_cache
from math import comb, factorial, perm

import numpy as np

from ...game.interfaces import Game
from ...support.errors import InputError
from ..arrays import Ints, Numbers
from ..continuous.below import Below
from ..continuous.game import ContinuousGame
from ..continuous.knots import Knots
from ..continuous.strategy import ShiftedGrid, ShiftedStrategy
from ..finite.game import FiniteGame
from ..finite.size import is_evaluable
from ..finite.strategy import Strategy, UniformGrid
from ..finite.ties import game_payoff
from ..grid import Grid
from ..payoff.payoff import Payoff
from ..table_strategy import TableStrategy


class KnotAxis(ABC):
    """A knot is a `unit` from 0 to `end`: a whole one, if the axis `is_discrete`."""

    unit: str
    end: int
    is_discrete: bool

    @abstractmethod
    def grid(self, times: Numbers) -> Grid: ...

    @abstractmethod
    def knot_slots(self, times: Numbers) -> Ints:
        """The slot of each knot in that grid."""

    @abstractmethod
    def at_slots(self, times: Numbers, chances: Numbers) -> Numbers:
        """The table [curve, slot] of the chances [curve, knot]."""

    @abstractmethod
    def strategy(self, times: Numbers, stops: Sequence[Numbers]) -> TableStrategy: ...

    @abstractmethod
    def payoff(self, times: Numbers) -> Payoff:
        """The payoff whose least win is a guarantee for a table on that grid."""

    def added_inputs(self, cells: int) -> int:
        """The inputs of that payoff, if their number grows with the cells; else 0."""
        return 0

    def added_histories(self, cells: int) -> int:
        """The same for its histories."""
        return 0

    def is_evaluable(self) -> bool:
        """Whether a table of Fractions fits in memory, so far as the game alone tells."""
        return True


class SlotAxis(KnotAxis):
    """The knots are some of a finite game's slots, and a curve is straight between them."""

    unit, is_discrete = "slot", True

    def __init__(self, game: FiniteGame) -> None:
        self._game, self.end = game, game.slots

    def grid(self, times: Numbers) -> Grid:
        return UniformGrid(self._game)

    def knot_slots(self, times: Numbers) -> Ints:
        return np.round(np.asarray(times, np.float64) * self.end).astype(np.int64)

    def at_slots(self, times: Numbers, chances: Numbers) -> Numbers:
        at = np.arange(self.end) * times[-1] / self.end  # That factor 1 keeps Fractions exact.
        cell = np.searchsorted(times, at, side="right") - 1
        slopes = np.diff(chances) / np.diff(times)
        inner = slopes[:, cell] * (at - times[cell]) + chances[:, cell]
        return np.column_stack([inner, chances[:, -1]])

    def strategy(self, times: Numbers, stops: Sequence[Numbers]) -> TableStrategy:
        return Strategy(self._game, stops)

    def payoff(self, times: Numbers) -> Payoff:
        return game_payoff(self._game)

    def is_evaluable(self) -> bool:
        return is_evaluable(self._game)


class TimeAxis(KnotAxis):
    """One secret shift rounds all times to knots, so the knots are the slots."""

    unit, end, is_discrete = "time", 1, False

    def __init__(self, game: ContinuousGame) -> None:
        self._game = game

    def grid(self, times: Numbers) -> Grid:
        return ShiftedGrid(self._game.length, Knots(times))

    def knot_slots(self, times: Numbers) -> Ints:
        return np.arange(len(times))

    def at_slots(self, times: Numbers, chances: Numbers) -> Numbers:
        return chances

    def strategy(self, times: Numbers, stops: Sequence[Numbers]) -> TableStrategy:
        return ShiftedStrategy(self._game, Knots(times), stops)

    def payoff(self, times: Numbers) -> Payoff:
        return _payoff_below(self._game, tuple(times.tolist()))

    def added_inputs(self, cells: int) -> int:
        n, reds = self._game.length, self._game.reds[-1]
        return comb((n - reds + 1) * cells + reds, reds) * perm(n, reds)

    def added_histories(self, cells: int) -> int:
        return sum(comb(cells + k, k) * factorial(k) for k in range(1, self._game.length))


@lru_cache(maxsize=3)
def _payoff_below(game: ContinuousGame, times: tuple[float, ...]) -> Payoff:
    return Payoff(Below(game, Knots(times)))


def axis_of(game: Game) -> KnotAxis:
    if isinstance(game, FiniteGame):
        return SlotAxis(game)
    if isinstance(game, ContinuousGame):
        return TimeAxis(game)
    raise InputError(f"this game ({game}) has no short rules")
