"""The listings that a lower bound's proof goes through, and the limits on its work and memory."""

from collections.abc import Iterator
from math import inf

from ...discretize.few_reds.rule import LabelledRule
from ...support.errors import TooLargeError
from .chain import RankListing, count_states

MOST_WORK = 4e10
"""A few minutes. A proof that has done this much continues no further listing."""
_MOST_CHANCES, _MOST_NUMBERS, _MOST_GREENS = 3e6, 4e8, 24


def unlisted(listing: RankListing, reds: int) -> list[int]:
    return [red for red in range(reds) if red not in listing]


def continuations(listing: RankListing, rule: LabelledRule) -> list[RankListing]:
    """One for each element that can come next. Together they stand for the same inputs."""
    greens = inf if rule.n is None else rule.n - rule.reds
    following = [*unlisted(listing, rule.reds), *[None] * (listing.count(None) < greens)]
    return [(*listing, element) for element in following]


def shortest_listings(rule: LabelledRule, start: RankListing = ()) -> Iterator[RankListing]:
    """All that end with the last big element."""
    if start.count(None) == rule.target:
        yield start
        return
    for longer in continuations(start, rule):
        yield from shortest_listings(rule, longer)


def work_of(listing: RankListing, rule: LabelledRule) -> float:
    """Roughly, in operations. A second red gives each vector a column for every place."""
    columns = 30 + _places(rule) * (rule.reds > 1)
    return 2e7 + _places(rule) * count_states(listing, rule) * columns


def fits(listing: RankListing, rule: LabelledRule) -> bool:
    numbers = count_states(listing, rule) * _places(rule) ** (2 if rule.reds > 2 else 1)
    return listing.count(None) <= _MOST_GREENS and numbers <= _MOST_NUMBERS


def least_work(rule: LabelledRule) -> float:
    """That of the shortest listings, which every proof goes through."""
    return sum(work_of(listing, rule) for listing in shortest_listings(rule))


def check_size(rule: LabelledRule) -> None:
    """Raise TooLargeError unless the proof can at least go through the shortest listings."""
    rows = _places(rule) // 2 if rule.knots else _places(rule) * (rule.ticks + 1)
    if (
        rows * rule.memories * max(rule.labels, default=1) > _MOST_CHANCES
        or not all(fits(listing, rule) for listing in shortest_listings(rule))
        or least_work(rule) > MOST_WORK / 2
    ):
        clock = "parts" if rule.knots else "ticks"
        raise TooLargeError(
            f"the algorithm is too large to prove: it needs fewer labels or {clock}"
        )


def _places(rule: LabelledRule) -> int:
    if rule.n is None:
        return 2 * (len(rule.knots) - 1) * rule.parts + 1
    return rule.n - rule.reds + rule.ticks + 1
