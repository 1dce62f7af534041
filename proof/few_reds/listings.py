"""Listings: the best elements in order, with "g" for a green and "r" for a red.

A *whole* listing ends with its last red, and all below that are greens. A *blurred* one has a bar,
and the reds after the bar are anywhere below the elements before it. So "gr|r" stands for "grr",
"grgr", "grggr" and so on. A listing of the elements that have come so far is written the same way.

>>> continued("gr|r", greens=3)
['grr', 'grgr', 'grgg|r']
>>> sorted(earlier_listings(["grgr"]))
['grgr', 'grr', 'rgr', 'rr']
"""

from collections.abc import Iterable
from math import inf

GREEN, RED, BAR = "g", "r", "|"


def first_listing(reds: int) -> str:
    """It stands for all inputs."""
    return BAR + RED * reds if reds else ""


def continued(listing: str, greens: int, most_greens: float = inf) -> list[str]:
    """Listings for the same inputs, each whole or with so many greens before its bar."""
    listed, _, unlisted = listing.partition(BAR)
    if not unlisted or most_greens > listed.count(GREEN) >= greens:
        return [listing]
    longer = [listed + RED + first_listing(len(unlisted) - 1)]
    longer += [listed + GREEN + BAR + unlisted] * (listed.count(GREEN) < most_greens)
    return [each for start in longer for each in continued(start, greens, most_greens)]


def places_of(listing: str, colour: str) -> list[int]:
    return [place for place, own in enumerate(listing) if own == colour]


def without(listing: str, place: int) -> str:
    """The listing before that element came."""
    rest = listing[:place] + listing[place + 1 :]
    return rest if BAR in rest else rest.rstrip(GREEN)


def earlier_listings(listings: Iterable[str]) -> list[str]:
    """These, and all that they are before some of their greens have come."""
    found = list(dict.fromkeys(listings))
    known = set(found)
    for listing in found:
        for place in range(len(listing) - 1):
            is_last_of_run = listing[place] == GREEN != listing[place + 1]
            if is_last_of_run and (earlier := without(listing, place)) not in known:
                known.add(earlier)
                found.append(earlier)
    return found


def count_big(listing: str, target: int) -> int:
    """A blurred listing must have `target` greens before its bar.

    >>> count_big("rggr", 2), count_big("rr", 2)
    (3, 4)
    """
    return places_of(listing + GREEN * target, GREEN)[target - 1] + 1


def listing_text(listing: str) -> str:
    """
    >>> listing_text("rgg|r")
    'a red of rank 1 and a red of a rank past 3'
    """
    listed, _, unlisted = listing.partition(BAR)
    ranks = [f"rank {place + 1}" for place in places_of(listed, RED)]
    ranks += [f"a rank past {len(listed)}"] * len(unlisted)
    return " and ".join(f"a red of {rank}" for rank in ranks) or "no reds"
