"""The choices of the finish, and the reason for each threshold.

An LP's size is its inputs and its payoff entries. The simplex method's time grows about like their
product, and the interior-point method's like the cube of the inputs.
"""

from ....discretize import FiniteGame
from ....discretize.finite.definition import inputs_with
from ....discretize.finite.size import is_tabulable, matrix_entries, nearest_that_fits
from ....support.machine import fits_in_memory
from ....support.numerals import count_text
from ...lp.reduced_lp import BYTES_PER_ENTRY

CLOSE_INPUT = 0.04
"""An input on which a nearly optimal algorithm wins this much above the value is seldom tight."""
_TINY_WORK = 2e5
"""Up to this many entries times inputs, the simplex method takes milliseconds."""
_PIVOT_COST = 50
"""An entry costs the simplex method as much as this many pairs of inputs cost the other."""
_MOST_SIMPLEX_WORK = 2e9
"""Past this, the simplex method takes many minutes."""
_MOST_DENSE_INPUTS = 16_000
"""With this many, one interior-point step takes half a minute."""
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
    if is_tabulable(game):
        inputs = int(float(f"{_expected_lp(game)[0]:.2g}"))
        limit = f"the limit is {_MOST_DENSE_INPUTS:,}"
        cause = limit if inputs > _MOST_DENSE_INPUTS else "that would not fit in memory"
        need = f": it needs an LP on about {count_text(inputs)} inputs, and {cause}"
    return (
        f"the exact value of the game ({game}) is out of reach{need}; "
        f"{nearest_that_fits(game, _is_exact_in_reach)} should be in reach"
    )


def _is_exact_in_reach(game: FiniteGame) -> bool:
    if not is_tabulable(game):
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
