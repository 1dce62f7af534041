"""What a labelled rule wins on every input: a search of the reds' ranks (docs/few-reds.md).

The listings in hand always cover all inputs, so the least of their bounds is a guarantee. The one
with the least bound is replaced by its continuations, for as long as that can help.

All arithmetic in the chain is on floats that are not negative, with sums and products alone. So a
result that met k roundings is off by a factor of at most (1 + 2⁻⁵³)^k, and underflow adds next to
nothing. A part takes at most 12 products with a matrix whose rows and columns have under 10,000
entries, and a file has at most 5,000 parts or arrivals. With the last sums, k < 8·10⁸.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from itertools import count
from math import floor, inf

from ....discretize.few_reds.rule import LabelledRule
from ....support.threads import one_blas_thread
from .chain import Chain, RankListing, count_states
from .timings import CountedPlaces, TimedPlaces

_ROUNDING = Fraction(1, 10**7)
_DIGITS = 10**7
_CLOSE_ENOUGH = 1e-4
_MOST_GREENS, _MOST_NUMBERS = 24, 200_000_000
"""No listing is continued to more greens, or so that its vectors have more numbers."""


def prove_lower(
    rule: LabelledRule, check: Callable[[], None] = lambda: None
) -> tuple[Fraction, str]:
    """The rule's guarantee, and the ranks of the reds where it is tightest, in words."""
    timings = (TimedPlaces if rule.knots else CountedPlaces)(rule, check)
    greens = inf if rule.n is None else rule.n - rule.reds
    queue: list[tuple[float, int, RankListing]] = []
    order, least_whole = count(), inf

    def add(listing: RankListing, known: float) -> None:
        nonlocal least_whole
        bound = max(known, timings.least(Chain(timings.effects, listing), least_whole))
        if not _unlisted(listing, rule.reds):
            least_whole = min(least_whole, bound)
        heappush(queue, (bound, next(order), listing))

    def is_affordable(listing: RankListing) -> bool:
        numbers = count_states(listing, rule) * timings.places ** (2 if rule.reds > 2 else 1)
        return listing.count(None) <= _MOST_GREENS and numbers <= 2 * _MOST_NUMBERS

    with one_blas_thread():
        for listing in _down_to_the_target((), rule):
            add(listing, 0.0)
        while True:
            bound, _, listing = heappop(queue)
            longer = list(_continuations(listing, rule.reds, greens))
            if bound >= least_whole - _CLOSE_ENOUGH or not all(map(is_affordable, longer)):
                break
            for each in longer:
                add(each, bound)
    proved = max(Fraction(bound) - timings.toll - _ROUNDING, Fraction(0))
    return Fraction(floor(proved * _DIGITS), _DIGITS), _words(listing, rule.reds)


def _unlisted(listing: RankListing, reds: int) -> list[int]:
    return [red for red in range(reds) if red not in listing]


def _continuations(listing: RankListing, reds: int, greens: float) -> Iterator[RankListing]:
    for red in _unlisted(listing, reds):
        yield (*listing, red)
    if listing.count(None) < greens:
        yield (*listing, None)


def _down_to_the_target(listing: RankListing, rule: LabelledRule) -> Iterator[RankListing]:
    if listing.count(None) == rule.target:
        yield listing
        return
    for longer in _continuations(listing, rule.reds, inf):
        yield from _down_to_the_target(longer, rule)


def _words(listing: RankListing, reds: int) -> str:
    ranks = (
        f"rank {listing.index(red) + 1}" if red in listing else f"a rank past {len(listing)}"
        for red in range(reds)
    )
    return ", then ".join(f"a red of {rank}" for rank in ranks) or "no reds"
