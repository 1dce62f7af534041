"""`simplify`: a short rule for a solution's game, with a proved guarantee."""

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from threadpoolctl import threadpool_limits

from ...discretize import FiniteGame, ShiftedStrategy
from ...discretize.continuous.below import Below
from ...discretize.finite.size import check_evaluable, nearest_that_fits
from ...discretize.finite.ties import game_payoff
from ...discretize.payoff.payoff import Payoff
from ...discretize.short_rules.curves import MEMORIES, cases
from ...discretize.table_strategy import TableStrategy
from ...discretize.terms import whole_number
from ...support.errors import InputError, TooLargeError
from ..solution.best_responses import wins_of
from ..solution.bracket import OPTIMAL_GAP, Bracket
from ..solution.solution import Solution
from ..supervisor import check_limits
from .float_rule import Game
from .search import default_cells, inputs_below, search

_MOST_KNOTS = 25
_MOST_VALUES = 2000
_MOST_INPUTS = 4_000_000
_MOST_HISTORIES = 10_000_000


def simplify(
    solution: Solution,
    remember: str = "nothing",
    *,
    knots: int | None = None,
    time_limit: float = 90,
    progress: Callable[[float], None] | None = None,
) -> Solution:
    """A solution whose algorithm is a rule that fits a page: see its `rule`, `lower` and `loss`.

    It is the best rule found, which need not be the best of its class. The search depends only on
    the game; the adversary and `upper` are those of `solution`.

    Args:
        solution: Of a finite game, or in continuous time.
        remember: "nothing": the chance of taking depends on the arrival's number, time and rank so
            far. "ranks": on the earlier ranks so far too. "time": on when the best so far came.
        knots: How many each curve has, with both ends. By default about what fits a page.
        time_limit: The seconds after which the search takes no further step.
        progress: Is told now and then roughly what the rule so far guarantees.
    """
    began = time.monotonic()
    if not isinstance(solution, Solution):
        raise InputError(f"a solution is needed, not a {type(solution).__name__}")
    if remember not in MEMORIES:
        raise InputError(f"--remember must be one of {', '.join(MEMORIES)}, not {remember!r:.40}")
    check_limits(None, time_limit)
    cells = _cells(solution.game, remember, knots)
    with threadpool_limits(1):
        rule, was_cut = search(
            solution.game, remember, cells, time_limit, progress or (lambda _: None)
        )
    status = "time_limit" if was_cut else "gap_reached"
    algorithm: Any = rule.strategy()
    lower = proved_guarantee(algorithm)
    if lower > solution.upper:
        raise InputError(
            f"the solution's upper bound is false: a rule guarantees {lower:.6f}; see `verify`"
        )
    return replace(
        solution,
        algorithm=algorithm,
        lower=lower,
        exact=None,
        status="optimal" if solution.upper - lower <= OPTIMAL_GAP else status,
        method="simplify",
        seconds=time.monotonic() - began,
        _rule=rule.to_json(),
    )


def proved_guarantee(strategy: TableStrategy) -> float:
    """A lower bound on what a table of Fractions wins, from a `Bracket`'s bound for its floats.

    A float is within 2⁻⁵³ of its fraction, and a win moves by no more than that at each arrival.
    """
    if isinstance(strategy, ShiftedStrategy):
        payoff = Payoff(Below(strategy.game, strategy.knots))
    else:
        payoff = game_payoff(strategy.game)
    least = float(wins_of(payoff, strategy.stops).min())
    return max(least * (1 - Bracket(payoff).margin) - strategy.game.n * 2.0**-52, 0.0)


def _cells(game: Game, remember: str, knots: int | None) -> int:
    """The pieces of each curve; an error if the search would be too large."""
    if knots is not None and not 2 <= whole_number(knots, "--knots") <= _MOST_KNOTS:
        raise InputError(f"--knots must be from 2 to {_MOST_KNOTS}, not {knots}")
    cells = default_cells(game, remember) if knots is None else int(knots) - 1
    if isinstance(game, FiniteGame):
        if not _is_small(game):
            raise TooLargeError(
                f"the game ({game}) is too large to tabulate a rule exactly; simplify a solution "
                f"with {nearest_that_fits(game, _is_small)}, or one with --continuous"
            )
        check_evaluable(game)
        cells = min(cells, game.slots)

    def fits(count: int) -> bool:
        values = len(cases(game.n, remember, count + 1)) * (count + 1)
        return values <= _MOST_VALUES and inputs_below(game, count) <= _MOST_INPUTS

    if not fits(cells):
        most = max(filter(fits, range(1, cells)), default=0)
        advice = f"--knots {most + 1} would fit" if most else "no number of knots would fit"
        raise TooLargeError(
            f"a rule with --remember {remember} on {cells + 1} knots is too large to search for "
            f"in this game ({game}); {advice}"
        )
    return cells


def _is_small(game: FiniteGame) -> bool:
    return game.count_histories() <= _MOST_HISTORIES
