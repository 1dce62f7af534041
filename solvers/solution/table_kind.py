"""A kind whose strategies are tables. Such kinds share their files' forms, and differ in layout."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic

import numpy as np

from ...discretize.tree import flatten
from ...game.interfaces import Game
from ...support.errors import InputError
from ...support.numerals import float_above, float_below
from ..proof.claim import Proved, Verdict
from ..proof.verify import verify_tables
from ..solution_format.archive import DamagedError
from ..solution_format.contents import Contents, L, read_contents
from ..solution_format.document import Document, stored_number
from .kind import Job, Kind
from .solution import STATUSES, Solution, SolveOptions


@dataclass(frozen=True)
class TableKind(Kind, Generic[L]):
    game_type: type[Game]
    make_job: Callable[[Any, SolveOptions], Job[Any]]
    layout: type[L]
    make_solution: Callable[[Contents[L], dict[str, Any]], Solution]
    """From the contents, and the fields that all such solutions have."""
    prove: Callable[[Contents[L], bool], Proved]

    def job(self, game: Game, options: SolveOptions) -> Job[Any] | None:
        return self.make_job(game, options) if isinstance(game, self.game_type) else None

    def recognizes(self, document: Document) -> bool:
        return self.layout.recognizes(document)

    def load(self, document: Document) -> Solution:
        try:
            contents = read_contents(document, self.layout)
            facts = _facts(contents, document.fields)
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
        except DamagedError:
            raise
        except InputError as error:
            raise type(error)(f"{document.path} cannot be used: {error}") from None

    def verify(self, document: Document, reference: bool) -> Verdict:
        return verify_tables(document, self.layout, self.prove, reference)


def _facts(contents: Contents[L], fields: dict[str, Any]) -> dict[str, Any]:
    lower, upper = contents.numbers["lower"], contents.numbers["upper"]
    exact, seconds = contents.numbers.get("exact"), stored_number(fields.get("seconds"), "seconds")
    if not (0 <= lower <= upper <= 1 and 0 <= seconds < 1e15):
        raise InputError("its bounds or its seconds are out of range")
    if exact is not None and not lower <= exact <= upper:
        raise InputError("its exact value lies outside its bounds")
    status, method = str(fields.get("status")), str(fields.get("method"))
    if status not in STATUSES:
        raise InputError(f"{status!r:.40} is not a status")
    rule = fields["rule"] if isinstance(fields.get("rule"), dict) else None
    bounds = {"lower": float_below(lower), "upper": float_above(upper), "exact": exact}
    return bounds | {"status": status, "method": method, "seconds": float(seconds), "_rule": rule}
