"""`attack`: the worst instance that a search can find, and a fair figure for it."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from ...algorithms import as_algorithm
from ...algorithms.given import Playable, game_made_for
from ...game import InputError, Instance, TooLargeError, write_instance
from ...game.constraints import check_count
from ...support.files import FilePath
from ...support.numerals import counted
from ...support.report import Report
from ...views.tables import Table
from ..simulation.estimates import Estimate, Measure
from ..simulation.simulate import (
    MOST_TRIALS,
    checked_seed,
    played_grid,
    played_ties,
    scoring,
    simulate,
)
from ..simulation.waves import check_groups
from .judge import Budget, Judge, check_seconds
from .schedule import reds_in_order, schedule
from .sketch import Arena, Sketch
from .stages import Search

MOST_ATTACKED = 1_000_000
DEFAULT_SECONDS = 60.0
_SEARCH_SHARE, _FRESH_SHARE = 0.83, 0.12
_LEAST_FRESH, _MOST_FRESH = 10, 100_000
_STEPS = 5


@dataclass(frozen=True, eq=False, repr=False)
class WorstInstance(Report):
    """The result of `attack`. The algorithm's true worst case may be lower still.

    Attributes:
        instance: The worst that was found.
        estimate: From trials that had no part in choosing it. `simulate` repeats them, given the
            instance and the estimate's trials and seed.
        origin: The named attack or the step that it came from, or random waves.
        candidates: How many instances were tried.
        interrupted: Whether Ctrl-C ended the search early.
    """

    instance: Instance
    estimate: Estimate
    origin: str
    candidates: int
    interrupted: bool = False
    _has_values: bool = True
    """Whether more than the order of the values matters."""

    @property
    def reds(self) -> int:
        """The number of reds in the instance."""
        return self.instance.n - len(self.instance.greens)

    def save(self, path: FilePath) -> None:
        """Write the instance as a CSV file."""
        write_instance(path, self.instance)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec attack --json` prints."""
        found = {key: getattr(self, key) for key in ("origin", "candidates", "interrupted")}
        reds, ranks = reds_in_order(self.instance)
        timed = {"red_times": self.instance.times[reds].tolist(), "red_ranks": ranks.tolist()}
        return {**self.estimate.to_json(), "n": self.instance.n, **found, **timed}

    def _tables(self) -> list[Table]:
        estimate = self.estimate
        colours = f"{counted(len(self.instance.greens), 'green')} and {counted(self.reds, 'red')}"
        title = (
            f"The worst of {counted(self.candidates, 'instance')} has {colours}, "
            f"from {self.origin}\nEstimated from {counted(estimate.trials, 'fresh trial')}, "
            f"seed {estimate.seed}, {estimate._setting()}"
        )
        tables = [Table(estimate.rows(), title=title, note="\n".join(estimate.notes()))]
        if self.reds:
            tables.append(schedule(self.instance, estimate.slots, self._has_values))
        return tables


