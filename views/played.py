"""What an algorithm won on a user's table, in words."""

import math
from fractions import Fraction

from ..game.constraints import Knapsack
from ..game.matroids import UniformMatroid
from ..game.tables.cells import looks_numeric, tidy
from ..game.tables.result import PlayedTable
from ..support.numerals import counted, decimal_below, number_text
from ..support.report import printable
from .tables import Table

_MOST_LISTED = 10
_WIDEST_CELL = 32
_ENDINGS = {
    "done": "",
    "interrupted": " It was interrupted, so these figures are for the arrivals so far.",
    "unread": " Nobody read the answers any more, so these figures are for the arrivals so far.",
}


def played_tables(played: PlayedTable) -> list[Table]:
    notes = [printable(f"{note[0].upper()}{note[1:]}.") for note in played.notes]
    return [Table([[note] for note in notes])] * bool(notes) + figures_and_rows(played)


def figures_and_rows(played: PlayedTable, advice: str = "") -> list[Table]:
    """The figures, and the first rows taken. The advice says how to see the others."""
    took = f"{len(played.selected):,} of {counted(played.arrivals, 'arrival')}"
    title = f"Took {took} (seed {played.seed}).{_ENDINGS[played.status]}"
    won = _text(played.value) + _share(played)
    figures = [("Value won", won), *_room(played), ("Best in hindsight", _hindsight(played))]
    return [Table(figures, title=title), *_listing(played, advice)]


def _share(played: PlayedTable) -> str:
    if not (0 < float(played.optimum) < math.inf and played.value > 0):
        return ""
    won, best = (Fraction(repr(float(each))) for each in (played.value, played.optimum))
    share = decimal_below(100 * won / best, 1)
    return f", which is {'at least ' * (played.best is None)}{share}% of the best"


def _hindsight(played: PlayedTable) -> str:
    if played.best is None:
        is_bounded = math.isfinite(played.optimum)
        return f"at most {_text(played.optimum)} (proved bound)" if is_bounded else "unknown"
    rows = ", ".join(map(str, played._best_rows[:_MOST_LISTED]))
    if (more := len(played.best) - _MOST_LISTED) > 0:
        rows += f" and {more:,} more"
    where = f", in row{'s' * (len(played.best) > 1)} {rows}" if played.best else ""
    return f"{_text(played.optimum)} (exact){where}"


def _room(played: PlayedTable) -> list[tuple[str, str]]:
    constraint = played._heading.constraint
    if isinstance(constraint, Knapsack):
        return [("Capacity used", f"{_text(played.size)} of {_text(float(constraint.capacity))}")]
    lines = [("Size taken", _text(played.size))] if played._heading.has_sizes else []
    if isinstance(constraint, UniformMatroid) and constraint.rank > 1:
        used = f"{len(played.selected):,} of {counted(int(constraint.rank), 'item')}"
        lines.insert(0, ("Capacity used", used))
    return lines


def _listing(played: PlayedTable, advice: str) -> list[Table]:
    if not played._taken:
        return []
    names, listed = played._heading.names, played._taken[:_MOST_LISTED]
    used = played._heading.used

    def variety(place: int) -> int:
        cells = {tidy(row.cells[place]) for row in listed}
        return sum(bool(cell) and not looks_numeric(cell) for cell in cells)

    # The column with the most different words is likely to be what the user knows a row by.
    others = (k for k, name in enumerate(names) if k not in used and name.strip() and variety(k))
    places = sorted({*used, max(others, key=variety, default=min(used))})
    rows = [[str(row.number), *(_short(row.cells[k]) for k in places)] for row in listed]
    more = len(played._taken) - len(listed)
    note = f"  and {more:,} more{advice}" if more else ""
    return [Table(rows, ["Row", *(_short(names[k]) for k in places)], "Rows taken", note)]


def _short(cell: str) -> str:
    text = printable(" ".join(tidy(cell).split()))
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 3]}..."


def _text(number: float) -> str:
    if type(number) is float and math.isinf(number):
        return "more than 1.8e308" if number > 0 else "less than -1.8e308"
    text = number_text(number)
    return text if len(text) <= 60 else f"{text[:30]}...{text[-8:]}"
