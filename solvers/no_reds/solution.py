"""The result of solving a game with no reds."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ...discretize import ContinuousGame, CutoffStrategy, Distribution, FiniteGame, PureInput
from ...discretize.no_reds import AllGreen
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.report import Table
from ...support.sheets import Sheet
from ...views.plots.figures import Figure
from ...views.view import View, ViewOptions, dumped, printed
from ..finite.collision_view import collision_rows
from ..proof.claim import Proved
from ..proof.no_reds import prove_cutoffs
from ..solution.bracket import OPTIMAL_GAP
from ..solution.solution import Solution, SolveOptions
from ..solution_format.no_reds import KIND, ONLY_INPUT, read_cutoffs
from ..solution_format.statement import Statement, write_statement
from .cutoff_plot import plot_cutoffs
from .induction import chance_of_no_collision

_EXACT_COLLISIONS = 100
"""The largest n whose chance of a collision is worked out as a fraction, only to be printed."""


@dataclass(frozen=True, eq=False, repr=False)
class NoRedsSolution(Solution):
    """A `Solution` of a game with no reds, on a grid or in continuous time.

    Its algorithm is a cutoff for each rank so far: `algorithm.cutoffs`.
    """

    game: FiniteGame | ContinuousGame
    algorithm: CutoffStrategy

    @cached_property
    def adversary(self) -> Distribution | AllGreen:
        """The one input that there is. On a grid it is a `Distribution`."""
        if isinstance(game := self.game, FiniteGame):
            return Distribution({PureInput(): 1}, n=game.n, slots=game.slots)
        return AllGreen(game)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"cutoffs": list(self.algorithm.cutoffs)}

    def save(self, path: FilePath) -> None:
        algorithm = {"cutoffs": list(self.algorithm.cutoffs)}
        write_statement(path, KIND, super().to_json(), algorithm, ONLY_INPUT)

    def _proved(self) -> Proved:
        return prove_cutoffs(self.game, self.algorithm.cutoffs)

    def _size(self) -> int:
        return self.game.n * len(self.algorithm.cutoffs)

    def _meets(self, options: SolveOptions) -> bool:
        return self.exact is not None if options.exact else self.upper - self.lower <= OPTIMAL_GAP

    def _facts(self) -> list[tuple[str, str]]:
        if not (isinstance(game := self.game, FiniteGame) and game.ties == "lose"):
            return super()._facts()
        _, most_apart = chance_of_no_collision(game.n, game.slots, game.n <= _EXACT_COLLISIONS)
        is_exact = game.n <= _EXACT_COLLISIONS or not most_apart
        return [*super()._facts(), *collision_rows(1 - most_apart, is_exact, self.lower)]

    def _adversary_summary(self) -> Table:
        return Table([("It has no reds, and so no choice.",)], title="The adversary")

    def _plot_algorithm(self) -> Figure:
        return plot_cutoffs(self.algorithm)

    def _plot_adversary(self) -> Figure:
        raise InputError("with no reds the adversary has no choice, so there is nothing to draw")

    def _view(self, options: ViewOptions) -> View:
        if options.name == "rules":
            return super()._view(options)
        if options.name == "adversary":
            adversary = self.adversary
            # On a grid the text is a distribution file, as for every finite solution.
            inputs = dumped(
                adversary.to_json if isinstance(adversary, Distribution) else ONLY_INPUT.copy
            )
            text = printed(self._adversary_summary) if adversary._has_real_times else inputs
            sheet = Sheet(("weight", "reds"), [(1, "no reds")], f"The adversary ({self.game})")
            return View(text, inputs, lambda: sheet, self._plot_adversary)
        if options.name != "table" or options.history is not None:
            flag = f"--as {options.name}" if options.history is None else "--history"
            raise InputError(
                f"with no reds the algorithm is one list of cutoffs, so {flag} has no meaning; "
                "--as table lists them"
            )
        sheet = self._cutoff_sheet()
        table = Table([list(map(str, row)) for row in sheet.rows], sheet.header)
        return View(
            printed(lambda: table), dumped(self.to_json), self._cutoff_sheet, self._plot_algorithm
        )

    def _cutoff_sheet(self) -> Sheet:
        rows = list(enumerate(self.algorithm.cutoffs, 1))
        return Sheet(
            ("rank", "cutoff"), rows, f"The first arrival to take, by rank so far ({self.game})"
        )


def no_reds_solution(statement: Statement, facts: dict[str, Any]) -> NoRedsSolution:
    return NoRedsSolution(statement.game, read_cutoffs(statement), **facts)
