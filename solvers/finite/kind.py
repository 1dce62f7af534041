"""The finite game as a kind."""

from typing import Any

from ...discretize import FiniteGame, Strategy
from ...discretize.tree import flatten
from ...game.interfaces import Game
from ..proof.claim import Verdict
from ..proof.verify import prove_finite, verify_tables
from ..solution.kind import Kind
from ..solution.options import SolveOptions
from ..solution.reading import load_tables
from ..solution_format.contents import Contents
from ..solution_format.document import Document
from ..solution_format.finite import FiniteLayout
from .job import FiniteJob
from .solution import FiniteSolution


class FiniteKind(Kind):
    def job(self, game: Game, options: SolveOptions) -> FiniteJob | None:
        return FiniteJob(game, options) if isinstance(game, FiniteGame) else None

    def recognizes(self, document: Document) -> bool:
        return document.fields["version"] <= 2 and not document.is_continuous

    def load(self, document: Document) -> FiniteSolution:
        return load_tables(document, FiniteLayout, _solution)

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_tables(document, FiniteLayout, prove_finite, reference)


def _solution(
    contents: Contents[FiniteLayout], total: Any, facts: dict[str, Any]
) -> FiniteSolution:
    game, weights = contents.layout.game, flatten(list(contents.weights.values()))
    weights = weights if abs(total - 1) < 1e-10 else weights / total
    return FiniteSolution(game, Strategy(game, contents.stops), **facts, _weights=weights)
