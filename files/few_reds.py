"""A labelled rule and a labelled adversary, as a file holds them."""

import math
from contextlib import suppress
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from msgspec import Meta, Struct

from ..discretize.arrays import Ints
from ..discretize.continuous.game import ContinuousGame
from ..discretize.few_reds.adversary import LabelledAdversary, check_reds
from ..discretize.few_reds.rule import SCALE, LabelledRule
from ..proof.few_reds import lower_size, upper_size
from ..support.errors import InputError, TooLargeError
from ..support.files import converted

MOST_MEMORIES, MOST_ROWS = 1024, 1200
MOST_PARTS, MOST_COUNTED = (5000, 5000, 1000, 300, 100), (400, 400, 150, 120, 30)
"""By the number of reds: a rule's parts of time, all together, and the events that it counts."""

_Positive = Annotated[int, Meta(ge=1)]
_Thousandths = Annotated[int, Meta(ge=0, lt=2**31)]


class _StoredLabelledRule(Struct):
    """It has `knots` and `parts`, or else `ticks`."""

    labels: tuple[_Positive, ...]
    stops: list[list[list[_Thousandths]]]
    mean_labels: list[list[_Thousandths]]
    knots: Annotated[tuple[float, ...], Meta(min_length=2)] = ()
    parts: _Positive | None = None
    ticks: Annotated[int, Meta(ge=0)] | None = None


class _StoredLabelledAdversary(Struct):
    proved_n: int | None
    knots: tuple[int, ...]
    steps: tuple[int, ...]
    table: tuple[tuple[int, ...], ...]


def read_rule(fields: dict[str, Any], game: ContinuousGame) -> LabelledRule:
    """The inverse of `LabelledRule.to_json`."""
    reds, ranks = game.reds[-1], game.reds[-1] + game.target
    check_reds(reds, game.target)
    stored = converted(fields, _StoredLabelledRule, "algorithm")
    labels, knots = stored.labels, stored.knots
    if len(labels) > ranks:
        raise InputError(f'the algorithm\'s "labels" must list up to {ranks} numbers')
    if (memories := math.prod(labels)) > MOST_MEMORIES:
        raise TooLargeError(f"the algorithm's labels may allow at most {MOST_MEMORIES:,} memories")
    parts, ticks = 1, 0
    if knots:
        parts = _checked_parts(knots, stored.parts, reds)
    elif game.is_endless:
        raise InputError('on an endless stream the algorithm needs "knots"')
    else:
        ticks = _checked_ticks(stored.ticks, game.length, reds)
    rows = len(knots) or game.length * (ticks + 1)
    stops = _shaped(stored.stops, "stops", (rows, ranks, memories))
    means = _shaped(stored.mean_labels, "mean_labels", (rows, len(labels)))
    if (stops > SCALE).any():
        raise InputError(f'the algorithm\'s "stops" are thousandths, so none is above {SCALE}')
    if (means > SCALE * (np.array(labels, np.int64) - 1)).any():
        raise InputError(
            'one of the algorithm\'s "mean_labels" is above the last label of its rank'
        )
    rule = LabelledRule(reds, game.target, labels, stops, means, knots, parts, ticks)
    lower_size.check_size(rule)
    return rule


def _checked_parts(knots: tuple[float, ...], parts: int | None, reds: int) -> int:
    if not all(a < b for a, b in pairwise([0, *knots])) or knots[-1] != 1:
        raise InputError('the algorithm\'s "knots" must rise from above 0 to 1')
    if parts is None:
        raise InputError('with "knots" the algorithm needs "parts"')
    if (len(knots) - 1) * parts > (most := MOST_PARTS[reds]):
        raise TooLargeError(f"with its reds, the algorithm may have {most:,} parts in all")
    return parts


def _checked_ticks(ticks: int | None, n: int, reds: int) -> int:
    if ticks is None:
        raise InputError('the algorithm needs "knots" or "ticks"')
    if n + ticks > MOST_COUNTED[reds] or n * (ticks + 1) > MOST_ROWS:
        raise TooLargeError(
            f"the algorithm may count {MOST_COUNTED[reds]} arrivals and ticks together, and have "
            f"{MOST_ROWS} rows"
        )
    return ticks


def _shaped(entries: list[Any], key: str, shape: tuple[int, ...]) -> Ints:
    with suppress(ValueError):  # Its rows differ in length.
        if (table := np.array(entries, np.int64)).shape == shape:
            return table
    sizes = " by ".join(map(str, shape))
    raise InputError(f'the algorithm\'s "{key}" must be a table of {sizes} numbers')


def read_adversary(fields: dict[str, Any], game: ContinuousGame) -> LabelledAdversary:
    """The inverse of `LabelledAdversary.to_json`."""
    stored = converted(fields, _StoredLabelledAdversary, "adversary")
    proved_n = math.inf if stored.proved_n is None else stored.proved_n
    adversary = LabelledAdversary(
        game.n, game.reds[-1], game.target, proved_n, stored.knots, stored.steps, stored.table
    )
    upper_size.check_size(adversary)
    return adversary
