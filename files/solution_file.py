"""A whole solution file: an archive if its name ends in .npz, and otherwise JSON.

Under "certificates" it names each strategy's type, and its game if that is not the solution's.
"""

import json
import os
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..game.certificates import Certificate, LowerCertificate, UpperCertificate, check_holding
from ..game.interfaces import AlgorithmStrategy, Game, SolvedAdversary
from ..support.errors import InputError, TooLargeError
from ..support.files import FilePath, write_text
from ..support.machine import fits_in_memory
from ..support.numerals import count_text
from .archive import DamagedError, write_archive
from .document import FORMAT, PLAYERS, VERSION, Document, Written
from .strategy_types import STRATEGY_TYPES, type_of

_LINE_WIDTH = 100
_JSON_BYTES_PER_NUMBER = 200
"""What reading it back takes."""


class Contents(NamedTuple):
    """A game, and two strategies whose bounds hold in it."""

    game: Game
    algorithm: AlgorithmStrategy
    adversary: SolvedAdversary


def read_contents(document: Document) -> Contents:
    """DamagedError if a part cannot be read, and InputError if a strategy is none for the game."""
    game = document.game("game")
    algorithm, adversary = (_read_strategy(document, player, game) for player in PLAYERS)
    check_holding(game, algorithm, adversary)
    return Contents(game, algorithm, adversary._lent_to(game))


def _read_strategy(document: Document, player: str, game: Game) -> Any:
    name = document.part("certificates", player, "type", of_type=str)
    row = next(
        (each for each in STRATEGY_TYPES if (each.name, each.player) == (name, player)), None
    )
    if row is None:
        raise DamagedError(
            f"{document.path} holds an {player} of the type {name!r:.40}, which this byzsec does "
            "not know; install a newer byzsec"
        )
    if "game" in document.part("certificates", player):
        game = document.game("certificates", player, "game")
    if not isinstance(game, row.games):
        raise InputError(f'an {player} of the type "{name}" cannot play its game ({game})')
    if not row.has_picks:
        game._check_one_pick(f'an {player} of the type "{name}"')
    return row.read(document, game)


def check_format(path: FilePath, numbers: int) -> None:
    """Refuse a name that asks for JSON if tables of so many numbers are too large for that."""
    if not (_is_npz(path) or fits_in_memory(_JSON_BYTES_PER_NUMBER * numbers)):
        raise TooLargeError(
            f"with {count_text(numbers)} numbers the solution is too large for JSON",
            f"save it as {os.path.splitext(path)[0]}.npz",
        )


def _is_npz(path: FilePath) -> bool:
    return os.fspath(path).lower().endswith(".npz")


def write_solution(
    path: FilePath, facts: dict[str, Any], lower: LowerCertificate, upper: UpperCertificate
) -> None:
    """Write the file, whole or not at all. `facts` is the solution's `to_json()`."""
    entries, players = {}, {}
    certificates: list[Certificate[Any]] = [lower, upper]
    for player, certificate in zip(PLAYERS, certificates, strict=True):
        row, game = type_of(certificate.strategy), certificate.strategy.game.to_json()
        entries[player] = {"type": row.name, "method": certificate.method}
        entries[player] |= {} if game == facts["game"] else {"game": game}
        players[player] = row.write(certificate.strategy)
    # A second copy of a fact could be edited, and no verifier would read it.
    derived = {"checked", "methods", "proved_at", "proved_in", *players["algorithm"].fields}
    head = {"format": FORMAT, "version": VERSION}
    head |= {key: fact for key, fact in facts.items() if key not in derived}
    head |= {**lower.strategy._stated_rule, "certificates": entries}
    tables = {name: table for each in players.values() for name, table in each.tables.items()}
    check_format(path, sum(table.size for table in tables.values()))
    if _is_npz(path):
        write_archive(
            path, head | {key: p.fields for key, p in players.items() if p.fields}, tables
        )
    else:
        write_text(path, _json_pieces(head, players))


def _json_pieces(head: dict[str, Any], players: dict[str, Written]) -> Iterator[str]:
    yield "{\n"
    yield ",\n".join(f"{json.dumps(key)}: {json.dumps(value)}" for key, value in head.items())
    for player, (fields, _, lines, key) in players.items():
        yield f',\n"{player}": '
        if lines == ():
            yield _text(fields)
        else:  # The lines go between the brackets of an empty list.
            before, _, after = json.dumps(fields | {key: []} if key else []).rpartition("]")
            yield from (before, "\n", ",\n".join(lines), "\n]", after)
    yield "\n}\n"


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
