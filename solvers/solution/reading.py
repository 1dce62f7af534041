"""Reading a solution file."""

from fractions import Fraction
from typing import Any

import numpy as np

from ...discretize import FiniteGame, Strategy
from ...discretize.arrays import Numbers
from ...discretize.distribution import parse_weighted_input
from ...discretize.inputs import input_table
from ...discretize.tree import history_tree
from ...support.errors import InputError
from ...support.files import FilePath
from ..solution_format import game_of, read_document, rows_by_slots, stored_number
from .solution import STATUSES, Solution


def load_solution(path: FilePath) -> Solution:
    """The solution in a file. Its bounds are taken as saved; `verify` checks them."""
    document = read_document(path)
    try:
        game = game_of(document)
        exact = None if document["exact"] is None else stored_number(document["exact"], "exact")
        lower, upper = (stored_number(document[key], key) for key in ("lower", "upper"))
        seconds = stored_number(document.get("seconds"), "seconds")
        if not (0 <= lower <= upper <= 1 and 0 <= seconds < 1e15):
            raise InputError("its bounds or its seconds are out of range")
        if exact is not None and not lower <= exact <= upper:
            raise InputError("its exact value lies outside its bounds")
        status, method = str(document.get("status")), str(document.get("method"))
        if status not in STATUSES:
            raise InputError(f"{status!r:.40} is not a status")
        algorithm = _read_algorithm(game, document["algorithm"], exact is not None)
        weights = _read_weights(game, document["adversary"]["inputs"], exact is not None)
    except InputError as error:
        raise type(error)(f"{path} cannot be used: {error}") from None
    facts = float(lower), float(upper), exact, status, method, float(seconds)
    return Solution(game, algorithm, *facts, _weights=weights)


def _read_algorithm(game: FiniteGame, entries: list[Any], exact: bool) -> Strategy:
    rows = rows_by_slots(entries)
    tables = []
    for level in history_tree(game).levels:
        stops: list[Any] = []
        for slots in level.slots.tolist():
            row = rows.get(tuple(slots))
            if not isinstance(row, list) or len(row) != level.shape[1]:
                raise InputError(f"the algorithm has no complete row for the slots {slots}")
            stops += row
        tables.append(_numbers(stops, "a stop probability", exact).reshape(level.shape))
    return Strategy(game, tables)


def _read_weights(game: FiniteGame, entries: list[Any], exact: bool) -> Numbers:
    pairs = [parse_weighted_input(entry) for entry in entries]
    for pure_input, _ in pairs:
        game.check_input(pure_input)
    given = _numbers([weight for _, weight in pairs], "a weight", exact)
    if not ((given >= 0).all() and 0 < given.sum() < 1e300):
        raise InputError("the adversary's weights must be non-negative, with a positive sum")
    inputs = input_table(game)
    weights = np.zeros(inputs.size, given.dtype)
    np.add.at(weights, inputs.numbers_of([pure_input for pure_input, _ in pairs]), given)
    return weights if abs(given.sum() - 1) < 1e-10 else weights / given.sum()


def _numbers(values: list[Any], name: str, exact: bool) -> Numbers:
    """Floats if all are floats, 0 or 1, and nothing exact is claimed; else Fractions."""
    if not exact and all(type(v) is float or (type(v) is int and 0 <= v <= 1) for v in values):
        return np.array(values, float)
    plain = Fraction(0), Fraction(1)
    return np.array(
        [plain[v] if type(v) is int and 0 <= v <= 1 else stored_number(v, name) for v in values],
        object,
    )
