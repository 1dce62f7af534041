"""The adversary of a few-reds solution, as its file holds it."""

import math

from ...discretize.few_reds.adversary import LabelledAdversary
from ...support.errors import InputError
from ..proof.few_reds.upper_size import check_size

_KEYS = "proved_n", "knots", "steps", "table"


def read_adversary(stored: object, n: float, reds: int, target: int) -> LabelledAdversary:
    """The inverse of `LabelledAdversary.to_json`, for the game of the file's header."""
    if not isinstance(stored, dict):
        raise InputError("the adversary must be a JSON object")
    for key in _KEYS:
        if key not in stored:
            raise InputError(f'the adversary has no "{key}"')
    proved_n, knots, steps, table = (stored[key] for key in _KEYS)
    if proved_n is not None and type(proved_n) is not int:
        raise InputError('the adversary\'s "proved_n" must be a whole number, or null if endless')
    if not isinstance(table, list):
        raise InputError('the adversary\'s "table" must be a list of rows')
    adversary = LabelledAdversary(
        n,
        reds,
        target,
        math.inf if proved_n is None else proved_n,
        _whole_numbers(knots, 'the adversary\'s "knots"'),
        _whole_numbers(steps, 'the adversary\'s "steps"'),
        tuple(_whole_numbers(row, 'each row of the adversary\'s "table"') for row in table),
    )
    check_size(adversary)
    return adversary


def _whole_numbers(stored: object, name: str) -> tuple[int, ...]:
    if not isinstance(stored, list) or not set(map(type, stored)) <= {int}:
        raise InputError(f"{name} must be a list of whole numbers")
    return tuple(stored)
