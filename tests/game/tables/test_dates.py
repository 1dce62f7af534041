from datetime import UTC, datetime, timedelta, timezone

import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.game.tables.dates import SECOND, read_by_pattern, read_date

FORMATS = [
    ("%Y-%m-%dT%H:%M:%S%z", "ymd"),
    ("%Y%m%dT%H%M%S%z", "ymd"),
    ("%Y/%m/%d %H:%M:%S %z", "ymd"),
    ("%a, %d %b %Y %H:%M:%S %z", "ymd"),
    ("%A, %B %d, %Y at %I:%M:%S %p GMT%z", "ymd"),
    ("%a %b %d %H:%M:%S %z %Y", "ymd"),
    ("%d-%b-%y %H:%M:%S%z", "ymd"),
    ("%d.%m.%Y, %H:%M:%S%z", "dmy"),
    ("%m/%d/%y %I:%M:%S %p %z", "mdy"),
]


@given(st.integers(0, 3 * 10**9), st.integers(-48, 56))
def test_dates_are_read_as_the_standard_library_writes_them(seconds, quarters):
    moment = datetime.fromtimestamp(seconds, timezone(timedelta(minutes=15 * quarters)))
    for pattern, order in FORMATS:
        assert read_date(moment.strftime(pattern))[1][order] == seconds * SECOND, pattern


@pytest.mark.parametrize(
    ("text", "start"),
    [
        *((text, (2024, 4, 1)) for text in ("2024-04", "4/2024", "Apr 2024", "2024Q2", "2024-W14")),
        *((text, (2024, 4, 1)) for text in ("2024M04", "2024m4", "Apr 1,2024")),
        ("Thurs 11 Apr 2024 10:00 utc", (2024, 4, 11, 10)),
        ("Apr 11,2024", (2024, 4, 11)),
        ("20240411T103000.0Z", (2024, 4, 11, 10, 30)),
        ("1st of April 2024", (2024, 4, 1)),
        ("Sept. 5, 2024 12 am", (2024, 9, 5)),
        ("12:30 PM", (1970, 1, 1, 12, 30)),
        ("25:00:00", (1970, 1, 2, 1)),
    ],
)
def test_months_weeks_and_times_of_day(text, start):
    assert set(read_date(text)[1].values()) == {datetime(*start, tzinfo=UTC).timestamp() * SECOND}


def test_a_clock_with_hyphens_is_not_taken_for_a_zone():
    assert not read_date("2024-04-11 10-30-00")[1]


def test_weekdays_without_a_date_lie_in_one_week():
    first, last = (read_by_pattern(text, "%a %H:%M") for text in ("Mon 10:00", "Sun 09:00"))
    assert last - first == timedelta(days=6, hours=-1)


def test_nanoseconds_are_kept():
    assert read_date("2024-01-01 00:00:00.000000001")[1]["ymd"] == 1704067200_000000001


@pytest.mark.parametrize(
    "text", ["2023-02-29", "3/15", "Jan-24", "5 Foo 2024", "12:61", "13:00 pm", "1.234.567", "May"]
)
def test_what_is_no_date(text):
    assert not read_date(text)[1]
