"""A CSV table, and what its user says about its columns and units."""

import io
import math
import os
from dataclasses import KW_ONLY, dataclass, field
from typing import Any, BinaryIO, Literal, cast

from ...support.errors import InputError
from ...support.files import FilePath, read_text
from ..online import Algorithm
from .dates import ORDERS
from .header import Spelling, Wanted, as_argument
from .reader import CsvTable
from .times import NUMBER


@dataclass
class ArrivalTable:
    """The rows of a CSV file or a binary stream, for `play_table`. The header is read at once.

    A file's table can be played many times, and pickled with its rows. A stream is played once,
    each row before the next is read. Only a column that is named here is scaled.

    Args:
        value_column, part_column, edge_columns: The names in place of `value`, `part`, `u`, `v`.
        size_column: Sizes in any unit. They and the capacity are divided by the largest size.
        time_column: Dates, or numbers in any unit. From first to last they go onto [0, 1].
        first_time, last_time: The span in which a row could have come. An algorithm that reads the
            clock needs both. For any other, a stream needs the last.
        largest_size: In place of the table's own. A stream needs it.
        date_order: Where the dates themselves leave it open.
        date_format: A pattern of `strptime`, such as "%d.%m", for dates that could be read as
            numbers or in no other way; or "number", for numbers that could be read as dates.
        decimal_mark: Where the numbers leave open what 1,234 means.
        row_order: Ignore a column named `time`, so that the rows get uniform times.
        skip_missing: Pass over the rows that lack a figure or a label, and do not refuse them.
    """

    source: FilePath | BinaryIO | io.BufferedIOBase
    _: KW_ONLY
    value_column: str | None = None
    size_column: str | None = None
    time_column: str | None = None
    part_column: str | None = None
    edge_columns: tuple[str, str] | None = None
    largest_size: float | None = None
    first_time: object = None
    last_time: object = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    date_format: str | None = None
    decimal_mark: Literal["point", "comma"] | None = None
    row_order: bool = False
    skip_missing: bool = False
    _option: Spelling = field(default=as_argument, repr=False)

    def __post_init__(self) -> None:
        self._check()
        u, v = self.edge_columns or (None, None)
        names = {"value": self.value_column, "size": self.size_column, "time": self.time_column}
        names |= {"part": self.part_column, "u": u, "v": v}
        named = {role: name for role, name in names.items() if name is not None}
        ignored = ("time",) if self.row_order else ()
        self._wanted = Wanted(("value",), named, True, ignored, self._option)
        for role, name in named.items():
            if not (isinstance(name, str) and name.strip()):
                option = self._wanted.option_for(role)
                raise InputError(f"{option} takes the name of a column, not {name!r}")
        self._text: str | None = None
        self._unplayed: CsvTable | None = None
        if isinstance(self.source, str | os.PathLike):
            self._text, self._name = read_text(self.source), str(self.source)
            head = self._open()
        elif hasattr(self.source, "read1"):
            path = getattr(self.source, "name", None)
            self._name = path if isinstance(path, str) and path != "<stdin>" else "standard input"
            stream = cast(io.BufferedIOBase, self.source)
            head = self._unplayed = CsvTable(stream, self._name, self._wanted)
        else:
            kind = type(self.source).__name__
            raise InputError(f"a table is a CSV file's path or a binary stream, not a {kind}")
        self._header, self._columns, self._delimiter = head.header, head.columns, head.delimiter

    def __getstate__(self) -> dict[str, Any]:
        if self._is_live:
            raise InputError(f"{self._name} is a stream, so its table cannot be pickled")
        return vars(self)

    def _check(self) -> None:
        option = self._option
        if self.time_column is None:
            for name in ("first_time", "last_time", "date_order", "date_format"):
                if getattr(self, name) is not None:
                    raise InputError(f"{option(name)} goes with {option('time_column')}")
        elif self.row_order:
            raise InputError(f"give {option('time_column')} or {option('row_order')}, not both")
        if self.largest_size is not None:
            if self.size_column is None:
                raise InputError(f"{option('largest_size')} goes with {option('size_column')}")
            if not 0 < self.largest_size < math.inf:
                cause = f"must be positive, not {self.largest_size}"
                raise InputError(f"{option('largest_size')} {cause}")
        if self.date_order not in (None, *ORDERS):
            choices = f"dmy, mdy or ymd, not {self.date_order!r}"
            raise InputError(f"{option('date_order')} takes {choices}")
        if (pattern := self.date_format) is not None:
            if self.date_order is not None:
                raise InputError(
                    f"give {option('date_order')} or {option('date_format')}, not both"
                )
            if not (isinstance(pattern, str) and ("%" in pattern or pattern == NUMBER)):
                choices = f"a pattern such as %d.%m.%Y, or the word {NUMBER}"
                raise InputError(f"{option('date_format')} takes {choices}, not {pattern!r}")
        if self.edge_columns is not None and len(self.edge_columns) != 2:
            raise InputError(f"{option('edge_columns')} takes the names of two columns")

    @property
    def _is_live(self) -> bool:
        return self._text is None

    def _open(self) -> CsvTable:
        """The table before its first row."""
        if self._text is not None:
            return CsvTable(self._text, self._name, self._wanted)
        table, self._unplayed = self._unplayed, None
        if table is None:
            raise InputError(f"{self._name} is a stream, and has been played already")
        return table

    def _check_figures(self, algorithm: Algorithm, n: int | None) -> None:
        """Ask for whatever the rows cannot show, or only the later rows of a stream."""
        option = self._option
        # The rows' own span would put one of them at 0 and one at 1, which no guarantee covers.
        lacks_span = self.first_time is None or self.last_time is None
        if self.time_column is not None and algorithm.reads_clock and lacks_span:
            raise InputError(
                f"this algorithm reads the clock, so give both {option('first_time')} and "
                f"{option('last_time')}: the span in which a row could have come, which the rows "
                "themselves do not show"
            )
        needs = {
            f"{option('n')} (the number of rows, to draw their times)": (
                n is None and "time" not in self._columns
            ),
            option("largest_size"): self.size_column is not None and self.largest_size is None,
            option("last_time"): self.time_column is not None and self.last_time is None,
        }
        if self._is_live and (lacking := [flag for flag, lacks in needs.items() if lacks]):
            raise InputError(
                f"{self._name} cannot be read ahead, so give {' and '.join(lacking)}, "
                "or play a file"
            )
