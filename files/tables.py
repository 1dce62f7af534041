"""The strategies that are tables, in either form of file.

A player's tables are all of floats, or all of Fractions.
"""

from collections.abc import Iterable
from fractions import Fraction
from functools import cache
from itertools import chain, pairwise
from math import inf, prod
from typing import Any, TypeVar

import numpy as np

from ..discretize import (
    ContinuousGame,
    FiniteGame,
    Knots,
    ShiftedAdversary,
    ShiftedStrategy,
    Strategy,
)
from ..discretize.continuous.mixture import ShiftedMixture, shifted_adversary
from ..discretize.finite.distribution import SolvedDistribution
from ..discretize.table_strategy import TableStrategy
from ..discretize.terms import history_text, rank_sequences
from ..discretize.tree import flatten
from ..game.interfaces import AlgorithmStrategy
from ..proof.layout import Array, Block, ContinuousLayout, FiniteLayout, Layout, timings
from ..support.collector import collector_paused
from ..support.errors import InputError, TooLargeError
from ..support.machine import fits_in_memory
from ..support.numerals import count_text, fraction_text
from .archive import read_tables, table_names
from .document import Document, Written, stored_number
from .json_tables import read_stops, read_weights, stop_lines, weight_lines

Stating = TypeVar("Stating", bound=AlgorithmStrategy)
Shifted = ShiftedAdversary | ShiftedMixture
Weights = SolvedDistribution | Shifted

_MOST_ELEMENTS = 20
"""One row of a table for more elements would have over 10¹⁸ entries."""
_BYTES_PER_FRACTION = 150


def read_strategy(document: Document, game: FiniteGame) -> Strategy:
    return with_rule(Strategy(game, _stops(document, FiniteLayout(game))), document)


def read_shifted_strategy(document: Document, game: ContinuousGame) -> ShiftedStrategy:
    layout = _shifted_layout(document, game, "algorithm")
    stops = _stops(document, layout, "rows")
    return with_rule(ShiftedStrategy(game, Knots(layout.knots), stops), document)


def read_inputs(document: Document, game: FiniteGame) -> SolvedDistribution:
    return SolvedDistribution(game, _weights(document, FiniteLayout(game)))


def read_shifted_adversary(document: Document, game: ContinuousGame) -> Shifted:
    layout = _shifted_layout(document, game, "adversary")
    return shifted_adversary(game, Knots(layout.knots), _weights(document, layout))


def layout_of(strategy: TableStrategy | Weights) -> Layout:
    if isinstance(strategy, ShiftedStrategy | Shifted):
        return ContinuousLayout(strategy.game, strategy.knots.times)
    return FiniteLayout(strategy.game)


def write_stops(strategy: TableStrategy) -> Written:
    layout = layout_of(strategy)
    tables = {f"stops{length}": table for length, table in enumerate(strategy.stops, 1)}
    lines = stop_lines(layout, strategy.stops)
    return Written(_knots(layout), tables, lines, "rows" if layout.knots else "")


def write_weights(strategy: Weights) -> Written:
    layout = layout_of(strategy)
    tables = layout.split(strategy.table)
    lines = chain(*(weight_lines(layout, block, table) for block, table in tables.items()))
    named = {_weights_name(block): table for block, table in tables.items()}
    return Written(_knots(layout), named, lines, "inputs")


def _weights_name(block: Block) -> str:
    reds, level = block
    return f"weights{reds}" + f"_level{level}" * (level > 1)


def _knots(layout: Layout) -> dict[str, list[str]]:
    knots = [fraction_text(knot).removesuffix("/1") for knot in layout.knots]
    return {"knots": knots} if knots else {}


def _shifted_layout(document: Document, game: ContinuousGame, player: str) -> ContinuousLayout:
    stored = document.part(player, "knots", of_type=list)
    if game.is_endless:
        raise InputError("no table holds a solution for an endless stream")
    _check_length(game.length)
    knots = tuple(stored_number(knot, f"a knot of the {player}") for knot in stored)
    if not knots or knots[0] != 0 or knots[-1] != 1 or any(a >= b for a, b in pairwise(knots)):
        raise InputError(f"the {player}'s knots must rise from 0 to 1")
    return ContinuousLayout(game, knots)


def with_rule(strategy: Stating, document: Document) -> Stating:
    """The strategy, with the short rule that its file says it is."""
    stated = {key: document.fields[key] for key in ("rule", "numbers") if key in document.fields}
    vars(strategy).update(_stated_rule=stated)
    return strategy


def _stops(document: Document, layout: Layout, *keys: str) -> list[Array]:
    """The stop probabilities for each length of history, from 1 to n − 1."""
    if document.has_arrays:
        _check_length(layout.game.length)
        shapes = {f"stops{k}": layout.stops_shape(k) for k in range(1, layout.game.length)}
        stops = [*read_tables(document.path, shapes).values()]
    else:
        rows = document.part("algorithm", *keys, of_type=list)
        with collector_paused():
            stops = read_stops(layout, rows, "exact" in document.numbers)
    _check_stops(layout, stops)
    return _of_one_kind(stops)


def _weights(document: Document, layout: Layout) -> Array:
    """A weight for each input. Rounding could cost them their bound, so their sum is left."""
    if document.has_arrays:
        _check_length(layout.game.reds[-1] + 1)
        shapes = {_weights_name(block): layout.weights_shape(block[0]) for block in layout.blocks}
        _check_levels(layout, table_names(document.path) - shapes.keys())
        tables = [*read_tables(document.path, shapes).values()]
    else:
        entries = document.part("adversary", "inputs", of_type=list)
        _check_weights_fit(layout)
        with collector_paused():
            tables = [*read_weights(layout, entries, "exact" in document.numbers).values()]
    if any(_first_outside(table, inf) is not None for table in tables):
        raise InputError("the adversary has a weight that is negative or not a number")
    weights = flatten([t if t.dtype == object else t.astype(float) for t in _of_one_kind(tables)])
    with np.errstate(over="ignore"):
        total = weights[weights != 0].sum()
    if not total:
        raise InputError("the adversary has no input with a positive weight")
    if not 1e-300 < total < 1e300:
        raise InputError("the adversary's weights must have a sum between 1e-300 and 1e300")
    return weights


def _check_levels(layout: Layout, unread: Iterable[str]) -> None:
    """An archive's table for a level is part of its adversary, and may not be passed over."""
    for name in sorted(unread):
        if name.startswith("weights") and "_level" in name:
            raise InputError(
                f"the adversary has the table {name:.40}, but its game ({layout.game}) has no "
                "input with that level and that number of reds"
            )


def _check_length(n: int) -> None:
    if n > _MOST_ELEMENTS:
        raise TooLargeError(f"no file can hold a table for over {_MOST_ELEMENTS} elements")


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
    entries = sum(prod(layout.weights_shape(reds)) for reds, _ in layout.blocks)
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
