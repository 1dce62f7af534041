"""The method no-reds: backward induction on the count and the rank (docs/mathematics/few-reds.md).

Let L(i, r) be the chance that the i-th arrival, of rank r so far, is not big. The next arrival
beats it with the chance r/(i + 1), so

    L(i, r) = (r · L(i + 1, r + 1) + (i + 1 − r) · L(i + 1, r)) / (i + 1),

and the least chance of losing from the i-th arrival on is the mean over r of min(L(i, r), that
from the next on). Losses are used, and not wins, because they are tiny for a large target.

>>> cutoffs, lower, upper = best_cutoffs(4, 1)
>>> cutoffs, str(lower), lower == upper
([2], '11/24', True)
"""

import math
import warnings
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ..discretize import ContinuousGame, CutoffStrategy, FiniteGame
from ..discretize.finite.distribution import SolvedDistribution
from ..discretize.finite.tables import no_collision_chance
from ..discretize.no_reds import AllGreen
from ..game.certificates import Certificates
from ..game.interfaces import Game, SolvedAdversary
from ..support.errors import InputWarning
from ..support.numerals import decimal_context, float_above, float_below
from .job import Job, Request
from .supervisor import Control

MOST_ELEMENTS = 100_000
MOST_EXACT = 1000
"""Up to this n, chances are counted in units of 1/n!, and no division leaves a remainder."""
MOST_CUTOFFS = 100
"""Past `MOST_EXACT`, a larger target gets the rule for this one, which loses less than 1e-13."""
_ONE = 2**160
_DIGITS = 30
_MOST_EXACT_DIGITS = 100_000
"""Of slotsⁿ, the denominator of the chance of no collision."""


class Classical(NamedTuple):
    """A rule, what it wins at least, and what no rule wins more than."""

    cutoffs: list[int]
    lower: Fraction
    upper: Fraction


def best_cutoffs(n: int, target: int, check_stop: Callable[[], None] = lambda: None) -> Classical:
    """The optimal rule where the order of arrival is uniform and nothing collides."""
    is_exact = n <= MOST_EXACT
    one, ranks = (math.factorial(n), target) if is_exact else (_ONE, min(target, MOST_CUTOFFS))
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


def is_classical(game: Game) -> bool:
    """Whether this method takes the game."""
    is_known = isinstance(game, FiniteGame | ContinuousGame)
    return is_known and game.reds == (0,) and game.n <= MOST_ELEMENTS and game.picks == 1


class NoRedsJob(Job[FiniteGame | ContinuousGame]):
    """It takes seconds at most, so it has no bounds before its end, and no use for a start."""

    gap, memory = 0.0, 10**8

    def __init__(self, request: Request[FiniteGame | ContinuousGame]) -> None:
        super().__init__(request)
        game = self.game
        self._adversary: SolvedAdversary = AllGreen(game.n, game.target)
        self._slots = None
        if isinstance(game, FiniteGame):
            self._adversary = SolvedDistribution(game, np.ones(1))
            self._slots = game.slots if game.ties == "lose" else None
        if request.exact and (reason := self._why_not_exact()):
            warnings.warn(f"{reason}; going on for an interval", InputWarning, stacklevel=2)
            self.request = replace(request, exact=False)
        # A run that is cut short has Dynkin's rule, and claims nothing for it.
        self._found = Classical([math.ceil(game.n / math.e)], Fraction(0), Fraction(1))

    def _why_not_exact(self) -> str | None:
        if self.game.n > MOST_EXACT:
            return f"with no reds, the value is found as a fraction up to n = {MOST_EXACT:,}"
        if self.game.n * math.log10(self._slots or 1) > _MOST_EXACT_DIGITS:
            return f"on so many slots the fraction would have over {_MOST_EXACT_DIGITS:,} digits"
        return None

    def import_libraries(self) -> None:
        """It needs none."""

    def work(self, stop: Control) -> None:
        cutoffs, lower, upper = best_cutoffs(self.game.length, self.game.target, stop.check)
        if self._slots is not None:
            low, high = chance_of_no_collision(self.game.length, self._slots, self.request.exact)
            lower, upper = lower * low, upper * high
        if not self.request.exact:
            lower, upper = Fraction(float_below(lower)), Fraction(float_above(upper))
        self._found = Classical(cutoffs, lower, upper)

    def bounds(self) -> tuple[float, float]:
        return float_below(self._found.lower), float_above(self._found.upper)

    def certificates(self) -> Certificates:
        cutoffs, lower, upper = self._found
        return self._certify((CutoffStrategy(self.game, cutoffs), lower), (self._adversary, upper))
