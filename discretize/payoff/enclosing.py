"""The two finite games whose values enclose the value in continuous time (docs/bounds.md)."""

from itertools import product

import numpy as np

from ..arrays import Ints, expand_ranges
from ..finite_game import FiniteGame
from ..inputs import Block, InputTable
from ..tree import ROOT, HistoryTree, Level
from .timing import RED, Moments, Pattern, RandomTies, TimingRule

_GREENS = (0, 1)


def two_greens(n: int, slots: int) -> FiniteGame:
    """The game that both enclosing games vary."""
    return FiniteGame(n, slots, "random", max(n - 2, 0))


class Below(TimingRule):
    """The adversary also fixes which gap between a slot's reds each green takes if it lands there.

    The code has two bits for each green seen: it shares its slot with the red before it; it shares
    its slot with the red after it, or with the last arrival if no red has followed.
    """

    scale = 4
    codes = 16

    def inputs(self) -> InputTable:
        (block,) = super().inputs().blocks
        choices = np.array(list(product((False, True), repeat=2 * block.reds)), bool)
        choices = choices.reshape(len(choices), 2, block.reds)
        # A green that precedes a red also precedes the later reds of that slot.
        overtaken = (choices[:, :, :-1] & ~choices[:, :, 1:]).any(axis=1)
        impossible = (block.slots[:, 1:] == block.slots[:, :-1]) @ overtaken.T
        impossible |= (block.slots == self.game.slots) @ choices.any(axis=1).T
        rows, chosen = np.nonzero(~impossible)
        return InputTable([Block(block.slots[rows], block.ranks, choices[chosen])])

    def patterns(self, length: int) -> list[Pattern]:
        every = product((RED, *_GREENS), repeat=length)
        return [pattern for pattern in every if all(pattern.count(g) <= 1 for g in _GREENS)]

    def past(self, level: Level, pattern: Pattern) -> tuple[Ints, Ints]:
        slots = level.slots
        code = np.zeros(len(slots), np.int64)
        reds = [position for position, colour in enumerate(pattern) if colour == RED]
        greens = [position for position, colour in enumerate(pattern) if colour != RED]
        for position in greens:
            shift = 2 * pattern[position]
            if before := [red for red in reds if red < position]:
                code |= (slots[:, position] == slots[:, before[-1]]) << shift
            fence = next((red for red in reds if red > position), -1)
            code |= (slots[:, position] == slots[:, fence]) << shift + 1
        weight = np.full(len(slots), 2)
        if len(greens) == 2 and greens[1] == greens[0] + 1:
            weight -= slots[:, greens[0]] == slots[:, greens[1]]
        return weight, code

    def future(self, moments: Moments) -> Ints:
        assert moments.block.green_first is not None
        red_slots = moments.block.slots[moments.rows]
        pattern, seen = moments.pattern, moments.reds_seen
        weight = np.full(len(red_slots), 2)
        for green in _GREENS:
            first = moments.block.green_first[moments.rows, green]
            if green in pattern:
                gap = pattern[: pattern.index(green)].count(RED)
                ties_before, ties_fence = (moments.code >> 2 * green + bit & 1 for bit in (0, 1))
                if gap:
                    weight *= 1 - ties_before * first[:, gap - 1]
                if gap < moments.block.reds:
                    fence_is_red = (gap < seen) | (red_slots[:, gap] == moments.slot)
                    weight *= 1 - ties_fence * fence_is_red * ~first[:, gap]
            else:
                gap_here = (red_slots + first <= moments.slot[:, None]).sum(axis=1)
                # In halves: it follows a red of its own gap surely, a green half of the time.
                halves = 2 * (gap_here >= seen) - (gap_here == seen) * (pattern[-1] != RED)
                weight = weight * (2 * moments.later + halves * moments.here) // 2
        return weight


class Above(RandomTies):
    """Ties are random, and each arrival tells the algorithm how many elements its slot holds.

    The code joins the greens seen in the current slot with the number of elements it still holds.
    """

    def __init__(self, game: FiniteGame) -> None:
        super().__init__(game)
        self.codes = game.n**2

    def tree(self) -> HistoryTree:
        levels = [ROOT]
        slot, announced = np.array([-1]), np.array([0])
        for position in range(1, self.game.n):
            # Number the pairs (slot, announced); a parent's children are then a range of them.
            options = self.game.n - position + 1
            staying = slot * options + announced - 1
            starts = np.where(announced > 0, staying, (slot + 1) * options)
            # Slot N holds all who are left, so its one pair is moved down to announced = 0.
            stops = np.where(announced > 0, staying + 1, self.game.slots * options + 1)
            parents, pairs = expand_ranges(starts, stops)
            slot, announced = np.divmod(pairs, options)
            announced[slot == self.game.slots] = options - 1
            levels.append(
                Level(np.column_stack([levels[-1].slots[parents], slot]), parents, announced)
            )
        return HistoryTree(levels[1:])

    def past(self, level: Level, pattern: Pattern) -> tuple[Ints, Ints]:
        assert level.announced is not None
        weight, greens = super().past(level, pattern)
        return weight, greens * self.game.n + level.announced

    def future(self, moments: Moments) -> Ints:
        greens_seen, announced = np.divmod(moments.code, self.game.n)
        reds_to_come = moments.block.slots[moments.rows, moments.reds_seen :]
        joining = announced - (reds_to_come == moments.slot[:, None]).sum(axis=1)
        weight = np.zeros_like(moments.slot)
        for count in range(moments.greens_to_come + 1):
            weight += (joining == count) * self.joined(moments, greens_seen, count)
        return weight
