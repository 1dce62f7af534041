"""A user's own rule: its guarantee, its worst inputs, and its distance from the optimum."""

from collections.abc import Callable, Iterator
from fractions import Fraction

from ..algorithms.given import Playable, as_algorithm, as_rule
from ..discretize import ContinuousGame, FiniteGame
from ..discretize.finite.distribution import as_finite_game
from ..discretize.finite.plans import algorithm_plan, rule_plan
from ..discretize.finite.tables import input_table
from ..discretize.payoff import PlanPiece
from ..game.interfaces import AlgorithmStrategy, Game, part_of
from ..solvers import Progress, Solution
from ..solvers.finite.responses import Performance
from ..support.errors import InputError
from ..support.numerals import counted, float_below
from .evaluate_continuous import evaluate_continuous
from .evaluation import Evaluation
from .judging.leaks import leaks_on_grid
from .optimum import PRINTED_GAP, optimum, quick_gap
from .quantity import Quantity


def evaluate(
    rule: Playable,
    game: Game | Solution,
    *,
    progress: Callable[[Progress], None] | None = None,
    time_limit: float | None = None,
    trials: int | None = None,
    seed: int = 0,
    search_progress: Callable[[float], None] | None = None,
) -> Evaluation:
    """Find a rule's worst case and other leaks: exactly on a grid, and else by a search.

    `rule(history, n)` sees (time, rank so far) pairs, and on a grid the time of slot s is s/N. It
    returns a bool, or the probability of taking the history's last element. It is asked about the
    n-th arrival too, and must neither toss coins nor keep state.

    With several picks, which need a grid, that is the probability of taking it if a pick is left,
    whatever was taken before. Each answer gets a coin of its own, and each figure is a ratio to V*.

    Args:
        rule: Such a function, or a solution. In continuous time also an `Algorithm` or its class.
        game: The game, or a solution of it, which saves solving it again.
        progress: Called with the bounds so far while the game is solved.
        time_limit: In continuous time, as are all below: seconds for the search and its estimates.
            By default 18 up to n = 4, and else 35; a search that has clearly failed gets more.
        trials: About how many streams to play for the worst input, and a quarter more for the other
            leaks; too few are raised. With these alone, a seed gives one result anywhere.
        seed: The seed of the search and of the estimate.
        search_progress: Called with the share of the search that is done.

    Raises:
        InputError: It names the history at which the rule raised an error, tossed a coin, changed
            its answer or returned no probability. TooLargeError if the game is past a limit.
    """
    solution = game if isinstance(game, Solution) else None
    if isinstance(own := part_of(game, "game"), ContinuousGame):
        limits = time_limit, trials, seed
        return evaluate_continuous(rule, own, solution, *limits, progress, search_progress)
    if (time_limit, trials) != (None, None):
        raise InputError("time_limit and trials are for the search in continuous time")
    finite = as_finite_game(game, "evaluate")
    performance = Performance.of_plan(finite, exact_plan(rule, finite))
    wins, inputs = performance.numerators, input_table(finite)
    worst = tuple(
        (inputs.input_at(number), Quantity.exact(Fraction(wins[number], performance.denominator)))
        for number in leaks_on_grid(performance)
    )
    basis = f"The guarantee is met exactly on {counted(int((wins == wins.min()).sum()), 'input')}."
    solution = solution or optimum(finite, quick_gap(finite, PRINTED_GAP), None, progress)
    lower = float_below(performance.worst_case)
    words = tuple(finite._input_text(each) for each, _ in worst)
    return Evaluation(finite, worst, solution, lower, _basis=basis, _words=words)


def exact_plan(rule: Playable, game: FiniteGame) -> Iterator[PlanPiece]:
    """The plan of a function or a saved strategy on this grid. All else is refused."""
    algorithm, strategy = as_algorithm(rule), part_of(rule, "algorithm")
    if isinstance(strategy, AlgorithmStrategy):
        if (picks := strategy.game.picks) != game.picks:
            raise InputError(
                f"this strategy is for {counted(picks, 'pick')}, and the game has {game.picks:,}"
            )
        if picks > 1:
            algorithm.check(game.n)
            return algorithm_plan(game, strategy)
    if (function := as_rule(rule)) is None:
        needed = "on a grid, a rule must be a function or the strategy of a finite game"
        if game.picks > 1:
            raise InputError(f"{needed}; `attack` searches for an Algorithm's worst instance")
        raise InputError(
            f"{needed}, and this one is for continuous time; use --continuous, or a ContinuousGame"
        )
    algorithm.check(game.n)
    return rule_plan(game, function)
