"""The players' objects in the file of a game with no reds."""

from typing import Any

from ...discretize.no_reds import CutoffStrategy
from ...support.errors import InputError
from .statement import Statement

KIND = "no-reds"
ONLY_INPUT: dict[str, Any] = {"inputs": [{"weight": 1, "reds": []}]}
"""The adversary, in the form of a distribution file."""


def read_cutoffs(statement: Statement) -> CutoffStrategy:
    """The algorithm. InputError unless the game and both players are of this kind."""
    game, cutoffs = statement.game, statement.algorithm.get("cutoffs")
    if game.reds != (0,) or game.is_endless:
        raise InputError(
            f'the kind "{KIND}" needs a finite n and no reds, unlike its game ({game})'
        )
    if statement.adversary.get("inputs") != ONLY_INPUT["inputs"]:
        raise InputError("the adversary must have one input, with the weight 1 and no reds")
    if not isinstance(cutoffs, list):
        raise InputError('the algorithm needs a list of "cutoffs"')
    return CutoffStrategy(game, cutoffs)
