"""What the rest of the product asks of a game and of both players' strategies, of whatever kind.

A member whose name starts with an underscore is for the whole package, and is promised to no user.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, ClassVar, Protocol

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from ..support.errors import InputError
from ..support.report import Table
from .constraints import Constraint
from .instance import Instance
from .online import Algorithm, MadeFor

Reds = Sequence[tuple[float, int]]
"""The time and the overall rank of each red of one input, in order of arrival."""


class Game(ABC):
    """One version of the problem. It prints as its description."""

    n: int
    reds: tuple[int, ...]
    target: int

    @property
    def is_endless(self) -> bool:
        """Whether it is the limit of ever longer streams. `n` is then `math.inf`."""
        return self.n == math.inf

    @abstractmethod
    def to_json(self) -> dict[str, Any]:
        """The arguments that make this game."""

    def _made_for(self) -> MadeFor:
        """What a strategy for it takes for granted."""
        return MadeFor(None if self.is_endless else self.n, self.reds[-1], self.target)

    def _table_sizes(self) -> tuple[int, int]:
        """The histories and the pure inputs that every solution of it must list."""
        return 0, 0


class AlgorithmStrategy(ABC):
    """The algorithm's side of a solution. It prints as its rules."""

    def __str__(self) -> str:
        return str(self._summary())

    @abstractmethod
    def _summary(self) -> Table:
        """It in words, with "situation: action" in each row."""

    @abstractmethod
    def _online(self) -> Algorithm:
        """It, ready to play streams."""

    def _as_rule(self) -> Callable[[Any, int], Any] | None:
        """It as a `rule(history, n)`, unless it draws something in advance or keeps labels."""
        return None

    def _page_data(self) -> dict[str, Any]:
        """Its "kind" in views/explorer/algorithms.js, with that one's data; tables are "stops"."""
        raise InputError("the page has no script for this kind of algorithm")


@dataclass(frozen=True)
class Exhibit:
    """What the page of `explore` is told.

    Attributes:
        about: The game in words.
        reds: Every number of reds that `lower` covers.
        upper: The most that can be won against the inputs' law on n elements, if that is known.
        inputs: Makes a list of inputs, of which a round draws one uniformly.
    """

    algorithm: AlgorithmStrategy
    about: str
    n: float
    reds: tuple[int, ...]
    target: int
    lower: float | Fraction
    upper: float | None
    inputs: Callable[[], list[Reds]]
    slots: int | None = None
    collisions_lose: bool = False


class AdversaryStrategy(ABC):
    """The adversary's side of a solution: a law of the reds' times and ranks."""

    _has_real_times: ClassVar[bool] = True
    """If not, its reds come in the slots of a grid."""

    @abstractmethod
    def _made_for(self) -> MadeFor: ...

    @abstractmethod
    def _sampler(self, n: int | None = None, slots: int | None = None) -> "Sampler":
        """It, ready to be drawn from: on this many elements and slots, if it can adapt to them."""

    @abstractmethod
    def _check_in_continuous_time(self, game: Game) -> None:
        """Raise InputError unless the adversary of that game may play all that it does."""

    @abstractmethod
    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        """Each sequence of the reds' ranks that it uses, with its exact probability."""

    def _rounded_up(
        self, timings: NDArray[np.int64], slots: int
    ) -> tuple[NDArray[np.int64], NDArray[np.float64]]:
        """Its law once each time t is rounded up to the slot ⌈t·slots⌉. No draws are made.

        A row of `timings` gives a slot to each of its reds, in order of arrival. The result is the
        sequences of ranks, and the chance of [timing, sequence]: a float that is 0 only if the
        chance is. An adversary that has a grid already, or no reds, is never asked.
        """
        raise InputError("this adversary cannot be rounded to a grid")

    def _as_given(self) -> str:
        """What a comparison calls it, where the user has given it."""
        return "the given adversary"


class Sampler(ABC):
    """Instances of n elements from an adversary's strategy. `slots` is its grid, if it has one."""

    n: int
    most_reds: int
    slots: int | None = None

    @abstractmethod
    def _reds(self, random: Generator) -> Reds: ...

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one input. The element of rank k has the value n + 1 − k."""
        return self._instance(self._reds(random))

    def _instance(self, reds: Reds) -> Instance:
        red_ranks = np.array([rank for _, rank in reds], dtype=np.int64)
        ranks = np.concatenate([red_ranks, np.delete(np.arange(1, self.n + 1), red_ranks - 1)])
        times = np.full(self.n, np.nan)
        times[: len(reds)] = [time for time, _ in reds]
        return Instance(self.n + 1 - ranks, times)


class RealTimeSampler(Sampler):
    """A sampler with no grid, from a function that draws the reds."""

    def __init__(self, reds: Callable[[Generator], Reds], n: int, most_reds: int) -> None:
        self._draw_reds, self.n, self.most_reds = reds, n, most_reds

    def _reds(self, random: Generator) -> Reds:
        return self._draw_reds(random)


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


def as_adversary(given: object) -> AdversaryStrategy:
    """An adversary's strategy itself, or a solution's."""
    if not isinstance(adversary := part_of(given, "adversary"), AdversaryStrategy):
        raise InputError(f"a distribution or a solution is needed, not a {type(given).__name__}")
    return adversary
