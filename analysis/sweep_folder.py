"""The folder of a sweep: the names of its solution files, summary.csv, and the result's tables."""

import csv
import io
import math
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ..files.solution_file import check_format
from ..game.interfaces import Game
from ..solvers import Solution, load_solution
from ..support.errors import InputError, TooLargeError
from ..support.files import check_writable, read_text, set_aside, taking_turns, write_text
from ..support.numerals import interval_text, parse_fraction
from ..support.report import Tabular
from ..views.tables import Cell, Table, rounded_down, rounded_up

SUMMARY = "summary.csv"
CONTINUOUS = "continuous"
"""What a row has under `ties` in continuous time. `slots` then holds the cells, if they are set."""
ENDLESS = "inf"
"""What a row has under `n` for an endless stream. It is text, as JSON has no such number."""
GAME_COLUMNS = ("n", "slots", "ties", "reds", "target", "picks")
_RESULT_COLUMNS = ("status", "value", "lower", "upper", "exact", "method", "seconds")
COLUMNS = (*GAME_COLUMNS, *_RESULT_COLUMNS, "file", "message")
_ONE_PICK_COLUMNS = tuple(column for column in COLUMNS if column != "picks")
_RATIO = "With several picks the value is a ratio to V*."
_SAVED = "its bounds are as saved, and not checked"

SummaryRow = dict[str, Any]


def blank_row(
    n: int, slots: int | None, ties: str, reds: list[int] | None, target: int, picks: int = 1
) -> SummaryRow:
    """The row of a game that is not solved yet, and may be impossible."""
    if (
        ties == CONTINUOUS or picks > 1
    ) and reds:  # Only the most matter, so the game has one name.
        reds = None if reds[-1] == n - target else reds[-1:]
    is_any = reds is None or (n < 100 and reds == list(range(n - target + 1)))
    counts = "any" if is_any or reds is None else "+".join(map(str, reds))
    grid = f"slots{slots}-{ties}"
    if ties == CONTINUOUS:
        grid = CONTINUOUS if slots is None else f"cells{slots}-{CONTINUOUS}"
    length = ENDLESS if n == math.inf else n
    goal = f"target{target}" + f"-picks{picks}" * (picks > 1)
    file = f"n{length}-{grid}-reds-{counts}-{goal}.json"
    known = {"n": length, "slots": slots, "ties": ties, "reds": counts, "target": target}
    return dict.fromkeys(COLUMNS) | known | {"picks": picks, "file": file}


def _columns(rows: Iterable[Mapping[str, Any]]) -> tuple[str, ...]:
    """A table has the column `picks` only if one of its games has several."""
    return COLUMNS if any(str(row["picks"]) != "1" for row in rows) else _ONE_PICK_COLUMNS


def make_folder(folder: Path) -> None:
    """Make the folder unless it is there."""
    try:
        with suppress(FileNotFoundError):
            folder.stat()  # Of a loop of links, mkdir says only that it exists.
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None


def stem(row: SummaryRow) -> str:
    """What names a game, whichever form its file has."""
    return str(os.path.splitext(row["file"] or "")[0])


