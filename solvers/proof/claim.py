"""What a solution file claims, read for `verify` in exact numbers, and the verdict on it."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from decimal import Context
from fractions import Fraction
from itertools import product
from math import factorial
from typing import Any

from ...discretize.distribution import parse_weighted_input
from ...discretize.finite_game import FiniteGame
from ...discretize.terms import History, PureInput, history_text
from ...support.errors import InputError
from ...support.numerals import (
    float_above,
    float_below,
    fraction_text,
    interval_text,
    short_fraction,
)
from ..solution_format import game_of, rows_by_slots, stored_number

Slots = tuple[int, ...]


@dataclass(frozen=True)
class Verdict:
    """The outcome of `verify`.

    Attributes:
        lower: What the file's algorithm really guarantees; None if a strategy is malformed.
        upper: What the best response really wins against the file's adversary, or None.
        faults: One line for each part of the claim that is false.
    """

    lower: Fraction | None
    upper: Fraction | None
    faults: tuple[str, ...]

    @property
    def valid(self) -> bool:
        """Whether all that the file claims is true."""
        return not self.faults

    @property
    def exact(self) -> Fraction | None:
        """The game's value, if the two strategies prove the same bound."""
        return self.lower if self.lower == self.upper else None

    def to_json(self) -> dict[str, Any]:
        """What `byzsec verify --json` prints."""
        return {
            "valid": self.valid,
            "lower": None if self.lower is None else float_below(self.lower),
            "upper": None if self.upper is None else float_above(self.upper),
            "exact": None if self.exact is None else fraction_text(self.exact),
            "faults": list(self.faults),
        }

    def __bool__(self) -> bool:
        return self.valid

    def __str__(self) -> str:
        if self.faults or self.lower is None or self.upper is None:
            return "\n".join(f"Not valid: {fault}" for fault in self.faults)
        if self.exact is not None:
            return f"Valid. The value is {short_fraction(self.exact)} (exact)."
        return f"Valid. The value is in {interval_text(self.lower, self.upper, 12)} (proved)."


@dataclass(frozen=True)
class Claim:
    """The game, both strategies and the stated numbers."""

    game: FiniteGame
    stops: dict[Slots, list[Fraction | int]]
    weights: dict[tuple[Slots, tuple[int, ...]], Fraction]
    numbers: dict[str, Fraction]

    def judge(self, lower: Fraction, worst: PureInput, upper: Fraction, stop: History) -> Verdict:
        """Set the stated numbers against what the strategies really prove."""
        stated, faults = self.numbers, []
        if not stated["lower"] <= stated["value"] <= stated["upper"]:
            low, value, high = (_shown(stated[key]) for key in ("lower", "value", "upper"))
            faults.append(f'"value" is {value}, outside "lower" and "upper", {low} and {high}')
        for key in sorted(stated.keys() & {"lower", "exact"}):
            if lower < stated[key]:
                faults.append(
                    f'on the input "{worst}" the algorithm wins {_shown(lower)}, '
                    f'which is {_shown(stated[key] - lower, 3)} less than "{key}"'
                )
        for key in sorted(stated.keys() & {"upper", "exact"}):
            if upper > stated[key]:
                where = f"at the history {history_text(stop)}" if stop else "at the last arrival"
                faults.append(
                    f"against the adversary the best response wins {_shown(upper)}, which is "
                    f'{_shown(upper - stated[key], 3)} more than "{key}"; it gains most by '
                    f"stopping {where}"
                )
        return Verdict(lower, upper, tuple(faults))


def _shown(number: Fraction, digits: int = 12) -> str:
    rounded = Context(prec=digits).divide(number.numerator, number.denominator)
    return f"{rounded:g}" if rounded == number else f"about {rounded:g}"


def read_claim(document: dict[str, Any]) -> Claim:
    """The claim of a solution file; InputError if a strategy is not one for its game."""
    game = game_of(document)
    keys = ["lower", "value", "upper"] + ["exact"] * (document["exact"] is not None)
    numbers = {key: stored_number(document[key], f'"{key}"') for key in keys}
    stops = _read_stops(game, document["algorithm"])
    return Claim(game, stops, _read_weights(game, document["adversary"]["inputs"]), numbers)


def _read_stops(game: FiniteGame, entries: list[Any]) -> dict[Slots, list[Fraction | int]]:
    rows, stops = rows_by_slots(entries), {}
    for slots in _occurring_timings(game):
        row = rows.get(slots)
        if not isinstance(row, list) or len(row) != factorial(len(slots)):
            history = history_text(tuple((slot, 1) for slot in slots))
            raise InputError(f"the algorithm has no complete row for the history {history}")
        sequences = product(*(range(1, position + 2) for position in range(len(slots))))
        stops[slots] = [_probability(*each, slots) for each in zip(row, sequences, strict=True)]
    return stops


def _probability(stored: Any, ranks: tuple[int, ...], slots: Slots) -> Fraction | int:
    if type(stored) is int and 0 <= stored <= 1:
        return stored
    with suppress(InputError):
        if 0 <= (number := stored_number(stored, "")) <= 1:
            return number
    history = history_text(tuple(zip(slots, ranks, strict=True)))
    raise InputError(f"at the history {history} the algorithm has {stored!r:.40}: no probability")


def _occurring_timings(game: FiniteGame, slots: Slots = ()) -> Iterator[Slots]:
    """An arrival in slot N is red, and so are all that follow it."""
    if len(slots) < game.n - 1:
        all_can_be_red = game.n - len(slots) <= max(game.reds)
        for slot in range(slots[-1] if slots else 0, game.slots + all_can_be_red):
            yield (*slots, slot)
            yield from _occurring_timings(game, (*slots, slot))


def _read_weights(game: FiniteGame, entries: list[Any]) -> dict[tuple[Slots, Slots], Fraction]:
    weights: dict[tuple[Slots, Slots], Fraction] = defaultdict(Fraction)
    for number, entry in enumerate(entries, 1):
        try:
            pure_input, stored = parse_weighted_input(entry)
            game.check_input(pure_input)
            if (weight := stored_number(stored, "its weight")) < 0:
                raise InputError("its weight is negative")
        except InputError as error:
            raise InputError(f"the adversary's input {number}: {error}") from None
        reds = pure_input.reds
        weights[tuple(red.slot for red in reds), tuple(red.rank for red in reds)] += weight
    if not any(weights.values()):
        raise InputError("the adversary has no input with a positive weight")
    return weights
