"""The chance of a collision: a green that shares its slot, which `lose` ties count as a loss.

If the reds occupy d of the N slots that greens can land in, g greens all get a slot of their own
with the chance

    (N − d)(N − d − 1) ··· (N − d − g + 1) / N^g.

>>> no_collision_chance(slots=4, greens=2, red_slots=1)
Fraction(3, 8)
"""

from collections.abc import Iterator
from fractions import Fraction
from math import inf, perm
from operator import mul

import numpy as np

from ..arrays import Numbers
from .game import FiniteGame
from .tables import input_table


def no_collision_chance(slots: int, greens: int, red_slots: int = 0) -> Fraction:
    """The formula above. `red_slots` counts the distinct slots before slot N that hold a red."""
    return Fraction(perm(slots - red_slots, greens), slots**greens)


def collision_bounds(game: FiniteGame, weights: Numbers) -> tuple[Fraction, Fraction]:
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
    game: FiniteGame, weights: Numbers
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
