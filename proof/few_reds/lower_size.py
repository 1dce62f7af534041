"""The work and the memory of a lower bound's proof. Both are worked out, and never measured."""

import math
from collections.abc import Iterator, Sequence
from itertools import groupby

from ...discretize.few_reds.rule import LabelledRule
from ...support.errors import TooLargeError
from .chain import Answers, Chain
from .listings import BAR, continued, first_listing
from .places import LANES, Places
from .timings import Timings, timings_of

MOST_SECONDS = 400.0
"""A proof that would take longer ends with the bound that it has, unless a claim is in reach."""
_MOST_CHANCES, _MOST_TOGETHER, _MOST_ALONE = 5e7, 5e7, 4e8
"""Floats: of the rule, of listings that share a chain, and of one listing."""
_PER_STATE, _PER_LANE, _PER_JOINT, _PER_CALL, _PER_KEPT = 1.3e-9, 2.2e-9, 1e-9, 1e-5, 8e-9


def shortest_listings(rule: LabelledRule, timings: Timings) -> list[str]:
    """All that end with the last red or the last big element."""
    return continued(first_listing(rule.reds), rule.target, timings.most_greens)


def chains_for(listings: Sequence[str], timings: Timings) -> Iterator[Chain]:
    """Those with equally many unlisted reds share most, and go together as far as memory allows."""

    def split(alike: list[str]) -> Iterator[Chain]:
        chain = Chain(alike, timings.rule.target, timings.answers, timings.later_reds)
        if len(alike) == 1 or _numbers(chain, timings) <= _MOST_TOGETHER:
            yield chain
        else:
            yield from split(alike[: len(alike) // 2])
            yield from split(alike[len(alike) // 2 :])

    def unlisted(listing: str) -> int:
        return len(listing.partition(BAR)[2])

    for _, alike in groupby(sorted(sorted(listings), key=unlisted), unlisted):
        yield from split(list(alike))


def _numbers(chain: Chain, timings: Timings) -> int:
    nodes = len(chain.joints) * LANES**timings.later_reds if chain.reds else 1
    worths = nodes * chain.answers.states * (timings.ticks + 1)
    return int(timings.count * worths + timings.numbers_kept(len(chain.listings)))


def count_arrivals(places: Places, tracked: int) -> int:
    """The products with a green's matrix, from the first place to the last."""
    return sum(max(len(places.terms(place, tracked)) - 1, 0) for place in range(places.count - 1))


def seconds_for(chain: Chain, timings: Timings) -> float:
    """Roughly, on one core. It is infinite if the chain cannot be split to fit the memory."""
    if _numbers(chain, timings) > _MOST_ALONE * len(chain.listings):
        return math.inf
    count, reds, later = timings.count, len(chain.reds), timings.later_reds
    states = chain.answers.states * (timings.ticks + 1)
    arrivals = count_arrivals(timings, chain.tracked) / count

    def steps(outer_reds: int) -> float:
        """Those of vectors with lanes, after so many reds in all their orders."""
        return float((count + LANES / 2) ** (outer_reds + 1) / (outer_reds + 1) / LANES)

    def each_step(stage: int, per_state: float) -> float:
        return arrivals * (len(chain.greens[stage]) * states * per_state + _PER_CALL)

    seconds = 2 * count * each_step(reds, _PER_STATE) + later * steps(1) * each_step(
        reds - 1, _PER_LANE
    )
    for stage in range(1, chain.middle + 1):
        runs = (1 + count / LANES / (stage + 2)) ** later
        seconds += runs * steps(stage) * each_step(stage, _PER_LANE)
    if reds > 1:
        joins = steps(reds - 1) / (reds - 1) ** later
        seconds += joins * (len(chain.joints) * states * _PER_JOINT + chain.choices * _PER_KEPT)
    return seconds + timings.numbers_kept(len(chain.listings)) * _PER_KEPT


def least_seconds(rule: LabelledRule) -> float:
    """Those of the shortest listings, which every proof goes through."""
    timings = timings_of(rule)
    listings = shortest_listings(rule, timings)
    return seconds_for(Chain(listings, rule.target, timings.answers, timings.later_reds), timings)


def check_size(rule: LabelledRule) -> None:
    """Raise TooLargeError unless the proof can at least go through the shortest listings."""
    rows = (len(rule.stops) - 1) * rule.parts if rule.knots else len(rule.stops)
    chances = rows * Answers(rule.labels, rule.stops.shape[1]).blocks[-1]
    if chances > _MOST_CHANCES or least_seconds(rule) > MOST_SECONDS:
        clock = "parts" if rule.knots else "ticks"
        raise TooLargeError(
            f"the algorithm is too large to prove: it needs fewer labels or {clock}"
        )
