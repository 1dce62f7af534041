"""The algorithms side by side in a finite game, where every figure is exact."""

from collections.abc import Callable

from ..algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from ..algorithms.exact.tabulate import ConstructivePlan, branch_plans, constructive_plans
from ..discretize import Distribution, FiniteGame
from ..discretize.finite.size import check_evaluable, is_evaluable
from ..solvers import FiniteSolution, best_response
from ..solvers.advice import advised
from ..solvers.finite.belief_response import best_response_value
from ..solvers.finite.responses import Performance
from ..solvers.finite.routes import default_gap
from ..support.errors import TooLargeError
from .comparison import Comparison, Score, in_order

_MOST_HISTORIES = 1_500_000
_MOST_INPUTS = 500_000
"""With a distribution of the user's, a larger game is not solved unasked."""
_LEAST_GAPS = ((12_000, 120_000, 0.0), (30_000, 50_000, 0.0), (30_000, 400_000, 1e-5))
"""The most inputs and histories for each gap. Digits that are not printed are not waited for."""
PRINTED_GAP = 1e-4
"""What a large game is solved to, where its value is only printed beside other figures."""
_MOST_CONTINUOUS = 8


def compare_finite(
    game: FiniteGame,
    solved: Callable[[float], FiniteSolution],
    is_solved: bool,
    against: Distribution | None,
    intervals: int | None,
) -> Comparison:
    """`compare` for checked arguments. `solved` is given the gap that this game calls for."""
    if against is None:
        try:
            check_evaluable(game)
        except TooLargeError as error:
            if game.n > _MOST_CONTINUOUS:
                raise advised(error, game) from None
            raise TooLargeError(f"{error}, and --continuous needs no exact figures") from None
    elif not (is_evaluable(game) and (is_solved or _worth_solving(game))):
        return _against_only(game, against, intervals)
    inputs, histories = game.count_inputs(), game.count_histories()
    fitting = (gap for most, longest, gap in _LEAST_GAPS if inputs <= most and histories <= longest)
    return _on_grid(solved(max(default_gap(game), next(fitting, PRINTED_GAP))), against, intervals)


def _on_grid(
    solution: FiniteSolution, against: Distribution | None, intervals: int | None
) -> Comparison:
    game = solution.game
    distribution = solution.adversary if against is None else against

    def score(performance: Performance) -> Score:
        return Score(
            performance.worst_case, performance.against(distribution), performance.worst_input
        )

    def scores(plans: dict[str, ConstructivePlan]) -> dict[str, Score]:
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
