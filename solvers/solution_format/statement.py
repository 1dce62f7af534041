"""Version 3 of the file: one JSON object that names its kind, and holds no tables.

It has "format", "version", "kind", the keys of `solve --json`, and an object for each player, whose
keys are the kind's own. Under an .npz name the same object is the header of an empty archive.
"""

import json
import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from ...discretize.continuous.game import ContinuousGame
from ...discretize.finite.game import FiniteGame
from ...support.files import FilePath, write_text
from .archive import write_archive
from .contents import stated_numbers
from .document import FORMAT, Document
from .writing import is_npz

STATEMENT_VERSION = 3
_LINE_WIDTH = 100


@dataclass(frozen=True, eq=False)
class Statement:
    """What such a file holds. The players' objects are as it has them, for the kind to check.

    Attributes:
        numbers: "lower", "value", "upper", and "exact" and "loss" if the file has them.
    """

    game: FiniteGame | ContinuousGame
    numbers: dict[str, Fraction]
    algorithm: dict[str, Any]
    adversary: dict[str, Any]


def write_statement(
    path: FilePath,
    kind: str,
    facts: dict[str, Any],
    algorithm: dict[str, Any],
    adversary: dict[str, Any],
) -> None:
    """Write the file, whole or not at all. `facts` is the solution's `to_json()`."""
    head = {"format": FORMAT, "version": STATEMENT_VERSION, "kind": kind}
    fields = head | facts | {"algorithm": algorithm, "adversary": adversary}
    if is_npz(path):
        write_archive(path, fields, {})
    else:
        lines = (f"{json.dumps(key)}: {_text(value)}" for key, value in fields.items())
        write_text(path, "{\n" + ",\n".join(lines) + "\n}\n")


def _text(value: Any, indent: str = "") -> str:
    """JSON on one line if it is short or a list of numbers, and else with a line for each part."""
    text = json.dumps(value, allow_nan=False)
    is_nested = isinstance(value, list) and any(isinstance(part, list | dict) for part in value)
    if len(text) <= _LINE_WIDTH or not (is_nested or isinstance(value, dict)):
        return text
    lines = ",\n".join(_lines(value, indent + "  "))
    return f"{text[0]}\n{lines}\n{indent}{text[-1]}"


def _lines(value: dict[str, Any] | list[Any], indent: str) -> Iterator[str]:
    if isinstance(value, list):
        return (indent + _text(part, indent) for part in value)
    return (f"{indent}{json.dumps(key)}: {_text(part, indent)}" for key, part in value.items())


def kind_named(document: Document) -> str | None:
    """The kind that a file of this version names; None for any other version."""
    if document.fields["version"] != STATEMENT_VERSION:
        return None
    kind: str = document.part("kind", of_type=str)
    return kind


def read_statement(document: Document) -> Statement:
    """DamagedError if a part is missing, and InputError if the game or a number is none."""
    players = [document.part(player, of_type=dict) for player in ("algorithm", "adversary")]
    return Statement(_read_game(document), stated_numbers(document), *players)


def _read_game(document: Document) -> FiniteGame | ContinuousGame:
    reds, target = document.part("game", "reds"), document.part("game", "target")
    if document.is_continuous:
        document.check_unset("slots", "ties", why="it is in continuous time")
        n = document.part("game", "n", optional=True)
        return ContinuousGame(math.inf if n is None else n, reds, target)
    document.check_unset("continuous", why="it is on a grid of slots")
    n, slots, ties = (document.part("game", key) for key in ("n", "slots", "ties"))
    return FiniteGame(n, slots, ties, reds, target)
