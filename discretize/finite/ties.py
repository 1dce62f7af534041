"""How likely a timing is, for each tie rule: the part of the payoff that is about slots alone.

Fix a pattern: which of the arrivals so far are red. The weight of a timing under a pure input is
then a product. Its *past* depends on the history alone. Its *future* counts the places left for the
greens still to come, and depends on the input, the current slot and a small code. All weights are
integers: probabilities times N^greens and the law's `scale`.

With `lose` ties, and g greens to come that have f free slots after the current one,

    past = 1 unless a green shares a slot with its neighbour,    future = f (f − 1) ··· (f − g + 1).

With `random` ties, each closed slot with j reds and c greens divides the past by (j + c)!/j!, and
the future sums over how many greens still join the current slot. For a red and then a green, in
the slots (0, 0) and (0, 1):

>>> layer = Layer(slots=np.array([[0, 0], [0, 1]]), parents=np.array([0, 0]))
>>> LoseTies(FiniteGame(n=3, slots=4)).past(layer, (RED, GREEN))[0]
array([0, 1])
"""

from abc import abstractmethod
from collections.abc import Sequence
from copy import copy
from dataclasses import dataclass, replace
from functools import lru_cache
from math import comb, factorial, lcm
from typing import Self

import numpy as np
from scipy.sparse import csr_array, vstack

from ..arrays import Bools, Ints, distinct, encode, expand_ranges, in_order
from ..factors import GREEN, RED, Maps, Pattern, TimingLaw
from ..inputs import Block, InputTable
from ..payoff import Payoff
from ..tree import HistoryTree, Layer
from .game import FiniteGame
from .tables import history_tree, input_table

_FACTORIALS = np.array([factorial(count) for count in range(21)])
_KEYS_AT_ONCE = 2**19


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


