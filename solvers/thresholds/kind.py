"""Threshold rules as a kind. They have a command of their own, and no adversary."""

from dataclasses import dataclass
from typing import NoReturn

from ...game import ThresholdMixture, load_thresholds
from ...game.interfaces import Exhibit
from ...game.thresholds.format import is_threshold_file
from ...support.errors import InputError
from ...support.files import FilePath
from ...support.sheets import Cell, Sheet
from ...views.view import Saved, View, ViewOptions, dumped, printed
from ..proof.claim import Verdict
from ..proof.thresholds.verify import verify_thresholds
from ..solution.kind import Kind
from ..solution_format.document import Document


class ThresholdKind(Kind):
    def recognizes(self, document: Document) -> bool:
        return is_threshold_file(document.path)

    def load(self, document: Document) -> Saved:
        return _SavedRules(load_thresholds(document.path), document.path)

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_thresholds(document.path)


@dataclass(frozen=True)
class _SavedRules(Saved):
    algorithm: ThresholdMixture
    path: FilePath

    def _view(self, options: ViewOptions) -> View:
        if options.history is not None or options.name not in ("rules", "table"):
            self._refuse()
        mixture = self.algorithm
        return View(printed(lambda: mixture), dumped(mixture.to_json), self._sheet, self._refuse)

    def _exhibit(self) -> Exhibit:
        return self.algorithm._exhibit()

    def _refuse(self) -> NoReturn:
        raise InputError(
            f"{self.path} holds threshold rules, whose only views are their whole table and a "
            "page, as in --plot rules.html"
        )

    def _sheet(self) -> Sheet:
        mixture, table = self.algorithm, self.algorithm.rule_table()
        rows: list[list[Cell]] = [[rule.weight, rule.start, *rule.times] for rule in mixture.rules]
        rows = [row + ["never"] * (len(table.header) - len(row)) for row in rows]
        return Sheet(table.header, rows, f"Rules for {mixture.scope}", table.title)
