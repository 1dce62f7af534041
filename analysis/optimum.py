"""The optimum that other figures are set beside: solved only as closely as is worth the wait."""

from collections.abc import Callable

from ..discretize import FiniteGame
from ..discretize.finite.size import is_tabulable
from ..game.interfaces import Game
from ..solvers import Progress, Solution, solve
from ..solvers.finite.routes import default_gap
from ..solvers.solve import unless_interrupted

PRINTED_GAP = 1e-4
"""What a large game is solved to, where its value is only printed beside other figures."""
_GRID_GAPS = ((12_000, 120_000, 0.0), (30_000, 50_000, 0.0), (30_000, 400_000, 1e-5))
"""The most inputs and histories for each gap."""
_CONTINUOUS_GAPS = {3: 1e-5, 4: 1e-3, 5: 5e-3, 6: 0.025, 7: 0.07}
"""By n, a width that takes seconds. For a larger n, `solve` keeps under a minute unasked."""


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
    if not isinstance(game, FiniteGame):
        gap = _CONTINUOUS_GAPS.get(max(game.n, 3))
        return gap and max(gap, least)
    if not is_tabulable(game):
        return None
    inputs, histories = game.count_inputs(), game.count_histories()
    fitting = (gap for most, longest, gap in _GRID_GAPS if inputs <= most and histories <= longest)
    return max(default_gap(game), next(fitting, PRINTED_GAP), least)
