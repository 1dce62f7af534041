"""Where a shifted grid's reds land when their times are rounded up to an even grid of N slots.

Under the shift U, the shifted slot a and the even slot s share a piece of time of the length
ℓ_as(U). Sorted times with j_as reds in each piece have the volume Π ℓ_as(U)^j_as / j_as!. Each
length is linear in U until a shifted edge passes an even one, so Gauss's rule between those shifts
is exact. With one cell, the shifted slot 0 is [0, 1 − U), and END rounds to N:

>>> shared_volumes(Knots([0, 1]), np.array([[0], [1], [2]]), np.array([[1], [2]]), 2).round(9)
array([[0.375, 0.125, 0.   ],
       [0.125, 0.375, 1.   ]])
"""

from bisect import bisect_right
from fractions import Fraction
from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints
from .knots import Knots


def shared_volumes(knots: Knots, shifted: Ints, timings: Ints, slots: int) -> Floats:
    """[timing, row of `shifted`]: the mean volume of the times that have both sequences of slots.

    The lengths are found with fractions, so a volume is 0 exactly where it should be.
    """
    reds = shifted.shape[1]
    even = [Fraction(slot, slots) for slot in range(slots + 1)]
    shifts = sorted({Fraction(1), *(-_coordinate(knots, time) % 1 for time in even)})
    lengths = [_shared_lengths(knots, even, shift) for shift in shifts]
    pieces = (timings[:, None, :] - 1) * (knots.cells + 2) + shifted
    volumes = np.zeros(pieces.shape[:2])
    nodes, weights = np.polynomial.legendre.leggauss(reds // 2 + 1)
    for (start, end), (first, last) in zip(pairwise(shifts), pairwise(lengths), strict=True):
        for node, weight in zip((nodes + 1) / 2, weights / 2, strict=True):
            between = (1 - node) * first + node * last
            volumes += float(end - start) * weight * between.take(pieces).prod(axis=2)
    for red in range(1, reds):
        together = (pieces[:, :, : red + 1] == pieces[:, :, red, None]).sum(axis=2)
        volumes /= np.where(shifted[:, red] > knots.cells, 1, together)
    return volumes


def _shared_lengths(knots: Knots, even: list[Fraction], shift: Fraction) -> Floats:
    """[s − 1, a]: ℓ_as(U). The last column is END, which adds no factor."""
    inner = (end - shift * (end - start) for start, end in pairwise(knots.times))
    edges = [Fraction(0), *inner, Fraction(1)]
    lengths = np.zeros((len(even) - 1, knots.cells + 2))
    for start, end in pairwise(sorted({*edges, *even})):
        lengths[bisect_right(even, start) - 1, bisect_right(edges, start) - 1] = end - start
    lengths[-1, -1] = 1
    return lengths


def _coordinate(knots: Knots, time: Fraction) -> Fraction:
    cell = min(bisect_right(knots.times, time), knots.cells) - 1
    start, end = knots.times[cell : cell + 2]
    return cell + (time - start) / (end - start)
