"""Finding a table's header among titles and comments, by the columns that are wanted.

The delimiter is the one under which the header names them, so nothing is sniffed.
"""

import csv
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import chain, islice
from textwrap import shorten
from typing import NamedTuple, Protocol

from ...support.errors import InputError
from .cells import is_missing, looks_numeric, tidy

FIGURES = "time", "value", "size"
"""The roles whose columns hold numbers."""
_USUAL = {name: name for name in ("time", "value", "color", "size", "part", "u", "v")}
_USUAL["colour"] = "color"
_DELIMITERS = ",;\t|"
_MOST_TITLE_ROWS = 100
_COMMENT_SIGN = re.compile(r"^[\s\ufeff]*[#%]+")
_NUMBERS_ONLY = re.compile(r"[\d.,\s]*\d[,;\t][\d.,;\s]*\d\s*")
_OPEN_QUOTE = re.compile(r'(^|[,;\t|])"[^"]*$')


class Spelling(Protocol):
    """How a message names an option, perhaps with a value, to whoever can give it."""

    def __call__(self, name: str, value: str | bool | None = None) -> str: ...


def as_argument(name: str, value: str | bool | None = None) -> str:
    """An option as a Python program gives it."""
    return f"`{name}`" if value is None else f"`{name}={value!r}`"


@dataclass(frozen=True)
class Wanted:
    """The columns that a reader looks for, each called by its role, such as "value".

    Attributes:
        required: Those without which a line is no header.
        named: The user's names for some roles. These are required too.
        can_be_named: Whether the user has the options to give such names.
        ignored: Roles that no column is to have.
        option: Spells the options in every message about the table.
    """

    required: Sequence[str]
    named: Mapping[str, str] = field(default_factory=dict)
    can_be_named: bool = False
    ignored: Sequence[str] = ()
    option: Spelling = as_argument

    def option_for(self, role: str) -> str:
        """The option that names a role's column."""
        return self.option("edge_columns" if role in ("u", "v") else f"{role}_column")

    def places(self, cells: Sequence[str]) -> dict[str, list[int]]:
        """The cells that answer to each role. A column that the user names loses its usual role."""
        found = {role: _matches(name, cells) for role, name in self.named.items()}
        claimed = set(chain(*found.values()))
        for place, cell in enumerate(cells):
            role = _USUAL.get(tidy(cell).lower())
            if role and place not in claimed and role not in (*self.named, *self.ignored):
                found.setdefault(role, []).append(place)
        return {role: places for role, places in found.items() if places}

    def absent(self, cells: Sequence[str]) -> list[str]:
        """The required roles that no cell answers to."""
        found = self.places(cells)
        return [role for role in dict.fromkeys((*self.required, *self.named)) if role not in found]

    def columns(self, cells: Sequence[str], table: str) -> dict[str, int]:
        """The place of each role in a header."""
        found = self.places(cells)
        for role, places in found.items():
            if len(places) > 1:
                cause = f"{table} has two columns named {self.named.get(role, role)}"
                names = dict.fromkeys(repr(tidy(cells[place])) for place in places)
                if len(names) > 1 and self.can_be_named and role != "color":
                    cause += f"; give {' or '.join(names)} exactly to {self.option_for(role)}"
                raise InputError(cause)
        return {role: places[0] for role, places in found.items()}

    def refusal(self, table: str, role: str, cells: Sequence[str]) -> InputError:
        """The error for a table that lacks a column. `cells` are its header's, if it has one."""
        lack = f"{table} has no column named {self.named.get(role, role)}"
        names = [name[:60] for name in map(tidy, cells) if name]
        if names and self.can_be_named:
            listed = shorten(", ".join(map(repr, names)), 1000, placeholder=" and more")
            return InputError(f"{lack}; give {self.option_for(role)} one of its columns: {listed}")
        roles = dict.fromkeys((*self.required, *self.named, role))
        example = "name," * (len(roles) == 1) + ",".join(self.named.get(k, k) for k in roles)
        return InputError(f"{lack}: it needs a header row such as {example}")


def _matches(name: str, cells: Sequence[str]) -> list[int]:
    """The cells that spell the name; or else but for case and blanks; or else punctuation."""
    # Delimiters stay, or a line that is cut at the wrong one could match.
    for ignored in (None, r"\s", r"[^\w,;|]|_"):
        sought, *forms = (
            re.sub(ignored, "", tidy(text).casefold()) if ignored else tidy(text)
            for text in (name, *cells)
        )
        if sought and sought in forms:
            return [place for place, form in enumerate(forms) if form == sought]
    return []


