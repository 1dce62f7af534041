"""The method no-reds: backward induction on the count and the rank (docs/mathematics/few-reds.md).

Let L(i, r) be the chance that the i-th arrival, of rank r so far, is not big. The next arrival
beats it with the chance r/(i + 1), so

    L(i, r) = (r · L(i + 1, r + 1) + (i + 1 − r) · L(i + 1, r)) / (i + 1),

and the least number of picks lost from the i-th arrival on is W(i, k), with k picks left: the mean
over r of min(L(i, r) + W(i + 1, k − 1), W(i + 1, k)). A pick that is never made is lost. Losses are
used, and not wins, because they are tiny for a large target. With K picks level K binds, so the big
elements are the best K + target − 1.

>>> cutoffs, lower, upper = best_cutoffs(4, 1)
>>> cutoffs, str(lower), lower == upper
([[2]], '11/24', True)
>>> cutoffs, lower, upper = best_cutoffs(5, 1, picks=2)
>>> cutoffs, str(lower)
([[2, 4], [2, 3]], '37/60')
"""

import math
import warnings
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from ..discretize import ContinuousGame, CutoffStrategy, FiniteGame
from ..discretize.few_reds.adversary import MOST_BEST
from ..discretize.finite.distribution import SolvedDistribution
from ..discretize.finite.tables import no_collision_chance
from ..discretize.no_reds import AllGreen
from ..game.certificates import Certificates
from ..game.interfaces import Game, SolvedAdversary
from ..proof.no_reds import prove_on_the_clock
from ..support.errors import InputWarning, TooLargeError
from ..support.numerals import decimal_context, float_above, float_below
from .job import Job, Request
from .neighbours import for_an_adversary
from .solution import Solution
from .supervisor import Control

MOST_ELEMENTS = 100_000
MOST_EXACT = 1000
"""Up to this n, chances are counted in units of 1/n!, and no division leaves a remainder."""
_ENOUGH_RANKS, _ENOUGH_PER_PICK = 100, 10
"""Past `MOST_EXACT`, a large target gets the rule for so many ranks, and so many more for each
further pick. That loses less than 1e-13."""
_MOST_STATES, _MOST_CUTOFFS = 20_000_000, 1_000_000
"""The most for n times the ranks, which takes up to a minute, and for the picks times the ranks."""
_CLOCK_STATES = 2_000_000
"""The steps of the clock times the ranks. A step costs more than an arrival does."""
_QUICK_STATES, _QUICK_LENGTH = 1_000_000, 20_000
_ONE = 2**160
_DIGITS = 30
_MOST_EXACT_DIGITS = 100_000
"""Of slotsⁿ, the denominator of the chance of no collision."""


class Classical(NamedTuple):
    """Cutoffs for 1, 2, ... picks left, what they guarantee, and what no rule does better than."""

    cutoffs: list[list[int]]
    lower: Fraction
    upper: Fraction


def _ranks(n: float, target: int, picks: int) -> int:
    """How many of the best elements the rule aims at."""
    big = picks + target - 1
    return big if n <= MOST_EXACT else min(big, _ENOUGH_RANKS + _ENOUGH_PER_PICK * (picks - 1))


def best_cutoffs(
    n: int, target: int, picks: int = 1, check_stop: Callable[[], None] = lambda: None
) -> Classical:
    """The optimal rule where the order of arrival is uniform and nothing collides."""
    is_exact, ranks = n <= MOST_EXACT, _ranks(n, target, picks)
    one = math.factorial(n) if is_exact else _ONE
    losses, cutoffs = [0] * ranks, [[1] * ranks for _ in range(picks)]
    # These are by picks left. The rule's own loss is kept apart, in case rounding makes it differ
    # from the least.
    least = [left * one for left in range(picks + 1)]
    own, taken, falling = least.copy(), [ranks] * (picks + 1), range(picks, 0, -1)
    for count in range(n, 0, -1):
        check_stop()
        sums, most = [0, *accumulate(losses)], ranks
        for left in falling:
            worth = least[left] - least[left - 1]
            better = bisect_right(losses, worth)
            least[left] += (sums[better] - better * worth) // count
            # Whatever the rounding, it takes no more at an earlier arrival, or with fewer picks.
            if (most := min(most, better, before := taken[left])) < before:
                cutoffs[left - 1][most:before], taken[left] = [count + 1] * (before - most), most
            own[left] += (sums[most] - most * (own[left] - own[left - 1])) // count
        pairs = zip(range(1, count), pairwise([*losses, one]), strict=False)
        losses = [
            (rank * beaten + (count - rank) * kept) // count for rank, (kept, beaten) in pairs
        ]
    # A mean is off by no more than its terms, and by less than one unit for its own rounding.
    # So all is off by less than 2n units a pick. The rest is room for a verifier's rounding.
    margin, whole = 0 if is_exact else 3 * n * picks, one * picks
    lost = max(least[picks] - margin, 0) if ranks == picks + target - 1 else 0
    return Classical(cutoffs, 1 - Fraction(own[picks] + margin, whole), 1 - Fraction(lost, whole))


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
    """Whether this method takes the game. A longer stream is left to few-reds, if that does."""
    if not (isinstance(game, FiniteGame | ContinuousGame) and game.reds == (0,)):
        return False
    is_past_few_reds = game.picks > 1 or game.target > MOST_BEST
    return game.n <= MOST_ELEMENTS or (is_past_few_reds and isinstance(game, ContinuousGame))


