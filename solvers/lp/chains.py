"""The gains of an LP, with each input's column kept as its difference from the one before.

Inputs that differ only in the last red's slot form a *chain*. A history that ends before that slot
cannot tell them apart, so nearly all of their gains cancel:

>>> chained = Chained(csr_array([[3, 0, 0, 5], [0, 1, 0, 0]]), np.array([1, 0, 0, 1], bool))
>>> chained.whole.toarray()
array([[3., 3., 3., 5.],
       [0., 1., 1., 0.]])
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Ints, expand_ranges, side_by_side, sparse
from ...discretize.inputs import InputTable
from ...discretize.payoff import Payoff


@dataclass(frozen=True, eq=False)
class Chained:
    """A matrix [row, input] of whole numbers. The first column of a chain is kept as it is."""

    differences: csr_array
    is_first: Bools

    @cached_property
    def starts(self) -> Ints:
        """Where each chain starts, and where the last one ends."""
        return np.flatnonzero(np.append(self.is_first, True))

    @cached_property
    def whole(self) -> csr_array:
        count = len(self.is_first)
        earlier, later = expand_ranges(np.arange(count), self.starts[np.cumsum(self.is_first)])
        sums = sparse([(earlier, later, np.ones(len(later)))], (count, count))
        return csr_array(self.differences @ sums).sorted_indices()

    def total(self, rows: Bools) -> Floats:
        """The sum of some rows."""
        one = csr_array(rows[None].astype(float))
        return np.asarray(self.after(one).whole.toarray()[0])

    def after(self, rows: csr_array) -> "Chained":
        """rows @ this."""
        return Chained(csr_array(rows @ self.differences), self.is_first)

    def on(self, is_kept: Bools) -> "Chained":
        """Only some of the columns."""
        count, chains = len(is_kept), np.cumsum(self.is_first)
        kept = np.flatnonzero(is_kept)
        next_kept = np.searchsorted(kept, np.arange(count))
        used = np.flatnonzero(np.append(chains[kept], 0)[next_kept] == chains)
        sums = sparse([(used, next_kept[used], np.ones(len(used)))], (count, len(kept)))
        return Chained(csr_array(self.differences @ sums), np.diff(chains[kept], prepend=0) > 0)

    def beside(self, other: "Chained") -> "Chained":
        differences = side_by_side([self.differences, other.differences])
        return Chained(differences, np.append(self.is_first, other.is_first))


def in_chains(table: InputTable, inputs: Ints) -> Ints:
    """The inputs in the order that makes the longest chains."""
    return inputs[np.lexsort([inputs, _chain_numbers(table)[inputs]])]


def chained_wins(payoff: Payoff, inputs: Ints, plans: csr_array) -> Chained:
    """[plan, input]: what some plans win on the inputs, which keep their order."""
    is_first = np.diff(_chain_numbers(payoff.inputs)[inputs], prepend=-1) != 0
    rising, places = np.unique(inputs, return_inverse=True)
    count, later = len(inputs), np.flatnonzero(~is_first)
    own = np.arange(count), places, np.ones(count)
    steps = sparse([own, (later, places[later - 1], -np.ones(len(later)))], (count, count))
    return Chained(csr_array((payoff.matrix(rising, steps) @ plans.T).T), is_first)


def _chain_numbers(table: InputTable) -> Ints:
    """For each input, the number of the first one in its chain."""
    numbers = np.arange(table.size)
    for block, own in zip(table.blocks, table.split(numbers), strict=True):
        is_new = np.diff(block.slots[:, :-1], axis=0, prepend=-1).any(axis=1)
        own[:] = own[np.maximum.accumulate(np.arange(len(own)) * is_new)]
    return numbers
