"""The named attacks that choose their greens too. Each is made for n elements and a room K."""

import math
from collections.abc import Callable

from ...algorithms.value.knapsack_parameters import practical_parameters
from .waves import HIGHEST, LOWEST, Wave

Design = tuple[list[Wave], Wave]
"""The waves, and the filler for the rest of the n elements."""

_RUNG = math.log(1.26)  # Just over one level of the settling budgets.
_SOON = 1e-9
_TWO_GREENS = Wave(2, 0.1, 0)


def _settling_times(room: int) -> tuple[float, float, int]:
    """When the settling budgets begin, how long an interval is, and how many there are."""
    parameters = practical_parameters(room)
    return parameters.epsilon, (1 - parameters.epsilon) / parameters.intervals, parameters.intervals


def ladder(n: int, room: int) -> Design:
    """Each interval has an interval's worth of reds, one level below the last, over flat greens.

    A spike draws the slots of §3.2 away, and junk drains the dedicated budgets.
    """
    start, width, intervals = _settling_times(room)
    rungs = intervals - 1
    top = rungs * _RUNG
    count = rungs * math.ceil(room / intervals)
    junk = math.ceil(room / 20)
    return [
        _TWO_GREENS,
        Wave(1, top + 1.2, top + 1.2, start=0),
        Wave(junk, -7, -7 - min(junk, 600), start + _SOON, start + _SOON),
        Wave(count, top, _RUNG, start + width / 2, 1 - 1.5 * width, bursts=rungs),
    ], Wave(0, 0, 0)


def crumbs(n: int, room: int) -> Design:
    """Tiny reds on many levels, and then a knapsack's worth of whole junk just above them."""
    start, width, _ = _settling_times(room)
    early, late = start + width / 2, start + width + _SOON
    levels = min(room, 2500)
    return [
        Wave(max(2, room // 2), 0, 0),
        Wave(1, 0, 0, start=0),
        Wave(levels, -20, -20 - levels * _RUNG, early, early, size=min(1, max(0.01, 2 / n))),
        Wave(room, -14, -14, late, late),
    ], Wave(0, LOWEST, LOWEST)


def few_prizes(n: int, room: int) -> Design:
    """Eight greens hold all the value, and one red above them comes at time 0."""
    return [Wave(max(2, min(8, n - 1)), 0, 0), Wave(1, 0.7, 0.7, start=0)], Wave(0, -20, -20)


def gallop(n: int, room: int) -> Design:
    """Reds that rise over the whole range of floats, to just below the greens, in half the time.

    An algorithm that takes every great improvement is full before the second half.
    """
    prizes = max(2, min(room, n // 4))
    return [Wave(prizes, HIGHEST, HIGHEST - 0.1)], Wave(0, LOWEST, HIGHEST - 10, 0, 0.5)


def climb(n: int, room: int) -> Design:
    """Two greens, and small reds that rise from time 1/2 on: each is the best of late."""
    return [_TWO_GREENS], Wave(0, -60, -7, 0.5 + _SOON)


def pincer(n: int, room: int) -> Design:
    """Two greens, small reds that rise from time 1/4 on, and two big ones that fall soon after."""
    step = 1 / (4 * max(1, math.log2(n)))
    big = Wave(2, 2, 1, 0.25 + step / 2, 0.25 + 1.5 * step)
    return [_TWO_GREENS, big], Wave(0, -60, -7, 0.25 + _SOON)


DESIGNS: dict[str, Callable[[int, int], Design]] = {
    "ladder": ladder,
    "crumbs": crumbs,
    "few-prizes": few_prizes,
    "gallop": gallop,
    "climb": climb,
    "pincer": pincer,
}
