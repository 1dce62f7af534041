"""CSV as people save it, read from a file or line by line from a stream."""

import codecs
import csv
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction

from .csv_header import column_name, find_header, spaced, tidy
from .errors import InputError
from .files import FilePath, detect_encoding, read_text
from .numerals import parse_fraction

_PLAIN = re.compile(r"[+-]?(\d+([.,]\d*)?|[.,]\d+)([eE][+-]?\d+)?|[+-]?(inf|infinity|nan)", re.I)
_GROUPED = re.compile(r"[+-]?[1-9]\d{0,2}([.,' ’])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])(\d+))?")
_ONE_GROUP = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")


class CsvTable:
    """Rows under a header. Iterating moves to the next row, whose cells are then read by name."""

    def __init__(self, lines: Iterable[str], name: str, required: Sequence[str]) -> None:
        self.name = name
        self._row, self._delimiter, self._header, self._lines = find_header(lines, name, required)
        self._cells: list[str] = []
        names = [column_name(cell) for cell in self._header]
        self.columns = {name: names.index(name) for name in names if name}
        for column in self.columns:
            if names.count(column) > 1:
                raise InputError(f"{name} has two columns named {column}")
        self._numeric = [self.columns[c] for c in ("time", "value", "size") if c in self.columns]
        self._decimal_marks: set[str] = set()

    @classmethod
    def from_file(cls, path: FilePath, required: Sequence[str]) -> "CsvTable":
        """A file's table. Its later rows help to tell what a number like 1,234 means."""
        text = read_text(path)
        first, second = (cls(io.StringIO(text, newline=""), str(path), required) for _ in range(2))
        with suppress(InputError):  # Faults are reported in order, by the second reading.
            for _ in first:
                if first._decimal_marks:
                    break
        second._decimal_marks = first._decimal_marks
        return second

    @classmethod
    def from_stream(
        cls, stream: io.BufferedIOBase, name: str, required: Sequence[str]
    ) -> "CsvTable":
        """A table whose rows are read only as they are asked for."""
        return cls(_decoded_lines(stream), name, required)

    def __iter__(self) -> Iterator[None]:
        lines = map(spaced, self._lines) if self._delimiter == " " else self._lines
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True)
        header_row, width = self._row, len(self._header)
        while not self._header[width - 1].strip():
            width -= 1
        try:
            for cells in reader:
                self._row = header_row + reader.line_num
                if self._is_comment(cells) or cells == self._header or not tidy("".join(cells)):
                    continue
                if len(cells) > width and tidy("".join(cells[width:])):
                    advice = "with decimal commas, separate the cells by semicolons"
                    if self._delimiter == " ":
                        advice = "spaces separate the cells here, so put quotes around one with any"
                    raise InputError(
                        f"{self.name}, row {self._row} has more cells than the header; {advice}"
                    )
                self._cells = cells + [""] * (width - len(cells))
                for cell in (self._cells[index].strip() for index in self._numeric):
                    for mark in ".,":
                        if mark in cell and mark not in self._decimal_marks and _is_decimal(cell):
                            self._decimal_marks.add(mark)
                yield
        except csv.Error as error:
            cause = (
                "a cell is far too long, or a quote is not closed"
                if "limit" in str(error)
                else error
            )
            raise InputError(f"{self.name}, after row {self._row}: {cause}") from None

    def _is_comment(self, cells: list[str]) -> bool:
        if len(cells) < 2:
            return bool(cells) and cells[0].startswith(("#", "```"))
        # A label may start with "#", and so does a spreadsheet's #N/A. A number cannot.
        return 0 in self._numeric and cells[0].split()[:1] == ["#"]

    def fault(self, column: str, cause: str) -> InputError:
        """An error about one cell of the present row."""
        return InputError(f"{self.name}, row {self._row}, column {column}: {cause}")

    def text(self, column: str) -> str:
        """A cell of the present row, trimmed; empty if there is no such column."""
        return tidy(self._cells[self.columns[column]]) if column in self.columns else ""

    def filled(self, column: str) -> str:
        """A cell that must not be empty."""
        if text := self.text(column):
            return text
        raise self.fault(column, f"the {column} is missing")

    def number(
        self,
        column: str,
        fault_of: Callable[[float], str | None],
        convert: Callable[[str | Fraction], float] = float,
    ) -> float:
        """A cell as a number that `fault_of` has nothing against."""
        text = self.filled(column).replace("−", "-")
        if len(text) <= 8 and (match := _ONE_GROUP.fullmatch(text)):
            marks = self._decimal_marks or {"," if self._delimiter == ";" else "."}
            if match[1] not in marks and (self._decimal_marks or match[1] == ","):
                whole, decimal = text.replace(match[1], ""), text.replace(match[1], min(marks))
                raise self.fault(column, f"{text} is ambiguous: write {whole} or {decimal}")
        try:
            number = convert(_numeral(text))
        except OverflowError:
            raise self.fault(column, f"{text[:40]!r} is too large or too small to read") from None
        except ValueError:
            raise self.fault(column, f"{text[:40]!r} is not a number") from None
        if fault := fault_of(number):
            raise self.fault(column, fault)
        return number


def _numeral(text: str) -> str | Fraction:
    """The number with all its digits: spelt as Python spells it, or as a fraction."""
    if text.replace(".", "", 1).isdecimal():  # Most cells, in half the time of the pattern.
        return text
    if _PLAIN.fullmatch(text):
        return text.replace(",", ".")
    text = unicodedata.normalize("NFKC", text)  # No-break spaces become plain ones.
    if match := _GROUPED.fullmatch(text):
        return text.replace(match[1], "").replace(",", ".")
    return parse_fraction(text)


def _is_decimal(cell: str) -> bool:
    """Whether the mark in a number can only be a decimal mark."""
    return bool(_PLAIN.fullmatch(cell)) and not _ONE_GROUP.fullmatch(cell)


def _decoded_lines(stream: io.BufferedIOBase) -> Iterator[str]:
    """Lines as soon as they have come whole, in the encoding that the first bytes show."""
    data = stream.read(4)
    # Bytes that are not UTF-8 stay distinct, as a label in an old code page must.
    decoder = codecs.getincrementaldecoder(detect_encoding(data))("backslashreplace")
    pending, ended_in_return = "", False
    while data:
        text = decoder.decode(data)
        if text:
            # A Windows line end may be split between two reads.
            pending += text.removeprefix("\n") if ended_in_return else text
            ended_in_return = text.endswith("\r")
            *lines, pending = _LINE_END.split(pending)
            yield from lines
        data = stream.read1(1 << 16)
    if pending := pending + decoder.decode(b"", final=True):
        yield pending
