"""The route of a finite game: its gap and its stages, chosen before anything is built.

The finish's LP has a size of its own: its inputs and its payoff entries. The simplex method's time
grows about like their product, and the interior-point method's like the cube of the inputs.
"""

import warnings
from dataclasses import dataclass

from ...discretize import FiniteGame
from ...discretize.finite.definition import inputs_with
from ...discretize.finite.game import policy_digits
from ...discretize.finite.size import (
    MOST_TABULATED,
    check_evaluable,
    check_tabulable,
    is_tabulable,
    matrix_entries,
    memory_needed,
    nearest_that_fits,
    size_text,
)
from ...support.errors import InputWarning, TooLargeError
from ...support.machine import fits_in_memory
from ...support.numerals import bytes_text, count_text
from ..lp.reduced_lp import BYTES_PER_ENTRY
from ..solution import OPTIMAL_GAP

_WHOLE_LP_WORK = 3e8
"""Up to this many payoff entries times inputs, about (4, 13), HiGHS ends before numba has
loaded."""
_MOST_WHOLE_LP_BYTES = 10**9
_BYTES_PER_WHOLE_ENTRY = 2 * BYTES_PER_ENTRY
"""HiGHS keeps copies of the matrix that are as large again as ours."""
_BYTES_PER_NORMAL_ENTRY = 150
"""The normal form's matrix is nearly full, and is held by us and by HiGHS."""
_MOST_LISTED_HISTORIES = 100_000
"""Past this, even counting the policies would delay a refusal."""
_DEFAULT_GAPS = (
    (30_000, 400_000, OPTIMAL_GAP),
    (70_000, 130_000, OPTIMAL_GAP),
    (150_000, 1_000_000, 1e-5),
    (500_000, 3_000_000, 1e-4),
)
"""The most inputs and histories that reach each gap in a minute or two; larger games get 1e-3."""
_GAPS_WITH_PICKS = (12_000, 60_000, 1e-5), (150_000, 1_000_000, 1e-4)
"""The same with several picks, past the reach of their LP."""
_QUICK_GAPS = (12_000, 120_000, 0.0), (30_000, 50_000, 0.0), (30_000, 400_000, 1e-5)
"""Those that take seconds; larger games get 1e-4, or their default."""
SLOW_TO_PROVE = 20_000_000
"""With this many histories, the bounds of a random pick are not worth the wait."""

_HANDING_OVER = 0.25
"""When the rounds have taken this share of the finish's time, more would save it less than that."""
_GAP_POWER = 1.5
"""After r rounds the gap is about 1/r to this power."""
_FRONTIER_GAP, _NARROWEST_WITHOUT_LP = 1e-4, 1e-5
"""A trade-off has no finish. The first gap is finer than a picture; the second takes minutes."""
_MOST_FRONTIER_LP_WORK = 2e10
"""This many payoff entries times inputs take HiGHS about a minute for each point."""

CLOSE_INPUT = 0.04
"""An input on which a nearly optimal algorithm wins this much above the value is seldom tight."""
_TINY_WORK = 2e5
"""Up to this many entries times inputs, the simplex method takes milliseconds."""
_PIVOT_COST = 50
"""An entry costs the simplex method as much as this many pairs of inputs cost the other."""
_MOST_SIMPLEX_WORK = 2e9
"""Past this, the simplex method takes many minutes."""
_MOST_WORK_WITH_PICKS = 1e10
"""With several picks only the simplex method can finish. This game is about (4, 21)."""
_MOST_DENSE_INPUTS = 16_000
"""With this many, one interior-point step takes ten seconds or more."""
_MOST_TIDIED_INPUTS = 3000
"""Tidying doubles the time of the finish, which up to here is a matter of seconds."""
_CLOSE_SHARES = {
    1: (1, 1 / 2, 1 / 5, 1 / 9, 1 / 20),
    2: (1, 1 / 3, 1 / 6, 1 / 25, 1 / 100),
    3: (1, 1, 1 / 10, 1 / 25),
}
"""The share of the inputs that is close, by target and most reds: measured for up to three reds.
The last row serves all larger targets too."""
_CLOSE_ENTRIES = 0.4
"""A close input has about this share of the entries that `matrix_entries` allows an input."""
_EXACT_BYTES = 1.2
"""For each history and input: the proof holds eight tables, of a third of a digit an input."""


@dataclass(frozen=True)
class Route:
    """How a game will be solved.

    Attributes:
        method: "normal-form", "sequence-form" or "large-game".
        gap: The gap to end at.
        memory: The bytes to expect.
        exact: Whether to go on to the exact value.
        finish_at: The gap at which the primal-dual method hands over to an LP, if it is to.
    """

    method: str
    gap: float
    memory: int
    exact: bool
    finish_at: float | None


