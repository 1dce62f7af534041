"""An interval that holds the value of the game in continuous time (docs/bounds.md)."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from ..discretize import FiniteGame
from ..discretize.payoff.enclosing import Above, Below, two_greens
from ..discretize.payoff.payoff import Payoff
from ..discretize.payoff.timing import TimingRule
from ..discretize.size import is_tabulable, memory_needed, nearest_that_fits
from ..support.errors import TooLargeError
from ..support.machine import fits_in_memory
from ..support.numerals import decimal_above, interval_text
from ..support.report import Report, Table
from .planner import enclosing_route
from .solution.bracket import OPTIMAL_GAP, Bracket
from .solution.solution import STATUSES
from .solve import Progress
from .stages.sequence import follow, import_tools
from .supervisor import Run, check_limits, supervise

_DEFAULT_SLOTS = {2: 1, 3: 240, 4: 35, 5: 8, 6: 2}
"""Grids that take well under a minute on two cores; larger n get one slot."""
_DEFAULT_SECONDS = 55.0


@dataclass(frozen=True, repr=False)
class Bounds(Report):
    """Proved bounds on the continuous-time value for n elements, any reds and target 2.

    Attributes:
        lower: What an algorithm was proved to guarantee in the enclosing game below.
        upper: What an adversary was proved to hold every algorithm to in the game above.
        status: As in a Solution, for the less well solved of the two games.
    """

    n: int
    slots: int
    lower: float
    upper: float
    status: str
    seconds: float

    def to_json(self) -> dict[str, Any]:
        """What `byzsec bounds --json` prints."""
        return dict(vars(self))

    def _tables(self) -> list[Table]:
        facts = [
            ("Game", f"n = {self.n}, continuous time, any reds, target 2"),
            ("Value", f"in {interval_text(self.lower, self.upper)} (proved bounds)"),
            ("Width", f"at most {decimal_above(self.upper - self.lower, 6)}"),
            ("Status", f"{STATUSES[self.status]}; N = {self.slots}, {self.seconds:.2f} s"),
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
        slots: The grid of the two enclosing games; by default one that ends within a minute.
        gap: How closely to solve each; by default 1e-9 if it is small, and else 0.01/slots.
        time_limit: End after this many seconds.
        progress: Called several times a second with the bounds so far.
    """
    check_limits(gap, time_limit)
    if slots is None:
        slots = _DEFAULT_SLOTS.get(n, 1)
        time_limit = time_limit or (_DEFAULT_SECONDS if gap is None else None)
    deadline = time.monotonic() + (time_limit or math.inf)
    game = two_greens(n, slots)
    if not _fits(game):
        raise TooLargeError(
            f"the enclosing games for n = {n} on {slots} slots do not fit in memory; "
            f"{nearest_that_fits(game, _fits)} would fit"
        )
    import_tools(exact=False)
    began = time.monotonic()

    def work(bracket: Bracket) -> None:
        follow(enclosing_route(bracket.payoff, gap), bracket)

    rules: list[TimingRule] = [Below(game), Above(game)]
    below, above = (Run(partial(Payoff, rule), work) for rule in rules)

    def so_far() -> Progress:
        lower = 0.0 if below.best is None else below.best.lower
        upper = 1.0 if above.best is None else above.best.upper
        return Progress(lower, upper, time.monotonic() - began)

    ended_by = supervise([below, above], deadline, lambda: progress(so_far()) if progress else None)
    optimal = all(run.best is not None and run.best.gap <= OPTIMAL_GAP for run in (below, above))
    status, found = ended_by or ("optimal" if optimal else "gap_reached"), so_far()
    return Bounds(game.n, game.slots, found.lower, found.upper, status, found.seconds)


def _fits(game: FiniteGame) -> bool:
    """Whether both games fit; the one below has many more inputs than the plain game."""
    game = two_greens(game.n, game.slots)
    if not is_tabulable(game):
        return False
    plain = memory_needed(game)
    # The ways to place n − 2 reds and each green's gaps: a run of j reds offers (j + 1)² choices.
    timings = sum(
        math.comb(game.slots + 1, runs)
        * math.comb(game.n - 3, runs - 1)
        * 4**runs
        * 2.25 ** (game.n - 2 - runs)
        for runs in range(1, game.n - 1)
    )
    per_timing = 110 * math.factorial(game.n) + 60 * game.n**2 * math.factorial(game.n - 1)
    per_timing += 600 * game.slots
    return fits_in_memory(3 * plain + int(2 * timings * per_timing))
