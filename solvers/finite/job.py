"""The work on one finite game, from nothing or from a solution on any grid."""

from dataclasses import replace

import numpy as np

from ...discretize import FiniteGame
from ...discretize.arrays import Ints, find_rows
from ...discretize.finite.strategy import completed_strategy
from ...discretize.finite.tables import history_tree, input_table
from ...discretize.finite.ties import game_payoff
from ...discretize.tree import flatten
from ...support.errors import InputError
from ..solution.bracket import OPTIMAL_GAP, Bracket, Certificate, Control, Start, first_certificate
from ..solution.kind import Job
from ..solution.solution import SolveOptions, Status
from .routes import choose_route
from .solution import FiniteSolution
from .stages.sequence import follow, import_tools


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

    def work(self, stop: Control) -> None:
        self._bracket = bracket = Bracket(game_payoff(self.game), stop)
        bracket.check_stop()
        start = None if self._earlier is None else warm_start(self.game, self._earlier)
        follow(self.game, self._route, bracket, start)

    def bounds(self) -> tuple[float, float]:
        best = self._bracket and self._bracket.best
        return (best.lower, best.upper) if best else (0.0, 1.0)

    def estimated_bounds(self) -> tuple[float, float]:
        return self._bracket.estimate if self._bracket else (0.0, 1.0)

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


def warm_start(game: FiniteGame, solution: FiniteSolution) -> Start:
    """Each history and input takes after the one that has its times on the solution's grid."""
    other = solution.game
    if other == game:
        own = solution.algorithm.stops
        floats = [each.astype(float) if each.dtype == object else each for each in own]
        return floats, solution._weights.astype(float)

    def rows(theirs: Ints, ours: Ints) -> Ints:
        return find_rows(theirs, ours * other.slots // game.slots)

    levels = zip(history_tree(other).levels, history_tree(game).levels, strict=True)
    stops = [
        table.astype(ours.stop_type)[rows(theirs.slots, ours.slots)]
        for (theirs, ours), table in zip(levels, solution.algorithm.stops, strict=True)
    ]
    weights = []
    their_inputs = input_table(other)
    tables = their_inputs.split(solution._weights.astype(float))
    for theirs, ours, table in zip(
        their_inputs.blocks, input_table(game).blocks, tables, strict=True
    ):
        sources = rows(theirs.slots, ours.slots)
        weights.append(table[sources] / np.bincount(sources)[sources, None])
    flat = flatten(weights)
    return stops, flat if flat.any() else np.ones(len(flat))
