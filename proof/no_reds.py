"""The verifier for a game with no reds (docs/mathematics/few-reds.md).

The order of arrival is uniform, and is independent of the times and of any collision. So the ranks
so far are independent and uniform, and an arrival of rank r so far is big exactly if at least r big
elements have come. The law of their number follows from that one arrival later, by dropping an
arrival at random.

Chances are whole multiples of a unit, and each division rounds the safe way. For short streams the
unit is 1/n!, and nothing is rounded.
"""

from collections.abc import Sequence
from decimal import ROUND_CEILING, ROUND_FLOOR, Decimal
from fractions import Fraction
from itertools import accumulate, pairwise
from math import factorial, prod

from ..discretize.finite.game import FiniteGame
from ..game.interfaces import Game
from ..support.errors import TooLargeError
from ..support.numerals import decimal_context
from .claim import Proof

_MOST_ELEMENTS, _MOST_STATES = 100_000, 20_000_000
_MOST_EXACT, _MOST_EXACT_BITS = 1000, 400_000
_ENOUGH_BIG = 100


def prove_lower(game: Game, cutoffs: Sequence[int]) -> Proof:
    """At least what a rule of cutoffs wins."""
    big = _counted_as_big(game, len(cutoffs))
    worst = "no reds" + f", with only the best {big:,} counted as big" * (big < game.target)
    lower, _ = _without_collisions(game.length, big, cutoffs)
    return Proof(lower * _all_apart(game, ROUND_FLOOR), worst)


def prove_upper(game: Game) -> Proof:
    """At most what any rule wins. Past the reach of the induction, that is only certainty."""
    upper = Fraction(1)
    if game.n <= _MOST_ELEMENTS and _counted_as_big(game, 0) == game.target:
        _, upper = _without_collisions(game.length, game.target, ())
    return Proof(upper * _all_apart(game, ROUND_CEILING))


def _counted_as_big(game: Game, cutoffs: int) -> int:
    """With fewer big elements a rule wins no more."""
    big = game.target if game.n <= _MOST_EXACT else min(game.target, max(_ENOUGH_BIG, cutoffs))
    if game.n > _MOST_ELEMENTS or game.n * big > _MOST_STATES:
        raise TooLargeError(
            f"n must be at most {_MOST_ELEMENTS:,}, and n times the number of cutoffs at most "
            f"{_MOST_STATES:,}"
        )
    return big


def _without_collisions(n: int, big: int, cutoffs: Sequence[int]) -> tuple[Fraction, Fraction]:
    certain = factorial(n) if n <= _MOST_EXACT else 1 << 224
    law = [0] * big + [certain]  # [j]: the chance that j big elements have come, rounded down.
    rule = best = 0  # What is won from the next arrival on: by the rule, and by the best one.
    for seen in range(n, 0, -1):
        total, *gains = reversed(list(accumulate(reversed(law))))  # gains[r − 1] is for rank r.
        lost = certain - total  # To rounding, so that no gain is short by more.
        taken = [rank for rank, cutoff in enumerate(cutoffs[:seen]) if cutoff <= seen]
        if seen == n:
            taken = list(range(big))
        rule = (sum(gains[rank] for rank in taken) + (seen - len(taken)) * rule) // seen
        excess = sum(gain + lost - best for gain in gains[:seen] if gain + lost > best)
        best += -(-excess // seen)
        pairs = enumerate(pairwise([*law, 0]))
        law = [(same * (seen - j) + more * (j + 1)) // seen for j, (same, more) in pairs]
    return Fraction(rule, certain), Fraction(min(best, certain), certain)


def _all_apart(game: Game, rounding: str) -> Fraction:
    """The chance that no collision loses the game: that each element finds a free slot."""
    if not (isinstance(game, FiniteGame) and game.ties == "lose"):
        return Fraction(1)
    n, slots = game.n, game.slots
    if slots < n:
        return Fraction()
    if n <= _MOST_EXACT and n * slots.bit_length() <= _MOST_EXACT_BITS:
        return Fraction(prod(range(slots - n + 1, slots + 1)), slots**n)
    context, chance, all_slots = decimal_context(50, rounding), Decimal(1), Decimal(slots)
    for used in range(n):
        free = context.subtract(all_slots, used)
        chance = context.divide(context.multiply(chance, free), all_slots)
    return min(Fraction(chance), Fraction(1))
