"""What a labelled rule wins on every input: a search of the ranks (docs/mathematics/few-reds.md).

The listings in hand always cover all inputs, so the least of their bounds is a guarantee. The one
with the least bound is replaced by its continuations, for as long as that can help. A listing that
falls short of a file's claim is proved again with each part halved, which lowers the toll.

All arithmetic in the chain is on floats that are not negative, with sums and products alone. So a
result that met k roundings is off by a factor of at most (1 + 2⁻⁵³)^k, and underflow adds next to
nothing. A part takes at most 12 products with a matrix whose rows and columns have under 10,000
entries, and a file has at most 5,000 parts or arrivals. With the last sums, k < 8·10⁸, and
halving the parts at most doubles that.
"""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import floor, inf

from ...discretize.few_reds.rule import LabelledRule
from ...support.threads import one_blas_thread
from .chain import Chain, RankListing
from .lower_size import MOST_WORK, continuations, fits, shortest_listings, unlisted, work_of
from .timings import CountedPlaces, TimedPlaces, Timings

_ROUNDING, _ROUNDING_TO_CLAIM = Fraction(9, 10**8), Fraction(1, 10**7)
_DIGITS = 10**7
_CLOSE_ENOUGH = 1e-4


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
    timings = (TimedPlaces if rule.knots else CountedPlaces)(rule, check)
    rounding = _ROUNDING_TO_CLAIM if to_claim else _ROUNDING
    with one_blas_thread():
        cover = _covering_listings(rule, timings)
        bounds = {each: Fraction(least) - timings.toll - rounding for least, each in cover}
        if timings.toll and _rounded(min(bounds.values())) < claimed:
            halved, enough = TimedPlaces(rule, check, spans=2), claimed
            for each, bound in bounds.items():
                if _rounded(bound) < enough:
                    least = Fraction(halved.least(Chain(halved.effects, each), inf))
                    bounds[each] = max(bound, least - halved.toll - 2 * rounding)
                    enough = min(enough, _rounded(bounds[each]))
    worst = min(bounds, key=bounds.__getitem__)
    return _rounded(bounds[worst]), _words(worst, rule.reds)


def prove_consistency(
    rule: LabelledRule, check: Callable[[], None] = lambda: None, to_claim: bool = False
) -> Fraction:
    """At most what the rule wins with no reds, on any stream that it is made for."""
    return prove_lower(replace(rule, reds=0), check, to_claim)[0]


def _covering_listings(rule: LabelledRule, timings: Timings) -> list[tuple[float, RankListing]]:
    """Listings that cover all inputs, each with its bound before the toll, from the least on."""
    queue: list[tuple[float, int, RankListing]] = []
    order, least_whole, work = count(), inf, 0.0

    def add(listing: RankListing, known: float) -> None:
        nonlocal least_whole, work
        bound = max(known, timings.least(Chain(timings.effects, listing), least_whole))
        if not unlisted(listing, rule.reds):
            least_whole = min(least_whole, bound)
        work += work_of(listing, rule)
        heappush(queue, (bound, next(order), listing))

    for listing in shortest_listings(rule):
        add(listing, 0.0)
    while True:
        bound, _, listing = queue[0]
        longer = continuations(listing, rule)
        can_go_on = work < MOST_WORK and all(fits(each, rule) for each in longer)
        if bound >= least_whole - _CLOSE_ENOUGH or not can_go_on:
            return [(least, each) for least, _, each in sorted(queue)]
        heappop(queue)
        for each in longer:
            add(each, bound)


def _rounded(bound: Fraction) -> Fraction:
    return Fraction(max(floor(bound * _DIGITS), 0), _DIGITS)


def _words(listing: RankListing, reds: int) -> str:
    ranks = (
        f"rank {listing.index(red) + 1}" if red in listing else f"a rank past {len(listing)}"
        for red in range(reds)
    )
    return ", then ".join(f"a red of {rank}" for rank in ranks) or "no reds"
