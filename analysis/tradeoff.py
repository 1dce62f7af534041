"""The price of robustness: the worst case over all inputs against the win rate with no reds."""

import math
import re
import time
import warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np

from ..discretize import ContinuousGame, FiniteGame, Strategy
from ..discretize.finite.distribution import SolvedDistribution, as_finite_game
from ..discretize.finite.game import allowing_no_reds
from ..discretize.finite.strategy import completed_strategy
from ..discretize.finite.ties import game_payoff
from ..discretize.terms import whole_number
from ..files.strategy_types import type_of
from ..game.interfaces import AlgorithmStrategy, Game, as_game
from ..proof.claim import frontier_gap
from ..solvers import Certificate, Solution
from ..solvers.bracket import Bracket
from ..solvers.finite.frontier import FrontierByLP, FrontierByPrimalDual, FrontierPoint
from ..solvers.finite.job import import_tools
from ..solvers.finite.responses import Performance
from ..solvers.finite.routes import frontier_route
from ..solvers.frontier import continuous_frontier, what_would_fit
from ..solvers.solution import TRADEOFF, Status
from ..solvers.supervisor import Control, Run, check_limits
from ..support.errors import InputError, InputWarning, TooLargeError
from ..support.files import FilePath, check_writable, set_aside
from ..support.numerals import counted, decimal_above, fields_repr, float_above
from ..support.report import Tabular
from ..views.tables import Table, rounded_point, rounded_up
from .sweep_folder import make_folder

_MOST_POINTS = 1000
_LONGEST_ON_A_GRID = 8
_MOST_IN_JSON = 10**6
"""A point whose tables have more numbers is saved as an archive."""
_POINT_FILE = re.compile(r"point-\d+\.(json|npz)")
_EXACT = "Each row is one strategy, evaluated exactly and rounded for print."
_BOUNDS = "Each row is one strategy, and both figures are proved lower bounds."
_GAP = "It is proved that no strategy beats both figures of a row by more than its gap."
_COLLISIONS = (
    "With `lose` ties a collision counts as a loss, also with no reds, so both figures are low."
)


@dataclass(frozen=True)
class TradeoffPoint:
    """A strategy with its worst case and its win probability with no reds.

    Both are exact on a grid, and proved lower bounds in continuous time. It is proved that no
    strategy beats both figures by more than `gap`.

    Attributes:
        solution: The strategy with the adversary that proves the gap. It plays, saves and verifies.
            A game on a grid has none unless its adversary may play no reds.
        file: Where `Tradeoff.save` has put that.
    """

    robustness: Fraction
    consistency: Fraction
    strategy: AlgorithmStrategy
    gap: float = 1.0
    solution: Solution | None = field(default=None, repr=False)
    file: Path | None = None

    __repr__ = fields_repr


@dataclass(frozen=True, eq=False, repr=False)
class Tradeoff(Tabular):
    """Points on the frontier, from the most consistent strategy to the most robust.

    Attributes:
        status: As for a solution. Only a run in continuous time can end short of its gap.
    """

    game: Game
    points: tuple[TradeoffPoint, ...]
    status: Status = "gap_reached"

    def to_json(self) -> dict[str, Any]:
        """What `byzsec tradeoff --json` prints."""
        points = [
            {"robustness": float(p.robustness), "consistency": float(p.consistency), "gap": p.gap}
            | ({} if p.file is None else {"file": str(p.file)})
            for p in self.points
        ]
        return {"points": points, "status": self.status, "game": self.game.to_json()}

    def save(self, folder: FilePath) -> "Tradeoff":
        """Write each point's solution, as point-1.json and so on. The result names the files.

        The points of an earlier run in that folder are moved aside.
        """
        check_folder(self.game, folder := Path(folder))
        earlier = [path for path in sorted(folder.iterdir()) if _POINT_FILE.fullmatch(path.name)]
        if aside := list(map(set_aside, earlier)):
            moved = f"{counted(len(aside), 'earlier point')}, now moved aside, as in {aside[0]}"
            warnings.warn(f"{folder} held {moved}", InputWarning, stacklevel=2)
        points = []
        for number, point in enumerate(self.points, 1):
            assert point.solution is not None
            name = f"point-{number:0{len(str(len(self.points)))}}{_suffix(point.solution)}"
            point.solution.save(folder / name)
            points.append(replace(point, file=folder / name))
        return replace(self, points=tuple(points))

    def _tables(self) -> list[Table]:
        header = ("robustness (worst input)", "consistency (no reds)", "gap")
        rows = [[*self._row(p), p.file.name] if p.file else self._row(p) for p in self.points]
        table = replace(self._sheet(), rows=rows, header=(*header, "file")[: len(rows[0])])
        return [replace(table, advice="--continuous gives them for real times." * self._collides)]

    def _row(self, point: TradeoffPoint) -> Sequence[str | Decimal]:
        figures = point.robustness, point.consistency
        if isinstance(self.game, FiniteGame):
            return [*(f"{float(each):.9f}" for each in figures), decimal_above(point.gap, 9)]
        return rounded_point(*figures, point.gap)

    @property
    def _collides(self) -> bool:
        return isinstance(self.game, FiniteGame) and self.game.ties == "lose"

    def _sheet(self) -> Table:
        is_exact = isinstance(self.game, FiniteGame)
        exact = [(p.robustness, p.consistency, rounded_up(p.gap, 9)) for p in self.points]
        rows = exact if is_exact else list(map(self._row, self.points))
        header = ("robustness", "consistency", "gap")
        notes = [_EXACT if is_exact else _BOUNDS, _GAP]
        note = "\n".join(notes + [_COLLISIONS] * self._collides)
        return Table(rows, header, f"The frontier for {self.game}", note)


