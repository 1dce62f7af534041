"""What the rest of the product asks of a game and of both players' strategies, of whatever kind.

A member whose name starts with an underscore is for the whole package, and is promised to no user.
"""

import math
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from copy import copy
from fractions import Fraction
from types import MappingProxyType
from typing import Any, ClassVar, Protocol, Self

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..support.errors import InputError, TooLargeError
from ..support.report import views_of
from .online import Algorithm, MadeFor
from .samplers import RealTimeSampler, Reds, Sampler

RankChances = list[tuple[list[int], Fraction]]
"""Sequences of the reds' ranks, each with its exact probability."""


class Game(ABC):
    """One version of the problem. It prints as its description."""

    n: float
    """A whole number, or `math.inf`."""
    reds: tuple[int, ...]
    target: int
    picks: int = 1

    @property
    def is_endless(self) -> bool:
        """Whether it is the limit of ever longer streams. `n` is then `math.inf`."""
        return self.n == math.inf

    @property
    def length(self) -> int:
        """`n` as an int. InputError for the endless stream."""
        if self.is_endless:
            raise InputError("this needs a stream with a length, and not the endless one")
        return int(self.n)

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game."""

    @classmethod
    @abstractmethod
    def _from_json(cls, fields: dict[str, Any]) -> Self | None:
        """The inverse of `to_json`; None if the fields name a game of another class."""

    def _lends_algorithm_to(self, other: "Game") -> bool:
        """Whether an algorithm's guarantee in this game holds in the other too."""
        return self == other

    def _lends_adversary_to(self, other: "Game") -> bool:
        """Whether an adversary's bound in this game holds in the other too."""
        return self == other

    def _made_for(self) -> MadeFor:
        """What a strategy for it takes for granted."""
        n = None if self.is_endless else self.length
        return MadeFor(n, self.reds[-1], self.target, picks=self.picks)

    @property
    def _levels(self) -> range:
        """Level j counts the picks no worse than the (j + target − 1)-th best green, over j."""
        return range(1, self.picks + 1)

    def _most_reds(self, level: int) -> int:
        """Those that leave the greens which a level needs."""
        return int(min(self.reds[-1], self.n - level - self.target + 1))

    def _ratio_text(self) -> str:
        """What the value is with several picks."""
        top = "the top one" if self.target == 2 else f"the top {self.target - 1:,}"
        greens = f"the {self.picks:,} best greens" + f" after {top}" * (self.target > 1)
        return f"a ratio to V*, the sum of {greens}"

    def _with_level(self, reds: object, level: int) -> str:
        """An input in words: its reds, and its level if there are several."""
        return f"{reds}, at level {level}" if self.picks > 1 else str(reds)

    def _check_one_pick(self, job: str) -> None:
        if self.picks > 1:
            raise InputError(f"{job} is only for one pick, and this game has {self.picks:,}")


class AlgorithmStrategy(ABC):
    """The algorithm's side of a solution. It prints as its rules.

    Attributes:
        game: The game that it is made for, and is judged in.
    """

    game: Game
    _stated_rule: Mapping[str, Any] = MappingProxyType({})
    """The "rule" and the "numbers" of a file, if it is said to be the table of a short rule."""

    def __str__(self) -> str:
        return str(views_of("strategies").algorithm_view(self).summary())

    @abstractmethod
    def _online(self) -> Algorithm:
        """It, ready to play streams."""

    @property
    def _numbers(self) -> float:
        """How many numbers define it, if it is made to fit a page."""
        numbers = self._stated_rule.get("numbers")
        return numbers if isinstance(numbers, int) else math.inf

    def _as_rule(self) -> Callable[[Any, int], Any] | None:
        """It as a `rule(history, n)`, unless it draws something in advance or keeps labels."""
        return None

    def _tabulated(self) -> "AlgorithmStrategy":
        """The same algorithm as a table over histories, if it has that form; else itself."""
        return self

    def _reported(self) -> dict[str, Any]:
        """What it adds to its solution's `to_json`."""
        return {}


