"""A rule short enough to print: a few curves of exact decimals over a few knots.

A short rule has a *curve* for each *case*: a chance of taking at each of a few knots. What tells
its cases apart is its *memory*:

    nothing   the arrival's number and its rank so far
    ranks     the ranks so far of all arrivals
    time      as `nothing`, and the knot at which the best of the earlier arrivals came

Cases are numbered by arrival, then by the remembered knot, then by ranks. Three elements have:

>>> cases(3, "nothing", knots=2)
[Case(arrival=1, ranks=(1,), best_at=None), Case(arrival=2, ranks=(1,), best_at=None), \
Case(arrival=2, ranks=(2,), best_at=None)]

With `time` and two knots, the second arrival's cases are 1, 2 after knot 0 and 3, 4 after knot 1:

>>> from byzsec.discretize.tree import slot_tree
>>> curve_numbers(slot_tree((1, 1)).layers[1], "time", np.array([0, 1]))  # Slots 00, 01, 11.
array([[1, 2],
       [1, 2],
       [3, 4]])
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from math import comb, factorial, perm
from typing import Any, Literal, NamedTuple, get_args

import numpy as np

from ..game.interfaces import AlgorithmStrategy, Game
from ..support.errors import InputError
from .arrays import Ints, Numbers
from .closed_form import CandidateRule
from .continuous.below import Below
from .continuous.game import ContinuousGame
from .continuous.knots import Knots
from .continuous.strategy import ShiftedGrid, ShiftedStrategy
from .few_reds.rule import LabelledRule
from .few_reds.short_rule import RankRule
from .finite.game import FiniteGame
from .finite.size import is_evaluable
from .finite.strategy import Strategy, UniformGrid
from .finite.ties import game_payoff
from .grid import Grid
from .no_reds import CutoffStrategy
from .payoff import Payoff
from .table_strategy import TableStrategy
from .terms import rank_sequences
from .thresholds import ThresholdMixture
from .tree import Layer

Memory = Literal["nothing", "ranks", "time"]
MEMORIES: tuple[Memory, ...] = get_args(Memory)

_MOST_KNOTS = 100
_MOST_PLACES = 6


class Case(NamedTuple):
    """`ranks` are the ranks so far that count, the arrival's own last. `best_at` numbers a knot."""

    arrival: int
    ranks: tuple[int, ...]
    best_at: int | None = None


def cases(n: int, remember: Memory, knots: int) -> list[Case]:
    """Every case, in the order of the curves."""
    if remember == "ranks":
        return [Case(k, ranks) for k in range(1, n) for ranks in rank_sequences(k)]
    return [
        Case(k, (rank,), best_at)
        for k in range(1, n)
        for best_at in (range(knots) if remember == "time" and k > 1 else [None])
        for rank in range(1, k + 1)
    ]


def curve_numbers(layer: Layer, remember: Memory, knot_slots: Ints) -> Ints:
    """The curve of each history of a layer, as a table or one row for all. Slots round down."""
    length = layer.length
    first, columns = len(cases(length, remember, len(knot_slots))), np.arange(layer.shape[1])
    if remember == "ranks":
        return first + columns[None]
    if remember == "nothing" or length == 1:
        return first + columns[None] % length
    # The best of the earlier arrivals is the last one that was the best so far.
    is_record = np.array(rank_sequences(length))[:, :-1] == 1
    best = length - 2 - is_record[:, ::-1].argmax(axis=1)
    knots = np.searchsorted(knot_slots, layer.slots, side="right") - 1
    numbers: Ints = first + knots[:, best] * length + columns % length
    return numbers


class KnotAxis(ABC):
    """How the knots of a short rule lie in its game: among its slots, or in continuous time.

    A knot is a `unit` from 0 to `end`: a whole one, if the axis `is_discrete`. `times` are the
    knots divided by the last one, as floats or as Fractions. With N = 4, a curve whose knots are
    the slots 0, 2 and 4 has these chances in the slots 0..4:

    >>> axis_of(FiniteGame(2, 4)).at_slots(np.array([0, 0.5, 1]), np.array([[0, 0.5, 0.25]]))
    array([[0.   , 0.25 , 0.5  , 0.375, 0.25 ]])
    """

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
        return ShiftedGrid(self._game, Knots(times))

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


