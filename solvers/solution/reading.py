"""Reading a solution file."""

from fractions import Fraction
from typing import Any

import numpy as np

from ...discretize import FiniteGame, Knots, ShiftedStrategy, Strategy
from ...discretize.tree import flatten
from ...support.errors import InputError
from ...support.files import FilePath
from ..continuous.solution import ContinuousSolution
from ..solution_format.archive import DamagedError
from ..solution_format.contents import Contents, read_contents
from ..solution_format.document import check_solution, read_document, stored_number
from .solution import STATUSES, Solution


def load_solution(path: FilePath) -> Solution:
    """The solution in a JSON or .npz file. Its bounds are taken as saved; `verify` checks them."""
    document = read_document(path)
    check_solution(document)
    try:
        return _solution(read_contents(document), document.fields)
    except DamagedError:
        raise
    except InputError as error:
        raise type(error)(f"{path} cannot be used: {error}") from None


def _solution(contents: Contents, fields: dict[str, Any]) -> Solution:
    layout, game = contents.layout, contents.layout.game
    facts = _facts(contents.numbers, fields)
    rule = fields["rule"] if isinstance(fields.get("rule"), dict) else None
    stops, tables = contents.stops, list(contents.weights.values())
    with np.errstate(over="ignore"):
        total = sum(table[table != 0].sum() for table in tables)
    if not 1e-300 < total < 1e300:
        raise InputError("the adversary's weights must have a sum between 1e-300 and 1e300")
    if isinstance(game, FiniteGame):
        weights = flatten(tables) if abs(total - 1) < 1e-10 else flatten(tables) / total
        return Solution(game, Strategy(game, stops), *facts, _weights=weights, _rule=rule)
    algorithm = ShiftedStrategy(game, Knots(layout.algorithm_knots), stops)
    knots = Knots(layout.adversary_knots)
    return ContinuousSolution(game, algorithm, *facts, _weights=tables[0], _knots=knots, _rule=rule)


def _facts(
    numbers: dict[str, Fraction], fields: dict[str, Any]
) -> tuple[float, float, Fraction | None, str, str, float]:
    lower, upper, exact = numbers["lower"], numbers["upper"], numbers.get("exact")
    seconds = stored_number(fields.get("seconds"), "seconds")
    if not (0 <= lower <= upper <= 1 and 0 <= seconds < 1e15):
        raise InputError("its bounds or its seconds are out of range")
    if exact is not None and not lower <= exact <= upper:
        raise InputError("its exact value lies outside its bounds")
    status, method = str(fields.get("status")), str(fields.get("method"))
    if status not in STATUSES:
        raise InputError(f"{status!r:.40} is not a status")
    return float(lower), float(upper), exact, status, method, float(seconds)
