"""The result of solving a game in continuous time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedStrategy
from ...discretize.continuous.red_times import describe_adversary
from ...support.files import FilePath
from ...support.report import Table
from ..solution.solution import Solution
from ..solution.writing import write_solution

_REDS_IN_SUMMARY = 9


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousSolution(Solution):
    """A `Solution` whose game and strategies are those of continuous time. `exact` is None.

    Attributes:
        game: The game.
        algorithm: It wins at least `lower` whatever the reds' times and ranks are.
    """

    game: ContinuousGame  # type: ignore[assignment]
    algorithm: ShiftedStrategy  # type: ignore[assignment]
    _knots: Knots = field(kw_only=True)
    """The adversary's, whose table is `_weights`."""

    @cached_property
    def adversary(self) -> ShiftedAdversary:  # type: ignore[override]
        """The law of the reds that holds every algorithm to `upper`."""
        return ShiftedAdversary(self.game, self._knots, self._weights)

    def to_json(self) -> dict[str, Any]:
        """What `byzsec solve --continuous --json` prints."""
        cells = {"algorithm": self.algorithm.knots.cells, "adversary": self._knots.cells}
        return super().to_json() | {"cells": cells}

    def save(self, path: FilePath) -> None:
        """Write the solution file, whole or not at all."""
        facts, algorithm = self.to_json(), self.algorithm
        write_solution(path, facts, algorithm, self._weights, knots=self._knots, rule=self._rule)

    def _facts(self) -> list[tuple[str, str]]:
        cells = (
            f"{self.algorithm.knots.cells} for the algorithm, {self._knots.cells} for the adversary"
        )
        return [*super()._facts(), ("Cells", cells)]

    def _adversary_summary(self) -> Table:
        orders = max(_REDS_IN_SUMMARY // max(self.game.reds[-1], 1), 2)
        return describe_adversary(self.adversary, orders)
