"""Finding a table's header and its delimiter, among titles and comments."""

import csv
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from itertools import chain
from typing import NamedTuple

from .errors import InputError

_DELIMITERS = ",;\t|"
_COLUMNS = {name: name for name in ("time", "value", "color", "size", "part", "u", "v")}
_COLUMNS["colour"] = "color"
_MOST_TITLE_LINES = 20
_NUMBERS_ONLY = re.compile(r"[\d.,\s]*\d[,;\t][\d.,;\s]*\d\s*")
_NUMBER = re.compile(r"[+\-−]?[.,]?\d[\d.,/eE+-]*")


class Header(NamedTuple):
    """The header's row number, the delimiter of the rows, its cells, and the lines after it."""

    row: int
    delimiter: str
    cells: list[str]
    rest: Iterator[str]


def find_header(lines: Iterable[str], name: str, required: Sequence[str]) -> Header:
    """The first line that names the required columns.

    A line that does so only as a comment, as numpy writes it, or with mere spaces between the
    names, may be a title. It counts if a row of data comes before any plainer header.
    """
    rest, missing, titles = iter(lines), list(required), 0
    doubtful: Header | None = None
    since: list[str] = []
    for row, line in enumerate(rest, 1):
        since.append(line)
        bare = re.sub(r"^[\s\ufeff]*[#%]+", "", line)
        readings = [(line, each) for each in _DELIMITERS] + [(bare, d) for d in _DELIMITERS + " "]
        for number, (text, delimiter) in enumerate(readings):
            cells = _split(text, delimiter)
            absent = [column for column in required if column not in map(column_name, cells)]
            missing = min(missing, absent, key=len)
            if not absent and number < len(_DELIMITERS):
                return Header(row, delimiter, cells, rest)
            if not absent:
                doubtful, since = Header(row, delimiter, cells, rest), []
                break
        if doubtful and since and bare == line and (found := _delimiter_of(line, doubtful)):
            doubtful = doubtful._replace(delimiter=found)
            break
        titles += bool(line.strip())
        if titles > _MOST_TITLE_LINES or _NUMBERS_ONLY.fullmatch(line):
            break
    if doubtful:
        return doubtful._replace(rest=chain(since, rest))
    if not titles:
        raise InputError(f"{name} is empty")
    raise InputError(
        f"{name} has no column named {missing[0]}: "
        f"it needs a header row such as {','.join(required)}"
    )


def _delimiter_of(line: str, header: Header) -> str | None:
    """The delimiter that makes a line a row of data. numpy's need not be that of its header."""
    place = list(map(column_name, header.cells)).index("value")
    for delimiter in (header.delimiter, *";\t| ,"):
        cells = [cell.strip() for cell in _split(line, delimiter)]
        fits = max(place, 1) < len(cells) <= len(header.cells)
        is_cut_wrongly = any(re.search(r"[;|]|,$|\d\s+\d*[.,]\d", cell) for cell in cells)
        if fits and not is_cut_wrongly and _NUMBER.fullmatch(cells[place]):
            return delimiter
    return None


def _split(line: str, delimiter: str) -> list[str]:
    line = spaced(line) if delimiter == " " else line
    with suppress(csv.Error):
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    return []


def spaced(line: str) -> str:
    """A line whose cells are set apart by blanks of any kind, with plain spaces only."""
    return line.replace("\t", " ").strip()


def tidy(cell: str) -> str:
    """A cell without the blanks and invisible marks around it."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\ufeff\u200b]", "", cell))
    return cell.strip().strip("\x1a\0")


def column_name(cell: str) -> str:
    """The column that a header's cell names, or nothing."""
    return _COLUMNS.get(tidy(cell).lower(), "")
