"""What all kinds do alike when they make a solution of a file."""

from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from ...support.errors import InputError
from ...support.numerals import float_above, float_below
from ..solution_format.archive import DamagedError
from ..solution_format.document import Document, stored_number
from .solution import STATUSES


@contextmanager
def loading(document: Document) -> Iterator[None]:
    """Name the file in an error that does not name it yet."""
    try:
        yield
    except DamagedError:
        raise
    except InputError as error:
        raise type(error)(f"{document.path} cannot be used: {error}") from None


def stated_facts(numbers: dict[str, Fraction], fields: dict[str, Any]) -> dict[str, Any]:
    """The fields that every `Solution` has, but for its game and its algorithm."""
    lower, upper = numbers["lower"], numbers["upper"]
    exact, seconds = numbers.get("exact"), stored_number(fields.get("seconds"), "seconds")
    if not (0 <= lower <= upper <= 1 and 0 <= seconds < 1e15):
        raise InputError("its bounds or its seconds are out of range")
    if exact is not None and not lower <= exact <= upper:
        raise InputError("its exact value lies outside its bounds")
    status, method = str(fields.get("status")), str(fields.get("method"))
    if status not in STATUSES:
        raise InputError(f"{status!r:.40} is not a status")
    bounds = {"lower": float_below(lower), "upper": float_above(upper), "exact": exact}
    return bounds | {"status": status, "method": method, "seconds": float(seconds)}
