"""The table of methods, and the choice among them, which depends on the request alone."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..discretize import ContinuousGame, FiniteGame
from ..discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ..game.interfaces import Game
from ..support.errors import InputError, TooLargeError
from ..support.report import views_of
from . import no_reds
from .closed_form import ClosedFormJob
from .continuous import job as shifted_grid
from .few_reds import job as few_reds
from .finite import routes
from .finite.job import FiniteJob
from .job import Job, Request
from .neighbours import Helping, expected_bound
from .thresholds import job as thresholds

MethodName = Literal[
    "auto",
    "no-reds",
    "sequence-form",
    "large-game",
    "normal-form",
    "shifted-grid",
    "few-reds",
    "thresholds",
    "closed-form",
]

_WORTH_SUGGESTING = 0.15
_NEEDS_NO_HELP, _WORTH_A_NEIGHBOUR = 0.005, 0.015
"""A method with less slack in all is left alone. A neighbour must promise so much more than it."""


@dataclass(frozen=True)
class Method:
    """One row of the table.

    Attributes:
        scope: The games that it `takes`, in words.
        slack: About how far under the value its algorithm ends in a default run, and how far over
            it its adversary does. `auto` takes each side from the first method with the least.
        job: Its work on a request, which knows its cost. TooLargeError if that does not fit.
        nearest: For a game in continuous time, others that it may work on in its place.
        quick_gap: A gap that takes seconds, for a task of which solving is only one step.
        is_exact: Whether it can find the value as a fraction.
        has_cells: Whether its cells can be set.
        has_picks: Whether it solves games with several picks too.
    """

    name: str
    scope: str
    takes: Callable[[Game], bool]
    slack: Callable[[Any], tuple[float, float]]
    job: Callable[[Request[Any]], Job[Any]]
    quick_gap: Callable[[Any], float | None] = lambda game: None
    is_exact: bool = False
    has_cells: bool = False
    has_picks: bool = False
    nearest: Callable[[Game], Iterable[Game]] = lambda game: ()


def _on_a_grid(name: str, slack: Callable[[FiniteGame], float], has_picks: bool = True) -> Method:
    return Method(
        name,
        "games on a grid",
        lambda game: isinstance(game, FiniteGame),
        lambda game: (slack(game) / 2,) * 2,
        FiniteJob,
        routes.quick_gap,
        is_exact=True,
        has_picks=has_picks,
    )


def _nearest_with_few_reds(game: Game) -> Iterator[Game]:
    """Fewer reds for an adversary, which needs one pick; and a smaller target for an algorithm."""
    reds, big = game.reds[-1], game.picks + game.target - 1
    most = int(min(reds, few_reds.most_reds(big), game.n - big))
    yield from (ContinuousGame(game.n, fewer, big) for fewer in range(1, most + 1))
    targets = range(min(game.target, MOST_BEST), 0, -1) if game.picks == 1 else ()
    if target := next((each for each in targets if few_reds.most_reds(each) >= reds), None):
        yield ContinuousGame(game.n, reds, target)


METHODS = [
    Method(
        "no-reds",
        f"games with no reds, up to n = {no_reds.MOST_ELEMENTS:,}",
        no_reds.is_classical,
        lambda game: (0, 0),
        no_reds.NoRedsJob,
        is_exact=True,
        has_picks=True,
        nearest=no_reds.nearest,
    ),
    _on_a_grid("sequence-form", lambda game: 0 if routes.suits_one_lp(game) else 1),
    _on_a_grid("large-game", routes.default_gap),
    _on_a_grid("normal-form", lambda game: 1, has_picks=False),
    Method(
        "shifted-grid",
        "games in continuous time",
        lambda game: isinstance(game, ContinuousGame),
        shifted_grid.slack,
        shifted_grid.ContinuousJob,
        shifted_grid.quick_gap,
        has_cells=True,
        has_picks=True,
        nearest=shifted_grid.nearest,
    ),
    Method(
        "few-reds",
        f"continuous time with up to {MOST_REDS} reds, if they and the target add up to at most "
        f"{MOST_BEST}",
        few_reds.has_few_reds,
        few_reds.slack,
        few_reds.FewRedsJob,
        nearest=_nearest_with_few_reds,
    ),
    Method(
        "thresholds",
        "the endless stream, where threshold rules are within reach and few-reds is not",
        lambda game: game in thresholds.nearest(game) and not few_reds.has_few_reds(game),
        thresholds.slack,
        thresholds.ThresholdJob,
        nearest=thresholds.nearest,
    ),
    Method(
        "closed-form",
        "games in continuous time",
        lambda game: isinstance(game, ContinuousGame),
        lambda game: (1, 1),
        ClosedFormJob,
        has_picks=True,
    ),
]


def check_method(name: str) -> None:
    """Refuse a word that names no method."""
    if name not in (names := ["auto", *(method.name for method in METHODS)]):
        raise InputError(f"the method must be one of {', '.join(names)}, not {name!r:.40}")


def chosen_methods(request: Request) -> list[Method]:
    """The best for the algorithm and, if that is another, the best for the adversary."""
    check_method(name := request.method)
    game = request.game
    if name == "few-reds" and no_reds.is_classical(game):
        name = "no-reds"  # There is no red to give a label.
    named = [method for method in METHODS if name in ("auto", method.name)]
    if not (named := [method for method in named if method.has_picks or game.picks == 1]):
        raise TooLargeError(
            f"the method {name} is only for one pick, and this game has {game.picks:,}"
        )
    if not (methods := [method for method in named if method.takes(game)]):
        cause = f"the method {name} takes only {named[0].scope}"
        raise InputError(f"{'no method fits' if name == 'auto' else cause}: this is {game}")
    if not (methods := [each for each in methods if request.cells is None or each.has_cells]):
        raise InputError("cells belong to continuous time, and to its method shifted-grid")
    if not (methods := [each for each in methods if each.is_exact or not request.exact]):
        raise InputError(
            "only a finite game, or the method no-reds, has exact values; this gets an interval"
        )
    sides = (min(methods, key=lambda each: each.slack(game)[side]) for side in (0, 1))
    return list(dict.fromkeys(sides))


def jobs_for(request: Request) -> list[Job[Any]]:
    """The jobs of the chosen methods. A refusal for their size says what would fit."""
    is_open = (request.method, request.cells, request.exact) == ("auto", None, False)
    if is_open and isinstance(request.game, ContinuousGame):
        return _with_neighbours(request)
    try:
        return _jobs(request)
    except TooLargeError as refusal:
        raise TooLargeError(refusal.cause, *_instead_of(request, refusal.advice)) from None


def _jobs(request: Request) -> list[Job[Any]]:
    return [each.job(replace(request, method=each.name)) for each in chosen_methods(request)]


def _slack(request: Request) -> tuple[float, float]:
    methods = chosen_methods(request)
    return methods[0].slack(request.game)[0], methods[-1].slack(request.game)[1]


def _with_neighbours(request: Request[Any]) -> list[Job[Any]]:
    """The closed forms; what promises more on either side; and the game's own methods, if any."""
    game, own, (below, above) = request.game, [], _slack(request)
    if max(below, above) < 1:
        with suppress(TooLargeError):
            own = _jobs(request)
    if own and below + above < _NEEDS_NO_HELP:
        return own
    gap = max((job.gap for job in own), default=request.gap or 0.0)
    # With no method of its own, a game has no better use for the time that the user gives it.
    asked = replace(request, gap=0.0 if request.is_timed and not own else None)
    closed = ClosedFormJob(replace(asked, method="closed-form"))
    lower, upper = closed.bounds()
    best_lower, best_upper = lower, upper
    if own:
        best_lower = max(lower, expected_bound(game, 0, below) + _WORTH_A_NEIGHBOUR)
        best_upper = min(upper, expected_bound(game, 1, above) - _WORTH_A_NEIGHBOUR)
    # Where the game's own method should soon do better, a wide gap is left for that to reach.
    is_exact = closed.is_reached(lower, upper)
    sides = is_exact or lower == best_lower, is_exact or upper == best_upper
    closed.request = replace(closed.request, sides=sides)
    rules = list(_neighbours(asked, 0, best_lower))
    if rules and request.gap is None and not request.is_timed:  # Only a longer run can beat them.
        for job in own:
            job.request = replace(job.request, sides=(False, True))
    others = *_neighbours(asked, 1, best_upper), *rules
    return [Helping(closed, gap, math.inf), *(Helping(job, gap) for job in others), *own]


