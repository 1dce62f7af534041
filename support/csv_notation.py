"""How one table writes its numbers: its decimal mark, and the unit of each column."""

from collections.abc import Iterator, Mapping, Sequence

from .csv_columns import Wanted, tidy
from .csv_numbers import ONE_GROUP, decimal_mark_of, is_currency, is_decimal, without_unit
from .errors import InputError


class Notation:
    """Tells what 1,234 means from the table's other numbers, and keeps units from being mixed.

    Attributes:
        mark: The decimal mark, if the user has stated it.
        assumed: The first number like 1.234 that was read as a decimal with nothing to show it.
        ahead: All rows of a file, which are read only if a number needs them. A stream has none,
            and shows each row to `learn` as it comes.
    """

    def __init__(self, places: Mapping[str, int], delimiter: str, wanted: Wanted) -> None:
        self.mark: str | None = None
        self.assumed: str | None = None
        self.ahead: Iterator[Sequence[str]] | None = None
        self._places, self._delimiter, self._wanted = places, delimiter, wanted
        # Only our own formats are known to hold small numbers, so that 1.234 is seldom 1234.
        self._is_foreign = bool(wanted.flags) and (bool(wanted.named) or "time" not in places)
        # The decimal marks shown by plain numbers such as 2,5. `_in_column` also counts 1.234,5.
        self._in_table: set[str] = set()
        self._plainly: dict[str, set[str]] = {column: set() for column in places}
        self._in_column: dict[str, set[str]] = {column: set() for column in places}
        self._units: dict[str, str] = {}

    def learn(self, cells: Sequence[str]) -> None:
        """Note the decimal marks that a row shows."""
        for column, place in self._places.items():
            cell, known = cells[place], self._plainly[column]
            if ("." in cell and "." not in known) or ("," in cell and "," not in known):
                text, _ = without_unit(tidy(cell).replace("−", "-"))
                if mark := decimal_mark_of(text):
                    self._in_column[column].add(mark)
                    if is_decimal(text):
                        known.add(mark)
                        self._in_table.add(mark)

    def plain(self, column: str, cell: str) -> str:
        """A number without its unit, and without a lone mark that sets off the thousands."""
        # Most cells are bare digits, with a point that cannot be setting off thousands.
        is_bare = cell.replace(".", "", 1).isdecimal() and self._units.get(column) == ""
        if is_bare and cell[-4:-3] != ".":
            return cell
        text, unit = without_unit(cell.replace("−", "-"))
        # A size in (0, 1] that is written as 1% or 1 g must not be read as 1.
        if (
            unit
            and column not in self._wanted.named
            and not (column == "value" and is_currency(unit))
        ):
            return cell
        if self._units.setdefault(column, unit) != unit:
            self._check_unit(column, unit, cell)
        match = ONE_GROUP.fullmatch(text) if len(text) <= 8 else None
        if match and self._decimal_mark(column, text, match[1], is_currency(unit)) != match[1]:
            return text.replace(match[1], "")
        return text

    def _check_unit(self, column: str, unit: str, cell: str) -> None:
        """A currency's sign may be left out. Another unit may be a factor, as in 5k."""
        earlier = self._units[column]
        if (unit and earlier) or not is_currency(unit or earlier):
            above = f"are in {earlier}" if earlier else "have no unit"
            raise InputError(f"{cell[:40]!r} is in another unit than the rows above, which {above}")
        self._units[column] = unit or earlier

    def _decimal_mark(self, column: str, text: str, mark: str, is_money: bool) -> str:
        if self.mark:
            return self.mark
        own, shown = self._in_column[column], self._in_table
        while mark not in (own if self._is_foreign else shown):
            if self.ahead is None or (cells := next(self.ahead, None)) is None:
                break
            self.learn(cells)
        if own and self._is_foreign:
            return mark if mark in own else min(own)
        if mark in shown:
            return mark
        is_usual = not self._is_foreign if self._delimiter == ";" else mark == "."
        if is_usual and not shown and not is_money:
            self.assumed = self.assumed or (text if self._is_foreign else None)
            return mark
        if self._is_foreign and shown == {"," if mark == "." or self._delimiter == ";" else "."}:
            return min(shown)
        whole, decimal = text.replace(mark, ""), text.replace(mark, min(shown, default="."))
        flag = self._wanted.flags.get("decimal mark")
        if flag and decimal == text:
            raise InputError(f"{text} is ambiguous; give {flag} comma for {whole}, or {flag} point")
        advice = f", or give {flag} point or comma" if flag else ""
        raise InputError(f"{text} is ambiguous: write {whole} or {decimal}{advice}")
