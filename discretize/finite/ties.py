"""How likely a timing is, for each tie rule: the part of the payoff that is about slots alone.

Fix a pattern: which of the arrivals so far are red. The weight of a timing under a pure input is
then a product. Its *past* depends on the history alone. Its *future* counts the places left for the
greens still to come, and depends on the input, the current slot and a small code. All weights are
integers: probabilities times N^greens and the rule's `scale`.

With `lose` ties, and g greens to come that have f free slots after the current one,

    past = 1 unless a green shares a slot with its neighbour,    future = f (f − 1) ··· (f − g + 1).

With `random` ties, each closed slot with j reds and c greens divides the past by (j + c)!/j!, and
the future sums over how many greens still join the current slot. For a red and then a green, in
the slots (0, 0) and (0, 1):

>>> level = Level(slots=np.array([[0, 0], [0, 1]]), parents=np.array([0, 0]))
>>> LoseTies(FiniteGame(n=3, slots=4)).past(level, (RED, GREEN))[0]
array([0, 1])
"""

from functools import lru_cache
from math import comb, factorial

import numpy as np

from ..arrays import Ints
from ..payoff.payoff import Payoff
from ..payoff.rule import GREEN, RED, Pattern
from ..tree import Level
from .game import FiniteGame
from .grid_rule import GridRule, Moments

_FACTORIALS = np.array([factorial(count) for count in range(21)])


class LoseTies(GridRule):
    """Only outcomes in which every green has a slot to itself count."""

    needs_fewer_reds = True  # More greens mean more collisions.

    def past(self, level: Level, pattern: Pattern) -> tuple[Ints, Ints]:
        weight = np.ones(len(level.slots), np.int64)
        for position in range(1, level.length):
            if GREEN in pattern[position - 1 : position + 1]:
                weight *= level.slots[:, position - 1] != level.slots[:, position]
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


class RandomTies(GridRule):
    """A slot with j reds and c greens shows each of its (j + c)!/j! orders equally often.

    The code is the number of greens seen in the current slot.
    """

    def __init__(self, game: FiniteGame) -> None:
        self.past_scale = factorial(max(game.n - 2, 0))
        super().__init__(game, scale=self.past_scale * factorial(game.n), codes=game.n)

    def past(self, level: Level, pattern: Pattern) -> tuple[Ints, Ints]:
        weight = np.full(len(level.slots), self.past_scale)
        reds, greens = np.zeros_like(weight), np.zeros_like(weight)
        for position, colour in enumerate(pattern):
            if position:
                same = level.slots[:, position] == level.slots[:, position - 1]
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


def timing_rule(game: FiniteGame) -> GridRule:
    """The rule that the game's `ties` names."""
    return LoseTies(game) if game.ties == "lose" else RandomTies(game)


@lru_cache(maxsize=1)
def game_payoff(game: FiniteGame) -> Payoff:
    """The payoff of a game, kept for the next call."""
    return Payoff(timing_rule(game))
