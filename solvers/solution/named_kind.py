"""A kind whose file names it, and holds no tables (`solution_format/statement.py`)."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from ...game.interfaces import Game
from ..proof.claim import Proved, Verdict
from ..proof.verify import verify_statement
from ..solution_format.document import Document
from ..solution_format.statement import Statement, kind_named, read_statement
from .kind import Job, Kind
from .loading import loading, stated_facts
from .solution import Solution, SolveOptions


@dataclass(frozen=True)
class NamedKind(Kind):
    """`make_solution` and `prove` raise InputError for a strategy that is not one for the game."""

    name: str
    make_job: Callable[[Game, SolveOptions], Job[Any] | None]
    make_solution: Callable[[Statement, dict[str, Any]], Solution]
    """From the statement, and the fields lower, upper, exact, status, method and seconds."""
    prove: Callable[[Statement, bool], Proved]
    """From the statement, and whether the short verifier is asked for."""

    def job(self, game: Game, options: SolveOptions) -> Job[Any] | None:
        return self.make_job(game, options)

    def recognizes(self, document: Document) -> bool:
        return kind_named(document) == self.name

    def load(self, document: Document) -> Solution:
        with loading(document):
            statement = read_statement(document)
            return self.make_solution(statement, stated_facts(statement.numbers, document.fields))

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_statement(document, self.prove, reference)
