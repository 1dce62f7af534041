"""A rule short enough to print: a few curves of exact decimals over a few knots."""

from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from ...game.interfaces import AlgorithmStrategy, Game
from ...support.errors import InputError
from ..arrays import Numbers
from ..table_strategy import TableStrategy
from .curves import MEMORIES, Case, Memory, cases, curve_numbers
from .knot_axis import KnotAxis, axis_of

_MOST_KNOTS = 100
_MOST_PLACES = 6


@dataclass(frozen=True)
class ShortRule:
    """The chance of taking an arrival is read off the curve of its case (`curves.py`).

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
            chances[curve_numbers(level, self.remember, knot_slots), level.slots[:, -1:]]
            for level in axis.grid(times).tree.levels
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


def rule_of(strategy: AlgorithmStrategy) -> ShortRule | None:
    """The rule that a strategy states, if it is exactly its table; else None."""
    content = strategy._stated_rule.get("rule")
    if not (isinstance(content, dict) and isinstance(strategy, TableStrategy)):
        return None
    try:
        knots = tuple(map(short_decimal, content["knots"]))
        curves = tuple(tuple(map(short_decimal, each["chances"])) for each in content["curves"])
        rule = ShortRule(strategy.game, content["remember"], knots, curves)
        for stated, own in zip(content["curves"], rule.to_json()["curves"], strict=True):
            best_at = float(stated["best_at"]) if "best_at" in stated else None
            case = stated["arrival"], stated["ranks"], best_at
            if case != (own["arrival"], own["ranks"], own.get("best_at")):
                return None
    except (InputError, LookupError, TypeError, ValueError, ArithmeticError):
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
