"""When reds with given labels arrive: the exact law of their order, and their slots on a grid.

A red lies in the cell before its knot or the one after, in proportion to their widths. Of a cell's
s steps it takes the i-th with the chance (2i + 1)/s², counted towards its knot. Reds that share a
step come in a uniform order. In a cell of one step, the labels therefore tell nothing:

>>> {order: str(chance) for order, chance in arrival_orders((0, 1), (1,), (0, 1)).items()}
{(0, 1): '1/2', (1, 0): '1/2'}

On an even grid of N slots, times are rounded up. Given their labels the reds are independent, and
each has a constant density within a step. So j of them that share a piece of a step come in any one
order with 1/j! of the product of their masses there, and a running sum over the pieces of a slot
gives the chance of each order in that slot. In one cell of two steps, label 0 has the weights 3/4
and 1/4:

>>> _masses((0, 1), (2,), slot=1, slots=2).tolist()
[[0.75, 0.25]]
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import cache, lru_cache
from itertools import groupby, pairwise, permutations, product
from math import comb, factorial, prod
from operator import itemgetter

import numpy as np

from ..arrays import Floats, Ints


def arrival_orders(
    knots: Sequence[int], steps: Sequence[int], labels: Sequence[int]
) -> dict[tuple[int, ...], Fraction]:
    """Each possible order, as the reds' places in `labels`, with its chance."""
    chances: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for order in permutations(range(len(labels))):
        if any(labels[first] > labels[second] + 1 for first, second in pairwise(order)):
            continue
        for sides in product(*(_sides(knots, labels[red]) for red in order)):
            if all(first[0] <= second[0] for first, second in pairwise(sides)):
                chance = prod((share for _, _, share in sides), start=Fraction(1))
                for cell, together in groupby(sides, itemgetter(0)):
                    chance *= _in_order(steps[cell], tuple(rises for _, rises, _ in together))
                chances[order] += chance
    return chances


def _sides(knots: Sequence[int], label: int) -> list[tuple[int, bool, Fraction]]:
    """The cells next to a knot, whether its weight rises in each, and the chance of each."""
    cells = [cell for cell in (label - 1, label) if 0 <= cell < len(knots) - 1]
    width = knots[cells[-1] + 1] - knots[cells[0]]
    return [(cell, cell < label, Fraction(knots[cell + 1] - knots[cell], width)) for cell in cells]


@lru_cache(maxsize=4096)
def _in_order(steps: int, rising: tuple[bool, ...]) -> Fraction:
    """The chance that these reds of one cell come in the order in which they are listed."""
    reds = len(rising)
    come = [1] + [0] * reds  # For each r, r!·s^2r times the chance that the first r came in order.
    for step in range(steps):
        weights = [2 * (step if rises else steps - 1 - step) + 1 for rises in rising]
        come = [
            sum(comb(now, old) * come[old] * prod(weights[old:now]) for old in range(now + 1))
            for now in range(reds + 1)
        ]
    return Fraction(come[reds], factorial(reds) * steps ** (2 * reds))


def rounded_chances(
    knots: Sequence[int],
    steps: Sequence[int],
    chances: Floats,
    timings: Ints,
    slots: int,
) -> Floats:
    """The chance of [timing, the reds' order of arrival and the row], in lexicographic order.

    `chances` has an axis for the rows, and then one for each red's label.
    """

    @cache
    def in_order(slot: int, reds: int) -> Floats:
        return _in_slot(_masses(knots, steps, slot, slots), reds)

    blocks = []
    for order in permutations(range(timings.shape[1])):
        by_arrival = np.ascontiguousarray(chances.transpose(*(red + 1 for red in order), 0))
        block = np.empty((len(timings), len(chances)))
        for row, timing in enumerate(timings.tolist()):
            left = by_arrival
            for slot, together in groupby(timing):
                factor = in_order(slot, len(list(together)))
                left = factor @ left.reshape(len(factor), -1)
            block[row] = left
        blocks.append(block)
    return np.hstack(blocks)


def _masses(knots: Sequence[int], steps: Sequence[int], slot: int, slots: int) -> Floats:
    """[piece, label]: the chance of each piece that a step shares with the slot, in their order."""
    spans = np.subtract([*knots[1:], knots[-1]], [knots[0], *knots[:-1]])
    pieces = []
    for cell, count in enumerate(steps):
        # In whole units, so that a step which only touches the slot shares nothing with it.
        edges = (
            knots[cell] * count + (knots[cell + 1] - knots[cell]) * np.arange(count + 1)
        ) * slots
        unit = knots[-1] * count
        lengths = np.diff(np.clip(edges, (slot - 1) * unit, slot * unit))
        shared = np.flatnonzero(lengths)
        weights = np.zeros((len(shared), len(knots)))
        weights[:, cell + 1] = (shared + 0.5) / count
        weights[:, cell] = 1 - weights[:, cell + 1]
        pieces.append(weights * lengths[shared, None] * 2 / (count * slots * spans))
    return np.vstack(pieces)


def _in_slot(masses: Floats, reds: int) -> Floats:
    """For each sequence of labels, the chance that such reds all come in the slot in that order."""
    pieces = len(masses)
    before = [np.ones((pieces, 1))]  # The same for fewer reds, and only up to each piece.
    while True:
        # The last red comes in this piece, and so do all but `done` of the others.
        count = len(before)
        others = np.zeros((pieces, masses.shape[1] ** (count - 1)))
        for done, part in enumerate(before):
            for _ in range(count - 1 - done):
                part = _outer(part, masses)
            others += part / factorial(count - done)
        if count == reds:
            return np.ravel(others.T @ masses)
        gains = _outer(others, masses)
        before.append(np.vstack([np.zeros_like(gains[:1]), np.cumsum(gains[:-1], axis=0)]))


def _outer(first: Floats, second: Floats) -> Floats:
    return (first[:, :, None] * second[:, None, :]).reshape(len(first), -1)
