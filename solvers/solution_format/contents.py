"""What a solution file holds: a game, two strategies as tables, and the numbers that it states."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from math import inf, prod
from typing import Any, Generic, TypeVar

import numpy as np

from ...discretize.terms import history_text, rank_sequences
from ...support.collector import collector_paused
from ...support.errors import InputError, TooLargeError
from ...support.machine import fits_in_memory
from ...support.numerals import count_text
from .archive import read_tables
from .document import Document, stored_number
from .json_tables import read_stops, read_weights
from .layout import Array, Layout, timings

L = TypeVar("L", bound=Layout)

_MOST_ELEMENTS = 20
"""One row of a table for more elements would have over 10¹⁸ entries."""
_BYTES_PER_FRACTION = 150


@dataclass(frozen=True, eq=False)
class Contents(Generic[L]):
    """Two strategies for the game. A player's tables are all of floats, or all of Fractions.

    Attributes:
        layout: The game and the knots.
        stops: The stop probabilities for each length of history, from 1 to n − 1.
        weights: For each number of reds, [the reds' timing, their ranks]. They need not sum to 1.
        numbers: "lower", "value", "upper", and "exact" and "loss" if the file has them.
    """

    layout: L
    stops: list[Array]
    weights: dict[int, Array]
    numbers: dict[str, Fraction]


def table_names(layout: Layout) -> list[str]:
    """What an archive calls the tables: the algorithm's, then the adversary's."""
    stops = [f"stops{length}" for length in range(1, layout.game.n)]
    return stops + [f"weights{reds}" for reds in layout.reds]


def stated_numbers(document: Document) -> dict[str, Fraction]:
    """The file's "lower", "value" and "upper", and its "exact" and "loss" if it has them."""
    for key in ("value", "lower", "upper", "exact"):
        document.part(key, optional=True)
    fields = document.fields
    keys = ["lower", "value", "upper"] + [k for k in ("exact", "loss") if fields.get(k) is not None]
    return {key: stored_number(fields[key], f'"{key}"') for key in keys}


def read_contents(document: Document, kind: type[L]) -> Contents[L]:
    """InputError if a strategy is not one for its game, and DamagedError if it cannot be read."""
    fields, layout, numbers = document.fields, kind.read(document), stated_numbers(document)
    lengths = range(1, layout.game.n)
    if document.is_archive:
        if layout.game.n > _MOST_ELEMENTS:
            raise TooLargeError(f"no file can hold a solution for n = {layout.game.n:,}")
        shapes = [*map(layout.stops_shape, lengths), *map(layout.weights_shape, layout.reds)]
        named = dict(zip(table_names(layout), shapes, strict=True))
        tables = list(read_tables(document.path, named).values())
        stops = tables[: len(lengths)]
        weights = dict(zip(layout.reds, tables[len(lengths) :], strict=True))
    else:
        rows = fields["algorithm"]["rows"] if layout.algorithm_knots else fields["algorithm"]
        with collector_paused():
            stops = read_stops(layout, rows, "exact" in numbers)
            _check_weights_fit(layout)
            weights = read_weights(layout, fields["adversary"]["inputs"], "exact" in numbers)
    _check_stops(layout, stops)
    _check_weights(weights)
    weights = dict(zip(weights, _of_one_kind(list(weights.values())), strict=True))
    return Contents(layout, _of_one_kind(stops), weights, numbers)


def _of_one_kind(tables: list[Array]) -> list[Array]:
    """Beside a table of Fractions, one that happens to hold only floats is of Fractions too."""
    floats = [table.size for table in tables if table.dtype != object]
    if len(floats) == len(tables):
        return tables
    if not fits_in_memory(_BYTES_PER_FRACTION * sum(floats)):
        raise TooLargeError(
            f"its {count_text(sum(floats))} floats are too many to mix with fractions"
        )
    exactly = np.frompyfunc(cache(Fraction), 1, 1)
    return [table if table.dtype == object else exactly(table.astype(float)) for table in tables]


def _check_weights_fit(layout: Layout) -> None:
    """JSON lists only the inputs that are played, so a short file can name a huge table."""
    entries = sum(prod(layout.weights_shape(reds)) for reds in layout.reds)
    if not fits_in_memory(8 * entries):
        raise TooLargeError(f"its adversary's table of {count_text(entries)} entries is too large")


def _check_stops(layout: Layout, stops: list[Array]) -> None:
    for length, table in enumerate(stops, 1):
        if (place := _first_outside(table, 1)) is not None:
            row, column = divmod(place, table.shape[1])
            slots = timings(layout.last_slots(length))[row].tolist()
            history = history_text(tuple(zip(slots, rank_sequences(length)[column], strict=True)))
            raise InputError(
                f"at the history {history} the algorithm has no probability: "
                "it needs a number from 0 to 1"
            )


def _check_weights(weights: dict[int, Array]) -> None:
    if any(_first_outside(table, inf) is not None for table in weights.values()):
        raise InputError("the adversary has a weight that is negative or not a number")
    if not any(table.any() for table in weights.values()):
        raise InputError("the adversary has no input with a positive weight")


def _first_outside(table: Array, most: float) -> int | None:
    """The place of the first entry that is not a finite number from 0 to `most`."""

    def is_inside(number: Any) -> bool:
        return bool(0 <= number <= most and number != inf)

    if table.dtype == object:
        # Equal entries are nearly always one object, and comparing Fractions is slow.
        if all(map(is_inside, {id(number): number for number in table.flat}.values())):
            return None
        return next(place for place, number in enumerate(table.flat) if not is_inside(number))
    if is_inside(table.min()) and is_inside(table.max()):
        return None
    return int(np.argmin((table >= 0) & (table <= most) & np.isfinite(table)))
