"""Tables carried from one set of knots to another, as first guesses. Nothing rests on them.

A table over slots is piecewise linear in the times, so it is read off at the new knots. One over
places has a pattern that repeats from cell to cell, so each place takes after the nearest one that
follows the same mark. Here one cell becomes two, and there are two marks:

>>> one, two = Knots.graded(1), Knots.graded(2)
>>> at_knots(np.array([[0.0], [1.0]]), one, two, np.array([[0], [1]]), np.array([[0], [1], [2]])).T
array([[0. , 0.5, 1. ]])
>>> like_places(one, two, 2, np.arange(3)[:, None], np.arange(5)[:, None])
array([0, 1, 0, 1, 2])
"""

from itertools import pairwise

import numpy as np

from ..arrays import Floats, Ints, Numbers, find_rows
from .knots import Knots


def at_knots(table: Numbers, old: Knots, new: Knots, old_rows: Ints, new_rows: Ints) -> Floats:
    """The mean over the shift of a table over slots, at the new knots. END stays END."""
    knots = np.append(old.coordinate(new.time_at(np.arange(new.cells + 1))), old.cells + 1)
    slots, fractions = np.divmod(knots[new_rows], 1)
    cuts = np.pad(np.sort(fractions, axis=1), ((0, 0), (1, 1)), constant_values=(0, 1))
    mean = np.zeros((len(new_rows), table.shape[1]))
    for first, end in pairwise(cuts.T):
        rows = find_rows(old_rows, slots.astype(np.int64) + (fractions > first[:, None]))
        mean += (end - first)[:, None] * table[rows]
    return mean


def like_places(old: Knots, new: Knots, marks: int, old_rows: Ints, new_rows: Ints) -> Ints:
    """For each of the new rows of places, the old row that is most like it. END stays END."""
    places = np.arange(marks * new.cells + 1)
    within = places % marks
    cells = np.round(old.coordinate(new.time_at(places / marks)) - within / marks)
    nearest = np.clip(cells.astype(np.int64) * marks + within, 0, marks * old.cells)
    moved = np.append(nearest, marks * old.cells + 1)[new_rows]
    return find_rows(old_rows, np.maximum.accumulate(moved, axis=1))
