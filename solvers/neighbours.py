"""Work on an easier game for the sake of a harder one, and the guess by which it is chosen."""

import math
from typing import Any

from ..discretize import ContinuousGame
from ..game.certificates import Certificates
from ..game.interfaces import Game
from .job import Job
from .solution import Solution
from .supervisor import Control

SECONDS = 50.0


def expected_bound(game: Game, side: int, slack: float) -> float:
    """About the lower (side 0) or upper bound of a method. It only says where to work.

    A method's slack is that for a value near 1/2. The value is a fit to those that are known:

    >>> [round(expected_bound(ContinuousGame(n, 3), 0, 0), 2) for n in (7, 50, math.inf)]
    [0.49, 0.38, 0.35]
    """
    big = game.picks + game.target - 1
    loss = 0.632 * 0.68 ** (game.target - 1) * game.picks**-0.2 * (1 - (big - 0.5) / game.n)
    for_each_red = max(1.52 - 2.2 / math.sqrt(game.n), 0) / big**2
    value = 1 / (1 / (1 - loss) + game.reds[-1] * for_each_red)
    return float(value + (2 * side - 1) * slack * 4 * value * (1 - value))


def for_an_adversary(game: Game, longest: float, most_reds: float) -> list[ContinuousGame]:
    """The game with no more than so many elements and reds, if that leaves it one."""
    n, big = min(game.n, longest), game.picks + game.target - 1
    reds = int(min(game.reds[-1], most_reds, n - game.target))
    return [ContinuousGame(n, reds, game.target, game.picks)] if n > big and reds >= 0 else []


class Helping(Job[Any]):
    """Another job, which may be for another game, as one of a run that aims at `gap`.

    Only the `sides` of its request may end the run, and they must hold in the run's game. Its
    certificates are offered all the same. `seconds` limits a run that is given no time limit.
    """

    is_helping = True

    def __init__(self, job: Job[Any], gap: float, seconds: float = SECONDS) -> None:
        super().__init__(job.request)
        self._job, self._sides = job, job.request.sides
        self.gap, self.default_seconds = gap, seconds
        self.memory, self.numbers, self.weight = job.memory, job.numbers, job.weight

    def start_from(self, earlier: Solution) -> tuple[bool, bool]:
        below, above = self._job.start_from(earlier)
        return below and self._sides[0], above and self._sides[1]

    def import_libraries(self) -> None:
        self._job.import_libraries()

    def work(self, stop: Control) -> None:
        self._job.work(stop)

    def bounds(self) -> tuple[float, float]:
        return self._on_its_sides(*self._job.bounds())

    def estimated_bounds(self) -> tuple[float, float]:
        return self._on_its_sides(*self._job.estimated_bounds())

    def _on_its_sides(self, lower: float, upper: float) -> tuple[float, float]:
        return lower if self._sides[0] else 0.0, upper if self._sides[1] else 1.0

    def has_bounds(self) -> bool:
        return self._job.has_bounds()

    def ends_by_itself(self) -> bool:
        return False

    def certificates(self) -> Certificates:
        return self._job.certificates()

    def has_had_its_turn(self, earlier: Solution) -> bool:
        has_had_its_time = earlier.status == "time_limit" and earlier.seconds > 0.9 * SECONDS
        return earlier.status == "games_solved" or has_had_its_time
