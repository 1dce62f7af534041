"""Boxes of the reds' places, and the sums over them.

A *box* gives each red a first and a last place, as a row of an array [box, red, 2]. Its *members*
are the non-decreasing lists of places within those ranges. With the places 0 to 2, the box in which
the first red has the place 1 or 2, and the second any, has three members:

>>> from byzsec.discretize.arrays import sorted_sequences
>>> box, timings = np.array([[[1, 2], [0, 2]]]), sorted_sequences(2, 2)
>>> timings[members(box, timings).indices].tolist()
[[1, 1], [1, 2], [2, 2]]

Boxes overlap a great deal. `circuit_of` cuts them into pieces, one red at a time, and adds up what
equal pieces carry before it cuts them further. That takes a few dozen terms for each timing, on
any number of cells, where `members` takes hundreds.
"""

from itertools import product

import numpy as np
from scipy.sparse import csr_array, hstack

from ..arrays import Bools, Ints, distinct_rows, expand_ranges, find_rows, sparse
from ..payoff.circuit import Circuit

_PIECES = 4
"""A long range is cut into about this many at a time."""


def tightened(boxes: Ints) -> Bools:
    """Narrow each range, in place, to what the members use. Returns which boxes have any."""
    for red in range(1, boxes.shape[1]):
        np.maximum(boxes[:, red, 0], boxes[:, red - 1, 0], out=boxes[:, red, 0])
        np.minimum(boxes[:, -red - 1, 1], boxes[:, -red, 1], out=boxes[:, -red - 1, 1])
    return np.asarray((boxes[:, :, 0] <= boxes[:, :, 1]).all(axis=1))


def members(boxes: Ints, timings: Ints) -> csr_array:
    """[box, timing]: 1 where the timing is a member."""
    owners, count = np.arange(len(boxes)), len(boxes)
    for red in range(boxes.shape[1]):
        old, boxes = _cut(boxes, red, 1)
        owners = owners[old]
    entries = owners, find_rows(timings, boxes[:, :, 0]), np.ones(len(owners))
    return sparse([entries], (count, len(timings)))


def circuit_of(past: csr_array, boxes: Ints, timings: Ints) -> Circuit:
    """The map (past @ members)ᵀ, from the rows of `past` to the timings, for tight boxes."""
    keys, reds = boxes.shape[:2]
    units = [_PIECES**power for power in range(10) if _PIECES**power <= timings.max(initial=0)]
    # Each box that waits to be cut has an origin: a key, or after the keys a sum.
    origins, ends, links = np.arange(keys), [0], []
    is_long_sum = np.append(np.bincount(past.indices, minlength=keys) > 1, False)
    for red, unit in product(reversed(range(reds)), reversed(units)):
        is_due = boxes[:, red, 1] - boxes[:, red, 0] >= unit
        distinct, places = distinct_rows(boxes[is_due].reshape(-1, 2 * reds))
        # A box with a single term needs no sum of its own, and hands its origin on.
        due = origins[is_due]
        is_sum = np.bincount(places, 1 + is_long_sum[np.minimum(due, keys)]) > 1
        rows, is_added = ends[-1] + np.cumsum(is_sum) - 1, is_sum[places]
        links.append((rows[places[is_added]], due[is_added]))
        own = keys + rows
        own[places[~is_added]] = due[~is_added]
        old, pieces = _cut(distinct.reshape(-1, reds, 2), red, unit)
        boxes = np.concatenate([boxes[~is_due], pieces])
        origins = np.concatenate([origins[~is_due], own[old]])
        if is_sum.any():
            ends.append(ends[-1] + int(is_sum.sum()))
    links.append((ends[-1] + find_rows(timings, boxes[:, :, 0]), origins))
    ends.append(ends[-1] + len(timings))
    ones = [(rows, columns, np.ones(len(rows))) for rows, columns in links]
    sums = sparse(ones, (ends[-1], keys + ends[-1]))
    return Circuit(csr_array(hstack([sums[:, :keys] @ past.T, sums[:, keys:]], "csr")), ends)


def _cut(boxes: Ints, red: int, unit: int) -> tuple[Ints, Ints]:
    """Cut one red's range at the multiples of `unit`. Returns each piece's box, and the pieces."""
    old, parts = expand_ranges(boxes[:, red, 0] // unit, boxes[:, red, 1] // unit + 1)
    pieces = boxes[old]
    pieces[:, red, 0] = np.maximum(pieces[:, red, 0], parts * unit)
    pieces[:, red, 1] = np.minimum(pieces[:, red, 1], parts * unit + unit - 1)
    kept = tightened(pieces)
    return (old, pieces) if kept.all() else (old[kept], pieces[kept])
