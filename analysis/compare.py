"""The optimal algorithm beside the constructive ones, in exact arithmetic."""

from collections.abc import Callable

from ..algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from ..algorithms.exact.tabulate import Plan, branch_plans, constructive_plans
from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import Distribution, FiniteGame
from ..discretize.distribution import as_distribution
from ..discretize.size import is_tabulable
from ..game.constraints import check_count
from ..solvers import Progress, Solution, best_response, solve
from ..solvers.solution.belief_response import best_response_value
from ..solvers.solution.responses import Performance
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import TooLargeError
from .comparison import NAMES, Comparison, Score

_MOST_HISTORIES = 1_500_000
_MOST_INPUTS = 500_000
"""With a distribution of the user's, a larger game is not solved unasked."""


def compare(
    source: Solution | FiniteGame,
    against: Distribution | Solution | None = None,
    *,
    intervals: int | None = None,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[Progress], None] | None = None,
) -> Comparison:
    """Each algorithm's worst case, and its win probability against a distribution.

    Args:
        source: A solution, or a game to solve first.
        against: The distribution, or a solution for its adversary, which `known-distribution` is
            told; by default the optimal adversary. With one, a game too large to solve still gets
            the figures against it.
        intervals: The L of §4.1; by default ⌈log₂ n⌉.
        gap, time_limit, progress: As for `solve`, where a game has to be solved.
    """
    game = source.game if isinstance(source, Solution) else source
    check_limits(gap, time_limit)
    if intervals is not None:
        check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
    if against is not None:
        against = as_distribution(against)
        against.check(game)
    if isinstance(source, Solution):
        solution = source
    elif against is not None and not _worth_solving(game):
        return _against_only(game, against, intervals)
    else:
        solution = unless_interrupted(
            solve(game, gap=gap, time_limit=time_limit, progress=progress)
        )
    distribution = solution.adversary if against is None else against

    def score(performance: Performance) -> Score:
        return Score(
            performance.worst_case, performance.against(distribution), performance.worst_input
        )

    def scores(plans: dict[str, Plan]) -> dict[str, Score]:
        return {name: score(Performance.of_plan(game, plan)) for name, plan in plans.items()}

    solved = {
        "optimal": score(Performance.of_strategy(solution.algorithm)),
        "best-response": Score(against=best_response(game, distribution).value),
    }
    try:
        algorithms = scores(constructive_plans(game, distribution, intervals))
        branches = scores(branch_plans(game, distribution, intervals))
    except TooLargeError as error:
        partial = _constructive_against(game, distribution, intervals, [str(error)])
        algorithms, branches, notes = partial
    else:
        notes = []
    return Comparison(
        game, _in_order(solved | algorithms), branches, solution, against, tuple(notes)
    )


def _worth_solving(game: FiniteGame) -> bool:
    return (
        is_tabulable(game)
        and game.count_histories() <= _MOST_HISTORIES
        and game.count_inputs() <= _MOST_INPUTS
    )


def _against_only(game: FiniteGame, against: Distribution, intervals: int | None) -> Comparison:
    notes = ["the game is too large to solve here, so there is no optimum and no worst case"]
    algorithms, branches, notes = _constructive_against(game, against, intervals, notes)
    try:
        algorithms["best-response"] = Score(against=best_response_value(game, against))
    except TooLargeError as error:
        if not algorithms:
            raise TooLargeError(notes[-1]) from None
        notes.append(str(error))
    return Comparison(game, _in_order(algorithms), branches, None, against, tuple(notes))


def _constructive_against(
    game: FiniteGame, against: Distribution, intervals: int | None, notes: list[str]
) -> tuple[dict[str, Score], dict[str, Score], list[str]]:
    """The algorithms' and the branches' figures against the distribution alone, if within reach."""
    try:
        algorithms, branches = (
            {name: Score(against=wins) for name, wins in find(game, against, intervals).items()}
            for find in (win_probabilities_against, branch_probabilities_against)
        )
    except TooLargeError as error:
        return {}, {}, [*notes, str(error)]
    return algorithms, branches, notes


def _in_order(scores: dict[str, Score]) -> dict[str, Score]:
    return {name: scores.get(name, Score()) for name in NAMES}
