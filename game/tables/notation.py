"""The numbers of one table: what 1,234 means in it, and one unit to a column."""

import re
from collections.abc import Callable
from fractions import Fraction
from itertools import chain
from unicodedata import normalize

from ...support.errors import InputError
from ...support.numerals import parse_fraction
from .cells import CURRENCY, Figure, figure_in, tidy
from .header import FIGURES
from .reader import CsvTable

_INFINITE = re.compile("[+-]?inf(inity)?", re.I)
_MARKS = {"point": ".", "comma": ","}


class Notation:
    """Reads the numbers of a table's present row.

    Attributes:
        places: Of the columns that hold numbers, by their roles.
        is_foreign: Whether the table is not in the model's terms, and so may well hold thousands.
        assumed: For each column, a 1.234 that was read as a decimal with nothing to show it.
    """

    def __init__(self, table: CsvTable, decimal_mark: str | None) -> None:
        if decimal_mark not in (None, *_MARKS):
            option = table.option("decimal_mark")
            raise InputError(f"{option} takes point or comma, not {decimal_mark!r}")
        self.table, self._named = table, table.wanted.named
        self.places = {c: k for c, k in table.columns.items() if c in FIGURES}
        self.is_foreign = table.wanted.can_be_named and bool(
            self._named or "time" not in self.places
        )
        self.assumed: dict[str, Figure] = {}
        self._stated, self._has_seen_all = _MARKS.get(decimal_mark or ""), False
        self._marks: dict[str, set[str]] = {column: set() for column in self.places}
        """The marks that each column has shown beyond doubt; "" stands for a whole number."""
        self._units: dict[str, str] = {}

    def number(
        self,
        column: str,
        fault_of: Callable[[float], str | None],
        convert: Callable[[str | Fraction], float] = float,
    ) -> float:
        """A cell as a number that `fault_of` has nothing against."""
        cell = self.table.filled(column)
        try:
            number = convert(self.numeral(column, cell))
        except OverflowError:
            cause = f"{cell[:40]!r} is too large or too small to read"
            raise self.table.fault(column, cause) from None
        if fault := fault_of(number):
            raise self.table.fault(column, fault)
        return number

    def numeral(self, column: str, cell: str, place: int | str | None = None) -> str | Fraction:
        """A cell's number with all its digits."""
        try:
            is_bare = cell.replace(".", "", 1).isdecimal() and cell[-4:-3] != "."
            if is_bare and self._units.get(column) == "":  # Most cells, in a third of the time.
                digits, mark = cell, "." if "." in cell else ""
            elif figure := figure_in(cell):
                digits, unit, mark, is_doubtful = figure
                if self._units.get(column) != unit:
                    self._check_unit(column, unit, cell)
                if is_doubtful:
                    return digits if self._is_decimal(column, figure) else digits.replace(".", "")
            else:
                return (
                    cell if _INFINITE.fullmatch(cell) else parse_fraction(normalize("NFKC", cell))
                )
            if mark not in self._marks[column]:
                self._marks[column].add(mark)
                # A stream may now speak against what has been answered.
                earlier = self.assumed.pop(column, None)
                if earlier and not self._is_decimal(column, earlier):
                    raise self._ambiguous(earlier)
        except ValueError as error:
            raise self.table.fault(column, str(error), place) from None
        return digits

    def _check_unit(self, column: str, unit: str, cell: str) -> None:
        """A currency's sign may be left out. Another unit may be a factor, as in 5k."""
        earlier = self._units.get(column, unit)
        is_money = bool(CURRENCY.fullmatch(unit or earlier))
        if unit and column not in self._named and not (column == "value" and is_money):
            raise InputError(f"{cell[:40]!r} is not a number")  # A size of 1% or 1 g is not 1.
        if unit != earlier and ((unit and earlier) or not is_money):
            above = f"are in {earlier}" if earlier else "have no unit"
            raise InputError(f"{cell[:40]!r} is in another unit than the rows above, which {above}")
        self._units[column] = unit or earlier

    def _is_decimal(self, column: str, figure: Figure) -> bool:
        """By the user's word; or else the column's other numbers, the table's, or its delimiter."""
        mark, own, delimiter = figure.mark, self._marks[column], self.table.delimiter
        if self._stated:
            return mark == self._stated
        if mark in own or not (column == "value" or column in self._named):
            return True  # The model's times and sizes are at most 1.
        # In the model's own terms, the times are witness enough.
        witness = own if self.is_foreign else self._marks.get("time", own)
        if mark not in witness and not self._has_seen_all:
            self._look_ahead(witness, mark)
        shown = own - {""} or set().union(*self._marks.values()) - {""}
        if mark in shown:
            return True
        if own - {""} or (shown and self.is_foreign and (mark, delimiter) != (",", ";")):
            return False
        is_usual = not self.is_foreign if delimiter == ";" else mark == "."
        # 950 beside 1.200 is how half the world writes thousands, though never between commas.
        may_be_grouped = "" in own and mark == "." and delimiter != ","
        if shown or not is_usual or may_be_grouped or CURRENCY.fullmatch(figure.unit):
            raise self._ambiguous(figure)
        self.assumed.setdefault(column, figure)
        return True

    def _look_ahead(self, witness: set[str], mark: str) -> None:
        for cells in chain([self.table.cells] if self.table.cells else [], self.table.later_rows()):
            for role, place in self.places.items():
                if (other := figure_in(tidy(cells[place]))) and not other.is_doubtful:
                    self._marks[role].add(other.mark)
            if mark in witness:
                return
        self._has_seen_all = self.table.reads_ahead

    def _ambiguous(self, figure: Figure) -> InputError:
        text, whole = figure.digits.replace(".", figure.mark), figure.digits.replace(".", "")
        options = [self.table.option("decimal_mark", mark) for mark in _MARKS]
        own, other = options if figure.mark == "." else reversed(options)
        return InputError(f"{text} is ambiguous; give {other} for {whole}, or {own}")
