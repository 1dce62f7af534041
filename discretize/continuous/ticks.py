"""Marks and ticks, which both games of continuous time rest on (docs/mathematics/continuous.md).

With d marks, each of the M cells holds d ticks. Tick q lies in cell q // d and belongs to the mark
q % d. A *place*, from 0 to d·M, is a number of ticks that have gone by. Of the first five ticks,
two belong to mark 1 of three:

>>> ticks_before(5, mark=1, marks=3)
2

The *tail* of a mark at a place is the total width of the cells in which its tick is still to come:

>>> tails(np.array([0.75, 0.25]), marks=2)  # [mark, place]; the last place is END
array([[1.  , 0.25, 0.25, 0.  , 0.  , 0.  ],
       [1.  , 1.  , 0.25, 0.25, 0.  , 0.  ]])
"""

from typing import TypeVar

import numpy as np

from ..arrays import Floats, Ints
from ..factors import TimingLaw
from .game import ContinuousGame
from .knots import Knots

Places = TypeVar("Places", int, Ints)


def ticks_before(place: Places, mark: Places | int, marks: int) -> Places:
    """How many of a mark's ticks lie before a place."""
    count: Places = (place - mark + marks - 1) // marks
    return count


def tails(widths: Floats, marks: int) -> Floats:
    """[mark, place]: the chance that a uniform time with this mark comes after this place."""
    from_cell = np.append(np.cumsum(widths[::-1])[::-1], [0, 0])
    places = np.arange(marks * len(widths) + 2)
    return np.array([from_cell[ticks_before(places, mark, marks)] for mark in range(marks)])


class TickLaw(TimingLaw):
    """What the games below and above share. At each level, the most reds are played."""

    def __init__(self, game: ContinuousGame, knots: Knots) -> None:
        self.game, self.knots = game, knots
        self.n, self.target, self.slots = game.length, game.target, knots.cells
        # A weight, or a ratio of two, is built in at most n + 2 steps. Each sums over the ticks,
        # or over the cut, the marks used and the last of them.
        marks = self.n + 1
        self.roundings = 2 * (self.n + 2) * (marks * (knots.cells + 1) + marks**2 * 2**self.n)
        self.roundings += 2 * (game.picks > 1)  # For dividing by the level.
