"""Threshold rules in a solution, and their own short file (docs/reference/files.md)."""

import json
import os
import re
from fractions import Fraction
from typing import Annotated, Any

from msgspec import Meta, Struct

from ..discretize.thresholds import StreamInput, ThresholdMixture, ThresholdRule, TimedRed
from ..game.interfaces import Game
from ..support.errors import InputError, blaming
from ..support.files import FilePath, converted, read_json, write_text
from ..support.numerals import exact_json

FORMAT = "byzsec-thresholds"
VERSION = 1

_Number = int | float | str


class _Version(Struct):
    version: Annotated[int, Meta(ge=1)]


class _StoredMixture(Struct):
    rules: list[Any]
    worst_inputs: list[Any]


class _ShortFile(_StoredMixture):
    reds: _Number
    target: _Number
    lower: _Number
    picks: _Number = 1


class _StoredThresholdRule(Struct):
    weight: Any
    start: Any
    times: tuple[Any, ...]


class _StoredTimedRed(Struct, forbid_unknown_fields=True):
    rank: int
    time: Any
    just_before: bool = False


class _WorstInput(Struct):
    reds: list[_StoredTimedRed]


def is_marked(content: object) -> bool:
    """Whether a file's JSON value says that it holds threshold rules."""
    return isinstance(content, dict) and str(content.get("format")).lower() == FORMAT


def as_solution(path: FilePath, content: dict[str, Any]) -> dict[str, Any]:
    """Such a file as the fields of a solution, whose upper bound is the trivial one."""
    if os.path.isfile(path):
        content = read_json(path, parse_float=_as_written)
    else:  # A pipe is read only once. Its floats give back all decimals of up to 15 digits.
        content = json.loads(json.dumps(content), parse_float=_as_written)
    stored = {"worst_inputs": []} | content
    with blaming(f"{path} has no valid format version"):
        version = converted(stored, _Version).version
    if version > VERSION:
        raise InputError(
            f"{path} needs a newer byzsec: its format version is {version}, not {VERSION}"
        )
    with blaming(f"{path} is damaged"):
        claim = converted(stored, _ShortFile)
    game = {"n": None, "reds": claim.reds, "target": claim.target, "continuous": True}
    game["picks"] = claim.picks  # No such file is for several, and one that says so is refused.
    return {
        **{"value": 1, "lower": claim.lower, "upper": 1, "exact": None},
        **{"status": "games_solved", "seconds": 0, "game": game},
        "certificates": {
            "algorithm": {"type": "thresholds", "method": "thresholds"},
            "adversary": {"type": "all-green", "method": "thresholds", "game": game | {"reds": 0}},
        },
        "algorithm": stored,
        "adversary": {"inputs": [{"weight": 1, "reds": []}]},
    }


def _as_written(decimal: str) -> int | str:
    """A decimal stays text unless it is whole, for no float is exactly 0.35."""
    return int(float(decimal)) if re.fullmatch(r"\d{1,9}\.0+", decimal) else decimal


def read_mixture(fields: dict[str, Any], game: Game) -> ThresholdMixture:
    """The inverse of `ThresholdMixture.to_json`."""
    stored, rules, inputs = converted(fields, _StoredMixture, "algorithm"), [], []
    for number, entry in enumerate(stored.rules, 1):
        with blaming(f"rule {number}"):
            rule = converted(entry, _StoredThresholdRule)
            rules.append(ThresholdRule(rule.weight, rule.start, rule.times))
    for number, entry in enumerate(stored.worst_inputs, 1):
        with blaming(f"worst input {number}"):
            reds = converted(entry, _WorstInput, strict=False).reds
            inputs.append(StreamInput(tuple(TimedRed(r.rank, r.time, r.just_before) for r in reds)))
    return ThresholdMixture(game.reds[-1], game.target, tuple(rules), tuple(inputs))


def with_claim(mixture: ThresholdMixture, lower: Fraction) -> dict[str, Any]:
    """What `byzsec thresholds --json` prints, and the body of the short file."""
    claim = {"reds": mixture.reds, "target": mixture.target, "lower": exact_json(lower)}
    return claim | mixture.to_json()


def write_thresholds(path: FilePath, body: dict[str, Any]) -> None:
    """Save the short file, with one rule or input to a line."""

    def text(part: object) -> str:
        if not isinstance(part, list) or not part:
            return json.dumps(part)
        return "[\n" + ",\n".join(f"    {json.dumps(entry)}" for entry in part) + "\n  ]"

    document = {"format": FORMAT, "version": VERSION} | body
    parts = ",\n".join(f'  "{key}": {text(part)}' for key, part in document.items())
    write_text(path, f"{{\n{parts}\n}}\n")
