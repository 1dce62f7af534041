"""Results as tables: aligned text on a terminal, HTML in a notebook."""

import re
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from html import escape
from itertools import zip_longest

_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")


def printable(text: str) -> str:
    """A user's text with control characters (but tabs and line ends) and stray bytes spelt out."""
    return _UNPRINTABLE.sub(lambda found: ascii(found[0])[1:-1], text)


@dataclass(frozen=True)
class Table:
    """Rows of text, with an optional title above them and a note below.

    `advice` names commands to try next. It follows the note, and a paper leaves it out.
    """

    rows: Sequence[Sequence[str]]
    header: Sequence[str] = ()
    title: str = ""
    note: str = ""
    advice: str = ""

    @property
    def _below(self) -> str:
        return "\n".join(filter(None, [self.note, self.advice]))

    def __str__(self) -> str:
        rows = [self.header, *self.rows] if self.header else self.rows
        widths = [max(map(len, column)) for column in zip_longest(*rows, fillvalue="")]
        indent = "  " if self.title else ""
        lines = [indent + "  ".join(map(str.ljust, row, widths)).rstrip() for row in rows]
        return "\n".join(filter(None, [self.title, *lines, self._below]))

    def _repr_html_(self) -> str:
        def line(cells: Sequence[str], tag: str) -> str:
            style = 'style="text-align: left; white-space: pre-wrap"'
            return f"<tr>{''.join(f'<{tag} {style}>{escape(cell)}</{tag}>' for cell in cells)}</tr>"

        title = f"<p><b>{escape(self.title)}</b></p>" if self.title else ""
        header = line(self.header, "th") if self.header else ""
        body = "".join(line(row, "td") for row in self.rows)
        note = f"<p>{escape(self._below)}</p>" if self._below else ""
        return f"{title}<table>{header}{body}</table>{note}"


class Report(ABC):
    """A result that prints, and displays in a notebook, as its tables."""

    @abstractmethod
    def _tables(self) -> list[Table]: ...

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self._tables()))

    def _repr_html_(self) -> str:
        return "".join(table._repr_html_() for table in self._tables())
