"""Backward induction on the number of arrivals and the rank so far (docs/mathematics/few-reds.md).

Let L(i, r) be the chance that the i-th arrival, of rank r so far, is not big. The next arrival
beats it with the chance r/(i + 1), so

    L(i, r) = (r · L(i + 1, r + 1) + (i + 1 − r) · L(i + 1, r)) / (i + 1),

and the least chance of losing from the i-th arrival on is the mean over r of min(L(i, r), that
from the next on). Losses are used, and not wins, because they are tiny for a large target.

>>> cutoffs, lower, upper = best_cutoffs(4, 1)
>>> cutoffs, str(lower), lower == upper
([2], '11/24', True)
"""

from collections.abc import Callable
from fractions import Fraction
from itertools import pairwise
from math import factorial
from typing import NamedTuple

from ...discretize.finite.collisions import no_collision_chance
from ...support.numerals import decimal_context

MOST_ELEMENTS = 100_000
MOST_EXACT = 1000
"""Up to this n, chances are counted in units of 1/n!, and no division leaves a remainder."""
MOST_CUTOFFS = 100
"""Past `MOST_EXACT`, a larger target gets the rule for this one, which loses less than 1e-13."""
_ONE = 2**160
_DIGITS = 30


class Classical(NamedTuple):
    """A rule, what it wins at least, and what no rule wins more than."""

    cutoffs: list[int]
    lower: Fraction
    upper: Fraction


def best_cutoffs(n: int, target: int, check_stop: Callable[[], None] = lambda: None) -> Classical:
    """The optimal rule where the order of arrival is uniform and nothing collides."""
    is_exact = n <= MOST_EXACT
    one, ranks = (factorial(n), target) if is_exact else (_ONE, min(target, MOST_CUTOFFS))
    losses, cutoffs = [0] * ranks, [n] * ranks
    taken, least, own = ranks, one, one
    for count in range(n, 0, -1):
        check_stop()
        better = [loss for loss in losses if loss <= least]
        least = (sum(better) + (count - len(better)) * least) // count
        # The rule's own loss is kept apart, in case rounding makes it differ from the least.
        taken = min(taken, len(better))
        own = (sum(losses[:taken]) + (count - taken) * own) // count
        cutoffs[:taken] = [count] * taken
        pairs = zip(range(1, count), pairwise([*losses, one]), strict=False)
        losses = [
            (rank * beaten + (count - rank) * kept) // count for rank, (kept, beaten) in pairs
        ]
    # A mean is off by no more than its terms, and by less than one unit for its own rounding.
    # So all is off by less than 2n units. The rest is room for a verifier's rounding.
    margin = 0 if is_exact else 3 * n
    upper = min(1 - Fraction(least - margin, one), Fraction(1)) if ranks == target else Fraction(1)
    return Classical(cutoffs, 1 - Fraction(own + margin, one), upper)


def chance_of_no_collision(n: int, slots: int, exact: bool) -> tuple[Fraction, Fraction]:
    """Bounds on the chance that n greens land in n different slots; equal ones if `exact`."""
    if exact or slots < n:
        chance = no_collision_chance(slots, n) if slots >= n else Fraction()
        return chance, chance
    context = decimal_context(_DIGITS)
    product = context.create_decimal(1)
    for earlier in range(n):
        product = context.multiply(product, context.divide(slots - earlier, slots))
    error = Fraction(100 * n, 10**_DIGITS)  # Ten times that of the 2n roundings.
    return Fraction(product) * (1 - error), min(Fraction(product) * (1 + error), Fraction(1))
