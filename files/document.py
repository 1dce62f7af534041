"""A saved file's header, whatever its form and version, and how it writes numbers."""

import json
import os
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from fractions import Fraction
from functools import cached_property
from math import isfinite
from pathlib import Path
from types import MappingProxyType
from typing import Any, NamedTuple

import msgspec

from ..discretize.arrays import Numbers
from ..discretize.games import game_of
from ..game.interfaces import Game
from ..support.collector import collector_paused
from ..support.errors import InputError, TooLargeError
from ..support.files import FilePath, read_json
from ..support.machine import fits_in_memory, memory_limit
from ..support.numerals import bytes_text, parse_fraction
from . import thresholds
from .archive import DamagedError, check_digits, is_archive, read_header

FORMAT = "byzsec-solution"
VERSION = 4
PLAYERS = "algorithm", "adversary"

_MEMORY_PER_JSON_BYTE = 12
_PLAIN_FRACTION = re.compile(r"([0-9]+)/([0-9]+)")
_EARLIER_TYPES = {
    ("tables", False): ("table", "inputs"),
    ("tables", True): ("shifted-table", "shifted-adversary"),
    ("no-reds", False): ("cutoffs", "inputs"),
    ("no-reds", True): ("cutoffs", "all-green"),
    ("few-reds", False): ("labelled-rule", "labelled-adversary"),
    ("few-reds", True): ("labelled-rule", "labelled-adversary"),
}
"""Before version 4, both strategy types follow from a file's kind, and its being continuous."""


class Document:
    """A saved file of any version, with the keys of the latest. It may be a pipe.

    Attributes:
        fields: Its JSON object. In an archive that is the header.
        has_arrays: Whether its tables are arrays of an archive, and not in `fields`.
    """

    def __init__(self, path: FilePath) -> None:
        self.path, self.has_arrays = path, is_archive(path)  # By the content, never by the name.
        fields = read_header(path) if self.has_arrays else _json_value(path)
        if thresholds.is_marked(fields):
            fields = {"format": FORMAT, "version": VERSION} | thresholds.as_solution(path, fields)
        if not isinstance(fields, dict) or fields.get("format") != FORMAT:
            raise InputError(f"{path} is not a byzsec solution; `byzsec solve -o FILE` writes one")
        self.fields: dict[str, Any] = fields
        version: Any = fields.get("version")
        if type(version) not in (int, float) or not version >= 1 or version % 1:
            raise InputError(f"{path} has no valid format version")
        if version > VERSION:
            raise InputError(
                f"{path} has format version {version!s:.20}, and this byzsec reads up to "
                f"{VERSION}; install a newer byzsec"
            )
        if version < VERSION:
            self._migrate(version)

    def _migrate(self, version: int) -> None:
        kind = self.part("kind", of_type=str) if version == 3 else "tables"
        is_continuous = version > 1 and self.part("game", of_type=dict).get("continuous") is True
        if (types := _EARLIER_TYPES.get((kind, is_continuous))) is None:
            raise DamagedError(f"{self.path} is damaged: {kind!r:.40} is no kind of solution")
        method = "no-reds" if kind == "no-reds" else self.fields.get("method")
        entries = ({"type": name, "method": method} for name in types)
        self.fields["certificates"] = dict(zip(PLAYERS, entries, strict=True))
        self.has_arrays &= version < 3

    def part(self, *keys: str, of_type: type = object, optional: bool = False) -> Any:
        """What lies under these keys, one within another. It may be null only if `optional`."""
        whole = self.part(*keys[:-1], of_type=dict) if keys[1:] else self.fields
        part = whole.get(key := keys[-1])
        if key not in whole or not isinstance(part, of_type) or (part is None and not optional):
            raise DamagedError(f'{self.path} is damaged: "{key}" is missing or of the wrong kind')
        return part

    def game(self, *keys: str) -> Game:
        """The game under these keys."""
        stated = self.part(*keys, of_type=dict)
        is_continuous, grid = stated.get("continuous") is True, ("slots", "ties")
        for key in grid if is_continuous else ["continuous"]:
            if (value := stated.get(key)) is not None and value is not False:
                where = "in continuous time" if is_continuous else "on a grid of slots"
                raise DamagedError(
                    f"{self.path} names two games at once: it is {where}, but has "
                    f'"{key}": {json.dumps(value):.20}'
                )
        for key in "n", "reds", "target", *(() if is_continuous else grid):
            self.part(*keys, key, optional=is_continuous and key == "n")
        return game_of(stated)

    @cached_property
    def numbers(self) -> dict[str, Fraction]:
        """Its "lower", "value" and "upper", and what it has of the numbers that it may add."""
        stated = {key: self.part(key, optional=True) for key in ("lower", "value", "upper")}
        more = {"exact": self.part("exact", optional=True)}
        more |= {key: self.fields.get(key) for key in ("loss", "consistency", "frontier_gap")}
        stated |= {key: number for key, number in more.items() if number is not None}
        return {key: stored_number(number, f'"{key}"') for key, number in stated.items()}


class Written(NamedTuple):
    """One strategy, as a file is to hold it.

    Attributes:
        fields: Its JSON object, but for its tables.
        tables: These by name, for an archive.
        lines: The same as the lines of a JSON list, which stands under `key`, or else alone.
    """

    fields: dict[str, Any]
    tables: Mapping[str, Numbers] = MappingProxyType({})
    lines: Iterable[str] = ()
    key: str = ""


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
    with suppress(OSError, msgspec.DecodeError, ValueError, RecursionError):
        data = Path(path).read_bytes()
        value = msgspec.json.decode(data)
        again = msgspec.json.encode(value)
        no_key_twice = again.count(b":") == data.count(b":")
        tidy_keys = again.isascii() and again.islower() and not (b" " in again or b"\\" in again)
        if no_key_twice and tidy_keys:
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
