"""The rows of a CSV table, from a file or line by line from a stream."""

import codecs
import csv
import io
import re
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain, tee

from ...support.errors import InputError
from ...support.files import detect_encoding
from ..constraints import Constraint
from .cells import is_missing, looks_numeric, tidy
from .header import FIGURES, Wanted, find_header, spaced, split

_LINE_END = re.compile(r"(?<=\n)|(?<=\r)(?!\n)")
_AFTER_QUOTES = re.compile(r' *"[^"]*"[ ,;|]+[^\s,;|]')


class CsvTable:
    """Rows under a header. Iterating moves to the next row, whose cells are then read by role.

    Attributes:
        row: The present row's number, as a spreadsheet counts.
        cells: Its cells as they are written.
        reads_ahead: Whether later rows may be looked at before the present one is answered.
        doubtful_comments: The rows that were passed over as comments, but would do as data.
    """

    def __init__(self, source: str | io.BufferedIOBase, name: str, wanted: Wanted) -> None:
        """The source is a whole text, or a stream."""
        self.name, self.wanted, self.reads_ahead = name, wanted, isinstance(source, str)
        lines = io.StringIO(source, newline="") if isinstance(source, str) else _lines_of(source)
        header, rest = find_header(lines, name, wanted)
        self.option = wanted.option
        self.row, self.delimiter, self.header = header.row, header.delimiter, header.cells
        self._is_spaced, self._is_quoted = ", " in header.text, header.text.startswith('"')
        self.cells: list[str] = []
        self.columns = wanted.columns(self.header, name)
        self.doubtful_comments: list[int] = []
        self._rows = self._split(map(spaced, rest) if self.delimiter == " " else rest)

    def __iter__(self) -> Iterator[None]:
        while numbered := next(self._rows, None):  # `later_rows` may replace the iterator.
            self.row, self.cells, fault = numbered
            if fault:
                raise InputError(f"{self.name}, row {self.row} {fault}")
            yield

    def later_rows(self) -> Iterator[list[str]]:
        """The cells of the rows to come, if they may be looked at."""
        if self.reads_ahead:
            self._rows, ahead = tee(self._rows)
            yield from (cells for _, cells, fault in ahead if not fault)

    def _split(self, lines: Iterator[str]) -> Iterator[tuple[int, list[str], str]]:
        """Each row of data: its number, its cells, and its fault, which waits for its turn."""
        width = max(place for place, name in enumerate(self.header, 1) if name.strip())
        row, first_row, is_within, line = self.row, self.row + 1, False, ""

        def without_comments() -> Iterator[str]:
            """A cell in quotes takes further lines, which are neither rows nor comments."""
            nonlocal row, is_within, line
            for line in lines:
                if not is_within:
                    row += 1
                    if line.lstrip(" ").startswith(("#", "```")) and self._is_comment(row, line):
                        continue
                is_within = True
                yield line
            if is_within:
                raise csv.Error

        rows = csv.reader(without_comments(), delimiter=self.delimiter, skipinitialspace=True)
        try:
            for cells in rows:
                is_within = False
                # With an empty last column, all cells would else be read one column to the right.
                is_shifted = row == first_row and cells[: -len(self.header)] == ["1"]
                # A lone column has no delimiter, so csv would join `"3",7` into the number 3,7.
                is_joined = len(self.header) == 1 and _AFTER_QUOTES.match(line)
                if (is_shifted and self._is_quoted) or is_joined:
                    advice = "if the first is a row name of R, write it with row.names=FALSE"
                    yield row, cells, f"has more cells than the header; {advice}"
                elif len(cells) > width and tidy("".join(cells[width:])):
                    advice = "name every column, and quote a cell with the delimiter in it"
                    advice += "; decimal commas go with semicolons" * (self.delimiter == ",")
                    yield row, cells, f"has more cells than the header; {advice}"
                elif cells != self.header and any(map(tidy, cells)):
                    yield row, cells + [""] * (width - len(cells)), ""
        except csv.Error:
            yield row, [], "has a quote that is not closed, or a cell that is far too long"

    def _is_comment(self, row: int, line: str) -> bool:
        """A label may start with #, and so does a spreadsheet's #N/A."""
        line = line.strip()
        cells, place = split(line, self.delimiter), self.columns["value"]
        if len(cells) < 2:
            return not is_missing(line)
        first, *words = cells[0].split() or [""]
        starts_with_figure = 0 in map(self.columns.get, FIGURES)
        if first.strip("#"):
            # Prose has a blank after its comma, and so have the rows of a table that is typed so.
            has_comma = line.startswith(f"{cells[0]}, ") and (len(words) > 1 or not self._is_spaced)
            is_comment = has_comma and not (is_missing(first) or first[1:2].isdigit())
        else:
            # `# 7,5` has a label. With blanks as delimiters, the words are in the next cells.
            is_label = self.delimiter != " " and (not words or "".join(words).isdigit())
            is_comment = not is_label or (starts_with_figure and first == "#")
        if is_comment and not starts_with_figure and looks_numeric("".join(cells[place:][:1])):
            self.doubtful_comments.append(row)
        return is_comment

    def title(self, column: str) -> str:
        """What the user calls a column."""
        return tidy(self.header[self.columns[column]]) if column in self.wanted.named else column

    def fault(self, column: str, cause: str, place: int | str | None = None) -> InputError:
        """An error about a cell, by default of the present row; or about an option."""
        if not isinstance(place, str):
            place = f"{self.name}, row {place or self.row}, column {self.title(column)}"
        return InputError(f"{place}: {cause}")

    def text(self, column: str) -> str:
        """A cell of the present row, trimmed; empty if there is no such column."""
        return tidy(self.cells[self.columns[column]]) if column in self.columns else ""

    def filled(self, column: str) -> str:
        """A cell that must not be empty."""
        if text := tidy(self.cells[self.columns[column]]):
            return text
        raise self.fault(column, f"the {column} is missing")

    def require(self, columns: Iterable[str]) -> None:
        """Refuse a table that lacks one of these columns."""
        for column in columns:
            if column not in self.columns:
                raise self.wanted.refusal(self.name, column, self.header)

    def label(self, columns: tuple[str, ...], constraint: Constraint | None) -> Hashable:
        """The present row's part, or the two ends of its edge."""
        label = self.filled(columns[0]) if len(columns) == 1 else tuple(map(self.filled, columns))
        try:
            if constraint is not None:
                constraint.check_label(label)
        except InputError as error:
            raise self.fault(columns[0], str(error)) from None
        return label


def _lines_of(stream: io.BufferedIOBase) -> Iterator[str]:
    """A stream's lines, each as soon as it has come whole."""
    pending, ended_in_return = "", False
    for text in _texts(iter(lambda: stream.read1(1 << 16), b"")):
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
