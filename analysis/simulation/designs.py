"""The named attacks that choose their greens too. Each is made for n elements and a room K."""

import math
from collections.abc import Callable
from dataclasses import replace

from ...algorithms.lottery import checkpoints, log2_up
from ...algorithms.value.pricing import Pricing, default_pricing
from ...algorithms.value.single_value import iterated_logs
from .waves import HIGHEST, LOWEST, Wave

Design = tuple[list[Wave], Wave]
"""The waves, with the top greens first, and the filler for the rest of the n elements."""

_SOON = 1e-9
_TWO_GREENS = Wave(2, 0.1, 0)


def few_prizes(n: int, room: int) -> Design:
    """Eight greens hold all the value, and one red above them comes at time 0."""
    return [Wave(max(2, min(8, n - 1)), 0, 0), Wave(1, 0.7, 0.7, start=0)], Wave(0, -20, -20)


def gallop(n: int, room: int, pricing: Pricing | None = None) -> Design:
    """A burst of reds that rise over the whole range of floats, before a price has found its scale.

    If the price has an opening, a spike at time 0 keeps the greens from being bought during it.
    """
    pricing = pricing or default_pricing(room)
    when, top = min(1.0, pricing.opening), HIGHEST - 1
    greens = Wave(max(2, min(room + 1, n // 2)), top, top)
    spike = [Wave(1, HIGHEST, HIGHEST, start=0)] if pricing.watch else []
    return [greens, *spike], Wave(0, LOWEST, top - 2, when, when)


def gallop_flood(n: int, room: int, pricing: Pricing | None = None) -> Design:
    """The same, and then a steady flood of reds that rise from half of a green to four fifths.

    Whenever the greens fall behind the pace by chance, the flood is bought in their place.
    """
    (greens, *spike), burst = gallop(n, room, pricing)
    count = max(1, min((n - greens.count) // 3, round(10 * math.sqrt(room))))
    low, high = (greens.first + math.log(share) for share in (0.5, 0.8))
    return [greens, *spike, replace(burst, count=count)], Wave(0, low, high, burst.end)


def two_levels(n: int, room: int) -> Design:
    """The flood without any red: K + 1 equal greens, and the other greens worth half as much."""
    return [Wave(max(2, room + 1), 0, 0)], Wave(0, -math.log(2), -math.log(2))


def falling_reds(n: int, room: int) -> Design:
    """A spike, a bait just after time 1/2, and a big red early in each interval of §5.

    Each red lies so far above the next that no threshold made from it admits anything later.
    """
    logs = iterated_logs(n)[1:]
    level, reds = 0.0, []
    for i, log in reversed(list(enumerate(logs))):
        level += math.log(1.25 * 4**log / log)
        reds.append(Wave(1, level, level, 0.5 + (i + 0.25) / (4 * len(logs))))
    spike, bait = Wave(1, level + 20, level + 20, start=0), Wave(1, -7, -7, 0.5 + _SOON)
    return [Wave(2, 0, 0), spike, bait, *reversed(reds)], Wave(0, LOWEST, LOWEST)


def climb(n: int, room: int) -> Design:
    """Two greens, and small reds that rise from time 1/2 on: each is the best of late."""
    return [_TWO_GREENS], Wave(0, -60, -7, 0.5 + _SOON)


def pincer(n: int, room: int) -> Design:
    """Two greens, a small rising red after each checkpoint of §4.1, and big reds that fall.

    The big reds hide the greens in all intervals but the last, and the small ones are the bait.
    """
    intervals = max(1, log2_up(n))
    return _pincer(intervals, intervals - 1, [])


def slow_pincer(n: int, room: int) -> Design:
    """The same on the checkpoints of `argue-ordinal`, whose binary search the bait keeps busy."""
    intervals, shares = 2 * log2_up(n) + 4, []
    pile = left = n - 2 * intervals
    while (left := left // 2 - 2) >= 3:  # Two less, since both greens may be above the pile.
        shares.append(left / pile)
    return _pincer(intervals, len(shares), shares)


def _pincer(intervals: int, hidden: int, shares: list[float]) -> Design:
    """The rest are a pile at time 0. The first baits leave these shares of it above them."""
    ends, half = checkpoints(intervals), 0.25 / intervals
    levels = [-20 - 40 * share for share in shares]
    levels += [-10 + i / 20 for i in range(len(shares), len(ends))]
    baits = [Wave(1, level, level, end + _SOON) for level, end in zip(levels, ends, strict=True)]
    big = Wave(hidden, 2, 1, ends[0] + half, ends[hidden] - half)
    return [_TWO_GREENS, big, *baits], Wave(0, -60, -20, 0, 0)


DESIGNS: dict[str, Callable[[int, int], Design]] = {
    "few-prizes": few_prizes,
    "gallop": gallop,
    "climb": climb,
    "pincer": pincer,
    "slow-pincer": slow_pincer,
    "gallop-flood": gallop_flood,
    "two-levels": two_levels,
    "falling-reds": falling_reds,
}
