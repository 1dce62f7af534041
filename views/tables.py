"""The table: aligned text on a terminal, HTML in a notebook, CSV and LaTeX."""

import csv
import io
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from html import escape
from itertools import chain, zip_longest

from ..support.numerals import Number, decimal_above, decimal_below
from ..support.report import printable
from .latex import Cell as Cell
from .latex import latex_lines, paper_text

FORMATS = ("csv", "latex")

_FORMULA_OR_DATE = re.compile(r"\s*(?:[=+@-]|\d+(?:[/:-]\d+)+\s*$)")


@dataclass(frozen=True)
class Table:
    """Rows of cells, with an optional title above them and a note below. CSV has neither.

    Rows that are a generator are read once. `advice` names commands to try next. It follows the
    note, and a paper leaves it out.
    """

    rows: Iterable[Sequence[Cell]]
    header: Sequence[str] = ()
    title: str = ""
    note: str = ""
    advice: str = ""

    @property
    def _below(self) -> str:
        return "\n".join(filter(None, [self.note, self.advice]))

    def __str__(self) -> str:
        rows = [list(map(paper_text, row)) for row in self._with_header()]
        widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
        indent = "  " if self.title else ""
        lines = [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(filter(None, [self.title, *lines, self._below]))

    def _repr_html_(self) -> str:
        def line(cells: Sequence[Cell], tag: str) -> str:
            style = 'style="text-align: left; white-space: pre-wrap"'
            texts = (escape(paper_text(cell)) for cell in cells)
            return f"<tr>{''.join(f'<{tag} {style}>{cell}</{tag}>' for cell in texts)}</tr>"

        title = f"<p><b>{escape(self.title)}</b></p>" if self.title else ""
        header = line(self.header, "th") if self.header else ""
        body = "".join(line(row, "td") for row in self.rows)
        note = f"<p>{escape(self._below)}</p>" if self._below else ""
        return f"{title}<table>{header}{body}</table>{note}"

    def lines(self, form: str) -> Iterator[str]:
        """The table as "text", or in one of FORMATS."""
        if form == "text":
            return iter([str(self)])
        if form == "latex":
            return latex_lines(self.header, self.rows, self.title, self.note)
        return map(_csv_line, self._with_header())

    def _with_header(self) -> Iterable[Sequence[Cell]]:
        return chain([self.header], self.rows) if self.header else self.rows


def rounded_down(bound: Number | None, places: int = 10) -> Decimal | None:
    """The cell of a lower bound."""
    return None if bound is None else Decimal(decimal_below(bound, places))


def rounded_up(bound: Number | None, places: int = 10) -> Decimal | None:
    """The cell of an upper bound."""
    return None if bound is None else Decimal(decimal_above(bound, places))


def rounded_point(
    robustness: Number, consistency: Number, gap: Number, places: int = 6
) -> tuple[Decimal, ...]:
    """The cells of a point of a trade-off. Its gap makes up for rounding both figures down."""
    figures = (decimal_below(each, places) for each in (robustness, consistency))
    wider = decimal_above(Fraction(gap) + Fraction(1, 10**places), places)
    return tuple(map(Decimal, (*figures, wider)))


def _csv_line(row: Sequence[Cell]) -> str:
    line = io.StringIO()
    csv.writer(line).writerow(map(_csv_cell, row))
    return line.getvalue().removesuffix("\r\n")


def _csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return "'" * bool(_FORMULA_OR_DATE.match(cell)) + printable(cell)
    if isinstance(cell, float | Fraction):
        return repr(float(cell)).removesuffix(".0")
    return paper_text(cell)
