"""The adversary's side of the descent: its weights, their update, and the rank maps to the stack.

Most orders of the reds' ranks get no weight in the end. An order that has none, and on which the
algorithm does well at every timing, rests until the next full check.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Numbers, Sparse, side_by_side
from ...discretize.payoff.payoff import Payoff
from ...support.threads import Result
from . import kernels
from .kernels import TILE
from .lanes import Lanes
from .workspace import Workshop

_NO_INPUT = 1e30
"""The win that keeps weight off the timings that only fill up a tile."""


class _Block:
    """The inputs with one number of reds, as [tile, order, timing]."""

    def __init__(
        self, shop: Workshop, shape: tuple[int, int], ranks: csr_array, places: Numbers
    ) -> None:
        self.shop, self.timings, self.ranks, self.places = shop, shape[0], ranks, places
        tiled = -(-self.timings // TILE), shape[1], TILE
        self.weights, self.wins, self.forecast, self.sums = (shop.table(*tiled) for _ in range(4))
        self.all_ranks = shop.matrix(ranks)
        self.activate(np.ones(shape[1], bool))

    def activate(self, active: Bools) -> None:
        self.active, self.orders = active, np.flatnonzero(active)
        ranks = self.ranks.copy()
        ranks.data *= active[ranks.indices]
        ranks.eliminate_zeros()
        self.active_ranks = self.shop.matrix(ranks)
        self.sizes = self.shop.matrix(abs(ranks))
        work = ranks.nnz + len(self.places) * TILE // 2 + 4 * len(self.orders)
        self.tiles = self.shop.ranges(len(self.wins), len(self.wins) * work)

    def tiled(self, table: Numbers, into: Numbers) -> None:
        """Copy a table [timing, order] into tiles."""
        padded = np.pad(table, ((0, -self.timings % TILE), (0, 0)))
        into[:] = padded.reshape(-1, TILE, table.shape[1]).transpose(0, 2, 1)

    def plain(self, tiles: Numbers) -> Numbers:
        """Tiles as a table [timing, order]."""
        return tiles.transpose(0, 2, 1).reshape(-1, tiles.shape[1])[: self.timings]


class AdversarySide:
    """The weights, their forecast, and their weighted sum so far.

    Attributes:
        stacks: For each level, its part of the stack.
        anchor: If set, it maps the first input's win and the level to the win that counts for it.
    """

    def __init__(self, shop: Workshop, payoff: Payoff, lanes: Sequence[Lanes]) -> None:
        self.shop, self.inputs = shop, payoff.inputs
        self.anchor: Callable[[float, float], float] | None = None
        times = [factors.time for factors in payoff.factors[:-1]]
        sizes = [time.offsets[-1] * own.count for time, own in zip(times, lanes, strict=True)]
        starts = [0, *accumulate(-(-size // TILE) * TILE for size in sizes)]
        self.stack = shop.table(
            starts[-1] + TILE * max(r.shape[1] for own in lanes for r in own.ranks)
        )
        self.stacks = [self.stack[a : a + size] for a, size in zip(starts, sizes, strict=False)]
        self.blocks = []
        for number, block in enumerate(payoff.inputs.blocks):
            maps, places = [own.ranks[number] for own in lanes], []
            for time, own, start, ranks in zip(times, lanes, starts, maps, strict=False):
                first, stride = start + time.offsets[number] * own.count, ranks.shape[1]
                places.append(np.column_stack([first + np.arange(stride), np.full(stride, stride)]))
            ranks = csr_array(side_by_side(maps).T / payoff.denominator)
            self.blocks.append(_Block(shop, block.shape, ranks, np.concatenate(places)))

    def start(self, weights: Floats) -> None:
        for block, table in zip(self.blocks, self.inputs.split(weights), strict=True):
            block.tiled(table / weights.sum(), block.weights)
            block.forecast[:] = block.weights

    def put_forecast(self) -> None:
        self._forward([(block.forecast, block.active_ranks) for block in self.blocks])

    def put_sizes(self, shift: float) -> None:
        """Stack what is at stake: the shifted forecast, through the rank maps without signs."""
        for block in self.blocks:
            np.add(block.forecast, shift, out=block.wins)
        self._forward([(block.wins, block.sizes) for block in self.blocks])
        for block in self.blocks:
            block.wins.fill(0)

    def put_sum(self) -> float:
        """Stack the sum of the weights so far, and return its total."""
        self._forward([(block.sums, block.all_ranks) for block in self.blocks])
        return sum(float(block.sums.sum(dtype=float)) for block in self.blocks)

    def _forward(self, sources: list[tuple[Numbers, Sparse]]) -> None:
        for block, (weights, ranks) in zip(self.blocks, sources, strict=True):
            self._run(
                block, kernels.rank_forward, block.timings, weights, ranks, block.places, self.stack
            )

    def _take_wins(self, block: _Block, ranks: Sparse) -> None:
        self._run(block, kernels.rank_backward, block.wins, ranks, block.places, self.stack)
        block.wins[-1, :, (block.timings - 1) % TILE + 1 :] = _NO_INPUT

    def _run(
        self, block: _Block, kernel: Callable[..., Result], *arguments: object
    ) -> list[Result]:
        return self.shop.threads.run([partial(kernel, tiles, *arguments) for tiles in block.tiles])

    def move(self, shift: float, rate: float, level: float, emphasis: float) -> tuple[float, bool]:
        """Move the weights against the plan on the stack, and keep their sum at 1.

        Returns the win at which a weight stayed as it was, of which `level` is a guess; and whether
        this move went against the last.
        """
        sums = []
        for block in self.blocks:
            self._take_wins(block, block.active_ranks)
            if self.anchor and block is self.blocks[0]:
                block.wins[0, 0, 0] = self.anchor(block.wins[0, 0, 0], level)
            tables = block.weights, block.wins
            sums += self._run(block, kernels.reweigh, block.orders, tables, shift, rate, level)
        # One Newton step for the scale at which the weights above the shift sum to 1.
        scale = (1 + shift * sum(count for _, count in sums)) / sum(total for total, _ in sums)
        moves = []
        for block in self.blocks:
            every = block.weights, block.wins, block.forecast, block.sums
            moves += self._run(block, kernels.rescale, block.orders, every, shift, scale, emphasis)
        return level + math.log(scale) / rate, sum(moves) < 0

    def check(self, total: float, resting_above: float) -> float:
        """The least win on any input of the plans' sum on the stack. Orders rest or wake by it."""
        least = []
        for block in self.blocks:
            block.wins.fill(0)
            self._take_wins(block, block.all_ranks)
            by_order = block.wins.min(axis=0).min(axis=1) / total
            block.wins.fill(0)
            in_use = (block.forecast.max(axis=0) + block.weights.max(axis=0)).max(axis=1) > 0
            active = in_use | (by_order < resting_above)
            active |= self.anchor is not None and block is self.blocks[0]
            if (active != block.active).any():
                block.activate(active)
            least.append(float(by_order.min()))
        return min(least)

    def forget(self) -> None:
        for block in self.blocks:
            block.sums.fill(0)

    def average(self) -> Floats:
        """The sum of the weights so far, as a vector over the inputs."""
        return np.concatenate(
            [block.plain(block.sums).ravel() for block in self.blocks], dtype=float
        )
