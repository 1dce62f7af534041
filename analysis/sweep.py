"""Many games into one folder: a solution file for each, and summary.csv."""

import csv
import io
import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from itertools import count, product
from pathlib import Path
from typing import Any

from ..discretize import FiniteGame
from ..discretize.terms import whole_number
from ..solvers import Solution, load_solution, solve
from ..solvers.planner import choose_route, default_gap
from ..solvers.solution.bracket import OPTIMAL_GAP
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from ..support.files import FilePath, check_writable, read_text, write_text
from ..support.machine import available_cores, memory_limit
from ..support.numerals import interval_text
from ..support.report import Report, Table
from ..support.workers import Failure, run_tasks

SUMMARY = "summary.csv"
_GAME_COLUMNS = ("n", "slots", "ties", "reds", "target")
_RESULT_COLUMNS = ("status", "value", "lower", "upper", "exact", "method", "seconds")
COLUMNS = (*_GAME_COLUMNS, *_RESULT_COLUMNS, "file", "message")

Row = dict[str, Any]


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(Report):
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
        rows = [
            (
                *(str(row[column]) for column in COLUMNS[:6]),
                row["message"] or interval_text(row["lower"], row["upper"]),
            )
            for row in self.rows
        ]
        note = f"{self.skipped} were already finished. The summary is {self.folder / SUMMARY}."
        return [Table(rows, (*COLUMNS[:6], "value (proved bounds)"), note=note)]


