"""What marks a file as a solution, and how it writes numbers (docs/files.md)."""

from collections import Counter
from fractions import Fraction
from math import isfinite
from typing import Any

from ..discretize.finite_game import FiniteGame
from ..support.errors import InputError
from ..support.files import FilePath, read_json
from ..support.numerals import parse_fraction

FORMAT = "byzsec-solution"
VERSION = 1

_GAME_KEYS = ("n", "slots", "ties", "reds", "target")
_PARTS = {"game": dict, "algorithm": list, "adversary": dict}


def read_document(path: FilePath) -> dict[str, Any]:
    """The JSON object of a solution file in a known version, with all its parts."""
    document = read_json(path)
    if not isinstance(document, dict) or document.get("format") != FORMAT:
        raise InputError(f"{path} is not a byzsec solution; `byzsec solve -o FILE` writes one")
    version: Any = document.get("version")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f"{path} has no valid format version")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version}, and this byzsec reads up to {VERSION}; "
            "install a newer byzsec"
        )
    missing = [key for key in ("value", "lower", "upper", "exact") if key not in document]
    missing += [key for key, kind in _PARTS.items() if not isinstance(document.get(key), kind)]
    if not missing:
        missing += [key for key in _GAME_KEYS if document["game"].get(key) is None]
        missing += [] if isinstance(document["adversary"].get("inputs"), list) else ["inputs"]
    if missing:
        raise InputError(f'{path} is damaged: "{missing[0]}" is missing or of the wrong kind')
    return document


def game_of(document: dict[str, Any]) -> FiniteGame:
    """The game that a solution file names."""
    return FiniteGame(*(document["game"][key] for key in _GAME_KEYS))


def rows_by_slots(entries: list[Any]) -> dict[tuple[int, ...], Any]:
    """The rows of a file's algorithm."""
    try:
        rows = {tuple(entry["slots"]): entry["stop"] for entry in entries}
    except (KeyError, TypeError):
        raise InputError('each row of the algorithm needs the lists "slots" and "stop"') from None
    if len(rows) < len(entries):
        ((slots, _),) = Counter(tuple(entry["slots"]) for entry in entries).most_common(1)
        raise InputError(f"the algorithm has two rows for the slots {list(slots)}")
    return rows


def stored_number(value: object, name: str) -> Fraction:
    """A stored number, exactly: a float is the binary fraction that it is."""
    try:
        if isinstance(value, str):
            return parse_fraction(value)
        if type(value) is int or (type(value) is float and isfinite(value)):
            return Fraction(value)
    except ValueError:
        pass
    raise InputError(f"{name} is not a number: {value!r:.40}")
