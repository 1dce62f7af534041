"""The work on one finite game."""

from dataclasses import replace
from threading import Event

from ...discretize import FiniteGame
from ...discretize.finite.strategy import completed_strategy
from ...discretize.finite.tables import history_tree
from ...discretize.finite.ties import game_payoff
from ...support.errors import InputError
from ..solution.bracket import OPTIMAL_GAP, Bracket, Certificate, first_certificate
from ..solution.kind import Job
from ..solution.options import SolveOptions
from ..solution.solution import Status
from .routes import choose_route
from .solution import FiniteSolution
from .stages.sequence import follow, import_tools
from .warm_start import warm_start


class FiniteJob(Job[FiniteSolution]):
    solution_type = FiniteSolution
    game: FiniteGame

    def __init__(self, game: FiniteGame, options: SolveOptions) -> None:
        if (options.cells, options.grading) != (None, None):
            raise InputError("cells and their grading belong to continuous time; add --continuous")
        self._route = route = choose_route(game, options.method, options.gap, options.exact)
        self.game, self.options = game, replace(options, exact=route.exact)
        self.gap, self.memory = route.gap, route.memory
        self._bracket: Bracket | None = None

    def import_libraries(self) -> None:
        import_tools(self._route.method)

    def work(self, stop: Event) -> None:
        self._bracket = bracket = Bracket(game_payoff(self.game), stop)
        bracket.check_stop()
        start = None if self._earlier is None else warm_start(self.game, self._earlier)
        follow(self.game, self._route, bracket, start)

    def bounds(self) -> tuple[float, float]:
        best = self._bracket and self._bracket.best
        return (best.lower, best.upper) if best else (0.0, 1.0)

    def solution(self, ended_by: Status | None, seconds: float) -> FiniteSolution:
        best = self._best()
        status: Status = ended_by or ("optimal" if best.gap <= OPTIMAL_GAP else "gap_reached")
        algorithm = completed_strategy(self.game, best.stops)
        facts = best.lower, best.upper, best.exact, status, self._route.method, seconds
        return FiniteSolution(self.game, algorithm, *facts, _weights=best.weights)

    def _best(self) -> Certificate:
        game, earlier, bracket = self.game, self._earlier, self._bracket
        if bracket is not None and bracket.gap < 1:
            return bracket.best
        if earlier is None or earlier.game != game:
            return first_certificate(history_tree(game), game.count_inputs())
        # The output may be the file that the run started from, which must not be lost.
        bracket = Bracket(game_payoff(game) if bracket is None else bracket.payoff)
        bracket.offer_stops(*warm_start(game, earlier))
        return bracket.best
