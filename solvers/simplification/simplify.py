"""`simplify`: a short rule for a solution's game, with a proved guarantee."""

import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ...discretize.finite.size import MOST_TABULATED
from ...discretize.short_rules import MEMORIES, Memory, axis_of
from ...discretize.table_strategy import TableStrategy
from ...files.strategy_types import Terms, type_of
from ...game.certificates import Certificate, UpperCertificate
from ...support.errors import InputError, TooLargeError
from ...support.numerals import decimal_above
from ...support.threads import one_blas_thread
from ..best_responses import wins_of
from ..bracket import margin_of
from ..solution import AnyGame, Solution, finished
from ..supervisor import check_limits
from .search import search, search_size


def simplify(
    solution: Solution[AnyGame],
    remember: Memory = "nothing",
    *,
    knots: int | None = None,
    time_limit: float | None = None,
    progress: Callable[[float], None] | None = None,
) -> Solution[AnyGame]:
    """A solution whose algorithm is a rule that fits a page: see its `rule`, `lower` and `loss`.

    It is the best rule found, which need not be the best of its class. The search depends only on
    the game; the adversary and `upper` are those of `solution`, and are verified first.

    Args:
        solution: Of a finite game, or in continuous time.
        remember: "nothing": the chance of taking depends on the arrival's number, time and rank so
            far. "ranks": on the earlier ranks so far too. "time": on when the best so far came.
        knots: How many each curve has, with both ends. By default about what fits a page.
        time_limit: The seconds after which the search takes no further step. By default it
            ends after a fixed amount of work instead, so the rule does not depend on the clock.
        progress: Is told now and then roughly what the rule so far guarantees.
    """
    began = time.monotonic()
    if not isinstance(solution, Solution):
        raise InputError(f"a solution is needed, not a {type(solution).__name__}")
    solution.game._check_one_pick("a short rule")
    if (game := solution.game).n > MOST_TABULATED:
        raise TooLargeError(
            f"a short rule is a table, and is searched for up to n = {MOST_TABULATED}: "
            f"this is {game}"
        )
    if remember not in MEMORIES:
        raise InputError(f"`remember` must be one of {', '.join(MEMORIES)}, not {remember!r:.40}")
    check_limits(None, time_limit)
    cells, coarse_game = search_size(game, remember, knots)
    upper = _checked(solution.upper_certificate)
    progress = progress or (lambda _: None)
    with one_blas_thread():
        rule, was_cut = search(game, coarse_game, remember, cells, time_limit, progress)
    algorithm = rule.strategy()
    stated = rule.to_json() | ({"out_of_work": True} if was_cut and time_limit is None else {})
    algorithm._stated_rule = {"rule": stated, "numbers": rule.numbers}
    lower = Certificate(algorithm, Fraction(proved_guarantee(algorithm)), "simplify")
    status = finished((lower, upper))
    if status != "optimal" and was_cut and time_limit is not None:
        status = "time_limit"
    return Solution(game, lower, upper, status, time.monotonic() - began)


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
