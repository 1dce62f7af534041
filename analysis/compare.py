"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from fractions import Fraction

from ..algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from ..algorithms.exact.tabulate import branch_plans, constructive_plans
from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import Distribution, FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.plans import algorithm_plan
from ..discretize.finite.size import check_evaluable, is_evaluable, is_tabulable
from ..discretize.payoff import PlanPiece
from ..game.constraints import check_count
from ..game.interfaces import AdversaryStrategy, Game, as_adversary, as_game
from ..solvers import Progress, Solution
from ..solvers.finite.belief_response import best_response_value
from ..solvers.finite.responses import Performance, exact_most_against
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from ..support.numerals import decimal_above, interval_text
from .comparison import BEST_RESPONSE, OPTIMAL, Comparison, Score, Scores, is_optimal, names_for
from .optimum import PRINTED_GAP, bounds_of, optimum, quick_gap
from .quantity import AS_SAVED, ESTIMATE, EXACT, LOWER_BOUND, UPPER_BOUND, Quantity
from .simulated_scores import (
    MOST_SEARCHED,
    NO_OPTIMUM,
    Runs,
    many_item_scores,
    played_game,
    simulated_scores,
)
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials

_MOST_HISTORIES, _MOST_INPUTS = 1_500_000, 500_000
"""With a distribution of the user's, a larger grid is not solved unasked."""
_SEARCHED_TRIALS = 4000
"""The default for several picks, where five searches need their time too."""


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

    On a grid every figure is exact. In continuous time some are proved bounds or estimates, and so
    they are on a grid with no reds that is too large for tables.

    With several picks each figure is a ratio to V*, and the others are K random picks and the
    algorithms for K items. Those look at values, so on a grid too their worst case is searched for
    and estimated, and it bounds their guarantee only from above.

    Args:
        source: A solution, or a game to solve first.
        against: The distribution, or a solution for its adversary, which `known-distribution` is
            told; by default the optimal adversary. With one, a game too large to solve still gets
            the figures against it.
        intervals: The L of §4.1; by default ⌈log₂ n⌉.
        gap, time_limit, progress: As for `solve`, where a game has to be solved.
        trials, seed: As for `simulate`, where figures are estimated. A search takes four times the
            trials.
        trial_progress: Called with the trials done and their total.
    """
    game = as_game(source)
    check_limits(gap, time_limit)
    if intervals is not None:
        game._check_one_pick("known-distribution, which the intervals are for,")
        check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
    if against is not None:
        check_against(game, against)
    solution = source if isinstance(source, Solution) else None
    is_solved = solution is not None
    grid = _exact_game(game, is_solved, against is not None)
    is_exact = grid is not None and game.picks == 1
    if is_exact and (trials, seed) != (None, None):
        raise InputError("trials and a seed go with continuous time; on a grid all is exact")
    runs = Runs(_checked_trials(played_game(game), trials), checked_seed(seed), trial_progress)

    if grid is not None and against is not None and not _is_worth_tables(grid, is_solved):
        solution = None
    elif solution is None:
        wanted = quick_gap(game, PRINTED_GAP if grid is None else 0) if gap is None else gap
        try:
            solution = optimum(game, wanted, time_limit, progress)
        except TooLargeError:
            if against is None:
                raise
    opponent = solution if against is None else against
    assert opponent is not None
    if grid is None:
        scores = simulated_scores(game, solution, opponent, intervals, runs)
    elif is_exact:
        scores = _exact_scores(grid, solution, as_distribution(opponent), intervals)
    else:
        scores = _scores_of_picks(grid, solution, as_distribution(opponent), runs)
    algorithms = {name: scores.algorithms.get(name, Score()) for name in names_for(game)}
    value, notes = None, scores.notes
    if solution is not None:
        value = _value(solution, algorithms, opponent is solution)
        algorithms = _with_ratios(algorithms, value, are_ordinal=game.picks == 1)
        notes = [*_solution_notes(solution, algorithms[OPTIMAL], value), *notes]
    if game.target != 2 and game.picks == 1:
        notes.append("known-distribution is defined for target 2 only")
    return Comparison(
        game,
        algorithms,
        scores.branches,
        solution,
        value,
        None if against is None else as_adversary(against),
        tuple(notes),
        None if is_exact else runs.trials,
        None if is_exact else runs.seed,
    )


def _checked_trials(game: Game, trials: int | None) -> int:
    if trials is not None:
        check_count(trials, "the number of trials", most=MOST_TRIALS)
        return int(trials)
    if game.picks == 1:
        return default_trials(game.length, by_wins=True)
    return min(_SEARCHED_TRIALS, default_trials(game.length, by_wins=False))


def _exact_game(game: Game, is_solved: bool, has_opponent: bool) -> FiniteGame | None:
    """The game, if it gets exact figures; None if it gets estimates. TooLargeError if neither."""
    if not isinstance(game, FiniteGame):
        return None
    if game.picks > 1:  # Only the searches do without tables, and only for so long.
        has_opponent &= game.reds != (0,) and game.n <= MOST_SEARCHED
    if is_evaluable(game) or (has_opponent and not (is_solved and game.reds == (0,))):
        return game
    if game.reds == (0,):
        return None
    # Or else `solve` refuses it, and names one that fits.
    if is_solved or is_tabulable(game) or (game.picks > 1 and game.n > MOST_SEARCHED):
        try:
            check_evaluable(game)
        except TooLargeError as error:
            raise TooLargeError(f"{error}, and --continuous needs no exact figures") from None
    return game


def _is_worth_tables(game: FiniteGame, is_solved: bool) -> bool:
    """Whether the worst cases are worth their time, where the user has asked about one opponent."""
    return is_evaluable(game) and (
        is_solved
        or (game.count_histories() <= _MOST_HISTORIES and game.count_inputs() <= _MOST_INPUTS)
    )


def _value(solution: Solution, scores: dict[str, Score], is_own_adversary: bool) -> Quantity:
    """Bounds on the game's value. Any algorithm here may guarantee more than a rough solution.

    An exact best response to the solution's adversary takes the place of bounds that are as saved.
    """
    bounds, best = bounds_of(solution), scores[BEST_RESPONSE].against
    if not bounds.is_proved:
        if not (is_own_adversary and best and best.is_proved):
            return bounds
        bounds = Quantity.between(Fraction(), best.high)
    worst = [] if solution.game.is_endless else [each.worst_case for each in scores.values()]
    proved = [each.low for each in worst if each and each.is_proved]
    return Quantity.between(max([bounds.low, *proved]), bounds.high)


def _with_ratios(scores: dict[str, Score], value: Quantity, are_ordinal: bool) -> dict[str, Score]:
    """An optimal algorithm's worst case stands for the value, which keeps a grid's ratios exact.

    Only where the estimated algorithms `are_ordinal` are their ratios sure to be at most 1.
    """
    own, is_best, one = scores[OPTIMAL].worst_case, is_optimal(scores[OPTIMAL], value), Fraction(1)
    best = own if is_best and own and own.kind == EXACT else value

    def ratio(worst: Quantity | None) -> Quantity | None:
        if worst is None or not best.low:
            return None
        low, high = worst.low / best.high, worst.high / best.low
        if are_ordinal or worst.kind != ESTIMATE:
            high = min(high, max(low, one))
        if not best.is_proved:
            return Quantity(high, AS_SAVED, low, high)
        if worst is own:
            return Quantity.exact(one) if is_best else Quantity(low, LOWER_BOUND, low, one)
        if worst.kind == ESTIMATE:
            return Quantity(min(worst.value / best.value, high), ESTIMATE, low, high)
        return Quantity.between(low, high, UPPER_BOUND)

    return {name: replace(score, ratio=ratio(score.worst_case)) for name, score in scores.items()}


def _solution_notes(solution: Solution, own: Score, value: Quantity) -> Iterator[str]:
    if not solution.is_checked:
        bounds = interval_text(solution.lower, solution.upper, 6)
        resting = "no figure here rests on them" if value.is_proved else "the ratios rest on them"
        yield f"the solution's bounds {bounds} are as saved, and not checked; {resting}"
    if solution.upper == 1 and not is_optimal(own, value):
        yield "the solution has no upper bound, so its adversary may be an easy one"
    if value.is_proved and own.worst_case and not is_optimal(own, value):
        loss = decimal_above(value.high - own.worst_case.low, 3)
        cause = ", as its run was cut short" * (solution.status in ("time_limit", "interrupted"))
        yield f"the solution's algorithm may be up to {loss} short of optimal{cause}"


def check_against(game: Game, against: AdversaryStrategy | Solution) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    else:
        as_adversary(against)._check_in_continuous_time(game)


def _exact_scores(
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
        return scores

    try:
        algorithms, branches = (
            {
                name: _plan_score(game, plan, against)
                for name, plan in plans(game, against, intervals).items()
            }
            for plans in (constructive_plans, branch_plans)
        )
        scores = Scores(algorithms, _with_shares(branches), [])
    except TooLargeError as error:
        scores = _against_only(game, against, intervals)
        scores.notes.insert(0, str(error))
    scores.algorithms.update(_optimal_scores(game, solution, against))
    return scores


def _scores_of_picks(
    game: FiniteGame, solution: Solution | None, against: Distribution, runs: Runs
) -> Scores:
    """Exact figures for the ordinal algorithms, and estimates for those that look at values."""
    scores = many_item_scores(game, against, runs)
    if solution is None:
        scores.notes.insert(0, NO_OPTIMUM)
    else:
        scores.algorithms.update(_optimal_scores(game, solution, against))
    return scores


def _optimal_scores(
    game: FiniteGame, solution: Solution, against: Distribution
) -> dict[str, Score]:
    own = _plan_score(game, algorithm_plan(game, solution.algorithm), against)
    best = exact_most_against(game, against)
    return {OPTIMAL: own, BEST_RESPONSE: Score(against=Quantity.exact(best))}


def _plan_score(game: FiniteGame, plan: Iterable[PlanPiece], against: Distribution) -> Score:
    performance = Performance.of_plan(game, plan)
    worst, wins = performance.worst_case, performance.against(against)
    return Score(Quantity.exact(worst), Quantity.exact(wins), performance.worst_input)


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
