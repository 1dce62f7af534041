"""What an algorithm won on a table, in the user's units."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

from ...support.csv_columns import tidy
from ...support.csv_numbers import looks_numeric
from ...support.csv_table import CsvTable
from ...support.numerals import counted, decimal_below, number_text
from ...support.report import Report, Table, printable
from ..constraints import Constraint, Knapsack
from ..matroids import UniformMatroid
from ..values import WHOLE_FLOATS, ExactValue
from .rows import TableRow

Ending = Literal["done", "interrupted", "unread"]

_MOST_LISTED = 10
_WIDEST_CELL = 32
_ENDINGS = {
    "done": "",
    "interrupted": " It was interrupted, so these figures are for the arrivals so far.",
    "unread": " Nobody read the answers any more, so these figures are for the arrivals so far.",
}


@dataclass(frozen=True, repr=False)
class PlayedTable(Report):
    """The result of `play_table`.

    Attributes:
        selected: The positions of the rows taken, from 1, in the table's order.
        arrivals: The number of rows that the algorithm saw.
        value, size: Of the rows taken, together.
        optimum: The value of the best choice in hindsight, or an upper bound on it.
        best: The positions of that choice, or None if `optimum` is a bound.
        status: "done"; "interrupted" by Ctrl-C; or "unread", if the answers' reader left.
        notes: What was scaled, sorted, drawn or passed over.
    """

    selected: list[int]
    arrivals: int
    seed: int
    value: float
    size: float
    optimum: float
    best: list[int] | None
    status: Ending
    notes: tuple[str, ...]
    _n: int | None
    _taken: list[TableRow]
    _best_rows: list[int]
    _heading: "Heading"

    @property
    def kinds(self) -> dict[str, str]:
        """Whether each figure is "exact" or an "upper_bound"."""
        optimum = "upper_bound" if self.best is None else "exact"
        return {"value": "exact", "size": "exact", "optimum": optimum}

    def to_json(self) -> dict[str, Any]:
        """What `play --json` prints."""
        figures = {key: _json_number(getattr(self, key)) for key in self.kinds}
        played = {"selected": self.selected, "arrivals": self.arrivals, "seed": self.seed}
        return {**played, **figures, "kinds": self.kinds}

    def _tables(self) -> list[Table]:
        notes = [printable(f"{note[0].upper()}{note[1:]}.") for note in self.notes]
        return [Table([[note] for note in notes])] * bool(notes) + self._report()

    def _report(self) -> list[Table]:
        """The figures, and the first rows taken."""
        took = f"{len(self.selected):,} of {counted(self.arrivals, 'arrival')}"
        title = f"Took {took} (seed {self.seed}).{_ENDINGS[self.status]}"
        won = _text(self.value) + self._share()
        figures = [("Value won", won), *self._room(), ("Best in hindsight", self._hindsight())]
        return [Table(figures, title=title), *self._listing()]

    def _share(self) -> str:
        if not (0 < float(self.optimum) < math.inf and self.value):
            return ""
        won, best = (Fraction(repr(float(each))) for each in (self.value, self.optimum))
        share = decimal_below(100 * won / best, 1)
        return f", which is {'at least ' * (self.best is None)}{share}% of the best"

    def _hindsight(self) -> str:
        if self.best is None:
            is_bounded = math.isfinite(self.optimum)
            return f"at most {_text(self.optimum)} (proved bound)" if is_bounded else "unknown"
        rows = ", ".join(map(str, self._best_rows[:_MOST_LISTED]))
        if (more := len(self.best) - _MOST_LISTED) > 0:
            rows += f" and {more:,} more"
        where = f", in row{'s' * (len(self.best) > 1)} {rows}" if self.best else ""
        return f"{_text(self.optimum)} (exact){where}"

    def _room(self) -> list[tuple[str, str]]:
        constraint = self._heading.constraint
        if isinstance(constraint, Knapsack):
            return [("Capacity used", f"{_text(self.size)} of {_text(float(constraint.capacity))}")]
        lines = [("Size taken", _text(self.size))] if self._heading.has_sizes else []
        if isinstance(constraint, UniformMatroid) and constraint.rank > 1:
            used = f"{len(self.selected):,} of {counted(int(constraint.rank), 'item')}"
            lines.insert(0, ("Capacity used", used))
        return lines

    def _listing(self) -> list[Table]:
        if not self._taken:
            return []
        names, listed = self._heading.names, self._taken[:_MOST_LISTED]
        used = self._heading.used

        def variety(place: int) -> int:
            cells = {tidy(row.cells[place]) for row in listed}
            return sum(bool(cell) and not looks_numeric(cell) for cell in cells)

        # The column with the most different words is likely to be what the user knows a row by.
        others = (
            k for k, name in enumerate(names) if k not in used and name.strip() and variety(k)
        )
        places = sorted({*used, max(others, key=variety, default=min(used))})
        rows = [[str(row.number), *(_short(row.cells[k]) for k in places)] for row in listed]
        more = len(self._taken) - len(listed)
        note = f"  and {more:,} more; --echo prints every row with its answer" if more else ""
        return [Table(rows, ["Row", *(_short(names[k]) for k in places)], "Rows taken", note)]


@dataclass(frozen=True)
class Heading:
    """What a report needs of a table: its columns' names, and the places of those in use."""

    names: list[str]
    used: set[int]
    has_sizes: bool
    constraint: Constraint

    @classmethod
    def of(cls, table: CsvTable, constraint: Constraint) -> "Heading":
        roles = ("time", "value", "size", *constraint.label_columns)
        used = {table.columns[role] for role in roles if role in table.columns}
        return cls(table.header, used, "size" in table.columns, constraint)


def _short(cell: str) -> str:
    text = printable(" ".join(tidy(cell).split()))
    return text if len(text) <= _WIDEST_CELL else f"{text[: _WIDEST_CELL - 3]}..."


def _text(number: float) -> str:
    if type(number) is float and math.isinf(number):
        return "more than 1.8e308"
    text = number_text(number)
    return text if len(text) <= 60 else f"{text[:30]}...{text[-8:]}"


def _json_number(number: float) -> float | None:
    """A whole number keeps all its digits, and one past the range of floats is null."""
    if math.isinf(number):
        return None
    if (
        isinstance(number, ExactValue)
        and number > WHOLE_FLOATS
        and number.exact == int(number.exact)
    ):
        return int(number.exact)
    return float(number)
