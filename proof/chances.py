"""The timings' half of a finite game's payoff, summed over the arrivals still to come.

Fix which of the first k arrivals are red. The chance of their timing, given the reds' timing, is

    Σ_junction past[timing so far, junction] · future[junction, reds' timing].

A *junction* is all that the two share: the slots of the reds so far, the present slot, and the
number of greens seen in it. The past covers the slots that are over. The future covers the present
slot and the later ones, and sums over the greens to come in closed form. Both give the chance of
one order of the g greens, times N^g and `unit`. Two greens on three slots do not collide in two
ways if the first is in slot 0, and in one way if it is in slot 1:

>>> chances = Chances(FiniteGame(n=2, slots=3), length=1)
>>> chances.past(np.array([[0], [1], [2]])).data
array([2, 1])
"""

from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations, pairwise
from math import comb, factorial, perm, prod
from typing import Any

import numpy as np

from ..discretize.finite.game import FiniteGame
from ..support.errors import TooLargeError
from .blocks import MOST_TERMS, matrix_of
from .layout import Array, continued, count_timings, timing_rows, timings


def unit(game: FiniteGame) -> int:
    """What makes the chances of the orders within slots whole."""
    return 1 if game.ties == "lose" else factorial(game.n - 1) * factorial(game.n)


@dataclass(frozen=True)
class Colouring:
    """The colours of the first arrivals, and their junctions.

    Attributes:
        reds: The positions of the reds, from 0.
        totals: The numbers of reds that an input with these first colours can have.
        is_settled: Whether no red can follow. Then the past takes in the future's sum, and a
            junction is just the reds' timing.
        kept: The positions whose slots a junction holds.
        greens_here: The numbers of greens in the present slot that junctions tell apart.
        rows: Its junctions: for each of `greens_here`, all timings of `kept`.
    """

    reds: tuple[int, ...]
    totals: tuple[int, ...]
    is_settled: bool
    kept: tuple[int, ...]
    greens_here: range
    rows: slice


class Chances:
    """Both factors for the histories of one length, with the junctions of all colourings."""

    def __init__(self, game: FiniteGame, length: int) -> None:
        futures = count_timings(game.reds[-1] + 1, game.slots)
        if futures > MOST_TERMS or game.slots ** (game.n - 1) * unit(game) >= 2**62:
            raise TooLargeError(f"the game ({game}) has too many timings to count")
        self.game, self.length, self.size = game, length, 0
        self.colourings = []
        for count in range(length + 1):
            totals = tuple(r for r in game.reds if count <= r <= game.n - length + count)
            for reds in combinations(range(length), count) if totals else ():
                is_settled, last_is_green = count == game.reds[-1], int(length - 1 not in reds)
                kept = reds + (length - 1,) * (last_is_green and not is_settled)
                most = last_is_green if game.ties == "lose" or is_settled else length - count
                here = range(last_is_green, most + 1)
                rows = slice(
                    self.size, self.size + len(here) * count_timings(len(kept), game.slots)
                )
                self.colourings.append(Colouring(reds, totals, is_settled, kept, here, rows))
                self.size = rows.stop

    def past(self, slots: Array) -> Any:
        """[each of these timings, junction]."""
        game, length = self.game, self.length
        ties = np.zeros(len(slots), np.int64)
        for position in range(1, length):
            ties += (slots[:, position] == slots[:, position - 1]) << position - 1
        shape = len(self.colourings), len(slots)
        junctions, entries = np.empty(shape, np.int64), np.empty(shape, np.int64)
        for place, each in enumerate(self.colourings):
            chance, reds_here, greens_here = _by_ties(game, length, each.reds).take(ties, axis=1)
            junctions[place] = timing_rows(slots[:, each.kept], game.slots) + each.rows.start
            if each.is_settled:
                to_come = game.n - length
                chance *= _ways(game, slots[:, -1], reds_here, greens_here, [], to_come)
            elif len(each.greens_here) > 1:
                timings_kept = count_timings(len(each.kept), game.slots)
                junctions[place] += (greens_here - each.greens_here[0]) * timings_kept
            entries[place] = chance
        used = entries.T != 0
        return matrix_of(used.sum(axis=1), junctions.T[used], entries.T[used], self.size)

    def future_blocks(self, colouring: Colouring, total: int, entries: int) -> list[slice]:
        """The colouring's junctions, from 0, in blocks whose futures have about so many entries."""
        last, to_come = self.game.slots, total - len(colouring.reds)
        sizes = np.ones(colouring.rows.stop - colouring.rows.start, np.int64)
        if to_come:
            futures = np.array([count_timings(to_come, last - slot) for slot in range(last + 1)])
            present = _all_timings(len(colouring.kept), last)[:, -1]
            sizes = np.tile(futures[present], len(colouring.greens_here))
        cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // entries)) + 1
        return [slice(*pair) for pair in pairwise([0, *cuts.tolist(), len(sizes)])]

    def future(self, colouring: Colouring, total: int, rows: slice) -> Any:
        """[each junction of a block, the timing of `total` reds]."""
        game, seen, kept = self.game, len(colouring.reds), len(colouring.kept)
        numbers, width = np.arange(rows.start, rows.stop), count_timings(total, game.slots)
        if colouring.is_settled:
            return matrix_of(np.ones_like(numbers), numbers, np.ones_like(numbers), width)
        here, timing = np.divmod(numbers, count_timings(kept, game.slots))
        slots, junctions = _all_timings(kept, game.slots)[timing], np.arange(len(numbers))
        for _ in range(total - seen):
            slots, parents = continued(slots, game.slots)
            junctions = junctions[parents]
        present, coming = slots[:, kept - 1], list(slots.T[kept:])
        reds_here = sum(slot == present for slot in slots.T[:seen])
        greens_here = here[junctions] + colouring.greens_here[0]
        to_come = game.n - self.length - len(coming)
        ways = _ways(game, present, reds_here, greens_here, coming, to_come)
        columns = timing_rows(slots[:, [*range(seen), *range(kept, slots.shape[1])]], game.slots)
        return matrix_of(np.bincount(junctions), columns, ways, width)


