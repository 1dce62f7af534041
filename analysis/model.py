"""The game as a cvxpy model, for constraints and objectives of the user's own."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

import numpy as np

from ..discretize import Distribution, FiniteGame, History, PureInput, Strategy
from ..discretize.arrays import Floats, sparse
from ..discretize.finite.distribution import as_distribution, as_finite_game
from ..discretize.finite.game import allowing_no_reds
from ..discretize.finite.size import matrix_entries, nearest_that_fits, size_text
from ..discretize.finite.strategy import completed_strategy
from ..discretize.finite.tables import locate
from ..discretize.finite.ties import timing_law
from ..discretize.payoff import Payoff
from ..discretize.stops import stops_of_plan
from ..discretize.tree import flatten
from ..solvers import Solution
from ..solvers.finite.responses import weight_vector
from ..solvers.finite.routes import whole_lp_fits
from ..solvers.supervisor import interruptibly
from ..support.errors import InputError, TooLargeError
from ..support.highs import tolerances

_MOST_WORK = 2e10
"""The most payoff entries times inputs: a minute or so for each solve."""
_HIGHS = {"solver": "HIGHS", **tolerances(1e-10)}

_Opponent = PureInput | Distribution | Solution


class GameModel:
    """cvxpy expressions over the algorithm's plan, and `solve`, which returns a Strategy.

    The input with no reds can always be named, even if the game's adversary may not play it. With
    several picks, each win probability below is the expected score at an input's level: a ratio.

    Attributes:
        game: The game.
        wins: The win probability on each pure input, in the order of `game.inputs()`.
        robustness: The least of those.
        consistency: The win probability with no reds, at the worst level.
    """

    def __init__(self, game: FiniteGame | Solution) -> None:
        game = as_finite_game(game, "a cvxpy model")
        if not _fits(game):
            raise TooLargeError(
                f"the game ({game}) is too large for a cvxpy model: it has {size_text(game)}; "
                f"{nearest_that_fits(game, _fits)} would fit"
            )
        import cvxpy

        self.game = game
        self._wider = allowing_no_reds(game)
        self._payoff = Payoff(timing_law(self._wider))
        self._plan: Any = cvxpy.Variable(self._payoff.tree.offsets[-1], nonneg=True)
        self._matrix = self._payoff.matrix() * (1 / self._payoff.denominator)
        self.wins: Any = self._matrix[int(0 not in game.reds) :] @ self._plan
        self.robustness: Any = cvxpy.min(self.wins)
        no_reds = [self.win_probability(PureInput(level=level)) for level in game._levels]
        self.consistency: Any = cvxpy.minimum(*no_reds) if game.picks > 1 else no_reds[0]

    def win_probability(self, against: _Opponent) -> Any:
        """The win probability on one input, or against a distribution."""
        return (self._weights(against) @ self._matrix) @ self._plan

    def pick_probabilities(self, against: _Opponent | None = None) -> Any:
        """For each position 1..n, the chance of the pick, given that no collision loses the game.

        By default there are no reds. The chances sum to the number of picks.
        """
        tree = self._payoff.tree
        shown = self._every_outcome.gains(self._weights(against or PureInput()))
        if not (total := shown[0].sum()):
            raise InputError("every outcome of that input is lost to a collision")
        positions = np.repeat(np.arange(self.game.n), np.diff(tree.offsets))
        chances = flatten(shown) / total
        entries = positions, np.arange(len(positions)), chances
        return sparse([entries], (self.game.n, len(positions))) @ self._plan

    def stops_at(self, history: History) -> Any:
        """The probability that the algorithm, shown a history shorter than n, takes its end."""
        if not 0 < len(history) < self.game.n:
            raise InputError(f"a decision needs a history of 1 to {self.game.n - 1} arrivals")
        places = self._payoff.tree.split(np.arange(self._payoff.tree.size))[len(history) - 1]
        return self._plan[int(places[locate(self.game, history)])]

    def solve(self, objective: Any = None, constraints: Iterable[Any] = ()) -> Strategy:
        """The best strategy that meets the constraints, to the solver's tolerance.

        The objective is an expression to maximize, or a cvxpy objective; by default `robustness`.
        Linear problems go to HiGHS, others to the solver that cvxpy chooses.
        """
        import cvxpy

        objective = self.robustness if objective is None else objective
        if isinstance(objective, cvxpy.Expression):
            objective = cvxpy.Maximize(objective)
        tree = self._payoff.tree
        # The n-th element gets any pick that is left, so a plan must leave none over.
        is_plan = [tree.paths() @ self._plan == tree.picks, *[self._plan <= 1] * (tree.picks > 1)]
        problem = cvxpy.Problem(objective, [*is_plan, *constraints])
        status = _outcome(problem, _HIGHS if problem.is_lp() else {})
        if status is None and problem.is_lp():
            # At our tolerances the simplex method may fail to prove that there is no solution.
            status = _outcome(problem, {"solver": "CLARABEL"})
        if status != "optimal":
            cause = "the solver gave no answer" if status is None else f"the problem is {status}"
            raise InputError(f"no strategy was found: {cause}")
        return completed_strategy(self.game, stops_of_plan(tree, tree.split(self._plan.value)))

    @cached_property
    def _every_outcome(self) -> Payoff:
        return Payoff(timing_law(self._wider), only_big=False)

    def _weights(self, against: _Opponent) -> Floats:
        mixed = Distribution({against: 1.0}) if isinstance(against, PureInput) else against
        weights, total = weight_vector(self._wider, as_distribution(mixed))
        return np.array(weights / total, float)


def _outcome(problem: Any, options: dict[str, Any]) -> str | None:
    """The status that solving ends with; None if the solver broke down."""
    import cvxpy

    try:
        interruptibly(lambda: problem.solve(**options))
    except (cvxpy.SolverError, cvxpy.DCPError, cvxpy.error.ParameterError, ValueError) as error:
        if options and (isinstance(error, cvxpy.SolverError) or "unpack invalid" in str(error)):
            return None
        cause = str(error).splitlines()[0].removesuffix(" Specifically:")
        raise InputError(f"cvxpy cannot solve this: {cause}") from error
    return str(problem.status)


def _fits(game: FiniteGame) -> bool:
    return whole_lp_fits(game) and matrix_entries(game) * game.count_inputs() <= _MOST_WORK
