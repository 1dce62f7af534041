"""`evaluate` in continuous time: which search suits a rule, and what can be proved beside it."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from ..algorithms import OnlineStrategy, as_algorithm
from ..algorithms.given import Playable, warn_of_grid
from ..algorithms.ordinal.rule_function import OnlineFunction, OnlineTimedFunction
from ..discretize import ContinuousGame, ShiftedStrategy
from ..game import Algorithm
from ..game.constraints import check_count
from ..game.interfaces import part_of
from ..game.matroids import SINGLE_ITEM
from ..solvers import ContinuousSolution, Progress, Solution, solve
from ..solvers.continuous.refining import quick_gap
from ..solvers.few_reds.limits import has_few_reds
from ..solvers.solve import unless_interrupted
from ..support.errors import InputError, TooLargeError
from ..support.numerals import float_above, float_below
from .judging.finding import Reporter, affordable, attacked, rehearse, searched
from .judging.integration import Integrator
from .judging.pickers import FunctionPicker, Picker, TablePicker
from .judging.result import ContinuousEvaluation, Finding
from .judging.rounding import MOST_ROUNDED, as_solution, rounded
from .search.judge import Budget
from .simulation.simulate import checked_seed

MOST_ELEMENTS, MOST_REDS = 1000, 6
_MOST_SLOTS = 10**12
_NOTABLE = 0.02
_SMALL = 4
_SMALL_SECONDS, _LARGE_SECONDS = (14.0, 10.0), (28.0, 18.0)
"""The time limits of the search and of the optimum, up to that n and beyond it."""
_STREAMS = {1: 10**5, 2: 10**6, 3: 1_500_000, 4: 3_000_000}
_MOST_STREAMS = 2 * 10**7
"""By n, the streams that settle a quick rule's worst case; for a larger n, the time runs out."""


def evaluate_continuous(
    rule: Playable,
    game: ContinuousGame,
    solution: Solution | None,
    slots: int | None,
    time_limit: float | None,
    trials: int | None,
    seed: int,
    progress: Callable[[Progress], None] | None,
    search_progress: Reporter,
) -> ContinuousEvaluation:
    """As `evaluate` documents it. `solution` is the game's, if the caller has one."""
    algorithm, seed = as_algorithm(rule, slots), checked_seed(seed)
    _check(algorithm, game, slots, time_limit, trials)
    n, notes = game.n, []
    most = trials or (_STREAMS.get(n, _MOST_STREAMS) if time_limit is None else 50 * _MOST_STREAMS)
    search_seconds, solve_seconds = _SMALL_SECONDS if n <= _SMALL else _LARGE_SECONDS
    if time_limit is None and trials is None:
        time_limit = search_seconds
    seconds = time_limit or math.inf

    picker = _picker(algorithm, n)
    pace = None if picker is None else rehearse(picker, game)
    if picker is None or pace is None:
        finding = attacked(algorithm, game, trials, time_limit, seed, search_progress)
        if picker is not None:
            notes.append(
                "the rule gave different answers at one history; if it returns the probability of "
                "taking, and keeps no state, it gets a far finer search and a proof"
            )
    else:
        streams = affordable(seconds, pace, int(most))
        finding = searched(picker, game, streams, seconds, seed, search_progress)
    warn_of_grid(algorithm, n)
    if n > _SMALL and game.reds[-1]:
        notes.append(f"beyond n = {_SMALL} the search is coarser, and likelier to miss the worst")

    solution = solution or _optimum(game, solve_seconds, progress)
    if solution is None:
        notes.append("the game is too large to solve, so there is no optimum")
    elif solution.status == "time_limit":
        notes.append("the work on the optimum met its time limit; `solve` can narrow its bounds")
    proved, is_rounded = _own_proof(rule, game, solution), False
    if proved is None and pace is None:
        notes.append("nothing is proved, as only a function or a table can be rounded to knots")
    elif proved is None and n > MOST_ROUNDED:
        notes.append(f"nothing is proved, as rounding to knots needs n of at most {MOST_ROUNDED}")
    elif proved is None:
        proved = _rounded(finding, game, solution)
        is_rounded = proved is not None
        if proved is None:
            notes.append("nothing is proved, as a rounded rule needs an optimum on a shifted grid")
        elif proved.lower > finding.wins.high:
            notes.append("rounding has changed the rule, and mended some of its leak")
        elif proved.lower < finding.wins.low - _NOTABLE:
            notes.append(
                "the proved figure is well below the worst found: either rounding costs that much, "
                "or the search has missed a worse input"
            )
    said = (*finding.notes, *notes)
    return ContinuousEvaluation(
        game, proved, solution, said, seed, _finding=finding, _is_rounded=is_rounded
    )


