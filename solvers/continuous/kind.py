"""Continuous time on a shifted grid as a kind."""

from typing import Any

from ...discretize import ContinuousGame, Knots, ShiftedStrategy
from ...game.interfaces import Game
from ..proof.claim import Verdict
from ..proof.verify import prove_continuous, verify_tables
from ..solution.kind import Kind
from ..solution.options import SolveOptions
from ..solution.reading import load_tables
from ..solution_format.contents import Contents
from ..solution_format.continuous import ContinuousLayout
from ..solution_format.document import Document
from .job import ContinuousJob
from .solution import ContinuousSolution


class ContinuousKind(Kind):
    def job(self, game: Game, options: SolveOptions) -> ContinuousJob | None:
        return ContinuousJob(game, options) if isinstance(game, ContinuousGame) else None

    def recognizes(self, document: Document) -> bool:
        return document.fields["version"] == 2 and document.is_continuous

    def load(self, document: Document) -> ContinuousSolution:
        return load_tables(document, ContinuousLayout, _solution)

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_tables(document, ContinuousLayout, prove_continuous, reference)


def _solution(
    contents: Contents[ContinuousLayout], total: Any, facts: dict[str, Any]
) -> ContinuousSolution:
    layout, (table,) = contents.layout, contents.weights.values()
    algorithm = ShiftedStrategy(layout.game, Knots(layout.algorithm_knots), contents.stops)
    knots = Knots(layout.adversary_knots)
    return ContinuousSolution(layout.game, algorithm, **facts, _weights=table, _knots=knots)
