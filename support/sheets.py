"""One clean table, as CSV for a spreadsheet or as LaTeX for a paper."""

import csv
import io
import re
import string
import textwrap
import unicodedata
from abc import abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice

from .numerals import Number, decimal_above, decimal_below
from .report import Report, printable

Cell = str | int | float | Fraction | Decimal | None
"""A str is text, None is an empty cell, and a Decimal is written with just the digits it has."""

FORMATS = ("csv", "latex")

_FORMULA_OR_DATE = re.compile(r"\s*(?:[=+@-]|\d+(?:[/:-]\d+)+\s*$)")
_COMMANDS = {
    **{sign: rf"\{sign}" for sign in "#$%&_{}"},
    **{sign: f"${sign}$" for sign in "<>|"},
    # After a line break, [ and * would be read as its options. The others form ligatures.
    **{sign: f"{{{sign}}}" for sign in "[]*`"},
    "\\": r"\textbackslash{}",
    "~": r"$\sim$",
    "^": r"\textasciicircum{}",
    '"': "''",
    "§": r"\S{}",
    "ß": r"\ss{}",
    "…": r"\dots{}",
    "−": "$-$",
    "–": "--",
    "±": r"$\pm$",
    "×": r"$\times$",
    "≤": r"$\leq$",
    "≥": r"$\geq$",
    "→": r"$\to$",
}
_ACCENTS = dict(zip("\u0300\u0301\u0302\u0303\u0308\u030c\u0327", "`'^~\"vc", strict=True))
_PAGE_LINES = 38
_PAGE_LETTERS = 84
"""What the article class holds of \\footnotesize text, on a page and on a line."""
_NARROWEST = 12
_MEASURED_ROWS = 1000
_TINY = 1e-4


def rounded_down(bound: Number | None, places: int = 10) -> Decimal | None:
    """The cell of a lower bound."""
    return None if bound is None else Decimal(decimal_below(bound, places))


def rounded_up(bound: Number | None, places: int = 10) -> Decimal | None:
    """The cell of an upper bound."""
    return None if bound is None else Decimal(decimal_above(bound, places))


@dataclass(frozen=True)
class Sheet:
    """Rows of cells under a header. The rows may be a generator, and are then read once.

    CSV has the header and the rows alone. LaTeX also has the title and the note, needs no
    package, and goes on in a new `tabular` whenever a page is full.
    """

    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]
    title: str = ""
    note: str = ""

    def lines(self, table_format: str) -> Iterator[str]:
        """The table in one of FORMATS."""
        return {"csv": self._csv, "latex": self._latex}[table_format]()

    def _csv(self) -> Iterator[str]:
        for row in chain([self.header], self.rows):
            line = io.StringIO()
            csv.writer(line).writerow(map(_csv_cell, row))
            yield line.getvalue().removesuffix("\r\n")

    def _latex(self) -> Iterator[str]:
        rows = iter(self.rows)
        first = list(islice(rows, _MEASURED_ROWS))
        columns = list(zip(*first, strict=True)) or [()] * len(self.header)
        layout = _layout(self.header, columns)
        names = [
            r"\begin{tabular}[b]{@{}l@{}}" + r"\\".join(map(_escaped, lines)) + r"\end{tabular}"
            if len(lines := textwrap.wrap(name, width, break_long_words=False)) > 1
            else _escaped(name)
            for name, (width, _) in zip(self.header, layout, strict=True)
        ]
        begin = rf"\noindent\begin{{tabular}}{{@{{}}{''.join(kind for _, kind in layout)}@{{}}}}"
        head = [begin, r"\hline", _latex_row(names), r"\hline"]
        foot = [r"\hline", r"\end{tabular}\par\medskip"]
        yield r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"
        if self.title:
            yield rf"\noindent\textbf{{{_escaped(self.title)}}}\par\nobreak\smallskip"
        yield from head
        used = 0
        for row in chain(first, rows):
            texts = list(map(_paper_text, row))
            pairs = zip(texts, layout, strict=True)
            height = max(-(-len(text) // width) or 1 for text, (width, _) in pairs)
            if used and used + height > _PAGE_LINES:
                yield from foot + head
                used = 0
            used += height
            yield _latex_row(map(_escaped, texts))
        yield from foot
        if self.note:
            yield rf"\noindent {_escaped(self.note)}\par"
        yield r"\endgroup"


class Tabular(Report):
    """A result that is also one table."""

    @abstractmethod
    def _sheet(self) -> Sheet: ...

    def _paper_sheet(self) -> Sheet:
        """A page holds fewer columns than a spreadsheet, so a result may put them otherwise."""
        return self._sheet()

    def _lines(self, table_format: str) -> Iterator[str]:
        sheet = self._paper_sheet() if table_format == "latex" else self._sheet()
        return sheet.lines(table_format)

    def to_csv(self) -> str:
        """What `--format csv` prints."""
        return "".join(f"{line}\n" for line in self._lines("csv"))

    def to_latex(self) -> str:
        """What `--format latex` prints."""
        return "".join(f"{line}\n" for line in self._lines("latex"))


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" * bool(_FORMULA_OR_DATE.match(cell)) + printable(cell)
    if isinstance(cell, float | Fraction):
        return repr(float(cell)).removesuffix(".0")
    return _paper_text(cell)


def _paper_text(cell: Cell) -> str:
    if isinstance(cell, float | Fraction):
        is_aligned = isinstance(cell, Fraction) and not 0 < cell < _TINY
        return f"{float(cell):{'.6f' if is_aligned else '.6g'}}"
    return f"{cell:f}" if isinstance(cell, Decimal) else "" if cell is None else str(cell)


def _layout(header: Sequence[str], columns: Sequence[Sequence[Cell]]) -> list[tuple[int, str]]:
    """Each column's width in letters and its LaTeX type. The widest texts are wrapped to fit."""
    full = [
        max([1, *map(len, name.split()), *(len(_paper_text(cell)) for cell in column)])
        for name, column in zip(header, columns, strict=True)
    ]
    is_text = [any(isinstance(cell, str) for cell in column) for column in columns]

    def widths(most: int) -> list[int]:
        return [min(w, most) if text else w for w, text in zip(full, is_text, strict=True)]

    room = _PAGE_LETTERS - 2 * len(full)
    most = next((m for m in range(room, _NARROWEST, -1) if sum(widths(m)) <= room), _NARROWEST)
    spare = max(room - sum(widths(most)), 0) // len(full)
    return [
        (width, rf"p{{{width / _PAGE_LETTERS:.2f}\linewidth}}")
        if width < whole
        else (width + spare, "l" if text else "r")
        for width, whole, text in zip(widths(most), full, is_text, strict=True)
    ]


def _latex_row(cells: Iterable[str]) -> str:
    return " & ".join(cells) + r" \\"


def _escaped(text: str) -> str:
    words = unicodedata.normalize("NFC", " ".join(printable(text).split()))
    words = words.replace("<=", "≤").replace(">=", "≥")
    parts = re.split("(?<=-)(?=-)", words)  # Kept apart, two hyphens do not become a dash.
    return "{}".join("".join(map(_letter, part)) for part in parts)


def _letter(letter: str) -> str:
    if letter in _COMMANDS or letter.isascii():
        return _COMMANDS.get(letter, letter)
    parts = unicodedata.normalize("NFD", letter)
    if parts[0] in string.ascii_letters and parts[1:] in _ACCENTS:
        return rf"\{_ACCENTS[parts[1]]}{{{parts[0]}}}"
    return f"(U+{ord(letter):04X})"
