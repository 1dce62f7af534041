"""What a kind of game brings: a job that solves it, and a reader and a verifier for its files."""

import math
from abc import ABC, abstractmethod
from importlib import import_module
from typing import Any, ClassVar, Generic, TypeVar

from ...game.interfaces import Game
from ...support.errors import InputError
from ...views.view import Saved
from ..proof.claim import Verdict
from ..solution_format.document import Document
from .bracket import Control
from .solution import Solution, SolveOptions, Status

Solved = TypeVar("Solved", bound=Solution)


class Job(ABC, Generic[Solved]):
    """The work on one game. Making it builds nothing, and refuses a game that would not fit.

    One thread does the `work`; another may ask for the bounds or the solution at any time.

    Attributes:
        options: What it will really do, which may be less than was asked.
        gap: The gap that it will end at.
        memory: The bytes to expect.
    """

    solution_type: type[Solved]
    game: Game
    options: SolveOptions
    gap: float
    memory: int
    has_tables: ClassVar[bool] = True
    """Whether its file may list a finite game's histories, and so be too large for JSON."""
    default_seconds: ClassVar[float] = math.inf
    """The time limit of a run that is given neither that nor a gap."""
    _earlier: Solved | None = None

    def start_from(self, earlier: Solution) -> None:
        """Go on from a solution whose game differs in no more than its grid and its tie rule."""
        game, other = self.game, earlier.game
        if type(other) is not type(game):
            raise InputError(
                f"the start solves another game ({other}); a finite game and a continuous one "
                "cannot start from each other"
            )
        self._check_same_problem(other)
        if not isinstance(earlier, self.solution_type):
            raise InputError(
                f"the start was found by the method {earlier.method}, and this run's method "
                "cannot go on from it; see --method"
            )
        self._earlier = earlier

    def _check_same_problem(self, other: Game) -> None:
        game = self.game
        if (other.n, other.reds, other.target) != (game.n, game.reds, game.target):
            raise InputError(
                f"the start solves another game ({other}); only its grid and ties may differ "
                f"from this one ({game})"
            )

    def import_libraries(self) -> None:
        """Load now what the work will use, so that it does not count as its time."""
        import_module("highspy")

    @abstractmethod
    def work(self, stop: Control) -> None: ...

    @abstractmethod
    def bounds(self) -> tuple[float, float]:
        """The best that are proved so far."""

    def has_proved_start(self) -> bool:
        """Whether its bounds are by now at least what the start's strategies really prove."""
        return False

    def estimated_bounds(self) -> tuple[float, float]:
        """What the work since the last proof is expected to prove."""
        return 0.0, 1.0

    @abstractmethod
    def solution(self, ended_by: Status | None, seconds: float) -> Solved:
        """The best strategies so far. `ended_by` is the status of a run that was cut short."""


class Kind(ABC):
    """One way to solve games and to save the result. `kinds.py` lists them."""

    def job(self, game: Game, options: SolveOptions) -> Job[Any] | None:
        """The job for a request, or None if the request is for another kind."""
        return None

    @abstractmethod
    def recognizes(self, document: Document) -> bool: ...

    @abstractmethod
    def load(self, document: Document) -> Saved:
        """What the file holds, with its claims taken as they stand."""

    @abstractmethod
    def verify(self, document: Document, reference: bool) -> Verdict:
        """Hand the file to a verifier in `proof/`."""
