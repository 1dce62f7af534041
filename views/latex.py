"""A table for a paper."""

import re
import string
import textwrap
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from itertools import chain, islice

from ..support.report import printable

Cell = str | int | float | Fraction | Decimal | None
"""A str is text, None is an empty cell, and a Decimal is written with just the digits it has."""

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


def latex_lines(
    header: Sequence[str], cells: Iterable[Sequence[Cell]], title: str, note: str
) -> Iterator[str]:
    """It needs no package, and goes on in a new `tabular` whenever a page is full."""
    rows = iter(cells)
    first = list(islice(rows, _MEASURED_ROWS))
    columns = list(zip(*first, strict=True)) or [()] * len(header)
    layout = _layout(header, columns)
    names = [
        r"\begin{tabular}[b]{@{}l@{}}" + r"\\".join(map(_escaped, lines)) + r"\end{tabular}"
        if len(lines := textwrap.wrap(name, width, break_long_words=False)) > 1
        else _escaped(name)
        for name, (width, _) in zip(header, layout, strict=True)
    ]
    begin = rf"\noindent\begin{{tabular}}{{@{{}}{''.join(kind for _, kind in layout)}@{{}}}}"
    head = [begin, r"\hline", _latex_row(names), r"\hline"]
    foot = [r"\hline", r"\end{tabular}\par\medskip"]
    yield r"\begingroup\footnotesize\setlength{\tabcolsep}{4pt}"
    if title:
        yield rf"\noindent\textbf{{{_escaped(title)}}}\par\nobreak\smallskip"
    yield from head
    used = 0
    for row in chain(first, rows):
        texts = list(map(paper_text, row))
        pairs = zip(texts, layout, strict=True)
        height = max(-(-len(text) // width) or 1 for text, (width, _) in pairs)
        if used and used + height > _PAGE_LINES:
            yield from foot + head
            used = 0
        used += height
        yield _latex_row(map(_escaped, texts))
    yield from foot
    if note:
        yield rf"\noindent {_escaped(note)}\par"
    yield r"\endgroup"


def paper_text(cell: Cell) -> str:
    if isinstance(cell, float | Fraction):
        is_aligned = isinstance(cell, Fraction) and not 0 < cell < _TINY
        return f"{float(cell):{'.6f' if is_aligned else '.6g'}}"
    return f"{cell:f}" if isinstance(cell, Decimal) else "" if cell is None else str(cell)


def _layout(header: Sequence[str], columns: Sequence[Sequence[Cell]]) -> list[tuple[int, str]]:
    """Each column's width in letters and its LaTeX type. The widest texts are wrapped to fit."""
    full = [
        max([1, *map(len, name.split()), *(len(paper_text(cell)) for cell in column)])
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
