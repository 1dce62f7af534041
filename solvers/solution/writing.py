"""Writing a solution file."""

import json
from collections.abc import Iterable, Iterator
from itertools import repeat
from typing import Any

import numpy as np
import orjson

from ...discretize import FiniteGame, Strategy
from ...discretize.arrays import Numbers
from ...discretize.inputs import input_table
from ...discretize.tree import history_tree
from ...support.files import FilePath, write_text
from ...support.numerals import fraction_text
from ..solution_format import FORMAT, VERSION

_PLAIN = np.array(["0", "1"], object)


def write_solution(
    path: FilePath, facts: dict[str, Any], algorithm: Strategy, weights: Numbers
) -> None:
    """Write the file with one line for each timing and each input."""
    head = {"format": FORMAT, "version": VERSION, **facts}
    fields = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in head.items()]
    rows = ",\n".join(_algorithm_lines(algorithm))
    inputs = ",\n".join(_adversary_lines(algorithm.game, weights))
    fields += [f'"algorithm": [\n{rows}\n]', f'"adversary": {{"inputs": [\n{inputs}\n]}}']
    write_text(path, ["{\n", ",\n".join(fields), "\n}\n"])


# The lines are formatted directly, because a large solution must be saved a second after Ctrl-C.
def _algorithm_lines(algorithm: Strategy) -> Iterator[str]:
    levels = history_tree(algorithm.game).levels
    for level, table in zip(levels, algorithm.stops, strict=True):
        for slots, stops in zip(level.slots.tolist(), _texts(table).tolist(), strict=True):
            yield f'  {{"slots": {slots}, "stop": [{", ".join(stops)}]}}'


def _adversary_lines(game: FiniteGame, all_weights: Numbers) -> Iterator[str]:
    inputs = input_table(game)
    for block, weights in zip(inputs.blocks, inputs.split(all_weights), strict=True):
        rows, columns = np.nonzero(weights)
        largest = max(block.slots.max(initial=0), game.n)
        numerals = np.array([str(number) for number in range(largest + 1)], object)
        pieces: list[Iterable[str]] = [
            repeat('  {"weight": '),
            _texts(weights[rows, columns]),
            repeat(', "reds": ['),
        ]
        for red in range(block.reds):
            pieces += [
                repeat(', {"slot": ' if red else '{"slot": '),
                numerals[block.slots[rows, red]],
            ]
            pieces += [repeat(', "rank": '), numerals[block.ranks[columns, red] + 1], repeat("}")]
        yield from map("".join, zip(*pieces, repeat("]}")))


def _texts(numbers: Numbers) -> Numbers:
    texts: Numbers = _PLAIN[(numbers == 1).astype(int)]
    mixed = (numbers != 0) & (numbers != 1)
    if numbers.dtype == object:
        texts[mixed] = [f'"{fraction_text(number)}"' for number in numbers[mixed]]
    elif mixed.any():
        listed = orjson.dumps(numbers[mixed], option=orjson.OPT_SERIALIZE_NUMPY)
        texts[mixed] = np.array(listed.decode()[1:-1].split(","), object)
    return texts