class Ledger:
    """The folder's summary. It keeps the rows of other sweeps, earlier or running beside us."""

    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        self.folder = folder
        check_writable(folder / SUMMARY)
        self.solutions: dict[str, Solution] = {}
        self._unwritten: dict[str, SummaryRow] = {}

    def earlier_solution(self, row: SummaryRow, game: Game) -> Solution | None:
        """What the folder holds for this game, which is recorded."""
        for name in self._names(row, game):
            path = self.folder / name
            try:
                solution = load_solution(path)
            except TooLargeError:
                raise  # It may be whole, and open where there is more memory.
            except InputError:
                solution = None
            if solution is not None and solution.game == game:
                row["file"] = name
                self.record(row, solution)
                return solution
            set_aside(path)
        return None

    def _names(self, row: SummaryRow, game: Game) -> list[str]:
        """The files that are named for this game. An .npz is the later form, and comes first.

        In continuous time a name may list fewer reds too, before the most.
        """
        pattern = re.escape(stem(row))
        if row["ties"] == CONTINUOUS:
            spellings = rf"-reds-({row['reds']}|(\d+\+)*{game.reds[-1]})-"
            pattern = spellings.join(map(re.escape, stem(row).split(f"-reds-{row['reds']}-")))
        names = (
            name
            for name in os.listdir(self.folder)
            if re.fullmatch(rf"{pattern}\.(npz|json)", name)
        )
        return sorted(names, key=lambda name: (not name.endswith(".npz"), name))

    def output(self, row: SummaryRow, numbers: int) -> Path:
        """Where to save tables of so many numbers: as JSON, unless they are too large for that."""
        path: Path = self.folder / row["file"]
        try:
            check_format(path, numbers)
        except TooLargeError:
            return path.with_suffix(".npz")
        return path

    def record(self, row: SummaryRow, solution: Solution) -> None:
        row.update({key: value for key, value in solution.to_json().items() if key in COLUMNS})
        row.update({"message": None} if solution.is_checked else {"message": _SAVED, "exact": None})
        self._unwritten[stem(row)], self.solutions[stem(row)] = row, solution

    def record_failure(self, row: SummaryRow, error: Exception) -> None:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        row["status"] = "too_large" if isinstance(error, TooLargeError) else "failed"
        row["message"] = "; ".join(filter(None, [" ".join(cause.split()), row["message"]]))
        self._unwritten[stem(row)] = row

    def write(self) -> None:
        def size(row: SummaryRow) -> list[tuple[float, str]]:
            """Shorter numbers first, so that rows go by size whether they were read or computed."""
            texts = ("" if row[key] is None else str(row[key]) for key in GAME_COLUMNS)
            return [(math.inf if text == ENDLESS else len(text), text) for text in texts]

        text = io.StringIO()
        with taking_turns(summary := self.folder / SUMMARY):
            rows = sorted((_read_rows(summary) | self._unwritten).values(), key=size)
            writer = csv.DictWriter(text, _columns(rows), extrasaction="ignore")
            writer.writeheader()
            writer.writerows(rows)
            write_text(summary, text.getvalue())
        self._unwritten.clear()


def _read_rows(summary: Path) -> dict[str, SummaryRow]:
    if summary.exists():
        with suppress(InputError, csv.Error):
            reader = csv.DictReader(io.StringIO(read_text(summary), newline=""))
            if tuple(reader.fieldnames or ()) in (COLUMNS, _ONE_PICK_COLUMNS):
                return {stem(row): {"picks": 1} | row for row in reader}
        set_aside(summary)
    return {}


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
        note = f"{_RATIO}\n" * ("picks" in columns) + note
        return [Table(rows, (*columns, f"value ({self._standing})"), note=note)]

    @property
    def _standing(self) -> str:
        is_checked = all(each.is_checked for each in self.solutions)
        return "proved bounds" if is_checked else "bounds as saved"

    def _game_columns(self) -> dict[str, str]:
        """The keys of a row that name its game and its status, by their headings."""
        columns = {key: key for key in _columns(self.rows) if key in (*GAME_COLUMNS, "status")}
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
        note = f"These are {self._standing}." + f" {_RATIO}" * ("picks" in columns)
        return Table(rows, (*columns, "at least", "at most"), title, note)

    def _sheet(self) -> Table:
        columns = _columns(self.rows)

        def cells(row: Mapping[str, Any]) -> list[Cell]:
            numbers = {
                "reds": int(row["reds"]) if row["reds"].isdecimal() else row["reds"],
                "lower": rounded_down(row["lower"], 12),
                "upper": rounded_up(row["upper"], 12),
                "exact": row["exact"] and parse_fraction(row["exact"]),
            }
            return [numbers.get(column, row[column]) for column in columns]

        return Table(map(cells, self.rows), columns)


def _interval(row: Mapping[str, Any]) -> str:
    return "" if row["lower"] is None else interval_text(row["lower"], row["upper"])
