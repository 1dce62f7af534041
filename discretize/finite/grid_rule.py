"""What the tie rules of the finite game share: their keys.

A key is the slots of the reds seen, the current slot, and a small code of the tie rule's. As one
number it has those digits, in base N + 3, and the current slot counts from −1:

    key = (reds' slots, current slot + 1) in base N + 3, times the number of codes, plus the code.

So the keys that one input can show are neighbours, and two binary searches find them. With N = 7,
a red in slot 2 and then a green in slot 5 have the digits 2 and 6:

>>> from byzsec.discretize.finite.ties import LoseTies
>>> LoseTies(FiniteGame(n=3, slots=7))._key(np.array([[2]]), 5)
array([26])
"""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Bools, Ints, distinct, encode, expand_ranges, sparse
from ..inputs import Block, InputTable
from ..payoff.rule import GREEN, RED, Maps, Pattern, TimingRule
from ..tree import HistoryTree, Level
from .game import FiniteGame
from .tables import history_tree, input_table


@dataclass(frozen=True, eq=False)
class Moments:
    """Moments at which inputs of one block have shown one pattern; one array entry for each."""

    pattern: Pattern
    block: Block
    rows: Ints
    """The inputs' rows in the block."""
    slot: Ints
    """The slot of the last arrival, or −1 before the first."""
    code: Ints
    later: Ints
    """How many later slots a green may land in."""
    here: Bools
    """Whether a green may land in the current slot."""
    greens_to_come: int

    @property
    def reds_seen(self) -> int:
        return self.pattern.count(RED)


class GridRule(TimingRule):
    """A finite game. Its weights are probabilities times N^greens and `scale`: whole numbers."""

    def __init__(self, game: FiniteGame, scale: int = 1, codes: int = 1) -> None:
        self.game, self.codes = game, codes
        self.n, self.target, self.slots = game.n, game.target, game.slots
        self.denominator = scale * game.slots ** (game.n - game.reds[0])
        self._window: range | None = None

    def tree(self) -> HistoryTree:
        return history_tree(self.game)

    def inputs(self) -> InputTable:
        return input_table(self.game)

    def scale_of(self, block: Block) -> int:
        """Fewer greens have fewer outcomes; this brings every block to one denominator."""
        return int(self.slots ** (block.reds - self.game.reds[0]))

    def within(self, window: range) -> Self:
        narrowed = copy(self)
        narrowed._window = window
        return narrowed

    @abstractmethod
    def past(self, level: Level, pattern: Pattern) -> tuple[Ints, Ints]:
        """The weight and the code of each timing of a level."""

    @abstractmethod
    def future(self, moments: Moments) -> Ints:
        """The weight of all that follows each moment."""

    def maps(self, level: Level, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        weight, code = self.past(level, pattern)
        if GREEN in pattern:
            last_green = max(place for place, colour in enumerate(pattern) if colour == GREEN)
            weight = weight * (level.slots[:, last_green] < self.slots)
        rows = np.flatnonzero(weight)
        red_slots = level.slots[:, np.array(pattern, np.int64) == RED]
        current = level.slots[:, -1] if pattern else -1
        keys, places = distinct((self._key(red_slots, current) + code)[rows])
        past = sparse([(rows, places, weight[rows])], (len(level.slots), len(keys)))
        return past, [self._future_map(keys, pattern, block) for block in blocks]

    def _key(self, red_slots: Ints, current: Ints | int) -> Ints:
        """The key with code 0. The current slot may be one past N, for the end of a range."""
        base = self.slots + 3
        return (encode(red_slots, base) * base + current + 1) * self.codes

    def _future_map(self, keys: Ints, pattern: Pattern, block: Block) -> csr_array:
        window, slots, seen = self._window, self.slots, pattern.count(RED)
        latest = block.slots[:, seen] if seen < block.reds else slots
        ends = (self._key(block.slots[:, :seen], slot) for slot in (-1, latest + 1))
        rows, places = expand_ranges(*(np.searchsorted(keys, end) for end in ends))
        rest, code = np.divmod(keys, self.codes)
        slot, code = (rest % (slots + 3) - 1)[places], code[places]
        first, end = (0, slots) if window is None else (window.start, min(window.stop, slots))
        later = np.maximum(end - np.maximum(slot + 1, first), 0)
        here = (first <= slot) & (slot < end)
        to_come = self.n - block.reds - (len(pattern) - seen)
        weights = self.future(Moments(pattern, block, rows, slot, code, later, here, to_come))
        if window is not None and not to_come:
            last_red = block.slots[rows, -1]
            weights *= (window.start <= last_red) & (last_red < window.stop)
        kept = np.flatnonzero(weights)
        return sparse([(places[kept], rows[kept], weights[kept])], (len(keys), len(block.slots)))
