"""The work on one finite game."""

from threading import Event

from ...discretize import FiniteGame
from ...discretize.finite.strategy import completed_strategy
from ...discretize.finite.tables import history_tree
from ...discretize.finite.ties import game_payoff
from ..solution.bracket import OPTIMAL_GAP, Bracket, Certificate, first_certificate
from ..solution.solution import Solution
from .routes import Route
from .stages.sequence import follow
from .warm_start import start_from


class FiniteJob:
    """One thread does the `work`; another may ask for the bounds or the solution at any time."""

    def __init__(self, game: FiniteGame, route: Route, earlier: Solution | None) -> None:
        self._game, self._route, self._earlier = game, route, earlier
        self._bracket: Bracket | None = None

    def work(self, stop: Event) -> None:
        self._bracket = bracket = Bracket(game_payoff(self._game), stop)
        bracket.check_stop()
        start = None if self._earlier is None else start_from(self._game, self._earlier)
        follow(self._game, self._route, bracket, start)

    def bounds(self) -> tuple[float, float]:
        best = self._bracket and self._bracket.best
        return (best.lower, best.upper) if best else (0.0, 1.0)

    def solution(self, ended_by: str | None, seconds: float) -> Solution:
        best = self._best()
        status = ended_by or ("optimal" if best.gap <= OPTIMAL_GAP else "gap_reached")
        algorithm = completed_strategy(self._game, best.stops)
        facts = best.lower, best.upper, best.exact, status, self._route.method, seconds
        return Solution(self._game, algorithm, *facts, _weights=best.weights)

    def _best(self) -> Certificate:
        game, earlier, bracket = self._game, self._earlier, self._bracket
        if bracket is not None and bracket.gap < 1:
            return bracket.best
        if earlier is None or earlier.game != game:
            return first_certificate(history_tree(game), game.count_inputs())
        # The output may be the file that the run started from, which must not be lost.
        bracket = Bracket(game_payoff(game) if bracket is None else bracket.payoff)
        bracket.offer_stops(*start_from(game, earlier))
        return bracket.best
