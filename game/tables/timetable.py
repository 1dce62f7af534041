"""When each row arrives, and what its size is divided by."""

import re
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import chain, repeat

from ...support.csv_columns import tidy
from ...support.dates import read_date
from ...support.errors import InputError
from ...support.numerals import counted
from .rows import RowReader, TableRow
from .times import Stamp, share, uniform_times

_Timed = Iterator[tuple[TableRow, float]]
_TIME_WORD = re.compile(r"(time|timestamp|date|year)\b", re.I)
_RANDOM_ORDER = (
    "so the rows keep their order and get sorted uniform times from the seed; "
    "the guarantees then need the honest rows to be in random order"
)


class Timetable:
    """The rows in their order of arrival, with times in [0, 1].

    A file is read whole, so that a faulty one is refused before any answer. A stream is read
    ahead only if it `must_count`.

    Attributes:
        count: The number of arrivals, if the rows have been read.
        largest: The size that the algorithm sees as 1.
    """

    def __init__(self, reader: RowReader, must_count: bool) -> None:
        self._reader, self._source, self._table = reader, reader.source, reader.table
        self._rows: Iterable[TableRow] = reader
        self._played: list[TableRow] = []
        self.count: int | None = None
        if must_count or not self._source._is_live:
            self._rows = list(reader)
            self._played = [row for row in self._rows if row.value is not None]
            self.count = len(self._played)
        self.largest = float(self._source.largest_size or 1)
        if self._source.size_column is not None and self._source.largest_size is None:
            self.largest = max((row.size for row in self._played), default=1.0)
        ends = {"--first-time": self._source.first_time, "--last-time": self._source.last_time}
        self._first, self._last = (
            None if end is None else reader.times.read(str(end).strip(), flag)
            for flag, end in ends.items()
        )
        self.notes: list[str] = []

    def arrivals(self, n: int | None, seed: int) -> _Timed:
        """Each row and its time. A row that is passed over may come at any point."""
        n = n or self.count or 0
        if "time" not in self._table.columns:
            return self._drawn(n, seed, "there is no time column")
        if self._source.time_column is None:
            return ((row, row.time) for row in self._rows)
        return self._live() if self._source._is_live else self._sorted(n, seed)

    def _drawn(self, n: int, seed: int, reason: str) -> _Timed:
        if self._source.row_order:
            reason = "any time column is ignored"
        self.notes.append(f"{reason}, {_RANDOM_ORDER}")
        times = chain(uniform_times(n, seed), repeat(1.0))  # The player refuses a row too many.
        for row in self._rows:
            if row.position == 1 and not (self._source.row_order or self._source.time_column):
                self._point_to_dates(row)
            yield row, 0.0 if row.value is None else next(times)

    def _point_to_dates(self, row: TableRow) -> None:
        cells = zip(map(tidy, self._table.header), row.cells, strict=False)
        likely = (
            name
            for name, cell in cells
            if _TIME_WORD.match(name) or (name and read_date(cell[:60]))
        )
        if name := next(likely, None):
            self.notes.append(
                f"to go by the times in the column {name!r}, give it to --time-column"
            )

    def _sorted(self, n: int, seed: int) -> _Timed:
        stamps = [row.stamp for row in self._played if row.stamp]
        if not stamps:
            return zip(self._rows, repeat(0.0))
        every = [*filter(None, [self._first]), *stamps, *filter(None, [self._last])]
        all_moments = self._reader.times.moments(every)
        moments = all_moments[self._first is not None :][: len(stamps)]
        order = sorted(range(len(stamps)), key=moments.__getitem__)
        early, late = ((stamps[k], moments[k]) for k in (order[0], order[-1]))
        first = (self._first, all_moments[0]) if self._first else early
        last = (self._last, all_moments[-1]) if self._last else late
        self._check_follows(first, early)
        self._check_precedes(late, last)
        if first[1] == last[1]:
            return self._drawn(n, seed, f"all times in {self._table.title('time')!r} are equal")
        self._note_span(first[0], last[0])
        if order != list(range(len(order))):
            self.notes.append(
                "the rows are not in order of time, so they are played in that order; "
                "the answers are in the table's order"
            )
        if 2 * (distinct := len(set(moments))) <= len(moments):
            self.notes.append(
                f"the {len(moments):,} rows have only {counted(distinct, 'time')} among them, and "
                "keep their order within each; without --time-column they get uniform times"
            )
        passed_over = ((row, 0.0) for row in self._rows if row.value is None)
        timed = ((self._played[k], share(moments[k], first[1], last[1])) for k in order)
        return chain(passed_over, timed)

    def _live(self) -> _Timed:
        times, end = self._reader.times, self._last
        latest: tuple[Stamp, Decimal] | None = None
        for row in self._rows:
            if row.stamp is None or end is None:
                yield row, 0.0
                continue
            if latest is None:
                start = self._first or row.stamp
                first, moment, last = times.moments([start, row.stamp, end])
                latest = start, first
                if last <= first:
                    raise InputError(f"--last-time {end.text} must be later than {start.text}")
                self._note_span(start, end)
            else:
                (moment,) = times.moments([row.stamp])
            self._check_follows(latest, (row.stamp, moment))
            latest = row.stamp, moment
            self._check_precedes(latest, (end, last))
            yield row, share(moment, first, last)

    def _check_follows(self, earlier: tuple[Stamp, Decimal], now: tuple[Stamp, Decimal]) -> None:
        if now[1] < earlier[1]:
            text, before = now[0].text, earlier[0].text
            cause = f"on a stream, times must be in order, but {text} follows {before}"
            if earlier[0] is self._first:
                cause = f"{text} is before --first-time {before}"
            raise self._reader.times.fault(now[0].place, cause)

    def _check_precedes(self, now: tuple[Stamp, Decimal], last: tuple[Stamp, Decimal]) -> None:
        if now[1] > last[1]:
            cause = f"{now[0].text} is after --last-time {last[0].text}"
            raise self._reader.times.fault(now[0].place, cause)

    def _note_span(self, first: Stamp, last: Stamp) -> None:
        self.notes.append(
            f"the times in {self._table.title('time')!r} are scaled onto [0, 1], "
            f"from {first.text} to {last.text}{self._reader.times.how_read()}; "
            "the guarantees need the honest rows to come at uniformly random times in that span"
        )
