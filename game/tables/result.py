"""What an algorithm won on a table, in the user's units."""

import math
from dataclasses import dataclass
from typing import Any, Literal

from ...support.report import Report, views_of
from ..constraints import Constraint
from ..values import WHOLE_FLOATS, ExactValue
from .header import FIGURES
from .reader import CsvTable
from .rows import TableRow

Ending = Literal["done", "interrupted", "unread"]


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

    def _tables(self) -> Any:
        return views_of("played").played_tables(self)


@dataclass(frozen=True)
class Heading:
    """What a report needs of a table: its columns' names, and the places of those in use."""

    names: list[str]
    used: set[int]
    has_sizes: bool
    constraint: Constraint

    @classmethod
    def of(cls, table: CsvTable, constraint: Constraint) -> "Heading":
        roles = (*FIGURES, *constraint.label_columns)
        used = {table.columns[role] for role in roles if role in table.columns}
        return cls(table.header, used, "size" in table.columns, constraint)


def _json_number(number: float) -> float | None:
    """A whole number keeps all its digits, and one past the range of floats is null."""
    if math.isinf(number):
        return None
    if (
        isinstance(number, ExactValue)
        and abs(number) > WHOLE_FLOATS
        and number.exact == int(number.exact)
    ):
        return int(number.exact)
    return float(number)
