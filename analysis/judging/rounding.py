"""A rule rounded to knots: a table on a shifted grid, whose guarantee can be proved.

An arrival between two knots is treated as if it came at one of them, at the nearer more often, and
the n-th element is always taken. That is what a continuous solution's algorithm is, so the verifier
proves its guarantee. Knots close on both sides of each large jump keep that jump sharp.
"""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from math import ceil, comb, factorial, floor, perm

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedStrategy
from ...discretize.tree import rank_columns, slot_tree
from ...solvers import Solution
from ...solvers.solution.bracket import OPTIMAL_GAP
from ...solvers.solution.solution import Status
from ...support.numerals import float_above, float_below
from .integration import Integrator
from .jumps import INSTANT

_CELLS = {1: 1, 2: 96, 3: 96, 4: 28, 5: 11, 6: 5, 7: 3}
"""By n, about the most that are proved in a few seconds."""
MOST_ROUNDED = max(_CELLS)
_MOST_TERMS = 3e8
_UNIT = 2**24
"""Knots are multiples of 1 over this, which keeps the verifier's integers short."""


def rounded(
    integrator: Integrator, game: ContinuousGame, jumps: Sequence[tuple[float, float]], streams: int
) -> ShiftedStrategy:
    """The rule's answers at the knots, from at most about this many streams."""
    n, cells = game.n, _CELLS[game.n]
    while cells > 1 and (
        comb(cells + n - 1, n - 1) * factorial(n - 1) > streams or _terms(game, cells) > _MOST_TERMS
    ):
        cells -= 1
    knots = knots_around(jumps, cells)
    levels = slot_tree((knots.cells,) * (n - 1)).levels
    if not levels:
        return ShiftedStrategy(game, knots, [])
    orders = np.array([(*order, n) for order in permutations(range(1, n))])
    orders = orders[np.argsort(rank_columns(orders[:, :-1]))]
    timings = np.array(knots.times, float)[levels[-1].slots]
    # Arrivals at one knot are drawn apart, since a rule may treat a shared instant as special.
    times = np.column_stack([timings, np.ones(len(timings))]) * (1 - (n + 1) * INSTANT)
    times = (times + INSTANT * np.arange(1, n + 1)).repeat(len(orders), axis=0)
    picks = integrator.picks(times, np.tile(orders, (len(timings), 1)), np.zeros(len(times)))
    reach = 1 - np.cumsum(picks, axis=1) + picks
    chances = np.divide(picks, reach, out=np.ones_like(picks), where=reach > 1e-12)
    chances = chances.clip(0, 1).round(9).reshape(len(timings), len(orders), n)
    stops, rows = [], np.arange(len(timings))
    for level in reversed(levels):
        stops.append(np.zeros(level.shape))
        stops[-1][rows] = chances[:, :: len(orders) // level.shape[1], level.length - 1]
        rows = level.parents[rows]
    return ShiftedStrategy(game, knots, stops[::-1])


def _terms(game: ContinuousGame, cells: int) -> int:
    """About how many outcomes the verifier goes through."""
    reds = game.reds[-1]
    marks = game.n - reds + 1
    inputs = comb(marks * cells + reds, reds) * perm(game.n, reds)
    return int(inputs * marks * cells ** (marks - 1))


def knots_around(jumps: Sequence[tuple[float, float]], cells: int) -> Knots:
    """Knots on both sides of the first jumps, and the others spread evenly between those."""
    marked = {0, _UNIT}
    for before, after in jumps:
        sides = {max(floor(before * _UNIT - 0.01), 0), min(ceil(after * _UNIT + 0.01), _UNIT)}
        if len(marked | sides) - 1 <= min(cells, cells // 2 + 2):
            marked |= sides
    ends = sorted(marked)
    widths, parts = np.diff(ends), np.ones(len(ends) - 1, np.int64)
    while parts.sum() < cells:
        parts[np.argmax(widths / parts)] += 1
    inner = (
        start + width * part // count
        for start, width, count in zip(ends, widths.tolist(), parts.tolist(), strict=False)
        for part in range(count)
    )
    return Knots(Fraction(units, _UNIT) for units in (*inner, _UNIT))


def as_solution(strategy: ShiftedStrategy, optimum: Solution | None) -> Solution | None:
    """The strategy and the optimum's adversary, with the bounds that the verifier proves.

    None if there is no adversary that a file can hold beside the strategy.
    """
    if optimum is None or not isinstance(optimum.adversary, ShiftedAdversary):
        return None
    unproved = replace(optimum, algorithm=strategy, _rule=None)  # type: ignore[call-arg]
    proved = unproved._proved()
    lower, upper = float_below(proved.lower), float_above(proved.upper)
    status: Status = "optimal" if upper - lower <= OPTIMAL_GAP else "gap_reached"
    return replace(unproved, lower=lower, upper=upper, status=status, method="shifted-grid")
