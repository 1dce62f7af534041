"""The algorithms' scores on a grid, where every figure is exact."""

from collections.abc import Mapping
from dataclasses import replace

from ..algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from ..algorithms.exact.tabulate import branch_plans, constructive_plans
from ..discretize import Distribution, FiniteGame
from ..discretize.finite.plans import algorithm_plan
from ..solvers import Solution, best_response
from ..solvers.finite.belief_response import best_response_value
from ..solvers.finite.responses import Performance
from ..support.errors import TooLargeError
from .comparison import BEST_RESPONSE, OPTIMAL, Score, Scores
from .quantity import Quantity

_UNSOLVED = "the game is too large to solve here, so there is no optimum and no worst case"


def exact_scores(
    game: FiniteGame, solution: Solution | None, against: Distribution, intervals: int | None
) -> Scores:
    """With no solution the game is too large for tables, so there are no worst cases."""
    if solution is None:
        scores = _against_only(game, against, intervals)
        try:
            best = best_response_value(game, against)
            scores.algorithms[BEST_RESPONSE] = Score(against=Quantity.exact(best))
        except TooLargeError as error:
            if not scores.algorithms:
                raise TooLargeError(scores.notes[0]) from None
            scores.notes.append(str(error))
        scores.notes.insert(0, _UNSOLVED)
        return scores

    def score(performance: Performance) -> Score:
        worst, wins = performance.worst_case, performance.against(against)
        return Score(Quantity.exact(worst), Quantity.exact(wins), performance.worst_input)

    try:
        algorithms, branches = (
            {
                name: score(Performance.of_plan(game, plan))
                for name, plan in plans(game, against, intervals).items()
            }
            for plans in (constructive_plans, branch_plans)
        )
        scores = Scores(algorithms, _with_shares(branches), [])
    except TooLargeError as error:
        scores = _against_only(game, against, intervals)
        scores.notes.insert(0, str(error))
    own = Performance.of_plan(game, algorithm_plan(game, solution.algorithm))
    best = best_response(game, against).value
    scores.algorithms[OPTIMAL] = score(own)
    scores.algorithms[BEST_RESPONSE] = Score(against=Quantity.exact(best))
    return scores


def _against_only(game: FiniteGame, against: Distribution, intervals: int | None) -> Scores:
    """The constructive algorithms' figures against the distribution alone, if within reach."""
    try:
        algorithms, branches = (
            {
                name: Score(against=Quantity.exact(wins))
                for name, wins in find(game, against, intervals).items()
            }
            for find in (win_probabilities_against, branch_probabilities_against)
        )
    except TooLargeError as error:
        return Scores({}, {}, [str(error)])
    return Scores(algorithms, _with_shares(branches), [])


def _with_shares(branches: Mapping[str, Score]) -> dict[str, Score]:
    """The whole algorithm wins the mean of what its branches win."""
    wins = {name: score.against.value for name, score in branches.items() if score.against}
    total = sum(wins.values())
    return {
        name: replace(score, share=Quantity.exact(wins[name] / total) if total else None)
        for name, score in branches.items()
    }
