"""The work on continuous time: both enclosing games, on finer and finer cells (docs/continuous.md).

The game below gives the algorithm and `lower`, and the game above the adversary and `upper`. The
other bound of each game only tells how much is still to be had on its cells.
"""

from typing import cast

import numpy as np

from ...discretize import ContinuousGame, Knots, ShiftedStrategy
from ...discretize.arrays import Floats
from ...discretize.continuous.above import Above
from ...discretize.continuous.below import Below
from ...discretize.continuous.ticks import TickRule
from ...support.errors import InputError
from ..solution.bracket import OPTIMAL_GAP, Certificate, Control, first_certificate
from ..solution.kind import Job
from ..solution.solution import SolveOptions, Status
from . import refining
from .enclosing import Enclosing
from .refining import Cells
from .solution import ContinuousSolution

Found = tuple[Certificate, TickRule]
"""The strategies of one game, and that game."""

_STEP = 0.7
_SLACK_IF_HOPELESS, _SLACK_IF_HOPEFUL, _SLACK_IF_FINAL = 0.3, 0.08, 0.03
"""Cells are done with when the two games' own gaps are this share of the width: if they cannot
reach the gap; if they still might; and if no finer cells will follow."""


class ContinuousJob(Job[ContinuousSolution]):
    """With `gap_of_each` it solves each of the two games that closely, whatever the width."""

    solution_type = ContinuousSolution
    game: ContinuousGame

    def __init__(
        self, game: ContinuousGame, options: SolveOptions, gap_of_each: float | None = None
    ) -> None:
        if options.exact or options.method != "auto":
            option = "exact values" if options.exact else "a choice of method"
            raise InputError(f"only a finite game has {option}; continuous time gets an interval")
        cells = 1 if options.cells is None else options.cells
        self._first = refining.fixed_cells(game, cells, options.grading)
        self.game, self.options, self._gap_of_each = game, options, gap_of_each
        self.gap, self._is_refining = refining.wanted_gap(game, options), options.cells is None
        self.memory = refining.DEFAULT_MEMORY
        if not self._is_refining:
            self.memory = refining.memory_needed(game, int(cells), int(cells))
        self._below: Found | None = None
        self._above: Found | None = None
        self._sides: list[Enclosing] = []
        self._has_taken_up = False

    def work(self, stop: Control) -> None:
        options, cells = self.options, self._first
        if self._earlier is not None:
            earlier_cells = self._take_up(self._earlier, stop)
            cells = earlier_cells if self._is_refining else cells
        gap_to_check = None if options.is_timed else options.gap
        while not self._is_reached():
            self._move_to(cells, stop)
            if self._width() == 1:  # Something to show while the kernels compile.
                for side in self._sides:
                    side.bracket.offer_stops(*side.start)
            self._narrow(is_final=not self._is_refining)
            if not self._is_refining or self._is_reached():
                return
            below, above = (side.bracket.best for side in self._sides)
            width = (above.lower + above.upper - below.lower - below.upper) / 2
            if gap_to_check is not None:
                refining.check_reach(self.game, cells, width, gap_to_check)
                gap_to_check = None
            finer = refining.finer_cells(self.game, cells, width, options.gap, options.grading)
            if finer is None:
                self._narrow(is_final=True)
                return
            cells = finer

    def _take_up(self, earlier: ContinuousSolution, stop: Control) -> Cells:
        """Prove the bounds of an earlier solution anew, and make its strategies the start."""
        cells = Cells(earlier.algorithm.knots, earlier.adversary.knots)
        self._move_to(cells, stop)
        below, above = self._sides
        below.start = [table.astype(float) for table in earlier.algorithm.stops], below.start[1]
        masses = earlier.adversary.table.astype(float) * _masses(above.rule)
        above.start = above.start[0], masses.ravel()
        for side in self._sides:
            side.bracket.offer_stops(*side.start)
        self._has_taken_up = True
        return cells

    def _move_to(self, cells: Cells, stop: Control) -> None:
        """Build the games whose knots change, once the old ones have given up their memory."""
        self._below, self._above = self._best_below(), self._best_above()
        rules = Below(self.game, cells.below), Above(self.game, cells.above)
        kept = {(type(side.rule), side.rule.knots): side for side in self._sides}
        sides = [kept.get((type(rule), rule.knots)) for rule in rules]
        self._sides = []
        del kept
        self._sides = [
            side or Enclosing(rule, stop) for side, rule in zip(sides, rules, strict=True)
        ]

    def _narrow(self, is_final: bool) -> None:
        """Work on the less well solved game until the gap is reached or these cells are done."""
        while not self._is_reached():
            below, above = (side.bracket for side in self._sides)
            worse = max(self._sides, key=lambda side: side.bracket.gap)
            least = max(self._gap_of_each or 0, OPTIMAL_GAP / 2, 4 * worse.bracket.margin)
            if worse.bracket.gap <= least:
                return
            is_hopeless = above.best.lower - below.best.upper > self.gap
            share = _SLACK_IF_HOPELESS if is_hopeless else _SLACK_IF_HOPEFUL
            share = _SLACK_IF_FINAL if is_final else share
            is_done = below.gap + above.gap <= share * (above.best.upper - below.best.lower)
            if is_done and self._gap_of_each is None:
                return
            width = self._width()
            gap = max(_STEP * min(worse.bracket.gap, width / 2), least)
            likely_last_gap = self._gap_of_each or max(share * width / 2, least)
            closely = not self._is_refining and not self.gap
            worse.narrow(gap, refining.most_lp_work(likely_last_gap, closely))

    def _width(self) -> float:
        lower, upper = self.bounds()
        return upper - lower

    def _is_reached(self) -> bool:
        return self._width() <= max(self.gap, OPTIMAL_GAP)

    def is_solved_closely(self) -> bool:
        """Whether both of the current games are solved to 1e-9."""
        return bool(self._sides) and all(s.bracket.gap <= OPTIMAL_GAP for s in self._sides)

    def _best_below(self) -> Found | None:
        current = [(side.bracket.best, side.rule) for side in self._sides[:1]]
        known = filter(None, [self._below, *current])
        return max(known, key=lambda each: each[0].lower, default=None)

    def _best_above(self) -> Found | None:
        current = [(side.bracket.best, side.rule) for side in self._sides[1:]]
        known = filter(None, [self._above, *current])
        return min(known, key=lambda each: each[0].upper, default=None)

    def bounds(self) -> tuple[float, float]:
        below, above = self._best_below(), self._best_above()
        return below[0].lower if below else 0.0, above[0].upper if above else 1.0

    def estimated_bounds(self) -> tuple[float, float]:
        estimates = [side.bracket.estimate for side in self._sides] or [(0.0, 1.0)]
        return estimates[0][0], estimates[-1][1]

    def solution(self, ended_by: Status | None, seconds: float) -> ContinuousSolution:
        game, below, above = self.game, self._best_below(), self._best_above()
        if self._earlier is not None and not self._has_taken_up:
            # The output may be the file that the run started from, which must not be lost.
            again = ContinuousJob(game, self.options)
            again._take_up(self._earlier, Control())
            below, above = again._best_below(), again._best_above()
        below, above = below or self._unproved(Below), above or self._unproved(Above)
        lower, upper = below[0].lower, above[0].upper
        status: Status = "gap_reached" if upper - lower <= self.gap else "games_solved"
        status = ended_by or ("optimal" if upper - lower <= OPTIMAL_GAP else status)
        algorithm = ShiftedStrategy(
            game, below[1].knots, [np.array(table) for table in below[0].stops]
        )
        masses = _masses(above[1])
        table = above[0].weights.reshape(len(masses), -1) / masses
        facts = game, algorithm, lower, upper, None, status
        return ContinuousSolution(
            *facts, "shifted-grid", seconds, _weights=table, _knots=above[1].knots
        )

    def _unproved(self, kind: type[TickRule]) -> Found:
        rule = kind(self.game, Knots.graded(1))
        return first_certificate(rule.tree(), rule.inputs().size), rule


def _masses(above: TickRule) -> Floats:
    """A column: the mass of a 1 in each row of the adversary's table."""
    return cast(Above, above).masses[:, None]
