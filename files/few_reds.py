"""A labelled rule and a labelled adversary, as a file holds them."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ..discretize.arrays import Ints
from ..discretize.continuous.game import ContinuousGame
from ..discretize.few_reds.adversary import LabelledAdversary, check_reds
from ..discretize.few_reds.rule import SCALE, LabelledRule
from ..proof.few_reds import lower_size, upper_size
from ..support.errors import InputError, TooLargeError

MOST_MEMORIES, MOST_ROWS = 256, 1200
MOST_PARTS, MOST_COUNTED = (5000, 5000, 1000, 300), (400, 400, 150, 60)
"""By the number of reds: a rule's parts of time, all together, and the events that it counts."""
_ADVERSARY_KEYS = "proved_n", "knots", "steps", "table"


def read_rule(stored: dict[str, Any], game: ContinuousGame) -> LabelledRule:
    """The inverse of `LabelledRule.to_json`."""
    reds, ranks = game.reds[-1], game.reds[-1] + game.target
    check_reds(reds, game.target)
    labels: Any = stored.get("labels")
    if not _is_list_of(labels, int) or len(labels) > ranks or min(labels, default=1) < 1:
        raise InputError(
            f'the algorithm\'s "labels" must list up to {ranks} positive whole numbers'
        )
    if (memories := math.prod(labels)) > MOST_MEMORIES:
        raise TooLargeError(f"the algorithm's labels may allow at most {MOST_MEMORIES} memories")
    knots: tuple[float, ...] = ()
    parts, ticks = 1, 0
    if "knots" in stored:
        knots, parts = _read_clock(stored, reds)
    elif game.is_endless:
        raise InputError('on an endless stream the algorithm needs "knots"')
    else:
        ticks = _read_ticks(stored, game.length, reds)
    rows = len(knots) or game.length * (ticks + 1)
    stops = _read_table(stored, "stops", (rows, ranks, memories))
    means = _read_table(stored, "mean_labels", (rows, len(labels)))
    if (stops > SCALE).any():
        raise InputError(f'the algorithm\'s "stops" are thousandths, so none is above {SCALE}')
    if (means > SCALE * (np.array(labels, np.int64) - 1)).any():
        raise InputError(
            'one of the algorithm\'s "mean_labels" is above the last label of its rank'
        )
    rule = LabelledRule(reds, game.target, tuple(labels), stops, means, knots, parts, ticks)
    lower_size.check_size(rule)
    return rule


def _read_clock(stored: dict[str, Any], reds: int) -> tuple[tuple[float, ...], int]:
    knots, parts = stored["knots"], stored.get("parts")
    is_listed = _is_list_of(knots, int, float) and len(knots) > 1
    if not (is_listed and all(a < b for a, b in pairwise([0, *knots])) and knots[-1] == 1):
        raise InputError(
            'the algorithm\'s "knots" must be two or more times that rise from above 0 to 1'
        )
    if type(parts) is not int or parts < 1:
        raise InputError('the algorithm\'s "parts" must be a positive whole number')
    if (len(knots) - 1) * parts > (most := MOST_PARTS[reds]):
        raise TooLargeError(f"with its reds, the algorithm may have {most:,} parts in all")
    return tuple(map(float, knots)), parts


def _read_ticks(stored: dict[str, Any], n: int, reds: int) -> int:
    if type(ticks := stored.get("ticks")) is not int or ticks < 0:
        raise InputError('the algorithm needs "knots", or a whole number of "ticks" from 0 on')
    if n + ticks > MOST_COUNTED[reds] or n * (ticks + 1) > MOST_ROWS:
        raise TooLargeError(
            f"the algorithm may count {MOST_COUNTED[reds]} arrivals and ticks together, and have "
            f"{MOST_ROWS} rows"
        )
    return ticks


def _read_table(stored: dict[str, Any], key: str, shape: tuple[int, ...]) -> Ints:
    entries: list[Any] = [stored.get(key)]
    for length in shape:
        if not all(isinstance(entry, list) and len(entry) == length for entry in entries):
            sizes = " by ".join(map(str, shape))
            raise InputError(f'the algorithm\'s "{key}" must be a table of {sizes} numbers')
        entries = [part for entry in entries for part in entry]
    if not all(type(entry) is int and 0 <= entry < 2**31 for entry in entries):
        raise InputError(f'the algorithm\'s "{key}" must be whole thousandths, and not negative')
    return np.array(entries, np.int64).reshape(shape)


def read_adversary(stored: dict[str, Any], game: ContinuousGame) -> LabelledAdversary:
    """The inverse of `LabelledAdversary.to_json`."""
    for key in _ADVERSARY_KEYS:
        if key not in stored:
            raise InputError(f'the adversary has no "{key}"')
    proved_n, knots, steps, table = (stored[key] for key in _ADVERSARY_KEYS)
    if proved_n is not None and type(proved_n) is not int:
        raise InputError('the adversary\'s "proved_n" must be a whole number, or null if endless')
    if not isinstance(table, list):
        raise InputError('the adversary\'s "table" must be a list of rows')
    adversary = LabelledAdversary(
        game.n,
        game.reds[-1],
        game.target,
        math.inf if proved_n is None else proved_n,
        _whole_numbers(knots, 'the adversary\'s "knots"'),
        _whole_numbers(steps, 'the adversary\'s "steps"'),
        tuple(_whole_numbers(row, 'each row of the adversary\'s "table"') for row in table),
    )
    upper_size.check_size(adversary)
    return adversary


def _whole_numbers(stored: Any, name: str) -> tuple[int, ...]:
    if not _is_list_of(stored, int):
        raise InputError(f"{name} must be a list of whole numbers")
    return tuple(stored)


def _is_list_of(stored: Any, *kinds: type) -> bool:
    return isinstance(stored, list) and all(type(entry) in kinds for entry in stored)
