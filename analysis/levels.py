"""What a report says of the levels, where there are several picks."""

from ..discretize import PureInput
from ..game.interfaces import Game


def input_text(game: Game, given: object) -> str:
    """An input in words. With several picks, the first level is named like any other."""
    is_first = game.picks > 1 and isinstance(given, PureInput) and given.level == 1
    return str(given) + ", at level 1" * is_first


def levels_text(game: Game) -> list[str]:
    """The lines that say what a level is; none for one pick."""
    if game.picks == 1:
        return []
    count = "j" if game.target == 1 else f"j + {game.target - 1}"
    return [
        f"At level j, the best {count} greens and the reds above any of them are worth 1 each, "
        "and all else 0, so V* is j."
    ]
