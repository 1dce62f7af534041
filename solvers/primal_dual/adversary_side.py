"""The adversary's side of the method: its weights, and their update.

It meets the algorithm's side in one *stack* for each layer. How the weights get there, and how the
plan's worth comes back, depends on the payoff: see the subclasses of `AdversarySide`.

Most orders of the reds' ranks get no weight in the end. An order that has none, and on which the
algorithm does well at every timing, leaves the active set until the next full check.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from itertools import accumulate
from typing import Generic, Literal, TypeVar

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Bools, Floats, Numbers, Sparse, side_by_side
from ...discretize.payoff import Payoff
from ...support.threads import Result
from . import kernels
from .algorithm_side import Meeting
from .kernels import TILE
from .lanes import Lanes
from .workspace import Workspace

Weights = TypeVar("Weights")
Stacked = Literal["extrapolated", "wins", "sums"]
"""The table to put on the stacks. "wins" lends its room to the preconditioner's weights."""

NO_INPUT = 1e30
"""The win that keeps weight off the entries that only fill up a table."""

FirstWin = Callable[[float, float], float]
"""It maps the first input's win and the baseline to the win that counts."""


class WeightTables:
    """Tables [tile, order, timing] over some inputs. Only the `orders` take part in a move."""

    def __init__(self, space: Workspace, tiles: int, orders: int) -> None:
        self.space = space
        self.weights, self.extrapolated, self.wins, self.sums = (
            space.table(tiles, orders, TILE) for _ in range(4)
        )
        self.orders = np.arange(orders)
        self.tiles = space.ranges(tiles, 8 * tiles * orders)

    def run(self, kernel: Callable[..., Result], *arguments: object) -> list[Result]:
        return self.space.run([partial(kernel, tiles, *arguments) for tiles in self.tiles])


class AdversarySide(ABC, Generic[Weights]):
    """The weights, their extrapolation, and their weighted sum so far."""

    meetings: list[Meeting]
    blocks: Sequence[WeightTables]

    @abstractmethod
    def put(self, table: Stacked) -> None:
        """Stack a table; "wins" through the maps without their signs."""

    @abstractmethod
    def take_wins(self, baseline: float) -> None:
        """Find what the plan on the stacks wins on the active inputs."""

    @abstractmethod
    def check(self, total: float, active_below: float) -> float:
        """The least win of the plans' sum on the stacks. It may renew the active set."""

    @abstractmethod
    def average(self) -> Weights:
        """The sum of the weights so far."""

    def put_magnitudes(self, shift: float) -> None:
        """For the preconditioner, stack the shifted extrapolation through the unsigned maps."""
        for block in self.blocks:
            np.add(block.extrapolated, shift, out=block.wins)
        self.put("wins")
        for block in self.blocks:
            block.wins.fill(0)

    def put_sum(self) -> float:
        """Stack the sum of the weights so far, and return its total."""
        self.put("sums")
        return self.total()

    def total(self) -> float:
        return sum(float(block.sums.sum(dtype=float)) for block in self.blocks)

    def move(
        self, shift: float, rate: float, baseline: float, sum_weight: float
    ) -> tuple[float, bool]:
        """Move the weights against the plan on the stacks, and keep their sum at 1.

        Returns the win at which a weight stayed as it was, of which `baseline` is a guess; and
        whether this move went against the last.
        """
        self.take_wins(baseline)
        sums = []
        for block in self.blocks:
            tables = block.weights, block.wins
            sums += block.run(kernels.reweigh, block.orders, tables, shift, rate, baseline)
        # One Newton step for the scale at which the weights above the shift sum to 1.
        scale = (1 + shift * sum(count for _, count in sums)) / sum(total for total, _ in sums)
        moves = []
        for block in self.blocks:
            every = block.weights, block.wins, block.extrapolated, block.sums
            moves += block.run(kernels.rescale, block.orders, every, shift, scale, sum_weight)
        return baseline + math.log(scale) / rate, sum(moves) < 0

    def restart_averages(self) -> None:
        for block in self.blocks:
            block.sums.fill(0)


def row_places(first: int, columns: int) -> Numbers:
    """For the rank kernels: where each column of a table by rows starts, and the rows' stride."""
    return np.column_stack([first + np.arange(columns), np.full(columns, columns)])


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
    """For a `Payoff`. Its weights are a vector over the inputs, and the rank maps stack them."""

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

    def put(self, table: Stacked) -> None:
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
