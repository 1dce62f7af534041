"""The least value of many polynomials on the unit box, by branch and bound.

A polynomial is a mean of its Bernstein coefficients, so it is no less than the least of them. The
coefficients at the corners are its values there. De Casteljau's rule gives those of each half of
the box, and so the two figures close in. Here (2u − 1)² + 1 is least at u = 1/2:

>>> search = LeastValue()
>>> search.add(0, np.array([[2.0, 0.0, 2.0], [3.0, 1.5, 3.0]]))
>>> float(search.lower_bound(roundings=0)), search.best.point
(0.999999999999, (Fraction(1, 2),))

No coefficient may be negative. Nothing then cancels, and each float operation costs only a small
relative error, which the bound allows for.
"""

import heapq
import math
from fractions import Fraction
from functools import cache
from itertools import count
from typing import NamedTuple

import numpy as np

from ...discretize.arrays import Floats

TOLERANCE = 1e-7
MOST_SPLITS = 20_000
_DECIMALS = 10**12


class Lowest(NamedTuple):
    """A value at a point, of the polynomial in this row of the batch with this label."""

    value: float
    label: int
    row: int
    point: tuple[Fraction, ...]


class _Box(NamedTuple):
    label: int
    row: int
    sides: tuple[tuple[Fraction, Fraction], ...]
    coefficients: Floats


class LeastValue:
    """Takes batches of polynomials, and keeps those that may go below the `best` value found."""

    def __init__(self) -> None:
        self.best = Lowest(math.inf, 0, 0, ())
        self._open: list[tuple[float, int, _Box]] = []
        self._least_closed = math.inf
        self._numbers = count()

    def add(self, label: int, batch: Floats) -> None:
        """The first axis runs over the polynomials, and each other over one variable's degrees."""
        sides = ((Fraction(0), Fraction(1)),) * (batch.ndim - 1)
        corners = batch[(slice(None), *_corners(batch[0]))].reshape(len(batch), -1)
        row = int(corners.min(axis=1).argmin())
        self._try_corners(_Box(label, row, sides, batch[row]))
        bounds = batch.reshape(len(batch), -1).min(axis=1)
        is_open = bounds < self.best.value - TOLERANCE
        self._least_closed = float(bounds[~is_open].min(initial=self._least_closed))
        for row in np.flatnonzero(is_open).tolist():
            self._keep(_Box(label, row, sides, batch[row].copy()))

    def lower_bound(self, roundings: int) -> Fraction:
        """A proved bound, given the float operations on any way to a coefficient that was added.

        It is within TOLERANCE of `best`, unless that takes over MOST_SPLITS.
        """
        for _ in range(MOST_SPLITS):
            if not self._open or self._open[0][0] >= self.best.value - TOLERANCE:
                break
            box = heapq.heappop(self._open)[2]
            roundings += len(box.coefficients) + 1
            for half in _halves(box):
                self._try_corners(half)
                self._keep(half)
        least = min(self._least_closed, self._open[0][0] if self._open else math.inf)
        proved = Fraction(least) * (1 - Fraction(roundings, 2**52))
        return Fraction(math.floor(proved * _DECIMALS), _DECIMALS)

    def _keep(self, box: _Box) -> None:
        heapq.heappush(self._open, (float(box.coefficients.min()), next(self._numbers), box))

    def _try_corners(self, box: _Box) -> None:
        values = np.asarray(box.coefficients[_corners(box.coefficients)])
        if values.min() < self.best.value:
            corner = np.unravel_index(values.argmin(), values.shape)
            point = tuple(side[end] for side, end in zip(box.sides, corner, strict=True))
            self.best = Lowest(float(values.min()), box.label, box.row, point)


def _corners(coefficients: Floats) -> tuple[slice, ...]:
    return tuple(slice(None, None, size - 1) for size in coefficients.shape)


def _halves(box: _Box) -> list[_Box]:
    """Cut the side along which the coefficients bend most: that is what keeps the bound low."""
    axes = range(len(box.sides))
    axis = max(axes, key=lambda each: np.abs(np.diff(box.coefficients, 2, each)).max(initial=0))
    start, end = box.sides[axis]
    middle, first = (start + end) / 2, _first_half(len(box.coefficients))
    return [
        box._replace(
            sides=(*box.sides[:axis], side, *box.sides[axis + 1 :]),
            coefficients=(box.coefficients.swapaxes(axis, -1) @ matrix.T).swapaxes(axis, -1),
        )
        for side, matrix in (((start, middle), first), ((middle, end), first[::-1, ::-1]))
    ]


@cache
def _first_half(size: int) -> Floats:
    """De Casteljau's rule as a matrix. Its entries are exact in floats."""
    return np.array([[math.comb(k, j) / 2**k for j in range(size)] for k in range(size)])
