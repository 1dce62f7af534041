"""The players' objects in the file of a game with a few reds."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...discretize.arrays import Ints
from ...discretize.continuous.game import ContinuousGame
from ...discretize.few_reds.adversary import LabelledAdversary
from ...discretize.few_reds.labels import SCALE
from ...discretize.few_reds.rule import LabelledRule
from ...support.errors import InputError, TooLargeError
from ..proof.few_reds.lower_size import check_size
from .few_reds_adversary import read_adversary
from .statement import Statement

KIND = "few-reds"
MOST_MEMORIES, MOST_ROWS = 256, 1200
MOST_PARTS, MOST_COUNTED = (5000, 5000, 1000, 300), (400, 400, 150, 60)
"""By the number of reds: a rule's parts of time, all together, and the events that it counts."""


def read_players(statement: Statement) -> tuple[ContinuousGame, LabelledRule, LabelledAdversary]:
    """InputError unless the game and both players are of this kind, and fit each other."""
    if not isinstance(game := statement.game, ContinuousGame):
        raise InputError(f'the kind "{KIND}" needs continuous time, unlike its game ({game})')
    adversary = read_adversary(statement.adversary, game.n, game.reds[-1], game.target)
    return game, read_rule(statement.algorithm, game), adversary


def read_rule(stored: dict[str, Any], game: ContinuousGame) -> LabelledRule:
    """The inverse of `LabelledRule.to_json`."""
    reds, ranks = game.reds[-1], game.reds[-1] + game.target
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
        ticks = _read_ticks(stored, game.n, reds)
    rows = len(knots) or game.n * (ticks + 1)
    stops = _read_table(stored, "stops", (rows, ranks, memories))
    means = _read_table(stored, "mean_labels", (rows, len(labels)))
    if (stops > SCALE).any():
        raise InputError(f'the algorithm\'s "stops" are thousandths, so none is above {SCALE}')
    if (means > SCALE * (np.array(labels, np.int64) - 1)).any():
        raise InputError(
            'one of the algorithm\'s "mean_labels" is above the last label of its rank'
        )
    rule = LabelledRule(reds, game.target, tuple(labels), stops, means, knots, parts, ticks)
    check_size(rule)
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


def _is_list_of(stored: Any, *kinds: type) -> bool:
    return isinstance(stored, list) and all(type(entry) in kinds for entry in stored)
