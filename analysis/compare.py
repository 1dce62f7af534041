"""The optimal algorithm beside the constructive ones."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ..algorithms.ordinal.known_distribution import MOST_INTERVALS
from ..discretize import ContinuousGame, FiniteGame
from ..discretize.finite.distribution import as_distribution
from ..discretize.finite.size import check_evaluable, is_evaluable, is_tabulable
from ..game.constraints import check_count
from ..game.interfaces import AdversaryStrategy, Game, as_adversary
from ..solvers import Progress, Solution
from ..solvers.supervisor import check_limits
from ..support.errors import InputError, TooLargeError
from ..support.numerals import decimal_above
from .comparison import NAMES, OPTIMAL, Comparison, Score, Scores, is_optimal
from .exact_scores import exact_scores
from .optimum import PRINTED_GAP, optimum, quick_gap
from .quantity import ESTIMATE, EXACT, LOWER_BOUND, UPPER_BOUND, Quantity
from .simulated_scores import simulated_scores
from .simulation.simulate import MOST_TRIALS, checked_seed, default_trials

_MOST_HISTORIES, _MOST_INPUTS = 1_500_000, 500_000
"""With a distribution of the user's, a larger grid is not solved unasked."""
_LONG_STREAM = 1000
"""The length at which the algorithms play an endless stream's adversary."""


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

    Args:
        source: A solution, or a game to solve first.
        against: The distribution, or a solution for its adversary, which `known-distribution` is
            told; by default the optimal adversary. With one, a game too large to solve still gets
            the figures against it.
        intervals: The L of §4.1; by default ⌈log₂ n⌉.
        gap, time_limit, progress: As for `solve`, where a game has to be solved.
        trials, seed: As for `simulate`, where figures are estimated.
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
    solution = source if isinstance(source, Solution) else None
    played = ContinuousGame(_LONG_STREAM, game.reds, game.target) if game.is_endless else game
    is_solved = solution is not None
    grid = _exact_game(game, is_solved, against is not None)
    if grid is None:
        trials = default_trials(played.length, True) if trials is None else trials
        check_count(trials, "the number of trials", most=MOST_TRIALS)
        trials, seed = int(trials), checked_seed(seed)
    elif (trials, seed) != (None, None):
        raise InputError("trials and a seed go with continuous time; on a grid all is exact")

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
    if grid is not None:
        scores = exact_scores(grid, solution, as_distribution(opponent), intervals)
    else:
        assert trials is not None
        assert seed is not None
        scores = simulated_scores(
            played, solution, opponent, intervals, trials, seed, trial_progress
        )
    algorithms, value = {name: scores.algorithms.get(name, Score()) for name in NAMES}, None
    if solution is not None:
        value = _value(solution, scores)
        algorithms = _with_ratios(algorithms, value, is_optimal(solution))
    return Comparison(
        game,
        algorithms,
        scores.branches,
        solution,
        value,
        None if against is None else as_adversary(against),
        _notes(game, solution, scores),
        trials,
        seed,
    )


def _exact_game(game: Game, is_solved: bool, has_opponent: bool) -> FiniteGame | None:
    """The game, if it gets exact figures; None if it gets estimates. TooLargeError if neither."""
    if not isinstance(game, FiniteGame):
        return None
    if is_evaluable(game) or (has_opponent and not (is_solved and game.reds == (0,))):
        return game
    if game.reds == (0,):
        return None
    if is_solved or is_tabulable(game):  # Or else `solve` refuses it, and names one that fits.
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


def _value(solution: Solution, scores: Scores) -> Quantity:
    """Bounds on the game's value. Any algorithm here may guarantee more than a rough solution."""
    if solution.exact is not None:
        return Quantity.exact(solution.exact)
    worst = [] if solution.game.is_endless else [s.worst_case for s in scores.algorithms.values()]
    proved = [each.low for each in worst if each and each.kind != ESTIMATE]
    return Quantity.between(max([Fraction(solution.lower), *proved]), Fraction(solution.upper))


def _with_ratios(scores: dict[str, Score], value: Quantity, is_best: bool) -> dict[str, Score]:
    """An optimal algorithm's worst case stands for the value, which keeps a grid's ratios exact."""
    own = scores[OPTIMAL].worst_case
    best = own if is_best and own and own.kind == EXACT else value

    def ratio(worst: Quantity | None) -> Quantity | None:
        if worst is None or not best.low:
            return None
        low, high = worst.low / best.high, worst.high / best.low
        if worst is own:
            one = Fraction(1)
            return Quantity.exact(one) if is_best else Quantity(low, LOWER_BOUND, low, one)
        if worst.kind == ESTIMATE:
            return Quantity(worst.value / best.value, ESTIMATE, low, high)
        return Quantity(high, EXACT if low == high else UPPER_BOUND, low, high)

    return {name: replace(score, ratio=ratio(score.worst_case)) for name, score in scores.items()}


def _notes(game: Game, solution: Solution | None, scores: Scores) -> tuple[str, ...]:
    notes = []
    if game.is_endless:
        notes.append(
            f"the bounds are for the endless stream, and all other figures for n = {_LONG_STREAM:,}"
        )
    if solution is not None and not is_optimal(solution):
        loss = decimal_above(Fraction(solution.upper) - Fraction(solution.lower), 3)
        cause = ", as its run was cut short" * (solution.status in ("time_limit", "interrupted"))
        notes.append(f"the solution's algorithm may be up to {loss} short of optimal{cause}")
    notes += scores.notes
    if game.target != 2:
        notes.append("known-distribution is defined for target 2 only")
    return tuple(notes)


def check_against(game: Game, against: AdversaryStrategy | Solution) -> None:
    """Raise InputError unless the game's adversary may play all that `against` does."""
    if isinstance(game, FiniteGame):
        as_distribution(against).check(game)
    else:
        as_adversary(against)._check_in_continuous_time(game)
