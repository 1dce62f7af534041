"""What marks a file as a solution, in either form, and how it writes numbers."""

import json
import os
import re
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import isfinite
from pathlib import Path
from typing import Any

import orjson

from ...support.collector import collector_paused
from ...support.errors import InputError, TooLargeError
from ...support.files import FilePath, read_json
from ...support.machine import fits_in_memory, memory_limit
from ...support.numerals import bytes_text, parse_fraction
from .archive import DamagedError, check_digits, is_archive, read_header

FORMAT = "byzsec-solution"
VERSION = 3

_MEMORY_PER_JSON_BYTE = 12
_PLAIN_FRACTION = re.compile(r"([0-9]+)/([0-9]+)")


class Document:
    """A saved file. It is read once, and only when it is asked about, since it may be a pipe."""

    def __init__(self, path: FilePath) -> None:
        self.path = path

    @cached_property
    def is_archive(self) -> bool:
        """The form is told by the content, and never by the name."""
        return is_archive(self.path)

    @cached_property
    def fields(self) -> dict[str, Any]:
        """A solution's JSON object. In an archive that is the header, without the tables."""
        path = self.path
        fields = read_header(path) if self.is_archive else _json_value(path)
        if not isinstance(fields, dict) or fields.get("format") != FORMAT:
            raise InputError(f"{path} is not a byzsec solution; `byzsec solve -o FILE` writes one")
        version: Any = fields.get("version")
        if type(version) not in (int, float) or not version >= 1 or version % 1:
            raise InputError(f"{path} has no valid format version")
        return fields

    @property
    def is_continuous(self) -> bool:
        game = self.fields.get("game")
        is_marked = isinstance(game, dict) and game.get("continuous") is True
        return self.fields["version"] > 1 and is_marked

    def part(self, *keys: str, of_type: type = object, optional: bool = False) -> Any:
        """What lies under these keys, one within another. It may be null only if `optional`."""
        whole = self.part(*keys[:-1], of_type=dict) if keys[1:] else self.fields
        part = whole.get(key := keys[-1])
        if key not in whole or not isinstance(part, of_type) or (part is None and not optional):
            raise DamagedError(f'{self.path} is damaged: "{key}" is missing or of the wrong kind')
        return part

    def check_unset(self, *keys: str, why: str) -> None:
        """Refuse a header whose game has one of these keys, which belong to another kind."""
        game = self.part("game", of_type=dict)
        for key in keys:
            if (value := game.get(key)) is not None and value is not False:
                stated = f'"{key}": {json.dumps(value):.20}'
                raise DamagedError(f"{self.path} names two games at once: {why}, but has {stated}")


def _json_value(path: FilePath) -> Any:
    size = os.path.getsize(path) if os.path.isfile(path) else 0
    if not fits_in_memory(_MEMORY_PER_JSON_BYTE * size):
        raise TooLargeError(
            f"{path} is no .npz solution, and at {bytes_text(size)} it is too large to read as "
            f"JSON in the {bytes_text(memory_limit())} that may be used"
        )
    with collector_paused():
        return (size and _as_written(path)) or read_json(path)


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