@lru_cache(maxsize=4)
def _all_timings(length: int, last: int) -> Array:
    return timings([last] * length)


@lru_cache(maxsize=1024)
def _by_ties(game: FiniteGame, length: int, reds: tuple[int, ...]) -> Array:
    """The past's chance, and the reds and the greens in the present slot, for each set of ties.

    Bit i of a set of ties says that arrival i + 1 shares the slot of arrival i.
    """
    columns = []
    for ties in range(2 ** (length - 1)):
        loads = [[0, 0]]
        for position in range(length):
            loads += [[0, 0]] if position and not ties >> position - 1 & 1 else []
            loads[-1][position not in reds] += 1
        if game.ties == "lose":
            chance = int(all(greens == 0 or red + greens == 1 for red, greens in loads))
        else:
            chance = factorial(game.n - 1) // prod(perm(r + g, g) for r, g in loads[:-1])
        columns.append((chance, *loads[-1]))
    return np.array(columns, np.int64).T.copy()


def _ways(
    game: FiniteGame, slot: Array, reds: Any, greens: Array, coming: list[Array], to_come: int
) -> Array:
    """The future's chance, with so many reds and greens seen in the present slot, the slots of the
    reds `coming`, and so many greens `to_come`."""
    n, is_open = game.n, slot < game.slots
    later = np.maximum(game.slots - 1 - slot, 0).astype(np.int64)
    behind = sum(red == slot for red in coming)
    if game.ties == "lose":
        for before, red in pairwise([slot, *coming]):
            later -= (before < red) & (red < game.slots)
        ways: Array = ((greens == 0) | (is_open & (reds + behind + greens == 1))).astype(np.int64)
        for placed in range(to_come):
            ways *= later - placed
        return ways // factorial(to_come)
    factorials = np.array([factorial(count) for count in range(2 * n + 1)])
    ways = np.zeros(len(slot), np.int64)
    for joining in range(to_come + 1):
        # The greens that join this slot mingle with the reds behind, and all its orders are alike.
        minglings = np.array([comb(count + joining, joining) for count in range(n + 1)])[behind]
        orders = factorials[reds + behind + greens + joining] // factorials[reds + behind]
        share = factorial(n) // factorial(to_come - joining) // orders
        is_possible = is_open | (greens + joining == 0)
        ways += is_possible * minglings * share * later ** (to_come - joining)
    return ways
