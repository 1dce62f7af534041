"""A linear circuit: a matrix that is applied in stages, which share their partial sums.

Its *nodes* are the sources, and after them the sums, of which the last are the outputs. Here the
second output uses the first one's sum of two sources, and adds the third:

>>> sums = csr_array([[1.0, 1, 0, 0, 0, 0], [0, 0, 0, 1, 0, 0], [0, 0, 1, 1, 0, 0]])
>>> circuit = Circuit(sums, ends=[0, 1, 3])
>>> circuit.outputs(np.array([[1.0], [2], [4], [0], [0], [0]])).ravel()
array([3., 7.])
>>> circuit.transposed().outputs(np.array([[1.0], [10], [0], [0], [0], [0]])).ravel()
array([11., 11., 10.])
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Floats, with_columns


class Circuit:
    """No weight is negative.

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
