"""Reading a solution whose strategies are tables."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

from ...support.errors import InputError
from ..solution_format.archive import DamagedError
from ..solution_format.contents import Contents, L, read_contents
from ..solution_format.document import Document, stored_number
from .solution import STATUSES, Solution

S = TypeVar("S", bound=Solution)


def load_tables(
    document: Document, kind: type[L], make: Callable[[Contents[L], Any, dict[str, Any]], S]
) -> S:
    """`make` gets the contents, the sum of the weights, and the fields that are no strategy."""
    try:
        contents = read_contents(document, kind)
        facts = _facts(contents, document.fields)
        with np.errstate(over="ignore"):
            total = sum(table[table != 0].sum() for table in contents.weights.values())
        if not 1e-300 < total < 1e300:
            raise InputError("the adversary's weights must have a sum between 1e-300 and 1e300")
        return make(contents, total, facts)
    except DamagedError:
        raise
    except InputError as error:
        raise type(error)(f"{document.path} cannot be used: {error}") from None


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
    bounds = {"lower": float(lower), "upper": float(upper), "exact": exact}
    return bounds | {"status": status, "method": method, "seconds": float(seconds), "_rule": rule}
