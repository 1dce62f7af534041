"""Tables as JSON has them. Plain entries are read in bulk, and others one by one."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from itertools import chain, combinations_with_replacement, compress, permutations, repeat
from math import factorial, inf, nan
from typing import Any

import msgspec
import numpy as np

from ..discretize.arrays import Numbers, arrangements
from ..discretize.finite.distribution_file import StoredInput
from ..discretize.finite.game import FiniteGame
from ..discretize.terms import history_text
from ..proof.layout import Array, Block, Layout, timing_rows, timings
from ..support.errors import InputError, TooLargeError
from ..support.files import converted
from ..support.numerals import counted, fraction_text
from .document import stored_number

Timing = tuple[int, ...]

END = "end"
"""What a file has for the slot of a red that comes at time 1, in continuous time."""
_PLAIN = np.array(["0", "1"], object)


class _Row(msgspec.Struct, gc=False):
    slots: Timing
    stop: list[Any]


def read_stops(layout: Layout, entries: list[Any], exact: bool) -> list[Array]:
    """A table for each length of history, with NaN for what is not a number."""
    rows, tables = _rows_by_slots(entries), []
    for length in range(1, layout.game.length):
        stops, columns = [], factorial(length)
        for slots in _timings(layout.last_slots(length), len(entries)):
            if len(row := rows.pop(slots, [])) != columns:
                history = history_text(tuple((slot, 1) for slot in slots))
                raise InputError(f"the algorithm has no complete row for the history {history}")
            stops += row
        tables.append(_numbers(stops, exact).reshape(-1, columns))
    if rows and layout.knots:
        raise InputError(
            f"the algorithm's knots allow no row for the slots {[*min(rows, key=str)]}"
        )
    return tables


def _timings(last_slots: list[int], rows: int) -> Iterator[Timing]:
    """Lazily, and on no more slots than it takes to outrun the file's rows."""
    every = combinations_with_replacement(range(min(last_slots[-1], rows) + 1), len(last_slots))
    early = last_slots.count(last_slots[0]) - 1
    return (slots for slots in every if slots[early] <= last_slots[0])


def _rows_by_slots(entries: list[Any]) -> dict[Timing, list[Any]]:
    listed = converted(entries, list[_Row], "the algorithm's rows", strict=False)
    rows = {row.slots: row.stop for row in listed}
    if len(rows) < len(listed):
        ((slots, _),) = Counter(row.slots for row in listed).most_common(1)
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


def read_weights(layout: Layout, entries: list[Any], exact: bool) -> dict[Block, Array]:
    """A table for each block. An input that is given twice gets both weights."""
    inputs = converted(entries, list[StoredInput], "adversary.inputs", strict=False)
    places = _places(layout, inputs)
    if places is None:
        for number, entry in enumerate(inputs, 1):
            _tidy_input(layout, entry, number)
        places = _places(layout, inputs)
        assert places is not None
    repeats = any(np.diff(np.sort(cells)).min(initial=1) == 0 for _, cells in places.values())
    weights = _numbers([entry.weight for entry in inputs], exact or repeats)
    for place, weight in enumerate(weights.tolist()):
        if not 0 <= weight < inf:
            _tidy_input(layout, inputs[place], place + 1)
    tables = {}
    for (reds, level), (chosen, cells) in places.items():
        table = np.full(layout.weights_shape(reds), Fraction() if weights.dtype == object else 0.0)
        np.add.at(table.reshape(-1), cells, weights[chosen])
        tables[reds, level] = table
    return tables


def _places(layout: Layout, inputs: list[StoredInput]) -> dict[Block, tuple[Array, Array]] | None:
    """For each block, its entries and their cells; None unless all are plain and legal."""
    n, last, places = layout.game.length, layout.last_red_slot, {}
    lists = [entry.reds for entry in inputs]
    counts = np.array([*map(len, lists)], np.int64)
    try:
        levels = np.array([entry.level for entry in inputs], np.int64)
        for count, level in layout.blocks:
            chosen = (counts == count) & (levels == level)
            reds = list(chain.from_iterable(compress(lists, chosen.tolist())))
            slots: list[Any] = [red.slot for red in reds]
            ranks: list[Any] = [red.rank for red in reds]
            if layout.knots:
                slots = [last if slot == END else None if slot == last else slot for slot in slots]
            if not set(map(type, slots)) <= {int}:
                return None
            timing = np.array(slots, np.int64).reshape(chosen.sum(), count)
            if (np.diff(timing, prepend=0, append=last) < 0).any():
                return None
            column_of = {each: c for c, each in enumerate(permutations(range(1, n + 1), count))}
            columns = [column_of[each] for each in zip(*[iter(ranks)] * count, strict=True)]
            cells = timing_rows(timing, last) * len(column_of) + np.array(columns or 0)
            places[count, level] = chosen, cells
    except (KeyError, OverflowError):
        return None
    return places if sum(len(cells) for _, cells in places.values()) == len(inputs) else None


