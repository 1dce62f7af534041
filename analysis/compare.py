"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable

from ..algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from ..algorithms.exact.tabulate import Plan, branch_plans, constructive_plans
from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import ContinuousGame, Distribution, FiniteGame, ShiftedAdversary
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.size import check_evaluable, is_evaluable
from ..game.constraints import check_count
from ..solvers import Progress, Solution, best_response, solve
from ..solvers.continuous import refining
from ..solvers.finite import routes
from ..solvers.finite.belief_response import best_response_value
from ..solvers.finite.responses import Performance
from ..solvers.solve import unless_interrupted
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from .compare_continuous import check_opponent, compare_continuous
from .comparison import Comparison, Score, in_order
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials

_MOST_HISTORIES = 1_500_000
_MOST_INPUTS = 500_000
"""With a distribution of the user's, a larger game is not solved unasked."""
_LEAST_GAPS = ((12_000, 120_000, 0.0), (30_000, 50_000, 0.0), (30_000, 400_000, 1e-5))
"""The most inputs and histories for each gap. Digits that are not printed are not waited for."""
_LARGE_GAME_GAP = 1e-4
_MOST_CONTINUOUS = 8


def compare(
    source: Solution | FiniteGame | ContinuousGame,
    against: Distribution | ShiftedAdversary | Solution | None = None,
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
    if not isinstance(game, FiniteGame | ContinuousGame):
        raise InputError(f"compare needs a game or a solution, not a {type(source).__name__}")
    check_limits(gap, time_limit)
    if intervals is not None:
        check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
    if against is not None:
        check_against(game, against)

    def solved() -> Solution:
        if isinstance(source, Solution):
            return source
        wanted = _default_gap(game) if gap is None else gap
        return unless_interrupted(solve(game, gap=wanted, time_limit=time_limit, progress=progress))

    if isinstance(game, ContinuousGame):
        trials = default_trials(game.n, True) if trials is None else trials
        check_count(trials, "the number of trials", most=MOST_TRIALS)
        seed = checked_seed(seed)
        try:
            solution = solved()
        except TooLargeError:
            if against is None:
                raise
            solution = None
        return compare_continuous(
            game, solution, against, intervals, int(trials), seed, trial_progress
        )
    if (trials, seed) != (None, None):
        raise InputError("trials and a seed go with continuous time; on a grid all is exact")
    if against is None:
        try:
            check_evaluable(game)
        except TooLargeError as error:
            advice = ", and --continuous needs no exact figures" * (game.n <= _MOST_CONTINUOUS)
            raise TooLargeError(f"{error}{advice}") from None
        return _on_grid(solved(), None, intervals)
    if is_evaluable(game) and (isinstance(source, Solution) or _worth_solving(game)):
        return _on_grid(solved(), as_distribution(against), intervals)
    return _against_only(game, as_distribution(against), intervals)


def check_against(
    game: FiniteGame | ContinuousGame, against: Distribution | ShiftedAdversary | Solution
) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    elif isinstance(opponent := getattr(against, "adversary", against), ShiftedAdversary):
        check_opponent(game, opponent)
    else:
        check_opponent(game, as_distribution(against))


def _default_gap(game: FiniteGame | ContinuousGame) -> float | None:
    if isinstance(game, ContinuousGame):
        # Unasked, `solve` keeps to cells that take under a minute; given a gap, it need not.
        return _LARGE_GAME_GAP if refining.default_gap(game) < _LARGE_GAME_GAP else None
    inputs, histories = game.count_inputs(), game.count_histories()
    fitting = (gap for most, longest, gap in _LEAST_GAPS if inputs <= most and histories <= longest)
    return max(routes.default_gap(game), next(fitting, _LARGE_GAME_GAP))


def _on_grid(solution: Solution, against: Distribution | None, intervals: int | None) -> Comparison:
    game = solution.game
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
        game, in_order(solved | algorithms), branches, solution, against, tuple(notes)
    )


def _worth_solving(game: FiniteGame) -> bool:
    return game.count_histories() <= _MOST_HISTORIES and game.count_inputs() <= _MOST_INPUTS


def _against_only(game: FiniteGame, against: Distribution, intervals: int | None) -> Comparison:
    notes = ["the game is too large to solve here, so there is no optimum and no worst case"]
    algorithms, branches, notes = _constructive_against(game, against, intervals, notes)
    try:
        algorithms["best-response"] = Score(against=best_response_value(game, against))
    except TooLargeError as error:
        if not algorithms:
            raise TooLargeError(notes[-1]) from None
        notes.append(str(error))
    return Comparison(game, in_order(algorithms), branches, None, against, tuple(notes))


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
