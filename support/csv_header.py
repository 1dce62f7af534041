"""Finding a table's header and its delimiter, among titles and comments."""

import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from .csv_columns import Wanted, tidy
from .csv_numbers import is_missing, looks_numeric
from .errors import InputError

_DELIMITERS = ",;\t|"
_MOST_TITLE_LINES = 20
_NUMBERS_ONLY = re.compile(r"[\d.,\s]*\d[,;\t][\d.,;\s]*\d\s*")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,/eE+-]*")


class Header(NamedTuple):
    """The header's row number, the delimiter of the rows, its cells, and the lines after it."""

    row: int
    delimiter: str
    cells: list[str]
    rest: Iterator[str]


class _MaybeHeader(NamedTuple):
    """A line that names the required columns. A plain one is no comment, and has a delimiter."""

    row: int
    delimiter: str
    cells: list[str]
    is_plain: bool
    has_time: bool
    value_place: int


def find_header(lines: Iterable[str], name: str, wanted: Wanted) -> Header:
    """The first line that names the required columns.

    A line that does so only as a comment, as numpy writes it, or with mere spaces between the
    names, may be a title. So may one without a time column, where one word can be enough. Such a
    line counts if a row of data comes before any plainer header.
    """
    rest = iter(lines)
    doubtful: _MaybeHeader | None = None
    since: list[str] = []
    seen: list[str] = []
    begun = ""
    for row, line in enumerate(rest, 1):
        since.append(line)
        bare = re.sub(r"^[\s\ufeff]*[#%]+", "", line)
        found = _candidate(row, line, bare, wanted)
        # A name in quotes may go on in the next line.
        whole, begun = begun + line, ""
        if _OPEN_QUOTE.search(whole) and whole.count('"') % 2:
            begun = whole
        elif whole != line:
            found = found or _candidate(row, whole, whole, wanted)
            seen[-1:] = [whole]
        if found and found.is_plain and found.has_time and not (begun and whole == line):
            return Header(row, found.delimiter, found.cells, rest)
        if doubtful and bare == line and (delimiter := _delimiter_of(line, doubtful)):
            doubtful = doubtful._replace(delimiter=delimiter)
            break
        if found and (not doubtful or _strength(found) >= _strength(doubtful)):
            doubtful, since = found, []
        elif doubtful and bare == line and _was_title(doubtful, line):
            doubtful = None
        seen += [line] if line.strip() else []
        if len(seen) > _MOST_TITLE_LINES or _NUMBERS_ONLY.fullmatch(line):
            break
    if doubtful:
        return Header(doubtful.row, doubtful.delimiter, doubtful.cells, chain(since, rest))
    if not seen:
        raise InputError(f"{name} is empty")
    raise _refusal(seen, name, wanted)


def _candidate(row: int, line: str, bare: str, wanted: Wanted) -> _MaybeHeader | None:
    readings = [(line, each) for each in _DELIMITERS] + [(bare, d) for d in _DELIMITERS + " "]
    found = []
    for number, (text, delimiter) in enumerate(readings):
        cells = split(text, delimiter)
        if not wanted.absent(cells):
            places = wanted.places(cells)
            is_plain = number < len(_DELIMITERS) and len(cells) > 1
            # In a lone column, a comma is part of a number.
            delimiter = delimiter if len(cells) > 1 else "\t"
            has_time = "time" in places and len(cells) > 1
            if delimiter == "," and (wanted.named or not has_time) and _commas_are_text(text):
                continue
            found.append(
                _MaybeHeader(row, delimiter, cells, is_plain, has_time, places["value"][0])
            )
    return max(found, key=lambda each: (each.has_time, each.is_plain), default=None)


def _commas_are_text(line: str) -> bool:
    """Whether another delimiter is as frequent, as in `Price, net;Name`."""
    bare = re.sub(r'"[^"]*"', "", line)
    return max(bare.count(";"), bare.replace(",\t", ",").count("\t")) >= bare.count(",") > 0


def _strength(candidate: _MaybeHeader) -> bool:
    return candidate.is_plain or candidate.has_time


def _was_title(candidate: _MaybeHeader, line: str) -> bool:
    """Whether a line that is no row of data has cells, where the one above had only words."""
    return not _strength(candidate) and any(len(split(line, each)) > 1 for each in _DELIMITERS)


def _delimiter_of(line: str, header: _MaybeHeader) -> str | None:
    """The delimiter that makes a line a row of data. numpy's need not be that of its header."""
    place = header.value_place
    if header.is_plain or len(header.cells) == 1:
        cells = split(line, header.delimiter)
        cell = tidy(cells[place]) if place < len(cells) and tidy("".join(cells)) else None
        is_data = cell is not None and (looks_numeric(cell) or (cell != "" and is_missing(cell)))
        return header.delimiter if is_data else None
    for delimiter in (header.delimiter, *";\t| ,"):
        cells = [cell.strip() for cell in split(line, delimiter)]
        fits = max(place, 1) < len(cells) <= len(header.cells)
        is_cut_wrongly = any(re.search(r"[;|]|,$|\d\s+\d*[.,]\d", cell) for cell in cells)
        if fits and not is_cut_wrongly and _NUMBER.fullmatch(cells[place]):
            return delimiter
    return None


def _refusal(lines: list[str], name: str, wanted: Wanted) -> InputError:
    """Name a column that the likeliest header lacks: the first line with the most words."""
    cuts = [
        split(line.lstrip("#% "), each)
        for line in lines
        for each in _DELIMITERS
        if each != "," or not _commas_are_text(line)
    ]
    if all(len(cells) < 2 for cells in cuts):
        cuts += [split(line.lstrip("#% "), " ") for line in lines]

    def likelihood(cells: list[str]) -> tuple[int, int]:
        words = sum(bool(cell) and not looks_numeric(cell) for cell in map(tidy, cells))
        return -len(wanted.absent(cells)), words

    cells = max(cuts, key=likelihood)
    has_words = any(re.search(r"[^\W\d]", cell) and not looks_numeric(cell) for cell in cells)
    role = (wanted.absent(cells) or wanted.required)[0]
    return wanted.refusal(name, role, cells if has_words else ())


def split(line: str, delimiter: str) -> list[str]:
    """The cells of one row."""
    line = spaced(line) if delimiter == " " else line
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return []


def spaced(line: str) -> str:
    """A line whose cells are set apart by blanks of any kind, with plain spaces only."""
    return line.replace("\t", " ").strip()