def choose_route(
    game: FiniteGame, method: str, gap: float | None = None, exact: bool = False
) -> Route:
    """The route for a request. TooLargeError if the method cannot hold the game."""
    _check_size(game, method)
    if game.n == 1 and method == "large-game":  # There is no decision to take steps on.
        method = "sequence-form"
    if exact and method == "large-game" and (reason := why_not_exact(game)):
        warnings.warn(f"{reason}; going on for an interval", InputWarning, stacklevel=2)
        exact = False
    gap = default_gap(game) if gap is None else gap
    finish_at = handing_over(game, _expected_lp(game), gap, exact) if _can_finish(game) else None
    return Route(method, gap, _memory(game, method), exact, finish_at)


def handing_over(game: FiniteGame, size: tuple[int, int], gap: float, exact: bool) -> float | None:
    """The gap at which to begin a finish of this size, or None if the rounds alone end sooner.

    So the gap that is asked for changes the route only to save time. The formulas were fitted to
    timings.
    """
    (inputs, entries), histories = size, game.count_histories()
    by_simplex = game.picks > 1 or suits_simplex(*size)
    seconds = 3e-8 * inputs * entries if by_simplex else inputs**2 * (3e-7 + 4e-11 * inputs)
    seconds += 0.05 + 3e-6 * histories
    rounds = seconds / (1.5e-4 + 4e-9 * game.picks * (histories + game.count_inputs()))
    if not exact and gap >= rounds**-_GAP_POWER:
        return None
    return float((_HANDING_OVER * rounds) ** -_GAP_POWER)


def frontier_route(game: FiniteGame, gap: float | None) -> Route:
    """The route for each point of a trade-off. TooLargeError if the gap is out of reach."""

    def has_lp(other: FiniteGame) -> bool:
        return whole_lp_fits(other) and _work(other) <= _MOST_FRONTIER_LP_WORK

    needs_lp = gap is not None and gap < _NARROWEST_WITHOUT_LP
    check_evaluable(game, has_lp if needs_lp else is_tabulable)
    if needs_lp and not has_lp(game):
        raise TooLargeError(
            f"a gap under {_NARROWEST_WITHOUT_LP:g} needs one LP, and the game ({game}) "
            "is too large for that",
            f"ask for a wider gap, or {nearest_that_fits(game, has_lp)}",
        )
    if needs_lp or (suits_one_lp(game) and whole_lp_fits(game)):
        return Route("sequence-form", OPTIMAL_GAP, _memory(game, "sequence-form"), False, None)
    gap = max(default_gap(game), _FRONTIER_GAP) if gap is None else gap
    return Route("large-game", gap, memory_needed(game, exactly=True), False, None)


def default_gap(game: FiniteGame) -> float:
    """A gap that a game of this size reaches within minutes."""
    if game.n > MOST_TABULATED:
        return 1e-3
    if game.picks > 1 and _can_finish(game):
        return OPTIMAL_GAP
    for most_inputs, most_histories, gap in _DEFAULT_GAPS if game.picks == 1 else _GAPS_WITH_PICKS:
        if game.count_inputs() <= most_inputs and game.count_histories() <= most_histories:
            return gap
    return 1e-3


def quick_gap(game: FiniteGame) -> float | None:
    """One that it reaches within seconds."""
    if game.n > MOST_TABULATED:
        return None
    inputs, histories = game.count_inputs(), game.count_histories()
    fitting = (gap for most, longest, gap in _QUICK_GAPS if inputs <= most and histories <= longest)
    return max(default_gap(game), next(fitting, 1e-4))


def _memory(game: FiniteGame, method: str) -> int:
    if method == "normal-form":
        policies = 10 ** min(policy_digits(game), 30)
        entries = policies * (game.count_inputs() + game.count_histories())
        return int(_BYTES_PER_NORMAL_ENTRY * entries)
    if method == "sequence-form":
        return _BYTES_PER_WHOLE_ENTRY * matrix_entries(game)
    return memory_needed(game)


