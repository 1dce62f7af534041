"""The table of games, from which both a file's header and a command's options pick one."""

from typing import Any

from ..game.interfaces import Game
from .continuous.game import ContinuousGame
from .finite.game import FiniteGame

GAMES: list[type[Game]] = [ContinuousGame, FiniteGame]
"""The last takes whatever is left, and says what is wrong with it."""


def game_of(fields: dict[str, Any]) -> Game:
    """The game whose `to_json` has these fields."""
    return next(filter(None, (each._from_json(fields) for each in GAMES)))
