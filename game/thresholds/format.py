"""What marks a file as threshold rules, and how it writes numbers (docs/reference/files.md)."""

import json
import os
import re
from fractions import Fraction
from typing import Any

from ...support.errors import InputError
from ...support.files import FilePath, read_json, write_text
from ...support.numerals import fraction_text, short_fraction

FORMAT = "byzsec-thresholds"
VERSION = 1

# The mark is looked for in this many bytes, so that a large solution is not read twice.
_SEARCHED_BYTES = 2**20


def is_threshold_file(path: FilePath) -> bool:
    """Whether a file is marked as threshold rules. Its own reader reports any other fault."""
    if not os.path.isfile(path):  # A look into a pipe would take its start from the reader.
        return False
    try:
        with open(path, "rb") as file:
            start = file.read(_SEARCHED_BYTES)
    except OSError:
        return False
    # Without its zero bytes, ASCII text is the same in UTF-8, UTF-16 and UTF-32.
    return f'"{FORMAT}"'.encode() in start.replace(b"\0", b"").lower()


def read_threshold_document(path: FilePath) -> dict[str, Any]:
    """The JSON object of a file in a known version, with all its parts."""
    document = read_json(path, parse_float=_as_written)
    if not isinstance(document, dict) or str(document.get("format")).lower() != FORMAT:
        raise InputError(f"{path} holds no threshold rules; `byzsec thresholds -o FILE` saves some")
    version = document.get("version")
    if type(version) is not int or version < 1:
        raise InputError(f"{path} has no valid format version: {version!r:.40}")
    if version > VERSION:
        raise InputError(
            f"{path} needs a newer byzsec: its format version is {version}, not {VERSION}"
        )
    document.setdefault("worst_inputs", [])
    for key in ("reds", "target", "lower", "rules", "worst_inputs"):
        part = document.get(key)
        if part is None or isinstance(part, list) != (key in ("rules", "worst_inputs")):
            raise InputError(f'{path} is damaged: "{key}" is missing or of the wrong kind')
    return document


def _as_written(decimal: str) -> int | str:
    """A decimal stays text unless it is whole, for no float is exactly 0.35."""
    return int(float(decimal)) if re.fullmatch(r"\d{1,9}\.0+", decimal) else decimal


def write_document(path: FilePath, body: dict[str, Any]) -> None:
    """Save a mixture's JSON object under the format's mark, with one rule or input to a line."""

    def text(part: object) -> str:
        if not isinstance(part, list) or not part:
            return json.dumps(part)
        return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in part) + "\n  ]"

    document = {"format": FORMAT, "version": VERSION} | body
    parts = ",\n".join(f'  "{key}": {text(part)}' for key, part in document.items())
    write_text(path, f"{{\n{parts}\n}}\n")


def exact_json(number: Fraction) -> float | str:
    """A float whose shortest decimal is exactly this number, or else "p/q".

    >>> exact_json(Fraction(7, 20)), exact_json(Fraction(1, 3))
    (0.35, '1/3')
    """
    return float(number) if Fraction(repr(float(number))) == number else fraction_text(number)


def exact_text(number: Fraction) -> str:
    """The same for the screen."""
    stored = exact_json(number)
    return short_fraction(number) if isinstance(stored, str) else repr(stored).removesuffix(".0")