def _check_size(game: FiniteGame, method: str) -> None:
    if method == "normal-form":
        game._check_one_pick("the normal form")
    holds = {"normal-form": _normal_form_fits, "sequence-form": whole_lp_fits}
    check_tabulable(game, holds.get(method, is_tabulable))
    if method == "normal-form" and not _normal_form_fits(game):
        policies = "astronomically many"
        if game.count_histories() <= _MOST_LISTED_HISTORIES:
            digits = policy_digits(game)
            policies = count_text(game.count_policies()) if digits < 15 else f"about 1e{digits:.0f}"
        raise TooLargeError(
            f"the normal form ({game}) is too large: it has {policies} policies and "
            f"{count_text(game.count_inputs())} pure inputs",
            f"{nearest_that_fits(game, _normal_form_fits)} would fit",
        )
    if method == "sequence-form" and not whole_lp_fits(game):
        raise TooLargeError(
            f"one LP for the game ({game}) is too large: it has {size_text(game)}, and would need "
            f"about {bytes_text(_memory(game, method))}",
            f"{nearest_that_fits(game, whole_lp_fits)} would fit",
        )


def whole_lp_fits(game: FiniteGame) -> bool:
    """Whether the whole payoff matrix fits in memory."""
    return is_tabulable(game) and fits_in_memory(_memory(game, "sequence-form"))


def _work(game: FiniteGame) -> int:
    return matrix_entries(game) * game.count_inputs()


def _can_finish(game: FiniteGame) -> bool:
    return game.picks == 1 or _work(game) <= _MOST_WORK_WITH_PICKS


def suits_one_lp(game: FiniteGame) -> bool:
    """Whether HiGHS is the quickest, and needs no more memory than any machine has."""
    is_small = game.n <= MOST_TABULATED and _work(game) <= _WHOLE_LP_WORK
    return is_small and _memory(game, "sequence-form") <= _MOST_WHOLE_LP_BYTES


def _normal_form_fits(game: FiniteGame) -> bool:
    if not is_tabulable(game) or game.count_histories() > _MOST_LISTED_HISTORIES:
        return False
    return fits_in_memory(_memory(game, "normal-form"))


def finish_fits(inputs: int, entries: int) -> bool:
    """Whether an LP on this many inputs, with this many payoff entries, can be solved."""
    if suits_simplex(inputs, entries):
        return fits_in_memory(2 * BYTES_PER_ENTRY * entries)
    needed = 10 * inputs**2 + BYTES_PER_ENTRY * entries
    return inputs <= _MOST_DENSE_INPUTS and fits_in_memory(needed)


def suits_simplex(inputs: int, entries: int) -> bool:
    """Whether the simplex method is the first choice."""
    is_sparse = _PIVOT_COST * entries <= inputs**2 and simplex_can_rescue(inputs, entries)
    return is_sparse or inputs * entries <= _TINY_WORK


def simplex_can_rescue(inputs: int, entries: int) -> bool:
    """Whether to turn to the simplex method where the interior-point method has fallen short."""
    return inputs * entries <= _MOST_SIMPLEX_WORK


def is_worth_tidying(inputs: int) -> bool:
    """Whether to go on from the middle of the optimal face to a tidy vertex."""
    return inputs <= _MOST_TIDIED_INPUTS


def why_not_exact(game: FiniteGame) -> str | None:
    """One line that says why the exact value is out of reach, or None if it should be in reach.

    Nothing is built: the size of the finish's LP is estimated from that of the game.
    """
    if _is_exact_in_reach(game):
        return None
    need = ""
    if is_tabulable(game) and _can_finish(game):
        inputs = int(float(f"{_expected_lp(game)[0]:.2g}"))
        limit = f"the limit is {_MOST_DENSE_INPUTS:,}"
        cause = limit if inputs > _MOST_DENSE_INPUTS else "that would not fit in memory"
        need = f": it needs an LP on about {count_text(inputs)} inputs, and {cause}"
    return (
        f"the exact value of the game ({game}) is out of reach{need}; "
        f"{nearest_that_fits(game, _is_exact_in_reach)} should be in reach"
    )


def _is_exact_in_reach(game: FiniteGame) -> bool:
    if not (is_tabulable(game) and _can_finish(game)):
        return False
    inputs, entries = _expected_lp(game)
    proof = int(_EXACT_BYTES * inputs * game.count_histories())
    return finish_fits(inputs, entries) and fits_in_memory(proof)


def _expected_lp(game: FiniteGame) -> tuple[int, int]:
    """About how many inputs and payoff entries the finish's LP will have."""
    shares, most = _CLOSE_SHARES[min(game.target, max(_CLOSE_SHARES))], game.reds[-1]
    share = shares[min(most, len(shares) - 1)]
    needed = inputs_with(game, most) if game.ties == "random" else game.count_inputs()
    return max(int(share * needed), 1), int(_CLOSE_ENTRIES * share * matrix_entries(game))
