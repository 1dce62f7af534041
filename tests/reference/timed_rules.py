"""Rules on real times, and their wins by nested Gauss quadrature. It shares no code with byzsec.

Each rule is listed with the times, and the gaps between arrivals, at which it jumps or bends. Split
there, the integrand is a polynomial in each green's time, or close to one.
"""

import math
from itertools import combinations_with_replacement, pairwise, permutations, product
from typing import NamedTuple

import numpy as np

NODES, WEIGHTS = (each.tolist() for each in np.polynomial.legendre.leggauss(3))


def classic(history, n):
    time, rank = history[-1]
    return len(history) == n or (rank == 1 and time > 1 / math.e)


def cutoffs(history, n):
    time, rank = history[-1]
    return len(history) == n or time >= (0.3, 0.72, 0.93, 1)[rank - 1]


def smooth(history, n):
    time, rank = history[-1]
    return 1 if len(history) == n else (0.2 + 0.8 * time, time**2, time**4, 0)[rank - 1]


def gap(history, n):
    """It takes a record, or a runner-up by lot, that has kept it waiting."""
    time, rank = history[-1]
    if len(history) in (1, n):
        return 1 if len(history) == n else 0.15 + 0.5 * time
    has_waited = time - history[-2][0] > 0.21
    return {1: 0.9 if has_waited else 0.45, 2: 0.6 * has_waited}.get(rank, 0)


def window(history, n):
    """A leak 1/5,000 wide, at a time that its code does not name."""
    return int(history[-1][0] * 5000) == 617 or smooth(history, n)


def instant(history, n):
    return history[-1][0] == 0.123 or smooth(history, n)


def together(history, n):
    """It leaks only if two reds share an instant, early but not at the start."""
    is_tie = len(history) == 2 and 0.04 < history[0][0] == history[1][0] < 0.05
    return is_tie or smooth(history, n)


def ridge(history, n):
    """A leak 1/500 wide, whose place depends on the time of the arrival before."""
    is_on = len(history) == 2 and abs(history[1][0] - _ridge(history[0][0])) < 0.001
    return is_on or smooth(history, n)


def _ridge(time):
    return 0.3 + 0.7 * time**2 + 0.1 * abs(time - 0.2) if time < 0.5 else 2


class Case(NamedTuple):
    rule: object
    times: tuple = ()
    gaps: tuple = ()
    after: object = lambda time: ()
    """The jumps in the next arrival's time that follow from this one's."""


CASES = {
    "classic": Case(classic, (1 / math.e,)),
    "cutoffs": Case(cutoffs, (0.3, 0.72, 0.93)),
    "smooth": Case(smooth),
    "gap": Case(gap, gaps=(0.21,)),
    "window": Case(window, (617 / 5000, 618 / 5000)),
    "instant": Case(instant, (0.123,)),
    "together": Case(together, (0.04, 0.05)),
    "ridge": Case(ridge, (0.2, 0.5), after=lambda t: (_ridge(t) - 0.001, _ridge(t) + 0.001)),
}


def stream_wins(rule, stream, least_big):
    """On one stream of (time, overall rank) pairs."""
    history, reach, won = (), 1.0, 0.0
    for time, rank in stream:
        history += ((time, 1 + sum(other < rank for _, other in stream[: len(history)])),)
        stop = rule(history, len(stream))
        won, reach = won + reach * stop * (rank <= least_big), reach * (1 - stop)
        if not reach:
            break
    return won


def win_probability(case, n, reds, target=2):
    """Against reds given as (time, rank), in order of arrival. Greens are placed earliest first."""
    greens = [rank for rank in range(1, n + 1) if rank not in {rank for _, rank in reds}]

    def integral(placed):
        if (left := len(greens) - len(placed)) == 0:
            streams = ([*reds, *zip(placed, order, strict=True)] for order in permutations(greens))
            ordered = (sorted(stream, key=lambda each: each[0]) for stream in streams)
            return sum(stream_wins(case.rule, each, greens[target - 1]) for each in ordered)
        known, start = [*placed, *(time for time, _ in reds)], max(placed, default=0)
        cuts = {0, 1, *case.times, *known, *(cut for time in known for cut in case.after(time))}
        for _ in range(left):
            cuts |= {cut + way * gap for cut in cuts for gap in case.gaps for way in (-1, 1)}
        edges = sorted({start, *(cut for cut in cuts if start < cut <= 1)})
        return sum(
            (b - a) / 2 * weight * integral([*placed, a + (b - a) * (node + 1) / 2])
            for a, b in pairwise(edges)
            for node, weight in zip(NODES, WEIGHTS, strict=True)
            if b - a > 1e-8
        )

    return integral([])


def worst_case(case, n, steps=10):
    """With n − 2 reds: the least on a grid with both sides of each jump, then on finer grids."""

    def sides(times):
        return [time + way for time in times for way in (-1e-9, 0, 1e-9)]

    def with_ridges(timings):
        yield from timings
        for *earlier, last in (each[:-1] for each in timings if len(each) > 1):
            follow = [*case.after(last), *(last + gap for gap in case.gaps)]
            yield from ((*earlier, last, time) for time in sides(follow))

    def least(timings, order):
        legal = {t for t in with_ridges(list(timings)) if [0, *t, 1] == sorted([0, *t, 1])}
        return min((win_probability(case, n, list(zip(t, order, strict=True))), t) for t in legal)

    grid = sorted([step / steps for step in range(steps + 1)] + sides(case.times))
    orders = permutations(range(1, n + 1), n - 2)
    found = sorted((*least(combinations_with_replacement(grid, n - 2), o), o) for o in orders)
    refined = []
    for wins, times, order in (each for each in found if each[0] < found[0][0] + 0.02):
        for halvings in range(1, 9):
            step = 1 / steps / 2**halvings
            wins, times = least(product(*((t - step, t, t + step) for t in times)), order)
        refined.append(wins)
    return min(refined)