def check_folder(game: Game, folder: Path) -> None:
    """Make the folder, and raise now what saving this game's points there would raise."""
    if 0 not in game.reds:
        raise InputError("points can be saved only if 0 is among the numbers of reds")
    make_folder(folder)
    check_writable(folder / "point-1.json")


def _suffix(solution: Solution) -> str:
    written = (type_of(each.strategy).write(each.strategy) for each in solution.certificates)
    numbers = sum(table.size for each in written for table in each.tables.values())
    return ".npz" if numbers > _MOST_IN_JSON else ".json"


def tradeoff(
    game: Game | Solution,
    points: int = 9,
    *,
    gap: float | None = None,
    time_limit: float | None = None,
    progress: Callable[[int, int], None] | None = None,
) -> Tradeoff:
    """The frontier with both its ends; just those two if they coincide.

    On a grid the points are evenly spaced in robustness. In continuous time they gather where the
    frontier bends, and there are fewer if it is straight or time runs out. Ctrl-C then returns
    those found so far, with the status "interrupted".

    Args:
        game: A game of one pick, or a solution of it.
        points: How many.
        gap: The most that a point may lie from the frontier, and on a grid from its place along it.
            The default is 1e-9 on a small grid and 1e-4 on a large one. In continuous time it is
            that of `solve`, or a wider one if there is no time limit either.
        time_limit: In continuous time, the seconds for all points. Given neither, a run has 55.
        progress: Called with the number of points so far, and of those asked for.
    """
    if not 2 <= (count := whole_number(points, "the number of points")) <= _MOST_POINTS:
        raise InputError(f"the number of points must be from 2 to {_MOST_POINTS}, not {points}")
    check_limits(gap, time_limit)
    game, report = as_game(game), progress or (lambda done, total: None)
    game._check_one_pick("a trade-off")
    if isinstance(game, ContinuousGame):
        found = continuous_frontier(game, count, gap, time_limit, lambda done: report(done, count))
        return Tradeoff(game, tuple(map(_proved, found.solutions)), found.status)
    if time_limit is not None:
        raise InputError(
            "a trade-off has a time limit only in continuous time; on a grid, set a gap"
        )
    return Tradeoff(game, _on_a_grid(as_finite_game(game, "a trade-off"), count, gap, report))


def _proved(solution: Solution) -> TradeoffPoint:
    figures = Fraction(solution.lower), Fraction(solution.consistency or 0)
    return TradeoffPoint(*figures, solution.algorithm, solution.frontier_gap, solution)


def _on_a_grid(
    game: FiniteGame, count: int, gap: float | None, progress: Callable[[int, int], None]
) -> tuple[TradeoffPoint, ...]:
    try:
        route = frontier_route(game, gap)
    except TooLargeError as refusal:
        real = ContinuousGame(game.n, game.reds[-1], game.target)
        # A much shorter stream on a grid answers another question.
        own = refusal.advice * (game.n <= _LONGEST_ON_A_GRID)
        raise TooLargeError(
            refusal.cause, *(*what_would_fit(real), *own) or refusal.advice
        ) from None
    import_tools(route.method)
    found: list[TradeoffPoint] = []
    reported = 0

    def work(stop: Control) -> None:
        kind = FrontierByPrimalDual if route.method == "large-game" else FrontierByLP
        frontier = kind(Bracket(game_payoff(allowing_no_reds(game)), stop), route.gap)
        most, began = frontier.most_consistency * (1 + frontier.bracket.margin), time.monotonic()
        for point in frontier.points(count, counts_first=0 in game.reds):
            found.append(_evaluated(game, point, most, time.monotonic() - began))
            began = time.monotonic()

    def report() -> None:
        nonlocal reported
        while reported < len(found):
            reported += 1
            progress(reported, count)

    if Run(work).supervise(math.inf, report):
        raise KeyboardInterrupt
    report()
    return tuple(found)


def _evaluated(
    game: FiniteGame, point: FrontierPoint, most_consistency: float, seconds: float
) -> TradeoffPoint:
    strategy = completed_strategy(game, point.stops)
    performance = Performance.of_strategy(Strategy(allowing_no_reds(game), strategy.stops))
    wins, scale = performance.numerators, performance.denominator
    figures = Fraction(wins[0 not in game.reds :].min(), scale), Fraction(wins[0], scale)
    offers = [(point.bound, point.weights), (most_consistency, np.eye(1, len(wins))[0])]
    gaps = [frontier_gap(Fraction(bound), Fraction(own[0]), *figures) for bound, own in offers]
    (bound, weights), solution = offers[gaps.index(min(gaps))], None
    if 0 in game.reds:
        lower = Certificate(strategy, figures[0], TRADEOFF)
        upper = Certificate(SolvedDistribution(game, weights), Fraction(min(bound, 1)), TRADEOFF)
        solution = Solution(game, lower, upper, "gap_reached", seconds)
    return TradeoffPoint(*figures, strategy, float_above(min(gaps)), solution)