class AdversaryStrategy(ABC):
    """The adversary's side of a solution: a law of the reds' times and ranks."""

    _has_real_times: ClassVar[bool] = True
    """If not, its reds come in the slots of a grid."""

    @abstractmethod
    def _made_for(self) -> MadeFor: ...

    @abstractmethod
    def _sampler(self, n: int | None = None, slots: int | None = None) -> Sampler:
        """It, ready to be drawn from: on this many elements and slots, if it can adapt to them."""

    @abstractmethod
    def _check_in_continuous_time(self, game: Game) -> None:
        """Raise InputError unless the adversary of that game may play all that it does."""

    @abstractmethod
    def _rank_chances(self) -> RankChances:
        """Each sequence of the reds' ranks that it uses, with its exact probability."""

    def _level_chances(self) -> dict[int, RankChances]:
        """The same, split by level. One that does not choose a level aims at the last."""
        return {self._made_for().picks: self._rank_chances()}

    def _rounded_up(
        self, timings: NDArray[np.int64], slots: int
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Its law once each time t is rounded up to the slot ⌈t·slots⌉. No draws are made.

        A row of `timings` gives a slot to each of its reds, in order of arrival. The result is the
        sequences of ranks, and the chance of [timing, sequence]: a float that is 0 only if the
        chance is. An adversary that has a grid already, or no reds, is never asked.
        """
        self._check_one_pick("rounding to a grid")
        raise TooLargeError("this adversary cannot be rounded to a grid")

    def _check_one_pick(self, job: str) -> None:
        if (picks := self._made_for().picks) > 1:
            raise InputError(
                f"{job} is only for one pick, and this adversary has the levels of {picks:,}"
            )

    def _as_given(self) -> str:
        """What a comparison calls it, where the user has given it."""
        return "the given adversary"


class SolvedAdversary(AdversaryStrategy):
    """The adversary's side of a solution, whose bound is proved in its `game`."""

    game: Game

    @property
    def floor(self) -> Fraction:
        """A chance λ with which it plays no reds, or what looks just like that.

        So its bound holds for λ · consistency + (1 − λ) · robustness, for every algorithm.
        """
        return Fraction(0)

    def _lent_to(self, game: Game) -> Self:
        """It, as it plays in a game that its own lends it to."""
        return self

    def _reported(self) -> dict[str, Any]:
        """What it adds to its solution's `to_json`."""
        return {}


class RealTimeAdversary(SolvedAdversary):
    """One that always plays the most reds, at real times. On a longer stream it adds worse greens.

    Attributes:
        n: The length of the stream that it plays on, or `math.inf`.
    """

    n: float
    _goal: Mapping[str, Any] = MappingProxyType({})
    """The target and the picks of a game that it is lent to."""

    @abstractmethod
    def draw(self, random: Generator) -> list[tuple[float, int]]:
        """The time and the overall rank of each red of one input, in arrival order."""

    def _draw_input(self, random: Generator) -> tuple[Reds, int]:
        """The reds of one input, and its level. One that does not choose aims at the last."""
        return self.draw(random), self._made_for().picks

    @property
    def _shortest(self) -> float:
        """The fewest elements that it can play on."""
        return self.game.n

    def _lent_to(self, game: Game) -> Self:
        own = self._made_for()
        if (self.n, own.target, own.picks) == (game.n, game.target, game.picks):
            return self
        lent = copy(self)
        vars(lent).update(n=game.n, _goal={"target": game.target, "picks": game.picks})
        return lent

    def _made_for(self) -> MadeFor:
        n = None if self.n == math.inf else int(self.n)
        return self.game._made_for()._replace(n=n, **self._goal)

    def _sampler(self, n: int | None = None, slots: int | None = None) -> Sampler:
        if n is None and (n := self._made_for().n) is None:
            raise InputError("this adversary is for an endless stream, so give it a length with -n")
        self._check_length(n)
        game, played = self.game, self._made_for()
        depth = game._most_reds(game.picks) + played.picks
        steps = played.target if played.picks > 1 else None
        return RealTimeSampler(self._draw_input, n, game.reds[-1], depth, played.picks, steps)

    def _check_in_continuous_time(self, game: Game) -> None:
        self._check_length(game.n)
        if (reds := self.game.reds[-1]) > game.reds[-1]:
            raise InputError(f"the adversary has too many reds ({reds}) to play in {game}")
        if game.picks > 1 or self._made_for().picks > 1:
            self._sampler(int(min(game.n, sys.maxsize)))._aimed(game.target, game.picks)

    def _check_length(self, n: float) -> None:
        if n < self._shortest:
            raise InputError(f"this adversary needs at least {self._shortest} elements, not {n}")


class HasAlgorithm(Protocol):
    """A solution, which stands for its strategy."""

    @property
    def algorithm(self) -> AlgorithmStrategy: ...


class HasAdversary(Protocol):
    """A solution, which stands for its adversary wherever a distribution is meant."""

    @property
    def adversary(self) -> AdversaryStrategy: ...


def part_of(given: object, name: str) -> object:
    """A result stands for its "game", "algorithm" or "adversary"; all else stands for itself."""
    return getattr(given, name, given)


def as_game(given: object) -> Game:
    """A game itself, or a solution's."""
    if not isinstance(game := part_of(given, "game"), Game):
        raise InputError(f"a game or a solution is needed, not a {type(given).__name__}")
    return game


def as_adversary(given: object) -> AdversaryStrategy:
    """An adversary's strategy itself, or a solution's."""
    if not isinstance(adversary := part_of(given, "adversary"), AdversaryStrategy):
        raise InputError(f"a distribution or a solution is needed, not a {type(given).__name__}")
    return adversary
