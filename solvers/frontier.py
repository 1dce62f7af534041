"""The price of robustness in continuous time (docs/mathematics/tradeoff.md).

One end of the frontier is the classical rule. Each other point is a run of one method on the game
in which no reds have a fixed *share*. The share 0 gives the other end, and each later one is that
at which two neighbouring points tie, so its best algorithm lies between them. A point then takes
whichever adversary leaves it the least gap.
"""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from fractions import Fraction
from itertools import pairwise
from typing import Any, NamedTuple

from ..discretize import ContinuousGame, CutoffStrategy, ShiftedStrategy
from ..discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ..files.strategy_types import proved_anew
from ..game.certificates import Certificate, LowerCertificate, UpperCertificate
from ..proof.claim import frontier_gap
from ..support.errors import TooLargeError
from ..support.report import views_of
from .continuous import job as shifted_grid
from .few_reds import job as few_reds
from .few_reds.classical import classical_rule
from .job import Job, Request
from .solution import TRADEOFF, Solution, Status
from .solve import solve, unless_interrupted
from .supervisor import Ending, Run

DEFAULT_SECONDS = 55.0
_LONGEST_WITH_NO_REDS = 20_000
"""A longer stream borrows this one's bound, which is under 0.0002 too high."""
_QUICK_GAP = 1e-4
"""No LP serves a share, and without one a narrower gap takes many rounds."""
_SECONDS_BY_LENGTH: dict[float, float] = {6: 3, 7: 5, 8: 20}
_SECONDS_BY_REDS = 0, 3, 6, 12, 25
_SECONDS_IF_SLOW = 120
_END_WEIGHT = 3
"""The robust end gets the time of so many points. No later adversary can narrow its gap much."""
_AIM = 0.99
"""The part of the gap that a run with a share aims at. Rounding may lower the floor a little."""
_FAR = 0.03
"""The robust end is run again if it misses its gap by more, as when its time went on compiling."""
_SAME = 1e-9


class _Way(NamedTuple):
    """A method, as a trade-off needs it. In under `least_seconds` it finds no useful point.

    If it `is_slow`, the robust end is left to `solve`, whose other methods have a rule sooner.
    """

    name: str
    job: Callable[[Request[ContinuousGame], float], Job[Any]]
    classical: Callable[[ContinuousGame, CutoffStrategy], LowerCertificate]
    least_seconds: float
    quick_gap: float | None = None
    is_slow: bool = False


class Traced(NamedTuple):
    """Solutions from the most consistent to the most robust, and how the run ended."""

    solutions: list[Solution[ContinuousGame]]
    status: Status


def _as_table(game: ContinuousGame, cutoffs: CutoffStrategy) -> LowerCertificate:
    table = cutoffs._tabulated()
    assert isinstance(table, ShiftedStrategy)
    return proved_anew(Certificate(ShiftedStrategy(game, table.knots, table.stops), Fraction(), ""))


def _way(game: ContinuousGame) -> _Way | None:
    has_tables = game.n <= shifted_grid.LONGEST_IN_MINUTES
    slack = sum(shifted_grid.slack(game)) if has_tables else math.inf
    if few_reds.has_few_reds(game) and sum(few_reds.slack(game)) < slack:
        is_slow = few_reds.is_rule_slow(game)
        least = _SECONDS_IF_SLOW if is_slow else _SECONDS_BY_REDS[game.reds[-1]]
        return _Way("few-reds", few_reds.FewRedsJob, classical_rule, least, is_slow=is_slow)
    if not has_tables:
        return None
    seconds, gap = _SECONDS_BY_LENGTH.get(game.n, 0.5), shifted_grid.quick_gap(game) or slack
    return _Way(
        "shifted-grid", shifted_grid.ContinuousJob, _as_table, seconds, max(gap, _QUICK_GAP)
    )


def what_would_fit(game: ContinuousGame) -> list[str]:
    """Commands for this game's trade-off, or else for fewer reds and for a shorter stream."""
    n, reds, target = game.n, game.reds[-1], game.target
    near = [(n, reds)]
    if reds and _way(game) is None:
        shorter = shifted_grid.LONGEST_IN_MINUTES - 2
        near = [(n, min(reds, few_reds.most_reds(target))), (shorter, min(reds, shorter - target))]
    games = (ContinuousGame(n, own, target) for n, own in near if own > 0 or own == reds)
    commands = (views_of("solution").solve_command(Request(each)) for each in games)
    return [f"`tradeoff{command.removeprefix('solve')}` would fit" for command in commands]


def continuous_frontier(
    game: ContinuousGame,
    count: int,
    gap: float | None,
    time_limit: float | None,
    progress: Callable[[int], None],
) -> Traced:
    """Up to `count` points, with both ends. `progress` is told how many there are so far."""
    if game.reds == (0,):
        whole = solve(game, gap=gap, time_limit=time_limit)
        return Traced([_as_point(whole, whole.upper_certificate)] * 2, whole.status)
    if (way := _way(game)) is None:
        raise TooLargeError(
            f"the game ({game}) is too large for a trade-off, which needs n up to "
            f"{shifted_grid.LONGEST_IN_MINUTES}, or up to {MOST_REDS} reds that add up with the "
            f"target to at most {MOST_BEST}",
            *what_would_fit(game),
        )
    if (gap, time_limit) == (None, None):
        gap, time_limit = way.quick_gap, DEFAULT_SECONDS
    request = Request(game, way.name, gap=gap, is_timed=time_limit is not None)
    return _Tracing(way, request, time.monotonic() + (time_limit or math.inf)).run(count, progress)


