"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable
from typing import Any

from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..game.constraints import check_count
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import Progress, Solution, solve
from ..solvers.kinds import job_for
from ..solvers.solution.solution import SolveOptions
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from .compare_continuous import compare_continuous
from .compare_finite import PRINTED_GAP, compare_finite
from .comparison import Comparison
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials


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

    In a finite game every figure is exact. In continuous time some are proved bounds or estimates.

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

    if isinstance(game, FiniteGame):
        if (trials, seed) != (None, None):
            raise InputError("trials and a seed go with continuous time; on a grid all is exact")
        given = None if against is None else as_distribution(against)
        return compare_finite(game, solved, isinstance(source, Solution), given, intervals)
    trials = default_trials(game.n, True) if trials is None else trials
    check_count(trials, "the number of trials", most=MOST_TRIALS)
    seed = checked_seed(seed)
    try:
        # Unasked, `solve` keeps to what takes under a minute; given a gap, it need not.
        is_narrow = game is source and job_for(game, SolveOptions()).gap < PRINTED_GAP
        solution = solved(PRINTED_GAP if is_narrow else None)
    except TooLargeError:
        if against is None:
            raise
        solution = None
    return compare_continuous(game, solution, against, intervals, int(trials), seed, trial_progress)


def check_against(game: Game, against: AdversaryStrategy | Solution) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    else:
        as_adversary(against)._check_in_continuous_time(game)
