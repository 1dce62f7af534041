"""Writing a solution file: an archive if its name ends in .npz, and otherwise JSON."""

import json
import os
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import chain, repeat
from typing import Any

import numpy as np
import orjson

from ...discretize.arrays import Numbers, arrangements
from ...game.interfaces import Game
from ...support.errors import TooLargeError
from ...support.files import FilePath, write_text
from ...support.machine import fits_in_memory
from ...support.numerals import count_text, fraction_text
from .archive import write_archive
from .contents import Contents, L, table_names
from .document import FORMAT
from .layout import END, Layout, timings

_ARCHIVE_VERSION = 2
_PLAIN = np.array(["0", "1"], object)
_JSON_BYTES_PER_HISTORY, _JSON_BYTES_PER_INPUT = 240, 200
"""What version 0.1 needed at least to solve a game, so that no JSON that it wrote is refused."""


def check_format(path: FilePath, game: Game) -> None:
    """Refuse a name that asks for JSON if the game is too large for that."""
    if is_npz(path):
        return
    histories, inputs = game._table_sizes()
    if not fits_in_memory(_JSON_BYTES_PER_HISTORY * histories + _JSON_BYTES_PER_INPUT * inputs):
        raise TooLargeError(
            f"with {count_text(histories)} histories the game ({game}) is too large for JSON; "
            f"save it as {os.path.splitext(path)[0]}.npz"
        )


def is_npz(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".npz")


def write_solution(path: FilePath, facts: dict[str, Any], contents: Contents[L]) -> None:
    """Write the file, whole or not at all."""
    layout, stops, tables = contents.layout, contents.stops, list(contents.weights.values())
    check_format(path, layout.game)
    version = _ARCHIVE_VERSION if is_npz(path) else layout.json_version
    head = {"format": FORMAT, "version": version, **facts}
    if is_npz(path):
        named = zip(table_names(layout), [*stops, *tables], strict=True)
        write_archive(path, head | _knots(layout), dict(named))
    else:
        write_text(path, _json_pieces(head, layout, stops, tables))


def _knots(layout: Layout) -> dict[str, dict[str, list[str]]]:
    players = {"algorithm": layout.algorithm_knots, "adversary": layout.adversary_knots}
    return {
        player: {"knots": [fraction_text(knot).removesuffix("/1") for knot in knots]}
        for player, knots in players.items()
        if knots
    }


def _json_pieces(
    head: dict[str, Any], layout: Layout, stops: Sequence[Numbers], weights: Sequence[Numbers]
) -> Iterator[str]:
    """The text, with one line for each timing and each input."""
    yield "{\n"
    yield from (f"{json.dumps(key)}: {json.dumps(value)},\n" for key, value in head.items())
    knots = {player: f"{json.dumps(each)[1:-1]}, " for player, each in _knots(layout).items()}
    yield f'"algorithm": {{{knots["algorithm"]}"rows": [\n' if knots else '"algorithm": [\n'
    yield ",\n".join(_algorithm_lines(layout, stops))
    yield "\n]},\n" if knots else "\n],\n"
    yield f'"adversary": {{{knots.get("adversary", "")}"inputs": [\n'
    yield ",\n".join(chain(*map(_adversary_lines, repeat(layout), layout.reds, weights)))
    yield "\n]}\n}\n"


# The lines are formatted directly, because a large solution must be saved a second after Ctrl-C.
def _algorithm_lines(layout: Layout, tables: Sequence[Numbers]) -> Iterator[str]:
    for length, table in enumerate(tables, 1):
        rows = timings(layout.last_slots(length)).tolist()
        for slots, stops in zip(rows, _texts(table).tolist(), strict=True):
            yield f'  {{"slots": {slots}, "stop": [{", ".join(stops)}]}}'


def _adversary_lines(layout: Layout, reds: int, weights: Numbers) -> Iterator[str]:
    n, last = layout.game.n, layout.last_red_slot
    rows, columns = np.nonzero(weights)
    slots, ranks = timings([last] * reds)[rows], arrangements(n, reds)[columns]
    rank_texts = np.array([str(rank + 1) for rank in range(n)], object)
    slot_texts = np.array([str(slot) for slot in range(last + 1 if reds else 1)], object)
    if layout.adversary_knots:
        slot_texts[-1] = f'"{END}"'
    pieces: list[Iterable[str]] = [
        repeat('  {"weight": '),
        _texts(weights[rows, columns]),
        repeat(', "reds": ['),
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
        listed = orjson.dumps(numbers[mixed].astype(float), option=orjson.OPT_SERIALIZE_NUMPY)
        texts[mixed] = np.array(listed.decode()[1:-1].split(","), object)
    return texts
