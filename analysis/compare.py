"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import ContinuousGame, FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.size import is_evaluable
from ..game.constraints import check_count
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import NoRedsSolution, Progress, Solution, solve
from ..solvers.no_reds.job import is_classical
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from .compare_continuous import compare_continuous
from .compare_finite import PRINTED_GAP, compare_finite
from .compare_no_reds import compare_no_reds
from .comparison import Comparison
from .optimum import quick_gap
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials

_LONG_STREAM = 1000
"""The length at which the algorithms play an endless stream's adversary."""


def compare(
    source: Solution | Game,
    against: AdversaryStrategy | Solution | None = None,
    *,
    intervals: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
    trials: int | None = None,
    seed: int | None = None,
    trial_progress: Callable[[int, int], None] | None = None,
) -> Comparison:
    """Each algorithm's worst case, and its win probability against a distribution.

    In a finite game every figure is exact. In continuous time some are proved bounds or estimates,
    and so they are beside a `NoRedsSolution`.

    Args:
        source: A solution, or a game to solve first.
        against: The distribution, or a solution for its adversary, which `known-distribution` is
            told; by default the optimal adversary. With one, a game too large to solve still gets
            the figures against it.
        intervals: The L of §4.1; by default ⌈log₂ n⌉.
        gap, time_limit, progress: As for `solve`, where a game has to be solved.
        trials, seed: As for `simulate`, in continuous time.
        trial_progress: Called with the trials done and their total.
    """
    game = source.game if isinstance(source, Solution) else source
    if not isinstance(game, Game):
        raise InputError(f"compare needs a game or a solution, not a {type(source).__name__}")
    check_limits(gap, time_limit)
    if intervals is not None:
        check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
    if against is not None:
        check_against(game, against)

    def solved(default_gap: float | None) -> Any:
        if isinstance(source, Solution):
            return source
        wanted = default_gap if gap is None else gap
        return unless_interrupted(solve(game, gap=wanted, time_limit=time_limit, progress=progress))

    if isinstance(game, FiniteGame) and not _needs_cutoffs(source, game, against):
        if (trials, seed) != (None, None):
            raise InputError("trials and a seed go with continuous time; on a grid all is exact")
        given = None if against is None else as_distribution(against)
        return compare_finite(game, solved, isinstance(source, Solution), given, intervals)
    played = ContinuousGame(_LONG_STREAM, game.reds, game.target) if game.is_endless else game
    trials = default_trials(played.n, True) if trials is None else trials
    check_count(trials, "the number of trials", most=MOST_TRIALS)
    seed = checked_seed(seed)
    if isinstance(game, FiniteGame):
        found = source
        if not isinstance(found, Solution):
            found = unless_interrupted(solve(game, method="few-reds", time_limit=time_limit))
        given = None if against is None else as_distribution(against)
        return compare_no_reds(game, found, given, intervals, int(trials), seed, trial_progress)
    try:
        # Unasked, `solve` keeps to what takes under a minute; given a gap, it need not.
        quick = quick_gap(game)
        solution = solved(quick and max(quick, PRINTED_GAP))
    except TooLargeError:
        if against is None:
            raise
        solution = None
    scores = compare_continuous(
        played, solution, against, intervals, int(trials), seed, trial_progress
    )
    if game.is_endless:
        note = f"the bounds are for the endless stream, and all other figures for n = {played.n:,}"
        return replace(scores, game=game, notes=(note, *scores.notes))
    return scores


def _needs_cutoffs(source: Solution | Game, game: FiniteGame, against: object) -> bool:
    """Whether a finite game is solved, or must be solved, without the tables of exact figures."""
    if isinstance(source, Solution):
        return isinstance(source, NoRedsSolution)
    return against is None and is_classical(game) and not is_evaluable(game)


def check_against(game: Game, against: AdversaryStrategy | Solution) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    else:
        as_adversary(against)._check_in_continuous_time(game)
