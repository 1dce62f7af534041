"""The rows of a table, in the user's units."""

import math
import re
from bisect import bisect
from collections.abc import Hashable, Iterator
from typing import NamedTuple

from ...support.csv_columns import tidy
from ...support.csv_numbers import is_missing
from ...support.errors import InputError
from ...support.numerals import counted, number_text
from ..constraints import size_fault, summand_fault, value_fault
from ..csv_files import label_columns_in, label_in, time_in
from ..online import Algorithm
from ..values import written_value
from .arrival_table import ArrivalTable
from .times import Stamp, TimeColumn

_TOTAL = re.compile(r"(grand )?(totals?|totaal|totale|sum|summe|gesamt)\b.{0,20}", re.I)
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
        self.times = TimeColumn(self.table, source.date_order)
        self._constraint = algorithm.constraint
        self._value_fault = value_fault if algorithm.ordinal else summand_fault
        self._labels = label_columns_in(self.table, self._constraint)
        self._figures = [role for role in ("time", "value", "size") if role in self.table.columns]
        self._has_own_times = "time" in self.table.columns and source.time_column is None
        self._latest = self._sum = 0.0
        self._missing, self._first_missing = 0, 0
        self._totals: list[int] = []
        self._shifts = [(0, 0)]  # From which position on the rows' numbers are how much higher.

    def __iter__(self) -> Iterator[TableRow]:
        table, skips = self.table, self.source.skip_missing
        for position, _ in enumerate(table, 1):
            if table.row - position != self._shifts[-1][1]:
                self._shifts.append((position, table.row - position))
            place = position, table.row, _JOINT.join(table.cells)
            if not self._has_own_times and position > 2 and self._is_total():
                self._totals.append(table.row)
                yield TableRow(*place)
            elif skips and self._lacking():
                self._missing, self._first_missing = (
                    self._missing + 1,
                    self._first_missing or table.row,
                )
                yield TableRow(*place)
            else:
                yield self._row(*place)

    def _row(self, position: int, number: int, joined: str) -> TableRow:
        table = self.table
        try:
            time = self._own_time() if self._has_own_times else 0.0
            stamp = None if self.source.time_column is None else self.times.cell()
            value = table.number("value", self._value_fault, written_value)
            size = self._size() if "size" in table.columns else 1.0
            label = label_in(table, self._labels, self._constraint)
        except InputError:
            if column := self._lacking():
                mark = f" ({text!r})" if (text := table.text(column)) else ""
                cause = f"the {column} is missing{mark}; --skip-missing passes over such rows"
                raise table.fault(column, cause) from None
            raise
        self._sum += value
        return TableRow(position, number, joined, value, size, label, time, stamp)

    def _lacking(self) -> str | None:
        """The first column that the present row has nothing in. NA may well be a label."""
        figures = (column for column in self._figures if is_missing(self.table.text(column)))
        labels = (column for column in self._labels if not self.table.text(column))
        return next(figures, None) or next(labels, None)

    def _own_time(self) -> float:
        try:
            self._latest = time_in(self.table, self._latest)
        except InputError as error:
            raise InputError(
                f"{error}; --time-column time takes dates or any unit, and --row-order ignores "
                "the column"
            ) from None
        return self._latest

    def _size(self) -> float:
        if self.source.size_column is not None:
            return self.table.number("size", self._named_size_fault)
        try:
            return self.table.number("size", size_fault)
        except InputError as error:
            raise InputError(f"{error}; --size-column size takes sizes in any unit") from None

    def _named_size_fault(self, size: float) -> str | None:
        if not 0 < size < math.inf:
            return f"a size must be positive and finite, not {number_text(size)}"
        if (largest := self.source.largest_size) is not None and size > largest:
            return f"{number_text(size)} is more than --largest-size {number_text(float(largest))}"
        return None

    def _is_total(self) -> bool:
        """Whether the row is called a total, and its value is the sum of those above."""
        if not any(_TOTAL.fullmatch(tidy(cell)) for cell in self.table.cells[:3]):
            return False
        try:
            value = self.table.number("value", value_fault)
        except InputError:
            return False
        # The sum is of the cells before they were rounded for display.
        return math.isclose(value, self._sum, rel_tol=1e-3)

    def number_of(self, position: int) -> int:
        """The number of a row that has been read."""
        return position + self._shifts[bisect(self._shifts, (position, math.inf)) - 1][1]

    def notes(self) -> Iterator[str]:
        """What has been assumed, or passed over."""
        if text := self.table.notation.assumed:
            whole = text.replace(".", "")
            yield f"{text} is read as a decimal; if it means {whole}, give --decimal-mark comma"
        for row in self._totals:
            yield f"row {row} is the total of the rows above it, so it is passed over"
        if self._missing:
            rows = counted(self._missing, "row")
            yield f"passed over {rows} with a missing cell, from row {self._first_missing} on"
