"""A rule rounded to knots: a table on a shifted grid, whose guarantee can be proved.

An arrival between two knots is treated as if it came at one of them, at the nearer more often, and
the n-th element is always taken. That is what a continuous solution's algorithm is, so the verifier
proves its guarantee. Knots close on both sides of each large jump keep that jump sharp.
"""

from collections.abc import Sequence
from fractions import Fraction
from itertools import permutations
from math import ceil, comb, factorial, floor, perm

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedStrategy
from ...discretize.tree import rank_columns, slot_tree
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
    n, cells = game.length, _CELLS[game.length]
    while cells > 1 and (
        comb(cells + n - 1, n - 1) * factorial(n - 1) > streams or _terms(game, cells) > _MOST_TERMS
    ):
        cells -= 1
    knots = knots_around(jumps, cells)
    layers = slot_tree((knots.cells,) * (n - 1)).layers
    if not layers:
        return ShiftedStrategy(game, knots, [])
    orders = np.array([(*order, n) for order in permutations(range(1, n))])
    orders = orders[np.argsort(rank_columns(orders[:, :-1]))]
    timings = np.array(knots.times, float)[layers[-1].slots]
    # Arrivals at one knot are drawn apart, since a rule may treat a shared instant as special.
    times = np.column_stack([timings, np.ones(len(timings))]) * (1 - (n + 1) * INSTANT)
    times = (times + INSTANT * np.arange(1, n + 1)).repeat(len(orders), axis=0)
    picks = integrator.picks(times, np.tile(orders, (len(timings), 1)), np.zeros(len(times)))
    reach = 1 - np.cumsum(picks, axis=1) + picks
    chances = np.divide(picks, reach, out=np.ones_like(picks), where=reach > 1e-12)
    chances = chances.clip(0, 1).round(9).reshape(len(timings), len(orders), n)
    stops, rows = [], np.arange(len(timings))
    for layer in reversed(layers):
        stops.append(np.zeros(layer.shape))
        stops[-1][rows] = chances[:, :: len(orders) // layer.shape[1], layer.length - 1]
        rows = layer.parents[rows]
    return ShiftedStrategy(game, knots, stops[::-1])


def _terms(game: ContinuousGame, cells: int) -> int:
    """About how many outcomes the verifier goes through."""
    reds = game.reds[-1]
    marks = game.length - reds + 1
    inputs = comb(marks * cells + reds, reds) * perm(game.length, reds)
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