def _tidy_input(layout: Layout, entry: StoredInput, number: int) -> None:
    """Spell an entry's reds as byzsec does, or raise InputError that says what is wrong with it."""
    try:
        _tidy_reds(layout, entry)
        if stored_number(entry.weight, "its weight") < 0:
            raise InputError("its weight is negative")
    except InputError as error:
        raise type(error)(f"the adversary's input {number}: {error}") from None


def _tidy_reds(layout: Layout, entry: StoredInput) -> None:
    """With END in the last slot, the entry is an input of a finite game."""
    game, last = layout.game, layout.last_red_slot - bool(layout.knots)
    ends = [bool(layout.knots) and str(red.slot).strip().lower() == END for red in entry.reds]
    if ends != sorted(ends):
        raise InputError(f'only "{END}" can follow "{END}"')
    for red in compress(entry.reds, ends):
        red.slot = last
    pure_input = entry.pure_input()
    counts = [reds for reds, _ in layout.blocks]
    FiniteGame(game.length, last, "random", counts, game.target, game.picks).check_input(pure_input)
    level = pure_input.level
    if (len(pure_input.reds), level) not in layout.blocks:
        most = counted(game._most_reds(level), "red")
        raise InputError(f"in continuous time, an input of level {level} must have exactly {most}")
    for red, (slot, rank), is_end in zip(entry.reds, pure_input.reds, ends, strict=True):
        red.slot, red.rank = END if is_end else slot, rank


# The lines are formatted directly, because a large solution must be saved a second after Ctrl-C.
def stop_lines(layout: Layout, tables: Sequence[Numbers]) -> Iterator[str]:
    for length, table in enumerate(tables, 1):
        rows = timings(layout.last_slots(length)).tolist()
        for slots, stops in zip(rows, _texts(table).tolist(), strict=True):
            yield f'  {{"slots": {slots}, "stop": [{", ".join(stops)}]}}'


def weight_lines(layout: Layout, block: Block, weights: Numbers) -> Iterator[str]:
    n, last, (reds, level) = layout.game.length, layout.last_red_slot, block
    rows, columns = np.nonzero(weights)
    slots, ranks = timings([last] * reds)[rows], arrangements(n, reds)[columns]
    rank_texts = np.array([str(rank + 1) for rank in range(n)], object)
    slot_texts = np.array([str(slot) for slot in range(last + 1 if reds else 1)], object)
    if layout.knots:
        slot_texts[-1] = f'"{END}"'
    pieces: list[Iterable[str]] = [
        repeat('  {"weight": '),
        _texts(weights[rows, columns]),
        repeat(f', "level": {level}' * (level > 1) + ', "reds": ['),
    ]
    for red in range(reds):
        pieces += [repeat(', {"slot": ' if red else '{"slot": '), slot_texts[slots[:, red]]]
        pieces += [repeat(', "rank": '), rank_texts[ranks[:, red]], repeat("}")]
    return map("".join, zip(*pieces, repeat("]}")))


def _texts(numbers: Numbers) -> Numbers:
    texts: Numbers = _PLAIN[(numbers == 1).astype(int)]
    mixed = (numbers != 0) & (numbers != 1)
    if numbers.dtype == object:
        texts[mixed] = [f'"{fraction_text(Fraction(number))}"' for number in numbers[mixed]]
    elif mixed.any():
        # The shortest digits of a float32 would be read as another double.
        listed = msgspec.json.encode(numbers[mixed].astype(float).tolist())
        texts[mixed] = np.array(listed.decode()[1:-1].split(","), object)
    return texts
