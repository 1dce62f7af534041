"""The adversary of continuous time against several picks: a table for each level.

It draws a level with a chance in proportion to the mass of its table, and then the reds from that
table. With one cell, a flat table has the mass 2 for each rank of one red, and 1 with no reds:

>>> mixture = shifted_adversary(ContinuousGame(3, picks=2), Knots([0, 1]), np.ones(3 * 3 + 1))
>>> {level: round(chance * 7, 9) for level, chance in mixture.chances.items()}
{1: 6.0, 2: 1.0}
"""

from bisect import bisect_right
from functools import cached_property
from itertools import accumulate
from math import comb, perm, prod
from typing import Any

import numpy as np
from numpy.random import Generator

from ...game.interfaces import RankChances, RealTimeAdversary
from ...support.errors import InputError
from ..arrays import Numbers
from .adversary import ShiftedAdversary
from .game import ContinuousGame
from .knots import Knots


class ShiftedMixture(RealTimeAdversary):
    """A level j, and then the reds of a `ShiftedAdversary`: the most that leave that level.

    Attributes:
        game: The game that its bound is proved in.
        knots: Its grid.
        table: The tables of all levels end to end, each row by row.
        parts: For each level that has weight, its adversary, in a game of one pick whose target is
            j + target − 1.
    """

    game: ContinuousGame

    def __init__(self, game: ContinuousGame, knots: Knots, table: Numbers) -> None:
        self.game, self.n, self.knots, self.table = game, game.n, knots, table
        self.parts = {
            level: ShiftedAdversary(game._at_level(level), knots, own)
            for level, own in zip(game._levels, level_tables(game, knots, table), strict=True)
            if own.any()
        }
        if not self.parts:
            raise InputError("the adversary's weights must have a positive sum")

    @cached_property
    def chances(self) -> dict[int, float]:
        """The probability of each level that has weight, in floats."""
        masses = {level: float(part._masses().sum()) for level, part in self.parts.items()}
        return {level: mass / sum(masses.values()) for level, mass in masses.items()}

    def draw_level(self, random: Generator) -> int:
        """The level of one input."""
        running = list(accumulate(self.chances.values()))
        return list(self.chances)[bisect_right(running[:-1], random.random())]

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        return self._draw_input(random)[0]

    def _draw_input(self, random: Generator) -> tuple[list[tuple[float, int]], int]:
        level = self.draw_level(random)
        return self.parts[level].draw(random), level

    def _rank_chances(self) -> RankChances:
        return [each for chances in self._level_chances().values() for each in chances]

    def _level_chances(self) -> dict[int, RankChances]:
        masses = {level: part._rank_masses() for level, part in self.parts.items()}
        total = sum(mass for own in masses.values() for _, mass in own)
        return {
            level: [(ranks, mass / total) for ranks, mass in own] for level, own in masses.items()
        }

    def _reported(self) -> dict[str, Any]:
        return {"cells": {"adversary": self.knots.cells}}

    def __repr__(self) -> str:
        return f"<ShiftedMixture on {self.knots.cells} cells for {self.game}>"


def level_tables(game: ContinuousGame, knots: Knots, table: Numbers) -> list[Numbers]:
    """The table of each level, as views of all of them end to end."""
    counts = map(game._most_reds, game._levels)
    shapes = [(comb(knots.cells + 1 + reds, reds), perm(game.length, reds)) for reds in counts]
    *cuts, size = accumulate(map(prod, shapes))
    if table.size != size:
        raise InputError(f"this table of weights does not fit {game} on {knots.cells} cells")
    parts = zip(np.split(table.reshape(-1), cuts), shapes, strict=True)
    return [part.reshape(shape) for part, shape in parts]


def shifted_adversary(
    game: ContinuousGame, knots: Knots, table: Numbers
) -> ShiftedAdversary | ShiftedMixture:
    """The adversary with these weights, which are the tables of all levels end to end."""
    if game.picks > 1:
        return ShiftedMixture(game, knots, table)
    return ShiftedAdversary(game, knots, *level_tables(game, knots, table))
