"""The games in continuous time that the few-reds method takes, and how far it goes unasked."""

from ...discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ...game.interfaces import Game

DEFAULT_SECONDS = 50.0
"""The time limit of a run that is given neither that nor a gap."""
_FINITE_GAPS, _ENDLESS_GAPS = (0.001, 0.015, 0.055, 0.125), (0.0005, 0.004, 0.036, 0.09)
"""By the number of reds."""


def most_reds(target: int) -> int:
    """It is negative if the target alone is too large."""
    return min(MOST_REDS, MOST_BEST - target)


def has_few_reds(game: Game) -> bool:
    return game.reds[-1] <= most_reds(game.target)


def default_gap(game: Game) -> float:
    """About the width that half a minute buys on two cores, with target 2."""
    return (_ENDLESS_GAPS if game.is_endless else _FINITE_GAPS)[game.reds[-1]]
