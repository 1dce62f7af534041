"""A finite game's histories and pure inputs as arrays, and which of them have a collision.

A *collision* is a green that shares its slot, which `lose` ties count as a loss.
"""

from collections.abc import Iterator
from fractions import Fraction
from functools import lru_cache
from math import inf, perm
from operator import mul

import numpy as np

from ...support.errors import InputError
from ..arrays import Bools, Numbers
from ..inputs import InputTable, full_block
from ..terms import History, history_text
from ..tree import HistoryTree, Layer, slot_tree
from .definition import Definition
from .size import check_tabulable


@lru_cache(maxsize=2)
def history_tree(game: Definition) -> HistoryTree:
    """The tree of every history that can occur in `game`."""
    check_tabulable(game)
    return slot_tree(tuple(game.last_slot(position) for position in range(1, game.n)), game.picks)


def locate(game: Definition, history: History) -> tuple[int, int]:
    """The row and column of a history shorter than n; InputError if it cannot occur."""
    if (cell := history_tree(game).locate(history)) is None:
        raise InputError(f"the history {history_text(history)} cannot occur with {game}")
    return cell


def live_timings(game: Definition, layer: Layer) -> Bools:
    """Which timings occur in some outcome that is not lost to a collision."""
    if game.ties != "lose":
        return np.ones(len(layer.slots), bool)
    slots = layer.slots
    alone = slots < game.slots
    apart = slots[:, 1:] != slots[:, :-1]
    alone[:, 1:] &= apart
    alone[:, :-1] &= apart
    # Only an element alone in its slot can be green, and each green to come needs a free slot.
    greens_to_come = game.n - game.reds[-1] - alone.sum(axis=1)
    room = np.clip(game.slots - 1 - slots[:, -1], 0, game.n - layer.length)
    live: Bools = greens_to_come <= room
    return live


@lru_cache(maxsize=2)
def input_table(game: Definition) -> InputTable:
    """Every pure input of `game`."""
    return InputTable([full_block(game.n, reds, game.slots, j) for reds, j in game._blocks()])


def no_collision_chance(slots: int, greens: int, red_slots: int = 0) -> Fraction:
    """The chance that g greens all get a slot of their own, if reds hold d of their N slots:

        (N − d)(N − d − 1) ··· (N − d − g + 1) / N^g.

    >>> no_collision_chance(slots=4, greens=2, red_slots=1)
    Fraction(3, 8)
    """
    return Fraction(perm(slots - red_slots, greens), slots**greens)


def collision_bounds(game: Definition, weights: Numbers) -> tuple[Fraction, Fraction]:
    """Bounds on the chance of a collision, for weights on the inputs that need not sum to 1.

    The two are equal if the weights are Fractions, or if all inputs in use have the same chance.
    """
    chances, masses = zip(*_masses_by_chance(game, weights), strict=True)
    if inf in masses:
        return min(chances), max(chances)
    exact = list(map(Fraction, masses))
    mean = sum(map(mul, exact, chances), Fraction()) / sum(exact)
    # In any order, a float sum of m numbers ≥ 0 is off by a factor within 1 ± m/2⁵². The mean is a
    # quotient of two such sums.
    error = Fraction(0 if weights.dtype == object else 4 * weights.size, 2**52)
    return max(mean * (1 - error), min(chances)), min(mean * (1 + error), max(chances))


def _masses_by_chance(
    game: Definition, weights: Numbers
) -> Iterator[tuple[Fraction, Fraction | float]]:
    """For each g and d in use, the chance of a collision and the sum of the weights."""
    inputs = input_table(game)
    for block, table in zip(inputs.blocks, inputs.split(weights), strict=True):
        is_new = np.diff(block.slots, axis=1, prepend=-1) > 0
        red_slots = (is_new & (block.slots < game.slots)).sum(axis=1)
        with np.errstate(over="ignore"):
            by_timing = table.sum(axis=1, dtype=np.result_type(table, float))
            masses = [by_timing[red_slots == count].sum() for count in range(block.reds + 1)]
        for count, mass in enumerate(masses):
            if mass:
                yield 1 - no_collision_chance(game.slots, game.n - block.reds, count), mass
