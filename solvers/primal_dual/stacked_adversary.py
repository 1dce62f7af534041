"""The adversary's side for a `Payoff`: the rank maps lead from its weights to the stacks."""

from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Numbers, Sparse, side_by_side
from ...discretize.payoff.payoff import Payoff
from . import kernels
from .adversary_side import NO_INPUT, AdversarySide, Table, WeightTables, row_places
from .algorithm_side import Meeting
from .kernels import TILE
from .lanes import Lanes
from .workspace import Workspace

FirstWin = Callable[[float, float], float]
"""It maps the first input's win and the baseline to the win that counts."""


class _BlockTables(WeightTables):
    """The inputs with one number of reds."""

    def __init__(
        self, space: Workspace, shape: tuple[int, int], ranks: csr_array, places: Numbers
    ) -> None:
        super().__init__(space, -(-shape[0] // TILE), shape[1])
        self.timings, self.ranks, self.places = shape[0], ranks, places
        self.all_ranks = space.matrix(ranks)
        self.activate(np.ones(shape[1], bool))

    def activate(self, active: Bools) -> None:
        self.active, self.orders = active, np.flatnonzero(active)
        ranks = self.ranks.copy()
        ranks.data *= active[ranks.indices]
        ranks.eliminate_zeros()
        self.active_ranks = self.space.matrix(ranks)
        self.maps = {
            "extrapolated": self.active_ranks,
            "wins": self.space.matrix(abs(ranks)),
            "sums": self.all_ranks,
        }
        work = ranks.nnz + len(self.places) * TILE // 2 + 4 * len(self.orders)
        self.tiles = self.space.ranges(len(self.wins), len(self.wins) * work)

    def take_wins(self, ranks: Sparse, stack: Numbers) -> None:
        self.run(kernels.rank_backward, self.wins, ranks, self.places, stack)
        self.wins[-1, :, (self.timings - 1) % TILE + 1 :] = NO_INPUT

    def tiled(self, table: Numbers, into: Numbers) -> None:
        """Copy a table [timing, order] into tiles."""
        padded = np.pad(table, ((0, -self.timings % TILE), (0, 0)))
        into[:] = padded.reshape(-1, TILE, table.shape[1]).transpose(0, 2, 1)

    def plain(self, tiles: Numbers) -> Numbers:
        """Tiles as a table [timing, order]."""
        return tiles.transpose(0, 2, 1).reshape(-1, tiles.shape[1])[: self.timings]


class StackedAdversary(AdversarySide[Floats]):
    """Its weights are a vector over the payoff's inputs."""

    blocks: list[_BlockTables]

    def __init__(
        self,
        space: Workspace,
        lanes: Sequence[Lanes],
        weights: Floats,
        *,
        payoff: Payoff,
        first_win: FirstWin | None = None,
    ) -> None:
        self._first_win = first_win
        times = [factors.time for factors in payoff.factors[:-1]]
        sizes = [time.offsets[-1] * own.count for time, own in zip(times, lanes, strict=True)]
        starts = [0, *accumulate(-(-size // TILE) * TILE for size in sizes)]
        self._stack = space.table(
            starts[-1] + TILE * max(r.shape[1] for own in lanes for r in own.ranks)
        )
        self.meetings = [
            Meeting(self._stack[start : start + size], time.past, time.future)
            for start, size, time in zip(starts, sizes, times, strict=False)
        ]
        self.blocks = []
        for number, table in enumerate(payoff.inputs.split(weights)):
            maps = [own.ranks[number] for own in lanes]
            places = [
                row_places(start + time.offsets[number] * own.count, ranks.shape[1])
                for time, own, start, ranks in zip(times, lanes, starts, maps, strict=False)
            ]
            ranks = csr_array(side_by_side(maps).T / payoff.denominator)
            block = _BlockTables(space, (len(table), table.shape[1]), ranks, np.concatenate(places))
            block.tiled(table / weights.sum(), block.weights)
            block.extrapolated[:] = block.weights
            self.blocks.append(block)

    def put(self, table: Table) -> None:
        for block in self.blocks:
            weights, ranks = getattr(block, table), block.maps[table]
            block.run(
                kernels.rank_forward, block.timings, weights, ranks, block.places, self._stack
            )

    def take_wins(self, baseline: float) -> None:
        for block in self.blocks:
            block.take_wins(block.active_ranks, self._stack)
        if self._first_win:
            wins = self.blocks[0].wins
            wins[0, 0, 0] = self._first_win(wins[0, 0, 0], baseline)

    def check(self, total: float, active_below: float) -> float:
        least = []
        for block in self.blocks:
            block.wins.fill(0)
            block.take_wins(block.all_ranks, self._stack)
            by_order = block.wins.min(axis=0).min(axis=1) / total
            block.wins.fill(0)
            in_use = (block.extrapolated.max(axis=0) + block.weights.max(axis=0)).max(axis=1) > 0
            active = in_use | (by_order < active_below)
            active |= self._first_win is not None and block is self.blocks[0]
            if (active != block.active).any():
                block.activate(active)
            least.append(float(by_order.min()))
        return min(least)

    def average(self) -> Floats:
        return np.concatenate(
            [block.plain(block.sums).ravel() for block in self.blocks], dtype=float
        )
