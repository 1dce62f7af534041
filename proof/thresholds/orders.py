"""Step 3 of the proof: a bound that holds for all ranks of the reds, and so for every stream.

*Any n.* Add endlessly many greens below all real elements. No real element's rank so far changes.
If the rule wins then, it takes a real element and no real one before it, so it wins without them.

*Fewer reds.* A red that is not big and comes last, at time 1, changes no win. So an input with
fewer reds wins as often as one with all of them.

*Any ranks.* Every input begins with exactly one of the `first_orders`. If it begins with an order
that leaves reds out, it goes on with a green or with one of those. So the queue below covers all
inputs at every moment, and its least bound is proved wherever the loop stops. Which entry is
refined, and how, decides only how good the bound is.
"""

from collections.abc import Callable, Iterator
from fractions import Fraction
from heapq import heappop, heappush
from math import comb
from typing import NamedTuple

from ...discretize.thresholds import StreamInput, ThresholdMixture
from ...support.errors import TooLargeError
from . import check_target
from .tangents import GREEN, MOST_STEPS
from .timings import Order, Timings, cell_edges

MOST_REDS = 4

_STEPS = (400, 80, 20)
_COARSEST = len(_STEPS) - 1
# Until an order is this long, its left-out reds cost more than its steps do.
_LONG_ORDER = 24
_LONGEST_ORDER = 100
# Limits of work and not of time, so that a file gets the same verdict on every machine.
_MOST_LINES = 3 * 10**7
_MOST_WORK = 10**10
_MOST_BOUNDS = 20_000


class _Entry(NamedTuple):
    """A bound for all inputs that begin with an order, from _STEPS[level] steps."""

    lower: Fraction
    level: int
    order: Order


def least_win(
    mixture: ThresholdMixture, check_stop: Callable[[], None] = lambda: None
) -> tuple[Fraction, StreamInput]:
    """A bound for all inputs, and an input from the entry that sets it."""
    _check_size(mixture)
    timings = Timings(mixture)
    queue: list[_Entry] = []
    work = bounds = 0

    def enter(order: Order, level: int, known: Fraction) -> None:
        nonlocal work, bounds
        check_stop()
        found = timings.least_wins(order, _STEPS[level])
        work, bounds = work + timings.work(order, found.steps), bounds + 1
        heappush(queue, _Entry(max(known, found.lower), level, order))

    for order in first_orders(mixture.reds, mixture.target):
        enter(order, _COARSEST, Fraction(0))
    while True:
        lower, level, order = heappop(queue)
        longer = extensions(order, mixture.reds) if len(order) < _LONGEST_ORDER else []
        finest = 1 if longer and len(order) < _LONG_ORDER else 0
        if work > _MOST_WORK or bounds > _MOST_BOUNDS or (level == 0 and not longer):
            return lower, timings.least_wins(order, _STEPS[level]).worst_inputs(1)[0]
        if level > finest:
            enter(order, level - 1, lower)
        else:
            for each in longer:
                enter(each, _COARSEST, lower)


def win_with_no_reds(mixture: ThresholdMixture) -> Fraction:
    """A bound for all streams of greens alone."""
    _check_size(mixture)
    return Timings(mixture, reds=0).least_wins((GREEN,) * mixture.target, _STEPS[0]).lower


def first_orders(reds: int, target: int, order: Order = ()) -> Iterator[Order]:
    """Every order of the big elements: they end with the green that is the target.

    >>> list(first_orders(reds=1, target=2))
    [(-1, -1), (-1, 0, -1), (0, -1, -1)]
    """
    if order.count(GREEN) == target:
        yield order
        return
    for element in (GREEN, *(red for red in range(reds) if red not in order)):
        yield from first_orders(reds, target, (*order, element))


def extensions(order: Order, reds: int) -> list[Order]:
    """The orders that are one element longer; none if all the reds are placed."""
    left_out = [red for red in range(reds) if red not in order]
    return [(*order, element) for element in (GREEN, *left_out)] if left_out else []


def _check_size(mixture: ThresholdMixture) -> None:
    if mixture.reds > MOST_REDS:
        raise TooLargeError(f"a guarantee can be proved for at most {MOST_REDS} reds")
    check_target(mixture.reds, mixture.target)
    edges, grid = cell_edges(mixture)
    if grid > MOST_STEPS:
        raise TooLargeError(
            f"the rules' times need a common denominator of at most {MOST_STEPS:,}; round them"
        )
    reds, rules, steps = mixture.reds, len(mixture.rules), max(grid, _STEPS[0])
    timings = comb(len(edges) - 1 + reds, reds)
    views = rules * comb(2 * reds + mixture.target + 2, reds)
    if (timings + views) * steps > _MOST_LINES or timings * rules * steps > _MOST_WORK // 100:
        raise TooLargeError("the mixture is too large to prove; use fewer rules, or rounder times")
