"""`simplify`: a short rule for a solution's game, with a proved guarantee."""

import math
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from ..discretize import ContinuousGame, CutoffStrategy, ThresholdMixture
from ..discretize.finite.size import MOST_TABULATED
from ..discretize.short_rules import MEMORIES, AnyRule, Memory, axis_of
from ..discretize.table_strategy import TableStrategy
from ..files.strategy_types import Terms, proved_anew, type_of
from ..game.certificates import Certificate, UpperCertificate
from ..game.interfaces import AlgorithmStrategy, Game
from ..proof.thresholds import MOST_TARGETS
from ..support.errors import InputError, TooLargeError
from ..support.numerals import decimal_above, float_below
from ..support.threads import one_blas_thread
from . import no_reds
from .best_responses import wins_of
from .bracket import margin_of
from .closed_form import best_rule
from .few_reds.job import has_few_reds
from .simplification.search import check_knots, search, search_size
from .solution import AnyGame, Solution, finished
from .supervisor import Stopped, check_limits
from .thresholds.solve import checked_grid

_LONGEST_QUICK_TABLE = 6
"""The search for a longer table takes minutes."""
_CLOCK_STEPS = 10_000
_MOST_LABELLED_REDS = 3
"""With more, the proof of a `RankRule` takes minutes."""
_PAGE_GRIDS, _QUICKEST_GRID = (10, 10, 5, 6), 3
"""For threshold rules, by the number of reds from 1."""

Progress = Callable[[float], None]


class _Simplified(NamedTuple):
    """A rule, the algorithm that it is, whether the search was cut short, and what is proved."""

    rule: AnyRule
    algorithm: AlgorithmStrategy
    was_cut: bool
    guarantee: Fraction | float


Search = Callable[[float | None, Progress], _Simplified]


