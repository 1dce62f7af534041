"""The result of solving a game with a few reds."""

from dataclasses import dataclass, field
from typing import Any

from ...discretize import ContinuousGame
from ...discretize.few_reds.adversary import LabelledAdversary
from ...discretize.few_reds.rule import LabelledRule
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.numerals import interval_text
from ...support.report import Table
from ...views.plots.figures import Figure
from ...views.view import View, ViewOptions
from ..proof.claim import Proved
from ..proof.few_reds.verify import prove_players
from ..solution.solution import STATUSES, Solution, SolveOptions
from ..solution_format.few_reds import KIND, read_players
from ..solution_format.statement import Statement, write_statement
from .adversary_view import adversary_view, describe_adversary, plot_densities
from .limits import DEFAULT_SECONDS, default_gap
from .rule_view import plot_rule, table_view

_CHOICES_IN_SUMMARY = 3
_STATUSES = STATUSES | {"games_solved": "both searches have done their last stage"}


@dataclass(frozen=True, eq=False, repr=False)
class FewRedsSolution(Solution):
    """A `Solution` of the few-reds method, in continuous time. `exact` is None.

    Its algorithm wins at least `lower` against at most `game.reds[-1]` reds, whatever their times
    and ranks are. If `algorithm.n` is None, it does so on a stream of any length.
    """

    game: ContinuousGame
    algorithm: LabelledRule
    _adversary: LabelledAdversary = field(kw_only=True)
    _adversary_fields = ("_adversary",)

    @property
    def adversary(self) -> LabelledAdversary:
        return self._adversary

    def to_json(self) -> dict[str, Any]:
        """`proved_at` has the length of stream that each bound is proved at; None is endless."""
        lengths = {"lower": self.algorithm.n, "upper": self.adversary._stored_length}
        return super().to_json() | {"proved_at": lengths}

    def save(self, path: FilePath) -> None:
        players = self.algorithm.to_json(), self.adversary.to_json()
        write_statement(path, KIND, super().to_json(), *players)

    def _proved(self) -> Proved:
        return prove_players(self.algorithm, self.adversary, self.lower)

    def _proved_to_claim(self) -> Proved:
        return prove_players(self.algorithm, self.adversary, self.lower, to_claim=True)

    def _size(self) -> int:
        rule, adversary = self.algorithm, self.adversary
        below = rule.stops.size * rule.parts * 50**rule.reds
        return int(below + sum(adversary.steps) * len(adversary.knots) ** adversary.best)

    def _meets(self, options: SolveOptions) -> bool:
        wanted = default_gap(self.game) if options.gap is None else options.gap
        has_had_its_time = options.gap is None and self.seconds > 0.9 * DEFAULT_SECONDS
        is_done = self.status == "games_solved" or (has_had_its_time and not options.is_timed)
        return is_done or self.upper - self.lower <= wanted

    def _facts(self) -> list[tuple[str, str]]:
        facts = [
            ("Game", str(self.game)),
            ("Value", f"in {interval_text(self.lower, self.upper, 6)} (proved bounds)"),
            ("Status", f"{_STATUSES[self.status]}; {self.method}, {self.seconds:.2f} s"),
        ]
        if self.algorithm.n is None and not self.game.is_endless:
            facts.append(("Lower", "borrowed from the endless stream, whose rule suits every n"))
        if self.adversary.proved_n < self.game.n:
            shorter = f"n = {self.adversary.proved_n:,}"
            facts.append(("Upper", f"borrowed from {shorter}, as the value does not rise with n"))
        return facts

    def _adversary_summary(self) -> Table:
        return describe_adversary(self.adversary, _CHOICES_IN_SUMMARY)

    def _plot_algorithm(self) -> Figure:
        return plot_rule(self.algorithm, str(self.game))

    def _plot_adversary(self) -> Figure:
        return plot_densities(self.adversary, self.game)

    def _view(self, options: ViewOptions) -> View:
        if options.name == "rules":
            return super()._view(options)
        if options.name == "adversary":
            return adversary_view(self.adversary, self.game, options.top)
        if options.name == "table" and options.history is None:
            return table_view(self.algorithm, str(self.game))
        flag = f"--as {options.name}" if options.history is None else "--history"
        raise InputError(
            f"a few-reds rule keeps labels in place of histories, so {flag} has no meaning; "
            "--as table lists it"
        )


def few_reds_solution(statement: Statement, facts: dict[str, Any]) -> FewRedsSolution:
    game, rule, adversary = read_players(statement)
    if facts["exact"] is not None:
        raise InputError("the few-reds method finds no exact value")
    return FewRedsSolution(game, rule, **facts, _adversary=adversary)