def sweep(
    folder: FilePath,
    n: int | Iterable[int],
    slots: int | Iterable[int] | None = None,
    *,
    ties: Iterable[str] = ("lose",),
    reds: int | Iterable[int] | None = None,
    target: int = 2,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Sweep:
    """Solve each combination of `n`, `slots` (by default n³) and `ties`.

    Finished games in the folder are skipped, and unfinished ones resumed. A game that is
    impossible, too large or fails gets a row with the reason. `time_limit` is for each game. The
    games run on `workers` local processes (by default one to a core, if the memory holds that
    many games; 0 is this process), or on a Dask `scheduler`.
    """
    check_limits(gap, time_limit)
    ties = [str(rule) for rule in ([ties] if isinstance(ties, str) else ties)]
    target = whole_number(target, "the target")
    for rule in ties:
        FiniteGame(2, ties=rule, target=target)  # A wrong option is wrong for the whole sweep.
    counts = None if reds is None else sorted(set(_numbers(reds, "a number of reds")))
    grids = [None] if slots is None else _numbers(slots, "the number of slots")
    wanted = [
        (size, size**3 if grid is None else grid, rule)
        for size, grid, rule in product(_numbers(n, "n"), grids, ties)
    ]
    ledger = _Ledger(Path(folder))
    asked, tasks, memory = [], [], 1
    for size, grid, rule in dict.fromkeys(wanted):
        row = _blank_row(size, grid, rule, counts, target)
        asked.append(row)
        try:
            game = FiniteGame(size, grid, rule, counts, target)
            earlier = ledger.earlier_solution(row, game)
            if earlier is None or not _is_finished(earlier, exact, gap):
                memory = max(memory, choose_route(game).memory)
                tasks.append((row, game, earlier))
        except InputError as error:
            ledger.record_failure(row, error)
    skipped = len(ledger.solutions) - sum(earlier is not None for *_, earlier in tasks)
    ledger.write()

    work = partial(_solve_one, exact=exact, gap=gap, time_limit=time_limit)
    jobs = [(game, earlier) for _, game, earlier in tasks]
    if workers is None:
        workers = max(1, min(available_cores(), memory_limit() // memory))
    if jobs:
        with closing(run_tasks(work, jobs, workers=workers, scheduler=scheduler)) as results:
            for done, (index, result) in enumerate(results, 1):
                row = tasks[index][0]
                if isinstance(result, Failure):
                    ledger.record_failure(row, result.error)
                else:
                    result.save(ledger.folder / row["file"])
                    ledger.record(row, result)
                ledger.write()
                if progress is not None:
                    progress(len(asked) - len(jobs) + done, len(asked))
    solved = (ledger.solutions[row["file"]] for row in asked if row["file"] in ledger.solutions)
    return Sweep(ledger.folder, tuple(asked), tuple(solved), skipped)


def _numbers(given: int | Iterable[int], name: str) -> list[int]:
    """One number or several, of Python's or numpy's kinds, as plain integers."""
    is_many = (
        isinstance(given, Iterable)
        and not isinstance(given, str)
        and getattr(given, "ndim", None) != 0
    )
    numbers: Any = given if is_many else [given]
    return [whole_number(number, name) for number in numbers]


def _solve_one(job: tuple[FiniteGame, Solution | None], **options: Any) -> Solution:
    return unless_interrupted(solve(job[0], start=job[1], **options))


def _is_finished(solution: Solution, exact: bool, gap: float | None) -> bool:
    if exact:
        return solution.exact is not None
    wanted = default_gap(solution.game) if gap is None else gap
    return solution.upper - solution.lower <= max(wanted, OPTIMAL_GAP)


def _blank_row(n: int, slots: int, ties: str, reds: list[int] | None, target: int) -> Row:
    is_any = reds is None or (n < 100 and reds == list(range(n - target + 1)))
    counts = "any" if is_any or reds is None else "+".join(map(str, reds))
    file = f"n{n}-slots{slots}-{ties}-reds-{counts}-target{target}.json"
    known = {"n": n, "slots": slots, "ties": ties, "reds": counts, "target": target, "file": file}
    return dict.fromkeys(COLUMNS) | known


def make_folder(folder: Path) -> None:
    """Make the folder unless it is there."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot use {folder} as a folder: {error.strerror}") from None


class _Ledger:
    """The folder's summary. It keeps the rows of other sweeps into the same folder."""

    def __init__(self, folder: Path) -> None:
        make_folder(folder)
        self.folder, summary = folder, folder / SUMMARY
        check_writable(summary)
        self.solutions: dict[str, Solution] = {}
        self.rows: dict[str, Row] = {}
        if summary.exists():
            try:
                reader = csv.DictReader(io.StringIO(read_text(summary), newline=""))
                self.rows = {row["file"]: row for row in reader}
                is_ours = tuple(reader.fieldnames or ()) == COLUMNS
            except (InputError, KeyError, csv.Error):
                is_ours = False
            if not is_ours:
                self.rows = {}
                _set_aside(summary)

    def earlier_solution(self, row: Row, game: FiniteGame) -> Solution | None:
        path = self.folder / row["file"]
        if not os.path.exists(path):  # Unlike Path.exists, this takes a name of any length.
            return None
        try:
            solution = load_solution(path)
        except InputError:
            solution = None
        if solution is None or solution.game != game:
            _set_aside(path)
            return None
        self.record(row, solution)
        return solution

    def record(self, row: Row, solution: Solution) -> None:
        row.update({key: value for key, value in solution.to_json().items() if key in COLUMNS})
        self.rows[row["file"]], self.solutions[row["file"]] = row, solution

    def record_failure(self, row: Row, error: Exception) -> None:
        cause = str(error) if isinstance(error, InputError) else f"{type(error).__name__}: {error}"
        row["status"] = "too_large" if isinstance(error, TooLargeError) else "failed"
        row["message"] = " ".join(cause.split())
        self.rows[row["file"]] = row

    def write(self) -> None:
        text = io.StringIO()
        writer = csv.DictWriter(text, COLUMNS, extrasaction="ignore")
        writer.writeheader()
        # Shorter numbers first, so that the rows go by size whether they were read or computed.
        order = _GAME_COLUMNS
        rows = sorted(
            self.rows.values(), key=lambda r: [(len(str(r[k])), str(r[k])) for k in order]
        )
        writer.writerows(rows)
        write_text(self.folder / SUMMARY, text.getvalue())


def _set_aside(path: Path) -> None:
    """Keep a file that is not what its name says, under the first free name."""
    names = (path.with_name(f"{path.name}.old{number}") for number in count(1))
    path.rename(next(name for name in names if not name.exists()))