class Header(NamedTuple):
    """A row that names the wanted columns. A plain one is no comment, and has a true delimiter."""

    row: int
    text: str
    delimiter: str
    cells: list[str]
    places: dict[str, list[int]]
    is_plain: bool


def find_header(lines: Iterator[str], name: str, wanted: Wanted) -> tuple[Header, Iterator[str]]:
    """The last row above the data that names the wanted columns, and the lines after it."""
    header: Header | None = None
    seen: list[str] = []
    for row, text in enumerate(islice(_whole_rows(lines), _MOST_TITLE_ROWS), 1):
        seen.append(text)
        bare = _COMMENT_SIGN.sub("", text)
        if header and bare == text and (delimiter := _delimiter_of_data(text, header)):
            header = header._replace(delimiter=delimiter)
            break
        if found := _as_header(row, text, bare, wanted):
            header = max(found, header or found, key=lambda h: (h.is_plain, len(h.places)))
        elif header and not header.is_plain and len(header.places) == 1 and _cuts(text):
            header = None if bare == text else header  # It was a title with that word in it.
        if _NUMBERS_ONLY.fullmatch(text):
            break
    if header is None:
        raise _refusal(seen, name, wanted)
    return header, chain(seen[header.row :], lines)


def _whole_rows(lines: Iterator[str]) -> Iterator[str]:
    """A name in quotes may go on in the next lines."""
    for text in lines:
        while text.count('"') % 2 and _OPEN_QUOTE.search(text) and (more := next(lines, "")):
            text += more
        yield text


def _cuts(text: str) -> dict[str, list[str]]:
    """A row's cells under each delimiter that makes several of it."""
    bare = re.sub(r'"[^"]*"', "", text).replace(",\t", ",")
    # Where another delimiter is as frequent, commas are text, as in `Price, net;Name`.
    has_commas = bare.count(",") > max(bare.count(";"), bare.count("\t"))
    cuts = {each: split(text, each) for each in _DELIMITERS if each != "," or has_commas}
    return {each: cells for each, cells in cuts.items() if len(cells) > 1}


def _as_header(row: int, text: str, bare: str, wanted: Wanted) -> Header | None:
    """The row as it stands, or else as numpy writes a header: after a #, and with any blanks."""
    readings = [(each, cells, True) for each, cells in _cuts(text).items()]
    # A lone column is given the tab, so that a comma is part of a number.
    others = [*_cuts(bare).items(), ("\t", split(bare, "\t")), (" ", split(bare, " "))]
    found = [
        Header(row, text, delimiter, cells, wanted.places(cells), is_plain)
        for delimiter, cells, is_plain in readings + [(*each, False) for each in others]
        if not wanted.absent(cells)
    ]
    return max(found, key=lambda each: len(each.places), default=None)


def _delimiter_of_data(text: str, header: Header) -> str | None:
    """The delimiter that makes a row one of data. numpy's need not be that of its header."""
    is_open = not header.is_plain and len(header.cells) > 1
    for delimiter in header.delimiter + ";\t| ," * is_open:
        cells = [tidy(cell) for cell in split(text, delimiter)]
        is_cut_wrongly = any(re.search(r"[;|]|,$", cell) for cell in cells)
        if is_open and (is_cut_wrongly or not 1 < len(cells) <= len(header.cells)):
            continue
        value = "".join(cells[header.places["value"][0] :][:1])
        if value and (looks_numeric(value) or is_missing(value)):
            return delimiter
    return None


def _refusal(rows: list[str], name: str, wanted: Wanted) -> InputError:
    """Name a column that the likeliest header lacks: the first row with the most words."""
    if not (rows := [text.lstrip("#% ") for text in rows if text.strip()]):
        return InputError(f"{name} is empty")

    def words(cells: list[str]) -> int:
        return sum(bool(re.search(r"[^\W\d]", c)) and not looks_numeric(tidy(c)) for c in cells)

    cuts = [cells for text in rows for cells in _cuts(text).values()]
    cuts = cuts or [split(text, " ") for text in rows]
    cells = max(cuts, key=lambda cells: (-len(wanted.absent(cells)), words(cells)))
    role = (wanted.absent(cells) or wanted.required)[0]
    return wanted.refusal(name, role, cells if words(cells) else ())


def split(text: str, delimiter: str) -> list[str]:
    """The cells of one row."""
    text = spaced(text) if delimiter == " " else text
    with suppress(csv.Error):
        return next(csv.reader([text], delimiter=delimiter, skipinitialspace=True), [])
    return []


def spaced(line: str) -> str:
    """A line whose cells are set apart by blanks of any kind, with plain spaces only."""
    return line.replace("\t", " ").strip()
