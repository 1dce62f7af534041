"""The algorithms' exact scores on a grid: from tables, or by counting against one distribution."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from fractions import Fraction

from ...algorithms.exact.against import (
    branch_probabilities_against,
    win_probabilities_against,
    win_probability_against,
)
from ...algorithms.exact.tabulate import ConstructivePlan, branch_plans, constructive_plans
from ...algorithms.lottery import Lottery
from ...algorithms.ordinal.known_distribution import default_intervals
from ...discretize import Distribution, FiniteGame
from ...discretize.finite.plans import algorithm_plan
from ...discretize.payoff import PlanPiece
from ...solvers import Solution
from ...solvers.finite.belief_response import best_response_value
from ...solvers.finite.responses import Performance, exact_most_against
from ...support.errors import TooLargeError
from ..comparison import BEST_RESPONSE, KNOWN, NO_OPTIMUM, OPTIMAL, Score, Scores
from ..quantity import Quantity
from .tuning import add_tuning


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
        scores.notes.insert(0, f"{NO_OPTIMUM} and no worst case")
    else:
        try:
            algorithms, branches = (
                {
                    name: plan_score(game, plan, against)
                    for name, plan in plans(game, against, intervals).items()
                }
                for plans in (constructive_plans, branch_plans)
            )
            scores = Scores(algorithms, _with_shares(branches))
        except TooLargeError as error:
            scores = _against_only(game, against, intervals)
            scores.notes.insert(0, str(error))
        scores.algorithms.update(optimal_scores(game, solution, against))
    if known := scores.algorithms.get(KNOWN):
        tester = _ExactTester(game, against, has_tables=known.worst_case is not None)
        add_tuning(scores, tester, game, against, intervals or default_intervals(game.n))
    return scores


def optimal_scores(game: FiniteGame, solution: Solution, against: Distribution) -> dict[str, Score]:
    own = plan_score(game, algorithm_plan(game, solution.algorithm), against)
    best = exact_most_against(game, against)
    return {OPTIMAL: own, BEST_RESPONSE: Score(against=Quantity.exact(best))}


def plan_score(game: FiniteGame, plan: Iterable[PlanPiece], against: Distribution) -> Score:
    performance = Performance.of_plan(game, plan)
    worst, wins = performance.worst_case, performance.against(against)
    return Score(Quantity.exact(worst), Quantity.exact(wins), performance.worst_input)


@dataclass
class _ExactTester:
    game: FiniteGame
    opponent: Distribution
    has_tables: bool
    is_exact = True

    def __post_init__(self) -> None:
        self._known: dict[Lottery, Score] = {}

    def audition(self, algorithm: Lottery, rivals: int) -> Fraction:
        if self.has_tables:
            with suppress(TooLargeError):
                plan = ConstructivePlan(self.game, algorithm.branches(self.game.n))
                self._known[algorithm] = score = plan_score(self.game, plan, self.opponent)
                assert score.against is not None
                return score.against.value
        wins = win_probability_against(self.game, self.opponent, algorithm, 1 / rivals)
        self._known[algorithm] = Score(against=Quantity.exact(wins))
        return wins

    def against(self, algorithm: Lottery) -> Quantity:
        return Quantity.exact(self.audition(algorithm, 1))

    def score(self, name: str, algorithm: Lottery) -> Score:
        return self._known[algorithm]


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
        return Scores(notes=[f"{error}, or --continuous for estimates"])
    return Scores(algorithms, _with_shares(branches))


def _with_shares(branches: Mapping[str, Score]) -> dict[str, Score]:
    """The whole algorithm wins the mean of what its branches win."""
    wins = {name: score.against.value for name, score in branches.items() if score.against}
    total = sum(wins.values())
    return {
        name: replace(score, share=Quantity.exact(wins[name] / total) if total else None)
        for name, score in branches.items()
    }