def _longest(target: int, picks: int) -> float:
    """The most elements that it takes in continuous time, unless the cutoffs are too many."""
    most = max(_MOST_STATES // _ranks(math.inf, target, picks), MOST_EXACT)
    return math.inf if most >= MOST_ELEMENTS else most


def nearest(game: Game) -> list[ContinuousGame]:
    """A stream that takes about a second; and with no reds, a target that any length allows."""
    big, most = game.picks + game.target - 1, _MOST_STATES // MOST_ELEMENTS
    games = for_an_adversary(game, max(min(_QUICK_STATES // big, _QUICK_LENGTH), 2 * big), 0)
    if game.reds == (0,) and game.picks <= most < big:
        games.append(ContinuousGame(game.n, 0, most + 1 - game.picks, game.picks))
    return games


def _check_size(game: Game, ranks: int) -> None:
    if game.picks * ranks > _MOST_CUTOFFS:
        limit = (
            f"its rule would have {game.picks * ranks:,} cutoffs, and may have {_MOST_CUTOFFS:,}"
        )
    elif game.n > (most := _longest(game.target, game.picks)):
        limit = f"with no reds, so many picks and this target, n must be at most {most:,}"
    else:
        return
    raise TooLargeError(f"the game ({game}) is too large: {limit}")


class NoRedsJob(Job[FiniteGame | ContinuousGame]):
    """It has no bounds before its end, and no use for a start.

    Past `MOST_ELEMENTS` it solves a shorter stream, whose upper bound holds. Its cutoffs are then
    played on the clock, with a step for each of that stream's arrivals.
    """

    gap, memory = 0.0, 10**8

    def __init__(self, request: Request[FiniteGame | ContinuousGame]) -> None:
        super().__init__(request)
        game = self.game
        n, target, picks = game.n, game.target, game.picks
        _check_size(game, ranks := _ranks(n, target, picks))
        self._steps = self._slots = None
        if n > MOST_ELEMENTS:
            self._steps, self.gap = min(MOST_ELEMENTS, _CLOCK_STATES // ranks), request.gap or 0.0
            n = self._steps if ranks == picks + target - 1 else n
        self._adversary: SolvedAdversary = AllGreen(n, target, picks)
        if isinstance(game, FiniteGame):
            self._adversary = SolvedDistribution(game, np.eye(1, picks, picks - 1)[0])
            self._slots = game.slots if game.ties == "lose" else None
        if request.exact and (reason := self._why_not_exact()):
            warnings.warn(f"{reason}; going on for an interval", InputWarning, stacklevel=2)
            self.request = replace(request, exact=False)
        # A run that is cut short has Dynkin's rule, and claims nothing for it.
        dynkin = [math.ceil((self._steps or n) / math.e)]
        self._found = Classical([dynkin] * picks, Fraction(0), Fraction(1))

    def _why_not_exact(self) -> str | None:
        if self.game.n > MOST_EXACT:
            return f"with no reds, the value is found as a fraction up to n = {MOST_EXACT:,}"
        if self.game.n * math.log10(self._slots or 1) > _MOST_EXACT_DIGITS:
            return f"on so many slots the fraction would have over {_MOST_EXACT_DIGITS:,} digits"
        return None

    def import_libraries(self) -> None:
        """It needs none."""

    def work(self, stop: Control) -> None:
        game, steps = self.game, self._steps
        length = steps or game.length
        cutoffs, lower, upper = best_cutoffs(length, game.target, game.picks, stop.check)
        if steps is not None:
            lower = prove_on_the_clock(game, cutoffs, steps, stop.check).bound
        if self._slots is not None:
            low, high = chance_of_no_collision(length, self._slots, self.request.exact)
            lower, upper = lower * low, upper * high
        if not self.request.exact:
            lower, upper = Fraction(float_below(lower)), Fraction(float_above(upper))
        self._found = Classical(cutoffs, lower, upper)

    def bounds(self) -> tuple[float, float]:
        return float_below(self._found.lower), float_above(self._found.upper)

    def certificates(self) -> Certificates:
        cutoffs, lower, upper = self._found
        game = self.game
        if self._steps is not None:
            game = ContinuousGame(math.inf, 0, game.target, game.picks)
        algorithm = CutoffStrategy(game, cutoffs if game.picks > 1 else cutoffs[0], self._steps)
        return self._certify((algorithm, lower), (self._adversary, upper))

    def has_had_its_turn(self, earlier: Solution) -> bool:
        return self._steps is not None and earlier.status == "games_solved"