def attack(
    algorithm: Playable,
    n: int | None = None,
    reds: int | None = None,
    *,
    time_limit: float | None = None,
    search_trials: int | None = None,
    trials: int | None = None,
    seed: int | None = None,
    target: int | None = None,
    measure: Measure | None = None,
    groups: int | None = None,
    continuous: bool = False,
    progress: Callable[[float], None] | None = None,
) -> WorstInstance:
    """Search for the instance with the least win rate, or the least ratio capped at 1.

    The algorithm is only run, never looked into. Ctrl-C ends the search with the worst so far.
    A saved strategy for several picks is held to the uncapped ratio, which its guarantee is about.
    It sees no values, so the search is over orders, times and levels, with steps for values.

    Args:
        algorithm: Anything that `simulate` takes.
        n: The number of elements; by default a saved strategy's own.
        reds: The most reds allowed: by default a saved rule's own limit, or else all that fit.
        time_limit: Seconds, for the search and the fresh trials. By default 60, unless ...
        search_trials: ... the search is limited to about this many trials. With these alone, a
            seed gives one result on any machine.
        trials: The fresh trials; by default a quarter of the search's, if the time allows.
        seed: By default a new one, which the estimate records.
        target: As in `simulate`.
        measure: As in `simulate`.
        groups: The number of parts or vertices, where the matroid lists none. By default the
            search chooses it.
        continuous: As in `simulate`: without it, a finite game's strategy plays that game.
        progress: Called with the share of the search that is done.
    """
    algorithm = as_algorithm(algorithm)
    n = algorithm.own_n if n is None else n
    if n is None:
        raise InputError("give the number of elements, n")
    target, by_wins = scoring(algorithm, target, measure)
    check_count(n, "n", least=target)
    if n > MOST_ATTACKED:
        raise TooLargeError(f"a search takes n up to {MOST_ATTACKED:,}, not {n:,}")
    algorithm.check(n)
    made_for, ties = game_made_for(algorithm), played_ties(algorithm, None, continuous)
    red_counts = made_for.red_counts if ties and reds is None else None
    reds = made_for.most_reds if reds is None else reds
    check_groups(algorithm.constraint, groups)
    check_seconds(time_limit)
    for count, name, least, most in (
        (reds, "reds", 0, math.inf),
        (groups, "groups", 2, MOST_ATTACKED),
        (trials, "trials", 1, MOST_TRIALS),
        (search_trials, "search trials", 1, 10**15),
    ):
        if count is not None:
            check_count(count, f"the number of {name}", least, most)
    n, seed = int(n), checked_seed(seed)
    most_reds = n - target if reds is None else min(int(reds), n - target)
    if time_limit is None:
        time_limit = DEFAULT_SECONDS if search_trials is None else math.inf

    budget = Budget(_SEARCH_SHARE * time_limit, search_trials or math.inf, progress)
    picks = made_for.picks
    by_order = algorithm.ordinal and (by_wins or picks > 1)
    groups = groups and int(groups)
    arena = Arena(algorithm.constraint, n, most_reds, target, groups, by_order, picks)
    if red_counts and most_reds not in red_counts:  # A higher target has left no room for them.
        red_counts = None
    slots = played_grid(algorithm, n, None, ties, None)
    most_ratio = None if picks == 1 else picks + 1.0  # No step is worth that much.
    judge = Judge(algorithm, target, by_wins, budget, ties, slots, red_counts, most_ratio)
    steps = green_steps(arena, picks) if picks > 1 else []
    return worst_found(judge, arena, steps, seed, trials, _FRESH_SHARE * time_limit)


def green_steps(arena: Arena, picks: int) -> list[Sketch]:
    """The inputs with no reds, at a few levels from the last to the first."""
    last = min(picks, arena.n - arena.target + 1)
    levels = sorted({round(last ** (each / _STEPS)) for each in range(_STEPS + 1)}, reverse=True)
    return [Sketch.of_step(arena, (), level) for level in levels]


def worst_found(
    judge: Judge,
    arena: Arena,
    steps: Sequence[Sketch],
    seed: int,
    trials: int | None,
    seconds: float = math.inf,
) -> WorstInstance:
    """Search, and then estimate afresh: from these trials, or from those that the seconds allow."""
    search = Search(judge, arena, Random(seed), steps)
    interrupted = False
    try:
        search.run()
    except KeyboardInterrupt:
        if not search.leaders:
            raise
        interrupted, seconds = True, 1.0
    worst = search.leaders[0]
    if trials is None:
        affordable = seconds / (1 if seconds == math.inf else worst.tally.replay.seconds_a_trial())
        trials = int(max(_LEAST_FRESH, min(_MOST_FRESH, affordable, judge.budget.trials / 4)))
    estimate = simulate(
        judge.algorithm,
        worst.instance,
        trials,
        seed,
        target=judge.target,
        measure="wins" if judge.by_wins else "value",
        ties=judge.ties,
        slots=judge.slots if judge.ties else None,
        continuous=judge.ties is None,
    )
    has_values = not (arena.ordinal and judge.by_wins)
    return WorstInstance(
        worst.instance, estimate, worst.origin, search.tried, interrupted, has_values
    )
