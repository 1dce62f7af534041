"""The levels of an adversary against several picks, and the values that they stand for."""

from collections.abc import Mapping

from ...game.interfaces import Game
from ...support.numerals import rank_name
from ..tables import Table

UNSEEN = 5e-5
"""A smaller chance would be printed as 0."""


def level_values(game: Game, level: int) -> str:
    """The values that a level stands for."""
    least = rank_name(level + game.target - 1)
    return (
        f"the elements down to the {least} green are worth about the same, "
        "and the rest almost nothing"
    )


def levels_note(game: Game) -> str:
    """The same for every level at once."""
    offset = f"(j + {game.target - 1})" if game.target > 1 else "j"
    return (
        f"At level j the elements down to the {offset}-th best green are worth about the same, "
        "and the rest almost nothing."
    )


def levels_table(game: Game, chances: Mapping[int, float]) -> Table:
    """The levels that an adversary aims at, each with its weight and its values."""
    rows = [
        (f"{chance:.4f}", f"level {level}: {level_values(game, level)}")
        for level, chance in chances.items()
        if chance >= UNSEEN
    ]
    return Table(rows, title="The levels that the adversary aims at (weights rounded)")


def levels_json(game: Game, chances: Mapping[int, float]) -> list[dict[str, object]]:
    return [
        {"level": level, "probability": chance, "values": level_values(game, level)}
        for level, chance in chances.items()
    ]
