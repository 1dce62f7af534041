"""Where labelled reds land when their times are rounded up to an even grid of N slots.

Given their labels the reds are independent, and each has a constant density within a step. So j of
them that share a piece of a step come in any one order with 1/j! of the product of their masses
there, and a running sum over the pieces of a slot gives the chance of each order in that slot. In
one cell of two steps, label 0 has the weights 3/4 and 1/4:

>>> _masses((0, 1), (2,), slot=1, slots=2).tolist()
[[0.75, 0.25]]
"""

from collections.abc import Sequence
from functools import cache
from itertools import groupby, permutations
from math import factorial

import numpy as np

from ..arrays import Floats, Ints


def rounded_chances(
    knots: Sequence[int],
    steps: Sequence[int],
    ranks: Sequence[Sequence[int]],
    chances: Floats,
    timings: Ints,
    slots: int,
) -> tuple[Ints, Floats]:
    """The reds' ranks in each order of arrival, and the chance of [timing, order].

    `chances` has an axis for `ranks`, and then one for each red's label, with the best red's first.
    """

    @cache
    def in_order(slot: int, reds: int) -> Floats:
        return _in_order(_masses(knots, steps, slot, slots), reds)

    orders, blocks = [], []
    for order in permutations(range(timings.shape[1])):
        orders += [[each[red] for red in order] for each in ranks]
        by_arrival = np.ascontiguousarray(chances.transpose(*(red + 1 for red in order), 0))
        block = np.empty((len(timings), len(ranks)))
        for row, timing in enumerate(timings.tolist()):
            left = by_arrival
            for slot, together in groupby(timing):
                factor = in_order(slot, len(list(together)))
                left = factor @ left.reshape(len(factor), -1)
            block[row] = left
        blocks.append(block)
    return np.array(orders, np.int64), np.hstack(blocks)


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


def _in_order(masses: Floats, reds: int) -> Floats:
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
