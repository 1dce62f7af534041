"""The interval of continuous time alone, without the strategies that `solve` hands over."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ..discretize import ContinuousGame
from ..support.numerals import counted, decimal_above, interval_text
from ..support.report import Report, Table
from .continuous.job import ContinuousJob
from .continuous.refining import default_cells, fixed_cells
from .solution.solution import STATUSES, SolveOptions, Status
from .solve import Progress, carry_out
from .supervisor import check_limits

_DEFAULT_SECONDS = 55.0


@dataclass(frozen=True, repr=False)
class Bounds(Report):
    """Proved bounds on the continuous-time value for n elements, any reds and target 2.

    Attributes:
        slots: The cells of both enclosing games.
        lower: What an algorithm was proved to guarantee in the enclosing game below.
        upper: What an adversary was proved to hold every algorithm to in the game above.
        status: As in a Solution, for the less well solved of the two games.
    """

    n: int
    slots: int
    lower: float
    upper: float
    status: Status
    seconds: float

    def to_json(self) -> dict[str, Any]:
        """What `byzsec bounds --json` prints."""
        return dict(vars(self))

    def _tables(self) -> list[Table]:
        facts = [
            ("Game", f"n = {self.n}, continuous time, any reds, target 2"),
            ("Value", f"in {interval_text(self.lower, self.upper)} (proved bounds)"),
            ("Width", f"at most {decimal_above(self.upper - self.lower, 6)}"),
            (
                "Status",
                f"{STATUSES[self.status]}; {counted(self.slots, 'cell')}, {self.seconds:.2f} s",
            ),
        ]
        return [Table(facts)]


def bounds(
    n: int,
    slots: int | None = None,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Bounds:
    """Enclose the continuous-time value. On Ctrl-C it returns the best bounds proved so far.

    Args:
        n: The number of elements.
        slots: The cells of both enclosing games; by default as many as take under a minute.
        gap: How closely to solve each; by default to 1e-9 if it is small, and else until the
            two together add at most 3% to the width.
        time_limit: End after this many seconds.
        progress: Called several times a second with the bounds so far.
    """
    check_limits(gap, time_limit)
    game = ContinuousGame(n)
    if slots is None:
        slots = default_cells(game)
        time_limit = time_limit or (_DEFAULT_SECONDS if gap is None else None)
    deadline = time.monotonic() + (time_limit or math.inf)
    cells = fixed_cells(game, slots, None, "--slots")  # Its refusal names our flag.
    job = ContinuousJob(game, SolveOptions(cells=slots), gap_of_each=gap)
    found = carry_out(job, deadline, None, progress)
    status = found.status
    if status in ("gap_reached", "games_solved"):
        status = "optimal" if job.is_solved_closely() else "gap_reached"
    return Bounds(game.n, cells.below.cells, found.lower, found.upper, status, found.seconds)
