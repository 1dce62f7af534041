"""The adversary's side of the method: its weights, and their update.

It meets the algorithm's side in one *stack* for each level. How the weights get there, and how the
plan's worth comes back, depends on the payoff: `stacked_adversary.py` and `circuit_adversary.py`.

Most orders of the reds' ranks get no weight in the end. An order that has none, and on which the
algorithm does well at every timing, leaves the active set until the next full check.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from functools import partial
from typing import Generic, Literal, TypeVar

import numpy as np

from ...discretize.arrays import Numbers
from ...support.threads import Result
from . import kernels
from .algorithm_side import Meeting
from .kernels import TILE
from .workspace import Workspace

Weights = TypeVar("Weights")
Table = Literal["extrapolated", "wins", "sums"]
"""The table to put on the stacks. "wins" lends its room to the preconditioner's weights."""

NO_INPUT = 1e30
"""The win that keeps weight off the entries that only fill up a table."""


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
    def put(self, table: Table) -> None:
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
