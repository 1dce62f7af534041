"""Every choice of method, and the reason for each threshold.

`choose_route` decides before anything is built. `finish_fits` and `choose_finisher` decide during a
run, once the descent has shown which inputs matter.
"""

from dataclasses import dataclass
from typing import Literal

from ..discretize import FiniteGame
from ..discretize.payoff.payoff import Payoff
from ..discretize.policies import policy_digits
from ..discretize.size import (
    check_tabulable,
    is_tabulable,
    matrix_entries,
    memory_needed,
    nearest_that_fits,
    size_text,
)
from ..support.errors import InputError, TooLargeError
from ..support.machine import fits_in_memory
from ..support.numerals import bytes_text, count_text
from .lp.reduced_lp import BYTES_PER_ENTRY, needed_inputs
from .solution.bracket import OPTIMAL_GAP

METHODS = ("auto", "normal-form", "sequence-form", "large-game")

_WHOLE_LP_WORK = 1.5e9
"""Up to this many payoff entries times inputs, about (4, 16), HiGHS alone is the quickest."""
_BYTES_PER_WHOLE_ENTRY = 2 * BYTES_PER_ENTRY
"""HiGHS keeps copies of the matrix that are as large again as ours."""
_BYTES_PER_NORMAL_ENTRY = 150
"""The normal form's matrix is nearly full, and is held by us and by HiGHS."""
_MOST_LISTED_HISTORIES = 100_000
"""Past this, even counting the policies would delay a refusal."""
_DEFAULT_GAPS = (
    (12_000, 120_000, OPTIMAL_GAP),
    (30_000, 50_000, OPTIMAL_GAP),
    (30_000, 400_000, 1e-5),
    (150_000, 1_000_000, 1e-4),
)
"""The most inputs and histories that reach each gap within minutes; larger games get 1e-3."""
_GAP_TIMES_SLOTS = 0.01
"""An enclosing game's grid costs about 0.2/N of width, so it is solved to a twentieth of that."""

FIRST_FINISH = 3e-4
"""From this gap on, the inputs that the algorithm does worst on include nearly all tight ones."""
WORTH_FINISHING = 5e-6
"""The descent reaches any wider gap sooner than an LP does."""
_SIMPLEX_WORK = 2e7
"""Up to this many entries times inputs, the simplex method beats the interior-point method."""
_EXACT_SIMPLEX_WORK = 2e9
"""An exact value needs a basis, and past this the simplex method takes many minutes for one."""
_MOST_DENSE_INPUTS = 16_000
"""Each interior-point step factors a dense system over the inputs, in cubic time."""


@dataclass(frozen=True)
class Route:
    """How a game will be solved: the method, the gap to end at, and the bytes to expect."""

    method: str
    gap: float
    memory: int


def choose_route(game: FiniteGame, method: str = "auto", gap: float | None = None) -> Route:
    """The route for a request. TooLargeError if the method cannot hold the game."""
    _check_method(game, method)
    # With one element there is no decision to descend on.
    if method == "auto" or (game.n, method) == (1, "large-game"):
        method = _automatic(game)
    return Route(method, default_gap(game) if gap is None else gap, _memory(game, method))


def enclosing_route(payoff: Payoff, gap: float | None) -> Route:
    """The route for one of the two games that enclose continuous time."""
    small = _suits_one_lp(payoff.matrix_entries(needed_inputs(payoff)), payoff.inputs.size)
    method = "sequence-form" if small else "large-game"
    default = OPTIMAL_GAP if small else _GAP_TIMES_SLOTS / payoff.game.slots
    return Route(method, default if gap is None else gap, _memory(payoff.game, method))


def default_gap(game: FiniteGame) -> float:
    """A gap that a game of this size reaches within minutes."""
    for most_inputs, most_histories, gap in _DEFAULT_GAPS:
        if game.count_inputs() <= most_inputs and game.count_histories() <= most_histories:
            return gap
    return 1e-3


def finish_fits(inputs: int, entries: int) -> bool:
    """Whether an LP on this many inputs, with this many payoff entries, can be held."""
    needed = 20 * inputs**2 + BYTES_PER_ENTRY * entries
    return inputs <= _MOST_DENSE_INPUTS and fits_in_memory(needed)


def choose_finisher(
    work: int, gap: float, is_reached: bool, exact: bool
) -> Literal["simplex", "interior point"] | None:
    """The method for an LP with `work` entries times inputs, or None if it is not worth solving."""
    if work <= _SIMPLEX_WORK or (exact and is_reached and work <= _EXACT_SIMPLEX_WORK):
        return "simplex"
    if is_reached or (work > _EXACT_SIMPLEX_WORK and gap >= WORTH_FINISHING):
        return None
    return "interior point"


def _memory(game: FiniteGame, method: str) -> int:
    if method == "normal-form":
        policies = 10 ** min(policy_digits(game), 30)
        entries = policies * (game.count_inputs() + game.count_histories())
        return int(_BYTES_PER_NORMAL_ENTRY * entries)
    if method == "sequence-form":
        return _BYTES_PER_WHOLE_ENTRY * matrix_entries(game)
    return memory_needed(game)


def _check_method(game: FiniteGame, method: str) -> None:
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
            f"about {bytes_text(_memory(game, method))}; "
            f"--method auto would fit, or {nearest_that_fits(game, whole_lp_fits)}"
        )


def whole_lp_fits(game: FiniteGame) -> bool:
    """Whether the whole payoff matrix fits in memory."""
    return is_tabulable(game) and fits_in_memory(_memory(game, "sequence-form"))


def _suits_one_lp(entries: int, inputs: int) -> bool:
    """Whether HiGHS alone is the quickest way to a game with a payoff matrix of this size."""
    return entries * inputs <= _WHOLE_LP_WORK and fits_in_memory(_BYTES_PER_WHOLE_ENTRY * entries)


def _automatic(game: FiniteGame) -> str:
    small = _suits_one_lp(matrix_entries(game), game.count_inputs())
    return "sequence-form" if small else "large-game"


def _normal_form_fits(game: FiniteGame) -> bool:
    if not is_tabulable(game) or game.count_histories() > _MOST_LISTED_HISTORIES:
        return False
    return fits_in_memory(_memory(game, "normal-form"))
