"""A kind whose strategies are tables. Such kinds share their files' forms, and differ in layout."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from ...discretize.tree import flatten
from ...game.interfaces import Game
from ...support.errors import InputError
from ..proof.claim import Proved, Verdict
from ..proof.verify import verify_tables
from ..solution_format.contents import Contents, L, read_contents
from ..solution_format.document import Document
from .kind import Job, Kind
from .loading import loading, stated_facts
from .solution import Solution, SolveOptions


@dataclass(frozen=True)
class TableKind(Kind, Generic[L]):
    game_type: type[Game]
    make_job: Callable[[Any, SolveOptions], Job[Any] | None]
    layout: type[L]
    make_solution: Callable[[Contents[L], dict[str, Any]], Solution]
    """From the contents, and the fields that all such solutions have."""
    prove: Callable[[Contents[L], bool], Proved]

    def job(self, game: Game, options: SolveOptions) -> Job[Any] | None:
        if not isinstance(game, self.game_type) or options.method == "few-reds":
            return None
        return self.make_job(game, options)

    def recognizes(self, document: Document) -> bool:
        return self.layout.recognizes(document)

    def load(self, document: Document) -> Solution:
        with loading(document):
            contents = read_contents(document, self.layout)
            facts = stated_facts(contents.numbers, document.fields)
            rule = document.fields.get("rule")
            facts["_rule"] = rule if isinstance(rule, dict) else None
            tables = [
                t if t.dtype == object else t.astype(float) for t in contents.weights.values()
            ]
            weights = flatten(tables)
            with np.errstate(over="ignore"):
                total = weights[weights != 0].sum()
            if not 1e-300 < total < 1e300:
                raise InputError("the adversary's weights must have a sum between 1e-300 and 1e300")
            # They are not divided by it, since rounding could cost them the bound that they prove.
            return self.make_solution(contents, facts | {"_weights": weights})

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_tables(document, self.layout, self.prove, reference)
