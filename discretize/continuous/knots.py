"""Knots, the cells between them, and the slots of a shifted grid.

A time t in cell c has the coordinate z(t) = c + (t − a_c)/w_c, for the knot a_c and the width w_c.
Under the shift U its slot is ⌊z(t) + U⌋. With the knots 0, 3/4 and 1, the time 7/8 has z = 1.5:

>>> knots = Knots.graded(cells=2, grading=2)
>>> knots.slot(0.875, shift=0.4), knots.slot(0.875, shift=0.6)
(1, 2)
"""

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike

from ...support.errors import InputError
from ...support.numerals import fields_repr
from ..arrays import Floats, Ints, Numbers, find_rows


@dataclass(frozen=True, init=False)
class Knots:
    """The `times` 0 = a_0 < ... < a_M = 1, as fractions. They cut [0, 1] into M `cells`."""

    times: tuple[Fraction, ...]

    __repr__ = fields_repr

    def __init__(self, times: Iterable[Fraction | float]) -> None:
        exact = tuple(Fraction(time) for time in times)
        if not exact or exact[0] or exact[-1] != 1 or any(a >= b for a, b in pairwise(exact)):
            raise InputError("the knots must rise from 0 to 1")
        object.__setattr__(self, "times", exact)

    @classmethod
    def graded(cls, cells: int, grading: float = 1, grid: int = 2**30) -> "Knots":
        """a_c = 1 − (1 − c/M)^grading, in multiples of 1/`grid` unless the grading is whole."""
        left = [Fraction(cells - cell, cells) for cell in range(cells + 1)]
        if grading == int(grading):
            return cls(1 - share ** int(grading) for share in left)
        steps = [round(float(share) ** grading * grid) for share in left]
        # The second term keeps the last knots apart where the grid is too coarse for them.
        return cls(1 - Fraction(max(step, cells - c), grid) for c, step in enumerate(steps))

    @property
    def cells(self) -> int:
        return len(self.times) - 1

    @cached_property
    def widths(self) -> Floats:
        """Each cell's width, as the nearest float."""
        return np.array([float(b - a) for a, b in pairwise(self.times)])

    @cached_property
    def _floats(self) -> list[float]:
        return [float(time) for time in self.times]

    def coordinate(self, time: ArrayLike) -> Floats:
        """z(t), from 0 to M."""
        return np.asarray(np.interp(np.asarray(time, float), self._floats, range(self.cells + 1)))

    def time_at(self, coordinate: ArrayLike) -> Floats:
        """The time with this z; 0 or 1 outside 0..M."""
        z = np.asarray(coordinate, float)
        return np.asarray(np.interp(z, range(self.cells + 1), self._floats))

    def slot(self, time: float, shift: float) -> int:
        """The slot, from 0 to M, of a time under a shift in [0, 1)."""
        cell = min(bisect_right(self._floats, time), self.cells) - 1
        start, end = self._floats[cell : cell + 2]
        return cell + ((time - start) / ((end - start) or 1) + shift >= 1)


def at_knots(table: Numbers, old: Knots, new: Knots, old_rows: Ints, new_rows: Ints) -> Floats:
    """The mean over the shift of a table over slots, at the new knots. END stays END.

    It is only a first guess. Such a table is piecewise linear in the times:

    >>> slots = np.arange(3)[:, None]
    >>> at_knots(np.array([[0.0], [1.0]]), Knots.graded(1), Knots.graded(2), slots[:2], slots).T
    array([[0. , 0.5, 1. ]])
    """
    knots = np.append(old.coordinate(new.time_at(np.arange(new.cells + 1))), old.cells + 1)
    slots, fractions = np.divmod(knots[new_rows], 1)
    cuts = np.pad(np.sort(fractions, axis=1), ((0, 0), (1, 1)), constant_values=(0, 1))
    mean = np.zeros((len(new_rows), table.shape[1]))
    for first, end in pairwise(cuts.T):
        rows = find_rows(old_rows, slots.astype(np.int64) + (fractions > first[:, None]))
        mean += (end - first)[:, None] * table[rows]
    return mean


def like_places(old: Knots, new: Knots, marks: int, old_rows: Ints, new_rows: Ints) -> Ints:
    """For each of the new rows of places, the old row that is most like it. END stays END.

    A table over places (`ticks.py`) has a pattern that repeats from cell to cell, so each place
    takes after the nearest one that follows the same mark:

    >>> places = np.arange(5)[:, None]
    >>> like_places(Knots.graded(1), Knots.graded(2), 2, places[:3], places)
    array([0, 1, 0, 1, 2])
    """
    places = np.arange(marks * new.cells + 1)
    within = places % marks
    cells = np.round(old.coordinate(new.time_at(places / marks)) - within / marks)
    nearest = np.clip(cells.astype(np.int64) * marks + within, 0, marks * old.cells)
    moved = np.append(nearest, marks * old.cells + 1)[new_rows]
    return find_rows(old_rows, np.maximum.accumulate(moved, axis=1))
