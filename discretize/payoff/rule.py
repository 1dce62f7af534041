"""What a game brings to the engine: its histories, its inputs, and the maps between their timings.

Fix a *pattern*: which of the arrivals so far are red. The chance of a history under a pure input is
then a weight of the two timings times a count of ranks. The count is the same in every game
(`factors.py`). A rule gives the weight, as a product of two sparse maps that meet in *keys* of its
own choice.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import Self

from scipy.sparse import csr_array

from ..inputs import Block, InputTable
from ..tree import HistoryTree, Level

RED, GREEN = -1, -2
Pattern = tuple[int, ...]
"""For each arrival, RED or GREEN."""

Maps = tuple[csr_array, list[csr_array]]
"""The *past* [history's timing, key], and for each block the *future* [key, input's timing]."""


class TimingRule(ABC):
    """One game over histories. No weight is negative."""

    n: int
    target: int
    slots: int
    """The number of slots or cells."""
    denominator: int = 1
    """What the weights must be divided by."""
    roundings: int = 0
    """A bound on the float roundings in one weight; 0 if the weights are whole numbers."""
    needs_fewer_reds: bool = False
    """Whether the adversary can gain from inputs with fewer than the most reds."""

    def scale_of(self, block: Block) -> int:
        """A factor that all weights of a block have in common, and that `maps` leaves out."""
        return 1

    def within(self, window: range) -> Self:
        """The rule that counts only the outcomes whose n-th element falls in these slots."""
        raise NotImplementedError

    @abstractmethod
    def tree(self) -> HistoryTree: ...

    @abstractmethod
    def inputs(self) -> InputTable: ...

    @abstractmethod
    def maps(self, level: Level, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        """The weights of a level's timings under the timings of blocks that allow the pattern."""
