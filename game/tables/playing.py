"""`play_table`: the algorithm sees the model's units, and all accounts are kept in the user's."""

import math
import secrets
from collections.abc import Callable, Hashable, Iterable
from typing import cast

from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import counted, number_text
from ..constraints import Knapsack, Selection, check_count, decimal_sum
from ..interfaces import AlgorithmStrategy
from ..online import Algorithm, Player, ReadyToPlay, algorithm_of
from .arrival_table import ArrivalTable
from .header import Spelling
from .hindsight import Optimum, hindsight_for, total
from .result import Ending, Heading, PlayedTable
from .rows import RowReader, TableRow
from .timetable import Timetable

_Answer = Callable[[TableRow, bool], object]


def play_table(
    algorithm: ReadyToPlay | Callable[..., Algorithm],
    table: ArrivalTable | FilePath,
    *,
    capacity: float | None = None,
    n: int | None = None,
    seed: int | None = None,
    answer: _Answer | None = None,
) -> PlayedTable:
    """Run an algorithm on a table, and set what it won beside the best choice in hindsight.

    On Ctrl-C, or if `answer` raises BrokenPipeError, it returns the result of the rows so far.

    Args:
        algorithm: An algorithm, a solution or a strategy. With `capacity`, a class or a function
            that makes an algorithm of `capacity=K`.
        capacity: In the units of the table's sizes, or a number of items.
        n: By default the algorithm's own, or the number of rows.
        answer: Called with each row and whether it is taken, in the table's order, as soon as that
            is known. A row has its `position` from 1, and its `cells`.
    """
    is_maker = callable(algorithm) and not isinstance(algorithm, Algorithm | AlgorithmStrategy)
    if capacity is not None and not is_maker:
        raise InputError("with a capacity, give the algorithm's class, or a function that makes it")
    make = cast(Callable[..., Algorithm], algorithm)
    given = algorithm_of(algorithm if capacity is None else make(capacity=capacity))
    table = table if isinstance(table, ArrivalTable) else ArrivalTable(table)
    n = given.own_n if n is None else n
    if n is not None:
        check_count(n, "n")
    table._check_figures(given, n)
    must_count = n is None and given.needs_n
    reader = RowReader(table, given)
    timetable = Timetable(reader, must_count)
    if must_count:
        n = max(1, timetable.count or 0)
    if n is not None and n < (timetable.count or 0):
        raise InputError(f"{reader.table.name} has {timetable.count:,} arrivals, more than n = {n}")

    scaled, notes = given, []
    if table.size_column is not None:
        title, largest = reader.table.title("size"), number_text(timetable.largest)
        notes.append(f"the sizes in {title!r} are divided by the largest, {largest}")
        if isinstance(given.constraint, Knapsack) and timetable.largest != 1:
            scaled = make(capacity=_scaled_capacity(capacity, timetable.largest, table._option))
            seen = cast(Knapsack, scaled.constraint).capacity
            notes[0] += f", and so is the capacity, which the algorithm sees as {seen:.6g}"
    seed = secrets.randbits(32) if seed is None else seed
    run = _TableRun(given, scaled.start(n, seed), timetable.largest, answer)
    ending = run.play(timetable.arrivals(n, seed))
    offered = run.player.offered
    if ending == "done" and n is not None and offered < n and not must_count:
        notes.append(f"the stream ended after {counted(offered, 'arrival')} of n = {n}")

    taken = sorted(run.taken, key=lambda each: each[0].position)
    value = total([won for _, won in taken])
    try:
        optimum = run.hindsight.optimum()
    except KeyboardInterrupt:
        optimum, ending = run.hindsight.optimum(hurried=True), "interrupted"
    selected = [row.position for row, _ in taken]
    if (selected or not optimum.positions) and optimum.value <= value < math.inf:
        optimum = Optimum(value, selected)
    return PlayedTable(
        selected=selected,
        arrivals=offered,
        seed=int(seed),
        value=value,
        size=decimal_sum(row.size for row, _ in taken),
        optimum=optimum.value,
        best=optimum.positions,
        status=ending,
        notes=(*timetable.notes, *notes, *reader.notes()),
        _n=n,
        _taken=[row for row, _ in taken],
        _best_rows=[reader.number_of(position) for position in optimum.positions or ()],
        _heading=Heading.of(reader.table, given.constraint),
    )


def _scaled_capacity(capacity: float | None, largest: float, option: Spelling) -> float:
    if capacity is None:
        raise InputError(
            f"with {option('size_column')} the capacity is scaled too, so it must be given with "
            f"{option('capacity')} to a class that takes a capacity"
        )
    # An algorithm squares it and divides by it.
    if not 1e-150 < (scaled := capacity / largest) < 1e150:
        raise InputError(
            f"the capacity {capacity:g} is too far from the largest size, {largest:g}, to be scaled"
        )
    return scaled


class _Unscaled(Selection):
    """Judges a fit by the user's own figures, which no division has rounded."""

    def __init__(self, selection: Selection) -> None:
        self._selection, self.full = selection, selection.full
        self.size = 1.0

    def add(self, size: float, label: Hashable) -> bool:
        fits = self._selection.add(self.size, label)
        self.full = self._selection.full
        return fits


class _TableRun:
    def __init__(
        self, given: Algorithm, player: Player, largest: float, answer: _Answer | None
    ) -> None:
        self.player, self._largest, self._answer = player, largest, answer
        player._selection = self._selection = _Unscaled(given.constraint.empty())
        self.hindsight = hindsight_for(given.constraint)
        self._is_exact = given.ordinal and not isinstance(given.constraint, Knapsack)
        self.taken: list[tuple[TableRow, float]] = []

    def play(self, arrivals: Iterable[tuple[TableRow, float]]) -> Ending:
        waiting: dict[int, tuple[TableRow, bool]] = {}
        due = 1
        try:
            for row, time in arrivals:
                is_taken = row.value is not None and self._offer(row, row.value, time)
                if self._answer is not None:
                    waiting[row.position] = row, is_taken
                    while due in waiting:
                        self._answer(*waiting.pop(due))
                        due += 1
        except KeyboardInterrupt:
            return "interrupted"
        except BrokenPipeError:
            return "unread"
        return "done"

    def _offer(self, row: TableRow, value: float, time: float) -> bool:
        self._selection.size = row.size
        size = row.size and max(row.size / self._largest, math.ulp(0.0))
        is_taken = self.player.offer(time, value, size, row.label)
        value = value if self._is_exact else float(value)
        self.hindsight.see(row.position, value, row.size, row.label)
        if is_taken:
            self.taken.append((row, value))
        return is_taken