def _as_point(found: Solution[Any], upper: UpperCertificate) -> Solution[Any]:
    """Its algorithm with this adversary, as a solution that states its gap to the frontier."""
    lower = replace(found.lower_certificate, method=TRADEOFF)
    upper = replace(upper, strategy=upper.strategy._lent_to(found.game), method=TRADEOFF)
    point = replace(found, lower_certificate=lower, upper_certificate=upper)
    vars(point)["_with_no_reds"] = found._with_no_reds  # It need not be proved again.
    return point


def _figures(solution: Solution[Any]) -> tuple[float, float]:
    """Its robustness and its consistency."""
    return solution.lower, solution.consistency or 0.0


class _Tracing:
    def __init__(self, way: _Way, request: Request[ContinuousGame], deadline: float) -> None:
        self._way, self._deadline = way, deadline
        self._game, self._gap = request.game, way.job(request, 0.0).gap
        self._request = request
        self._shares: list[float] = []
        self._found = [self._classical()]

    def _classical(self) -> Solution[ContinuousGame]:
        began, game = time.monotonic(), self._game
        no_reds = ContinuousGame(min(game.n, _LONGEST_WITH_NO_REDS), 0, game.target)
        best = unless_interrupted(solve(no_reds, method="no-reds"))
        assert isinstance(best.algorithm, CutoffStrategy)
        lower = self._way.classical(game, best.algorithm)
        seconds = time.monotonic() - began
        return Solution(game, lower, best.upper_certificate, "games_solved", seconds)

    def run(self, count: int, progress: Callable[[int], None]) -> Traced:
        ending: Ending | None = None
        try:
            while ending != "interrupted" and len(self._shares) < 2 * count:
                progress(have := len(self._best()))
                if have >= count or (share := self._next_share()) is None:
                    break
                left, least = self._deadline - time.monotonic(), self._way.least_seconds
                if left < least / 2 and self._shares:
                    ending = "time_limit"
                    break
                weight = 1 if share else _END_WEIGHT
                seconds = min(max(left * weight / (count - have + weight - 1), least), left)
                ending = self._add(share, seconds) or ending
        except KeyboardInterrupt:
            ending = "interrupted"
        points = self._points()
        is_reached = all(each.frontier_gap <= self._gap for each in points)
        return Traced(points, ending or ("gap_reached" if is_reached else "games_solved"))

    def _next_share(self) -> float | None:
        """For the neighbours that span the largest box, of those that have not had their turn."""
        best, last = self._best(), self._found[-1]
        is_far = len(best) == 1 or last.loss > 2 * self._gap + _FAR
        if not self._shares or (self._shares == [0] and is_far and last.status == "time_limit"):
            return 0.0
        boxes = []
        for (r, c), (next_r, next_c) in pairwise(map(_figures, best)):
            gained, lost = next_r - r, c - next_c
            boxes.append((gained * lost, gained / (gained + lost)))
        shares = (share for _, share in sorted(boxes, reverse=True))
        return next((share for share in shares if share not in self._shares), None)

    def _add(self, share: float, seconds: float) -> Ending | None:
        self._shares.append(share)
        # The other methods of `solve` may find a quicker bound.
        if self._shares == [0, 0] or (self._way.is_slow and not share):
            self._found.append(found := solve(self._game, gap=self._gap, time_limit=seconds))
            return found.status if found.status in ("time_limit", "interrupted") else None
        request = self._request
        if share and request.gap:
            request = replace(request, gap=_AIM * request.gap)
        began, job = time.monotonic(), self._way.job(request, share)
        job.import_libraries()
        ending = Run(job.work).supervise(began + seconds, lambda: None)
        status = ending or ("gap_reached" if job.is_reached(*job.bounds()) else "games_solved")
        self._found.append(
            Solution(self._game, *job.certificates(), status, time.monotonic() - began)
        )
        return ending

    def _best(self) -> list[Solution[ContinuousGame]]:
        """Those that no other matches in both figures, by rising robustness."""
        best: list[Solution[ContinuousGame]] = []
        for each in sorted(self._found, key=_figures, reverse=True):
            if not best or _figures(each)[1] > _figures(best[-1])[1] + _SAME:
                best.append(each)
        return best[::-1]

    def _points(self) -> list[Solution[ContinuousGame]]:
        """The ends take the adversaries that bound one figure alone."""
        best, uppers = self._best(), [each.upper_certificate for each in self._found]
        pairs = [(best[0], uppers[0])]
        for each in best[1:-1]:
            figures = tuple(map(Fraction, _figures(each)))
            gaps = {u: frontier_gap(u.bound, u.strategy.floor, *figures) for u in uppers}
            pairs.append((each, min(uppers, key=gaps.__getitem__)))
        pairs.append((best[-1], min(uppers, key=lambda each: each.bound)))
        return [_as_point(*pair) for pair in pairs]
