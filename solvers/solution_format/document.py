"""What marks a file as a solution, in either form, and how it writes numbers."""

import gc
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from fractions import Fraction
from math import isfinite
from pathlib import Path
from typing import Any

import orjson

from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath, read_json
from ...support.machine import fits_in_memory, memory_limit
from ...support.numerals import bytes_text, parse_fraction
from .archive import DamagedError, is_archive, read_header
from .layout import check_digits

FORMAT = "byzsec-solution"
VERSION = 2
GAME_KEYS = ("n", "slots", "ties", "reds", "target")

_MEMORY_PER_JSON_BYTE = 12
_PLAIN_FRACTION = re.compile(r"([0-9]+)/([0-9]+)")


@dataclass(frozen=True)
class Document:
    """A file's JSON object. In an archive that is the header, and the tables are still on disk."""

    path: FilePath
    fields: Any
    is_archive: bool

    @property
    def is_continuous(self) -> bool:
        return self.fields["version"] > 1 and self.fields["game"].get("continuous") is True


def read_document(path: FilePath) -> Document:
    """The JSON value of a file, whose form is told by its content and never by its name."""
    if is_archive(path):
        return Document(path, read_header(path), True)
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    if not fits_in_memory(_MEMORY_PER_JSON_BYTE * size):
        raise TooLargeError(
            f"{path} is no .npz solution, and at {bytes_text(size)} it is too large to read as "
            f"JSON in the {bytes_text(memory_limit())} that may be used"
        )
    with collector_paused():
        return Document(path, (size and _as_written(path)) or read_json(path), False)


def _as_written(path: FilePath) -> Any:
    """A file's value, several times faster, or None if `read_json` might read it differently."""
    with suppress(OSError, orjson.JSONDecodeError, orjson.JSONEncodeError):
        data = Path(path).read_bytes()
        value = orjson.loads(data)
        again = orjson.dumps(value)
        no_key_twice = again.count(b":") == data.count(b":")
        tidy_keys = again.isascii() and again.islower() and not (b" " in again or b"\\" in again)
        # orjson rounds an integer past 64 bits to a float, which it writes with an exponent.
        if no_key_twice and tidy_keys and not re.search(rb"e[+\d]", again):
            return value
    return None


@contextmanager
def collector_paused() -> Iterator[None]:
    """Millions of new lists hold no cycle, and searching them for one takes most of the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def check_solution(document: Document) -> None:
    """Raise InputError unless this is a solution in a known version, with all its parts."""
    path, fields = document.path, document.fields
    if not isinstance(fields, dict) or fields.get("format") != FORMAT:
        raise InputError(f"{path} is not a byzsec solution; `byzsec solve -o FILE` writes one")
    version: Any = fields.get("version")
    if type(version) not in (int, float) or not version >= 1 or version % 1:
        raise InputError(f"{path} has no valid format version")
    if version > VERSION:
        raise InputError(
            f"{path} has format version {version!s:.20}, and this byzsec reads up to {VERSION}; "
            "install a newer byzsec"
        )
    for key in _missing_parts(document):
        raise DamagedError(f'{path} is damaged: "{key}" is missing or of the wrong kind')


def _missing_parts(document: Document) -> Iterator[str]:
    """Only the first may be asked for, as each test relies on those before it."""
    fields = document.fields
    yield from (key for key in ("value", "lower", "upper", "exact") if key not in fields)
    yield from _not_of_kind(fields, dict, "game")
    keys = ("n", "reds", "target") if document.is_continuous else GAME_KEYS
    yield from (key for key in keys if fields["game"].get(key) is None)
    if document.is_continuous:
        for player in ("algorithm", "adversary"):
            yield from _not_of_kind(fields, dict, player)
            yield from _not_of_kind(fields[player], list, "knots")
    if not document.is_archive:
        rows = (fields["algorithm"], "rows") if document.is_continuous else (fields, "algorithm")
        yield from _not_of_kind(rows[0], list, rows[1])
        yield from _not_of_kind(fields, dict, "adversary")
        yield from _not_of_kind(fields["adversary"], list, "inputs")


def _not_of_kind(fields: dict[str, Any], kind: type, key: str) -> list[str]:
    return [] if isinstance(fields.get(key), kind) else [key]


def stored_number(value: object, name: str) -> Fraction:
    """A stored number, exactly: a float is the binary fraction that it is."""
    if isinstance(value, str):
        check_digits(len(value) // 2)
    try:
        if isinstance(value, str):
            plain = _PLAIN_FRACTION.fullmatch(value)
            return Fraction(_whole(plain[1]), _whole(plain[2])) if plain else parse_fraction(value)
        if type(value) is int or (type(value) is float and isfinite(value)):
            return Fraction(value)
    except (ValueError, ZeroDivisionError):
        pass
    raise InputError(f"{name} is not a number: {value!r:.40}")


def _whole(digits: str) -> int:
    """By halves, which is faster than one pass, and stays under Python's limit on digits."""
    if len(digits) < 640:
        return int(digits)
    half = len(digits) // 2
    return int(_whole(digits[:-half]) * 10**half + _whole(digits[-half:]))