def check_provable(rule: Playable, game: ContinuousGame) -> None:
    """Refuse, before the work starts, to save a proof that there will not be."""
    if isinstance(rule, Solution) and rule.game == game:
        return
    if game.n > MOST_ROUNDED:
        raise TooLargeError(f"-o saves the rounded rule, which needs n of at most {MOST_ROUNDED}")
    if _picker(as_algorithm(rule), game.n) is None:
        raise InputError(
            "-o saves the rounded rule, and only a function of the history can be rounded; "
            "`attack --measure wins -o FILE` saves an algorithm's worst instance"
        )


def _check(
    algorithm: Algorithm,
    game: ContinuousGame,
    slots: int | None,
    time_limit: float | None,
    trials: int | None,
) -> None:
    if game.n > MOST_ELEMENTS or game.reds[-1] > MOST_REDS:
        raise TooLargeError(
            f"the game ({game}) is too large: evaluate takes n up to {MOST_ELEMENTS:,} and up to "
            f"{MOST_REDS} reds, as in --reds 1; `attack` searches larger games"
        )
    algorithm.check(game.n)
    if algorithm.constraint != SINGLE_ITEM:
        raise InputError("evaluate goes by wins, and this algorithm takes many items; see `attack`")
    if slots is not None:
        if not isinstance(algorithm, OnlineFunction):
            raise InputError("in continuous time, --slots is for a function of (history, n, slots)")
        check_count(slots, "the number of slots", most=_MOST_SLOTS)
    if time_limit is not None and not 0 < time_limit < math.inf:
        raise InputError(f"the time limit must be a positive number of seconds, not {time_limit}")
    if trials is not None:
        check_count(trials, "the number of trials", most=50 * _MOST_STREAMS)


def _picker(algorithm: Algorithm, n: int) -> Picker | None:
    """The algorithm's probabilities, if it has any to show."""
    if isinstance(algorithm, OnlineTimedFunction):
        return FunctionPicker(algorithm.function)
    if isinstance(algorithm, OnlineFunction):
        return FunctionPicker(algorithm.function, algorithm.grid(n))
    return TablePicker(algorithm.strategy) if isinstance(algorithm, OnlineStrategy) else None


def _optimum(
    game: ContinuousGame, seconds: float, progress: Callable[[Progress], None] | None
) -> Solution | None:
    """Where no rule can be rounded, the few-reds method is free to give the narrower interval."""
    is_long = game.n > MOST_ROUNDED and has_few_reds(game)
    try:
        found = solve(
            game,
            method="few-reds" if is_long else "auto",
            gap=quick_gap(game),
            time_limit=seconds,
            progress=progress,
        )
    except TooLargeError:
        return None
    return unless_interrupted(found)


def _own_proof(rule: Playable, game: ContinuousGame, optimum: Solution | None) -> Solution | None:
    """A saved algorithm for continuous time needs no rounding. Its bound is proved anew."""
    strategy = part_of(rule, "algorithm")
    if isinstance(rule, Solution) and rule.game == game:
        proved = rule._proved_to_claim()
        return replace(rule, lower=float_below(proved.lower), upper=float_above(proved.upper))
    if isinstance(strategy, ShiftedStrategy) and isinstance(optimum, ContinuousSolution):
        with suppress(TooLargeError):
            return as_solution(ShiftedStrategy(game, strategy.knots, strategy.stops), optimum)
    return None


def _rounded(finding: Finding, game: ContinuousGame, optimum: Solution | None) -> Solution | None:
    """A solution file needs an adversary too, and the rounded rule borrows the optimum's."""
    if not isinstance(optimum, ContinuousSolution):
        return None
    integrator = Integrator(finding.picker, game, Budget(math.inf, math.inf, None))
    return as_solution(rounded(integrator, game, finding.jumps, finding.streams // 8), optimum)
