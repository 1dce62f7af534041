"""The result of solving a game in continuous time."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ...discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedStrategy
from ...support.errors import InputError
from ...support.report import Table
from ...views.plots.figures import Figure
from ...views.view import View, ViewOptions
from ..finite.mixture import NO_MIXTURE
from ..proof.claim import Proved
from ..proof.verify import prove_continuous
from ..solution.bracket import OPTIMAL_GAP
from ..solution.solution import SolveOptions
from ..solution.table_solution import TableSolution
from ..solution_format.contents import Contents
from ..solution_format.continuous import ContinuousLayout
from .adversary_view import adversary_view, describe_adversary, plot_densities
from .refining import wanted_gap

_REDS_IN_SUMMARY = 9


@dataclass(frozen=True, eq=False, repr=False)
class ContinuousSolution(TableSolution):
    """A `Solution` in continuous time. `exact` is None.

    Its algorithm wins at least `lower` whatever the reds' times and ranks are.
    """

    game: ContinuousGame
    algorithm: ShiftedStrategy
    _knots: Knots = field(kw_only=True)
    """The adversary's, whose table is `_weights`."""
    _adversary_fields = "_weights", "_knots"

    @cached_property
    def adversary(self) -> ShiftedAdversary:
        return ShiftedAdversary(self.game, self._knots, self._weights)

    def to_json(self) -> dict[str, Any]:
        cells = {"algorithm": self.algorithm.knots.cells, "adversary": self._knots.cells}
        return super().to_json() | {"cells": cells}

    def _layout(self) -> ContinuousLayout:
        return ContinuousLayout(self.game, self.algorithm.knots.times, self._knots.times)

    def _proved(self) -> Proved:
        return prove_continuous(self._contents(self._layout()), reference=False)

    def _meets(self, options: SolveOptions) -> bool:
        if self.status == "games_solved" and (options.cells is not None or options.gap is None):
            return True
        return self.upper - self.lower <= max(wanted_gap(self.game, options), OPTIMAL_GAP)

    def _facts(self) -> list[tuple[str, str]]:
        cells = (
            f"{self.algorithm.knots.cells} for the algorithm, {self._knots.cells} for the adversary"
        )
        return [*super()._facts(), ("Cells", cells)]

    def _adversary_summary(self) -> Table:
        orders = max(_REDS_IN_SUMMARY // max(self.game.reds[-1], 1), 2)
        return describe_adversary(self.adversary, orders)

    def _plot_adversary(self) -> Figure:
        return plot_densities(self.adversary)

    def _view(self, options: ViewOptions) -> View:
        if options.name == "mixture":
            raise InputError(NO_MIXTURE)
        if options.name == "adversary":
            return adversary_view(self.adversary, options.top)
        return super()._view(options)


def continuous_solution(
    contents: Contents[ContinuousLayout], facts: dict[str, Any]
) -> ContinuousSolution:
    layout = contents.layout
    algorithm = ShiftedStrategy(layout.game, Knots(layout.algorithm_knots), contents.stops)
    facts["_weights"] = facts["_weights"].reshape(layout.weights_shape(*layout.reds))
    return ContinuousSolution(layout.game, algorithm, **facts, _knots=Knots(layout.adversary_knots))
