"""The adversary's side of the method: its weights, their update, and the rank maps to the stack.

Most orders of the reds' ranks get no weight in the end. An order that has none, and on which the
algorithm does well at every timing, leaves the active set until the next full check.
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
from .workspace import Workspace

_NO_INPUT = 1e30
"""The win that keeps weight off the timings that only fill up a tile."""


class _BlockTables:
    """The inputs with one number of reds, as [tile, order, timing]."""

    def __init__(
        self, space: Workspace, shape: tuple[int, int], ranks: csr_array, places: Numbers
    ) -> None:
        self.space, self.timings, self.ranks, self.places = space, shape[0], ranks, places
        tiled = -(-self.timings // TILE), shape[1], TILE
        self.weights, self.extrapolated = space.table(*tiled), space.table(*tiled)
        self.wins, self.sums = space.table(*tiled), space.table(*tiled)
        self.all_ranks = space.matrix(ranks)
        self.activate(np.ones(shape[1], bool))

    def activate(self, active: Bools) -> None:
        self.active, self.orders = active, np.flatnonzero(active)
        ranks = self.ranks.copy()
        ranks.data *= active[ranks.indices]
        ranks.eliminate_zeros()
        self.active_ranks = self.space.matrix(ranks)
        self.magnitudes = self.space.matrix(abs(ranks))
        work = ranks.nnz + len(self.places) * TILE // 2 + 4 * len(self.orders)
        self.tiles = self.space.ranges(len(self.wins), len(self.wins) * work)

    def run(self, kernel: Callable[..., Result], *arguments: object) -> list[Result]:
        return self.space.threads.run([partial(kernel, tiles, *arguments) for tiles in self.tiles])

    def put(self, weights: Numbers, ranks: Sparse, stack: Numbers) -> None:
        self.run(kernels.rank_forward, self.timings, weights, ranks, self.places, stack)

    def take_wins(self, ranks: Sparse, stack: Numbers) -> None:
        self.run(kernels.rank_backward, self.wins, ranks, self.places, stack)
        self.wins[-1, :, (self.timings - 1) % TILE + 1 :] = _NO_INPUT

    def tiled(self, table: Numbers, into: Numbers) -> None:
        """Copy a table [timing, order] into tiles."""
        padded = np.pad(table, ((0, -self.timings % TILE), (0, 0)))
        into[:] = padded.reshape(-1, TILE, table.shape[1]).transpose(0, 2, 1)

    def plain(self, tiles: Numbers) -> Numbers:
        """Tiles as a table [timing, order]."""
        return tiles.transpose(0, 2, 1).reshape(-1, tiles.shape[1])[: self.timings]


class AdversarySide:
    """The weights, their extrapolation, and their weighted sum so far.

    Attributes:
        stacks: For each level, its part of the stack.
        first_win: If set, it maps the first input's win and the baseline to the win that counts.
    """

    def __init__(self, space: Workspace, payoff: Payoff, lanes: Sequence[Lanes]) -> None:
        self.inputs = payoff.inputs
        self.first_win: Callable[[float, float], float] | None = None
        times = [factors.time for factors in payoff.factors[:-1]]
        sizes = [time.offsets[-1] * own.count for time, own in zip(times, lanes, strict=True)]
        starts = [0, *accumulate(-(-size // TILE) * TILE for size in sizes)]
        self.stack = space.table(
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
            self.blocks.append(_BlockTables(space, block.shape, ranks, np.concatenate(places)))

    def start(self, weights: Floats) -> None:
        for block, table in zip(self.blocks, self.inputs.split(weights), strict=True):
            block.tiled(table / weights.sum(), block.weights)
            block.extrapolated[:] = block.weights

    def put_extrapolated(self) -> None:
        for block in self.blocks:
            block.put(block.extrapolated, block.active_ranks, self.stack)

    def put_magnitudes(self, shift: float) -> None:
        """For the preconditioner, stack the shifted extrapolation through the unsigned maps."""
        for block in self.blocks:
            np.add(block.extrapolated, shift, out=block.wins)
            block.put(block.wins, block.magnitudes, self.stack)
            block.wins.fill(0)

    def put_sum(self) -> float:
        """Stack the sum of the weights so far, and return its total."""
        for block in self.blocks:
            block.put(block.sums, block.all_ranks, self.stack)
        return sum(float(block.sums.sum(dtype=float)) for block in self.blocks)

    def move(
        self, shift: float, rate: float, baseline: float, sum_weight: float
    ) -> tuple[float, bool]:
        """Move the weights against the plan on the stack, and keep their sum at 1.

        Returns the win at which a weight stayed as it was, of which `baseline` is a guess; and
        whether this move went against the last.
        """
        sums = []
        for block in self.blocks:
            block.take_wins(block.active_ranks, self.stack)
            if self.first_win and block is self.blocks[0]:
                block.wins[0, 0, 0] = self.first_win(block.wins[0, 0, 0], baseline)
            tables = block.weights, block.wins
            sums += block.run(kernels.reweigh, block.orders, tables, shift, rate, baseline)
        # One Newton step for the scale at which the weights above the shift sum to 1.
        scale = (1 + shift * sum(count for _, count in sums)) / sum(total for total, _ in sums)
        moves = []
        for block in self.blocks:
            every = block.weights, block.wins, block.extrapolated, block.sums
            moves += block.run(kernels.rescale, block.orders, every, shift, scale, sum_weight)
        return baseline + math.log(scale) / rate, sum(moves) < 0

    def check(self, total: float, active_below: float) -> float:
        """The least win on any input of the plans' sum on the stack. It renews the active set."""
        least = []
        for block in self.blocks:
            block.wins.fill(0)
            block.take_wins(block.all_ranks, self.stack)
            by_order = block.wins.min(axis=0).min(axis=1) / total
            block.wins.fill(0)
            in_use = (block.extrapolated.max(axis=0) + block.weights.max(axis=0)).max(axis=1) > 0
            active = in_use | (by_order < active_below)
            active |= self.first_win is not None and block is self.blocks[0]
            if (active != block.active).any():
                block.activate(active)
            least.append(float(by_order.min()))
        return min(least)

    def restart_averages(self) -> None:
        for block in self.blocks:
            block.sums.fill(0)

    def average(self) -> Floats:
        """The sum of the weights so far, as a vector over the inputs."""
        return np.concatenate(
            [block.plain(block.sums).ravel() for block in self.blocks], dtype=float
        )
