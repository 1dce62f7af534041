"""A solution whose strategies are tables: over the histories, and over the adversary's inputs."""

from abc import abstractmethod
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import accumulate
from math import prod
from typing import Any, ClassVar

import numpy as np

from ...discretize.arrays import Numbers
from ...discretize.short_rules.short_rule import ShortRule, rule_of
from ...discretize.table_strategy import TableStrategy
from ...support.errors import TooLargeError
from ...support.files import FilePath
from ...support.numerals import counted, decimal_above, decimal_below
from ...support.report import Table
from ...support.sheets import Sheet
from ...views.diagram_view import diagram_view
from ...views.listing import Listing
from ...views.plots.figures import Figure
from ...views.plots.rule_plot import plot_rule
from ...views.plots.strategy_plot import plot_strategy
from ...views.rule_text import MEMORY_TEXTS, rule_sheet, rule_tables
from ...views.view import View, ViewOptions
from ..solution_format.contents import Contents, L
from ..solution_format.layout import Layout
from ..solution_format.writing import write_solution
from .solution import Solution

_MOST_ROWS = 50_000_000
_FALSE_RULE = 'The "rule" in the file does not match its table. It is not proved, and not shown.'


@dataclass(frozen=True, eq=False, repr=False)
class TableSolution(Solution):
    algorithm: TableStrategy
    _weights: Numbers = field(kw_only=True)
    _rule: dict[str, Any] | None = field(default=None, kw_only=True)
    """The short rule that `algorithm` tabulates, as its file has it, if there is one."""
    _adversary_fields: ClassVar[tuple[str, ...]] = ("_weights",)

    @cached_property
    def rule(self) -> ShortRule | None:
        return None if self._rule is None else rule_of(self.algorithm, self._rule)

    @property
    def _is_out_of_work(self) -> bool:
        """Whether the search for the rule was ended by its limit of work."""
        return (self._rule or {}).get("out_of_work") is True

    @abstractmethod
    def _layout(self) -> Layout: ...

    def _contents(self, layout: L) -> Contents[L]:
        shapes = {reds: layout.weights_shape(reds) for reds in layout.reds}
        pieces = np.split(self._weights.reshape(-1), [*accumulate(map(prod, shapes.values()))][:-1])
        tables = {r: piece.reshape(shapes[r]) for r, piece in zip(shapes, pieces, strict=True)}
        return Contents(layout, list(self.algorithm.stops), tables, {})

    def _size(self) -> int:
        return self.algorithm.tree.size + self._weights.size

    @property
    def _notice(self) -> str:
        return _FALSE_RULE * (self._rule is not None and self.rule is None)

    def to_json(self) -> dict[str, Any]:
        facts = super().to_json()
        if self.rule is not None:
            facts |= {"loss": self.loss, "numbers": self.rule.numbers, "rule": self.rule.to_json()}
            facts["rule"] |= {"out_of_work": True} if self._is_out_of_work else {}
        return facts

    def save(self, path: FilePath) -> None:
        facts = self.to_json() | ({} if self._rule is None else {"rule": self._rule})
        write_solution(path, facts, self._contents(self._layout()))

    def _plot_algorithm(self) -> Figure:
        if self.rule is not None:
            return plot_rule(self.rule, self.lower)
        return plot_strategy(self.algorithm)

    def _view(self, options: ViewOptions) -> View:
        if options.name == "diagram":
            return diagram_view(self.algorithm)
        if options.name != "table":
            return replace(super()._view(options), remark=self._notice)
        listing = Listing(self.algorithm, options.history)
        if len(listing) > _MOST_ROWS:
            raise TooLargeError(
                f"the table has {len(listing):,} rows; choose some by their start: "
                '--history "0:1 1:2"'
            )
        return View(listing.lines, listing.json_lines, listing.sheet, self._plot_algorithm)

    def _tables(self) -> list[Table]:
        if self.rule is not None:
            return [Table(self._rule_facts(self.rule)), *rule_tables(self.rule)]
        facts, *summaries = super()._tables()
        return [replace(facts, note=self._notice), *summaries]

    def _sheet(self) -> Sheet:
        if self.rule is None:
            sheet = super()._sheet()
            return replace(sheet, note=f"{sheet.note} {self._notice}".rstrip())
        claim = f"It wins with probability at least {decimal_below(self.lower, 6)} (proved)."
        return rule_sheet(self.rule, claim)

    def _rule_facts(self, rule: ShortRule) -> list[tuple[str, str]]:
        lower, upper = decimal_below(self.lower, 6), decimal_above(self.upper, 6)
        knots = counted(len(rule.knots) - 2, "inner knot")
        found = "the best found" + " before the time limit" * (self.status == "time_limit")
        found += " within the limit of work" * self._is_out_of_work
        return [
            ("Game", str(self.game)),
            ("Rule", f"{MEMORY_TEXTS[rule.remember]}; {found}, so a better one may exist"),
            ("Numbers", f"{rule.numbers:,}, with the {knots}; a constant row counts once"),
            ("Guarantee", f"at least {lower} (proved, for exactly this rule)"),
            ("Loss", f"at most {decimal_above(self.loss, 6)}, as none guarantees over {upper}"),
        ]
