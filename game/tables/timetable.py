"""When each row arrives, and what its size is divided by."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import chain, repeat
from random import Random

from ...support.errors import InputError
from ...support.numerals import counted, decimal_context
from .cells import tidy
from .rows import RowReader, TableRow
from .times import Moment, Stamp

_Timed = Iterator[tuple[TableRow, float]]
_DIGITS = decimal_context(60)
_TIMELY = re.compile(r"(time|timestamp|date|year)\b|\d+[-/.]\w+[-/.]\d+|\d+:\d\d", re.I)
_RANDOM_ORDER = (
    "so the rows keep their order and get sorted uniform times from the seed; "
    "the guarantees then need the honest rows to be in random order"
)


def uniform_times(n: int, seed: int) -> Iterator[float]:
    """n independent uniform times, in order, each drawn only when it is needed.

    The least of k uniform times leaves the share U^(1/k) of the rest, with U uniform.
    """
    random = Random(f"times {seed}")  # Apart from the algorithm's chance, which has the same seed.
    log_rest = 0.0
    for remaining in range(n, 0, -1):
        log_rest += math.log(1 - random.random()) / remaining
        yield -math.expm1(log_rest)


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
        self._option = reader.table.option
        self._rows: Iterable[TableRow] = reader
        self.count: int | None = None
        self.largest = float(self._source.largest_size or 1)
        if must_count or not self._source._is_live:
            self._table.reads_ahead = True
            self._rows = list(reader)
            sizes = [row.size for row in self._rows if row.value is not None]
            self.count = len(sizes)
            if self._source.size_column is not None and self._source.largest_size is None:
                self.largest = max(sizes, default=0) or 1.0
        ends = {"first_time": self._source.first_time, "last_time": self._source.last_time}
        self._first, self._last = (
            [] if end is None else [reader.times.read(str(end).strip(), self._option(name))]
            for name, end in ends.items()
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
        for name, cell in zip(map(tidy, self._table.header), row.cells, strict=False):
            if name and (_TIMELY.match(name) or _TIMELY.match(cell)):
                option = self._option("time_column")
                self.notes.append(f"to go by the times in the column {name!r}, give it to {option}")
                return

    def _sorted(self, n: int, seed: int) -> _Timed:
        rows = [row for row in self._rows if row.stamp]
        if not rows:
            return zip(self._rows, repeat(0.0))
        moments, first, last = self._span([row.stamp for row in rows if row.stamp])
        if first == last:
            self.notes.clear()
            return self._drawn(n, seed, f"all times in {self._table.title('time')!r} are equal")
        order = sorted(range(len(rows)), key=moments.__getitem__)
        if order != list(range(len(order))):
            self.notes.append(
                "the rows are not in order of time, so they are played in that order; "
                "the answers are in the table's order"
            )
        if 2 * (distinct := len(set(moments))) <= len(moments):
            self.notes.append(
                f"the {len(moments):,} rows have only {counted(distinct, 'time')} among them, and "
                f"keep their order within each; without {self._option('time_column')} they get "
                "uniform times"
            )
        passed_over = ((row, 0.0) for row in self._rows if row.value is None)
        return chain(passed_over, ((rows[k], _share(moments[k], first, last)) for k in order))

    def _live(self) -> _Timed:
        latest: tuple[Moment, str] | None = None
        for row in self._rows:
            if (stamp := row.stamp) is None:
                yield row, 0.0
                continue
            if latest is None:
                (moment,), first, last = self._span([stamp])
                if last <= first:
                    raise InputError(f"{self._option('last_time')} must be later than {stamp.text}")
            else:
                (moment,) = self._reader.times.moments([stamp])
                if moment < latest[0]:
                    cause = f"on a stream, times must be in order, but {stamp.text} follows"
                    raise self._table.fault("time", f"{cause} {latest[1]}", stamp.place)
                self._check_within(stamp, moment, first, last)
            latest = moment, stamp.text
            yield row, _share(moment, first, last)

    def _span(self, stamps: list[Stamp]) -> tuple[list[Moment], Moment, Moment]:
        """The moments of these rows, and the two that become 0 and 1."""
        every = [*self._first, *stamps, *self._last]
        moments = self._reader.times.moments(every)
        rows = range(len(self._first), len(every) - len(self._last))
        early, late = min(rows, key=moments.__getitem__), max(rows, key=moments.__getitem__)
        first, last = 0 if self._first else early, -1 if self._last else late
        for k in early, late:
            self._check_within(every[k], moments[k], moments[first], moments[last])
        self.notes.append(
            f"the times in {self._table.title('time')!r} are scaled onto [0, 1], "
            f"from {every[first].text} to {every[last].text}{self._reader.times.how_read()}; "
            "the guarantees need the honest rows to come at uniformly random times in that span"
        )
        return moments[rows.start : rows.stop], moments[first], moments[last]

    def _check_within(self, stamp: Stamp, moment: Moment, first: Moment, last: Moment) -> None:
        if not first <= moment <= last:
            side, (end,) = ("before", self._first) if moment < first else ("after", self._last)
            cause = f"{stamp.text} is {side} {end.place} {end.text}"
            raise self._table.fault("time", cause, stamp.place)


def _share(moment: Moment, first: Moment, last: Moment) -> float:
    """Where a moment lies in [0, 1]. Stamps of 19 digits lose nothing before the division."""
    return float(_DIGITS.divide(_DIGITS.subtract(moment, first), _DIGITS.subtract(last, first)))
