"""The adversary's side for a `BelowPayoff`: a circuit, and then the rank maps.

The active orders go through the circuit in *groups*, each as one vector. The stacks have a row for
each of the histories' timings, and hold their gains themselves.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np
from scipy.sparse import eye_array

from ...discretize.arrays import Floats, Ints, Numbers, Sparse
from ...discretize.continuous.below_payoff import BelowPayoff, grouped
from ...discretize.continuous.boxes import Circuit
from ...discretize.inputs import OrderWeights
from . import kernels
from .adversary_side import NO_INPUT, AdversarySide, Stacked, WeightTables, row_places
from .algorithm_side import Meeting
from .kernels import TILE
from .lanes import Lanes
from .workspace import Workspace

_CHECK_GROWTH = 1.6
"""A full check costs several rounds, so one is made only when the moves have grown by this."""


class _TiledLayer:
    """One layer's stack, and the same numbers in tiles, as the rank kernels want them."""

    def __init__(self, space: Workspace, timings: int, lanes: Lanes) -> None:
        self.space, self.timings, self.lanes = space, timings, lanes
        self.stack = space.table((timings + TILE) * lanes.count)
        self.tiled = space.table(-(-timings // TILE), lanes.count, TILE)
        self.patterns = lanes.ranks[0].shape[1] // lanes.count
        self.tiles = space.ranges(len(self.tiled), len(self.tiled) * self.patterns * TILE**2)
        self.as_it_is = (
            space.matrix(eye_array(lanes.count, format="csr")),
            row_places(0, lanes.count),
        )

    def write(self, ranks: Sparse, places: Numbers, table: Numbers) -> None:
        """table = the tiles @ ranksᵀ."""
        arguments = self.timings, self.tiled, ranks, places, table
        self.space.run([partial(kernels.rank_forward, each, *arguments) for each in self.tiles])

    def add(self, ranks: Sparse, places: Numbers, table: Numbers) -> None:
        """The tiles += table @ ranks."""
        arguments = self.tiled, ranks, places, table
        self.space.run([partial(kernels.rank_backward, each, *arguments) for each in self.tiles])

    def in_groups(self, orders: Ints | slice, size: int, signed: bool = True) -> list[Sparse]:
        """The rank map of each group of these orders."""
        ranks = grouped(self.lanes.ranks[0][orders], self.lanes.count, size)
        starts, columns, values = self.space.matrix(ranks if signed else abs(ranks))
        rows = self.patterns * size
        return [(starts[at:], columns, values) for at in range(0, ranks.shape[0], rows)]


class CircuitAdversary(AdversarySide[OrderWeights]):
    """Its tables hold only the active orders, as [group, timing, order in the group]."""

    def __init__(
        self,
        space: Workspace,
        lanes: Sequence[Lanes],
        weights: OrderWeights,
        *,
        payoff: BelowPayoff,
    ) -> None:
        self._space = space
        self._timings, self._every = payoff.inputs.blocks[0].shape
        self._layers = [
            _TiledLayer(space, len(layer.slots), own)
            for layer, own in zip(payoff.tree.layers, lanes, strict=True)
        ]
        self.meetings = [
            Meeting(own.stack, eye_array(own.timings, format="csr"), None) for own in self._layers
        ]
        self._size = size = next((s for s in (4, 8) if len(weights.orders) <= s), TILE)
        circuit, most = payoff.circuit, max(own.patterns for own in self._layers)
        self._nodes = space.table((circuit.nodes + TILE * most) * size)
        self._to_wins, self._to_gains = self._stages(circuit), self._stages(circuit.transposed())
        self._end = circuit.nodes * size
        self._sources, self._gains = (
            [
                row_places((first + offset) * size, own.patterns * size)
                for own, offset in zip(self._layers, payoff.offsets, strict=False)
            ]
            for first in (0, circuit.nodes - circuit.sources)
        )
        self._all_maps = [own.in_groups(slice(None), size) for own in self._layers]
        self._moves, self._checked_at, self._wanted = 0, -1, weights.orders
        self._activate(weights.orders)
        block = self.blocks[0]
        self._fill(block.weights, weights.table / weights.table.sum())
        block.extrapolated[:] = block.weights

    def _stages(self, circuit: Circuit) -> list[list[Callable[[], None]]]:
        """Lists of jobs that may run together. Stages too small to share make one job."""
        matrix, size, shift = self._space.matrix(circuit.sums), self._size, circuit.sources
        parts: list[list[tuple[int, int]]] = []
        for first, end in circuit.stages:
            starts = matrix[0][first - shift : end - shift + 1].astype(np.int64)
            ranges = self._space.row_ranges(starts - starts[0], int(starts[-1] - starts[0]))
            ranges = [(first - shift + a, first - shift + b) for a, b in ranges]
            if parts and len(parts[-1]) == len(ranges) == 1:
                ranges = [(parts.pop()[0][0], ranges[0][1])]
            parts.append(ranges)
        arguments = matrix, self._nodes, self._nodes[shift * size :], size, (0,) * size
        return [
            [partial(kernels.multiply, (*rows, 0, size), *arguments) for rows in stage]
            for stage in parts
        ]

    def _activate(self, orders: Ints) -> None:
        self.orders, self._groups = orders, -(-len(orders) // self._size)
        tiles = -(-self._timings * self._size // TILE)
        self.blocks = [WeightTables(self._space, self._groups * tiles, 1)]
        self._maps, self._magnitudes = (
            [own.in_groups(orders, self._size, signed) for own in self._layers]
            for signed in (True, False)
        )

    def _by_group(self, table: Numbers) -> Numbers:
        return table.reshape(self._groups, -1, self._size)

    def _fill(self, table: Numbers, plain: Numbers) -> None:
        for first, group in zip(
            range(0, len(self.orders), self._size), self._by_group(table), strict=True
        ):
            part = plain[:, first : first + self._size]
            group[: self._timings, : part.shape[1]] = part

    def _plain(self, table: Numbers) -> Numbers:
        """A table as [timing, active order]."""
        beside = self._by_group(table)[:, : self._timings].transpose(1, 0, 2)
        return beside.reshape(self._timings, -1)[:, : len(self.orders)]

    def put(self, table: Stacked) -> None:
        maps = self._magnitudes if table == "wins" else self._maps
        for own in self._layers:
            own.tiled.fill(0)
        for number, group in enumerate(self._by_group(getattr(self.blocks[0], table))):
            self._nodes[: self._timings * self._size] = group[: self._timings].ravel()
            for jobs in self._to_gains:
                self._space.run(jobs)
            for own, ranks, places in zip(self._layers, maps, self._gains, strict=True):
                own.add(ranks[number], places, self._nodes)
        for own in self._layers:
            own.write(*own.as_it_is, own.stack)

    def take_wins(self, baseline: float) -> None:
        self._moves += 1
        self._read_plan()
        wins = self._by_group(self.blocks[0].wins)
        for number, group in enumerate(wins):
            group[: self._timings] = self._wins(self._maps, number)
        wins[:, self._timings :] = wins[-1, :, (len(self.orders) - 1) % self._size + 1 :] = NO_INPUT

    def _read_plan(self) -> None:
        for own in self._layers:
            own.tiled.fill(0)
            own.add(*own.as_it_is, own.stack)

    def _wins(self, maps: list[list[Sparse]], group: int) -> Numbers:
        """[timing, order in the group], until the circuit runs again."""
        for own, ranks, places in zip(self._layers, maps, self._sources, strict=True):
            own.write(ranks[group], places, self._nodes)
        for jobs in self._to_wins:
            self._space.run(jobs)
        wins = self._nodes[self._end - self._timings * self._size : self._end]
        return wins.reshape(-1, self._size)

    def check(self, total: float, active_below: float) -> float:
        self._read_plan()
        is_full = self._moves >= _CHECK_GROWTH * self._checked_at
        maps, count = (self._all_maps, self._every) if is_full else (self._maps, len(self.orders))
        groups = [_least(self._wins(maps, group)) for group in range(len(maps[0]))]
        by_order = np.concatenate(groups)[:count] / total
        if is_full:
            self._checked_at = self._moves
            self._renew(by_order, active_below)
        return float(by_order.min())

    def _renew(self, by_order: Floats, active_below: float) -> None:
        """Keep the orders that are in use or close, and fill the last group with the closest."""
        block, old = self.blocks[0], self.orders
        is_wanted = by_order < active_below
        is_wanted[old] |= self._plain(block.weights).any(axis=0)
        is_wanted[by_order.argmin()] = True
        self._wanted = np.flatnonzero(is_wanted)
        groups = -(-is_wanted.sum() // self._size)
        if is_wanted[old].sum() == is_wanted.sum() and groups > 0.85 * self._groups:
            return
        orders = np.sort(np.lexsort([by_order, ~is_wanted])[: groups * self._size])
        names = "weights", "extrapolated", "sums"
        kept = {name: OrderWeights(old, self._plain(getattr(block, name))) for name in names}
        self._activate(orders)
        for name, weights in kept.items():
            self._fill(getattr(self.blocks[0], name), weights.on(orders).table)

    def average(self) -> OrderWeights:
        """It leaves out the orders that only fill up a group."""
        sums = OrderWeights(self.orders, self._plain(self.blocks[0].sums).astype(float))
        return sums.on(self._wanted)


def _least(table: Numbers) -> Numbers:
    """Each column's minimum. NumPy is slow at that on narrow tables, so rows are joined first."""
    whole = len(table) // 64 * 64
    joined = table[:whole].reshape(-1, 64 * table.shape[1]).min(axis=0, initial=NO_INPUT)
    return np.asarray(np.vstack([joined.reshape(64, -1), table[whole:]]).min(axis=0))
