"""The adversary's side for the `BelowPayoff` of each level: a circuit, and then the rank maps.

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
from ...discretize.inputs import LevelWeights, OrderWeights
from . import kernels
from .adversary_side import NO_INPUT, AdversarySide, Stacked, WeightTables, row_places
from .algorithm_side import Meeting
from .kernels import TILE
from .lanes import Lanes
from .workspace import Workspace

_CHECK_GROWTH = 2.0
"""A full check costs several rounds, so one is made only when the moves have grown by this."""


class _TiledLayer:
    """One layer's stack, and the same numbers in tiles, as the rank kernels want them."""

    def __init__(self, space: Workspace, timings: int, lanes: Lanes) -> None:
        self.space, self.timings = space, timings
        self.stack = space.table((timings + TILE) * lanes.count)
        self.tiled = space.table(-(-timings // TILE), lanes.count, TILE)
        patterns = lanes.ranks[0].shape[1] // lanes.count
        self.tiles = space.ranges(len(self.tiled), len(self.tiled) * patterns * TILE**2)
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


class CircuitAdversary(AdversarySide[LevelWeights]):
    """The levels have a circuit each, and share the stacks."""

    def __init__(
        self,
        space: Workspace,
        lanes: Sequence[Lanes],
        weights: LevelWeights,
        *,
        payoffs: Sequence[BelowPayoff],
    ) -> None:
        self._layers = [
            _TiledLayer(space, len(layer.slots), own)
            for layer, own in zip(payoffs[0].tree.layers, lanes, strict=True)
        ]
        self.meetings = [
            Meeting(own.stack, eye_array(own.timings, format="csr"), None) for own in self._layers
        ]
        total = sum(each.table.sum() for each in weights)
        self.levels = [
            _LevelCircuit(self._layers, lanes, payoff, OrderWeights(own.orders, own.table / total))
            for payoff, own in zip(payoffs, weights, strict=True)
        ]
        self.blocks = [level.tables for level in self.levels]
        self._moves, self._checked_at = 0, -1

    def put(self, table: Stacked) -> None:
        for own in self._layers:
            own.tiled.fill(0)
        for level in self.levels:
            level.put(table)
        for own in self._layers:
            own.write(*own.as_it_is, own.stack)

    def take_wins(self, baseline: float) -> None:
        self._moves += 1
        self._read_plan()
        for level in self.levels:
            level.take_wins()

    def _read_plan(self) -> None:
        for own in self._layers:
            own.tiled.fill(0)
            own.add(*own.as_it_is, own.stack)

    def check(self, total: float, active_below: float) -> float:
        self._read_plan()
        is_full = self._moves >= _CHECK_GROWTH * self._checked_at
        by_order = [level.least_wins(is_full) / total for level in self.levels]
        if is_full:
            self._checked_at = self._moves
            for level, least in zip(self.levels, by_order, strict=True):
                level.renew(least, active_below)
            self.blocks = [level.tables for level in self.levels]
        return float(min(least.min() for least in by_order))

    def average(self) -> LevelWeights:
        return [level.average() for level in self.levels]


class _LevelCircuit:
    """Its tables hold only the active orders, as [group, timing, order in the group]."""

    def __init__(
        self,
        layers: Sequence[_TiledLayer],
        lanes: Sequence[Lanes],
        payoff: BelowPayoff,
        weights: OrderWeights,
    ) -> None:
        block, circuit = payoff.inputs.blocks[0], payoff.circuit
        self._space, self._layers = layers[0].space, layers
        self._timings, self._every = block.shape
        self._ranks = [(own.ranks[block.level - 1], own.count) for own in lanes]
        self._size = size = next((s for s in (4, 8) if len(weights.orders) <= s), TILE)
        patterns = list(map(len, payoff.maps.patterns))
        self._nodes = self._space.table((circuit.nodes + TILE * max(patterns)) * size)
        self._to_wins, self._to_gains = self._stages(circuit), self._stages(circuit.transposed())
        self._end = circuit.nodes * size
        self._sources, self._gains = (
            [
                row_places((first + offset) * size, own * size)
                for own, offset in zip(patterns, payoff.offsets, strict=False)
            ]
            for first in (0, circuit.nodes - circuit.sources)
        )
        self._all_maps, self._wanted = self._in_groups(slice(None)), weights.orders
        self._activate(weights.orders)
        self._fill(self.tables.weights, weights.table)
        self.tables.extrapolated[:] = self.tables.weights

    def _in_groups(self, orders: Ints | slice, signed: bool = True) -> list[list[Sparse]]:
        """For each layer, the rank map of each group of these orders."""
        maps = []
        for whole, lanes in self._ranks:
            ranks = grouped(whole[orders], lanes, self._size)
            starts, columns, values = self._space.matrix(ranks if signed else abs(ranks))
            rows = whole.shape[1] // lanes * self._size
            maps.append([(starts[at:], columns, values) for at in range(0, ranks.shape[0], rows)])
        return maps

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
        self.tables = WeightTables(self._space, self._groups * tiles, 1)
        self._maps, self._magnitudes = self._in_groups(orders), self._in_groups(orders, False)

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
        """Add a table's gains to the layers' tiles."""
        maps = self._magnitudes if table == "wins" else self._maps
        for number, group in enumerate(self._by_group(getattr(self.tables, table))):
            self._nodes[: self._timings * self._size] = group[: self._timings].ravel()
            for jobs in self._to_gains:
                self._space.run(jobs)
            for own, ranks, places in zip(self._layers, maps, self._gains, strict=True):
                own.add(ranks[number], places, self._nodes)

    def take_wins(self) -> None:
        """Those of the plan in the layers' tiles."""
        wins = self._by_group(self.tables.wins)
        for number, group in enumerate(wins):
            group[: self._timings] = self._wins(self._maps, number)
        wins[:, self._timings :] = wins[-1, :, (len(self.orders) - 1) % self._size + 1 :] = NO_INPUT

    def _wins(self, maps: list[list[Sparse]], group: int) -> Numbers:
        """[timing, order in the group], until the circuit runs again."""
        for own, ranks, places in zip(self._layers, maps, self._sources, strict=True):
            own.write(ranks[group], places, self._nodes)
        for jobs in self._to_wins:
            self._space.run(jobs)
        wins = self._nodes[self._end - self._timings * self._size : self._end]
        return wins.reshape(-1, self._size)

    def least_wins(self, of_all: bool) -> Floats:
        """For each order, or for each active one."""
        maps, count = (self._all_maps, self._every) if of_all else (self._maps, len(self.orders))
        groups = [_least(self._wins(maps, group)) for group in range(len(maps[0]))]
        return np.concatenate(groups)[:count]

    def renew(self, by_order: Floats, active_below: float) -> None:
        """Keep the orders that are in use or close, and fill the last group with the closest."""
        block, old = self.tables, self.orders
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
            self._fill(getattr(self.tables, name), weights.on(orders).table)

    def average(self) -> OrderWeights:
        """It leaves out the orders that only fill up a group."""
        sums = OrderWeights(self.orders, self._plain(self.tables.sums).astype(float))
        return sums.on(self._wanted)


def _least(table: Numbers) -> Numbers:
    """Each column's minimum. NumPy is slow at that on narrow tables, so rows are joined first."""
    whole = len(table) // 64 * 64
    joined = table[:whole].reshape(-1, 64 * table.shape[1]).min(axis=0, initial=NO_INPUT)
    return np.asarray(np.vstack([joined.reshape(64, -1), table[whole:]]).min(axis=0))
