"""The ranks of the reds, as far down as they matter (docs/mathematics/few-reds.md)."""

from dataclasses import dataclass
from itertools import accumulate, groupby

GREEN = -1


@dataclass(frozen=True)
class RankListing:
    """The best elements in order: GREEN, or a red's place in the reds' order of arrival.

    The reds that it leaves out are somewhere below. It always lists all big elements.

    >>> [each.elements for each in first_listings(1, 1)]
    [(-1,), (0, -1)]
    """

    reds: int
    elements: tuple[int, ...] = ()

    @property
    def greens(self) -> int:
        return self.elements.count(GREEN)

    @property
    def unlisted(self) -> list[int]:
        return [red for red in range(self.reds) if red not in self.elements]

    def groups(self, target: int) -> list[tuple[int, int, bool]]:
        """Each red, and each run of greens that are alike: the element, its size, and if it is big.

        >>> RankListing(1, (GREEN, GREEN, GREEN, 0)).groups(2)
        [(-1, 2, True), (-1, 1, False), (0, 1, False)]
        """
        above = accumulate((element == GREEN for element in self.elements), initial=0)
        kinds = zip(self.elements, (greens < target for greens in above), strict=False)
        return [(element, len([*alike]), is_big) for (element, is_big), alike in groupby(kinds)]

    def longer(self, most_greens: float) -> list["RankListing"]:
        """One for each element that can come next."""
        following = [GREEN] * (self.greens < most_greens) + self.unlisted
        return [RankListing(self.reds, (*self.elements, element)) for element in following]


def first_listings(reds: int, target: int) -> list[RankListing]:
    """All that end with the least big element."""

    def completed(listing: RankListing) -> list[RankListing]:
        if listing.greens == target:
            return [listing]
        return [each for longer in listing.longer(target) for each in completed(longer)]

    return completed(RankListing(reds))
