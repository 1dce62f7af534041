"""The result of `sweep`."""

from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..solvers import Solution
from ..support.numerals import interval_text, parse_fraction
from ..support.report import Tabular
from ..views.tables import Cell, Table, rounded_down, rounded_up
from .sweep_folder import COLUMNS, CONTINUOUS, SUMMARY


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Tabular):
    """The games that were asked for.

    Attributes:
        folder: Where their files are.
        rows: A dictionary for each game, with the columns of summary.csv.
        solutions: Those that were solved, now or before.
        skipped: How many were already finished.
    """

    folder: Path
    rows: tuple[Mapping[str, Any], ...]
    solutions: tuple[Solution, ...]
    skipped: int

    def to_json(self) -> dict[str, Any]:
        """What `byzsec sweep --json` prints."""
        summary = str(self.folder / SUMMARY)
        return {"games": list(self.rows), "skipped": self.skipped, "summary": summary}

    def _tables(self) -> list[Table]:
        columns = self._game_columns()
        rows = [
            (
                *("-" if row[key] is None else str(row[key]) for key in columns.values()),
                "; ".join(filter(None, [_interval(row), row["message"]])),
            )
            for row in self.rows
        ]
        note = f"{self.skipped} were already finished. The summary is {self.folder / SUMMARY}."
        return [Table(rows, (*columns, f"value ({self._standing})"), note=note)]

    @property
    def _standing(self) -> str:
        is_checked = all(each.is_checked for each in self.solutions)
        return "proved bounds" if is_checked else "bounds as saved"

    def _game_columns(self) -> dict[str, str]:
        """The keys of a row that name its game and its status, by their headings."""
        columns = {key: key for key in COLUMNS[:6]}
        if any(row["ties"] == CONTINUOUS for row in self.rows):
            columns = {"cells" if key == "slots" else key: key for key in columns if key != "ties"}
        return columns

    def _paper_sheet(self) -> Table:
        columns = self._game_columns()
        rows = [
            (*map(row.get, columns.values()), rounded_down(row["lower"]), rounded_up(row["upper"]))
            for row in self.rows
        ]
        title = "The value in continuous time" if "cells" in columns else "The value of each game"
        return Table(rows, (*columns, "at least", "at most"), title, f"These are {self._standing}.")

    def _sheet(self) -> Table:
        def cells(row: Mapping[str, Any]) -> list[Cell]:
            numbers = {
                "reds": int(row["reds"]) if row["reds"].isdecimal() else row["reds"],
                "lower": rounded_down(row["lower"], 12),
                "upper": rounded_up(row["upper"], 12),
                "exact": row["exact"] and parse_fraction(row["exact"]),
            }
            return [numbers.get(column, row[column]) for column in COLUMNS]

        return Table(map(cells, self.rows), COLUMNS)


def _interval(row: Mapping[str, Any]) -> str:
    return "" if row["lower"] is None else interval_text(row["lower"], row["upper"])
