"""The methods: which one a game gets, which games each can hold, and what each does."""

from contextlib import suppress
from importlib import import_module

import numpy as np

from ..discretize import FiniteGame
from ..discretize.arrays import Floats
from ..discretize.policies import policy_digits
from ..discretize.size import (
    bytes_text,
    check_tabulable,
    fits_in_memory,
    is_tabulable,
    matrix_entries,
    nearest_that_fits,
    size_text,
)
from ..game.errors import InputError, TooLargeError
from ..game.numerals import count_text
from .bracket import OPTIMAL_GAP, Bracket
from .exact import exact_certificate
from .highs import HighsFailure, solve_max_min
from .normal_form import normal_form_lp
from .reduced_lp import BYTES_PER_ENTRY, needed_inputs, reduced_lp

METHODS = ("auto", "normal-form", "sequence-form", "large-game")

_WHOLE_LP_WORK = 1.5e9
"""`auto` gives HiGHS the whole game if the payoff's entries times the inputs are at most this."""
_BYTES_PER_WHOLE_ENTRY = 2 * BYTES_PER_ENTRY
_BYTES_PER_NORMAL_ENTRY = 150
_MOST_LISTED_HISTORIES = 100_000
_DEFAULT_GAPS = (
    (12_000, 120_000, OPTIMAL_GAP),
    (30_000, 50_000, OPTIMAL_GAP),
    (30_000, 400_000, 1e-5),
    (150_000, 1_000_000, 1e-4),
)
"""The most inputs and histories for each default gap; larger games get 1e-3."""

Start = tuple[list[Floats], Floats]
"""Stop probabilities, and the adversary's weights."""


def default_gap(game: FiniteGame) -> float:
    """A gap that a game of this size reaches within minutes."""
    for most_inputs, most_histories, gap in _DEFAULT_GAPS:
        if game.count_inputs() <= most_inputs and game.count_histories() <= most_histories:
            return gap
    return 1e-3


def choose_method(game: FiniteGame, method: str) -> str:
    """The method that will run. TooLargeError if it cannot hold the game."""
    if method not in METHODS:
        raise InputError(f"the method must be one of {', '.join(METHODS)}, not {method!r:.40}")
    check_tabulable(game)
    if method == "normal-form" and not _normal_form_fits(game):
        policies = "astronomically many"
        if game.count_histories() <= _MOST_LISTED_HISTORIES:
            digits = policy_digits(game)
            policies = count_text(game.count_policies()) if digits < 15 else f"about 1e{digits:.0f}"
        raise TooLargeError(
            f"the normal form ({game}) is too large: it has {policies} policies and "
            f"{count_text(game.count_inputs())} pure inputs; --method "
            f"{_automatic(game)} would fit, or {nearest_that_fits(game, _normal_form_fits)}"
        )
    if method == "sequence-form" and not whole_lp_fits(game):
        raise TooLargeError(
            f"one LP for the game ({game}) is too large: it has {size_text(game)}, and would need "
            f"about {bytes_text(_BYTES_PER_WHOLE_ENTRY * matrix_entries(game))}; "
            f"--method auto would fit, or {nearest_that_fits(game, whole_lp_fits)}"
        )
    # With one element there is no decision to descend on.
    return _automatic(game) if method == "auto" or (game.n, method) == (1, "large-game") else method


def whole_lp_fits(game: FiniteGame) -> bool:
    """Whether the whole payoff matrix fits in memory."""
    return is_tabulable(game) and fits_in_memory(_BYTES_PER_WHOLE_ENTRY * matrix_entries(game))


def suits_one_lp(entries: int, inputs: int) -> bool:
    """Whether HiGHS alone is the quickest way to a game with a payoff matrix of this size."""
    return entries * inputs <= _WHOLE_LP_WORK and fits_in_memory(_BYTES_PER_WHOLE_ENTRY * entries)


def _automatic(game: FiniteGame) -> str:
    small = suits_one_lp(matrix_entries(game), game.count_inputs())
    return "sequence-form" if small else "large-game"


def _normal_form_fits(game: FiniteGame) -> bool:
    if not is_tabulable(game) or game.count_histories() > _MOST_LISTED_HISTORIES:
        return False
    entries = 10 ** min(policy_digits(game), 30) * (game.count_inputs() + game.count_histories())
    return fits_in_memory(int(_BYTES_PER_NORMAL_ENTRY * entries))


def import_tools(exact: bool) -> None:
    """Load now the heavy libraries that the run will use, so that they do not count as its time."""
    import_module("highspy")
    if exact:
        import_module("flint")


def run_method(
    bracket: Bracket, method: str, gap: float, exact: bool = False, start: Start | None = None
) -> None:
    """Narrow the bracket to `gap`, or close it exactly if that is asked for and within reach."""
    payoff = bracket.payoff
    gap = max(gap, 4 * bracket.margin)  # Outward rounding alone leaves up to twice the margin.
    if start is None:
        start = list(bracket.best.stops), np.ones(payoff.inputs.size)
    bracket.offer(payoff.tree.plan(start[0]), start[1])
    if method != "large-game":
        normal = method == "normal-form"
        lp = normal_form_lp(payoff) if normal else reduced_lp(payoff, needed_inputs(payoff))
        bracket.check_stop()
        with suppress(HighsFailure):
            vertex = solve_max_min(lp, bracket.is_stopped)
            bracket.offer_point(lp, vertex.x, vertex.duals)
            if exact and (found := exact_certificate(lp, vertex.basis(), bracket.is_stopped)):
                bracket.best = found
        bracket.check_stop()
        if bracket.gap <= max(gap, OPTIMAL_GAP):
            return
        # HiGHS fell short, so the other path goes on from the best that is known.
        start = list(bracket.best.stops), bracket.best.weights
    from .large_game import solve_large

    solve_large(bracket, start, gap, exact)
