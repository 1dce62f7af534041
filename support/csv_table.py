"""CSV as people save it, read from a file or line by line from a stream."""

import codecs
import csv
import io
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from itertools import chain

from .csv_columns import Wanted, tidy
from .csv_header import find_header, spaced
from .csv_notation import Notation
from .csv_numbers import is_missing, numeral
from .errors import InputError
from .files import FilePath, detect_encoding, read_text

_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")


class CsvTable:
    """Rows under a header. Iterating moves to the next row, whose cells are then read by role.

    Attributes:
        row: The present row's number, as a spreadsheet counts.
        cells: Its cells as they are written.
    """

    def __init__(self, lines: Iterable[str], name: str, wanted: Sequence[str] | Wanted) -> None:
        self.name = name
        self.wanted = wanted if isinstance(wanted, Wanted) else Wanted(wanted)
        self.row, self.delimiter, self.header, self._lines = find_header(lines, name, self.wanted)
        self.cells: list[str] = []
        self.columns = self.wanted.columns(self.header, name)
        numeric = {c: k for c, k in self.columns.items() if c in ("time", "value", "size")}
        self._starts_numeric = 0 in numeric.values()
        self.notation = Notation(numeric, self.delimiter, self.wanted)

    @classmethod
    def from_file(cls, path: FilePath, wanted: Sequence[str] | Wanted) -> "CsvTable":
        """A file's table."""
        return cls.from_text(read_text(path), str(path), wanted)

    @classmethod
    def from_text(cls, text: str, name: str, wanted: Sequence[str] | Wanted) -> "CsvTable":
        """A whole table. Its later rows help to tell what a number like 1,234 means."""
        table = cls(io.StringIO(text, newline=""), name, wanted)

        def every_row() -> Iterator[list[str]]:
            again = cls(io.StringIO(text, newline=""), name, wanted)
            with suppress(InputError):  # Faults are reported in order, by the first reading.
                yield from (again.cells for _ in again)

        table.notation.ahead = every_row()
        return table

    @classmethod
    def from_stream(
        cls, stream: io.BufferedIOBase, name: str, wanted: Sequence[str] | Wanted
    ) -> "CsvTable":
        """A table whose rows are read only as they are asked for."""
        return cls(_decoded_lines(stream), name, wanted)

    def __iter__(self) -> Iterator[None]:
        lines = map(spaced, self._lines) if self.delimiter == " " else self._lines
        reader = csv.reader(lines, delimiter=self.delimiter, skipinitialspace=True)
        header_row, width = self.row, len(self.header)
        while not self.header[width - 1].strip():
            width -= 1
        try:
            for cells in reader:
                self.row = header_row + reader.line_num
                if self._is_comment(cells) or cells == self.header or not tidy("".join(cells)):
                    continue
                if len(cells) > width and tidy("".join(cells[width:])):
                    raise InputError(
                        f"{self.name}, row {self.row} has more cells than the header; "
                        + self._advice_on_cells()
                    )
                self.cells = cells + [""] * (width - len(cells))
                if self.notation.ahead is None:
                    self.notation.learn(self.cells)
                yield
        except csv.Error as error:
            cause = (
                "a cell is far too long, or a quote is not closed"
                if "limit" in str(error)
                else error
            )
            raise InputError(f"{self.name}, after row {self.row}: {cause}") from None

    def _advice_on_cells(self) -> str:
        if self.delimiter == " ":
            return "spaces separate the cells here, so quote one with any, and name every column"
        if self.delimiter == ",":
            return (
                "with decimal commas, separate the cells by semicolons; "
                "put quotes around any other cell with a comma"
            )
        return "give every column a name"

    def _is_comment(self, cells: list[str]) -> bool:
        if len(cells) < 2:
            is_cell = len(self.header) == 1 and bool(cells) and is_missing(cells[0])
            return bool(cells) and cells[0].startswith(("#", "```")) and not is_cell
        # A label may start with "#", and so does a spreadsheet's #N/A. A number cannot.
        return self._starts_numeric and cells[0].split()[:1] == ["#"]

    def title(self, column: str) -> str:
        """What the user calls a column."""
        return tidy(self.header[self.columns[column]]) if column in self.wanted.named else column

    def fault(self, column: str, cause: str, row: int | None = None) -> InputError:
        """An error about one cell, by default of the present row."""
        place = f"row {row or self.row}, column {self.title(column)}"
        return InputError(f"{self.name}, {place}: {cause}")

    def text(self, column: str) -> str:
        """A cell of the present row, trimmed; empty if there is no such column."""
        return tidy(self.cells[self.columns[column]]) if column in self.columns else ""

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
        text = self.filled(column)
        try:
            number = convert(numeral(self.notation.plain(column, text)))
        except InputError as error:
            raise self.fault(column, str(error)) from None
        except OverflowError:
            raise self.fault(column, f"{text[:40]!r} is too large or too small to read") from None
        except ValueError:
            raise self.fault(column, f"{text[:40]!r} is not a number") from None
        if fault := fault_of(number):
            raise self.fault(column, fault)
        return number


def _decoded_lines(stream: io.BufferedIOBase) -> Iterator[str]:
    """A stream's lines, each as soon as it has come whole."""
    pending, ended_in_return = "", False
    for text in filter(None, _texts(iter(lambda: stream.read1(1 << 16), b""))):
        # A Windows line end may be split between two reads.
        pending += text.removeprefix("\n") if ended_in_return else text
        ended_in_return = text.endswith("\r")
        *lines, pending = _LINE_END.split(pending)
        yield from lines
    yield pending


def _texts(blocks: Iterator[bytes]) -> Iterator[str]:
    """The blocks as text. The first lines that are not ASCII show the encoding."""
    held = b""
    for block in blocks:
        held += block
        end = max(held.rfind(b"\n"), held.rfind(b"\r"), 0)
        if (encoding := detect_encoding(held[:end])) != "ascii":
            break
        if end:
            yield held[: end + 1].decode()
            held = held[end + 1 :]
    else:
        encoding = detect_encoding(held)
    yield from codecs.iterdecode(chain([held], blocks), encoding, "backslashreplace")
