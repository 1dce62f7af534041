"""The rows of a table, in the user's units."""

import math
import re
from bisect import bisect
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ...support.errors import InputError
from ...support.numerals import counted, number_text
from ..constraints import size_fault, summand_fault, time_fault, value_fault
from ..online import Algorithm
from ..values import written_value
from .arrival_table import ArrivalTable
from .cells import is_missing, looks_numeric, tidy
from .header import FIGURES
from .notation import Notation
from .times import Stamp, TimeColumn

_TOTAL = re.compile(
    r"(grand |sub-?)?(totals?|totaal|totale|sum|summe|gesamt)\b.{0,20}|.{1,40} total", re.I
)
_JOINT = "\x1f"


class TableRow(NamedTuple):
    """One row. One that is passed over has the value None.

    Attributes:
        position: Among the rows of data, from 1.
        number: As a spreadsheet counts, with the header and the blank rows.
    """

    position: int
    number: int
    joined: str
    """The cells in one string, which takes far less memory than a list."""
    value: float | None = None
    size: float = 1.0
    label: Hashable = None
    time: float = 0.0
    stamp: Stamp | None = None

    @property
    def cells(self) -> list[str]:
        """As they are written."""
        return self.joined.split(_JOINT)


class RowReader:
    """Reads each row as an algorithm needs it, before the next is read."""

    def __init__(self, source: ArrivalTable, algorithm: Algorithm) -> None:
        self.source, self.table = source, source._open()
        self._option = self.table.option
        self._notation = Notation(self.table, source.decimal_mark)
        self.times = TimeColumn(self._notation, source.date_order, source.date_format)
        self._constraint = algorithm.constraint
        self._value_fault = value_fault if algorithm.ordinal else summand_fault
        self._labels = self._constraint.label_columns
        self.table.require(self._labels)
        self._figures = [role for role in FIGURES if role in self.table.columns]
        self._has_own_times = "time" in self.table.columns and source.time_column is None
        self._latest = self._sum = self._part = 0.0
        """The last time; and the sums of all rows so far, and of those since the last total."""
        self._above: list[str] = []
        self._missing: list[int] = []
        self._totals: list[int] = []
        self._shifts = [(0, 0)]  # From which position on the rows' numbers are how much higher.

    def __iter__(self) -> Iterator[TableRow]:
        table = self.table
        for position, _ in enumerate(table, 1):
            if table.row - position != self._shifts[-1][1]:
                self._shifts.append((position, table.row - position))
            place = position, table.row, _JOINT.join(table.cells)
            if self.source.skip_missing and self._lacking():
                self._missing.append(table.row)
                yield TableRow(*place)
            else:
                yield self._row(*place)

    def _row(self, position: int, number: int, joined: str) -> TableRow:
        table, has_stamps = self.table, self.source.time_column is not None
        try:
            value = self._notation.number("value", self._value_fault, written_value)
            near = 0.1 * abs(value) or 1e-6
            is_near = abs(value - self._sum) <= near or abs(value - self._part) <= near
            if is_near and self._above and self._is_total(float(value), position):
                self._part = 0.0
                return TableRow(position, number, joined)
            time = self._own_time() if self._has_own_times else 0.0
            stamp = self.times.read(table.filled("time"), number) if has_stamps else None
            size = self._size() if "size" in table.columns else 1.0
            label = table.label(self._labels, self._constraint) if self._labels else None
        except InputError:
            if column := self._lacking():
                mark = f" ({text!r})" if (text := table.text(column)) else ""
                advice = f"{self._option('skip_missing', True)} passes over such rows"
                raise table.fault(column, f"the {column} is missing{mark}; {advice}") from None
            raise
        self._sum += value
        self._part += value
        self._above = table.cells
        return TableRow(position, number, joined, value, size, label, time, stamp)

    def _lacking(self) -> str | None:
        """The first column that the present row has nothing in. NA may well be a label."""
        figures = (column for column in self._figures if is_missing(self.table.text(column)))
        labels = (column for column in self._labels if not self.table.text(column))
        return next(figures, None) or next(labels, None)

    def _own_time(self) -> float:
        try:
            if (time := self._notation.number("time", time_fault)) < self._latest:
                cause = f"times must be in order, but {time} follows {self._latest}"
                raise self.table.fault("time", cause)
        except InputError as error:
            own, none = self._option("time_column", "time"), self._option("row_order", True)
            advice = f"{own} takes dates or any unit, and {none} ignores the column"
            raise InputError(f"{error}; {advice}") from None
        self._latest = time
        return time

    def _size(self) -> float:
        if self.source.size_column is not None:
            return self._notation.number("size", self._named_size_fault)
        try:
            return self._notation.number("size", size_fault)
        except InputError as error:
            option = self._option("size_column", "size")
            raise InputError(f"{error}; {option} takes sizes in any unit") from None

    def _named_size_fault(self, size: float) -> str | None:
        if not 0 <= size < math.inf:
            return f"a size must be finite and at least 0, not {number_text(size)}"
        if (largest := self.source.largest_size) is not None and size > largest:
            option = self._option("largest_size")
            return f"{number_text(size)} is more than {option} {number_text(float(largest))}"
        return None

    def _is_total(self, value: float, position: int) -> bool:
        """Whether a row that holds the sum of those above is called a total, or has no name."""
        table = self.table
        # A sum is of the cells before they were rounded, each by half a unit of its last place.
        gap = min(abs(value - self._sum), abs(value - self._part))
        is_sum = gap <= 1e-3 * abs(value)
        if any(_TOTAL.fullmatch(tidy(cell)) for cell in table.cells[:3]):
            decimals = len(f"{value:.12f}".partition(".")[2].rstrip("0"))
            if not is_sum and gap > position / 2 * 10**-decimals:
                return False
        elif not (is_sum and position > 2 and self._sum and self._is_last_and_nameless()):
            return False
        elif not self.source.skip_missing:
            cause = "this row has no label, and holds the sum of those above"
            advice = f"{self._option('skip_missing', True)} passes over a total"
            raise table.fault("value", f"{cause}; {advice}")
        self._totals.append(table.row)
        return True

    def _is_last_and_nameless(self) -> bool:
        """A row's name is its first other cell with words in the row above, or else with digits."""
        table, figures = self.table, {self.table.columns[role] for role in self._figures}
        others = [k for k, cell in enumerate(self._above) if k not in figures and tidy(cell)]
        name = min(others, key=lambda k: looks_numeric(tidy(self._above[k])), default=None)
        if name is None or tidy(table.cells[name]):
            return False
        value = table.columns["value"]
        return not any(tidy(cells[name]) and tidy(cells[value]) for cells in table.later_rows())

    def number_of(self, position: int) -> int:
        """The number of a row that has been read."""
        return position + self._shifts[bisect(self._shifts, (position, math.inf)) - 1][1]

    def notes(self) -> Iterator[str]:
        """What has been assumed, or passed over."""
        notation = self._notation
        for figure in notation.assumed.values() if notation.is_foreign else ():
            text, whole = figure.digits, figure.digits.replace(".", "")
            option = self._option("decimal_mark", "comma")
            yield f"{text} is read as a decimal; if it means {whole}, give {option}"
        if len(self._totals) == 1:
            yield f"row {self._totals[0]} is the total of the rows above it, so it is passed over"
        for rows, what in (
            (self._totals if len(self._totals) > 1 else [], "with the total of the rows above"),
            (self._missing, "with a missing cell"),
            (
                self.table.doubtful_comments,
                "with a comment (a label that looks like one needs quotes)",
            ),
        ):
            if rows:
                yield f"passed over {counted(len(rows), 'row')} {what}, from row {rows[0]} on"
