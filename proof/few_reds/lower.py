"""What a labelled rule wins on every input: a search of the ranks (docs/mathematics/few-reds.md).

The listings in hand always cover all inputs, so the least of their bounds is a guarantee. Blurred
ones that fall short of the least whole one are continued. Then those that the toll makes fall short
are proved again on shorter spans.

All arithmetic in the chain is on floats that are not negative, with sums and products alone. So a
result that met k roundings is off by a factor of at most (1 + 2⁻⁵³)^k, and underflow adds next to
nothing. In one arrival an entry is a sum of fewer than 16 terms for each state, each with a few
factors. The join and the Bernstein coefficients add fewer than 2·10⁸ roundings.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import floor, inf

from ...discretize.few_reds.rule import LabelledRule
from ...support.threads import Threads, one_blas_thread
from .chain import Chain
from .listings import BAR, GREEN, continued, listing_text
from .lower_size import MOST_SECONDS, chains_for, count_arrivals, seconds_for, shortest_listings
from .timings import Spans, timings_of

_DIGITS = 10**7
_ROOM_TO_CLAIM = Fraction(1, 10**8)
_CLOSE_ENOUGH = 1e-4
_MOST_GREENS, _SCOUTING_SHARE = 60, 0.05
_TOLL_FALLS_BY, _LEAST_TOLL = 3, 1e-6
_PATIENCE_FOR_CLAIMS = 5
_MOST_THREADS, _WORTH_THREADS = 4, 1.0
_SECONDS_PER_TOLL = 6000
"""Unless a claim needs them, shorter spans must be worth their time: 6 s for a toll of 0.001."""


def prove_lower(
    rule: LabelledRule,
    check: Callable[[], None] = lambda: None,
    to_claim: bool = False,
    claimed: Fraction | float = 0,
) -> tuple[Fraction, str]:
    """The rule's guarantee, and the ranks of the reds where it is tightest, in words.

    A bound `to_claim` is a little weaker, as in `prove_upper`. A bound that is `claimed` only says
    how hard to try.
    """
    *_, last = lower_bounds(rule, check, to_claim, claimed)
    return last


def lower_bounds(
    rule: LabelledRule,
    check: Callable[[], None],
    to_claim: bool,
    claimed: Fraction | float,
    is_patient: bool = False,
) -> Iterator[tuple[Fraction, str]]:
    """Better and better ones, as the spans get shorter.

    One that `is_patient` has nothing better to do, and goes on for up to `MOST_SECONDS`.
    """
    room = _ROOM_TO_CLAIM * to_claim
    cover = _Cover(rule, _first_listings(rule, check), check)
    cover.deepen(claimed, MOST_SECONDS)
    while True:
        worst = min(cover.bounds, key=cover.bounds.__getitem__)
        yield (bound := _rounded(cover.bounds[worst] - room)), listing_text(worst)
        if 0 < claimed <= bound or not cover.refine(claimed, is_patient):
            return


def prove_consistency(
    rule: LabelledRule, check: Callable[[], None] = lambda: None, to_claim: bool = False
) -> Fraction:
    """At most what the rule wins with no reds, on any stream that it is made for."""
    return prove_lower(replace(rule, reds=0), check, to_claim)[0]


def _first_listings(rule: LabelledRule, check: Callable[[], None]) -> list[str]:
    """The rule with one part between knots shows quickly which listings will be needed."""
    listings = shortest_listings(rule, timings := timings_of(rule))
    if rule.reds < 2 or rule.parts == 1:
        return listings
    scout = _Cover(replace(rule, parts=1), listings, check)
    scout.deepen(0, _SCOUTING_SHARE * MOST_SECONDS)
    chains = chains_for(needed := list(scout.bounds), timings)
    is_affordable = sum(seconds_for(chain, timings) for chain in chains) <= MOST_SECONDS
    return needed if is_affordable else listings


class _Cover:
    """Listings that cover all inputs.

    Attributes:
        bounds: What is proved of each. The toll may make that negative.
    """

    def __init__(self, rule: LabelledRule, listings: list[str], check: Callable[[], None]) -> None:
        self._rule, self._check, self._timings = rule, check, timings_of(rule)
        self._seconds, self._least_whole = 0.0, inf
        self._untolled: dict[str, float] = {}
        self.bounds = dict.fromkeys(listings, -self._timings.toll)
        self._prove(list(chains_for(list(self.bounds), self._timings)))

    def deepen(self, claimed: Fraction | float, most_seconds: float) -> None:
        """Continue the blurred listings that matter, or as many of the worst as time allows."""
        while True:
            goal = max(self._least_whole - _CLOSE_ENOUGH, min(self._least_whole, claimed + 2e-7))
            patience = _PATIENCE_FOR_CLAIMS if 0 < claimed <= self._least_whole else 1
            short = [each for each in self._under(goal) if BAR in each]
            while short := [each for each in short if each.count(GREEN) < _MOST_GREENS]:
                longer = {new: old for old in short for new in self._continued(old)}
                if chains := self._affordable(list(longer), most_seconds * patience):
                    break
                short = short[: len(short) // 2]
            else:
                return
            self.bounds |= {new: self.bounds[old] for new, old in longer.items()}
            for old in short:
                del self.bounds[old], self._untolled[old]
            self._prove(chains)

    def refine(self, claimed: Fraction | float, is_patient: bool) -> bool:
        """Prove again on shorter spans. False if that is not worth it."""
        toll, least = float(self._timings.toll), min(self._untolled.values())
        is_in_reach = 0 < claimed <= least + toll
        if toll < (_LEAST_TOLL if is_in_reach else _CLOSE_ENOUGH):
            return False
        self._timings = Spans(self._rule, toll / _TOLL_FALLS_BY)
        goal = least - self._timings.toll
        short = [each for each, bound in self.bounds.items() if bound < goal]
        worth = min(self._seconds + _SECONDS_PER_TOLL * min(toll, least), MOST_SECONDS)
        allowed = MOST_SECONDS if is_patient else worth
        allowed = _PATIENCE_FOR_CLAIMS * MOST_SECONDS if is_in_reach else allowed
        self._prove(chains := self._affordable(short, allowed))
        return bool(chains)

    def _under(self, goal: Fraction | float) -> list[str]:
        """From the worst on."""
        worst_first = sorted(self._untolled, key=self._untolled.__getitem__)
        return [each for each in worst_first if self._untolled[each] < goal]

    def _continued(self, listing: str) -> list[str]:
        greens = listing.count(GREEN)
        return continued(listing, greens + 1 + greens // 5, self._timings.most_greens)

    def _affordable(self, listings: list[str], most_seconds: float) -> list[Chain]:
        """Their chains, or none if the whole proof would then take longer than that."""
        self._check()
        chains = list(chains_for(listings, self._timings))
        seconds = sum(seconds_for(chain, self._timings) for chain in chains)
        return chains if self._seconds + seconds <= most_seconds else []

    def _prove(self, chains: list[Chain]) -> None:
        from .wins import Wins  # It loads the compiler.

        timings, chances, enough = self._timings, self._timings.chances, self._least_whole

        def least_of(chain: Chain) -> list[float]:
            blocks = Wins(chain, timings, chances, self._check).blocks()
            return timings.least(chain, blocks, enough, self._check)

        seconds = [seconds_for(chain, timings) for chain in chains]
        with one_blas_thread():
            threads = Threads(_MOST_THREADS if sum(seconds) > _WORTH_THREADS else 1)
            found = threads.run([partial(least_of, chain) for chain in chains])
        self._seconds += sum(seconds)
        for chain, bounds in zip(chains, found, strict=True):
            arrivals = count_arrivals(timings, chain.tracked) + self._rule.reds
            rounding = Fraction(16 * chain.answers.states * arrivals + 2 * 10**8, 2**52)
            for listing, least in zip(chain.listings, bounds, strict=True):
                bound = Fraction(least) * (1 - rounding) - timings.toll
                self.bounds[listing] = max(self.bounds[listing], bound)
                self._untolled[listing] = least
                if BAR not in listing:
                    self._least_whole = min(self._least_whole, least)


def _rounded(bound: Fraction) -> Fraction:
    return Fraction(max(floor(bound * _DIGITS), 0), _DIGITS)