def simplify(
    solution: Solution[AnyGame],
    remember: Memory | None = None,
    *,
    knots: int | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Solution[AnyGame]:
    """A solution whose algorithm is a rule that fits a page: see its `rule`, `lower` and `loss`.

    It is the best rule found, which need not be the best of its class. The search depends only on
    the game; the adversary and `upper` are those of `solution`, and are verified first. Past n = 6,
    a game with a few reds gets a `RankRule`, and one with none gets its cutoffs, unless `remember`
    is given and a table over the arrivals fits. With four reds or a large target, a game that is
    too long for a table gets threshold rules. In continuous time, a `CandidateRule` takes the place
    of any of these that proves less, and serves the games that have none.

    Args:
        solution: Of a game in continuous time, or of a finite game. Past n = 10 that must have no
            reds.
        remember: "nothing": the chance of taking depends on the arrival's number, time and rank so
            far. "ranks": on the earlier ranks so far too. "time": on when the best so far came. The
            default is "time" for a `RankRule`, and else "nothing".
        knots: How many each curve has, with both ends. By default about what fits a page.
        time_limit: The seconds after which the search takes no further step. By default it
            ends after a fixed amount of work instead, so the rule does not depend on the clock.
        progress: Is told now and then roughly what the rule so far guarantees.
    """
    began = time.monotonic()
    if not isinstance(solution, Solution):
        raise InputError(f"a solution is needed, not a {type(solution).__name__}")
    solution.game._check_one_pick("a short rule")
    if remember not in (None, *MEMORIES):
        raise InputError(f"`remember` must be one of {', '.join(MEMORIES)}, not {remember!r:.40}")
    check_limits(None, time_limit)
    find = _search_for(solution.game, remember, knots)
    upper = _checked(solution.upper_certificate)
    with one_blas_thread():
        found = find(time_limit, progress or (lambda _: None))
    rule, algorithm, was_cut, guarantee = _or_closed_form(solution.game, found)
    lower = Certificate(algorithm, Fraction(guarantee), "simplify")
    is_out_of_work = was_cut and time_limit is None and rule is found.rule
    stated = rule.to_json() | ({"out_of_work": True} if is_out_of_work else {})
    vars(algorithm).update(_stated_rule={"rule": stated, "numbers": rule.numbers})
    status = finished((lower, upper))
    if status != "optimal" and was_cut and time_limit is not None:
        status = "time_limit"
    return Solution(solution.game, lower, upper, status, time.monotonic() - began)


def _search_for(game: Game, remember: Memory | None, knots: int | None) -> Search:
    """The search that suits the request. What has none is refused at once."""
    check_knots(knots)
    reds, obstacle = game.reds[-1], 'a short rule can remember "nothing" or "time", but not "ranks"'
    other: Search | None = None
    is_preferred = remember is None
    if reds == 0:
        other = (lambda seconds, progress: _cutoffs(game)) if knots is None else None
        obstacle = "with no reds the short rule is a cutoff for each rank, and has no knots"
    elif has_few_reds(game) and reds <= _MOST_LABELLED_REDS:
        other = partial(_rank_rule, game, remember, knots)
    elif isinstance(game, ContinuousGame) and game.target <= dict(enumerate(MOST_TARGETS)).get(
        reds, 0
    ):
        other, is_preferred = partial(_threshold_rules, game, knots), False
    elif isinstance(game, ContinuousGame):
        other = (lambda seconds, progress: _candidates(game)) if knots is None else None
        is_preferred = False
        obstacle = "this game gets a candidate rule, with no knots and no memory of ranks"
    else:
        obstacle = "a short rule on a grid needs no reds"
    if game.n <= _LONGEST_QUICK_TABLE or (reds and remember == "ranks"):
        other = None
    if other is not None and is_preferred:
        return other
    try:
        if game.n > MOST_TABULATED:
            raise TooLargeError(f"past n = {MOST_TABULATED}, {obstacle}: this is {game}")
        memory = remember or "nothing"
        return partial(_table_rule, game, memory, *search_size(game, memory, knots))
    except TooLargeError:
        if other is None:
            raise
        return other


def _table_rule(
    game: Game,
    remember: Memory,
    cells: int,
    coarse_game: Game,
    seconds: float | None,
    progress: Progress,
) -> _Simplified:
    rule, was_cut = search(game, coarse_game, remember, cells, seconds, progress)
    return _Simplified(rule, table := rule.strategy(), was_cut, proved_guarantee(table))


def _rank_rule(
    game: Game,
    remember: Memory | None,
    knots: int | None,
    seconds: float | None,
    progress: Progress,
) -> _Simplified:
    from .few_reds.short_search import best_rank_rule  # It loads the compiler.

    rule, bound, was_cut = best_rank_rule(game, remember != "nothing", knots, seconds, progress)
    return _Simplified(rule, rule.strategy(), was_cut, float_below(bound))


def _threshold_rules(
    game: Game, knots: int | None, seconds: float | None, progress: Progress
) -> _Simplified:
    """Their times are among evenly spread knots. A time limit may leave those of very few."""
    from .thresholds.search import best_mixture  # It loads the compiler.

    def check(words: str = "") -> None:
        if found and time.monotonic() > deadline:
            raise Stopped

    reds, target, deadline = game.reds[-1], game.target, time.monotonic() + (seconds or math.inf)
    finest = checked_grid(reds, target, None)
    if knots is not None and not 2 < knots <= finest + 1:
        raise InputError(f"this game gets threshold rules, which can have 3 to {finest + 1} knots")
    last = min(_PAGE_GRIDS[reds - 1], finest) if knots is None else knots - 1
    grids = [_QUICKEST_GRID] * (seconds is not None and last > _QUICKEST_GRID) + [last]
    found: list[tuple[ThresholdMixture, Fraction]] = []
    with suppress(Stopped):
        for grid in grids:
            found.append(best_mixture(reds, target, grid, check, check))
            progress(float(found[-1][1]))
    mixture, bound = max(found, key=lambda each: each[1])
    rule = replace(mixture, worst_inputs=())
    return _Simplified(rule, rule, len(found) < len(grids), bound)


def _cutoffs(game: Game) -> _Simplified:
    """The optimal ones. A very long stream plays those of a shorter one on the clock."""
    steps = None if game.n <= no_reds.MOST_ELEMENTS else _CLOCK_STEPS
    (cutoffs,), *_ = no_reds.best_cutoffs(steps or game.length, game.target)
    own_game: Any = ContinuousGame(math.inf, 0, game.target) if steps else game
    rule = CutoffStrategy(own_game, cutoffs, steps)
    proved = proved_anew(Certificate(rule, Fraction(0), "simplify"))
    return _Simplified(rule, rule, False, float(proved.bound))


def _candidates(game: ContinuousGame) -> _Simplified:
    rule, bound = best_rule(game)
    return _Simplified(rule, rule, False, bound)


def _or_closed_form(game: Game, found: _Simplified) -> _Simplified:
    """A search may end under even a random pick, above all on a short stream with many reds."""
    if not isinstance(game, ContinuousGame) or not game.reds[-1]:
        return found
    closed = _candidates(game)._replace(was_cut=found.was_cut)
    return closed if closed.guarantee > found.guarantee else found


def _checked(upper: UpperCertificate) -> UpperCertificate:
    """A bound that is only as saved is proved, since the rule's loss rests on it."""
    if not upper.is_checked:
        proved = type_of(upper.strategy).prove(upper.strategy, Terms(upper.bound)).bound
        if proved > upper.bound:
            raise InputError(
                "the solution's upper bound is false: its adversary proves only "
                f"{decimal_above(proved, 12)}; see `verify`"
            )
    return replace(upper, is_checked=True)


def proved_guarantee(strategy: TableStrategy) -> float:
    """A lower bound on what a table of Fractions wins, from the bound for its floats.

    A float is within 2⁻⁵³ of its fraction, and a win moves by no more than that at each arrival.
    """
    knots = strategy._grid.knots
    payoff = axis_of(strategy.game).payoff(np.array(knots.times if knots else ()))
    least = float(wins_of(payoff, strategy.stops).min())
    return max(least * (1 - margin_of(payoff.roundings)) - strategy.game.n * 2.0**-52, 0.0)