@dataclass(frozen=True)
class ShortRule:
    """The chance of taking an arrival is read off the curve of its case.

    In continuous time one secret shift rounds all times to knots, as in a `ShiftedStrategy`. In a
    finite game a curve is straight between its knots, and there is no shift.

    Attributes:
        game: The game that it plays.
        remember: "nothing", "ranks" or "time".
        knots: Times from 0 to 1, or slots from 0 to N.
        curves: For each of `cases`, one chance for all times, or else one for each knot. Those
            before the knot that the case remembers are left out.
    """

    game: Game
    remember: Memory
    knots: tuple[Decimal, ...]
    curves: tuple[tuple[Decimal, ...], ...]

    def __post_init__(self) -> None:
        knots, end = self.knots, self._axis.end
        if self.remember not in MEMORIES:
            raise InputError(f"a rule remembers {', '.join(MEMORIES)}, not {self.remember!r:.40}")
        if not 2 <= len(knots) <= _MOST_KNOTS or any(a >= b for a, b in pairwise(knots)):
            raise InputError(f"a rule needs 2 to {_MOST_KNOTS} rising knots")
        is_misplaced = self._axis.is_discrete and any(knot != int(knot) for knot in knots)
        if knots[0] != 0 or knots[-1] != end or is_misplaced:
            raise InputError(f"the knots must run from 0 to {end}, in whole slots on a grid")
        if len(self.curves) != len(self.cases) or any(
            len(curve) not in (1, len(knots) - (case.best_at or 0))
            for case, curve in zip(self.cases, self.curves, strict=True)
        ):
            raise InputError("each case needs a curve, of one chance or of one for each knot")
        if not all(0 <= chance <= 1 for curve in self.curves for chance in curve):
            raise InputError("a chance must lie between 0 and 1")

    @property
    def cases(self) -> list[Case]:
        return cases(self.game.length, self.remember, len(self.knots))

    @property
    def numbers(self) -> int:
        """How many numbers define it: the inner knots and all chances. A constant counts once."""
        return len(self.knots) - 2 + sum(map(len, self.curves))

    def at_knots(self) -> list[tuple[Decimal, ...]]:
        """Each curve with a chance for every knot. Its first one fills those that it leaves out."""
        return [curve[:1] * (len(self.knots) - len(curve)) + curve for curve in self.curves]

    def strategy(self) -> TableStrategy:
        """Its exact table of stop probabilities."""
        axis, times = self._axis, self._times
        table = np.array([list(map(Fraction, curve)) for curve in self.at_knots()], object)
        chances = axis.at_slots(times, table.reshape(len(self.curves), len(times)))
        knot_slots = axis.knot_slots(times)
        stops = [
            chances[curve_numbers(layer, self.remember, knot_slots), layer.slots[:, -1:]]
            for layer in axis.grid(times).tree.layers
        ]
        return axis.strategy(times, stops)

    @property
    def _axis(self) -> KnotAxis:
        return axis_of(self.game)

    @property
    def _times(self) -> Numbers:
        return np.array([Fraction(knot) / self._axis.end for knot in self.knots], object)

    def to_json(self) -> dict[str, Any]:
        """What a solution file holds under "rule". A number stands for its shortest decimal."""
        number = int if self._axis.is_discrete else float
        curves = [
            {"arrival": case.arrival, "ranks": list(case.ranks)}
            | ({} if case.best_at is None else {"best_at": number(self.knots[case.best_at])})
            | {"chances": list(map(float, curve))}
            for case, curve in zip(self.cases, self.curves, strict=True)
        ]
        return {"remember": self.remember, "knots": list(map(number, self.knots)), "curves": curves}


OwnRule = CutoffStrategy | ThresholdMixture | CandidateRule
"""A strategy that is short as it stands."""
AnyRule = ShortRule | RankRule | OwnRule


def rule_of(strategy: AlgorithmStrategy) -> AnyRule | None:
    """The rule that a strategy states, if it is exactly that rule; else None."""
    content = strategy._stated_rule.get("rule")
    if not isinstance(content, dict) or strategy.game.picks > 1:
        return None
    with suppress(InputError, LookupError, TypeError, ValueError, ArithmeticError):
        if isinstance(strategy, TableStrategy):
            return _rule_of_table(strategy, content)
        if isinstance(strategy, LabelledRule):
            rule = RankRule.from_json(strategy.game, content)
            return rule if rule.strategy().to_json() == strategy.to_json() else None
        if isinstance(strategy, OwnRule) and content == strategy.to_json():
            return strategy
    return None


def _rule_of_table(strategy: TableStrategy, content: dict[str, Any]) -> ShortRule | None:
    knots = tuple(map(short_decimal, content["knots"]))
    curves = tuple(tuple(map(short_decimal, each["chances"])) for each in content["curves"])
    rule = ShortRule(strategy.game, content["remember"], knots, curves)
    for stated, own in zip(content["curves"], rule.to_json()["curves"], strict=True):
        best_at = float(stated["best_at"]) if "best_at" in stated else None
        case = stated["arrival"], stated["ranks"], best_at
        if case != (own["arrival"], own["ranks"], own.get("best_at")):
            return None
    if rule._axis.grid(rule._times).knots != strategy._grid.knots or not rule._axis.is_evaluable():
        return None
    tables = zip(rule.strategy().stops, strategy.stops, strict=True)
    return rule if all(np.array_equal(own, given) for own, given in tables) else None


def short_decimal(number: float | str) -> Decimal:
    """A number of a rule, with no trailing zeros; ValueError if it has many digits."""
    value = float(number)
    if not abs(value) < 1e9 or round(value, _MOST_PLACES) != value:
        raise ValueError(f"{value} is no short decimal")
    return Decimal(f"{value + 0.0:.{_MOST_PLACES}f}".rstrip("0").rstrip("."))
