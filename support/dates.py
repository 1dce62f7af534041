"""Dates and times of day, as ISO 8601 and spreadsheets write them, in exact seconds.

>>> read_date("1970-01-02T01:00:00.25+01:00")
DateReading(kind='a date with a time zone', seconds={'': Decimal('86400.25')}, short_year=False)
>>> list(read_date("01/02/2024").seconds), list(read_date("13/02/2024").seconds)
(['dmy', 'mdy'], ['dmy'])
"""

import re
from contextlib import suppress
from datetime import date
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from .numerals import decimal_context

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
DAY = 86_400

_EXACT = decimal_context(60)
_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = (
    *("january", "february", "march", "april", "may", "june", "july"),
    *("august", "september", "october", "november", "december"),
)
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+")
_CLOCK = re.compile(
    r"(?:^|(?<=\d)t|,?\s+(?:at\s+)?)"
    r"(?:(\d{1,4}):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d{1,18}))?)?|(\d\d?)(?=\s*[ap]\.?m))"
    r"\s*(?:([ap])\.?m\b\.?)?"
    r"\s*(?:(?:utc|gmt)?([+-])([01]?\d):?([0-5]\d)?\b|([a-z]{1,5})\b)?"
)
_BASIC = re.compile(r"(\d{4})(\d\d)(\d\d)[t ](\d\d)(\d\d)(\d\d)?(?!:)")
_THREE_NUMBERS = re.compile(r"(\d{1,4})([-/.]) ?(\d\d?)\2 ?(\d{1,4})\.?")

_Days = dict[str, int]


class DateReading(NamedTuple):
    """What a cell may mean.

    Attributes:
        kind: Only moments of one kind can be compared.
        seconds: Since 1970 or midnight, for each of ORDERS that is possible; or else under "".
        short_year: Whether the century is left out. It is then one of 1969 to 2068.
    """

    kind: str
    seconds: dict[str, Decimal]
    short_year: bool = False


def read_date(cell: str) -> DateReading | None:
    """A date, a time of day or both, or None if the cell is neither."""
    text = _WEEKDAY.sub("", " ".join(cell.lower().split()))
    if basic := _BASIC.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*basic.groups("00")) + text[basic.end() :]
    since_midnight, zone = Decimal(0), ""
    if clock := _CLOCK.search(text):
        text = text[: clock.start()] + text[clock.end() :]
        if (found := _clock(clock, is_alone=not text)) is None:
            return None
        since_midnight, zone = found
        if not text:
            return DateReading(f"a time of day{zone}", {"": since_midnight})
    days, short_year = _days(text)
    seconds = {order: _EXACT.add(since_midnight, day * DAY) for order, day in days.items()}
    return DateReading(f"a date{zone}", seconds, short_year) if days else None


def _clock(clock: re.Match[str], is_alone: bool) -> tuple[Decimal, str] | None:
    """The seconds since midnight, in UTC if there is an offset, and the words for the zone."""
    hour, minute, second, digits, lone_hour, half, sign, zone_hour, zone_minute, zone = (
        clock.groups("")
    )
    hours = int(hour or lone_hour)
    if hours > (12 if half else 9999 if is_alone else 24):  # Alone, it may be a duration.
        return None
    if half:
        hours = hours % 12 + 12 * (half == "p")
    minutes = 60 * hours + int(minute or 0)
    if sign:
        minutes -= int(sign + "1") * (60 * int(zone_hour) + int(zone_minute or 0))
    seconds = _EXACT.add(60 * minutes + int(second or 0), Decimal(f"0.{digits}" if digits else 0))
    if sign or zone in ("z", "utc", "gmt"):
        return seconds, " with a time zone"
    # Other abbreviations have several meanings each, so they are only told apart.
    return seconds, f" in {zone.upper()}" if zone else ""


@lru_cache(maxsize=4096)
def _days(text: str) -> tuple[_Days, bool]:
    """The days since 1970 by each possible order, and whether the year is short."""
    days: _Days = {}
    spellings = _spellings(text)
    for order, (year, month, day) in spellings.items():
        if len(year) in (2, 4):
            century = 0 if len(year) == 4 else 1900 if int(year) >= 69 else 2000
            with suppress(ValueError):
                days[order] = date(century + int(year), int(month), int(day)).toordinal() - _EPOCH
    return days, any(len(spellings[order][0]) == 2 for order in days)


def _spellings(text: str) -> dict[str, tuple[str, str | int, str | int]]:
    """The year, the month and the day by each order."""
    if match := _THREE_NUMBERS.fullmatch(text):
        first, _, second, third = match.groups()
        if len(first) == 4:
            return {"": (first, second, third)}
        return {
            "dmy": (third, second, first),
            "mdy": (third, first, second),
            "ymd": (first, second, third),
        }
    if match := re.fullmatch(r"(?P<y>\d{4})[-/m](?P<m>\d\d?)", text) or re.fullmatch(
        r"(?P<m>\d\d?)[-/](?P<y>\d{4})", text
    ):
        return {"": (match["y"], match["m"], 1)}
    if match := re.fullmatch(r"(?P<y>\d{4})[- ]?q(?P<q>[1-4])", text) or re.fullmatch(
        r"q(?P<q>[1-4])[-/ ]?(?P<y>\d{4})", text
    ):
        return {"": (match["y"], 3 * int(match["q"]) - 2, 1)}
    if re.fullmatch(r"\d{4}-?w\d\d(-?\d)?", text):
        with suppress(ValueError):
            week = date.fromisoformat(text.upper())
            return {"": (f"{week.year:04}", week.month, week.day)}
    return _with_named_month(text)


def _with_named_month(text: str) -> dict[str, tuple[str, str | int, str | int]]:
    text = re.sub(r"(?<=\d)(st|nd|rd|th)\b( of\b)?", "", text)
    words, numbers = re.findall(r"[a-z]+", text), re.findall(r"\d+", text)
    if len(words) != 1 or len(words[0]) < 3 or re.search(r"[^a-z\d ,./-]", text):
        return {}
    month = next((k for k, name in enumerate(_MONTHS, 1) if name.startswith(words[0])), 0)
    if len(numbers) == 1 and len(numbers[0]) == 4:
        return {"": (numbers[0], month, 1)}
    if len(numbers) != 2:
        return {}
    day, year = reversed(numbers) if len(numbers[0]) == 4 else numbers
    return {"": (year, month, day)}