def _neighbours(request: Request, side: int, to_beat: float) -> Iterator[Job[Any]]:
    """The one that promises the best lower bound (side 0) or upper bound, if it beats this one.

    An exact method is quick, so it goes first even if another promises more.
    """
    game, sign, offers = request.game, 2 * side - 1, []
    request = replace(request, sides=(side == 0, side == 1))
    for method in METHODS:
        for near in method.nearest(game):
            lends = (near._lends_algorithm_to, near._lends_adversary_to)[side]
            cost = sign * expected_bound(near, side, slack := method.slack(near)[side])
            if lends(game) and slack < 1 and cost < sign * to_beat:
                with suppress(TooLargeError):
                    job = method.job(replace(request, game=near, method=method.name))
                    offers.append((cost, method.is_exact, job))
    offers.sort(key=lambda each: each[0])
    yield from (job for _, is_quick, job in offers[1:] if is_quick)
    yield from (job for _, _, job in offers[:1])


@dataclass(frozen=True)
class Suggestion:
    """A request in place of one that is refused. It prints as its command and its remark."""

    request: Request
    remark: str = "would fit"

    def __str__(self) -> str:
        return f"`{views_of('solution').solve_command(self.request)}` {self.remark}"


def _fits(request: Request) -> bool:
    try:
        return sum(_slack(request)) < _WORTH_SUGGESTING and bool(_jobs(request))
    except InputError:
        return False


def _instead_of(request: Request, own: tuple[object, ...]) -> Iterator[object]:
    """The same question by another method or in continuous time; then the method's `own` advice."""
    game = request.game
    others = [Request(game), *(Request(game, method.name) for method in METHODS)]
    if isinstance(game, ContinuousGame):
        yield Suggestion(Request(game))
    elif same := next((each for each in others if each != request and _fits(each)), None):
        yield Suggestion(same)
    elif isinstance(game, FiniteGame):
        real = ContinuousGame(game.n, game.reds[-1], game.target, game.picks)
        yield Suggestion(Request(real), "would fit, and has no grid")
    yield from own
