"""The optimum that other figures are set beside: solved only as closely as is worth the wait."""

from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction

from ..game.interfaces import Game
from ..solvers import Progress, Solution, solve
from ..solvers.job import Request
from ..solvers.methods import chosen_methods
from ..solvers.solve import unless_interrupted
from .quantity import AS_SAVED, LOWER_BOUND, Certainty, Quantity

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
    """A width that does not keep the user waiting, and is at least `least`.

    It is None if a method has none, as a gap would lift that method's own time limit.
    """
    gaps = [method.quick_gap(game) for method in chosen_methods(Request(game))]
    return None if None in gaps else max([least, *filter(None, gaps)])


def bounds_of(solution: Solution, kind: Certainty = LOWER_BOUND) -> Quantity:
    """One end of a solution's interval. Every figure that rests on its bounds starts here."""
    bounds = Quantity.between(Fraction(solution.lower), Fraction(solution.upper), kind)
    if solution.exact is not None:
        bounds = Quantity.exact(solution.exact)
    return bounds if solution.is_checked else replace(bounds, kind=AS_SAVED)
