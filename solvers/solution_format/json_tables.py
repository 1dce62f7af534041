"""The tables of a JSON solution. Plain entries are read in bulk, and others one by one."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations_with_replacement, compress, permutations
from math import factorial, inf, nan
from typing import Any

import numpy as np

from ...discretize.terms import history_text
from ...support.errors import InputError, TooLargeError
from .document import stored_number
from .layout import END, Array, Layout, timing_rows

Timing = tuple[int, ...]


def read_stops(layout: Layout, entries: list[Any], exact: bool) -> list[Array]:
    """A table for each length of history, with NaN for what is not a number."""
    rows, tables = _rows_by_slots(entries), []
    for length in range(1, layout.game.n):
        stops, columns = [], factorial(length)
        for slots in _timings(layout.last_slots(length), len(entries)):
            row = rows.pop(slots, None)
            if type(row) is not list or len(row) != columns:
                history = history_text(tuple((slot, 1) for slot in slots))
                raise InputError(f"the algorithm has no complete row for the history {history}")
            stops += row
        tables.append(_numbers(stops, exact).reshape(-1, columns))
    if rows and layout.algorithm_knots:
        raise InputError(
            f"the algorithm's knots allow no row for the slots {[*min(rows, key=str)]}"
        )
    return tables


def _timings(last_slots: list[int], rows: int) -> Iterator[Timing]:
    """Lazily, and on no more slots than it takes to outrun the file's rows."""
    every = combinations_with_replacement(range(min(last_slots[-1], rows) + 1), len(last_slots))
    early = last_slots.count(last_slots[0]) - 1
    return (slots for slots in every if slots[early] <= last_slots[0])


def _rows_by_slots(entries: list[Any]) -> dict[Timing, Any]:
    try:
        rows = {tuple(entry["slots"]): entry["stop"] for entry in entries}
    except (KeyError, TypeError):
        raise InputError('each row of the algorithm needs the lists "slots" and "stop"') from None
    if len(rows) < len(entries):
        ((slots, _),) = Counter(tuple(entry["slots"]) for entry in entries).most_common(1)
        raise InputError(f"the algorithm has two rows for the slots {list(slots)}")
    return rows


def _numbers(values: list[Any], exact: bool) -> Array:
    """Floats if all are floats, 0 or 1, and nothing exact is claimed; else Fractions."""
    if not exact and set(map(type, values)) <= {int, float}:
        with suppress(OverflowError):
            floats = np.array(values, float)
            if not any(type(values[place]) is int for place in np.flatnonzero(floats > 1)):
                return floats

    @lru_cache(maxsize=None, typed=True)
    def number(value: str | float) -> Fraction | float:
        try:
            return stored_number(value, "")
        except TooLargeError:
            raise
        except InputError:
            return nan

    return np.array([number(v) if type(v) in (str, int, float) else nan for v in values], object)


def read_weights(layout: Layout, entries: list[Any], exact: bool) -> dict[int, Array]:
    """A table for each number of reds. An input that is given twice gets both weights."""
    places = _places(layout, entries)
    if places is None:
        entries = [_tidy_input(layout, entry, number) for number, entry in enumerate(entries, 1)]
        places = _places(layout, entries)
        assert places is not None
    repeats = any(np.diff(np.sort(cells)).min(initial=1) == 0 for _, cells in places.values())
    weights = _numbers([entry["weight"] for entry in entries], exact or repeats)
    for place, weight in enumerate(weights.tolist()):
        if not 0 <= weight < inf:
            _tidy_input(layout, entries[place], place + 1)
    tables = {}
    for reds, (chosen, cells) in places.items():
        table = np.full(layout.weights_shape(reds), Fraction() if weights.dtype == object else 0.0)
        np.add.at(table.reshape(-1), cells, weights[chosen])
        tables[reds] = table
    return tables


def _places(layout: Layout, entries: list[Any]) -> dict[int, tuple[Array, Array]] | None:
    """For each number of reds, its entries and their cells; None unless all are plain and legal."""
    n, last, places = layout.game.n, layout.last_red_slot, {}
    try:
        lists = [entry["reds"] for entry in entries if "weight" in entry]
        counts = np.array([*map(len, lists)], np.int64)
        if len(lists) < len(entries) or not set(map(type, lists)) <= {list}:
            return None
        for count in layout.reds:
            chosen = counts == count
            reds = list(chain.from_iterable(compress(lists, chosen.tolist())))
            slots, ranks = [red["slot"] for red in reds], [red["rank"] for red in reds]
            if layout.adversary_knots:
                slots = [last if slot == END else None if slot == last else slot for slot in slots]
            if not set(map(type, chain(slots, ranks))) <= {int}:
                return None
            timing = np.array(slots, np.int64).reshape(chosen.sum(), count)
            if (np.diff(timing, prepend=0, append=last) < 0).any():
                return None
            column_of = {each: c for c, each in enumerate(permutations(range(1, n + 1), count))}
            columns = [column_of[each] for each in zip(*[iter(ranks)] * count, strict=True)]
            cells = timing_rows(timing, last) * len(column_of) + np.array(columns or 0)
            places[count] = chosen, cells
    except (KeyError, TypeError, OverflowError):
        return None
    return places if np.isin(counts, layout.reds).all() else None


def _tidy_input(layout: Layout, entry: Any, number: int) -> dict[str, Any]:
    """An entry as byzsec writes it, or InputError that says what is wrong with it."""
    try:
        reds, weight = layout.read_input(entry)
        if stored_number(weight, "its weight") < 0:
            raise InputError("its weight is negative")
    except InputError as error:
        raise type(error)(f"the adversary's input {number}: {error}") from None
    return {"weight": weight, "reds": reds}
