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

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise, product

import numpy as np
from scipy.sparse import csr_array, hstack

from ..arrays import (
    Bools,
    Floats,
    Ints,
    distinct_rows,
    expand_ranges,
    find_rows,
    sparse,
    with_columns,
)

_PIECES = 4
"""A long range is cut into about this many at a time."""


class Circuit:
    """A matrix that is applied in stages, which share their partial sums. No weight is negative.

    Its *nodes* are the sources, and after them the sums, of which the last are the outputs. Here
    the second output uses the first one's sum of two sources, and adds the third:

    >>> sums = csr_array([[1.0, 1, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 1, 1, 0, 0]])
    >>> circuit = Circuit(sums, ends=[0, 1, 3])
    >>> circuit.outputs(np.array([[1.0], [2], [4], [0], [0], [0]])).ravel()
    array([3., 7.])
    >>> circuit.transposed().outputs(np.array([[1.0], [10], [0], [0], [0], [0]])).ravel()
    array([11., 11., 10.])

    Attributes:
        sums: [sum, node]. A sum uses only the sources and the sums of earlier stages.
        stages: The range of nodes that each stage computes.
    """

    def __init__(self, sums: csr_array, ends: Sequence[int]) -> None:
        """`ends` is 0, and then the row at which each stage ends."""
        self.sums, self.nodes = sums, sums.shape[1]
        self.sources = self.nodes - ends[-1]
        self.stages = [(self.sources + first, self.sources + end) for first, end in pairwise(ends)]

    def outputs(self, nodes: Floats) -> Floats:
        """Fill in a table [node, column] whose sources are set."""
        for (first, end), matrix in zip(self.stages, self._matrices, strict=True):
            nodes[first:end] = matrix @ nodes
        return nodes[self.stages[-1][0] :]

    def transposed(self) -> "Circuit":
        """The circuit of the transposed matrix: the same stages, from the last to the first."""
        blocks = [*reversed(self.stages), (0, self.sources)]
        order = np.concatenate([np.arange(*block) for block in blocks])
        outputs = self.nodes - blocks[0][0]
        sums = self.sums.T.tocsr()[order[outputs:]]
        ends = np.cumsum([0, *(end - first for first, end in blocks[1:])])
        places = np.argsort(order, kind="stable")[self.sources :]
        return Circuit(with_columns(sums, places, self.nodes), ends.tolist())

    @cached_property
    def _matrices(self) -> list[csr_array]:
        return [self.sums[first - self.sources : end - self.sources] for first, end in self.stages]

    @property
    def roundings(self) -> int:
        """A bound on the roundings that a term meets on its way to an output."""
        return sum(int(np.diff(each.indptr).max(initial=0)) + 1 for each in self._matrices)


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
