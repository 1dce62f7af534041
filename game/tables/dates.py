"""Dates and times of day, in nanoseconds since 1970. dateutil reads the words and the zones.

The digits of a clock and of a date such as 01/02/2024 are taken out first, since dateutil would
guess their order. What is left repeats from row to row, so its slow reading is seldom needed.

>>> read_date("1970-01-01T01:00:00.25+01:00")
('a date with a time zone', {'dmy': 250000000, 'mdy': 250000000, 'ymd': 250000000})
>>> list(read_date("01/02/2024")[1]), list(read_date("13/02/2024")[1])
(['dmy', 'mdy'], ['dmy'])
"""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta, timezone
from functools import lru_cache
from operator import itemgetter

ORDERS = {"dmy": "day, month, year", "mdy": "month, day, year", "ymd": "year, month, day"}
SECOND = 10**9
MONTH = re.compile("jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec", re.I)
HALF_OF_DAY = re.compile(r"[\d\s][ap]\.?m\b", re.I)

_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_DAY_0, _A_DAY = _EPOCH.toordinal(), 86_400 * SECOND
_PARTS = {order: itemgetter(*map(order.index, "ymd")) for order in ORDERS}
_NO_DATE = datetime(4, 1, 1)
_CLOCK = re.compile(r"(?<![\d:+])(\d{1,4}):([0-5]\d)(?::([0-5]\d|60)(?:[.,](\d+))?)?(?![\d:.])")
_DAY = re.compile(r"(?<![\d:+])(\d{1,4})[-/., ]+(\d\d?)[-/., ]+(\d{1,4})(?![\d:])\.?")
_BASIC = re.compile(r"(\d{4})(\d\d)(\d\d)[T ](\d\d)(\d\d)(\d\d)?", re.I)
_QUARTER = re.compile(r"(\d{4})?[- ]?Q([1-4])(?(1)|[-/ ]?(\d{4}))")
# What dateutil refuses or misreads, and what it is shown instead. To it, GMT+1 is behind GMT.
_RESPELT = {
    r"(GMT|UTC)(?=[+-])": "",
    r"^(TUE|THU)[RS]+\b": r"\1",
    r"^(\d{4})M(\d\d?)$": r"\1-\2",
    r",(?=\d{4})": ", ",
}


def read_date(text: str) -> tuple[str, dict[str, int]]:
    """What kind of moment it is, and which one by each of the ORDERS that is possible."""
    hours = past = 0
    if basic := _BASIC.match(text):
        text = "{}-{}-{} {}:{}:{}".format(*basic.groups("00")) + text[basic.end() :]
    if clock := _CLOCK.search(text):
        text, hours = f"{text[: clock.start()]}0:00{text[clock.end() :]}", int(clock[1])
        if hours >= 12 and HALF_OF_DAY.search(text):
            if hours > 12:
                return "", {}
            hours = 0
        past = (3600 * hours + 60 * int(clock[2]) + int(clock[3] or 0)) * SECOND
        past += int(clock[4][:9].ljust(9, "0")) if clock[4] else 0
    days = dict.fromkeys(ORDERS, 0)
    if day := _DAY.search(text):
        text, days = f"{text[: day.start()]}1970-01-01{text[day.end() :]}", _days(*day.groups())
    kind, rest = _read_words(text)
    if not kind or (hours > 24 and "date" in kind):  # Alone, a clock may be a duration.
        return "", {}
    return kind, {order: start + past + rest for order, start in days.items()}


@lru_cache(maxsize=1 << 14)
def read_by_pattern(text: str, pattern: str) -> datetime | None:
    """By `strptime`. With no year it is a leap year, and a week starts on its first day."""
    if not re.search("%[YyGcx]", pattern):
        text, pattern = f"{text} 2000", f"{pattern} %Y"
    if re.search("%[UVW]", pattern) and not re.search("%[aAuw]", pattern):
        text, pattern = f"{text} {int('%U' not in pattern)}", f"{pattern} %w"
    if re.search("%[aAuw]", pattern) and not re.search("%[djUVWcx]", pattern):
        text, pattern = f"{text} 1", f"{pattern} %W"  # With no week, the weekday would be ignored.
    with suppress(ValueError, re.error):
        return datetime.strptime(text, pattern)
    return None


def nanoseconds(moment: datetime) -> int:
    """Since 1970, in UTC if it has a zone."""
    since = moment.replace(tzinfo=moment.tzinfo or UTC) - _EPOCH
    return 1000 * (since // timedelta(microseconds=1))


@lru_cache(maxsize=1 << 14)
def _days(*numbers: str) -> dict[str, int]:
    days = {}
    for order in ["ymd"] if len(numbers[0]) == 4 else ORDERS:
        year, month, day = _PARTS[order](numbers)
        if len(year) in (2, 4):
            with suppress(ValueError):
                full_year = int(year) if len(year) == 4 else _in_full(int(year))
                days[order] = (date(full_year, int(month), int(day)).toordinal() - _DAY_0) * _A_DAY
    return dict.fromkeys(ORDERS, days["ymd"]) if days and len(numbers[0]) == 4 else days


@lru_cache(maxsize=1 << 16)
def _read_words(text: str) -> tuple[str, int]:
    """The kind is empty if the text is no time of day, and no date with its year."""
    from dateutil.parser import parse

    text = " ".join(text.upper().split())
    for pattern, plain in _RESPELT.items():
        text = re.sub(pattern, plain, text)
    if quarter := _QUARTER.fullmatch(text):
        text = f"{quarter[1] or quarter[3]}-{3 * int(quarter[2]) - 2}"
    if re.search(r"(?<!\d)\d{4}(-\d\d){2}\D+\d\d?-", text):  # 10-30 would be 10:00 with a zone.
        return "", 0
    try:
        if re.fullmatch(r"\d{4}-?W\d\d(-?\d)?", text):
            return "a date", nanoseconds(datetime.fromisoformat(text))
        moment = parse(text, default=_NO_DATE, tzinfos=_zone)
    except (ValueError, ArithmeticError):
        return "", 0
    if moment.date() == _NO_DATE.date() and (":" in text or HALF_OF_DAY.search(text)):
        return f"a time of day{moment.tzname() or ''}", nanoseconds(moment.replace(year=1970))
    if f"{moment.year:04}" not in text:
        if moment.year == _NO_DATE.year or not MONTH.search(text):
            return "", 0
        moment = moment.replace(year=_in_full(moment.year % 100))
    return f"a date{moment.tzname() or ''}", nanoseconds(moment)


def _zone(name: str | None, offset: int | None) -> timezone | None:
    """A zone, named by its words in a kind. EST has several meanings, so it is only told apart."""
    if offset is not None:
        return timezone(timedelta(seconds=offset), " with a time zone")
    return timezone(timedelta(), f" in {name}") if name else None


def _in_full(year: int) -> int:
    return year + (1900 if year >= 69 else 2000)
