"""Many games into one folder: a solution file for each, and summary.csv."""

import math
import warnings
from collections.abc import Callable, Iterable
from contextlib import closing, suppress
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from ..discretize import ContinuousGame
from ..discretize.finite.definition import checked_picks
from ..discretize.games import game_of
from ..discretize.terms import Ties, whole_number
from ..game.interfaces import Game
from ..solvers import Solution, solve
from ..solvers.job import Job, Request
from ..solvers.methods import MethodName, check_method, jobs_for
from ..solvers.output_file import OutputFile
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, InputWarning, TooLargeError
from ..support.files import FilePath
from ..support.machine import available_cores, memory_limit
from ..support.signals import ending_tidily
from ..support.workers import Failure, run_tasks
from .sweep_folder import CONTINUOUS, ENDLESS, Ledger, SummaryRow, Sweep, blank_row, stem

_Solved = tuple[Solution, list[tuple[str, type[Warning]]]]
"""With its run's warnings, which a worker has no way to show."""


class _Task(NamedTuple):
    """The arguments of one `solve`."""

    game: Game
    start: Solution | Path | None
    output: Path | None
    exact: bool
    cells: int | None
    method: MethodName


@ending_tidily()
def sweep(
    folder: FilePath,
    n: float | Iterable[float],
    slots: int | Iterable[int] | None = None,
    *,
    ties: Ties | Iterable[Ties] | None = None,
    reds: int | Iterable[int] | None = None,
    target: int | Iterable[int] = 2,
    picks: int | Iterable[int] = 1,
    exact: bool = False,
    gap: float | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Callable[[int, int], None] | None = None,
    continuous: bool = False,
    cells: int | Iterable[int] | None = None,
    method: MethodName = "auto",
) -> Sweep:
    """Solve each combination of `n`, `slots` (n³ if None), `ties` ("lose"), `target` and `picks`.

    With `continuous`, `cells` (by default as `gap` needs) stands for `slots` and `ties`. An n of
    `math.inf`, the endless stream, implies `continuous` and needs `reds`. Its row has the n "inf".

    Finished games in the folder are skipped, and unfinished ones resumed. A game that is
    impossible, too large or fails gets a row with the reason. `time_limit` is for each game. The
    games run on `workers` local processes (by default one to a core, if the memory holds that
    many games; 0 is this process), or on a Dask `scheduler`. Local games write checkpoints.
    """
    check_limits(gap, time_limit)
    check_method(method)
    targets = list(dict.fromkeys(_numbers(target, "the target")))
    least_target = min(targets, default=2)
    sizes = [each if each == math.inf else whole_number(each, "n") for each in _listed(n)]
    counts = None if reds is None else sorted(set(_numbers(reds, "a number of reds")))
    allowed = list(dict.fromkeys(_numbers(picks, "the number of picks")))
    checked_picks(min(allowed, default=1))
    if math.inf in sizes:
        ContinuousGame(math.inf, counts, least_target)  # Without reds, the whole sweep is refused.
        continuous = True
    if continuous and (slots is not None or ties is not None or (exact and counts != [0])):
        raise InputError(
            "continuous time has no --slots or --ties, and --exact only with --reds 0; --cells "
            "sets its grid"
        )
    if cells is not None and not continuous:
        raise InputError("cells belong to continuous time; add --continuous")
    grids = _grids(sizes, cells if continuous else slots, ties, least_target, continuous)
    asked = [blank_row(*grid, counts, *goal) for grid, *goal in product(grids, targets, allowed)]
    ledger = Ledger(Path(folder))
    tasks: list[tuple[SummaryRow, _Task]] = []
    memory, skipped = 1, 0
    for row in asked:
        try:
            task, needed = _plan(
                ledger, row, counts, {"method": method, "exact": exact, "gap": gap}
            )
        except InputError as error:
            ledger.record_failure(row, error)
            continue
        if task is None:
            skipped += 1
        else:
            tasks.append((row, task))
            memory = max(memory, needed)
    ledger.write()

    def report(done: int) -> None:
        if progress is not None:
            progress(len(asked) - len(tasks) + done, len(asked))

    if workers is None:
        workers = max(1, min(available_cores(), memory_limit() // memory))
    if tasks:
        work = partial(_solve_one, gap=gap, time_limit=time_limit)
        _run(work, tasks, ledger, workers, scheduler, report)
    solved = (ledger.solutions[stem(row)] for row in asked if stem(row) in ledger.solutions)
    return Sweep(ledger.folder, tuple(asked), tuple(solved), skipped)


def _grids(
    sizes: list[int],
    slots: int | Iterable[int] | None,
    ties: Ties | Iterable[Ties] | None,
    target: int,
    continuous: bool,
) -> list[tuple[int, int | None, str]]:
    """Each game's n, its slots or cells, and its tie rule."""
    ties = "lose" if ties is None else ties
    rules = list(map(str, _listed(ties)))
    for rule in rules:
        # A wrong option is wrong for the whole sweep.
        game_of({"n": max(target, 1), "slots": None, "ties": rule, "reds": None, "target": target})
    name = f"the number of {'cells' if continuous else 'slots'}"
    grids = [None] if slots is None else _numbers(slots, name)
    wanted = (
        (size, grid, CONTINUOUS) if continuous else (size, size**3 if grid is None else grid, rule)
        for size, grid, rule in product(sizes, grids, rules)
    )
    return list(dict.fromkeys(wanted))


def _numbers(given: int | Iterable[int], name: str) -> list[int]:
    """One number or several, of Python's or numpy's kinds, as plain integers."""
    return [whole_number(number, name) for number in _listed(given)]


def _listed(given: Any) -> list[Any]:
    is_many = (
        isinstance(given, Iterable)
        and not isinstance(given, str)
        and getattr(given, "ndim", None) != 0
    )
    return list(given) if is_many else [given]


def _plan(
    ledger: Ledger, row: SummaryRow, reds: list[int] | None, asked: dict[str, Any]
) -> tuple[_Task | None, int]:
    """The work that a row still needs, if any, and the bytes that it will take."""
    is_continuous = row["ties"] == CONTINUOUS
    n, cells = (
        math.inf if row["n"] == ENDLESS else row["n"],
        row["slots"] if is_continuous else None,
    )
    game = game_of(row | {"n": n, "reds": reds, "continuous": is_continuous})
    earlier = ledger.earlier_solution(row, game)
    if earlier is not None and earlier.exact is not None:
        return None, 0
    try:
        jobs = jobs_for(Request(game, cells=cells, **asked))  # They may do less than was asked.
    except TooLargeError:
        if earlier is None or earlier.status in ("time_limit", "interrupted"):
            raise
        return None, 0  # It was finished where there is more memory.
    if earlier is not None and _is_finished(earlier, jobs):
        return None, 0
    output = ledger.output(row, max(job.numbers for job in jobs))
    start = None if earlier is None else ledger.folder / row["file"]
    task = _Task(game, start, output, jobs[0].request.exact, cells, asked["method"])
    return task, max(job.memory for job in jobs)


def _is_finished(earlier: Solution, jobs: list[Job[Any]]) -> bool:
    """That other methods had nothing more to try says nothing of these."""
    methods = {each.method for each in earlier.certificates}
    is_theirs = any(job.request.method in methods for job in jobs)
    return all(
        job.is_reached(earlier.lower, earlier.upper)
        or (is_theirs and job.has_had_its_turn(earlier))
        for job in jobs
    )


def _solve_one(task: _Task, **limits: Any) -> _Solved:
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", InputWarning)
        solution: Solution = solve(**task._asdict(), **limits)
    return unless_interrupted(solution), [(str(each.message), each.category) for each in caught]


def _run(
    work: Callable[[_Task], _Solved],
    tasks: list[tuple[SummaryRow, _Task]],
    ledger: Ledger,
    workers: int,
    scheduler: str | None,
    report: Callable[[int], None],
) -> None:
    """Solve and record. A cluster shares no disk with us, so its results are saved here."""
    sent = [
        task
        if scheduler is None
        else task._replace(start=ledger.solutions.get(stem(row)), output=None)
        for row, task in tasks
    ]
    waiting = dict(enumerate(tasks))
    try:
        with closing(run_tasks(work, sent, workers=workers, scheduler=scheduler)) as results:
            for done, (index, result) in enumerate(results, 1):
                row, task = waiting.pop(index)
                assert task.output is not None
                if isinstance(result, Failure):
                    ledger.record_failure(row, result.error)
                else:
                    solution, messages = result
                    for message, category in messages:
                        warnings.warn(message, category, stacklevel=1)
                    if scheduler is not None:
                        OutputFile(task.output).finish(solution)
                    row["file"] = task.output.name
                    ledger.record(row, solution)
                ledger.write()
                report(done)
    except KeyboardInterrupt:
        for row, task in list(waiting.values())[: max(workers, 1)]:  # These were running.
            with suppress(InputError):
                ledger.earlier_solution(row, task.game)
        ledger.write()
        raise
