"""The games in continuous time that the few-reds method takes, and how far it goes unasked."""

from ...discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ...game.interfaces import Game

DEFAULT_SECONDS = 50.0
"""The time limit of a run that is given neither that nor a gap."""
_ENDLESS_GAPS = 0.0005, 0.008, 0.04, 0.09
_COUNTING_COSTS = 0.0, 0.25, 0.45, 0.5
"""By the number of reds. A short stream adds about this much, over n, to the width."""


def has_few_reds(game: Game) -> bool:
    return game.reds[-1] <= min(MOST_REDS, MOST_BEST - game.target)


def default_gap(game: Game) -> float:
    """About the width that half a minute buys on two cores, with target 2."""
    reds = game.reds[-1]
    return float(f"{_ENDLESS_GAPS[reds] + _COUNTING_COSTS[reds] / max(game.n, 7):.2g}")
