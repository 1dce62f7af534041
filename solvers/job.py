"""What a method is asked, and what it must bring: a job, whose work offers certificates."""

import math
from abc import ABC, abstractmethod
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from typing import ClassVar, Generic

from ..game.certificates import Certificate, Certificates
from ..game.interfaces import AlgorithmStrategy, SolvedAdversary
from .solution import OPTIMAL_GAP, AnyGame, Game_co, Solution
from .supervisor import Control


@dataclass(frozen=True)
class Request(Generic[Game_co]):
    """As `solve` documents them.

    Attributes:
        is_timed: Whether a time limit will end the run.
        sides: Whether the lower bound is wanted, and the upper one. A job may spare the other.
    """

    game: Game_co
    method: str = "auto"
    exact: bool = False
    gap: float | None = None
    cells: int | None = None
    is_timed: bool = False
    sides: tuple[bool, bool] = (True, True)


class Job(ABC, Generic[AnyGame]):
    """One method's work on one game. Making it builds nothing, and refuses what would not fit.

    One thread does the `work`; another may ask for the bounds or the certificates at any time.

    Attributes:
        request: What it will really do, which names its method, and may be less than was asked.
        gap: The gap that it will end at.
        memory: The bytes to expect.
        numbers: How many its tables will have, if that is known and may be too many for JSON.
    """

    gap: float
    memory: int
    numbers = 0
    default_seconds = math.inf
    """The time limit of a run that is given neither that nor a gap."""
    weight = 1
    """Its share of the time that is left, where each later job has the weight 1."""
    is_helping: ClassVar[bool] = False
    """If so, it is not at work on narrowing the run's own game, and cannot aim at a gap."""

    def __init__(self, request: Request[AnyGame]) -> None:
        self.request, self.game = request, request.game

    def start_from(self, earlier: Solution) -> tuple[bool, bool]:
        """Whether it goes on from the algorithm, and from the adversary. It proves them first."""
        return False, False

    def import_libraries(self) -> None:
        """Load now what the work will use, so that it does not count as its time."""
        import_module("highspy")

    @abstractmethod
    def work(self, stop: Control) -> None: ...

    @abstractmethod
    def bounds(self) -> tuple[float, float]:
        """The best that are proved so far."""

    def has_bounds(self) -> bool:
        return self.bounds() != (0, 1)

    def ends_by_itself(self) -> bool:
        """Whether its own bounds tell its work to end."""
        return self.is_reached(*self.bounds())

    def estimated_bounds(self) -> tuple[float, float]:
        """What the work since the last proof is expected to prove."""
        return 0.0, 1.0

    @abstractmethod
    def certificates(self) -> Certificates:
        """The best so far. Before there are any, any two strategies, with the bounds 0 and 1."""

    def is_reached(self, lower: Fraction | float, upper: Fraction | float) -> bool:
        """Whether these bounds are all that it was asked for."""
        return lower == upper if self.request.exact else upper - lower <= max(self.gap, OPTIMAL_GAP)

    def has_had_its_turn(self, earlier: Solution) -> bool:
        """Whether the run that found this solution got as far as this one would."""
        return False

    def _certify(
        self,
        below: tuple[AlgorithmStrategy, Fraction | float],
        above: tuple[SolvedAdversary, Fraction | float],
    ) -> Certificates:
        method = self.request.method
        lower = Certificate(below[0], Fraction(below[1]), method)
        return lower, Certificate(above[0], Fraction(above[1]), method)
