"""A table's own times. Each cell rules out some ways to read the column, until one is left.

A way is `NUMBER`, one of the `ORDERS` of a date, or a pattern of `strptime`.
"""

import math
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...support.errors import InputError
from .cells import figure_in
from .dates import HALF_OF_DAY, MONTH, ORDERS, SECOND, nanoseconds, read_by_pattern, read_date
from .notation import Notation

NUMBER = "number"
Moment = int | Decimal

# Numbers that are dates if the whole column is spelt so, and numbers that only may be.
_SURE_DATES = ("%Y%m", "%Y%m%d", "%Y%m%d%H%M", "%Y%m%d%H%M%S")
_POSSIBLE_DATES = ("%d.%m", "%m.%d", "%Y.%m", "%m.%Y", "%y%m%d", "%d%m%Y", "%m%d%Y")
_ONE_DECIMAL = re.compile(r"\d+\.\d")
_HALF_A_CENTURY = 50 * 366 * 86_400 * SECOND


class Stamp(NamedTuple):
    """A time as the user wrote it. Its place is a row's number, or the option that gave it."""

    text: str
    place: int | str
    kind: str
    meanings: Mapping[str, Moment]


class TimeColumn:
    """The stamps of one table, which must be of one kind, and be read in one way."""

    def __init__(self, notation: Notation, date_order: str | None, date_format: str | None) -> None:
        self._notation, self._format = notation, date_format
        self._option = notation.table.option
        orders = [date_order] if date_order else ORDERS
        every = [*orders, *_SURE_DATES, *_POSSIBLE_DATES, NUMBER]
        self._ways = [date_format] if date_format else every
        self._first: Stamp | None = None
        self._has_zeros = False
        if date_format not in (None, NUMBER):
            del notation.places["time"]  # 05.01 shows no decimal mark.

    def read(self, text: str, place: int | str) -> Stamp:
        """A date, a time of day, or a number."""
        stamp = Stamp(text, place, *self._meanings(text, place))
        first = self._first = self._first or stamp
        if not stamp.meanings:
            option = self._option("date_format")
            cause = "is not a number, a time of day or a valid date with its year"
            cause += f", such as 2024-03-31; {option} reads other spellings"
            cause = f"does not fit {option} {self._format}" if self._format else cause
            raise self._fault(place, f"{text[:40]!r} {cause}")
        if stamp.kind != first.kind:
            cause = f"{text!r} is {stamp.kind}, but {first.text!r} is {first.kind}"
            raise self._fault(place, f"{cause}; write all times in one way")
        if not (ways := [way for way in self._ways if way in stamp.meanings]):
            way = self._ways[0]
            order = (
                ORDERS.get(way) or f"{way}; for numbers, give {self._option('date_format', NUMBER)}"
            )
            raise self._fault(place, f"{text} is no date in the order of this column: {order}")
        self._ways = ways
        return stamp

    def _meanings(self, text: str, place: int | str) -> tuple[str, Mapping[str, Moment]]:
        is_option = isinstance(place, str)
        if self._format and self._format != NUMBER:
            if moment := read_by_pattern(text, self._format):
                zone = " with a time zone" * bool(moment.tzinfo)
                return f"a date{zone}", {self._format: nanoseconds(moment)}
            kind, moments = read_date(text) if is_option else ("", {})
            agreed = set(moments.values())
            return kind, {self._format: agreed.pop()} if len(agreed) == 1 else {}
        figure = figure_in(text)
        if not figure or (figure.unit and (MONTH.match(figure.unit) or HALF_OF_DAY.search(text))):
            kind, moments = read_date(text)
            if moments or not figure:
                return kind, {} if self._format else moments
        meanings: dict[str, Moment] = {}
        for way in self._ways:
            if way[0] == "%" and (date := _as_date(text, way, is_option)) is not None:
                meanings[way] = date
        with suppress(ArithmeticError):
            # An option may leave out the column's unit.
            is_bare = is_option and re.fullmatch(r"[\d.eE+-]*", text)
            digits = text if is_bare else str(self._notation.numeral("time", text, place))
            if math.isfinite(float(digits)):
                meanings[NUMBER] = Decimal(digits)
        return "a number", meanings

    def _fault(self, place: int | str, cause: str) -> InputError:
        return self._notation.table.fault("time", cause, place)

    def moments(self, stamps: Sequence[Stamp]) -> list[Moment]:
        """What the stamps mean, if all the ways that are left agree on it."""
        if self._format and self._format.endswith(".%m"):
            self._check_months(stamps)
        if self._ways[0] in _SURE_DATES:
            del self._ways[1:]  # As a number, 20240331 would be 70 short of the next day.
        if NUMBER in self._ways[1:] and all(_ONE_DECIMAL.fullmatch(each.text) for each in stamps):
            self._ways = [NUMBER]  # Not every date would have lost a last zero.
        rivals = {way: [stamp.meanings[way] for stamp in stamps] for way in self._ways}
        moments = rivals[self._ways[0]]
        if rivals.get("ymd", moments) != moments and not _may_start_with_year(stamps, rivals):
            self._ways.remove("ymd")
        if any(rivals[way] != moments for way in self._ways):
            stamp = next(s for s in stamps if len({s.meanings[way] for way in self._ways}) > 1)
            choices = " or ".join(
                f"{self._option('date_order', way)} ({ORDERS[way]})"
                if way in ORDERS
                else self._option("date_format", way)
                for way in self._ways
            )
            raise self._fault(stamp.place, f"the date {stamp.text} is ambiguous; give {choices}")
        if self._ways[0] in ORDERS and max(moments) - min(moments) > _HALF_A_CENTURY:
            for text, place, kind, _ in stamps:
                if "date" in kind and not re.search(r"(?<![\d+.])\d{4}|\.\d{4}\b", text):
                    raise self._fault(place, f"the century of {text} is unclear; write it in full")
        return moments

    def _check_months(self, stamps: Sequence[Stamp]) -> None:
        """Saved as a number, October loses its zero. Beside a month such as .03 that shows."""
        self._has_zeros |= any(each.text[-3:-1] == ".0" for each in stamps)
        for text, place, *_ in stamps if self._has_zeros else ():
            if text.endswith(".1"):
                cause = f"{text} may be in January or October; write its month with two digits"
                raise self._fault(place, cause)

    def how_read(self) -> str:
        """Whatever was inferred about the stamps, to follow a sentence."""
        way, *others = self._ways
        if self._format or others or way == NUMBER:
            return ""
        pattern = f"{way}; or give {self._option('date_format', NUMBER)}"
        return f" (read as {ORDERS.get(way, pattern)})"


@lru_cache(maxsize=1 << 14)
def _as_date(number: str, pattern: str, is_option: bool) -> int | None:
    """A cell must have all the pattern's digits, but for the zeros that a number loses or gains."""
    number = number if "." in pattern else number.removesuffix(".0")
    starts = ("", "0") if pattern.startswith(("%d", "%m%d")) else ("",)
    ends = ("", "0") if pattern.endswith(".%m") else ("",)
    for text in (f"{start}{number}{end}" for start in starts for end in ends):
        moment = read_by_pattern(text, pattern)
        if moment and 1800 <= moment.year < 2100 and (is_option or f"{moment:{pattern}}" == text):
            return nanoseconds(moment)
    return None


def _may_start_with_year(stamps: Sequence[Stamp], rivals: dict[str, list[Moment]]) -> bool:
    """A year of two digits comes last, unless hyphens or the order of the rows speak against it."""
    if any(re.match(r"\d\d-", stamp.text) for stamp in stamps):
        return True
    trends = {way: {a < b for a, b in pairwise(each) if a != b} for way, each in rivals.items()}
    return [way for way, trend in trends.items() if len(trend) < 2] == ["ymd"]
