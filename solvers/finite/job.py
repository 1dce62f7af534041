"""The work on one finite game, from nothing or from a solution on any grid.

A small game is one LP. Any other gets primal-dual rounds, and then the finish.
"""

from contextlib import suppress
from dataclasses import replace
from importlib import import_module

import numpy as np

from ...discretize import FiniteGame, Strategy
from ...discretize.arrays import Ints, find_rows
from ...discretize.finite.distribution import SolvedDistribution
from ...discretize.finite.strategy import completed_strategy
from ...discretize.finite.tables import history_tree, input_table
from ...discretize.finite.ties import game_payoff
from ...discretize.tree import flatten
from ...game.certificates import Certificates
from ...support.highs import HighsFailure
from ..bracket import Bracket, Start, cold_start, first_incumbent
from ..job import Job, Request
from ..lp.exact import certificate_of_basis
from ..lp.max_min import normal_form_lp, solve_max_min
from ..lp.reduced_lp import reduced_lp
from ..solution import OPTIMAL_GAP, Solution
from ..supervisor import Control
from .routes import SLOW_TO_PROVE, Route, choose_route, handing_over


class FiniteJob(Job[FiniteGame]):
    def __init__(self, request: Request[FiniteGame]) -> None:
        game = request.game
        self._route = route = choose_route(game, request.method, request.gap, request.exact)
        super().__init__(replace(request, method=route.method, exact=route.exact))
        self.gap, self.memory = route.gap, route.memory
        self.numbers = game.count_histories() + game.count_inputs()
        self._bracket: Bracket | None = None
        self._earlier: tuple[Strategy, SolvedDistribution] | None = None

    def start_from(self, earlier: Solution) -> tuple[bool, bool]:
        """Only its grid and its tie rule may differ."""
        game, other = self.game, earlier.game
        if all(
            getattr(other, key) == getattr(game, key) for key in ("n", "reds", "target", "picks")
        ):
            algorithm, adversary = earlier.algorithm._tabulated(), earlier.adversary
            if isinstance(algorithm, Strategy) and isinstance(adversary, SolvedDistribution):
                self._earlier = algorithm, adversary
        return (self._earlier is not None,) * 2

    def import_libraries(self) -> None:
        import_tools(self._route.method)

    def work(self, stop: Control) -> None:
        self._bracket = bracket = Bracket(game_payoff(self.game), stop)
        bracket.check_stop()
        start = None if self._earlier is None else warm_start(self.game, *self._earlier)
        follow(self.game, self._route, bracket, start)

    def bounds(self) -> tuple[float, float]:
        best = self._bracket and self._bracket.best
        return (best.lower, best.upper) if best else (0.0, 1.0)

    def estimated_bounds(self) -> tuple[float, float]:
        return self._bracket.estimate if self._bracket else (0.0, 1.0)

    def certificates(self) -> Certificates:
        game, best = self.game, self._bracket and self._bracket.best
        best = best or first_incumbent(history_tree(game), game.count_inputs())
        lower, upper = (best.lower, best.upper) if best.exact is None else (best.exact,) * 2
        algorithm = completed_strategy(game, best.stops)
        return self._certify((algorithm, lower), (SolvedDistribution(game, best.weights), upper))


def warm_start(game: FiniteGame, algorithm: Strategy, adversary: SolvedDistribution) -> Start:
    """Each history and input takes after the one that has its times on these strategies' grid."""
    other = algorithm.game
    if other == game:
        own = algorithm.stops
        floats = [each.astype(float) if each.dtype == object else each for each in own]
        return floats, adversary.table.astype(float)

    def rows(theirs: Ints, ours: Ints) -> Ints:
        return find_rows(theirs, ours * other.slots // game.slots)

    layers = zip(history_tree(other).layers, history_tree(game).layers, strict=True)
    stops = [
        table.astype(ours.stop_type)[rows(theirs.slots, ours.slots)]
        for (theirs, ours), table in zip(layers, algorithm.stops, strict=True)
    ]
    weights = []
    their_inputs = input_table(other)
    tables = their_inputs.split(adversary.table.astype(float))
    for theirs, ours, table in zip(
        their_inputs.blocks, input_table(game).blocks, tables, strict=True
    ):
        sources = rows(theirs.slots, ours.slots)
        weights.append(table[sources] / np.bincount(sources)[sources, None])
    flat = flatten(weights)
    return stops, flat if flat.any() else np.ones(len(flat))


def import_tools(method: str) -> None:
    """Load now the libraries that the run will use, so that they do not count as its time."""
    import_module("highspy")
    if method == "large-game":
        import_module("..primal_dual.stage", __package__)
        import_module(".finish", __package__)


def follow(game: FiniteGame, route: Route, bracket: Bracket, start: Start | None = None) -> None:
    """Narrow the bracket to the route's gap, or close it if the route is to an exact value."""
    payoff = bracket.payoff
    gap = max(route.gap, 4 * bracket.margin)  # Outward rounding alone leaves twice the margin.
    is_worth_proving = start is not None or payoff.tree.size < SLOW_TO_PROVE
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
        _solve_large(game, bracket, start, gap, route)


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


def _solve_large(
    game: FiniteGame, bracket: Bracket, start: Start, gap: float, route: Route
) -> None:
    # These load numba, which a small game should not wait for.
    from ..primal_dual.stage import PrimalDualStage
    from .finish import finish, first_size, tidy

    stage = PrimalDualStage(bracket, start)
    finish_at, exact = route.finish_at, route.exact
    while exact or bracket.gap > gap:
        if finish_at is None:
            stage.narrow(gap)
            tidy(bracket, gap)
            continue
        wins = stage.narrow(finish_at)
        finish_at = handing_over(game, first_size(bracket, wins), gap, exact)
        if finish_at is not None and bracket.gap < 2 * finish_at:
            # If the LP falls short, the rounds go on, and fewer inputs will be close next time.
            finish(bracket, wins, gap, exact)
            gap, exact = max(gap, OPTIMAL_GAP), False
            finish_at = bracket.gap / 10 if bracket.gap / 10 > gap else None
