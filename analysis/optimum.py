"""The optimum that other figures are set beside: solved only as closely as is worth the wait."""

from collections.abc import Callable

from ..game.interfaces import Game
from ..solvers import Progress, Solution, solve
from ..solvers.job import Request
from ..solvers.methods import chosen_methods
from ..solvers.solve import unless_interrupted

PRINTED_GAP = 1e-4
"""What a large game is solved to, where its value is only printed beside other figures."""


def optimum(
    game: Game,
    gap: float | None,
    time_limit: float | None,
    progress: Callable[[Progress], None] | None,
) -> Solution:
    """`solve`, as one step of a longer job: Ctrl-C is passed on."""
    return unless_interrupted(solve(game, gap=gap, time_limit=time_limit, progress=progress))


def quick_gap(game: Game, least: float = 0.0) -> float | None:
    """A width that does not keep the user waiting, and is at least `least`; None leaves it open."""
    gap = chosen_methods(Request(game))[0].quick_gap(game)
    return gap and max(gap, least)
