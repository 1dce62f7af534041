"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable, Collection, Iterator
from dataclasses import replace
from fractions import Fraction

from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.size import check_evaluable, is_evaluable, is_tabulable
from ..game.constraints import check_count
from ..game.interfaces import AdversaryStrategy, Game, as_adversary, as_game
from ..solvers import Progress, Solution
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from ..support.numerals import decimal_above, interval_text
from .comparison import BEST_RESPONSE, NO_OPTIMUM, OPTIMAL, Comparison, Score, is_optimal, names_for
from .many_items import MOST_SEARCHED
from .optimum import PRINTED_GAP, bounds_of, optimum, quick_gap
from .quantity import AS_SAVED, ESTIMATE, EXACT, LOWER_BOUND, UPPER_BOUND, Quantity
from .scoring.exact import exact_scores, optimal_scores
from .scoring.referee import Referee, played_game
from .scoring.rules import Rules, add_rules, check_rules, named_rules
from .scoring.simulated import many_item_scores, simulated_scores
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials

_MOST_HISTORIES, _MOST_INPUTS = 1_500_000, 500_000
"""With a distribution of the user's, a larger grid is not solved unasked."""
_SEARCHED_TRIALS = 4000
"""The default for several picks, where five searches need their time too."""


def compare(
    source: Solution | Game,
    against: AdversaryStrategy | Solution | None = None,
    *,
    rules: Rules = (),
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
        rules: Your own, as further rows: a list, or a dictionary by name, of all that `evaluate`
            takes. Where no table gives a rule's worst case, it is the worst that a search finds.
        intervals: The L of §4.1; by default ⌈log₂ n⌉. A further row has the best of several.
        gap, time_limit, progress: As for `solve`, where a game has to be solved.
        trials, seed: As for `simulate`, where figures are estimated. A search takes four times the
            trials, or twenty for a function on a short stream.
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
    has_tables = grid is not None and (against is None or _is_worth_tables(grid, is_solved))
    named, played = named_rules(rules), played_game(game)
    if is_exact and (has_tables or not named) and (trials, seed) != (None, None):
        raise InputError("trials and a seed go with continuous time; on a grid all is exact")
    trials, seed = _checked_trials(played, trials), checked_seed(seed)
    check_rules(named, played, has_tables)

    if grid is not None and not has_tables:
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
    referee = Referee(played, as_adversary(opponent), trials, seed, trial_progress)
    if grid is None:
        scores = simulated_scores(game, solution, opponent, intervals, referee)
    elif is_exact:
        scores = exact_scores(grid, solution, as_distribution(opponent), intervals)
    else:
        scores = many_item_scores(referee)
        if solution is None:
            scores.notes.insert(0, NO_OPTIMUM)
        else:
            scores.algorithms.update(optimal_scores(grid, solution, as_distribution(opponent)))
    add_rules(scores, named, referee, solution, has_tables and solution is not None)
    is_exact &= not referee.done
    algorithms = {name: scores.algorithms.get(name, Score()) for name in [*names_for(game), *named]}
    value, notes = None, scores.notes
    if solution is not None:
        value = _value(solution, algorithms, opponent is solution)
        algorithms = _with_ratios(algorithms, value, names_for(game) if game.picks == 1 else ())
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
        None if is_exact else trials,
        None if is_exact else seed,
        scores.lessons,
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


def _with_ratios(
    scores: dict[str, Score], value: Quantity, capped: Collection[str]
) -> dict[str, Score]:
    """An optimal algorithm's worst case stands for the value, which keeps a grid's ratios exact.

    Of the estimated ratios, only those of the `capped` names are sure to be at most 1.
    """
    own, is_best, one = scores[OPTIMAL].worst_case, is_optimal(scores[OPTIMAL], value), Fraction(1)
    best = own if is_best and own and own.kind == EXACT else value

    def ratio(name: str, worst: Quantity | None) -> Quantity | None:
        if worst is None or not best.low:
            return None
        low, high = worst.low / best.high, worst.high / best.low
        if name in capped or worst.kind != ESTIMATE:
            high = min(high, max(low, one))
        if not best.is_proved:
            return Quantity(high, AS_SAVED, low, high)
        if worst is own:
            return Quantity.exact(one) if is_best else Quantity(low, LOWER_BOUND, low, one)
        if worst.kind == ESTIMATE:
            return Quantity(min(worst.value / best.value, high), ESTIMATE, low, high)
        return Quantity.between(low, high, UPPER_BOUND)

    return {
        name: replace(score, ratio=ratio(name, score.worst_case)) for name, score in scores.items()
    }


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
        if solution.method == "closed-form":
            cause = ", as it is only a simple rule"
        yield f"the solution's algorithm may be up to {loss} short of optimal{cause}"


def check_against(game: Game, against: AdversaryStrategy | Solution) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    else:
        as_adversary(against)._check_in_continuous_time(game)
