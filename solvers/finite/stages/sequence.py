"""The order of the stages: one LP for a small game; else primal-dual rounds, then the finish."""

from contextlib import suppress
from importlib import import_module

from ....discretize import FiniteGame
from ....support.highs import HighsFailure
from ...bracket import Bracket, Start, cold_start
from ...lp.exact import certificate_of_basis
from ...lp.max_min import normal_form_lp, solve_max_min
from ...lp.reduced_lp import reduced_lp
from ...solution import OPTIMAL_GAP
from .. import routes


def import_tools(method: str) -> None:
    """Load now the libraries that the run will use, so that they do not count as its time."""
    import_module("highspy")
    if method == "large-game":
        import_module("...primal_dual.stage", __package__)
        import_module("..finish", __package__)


def follow(
    game: FiniteGame, route: routes.Route, bracket: Bracket, start: Start | None = None
) -> None:
    """Narrow the bracket to the route's gap, or close it if the route is to an exact value."""
    payoff = bracket.payoff
    gap = max(route.gap, 4 * bracket.margin)  # Outward rounding alone leaves twice the margin.
    is_worth_proving = start is not None or payoff.tree.size < routes.SLOW_TO_PROVE
    start = start or cold_start(bracket)
    if is_worth_proving:
        bracket.offer_stops(*start)
    if route.method != "large-game":
        _solve_whole(game, bracket, route.method, route.exact)
        if bracket.gap <= max(gap, OPTIMAL_GAP):
            return
        # HiGHS fell short, so the other path goes on from the best that is known.
        start = list(bracket.best.stops), bracket.best.weights
    if route.exact or bracket.gap > gap:
        _solve_large(bracket, start, gap, route)


def _solve_whole(game: FiniteGame, bracket: Bracket, method: str, exact: bool) -> None:
    payoff, normal = bracket.payoff, method == "normal-form"
    lp = normal_form_lp(game, payoff) if normal else reduced_lp(payoff, payoff.needed_inputs())
    bracket.check_stop()
    with suppress(HighsFailure):
        vertex = solve_max_min(lp, bracket.is_stopped)
        bracket.offer(lp.plan(vertex.x), lp.weights(vertex.duals))
        if exact and (found := certificate_of_basis(lp, vertex.basis(), bracket.is_stopped)):
            bracket.best = found
    bracket.check_stop()


def _solve_large(bracket: Bracket, start: Start, gap: float, route: routes.Route) -> None:
    # These load numba, which a small game should not wait for.
    from ...primal_dual.stage import PrimalDualStage
    from ..finish import finish, tidy

    stage = PrimalDualStage(bracket, start)
    finish_at, exact = route.finish_at, route.exact
    while exact or bracket.gap > gap:
        if finish_at is None:
            stage.narrow(gap)
            tidy(bracket, gap)
        else:
            # If the LP falls short, the rounds go on, and fewer inputs will be close next time.
            finish(bracket, stage.narrow(finish_at), gap, exact)
            gap, exact = max(gap, OPTIMAL_GAP), False
            finish_at = bracket.gap / 10 if bracket.gap / 10 > gap else None
