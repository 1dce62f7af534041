"""Times in [0, 1] for a table that has none, or has its own: dates, or numbers in any unit."""

import math
import re
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import pairwise
from random import Random
from typing import NamedTuple

from ...support.csv_numbers import numeral
from ...support.csv_table import CsvTable
from ...support.dates import DAY, ORDERS, DateReading, read_date
from ...support.errors import InputError
from ...support.numerals import decimal_context

_DIGITS = decimal_context(60)
_NUMBER = "a number"
_COMPACT_DATE = re.compile(r"((?:1[89]|20)\d\d)(\d\d)(\d\d)")
_HALF_A_CENTURY = 50 * 366 * DAY


def uniform_times(n: int, seed: int) -> Iterator[float]:
    """n independent uniform times, in order, each drawn only when it is needed.

    The least of k uniform times leaves the share U^(1/k) of the rest, with U uniform.
    """
    random = Random(f"times {seed}")  # Apart from the algorithm's chance, which has the same seed.
    log_rest = 0.0
    for remaining in range(n, 0, -1):
        log_rest += math.log(1 - random.random()) / remaining
        yield -math.expm1(log_rest)


class Stamp(NamedTuple):
    """A time as the user wrote it. Its place is a row's number, or the option that gave it."""

    text: str
    place: int | str
    reading: DateReading


class TimeColumn:
    """The stamps of one table, which must be of one kind, with the day in one place."""

    def __init__(self, table: CsvTable, date_order: str | None) -> None:
        self._table = table
        self._orders = list(ORDERS) if date_order is None else [date_order]
        self._is_order_open = date_order is None
        self._first: Stamp | None = None
        self._has_order = self._is_compact = False

    def cell(self) -> Stamp:
        """The stamp of the table's present row."""
        return self.read(self._table.filled("time"), self._table.row)

    def read(self, text: str, place: int | str) -> Stamp:
        """A date, a time of day, or a number."""
        reading = None if text.replace(".", "", 1).isdecimal() else read_date(text)
        return Stamp(text, place, reading or DateReading(_NUMBER, {"": self._number(text, place)}))

    def _number(self, text: str, place: int | str) -> Decimal:
        try:
            # An option may leave out the column's unit.
            is_bare = isinstance(place, str) and re.fullmatch(r"[\d.eE+-]*", text)
            digits = numeral(text if is_bare else self._table.notation.plain("time", text))
            # 3/15 is far more often a date without its year than a fraction.
            if isinstance(digits, str) and math.isfinite(float(digits)):
                return Decimal(digits, _DIGITS)
        except InputError as error:
            raise self.fault(place, str(error)) from None
        except (ValueError, ArithmeticError):
            pass
        cause = "is not a number, a time of day or a valid date with its year, such as 2024-03-31"
        raise self.fault(place, f"{text[:40]!r} {cause}")

    def fault(self, place: int | str, cause: str) -> InputError:
        """An error about one stamp."""
        if isinstance(place, int):
            return self._table.fault("time", cause, place)
        return InputError(f"{place}: {cause}")

    def moments(self, stamps: Sequence[Stamp]) -> list[Decimal]:
        """What the stamps mean, by all that they and the earlier ones show."""
        if not stamps:
            return []
        if self._first is None:
            self._first = stamps[0]
            self._is_compact = all(map(_as_compact_date, stamps))
        if self._is_compact:
            stamps = [_as_compact_date(stamp) or stamp for stamp in stamps]
        kind = "a date" if self._is_compact else self._first.reading.kind
        for text, place, reading in stamps:
            if reading.kind != kind:
                cause = f"{text!r} is {reading.kind}, but {self._first.text!r} is {kind}"
                raise self.fault(place, f"{cause}; write all times in one way")
            if "" not in reading.seconds:
                self._narrow(text, place, reading)
        meanings = {order: _meaning(stamps, order) for order in self._orders}
        if len(meanings) > 1 and not _may_start_with_year(stamps, meanings):
            meanings.pop("ymd", None)
            self._orders = list(meanings)
        chosen, *rivals = meanings.values()
        for rival in rivals:
            if rival != chosen:
                stamp = next(s for s, a, b in zip(stamps, chosen, rival, strict=True) if a != b)
                choices = " or ".join(f"{order} ({ORDERS[order]})" for order in meanings)
                cause = f"the date {stamp.text} is ambiguous; give --date-order {choices}"
                raise self.fault(stamp.place, cause)
        if max(chosen) > _DIGITS.add(min(chosen), _HALF_A_CENTURY):
            for text, place, reading in stamps:
                if reading.short_year:
                    raise self.fault(place, f"the century of {text} is unclear; write it in full")
        return chosen

    def _narrow(self, text: str, place: int | str, reading: DateReading) -> None:
        possible = [order for order in self._orders if order in reading.seconds]
        if not possible:
            source = "the other dates have" if self._is_order_open else "--date-order gives"
            order = ORDERS[self._orders[0]]
            raise self.fault(place, f"{text} is no date in the order that {source}: {order}")
        self._orders, self._has_order = possible, True

    def how_read(self) -> str:
        """Whatever was inferred about the stamps, to follow a sentence."""
        if self._is_compact:
            return f" (read as {ORDERS['ymd']})"
        is_settled = self._has_order and len(self._orders) == 1
        return f" (read as {ORDERS[self._orders[0]]})" if is_settled else ""


def share(moment: Decimal, first: Decimal, last: Decimal) -> float:
    """Where a moment lies in [0, 1]. Stamps of 19 digits lose nothing before the division."""
    return float(_DIGITS.divide(_DIGITS.subtract(moment, first), _DIGITS.subtract(last, first)))


def _meaning(stamps: Sequence[Stamp], order: str) -> list[Decimal]:
    readings = (stamp.reading.seconds for stamp in stamps)
    return [seconds[""] if "" in seconds else seconds[order] for seconds in readings]


def _may_start_with_year(stamps: Sequence[Stamp], meanings: dict[str, list[Decimal]]) -> bool:
    """A year of two digits comes last, unless hyphens or the order of the rows speak against it."""
    if "ymd" not in meanings or any(re.match(r"\d\d-", stamp.text) for stamp in stamps):
        return True
    return [order for order, each in meanings.items() if _is_monotone(each)] == ["ymd"]


def _is_monotone(moments: list[Decimal]) -> bool:
    return len({a < b for a, b in pairwise(moments) if a != b}) < 2


def _as_compact_date(stamp: Stamp) -> Stamp | None:
    """20240331 as a date. As a number, it would be 70 short of the next day."""
    match = _COMPACT_DATE.fullmatch(stamp.text)
    reading = read_date("-".join(match.groups())) if match else None
    return stamp._replace(reading=reading) if reading else None
