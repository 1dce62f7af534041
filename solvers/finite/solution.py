"""The result of solving a finite game."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from ...discretize import Distribution, FiniteGame, ShortRule, Strategy
from ...discretize.arrays import Numbers
from ...discretize.finite.tables import input_table
from ...support.errors import TooLargeError
from ...support.report import Table
from ...views.plots.figures import Figure
from ...views.view import View, ViewOptions
from ..proof.claim import Proved
from ..proof.verify import prove_finite
from ..solution.bracket import OPTIMAL_GAP
from ..solution.solution import SolveOptions
from ..solution.table_solution import TableSolution
from ..solution_format.contents import Contents
from ..solution_format.finite import FiniteLayout
from .adversary_view import adversary_view, describe_inputs, plot_inputs, weighted_inputs
from .collision_view import collision_facts
from .mixture import policy_mixture
from .mixture_view import mixture_view
from .routes import default_gap

_MOST_INPUTS = 1_000_000


@dataclass(frozen=True, eq=False, repr=False)
class FiniteSolution(TableSolution):
    """A `Solution` of a finite game. Its algorithm wins at least `lower` on every pure input."""

    game: FiniteGame
    algorithm: Strategy

    @cached_property
    def adversary(self) -> Distribution:
        """The mixture of pure inputs that holds every algorithm to `upper`."""
        inputs, used = input_table(self.game), np.flatnonzero(self._weights).tolist()
        weighted = zip(map(inputs.input_at, used), self._weights[used], strict=True)
        return Distribution(weighted, n=self.game.n, slots=self.game.slots, normalize=True)

    @property
    def _chances(self) -> Numbers:
        """The weights for display. Those of a file need not sum to 1."""
        total = self._weights[self._weights != 0].sum()
        return self._weights if abs(total - 1) < 1e-10 else self._weights / total

    def _layout(self) -> FiniteLayout:
        return FiniteLayout(self.game)

    def _proved(self) -> Proved:
        return prove_finite(self._contents(self._layout()), reference=False)

    def _meets(self, options: SolveOptions) -> bool:
        if options.exact:
            return self.exact is not None
        gap = default_gap(self.game) if options.gap is None else options.gap
        return self.upper - self.lower <= max(gap, OPTIMAL_GAP)

    def _facts(self) -> list[tuple[str, str]]:
        return [*super()._facts(), *collision_facts(self.game, self._weights, self.lower)]

    def _rule_facts(self, rule: ShortRule) -> list[tuple[str, str]]:
        return [*super()._rule_facts(rule), *collision_facts(self.game, self._weights, self.lower)]

    def _adversary_summary(self) -> Table:
        return describe_inputs(self.game, self._chances)

    def _plot_adversary(self) -> Figure:
        return plot_inputs(self.game, self._chances)

    def _view(self, options: ViewOptions) -> View:
        game, top, is_exact = self.game, options.top, self.exact is not None
        if options.name == "mixture":
            return mixture_view(policy_mixture(self), top, is_exact, self._plot_algorithm)
        if options.name != "adversary":
            return super()._view(options)
        weights = self._chances
        count = int(np.count_nonzero(weights))
        if min(count, top or count) > _MOST_INPUTS:
            raise TooLargeError(f"the adversary has {count:,} inputs; --top 100 gives the heaviest")
        shown = weighted_inputs(game, weights, top) if top else list(self.adversary)
        return adversary_view(game, weights, shown, is_exact)


def finite_solution(contents: Contents[FiniteLayout], facts: dict[str, Any]) -> FiniteSolution:
    game = contents.layout.game
    return FiniteSolution(game, Strategy(game, contents.stops), **facts)
