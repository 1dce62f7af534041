"""The payoff of the game below, with its two factors in the order that suits it.

`Payoff` applies the rank maps once for each of the inputs' timings. Here those far outnumber the
histories' timings, so the rank maps go to the histories' side:

    sources(timing, pattern; order) = Σ_column plan(timing, column) · ranks(order; pattern, column),
    wins(places; order) = circuit @ sources.

An *order* is a sequence of the reds' ranks. Each order passes through the circuit (`boxes.py`) by
itself, so a few can be worked on without the others.

>>> from byzsec.discretize import ContinuousGame, Knots
>>> payoff = BelowPayoff(Below(ContinuousGame(3), Knots.graded(2)))
>>> take_the_first = [np.ones(layer.shape) for layer in payoff.tree.layers]
>>> payoff.least_wins(take_the_first).round(9)  # The worst of three may come first.
array([1., 1., 0.])
"""

from collections.abc import Sequence
from functools import cached_property
from itertools import accumulate
from math import factorial

import numpy as np
from scipy.sparse import block_diag, csr_array

from ..arrays import Floats, Numbers, longest_line, sparse
from ..factors import patterns_of, rank_map
from ..inputs import full_block
from .below import Below
from .boxes import circuit_of

_ORDERS_AT_ONCE = 16


class OrderMaps:
    """The rank maps of a game, which are the same on all knots.

    Attributes:
        patterns: Those of each layer.
        ranks: For each table of a plan, [order, pattern × column].
    """

    def __init__(self, law: Below) -> None:
        n, block = law.n, full_block(law.n, law.reds, 0, law.level)
        self.patterns = [patterns_of(length, law.reds, n) for length in range(1, n)]
        self.ranks = [
            rank_map(law, block, self.patterns[shown - 1], length, shown, only_big=True)
            for length, shown in enumerate([*range(1, n), n - 1], 1)
        ]

    @cached_property
    def in_groups(self) -> list[list[csr_array]]:
        """For each group of orders and each table of a plan, [pattern × order, column]."""
        orders = self.ranks[0].shape[0]
        size, n = min(orders, _ORDERS_AT_ONCE), len(self.ranks)
        tables = []
        for length, ranks in enumerate(self.ranks, 1):
            whole = grouped(ranks, factorial(min(length, n - 1)), size)
            step = whole.shape[0] // -(-orders // size)
            tables.append([whole[row : row + step] for row in range(0, whole.shape[0], step)])
        return [list(group) for group in zip(*tables, strict=True)]


class BelowPayoff:
    """For n ≥ 2. A layer's sources start at its offset, and run by timing and then by pattern."""

    def __init__(self, law: Below, maps: OrderMaps | None = None) -> None:
        self.law, self.maps = law, maps or OrderMaps(law)
        self.tree, self.inputs = law.tree(), law.inputs()
        layers = list(zip(self.tree.layers, self.maps.patterns, strict=True))
        self.offsets = [0, *accumulate(len(layer.slots) * len(own) for layer, own in layers)]
        pasts, boxes, rows = [], [], []
        for (layer, patterns), offset in zip(layers, self.offsets, strict=False):
            for place, pattern in enumerate(patterns):
                past, own = law.boxes(layer, pattern)
                pasts.append(past)
                boxes.append(own)
                rows.append(offset + place + len(patterns) * np.arange(len(layer.slots)))
        past = csr_array(block_diag(pasts, "csr"))[np.argsort(np.concatenate(rows), kind="stable")]
        self.circuit = circuit_of(past, np.concatenate(boxes), self.inputs.blocks[0].slots)
        self._longest_past = int(np.diff(past.indptr).max())

    @property
    def roundings(self) -> int:
        """A bound on the roundings that a term meets in `least_wins`."""
        in_ranks = max(longest_line(each) for each in self.maps.ranks) + 2
        in_times = self.law.roundings + self._longest_past + self.circuit.roundings
        return (3 + self.tree.picks) * self.law.n + in_ranks + in_times

    def least_wins(self, stops: Sequence[Numbers]) -> Floats:
        """For each order, the least win probability of these stop probabilities at any places."""
        plan = self.tree.plan([table.astype(float) for table in stops])
        plan = [np.ascontiguousarray(table.T) for table in plan]
        orders, least = self.inputs.blocks[0].shape[1], []
        nodes = np.zeros((self.circuit.nodes, min(orders, _ORDERS_AT_ONCE)))
        for group in self.maps.in_groups:
            *sources, last = (ranks @ table for ranks, table in zip(group, plan, strict=True))
            sources[-1] += last
            for table, first, end in zip(sources, self.offsets, self.offsets[1:], strict=False):
                nodes[first:end].reshape(table.shape[::-1])[:] = table.T
            least.append(self.circuit.outputs(nodes).min(axis=0))
        return np.concatenate(least)[:orders]


def grouped(ranks: csr_array, columns: int, size: int) -> csr_array:
    """A map [order, pattern × column] as [group × pattern × order in the group, column]."""
    entries, patterns = ranks.tocoo(), ranks.shape[1] // columns
    (group, order), (pattern, column) = divmod(entries.row, size), divmod(entries.col, columns)
    moved = (group * patterns + pattern) * size + order, column, entries.data
    return sparse([moved], (-(-ranks.shape[0] // size) * patterns * size, columns))
