"""The pure inputs as arrays.

The inputs with one number of reds and one level fill a table, called a block: a row for each timing
of the reds, a column for each sequence of their overall ranks. A vector over all inputs joins them:

    number = the block's offset + row · columns + column.

For n = 3 on two slots, number 0 has no reds. One red has the slots 0, 1, 2 and the ranks 1, 2, 3,
so the red of rank 3 in slot 1 has the number 1 + 1·3 + 2:

>>> InputTable([full_block(3, reds, last_slot=2) for reds in (0, 1)]).input_at(6).reds
(Red(slot=1, rank=3),)
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np

from .arrays import Floats, Ints, Numbers, arrangements, find_rows, sorted_sequences
from .terms import PureInput


@dataclass(frozen=True, eq=False)
class Block:
    """The pure inputs with one number of reds and one level. Ranks count from 0 here."""

    slots: Ints
    ranks: Ints
    level: int = 1

    @property
    def reds(self) -> int:
        return int(self.slots.shape[1])

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.slots), len(self.ranks)

    @property
    def worst_orders(self) -> Ints:
        """The columns in which the reds are the worst elements. At uniform times they are green."""
        return np.flatnonzero((self.ranks > self.ranks.max() - self.reds).all(axis=1))


@dataclass(frozen=True, eq=False)
class OrderWeights:
    """Weights on a block that are 0 outside some *orders*: its columns, sequences of ranks."""

    orders: Ints
    table: Floats
    """[timing, each of those orders]."""

    @classmethod
    def of(cls, whole: Floats) -> "OrderWeights":
        """It keeps the orders that have weight, or else the first."""
        orders = np.flatnonzero(whole.any(axis=0)) if whole.any() else np.arange(1)
        return cls(orders, whole[:, orders].astype(float))

    def on(self, orders: Ints) -> "OrderWeights":
        """The same weights on other orders, which may leave some out."""
        table = np.zeros((len(self.table), len(orders)), self.table.dtype)
        _, now, before = np.intersect1d(orders, self.orders, return_indices=True)
        table[:, now] = self.table[:, before]
        return OrderWeights(orders, table)


LevelWeights = list[OrderWeights]
"""In continuous time each level has one block."""


def order_shares(weights: LevelWeights) -> list[Floats]:
    """Each order's share of the weight of all levels."""
    totals = [each.table.sum(axis=0) for each in weights]
    return [each / sum(float(own.sum()) for own in totals) for each in totals]


class InputTable:
    """Numbers the pure inputs."""

    def __init__(self, blocks: Sequence[Block]) -> None:
        self.blocks = tuple(blocks)
        self.offsets = (0, *accumulate(len(block.slots) * len(block.ranks) for block in blocks))
        self.size = self.offsets[-1]

    def split(self, flat: Numbers) -> list[Numbers]:
        """The blocks, as views, of a vector over the inputs."""
        return [
            flat[start:stop].reshape(block.shape)
            for block, start, stop in zip(self.blocks, self.offsets, self.offsets[1:], strict=False)
        ]

    def input_at(self, number: int) -> PureInput:
        """The pure input with this number."""
        place = int(np.searchsorted(self.offsets, number, side="right")) - 1
        block = self.blocks[place]
        row, column = divmod(number - self.offsets[place], len(block.ranks))
        ranks = block.ranks[column] + 1
        return PureInput(zip(block.slots[row].tolist(), ranks.tolist(), strict=True), block.level)

    def numbers_of(self, inputs: Sequence[PureInput]) -> Ints:
        """The numbers of pure inputs, all of which the table holds."""
        numbers = np.zeros(len(inputs), np.int64)
        counts = np.array([len(pure_input.reds) for pure_input in inputs])
        levels = np.array([pure_input.level for pure_input in inputs])
        for block, offset in zip(self.blocks, self.offsets, strict=False):
            places = np.flatnonzero((counts == block.reds) & (levels == block.level))
            reds = np.array([inputs[place].reds for place in places.tolist()], np.int64)
            reds = reds.reshape(len(places), block.reds, 2)
            rows = find_rows(block.slots, reds[:, :, 0])
            columns = find_rows(block.ranks, reds[:, :, 1] - 1)
            numbers[places] = offset + rows * len(block.ranks) + columns
        return numbers


def full_block(n: int, reds: int, last_slot: int, level: int = 1) -> Block:
    """Every way to give this many reds their slots and their ranks."""
    return Block(sorted_sequences(reds, last_slot), arrangements(n, reds), level)