class GridLaw(TimingLaw):
    """A finite game. Its weights are probabilities times N^greens and `scale`: whole numbers.

    A key is the slots of the reds seen, the current slot, and the tie rule's code. As one number,

        key = (reds' slots, current slot + 1) in base N + 3, times the number of codes, + the code.

    So the keys that one input can show are neighbours, and two binary searches find them. With
    N = 7, a red in slot 2 and then a green in slot 5 have the digits 2 and 6:

    >>> LoseTies(FiniteGame(n=3, slots=7))._key(np.array([[2]]), 5)
    array([26])
    """

    def __init__(self, game: FiniteGame, scale: int = 1, codes: int = 1) -> None:
        self.game, self.codes = game, codes
        self.n, self.target, self.slots = game.n, game.target, game.slots
        self._all_levels = lcm(*game._levels)
        self.denominator = scale * game.slots ** (game.n - game.reds[0]) * self._all_levels
        self._window: range | None = None

    def tree(self) -> HistoryTree:
        return history_tree(self.game)

    def inputs(self) -> InputTable:
        return input_table(self.game)

    def scale_of(self, block: Block) -> int:
        """Fewer greens have fewer outcomes; this brings every block to one denominator."""
        return int(self.slots ** (block.reds - self.game.reds[0])) * self._all_levels

    def within(self, window: range) -> Self:
        narrowed = copy(self)
        narrowed._window = window
        return narrowed

    @abstractmethod
    def past(self, layer: Layer, pattern: Pattern) -> tuple[Ints, Ints]:
        """The weight and the code of each timing of a layer."""

    @abstractmethod
    def future(self, moments: Moments) -> Ints:
        """The weight of all that follows each moment."""

    def maps(self, layer: Layer, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        weight, code = self.past(layer, pattern)
        if GREEN in pattern:
            last_green = max(place for place, colour in enumerate(pattern) if colour == GREEN)
            weight = weight * (layer.slots[:, last_green] < self.slots)
        rows = np.flatnonzero(weight)
        red_slots = layer.slots[:, np.array(pattern, np.int64) == RED]
        current = layer.slots[:, -1] if pattern else -1
        keys, places = distinct((self._key(red_slots, current) + code)[rows])
        past = in_order(rows, places, weight[rows], (len(layer.slots), len(keys)))
        return past, [self._future_map(keys, pattern, block) for block in blocks]

    def _key(self, red_slots: Ints, current: Ints | int) -> Ints:
        """The key with code 0. The current slot may be one past N, for the end of a range."""
        base = self.slots + 3
        return (encode(red_slots, base) * base + current + 1) * self.codes

    def _future_map(self, keys: Ints, pattern: Pattern, block: Block) -> csr_array:
        """It is made for a few inputs at a time, since each may show a key for every slot."""
        step = max(_KEYS_AT_ONCE // self.slots, 1)
        parts = (block.slots[first : first + step] for first in range(0, len(block.slots), step))
        by_input = [self._futures_of(keys, pattern, replace(block, slots=part)) for part in parts]
        return csr_array(vstack(by_input, "csr").T)

    def _futures_of(self, keys: Ints, pattern: Pattern, block: Block) -> csr_array:
        """[input's timing, key]."""
        window, slots, seen = self._window, self.slots, pattern.count(RED)
        latest = block.slots[:, seen] if seen < block.reds else slots
        ends = (self._key(block.slots[:, :seen], slot) for slot in (-1, latest + 1))
        rows, places = expand_ranges(*(np.searchsorted(keys, end) for end in ends))
        rest, code = np.divmod(keys[places], self.codes)
        slot = rest % (slots + 3) - 1
        first, end = (0, slots) if window is None else (window.start, min(window.stop, slots))
        later = np.maximum(end - np.maximum(slot + 1, first), 0)
        here = (first <= slot) & (slot < end)
        to_come = self.n - block.reds - (len(pattern) - seen)
        weights = self.future(Moments(pattern, block, rows, slot, code, later, here, to_come))
        if window is not None and not to_come:
            last_red = block.slots[rows, -1]
            weights *= (window.start <= last_red) & (last_red < window.stop)
        kept = np.flatnonzero(weights)
        return in_order(rows[kept], places[kept], weights[kept], (len(block.slots), len(keys)))


class LoseTies(GridLaw):
    """Only outcomes in which every green has a slot to itself count."""

    needs_fewer_reds = True  # More greens mean more collisions.

    def past(self, layer: Layer, pattern: Pattern) -> tuple[Ints, Ints]:
        weight = np.ones(len(layer.slots), np.int64)
        for position in range(1, layer.length):
            if GREEN in pattern[position - 1 : position + 1]:
                weight *= layer.slots[:, position - 1] != layer.slots[:, position]
        return weight, np.zeros_like(weight)

    def future(self, moments: Moments) -> Ints:
        weight, free, previous = np.ones_like(moments.slot), moments.later, moments.slot
        for red_slot in moments.block.slots[moments.rows, moments.reds_seen :].T:
            if moments.pattern[-1] == GREEN:
                weight *= red_slot != moments.slot
            free = free - ((red_slot > previous) & (red_slot < self.game.slots))
            previous = red_slot
        for placed in range(moments.greens_to_come):
            weight *= np.maximum(free - placed, 0)
        return weight


class RandomTies(GridLaw):
    """A slot with j reds and c greens shows each of its (j + c)!/j! orders equally often.

    The code is the number of greens seen in the current slot.
    """

    def __init__(self, game: FiniteGame) -> None:
        self.past_scale = factorial(max(game.n - 2, 0))
        super().__init__(game, scale=self.past_scale * factorial(game.n), codes=game.n)

    def past(self, layer: Layer, pattern: Pattern) -> tuple[Ints, Ints]:
        weight = np.full(len(layer.slots), self.past_scale)
        reds, greens = np.zeros_like(weight), np.zeros_like(weight)
        for position, colour in enumerate(pattern):
            if position:
                same = layer.slots[:, position] == layer.slots[:, position - 1]
                weight //= np.where(same, 1, _FACTORIALS[reds + greens] // _FACTORIALS[reds])
                reds, greens = reds * same, greens * same
            reds, greens = reds + (colour == RED), greens + (colour != RED)
        return weight, greens

    def future(self, moments: Moments) -> Ints:
        return sum(
            (self.joined(moments, moments.code, d) for d in range(moments.greens_to_come + 1)),
            np.zeros_like(moments.slot),
        )

    def joined(self, moments: Moments, greens_seen: Ints, joining: int) -> Ints:
        """The weight of the futures in which `joining` more greens land in the current slot."""
        in_slot = moments.block.slots[moments.rows] == moments.slot[:, None]
        reds, reds_behind = in_slot.sum(axis=1), in_slot[:, moments.reds_seen :].sum(axis=1)
        orders = _FACTORIALS[reds + greens_seen + joining] // _FACTORIALS[reds]
        orders_behind = _FACTORIALS[reds_behind + joining] // _FACTORIALS[reds_behind]
        to_come = moments.greens_to_come
        places = comb(to_come, joining) * moments.later ** (to_come - joining)
        weight: Ints = factorial(self.game.n) // orders * orders_behind * places
        return weight * moments.here if joining else weight


def timing_law(game: FiniteGame) -> GridLaw:
    """The law of the game's tie rule."""
    return LoseTies(game) if game.ties == "lose" else RandomTies(game)


@lru_cache(maxsize=1)
def game_payoff(game: FiniteGame) -> Payoff:
    """The payoff of a game, kept for the next call."""
    return Payoff(timing_law(game))
