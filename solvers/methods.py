"""The table of methods, and the choice among them, which depends on the request alone."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from typing import Any, Literal

from ..discretize import ContinuousGame, FiniteGame
from ..discretize.few_reds.adversary import MOST_BEST, MOST_REDS
from ..game.interfaces import Game
from ..support.errors import InputError, TooLargeError
from ..support.report import views_of
from . import no_reds
from .continuous import job as shifted_grid
from .few_reds import job as few_reds
from .finite import routes
from .finite.job import FiniteJob
from .job import Job, Request

MethodName = Literal[
    "auto", "no-reds", "sequence-form", "large-game", "normal-form", "shifted-grid", "few-reds"
]

_WORTH_SUGGESTING = 0.15


@dataclass(frozen=True)
class Method:
    """One row of the table.

    Attributes:
        scope: The games that it `takes`, in words.
        slack: About how far under the value its algorithm ends in a default run, and how far over
            it its adversary does. `auto` takes each side from the first method with the least.
        job: Its work on a request, which knows its cost. TooLargeError if that does not fit.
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


METHODS = [
    Method(
        "no-reds",
        f"games with no reds, up to n = {no_reds.MOST_ELEMENTS:,}",
        no_reds.is_classical,
        lambda game: (0, 0),
        no_reds.NoRedsJob,
        is_exact=True,
        has_picks=True,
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
    ),
    Method(
        "few-reds",
        f"continuous time with up to {MOST_REDS} reds, if they and the target add up to at most "
        f"{MOST_BEST}",
        few_reds.has_few_reds,
        few_reds.slack,
        few_reds.FewRedsJob,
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
    try:
        return _jobs(request)
    except TooLargeError as refusal:
        raise TooLargeError(refusal.cause, *_instead_of(request, refusal.advice)) from None


def _jobs(request: Request) -> list[Job[Any]]:
    return [each.job(replace(request, method=each.name)) for each in chosen_methods(request)]


@dataclass(frozen=True)
class Suggestion:
    """A request in place of one that is refused. It prints as its command and its remark."""

    request: Request
    remark: str = "would fit"

    def __str__(self) -> str:
        return f"`{views_of('solution').solve_command(self.request)}` {self.remark}"


def _fits(request: Request) -> bool:
    try:
        below, above = (chosen_methods(request)[side].slack(request.game)[side] for side in (0, -1))
        return below + above < _WORTH_SUGGESTING and bool(_jobs(request))
    except InputError:
        return False


def _instead_of(request: Request, own: tuple[object, ...]) -> Iterator[object]:
    """The same question first. The method's `own` advice is kept where that can be answered."""
    game = request.game
    others = [Request(game), *(Request(game, method.name) for method in METHODS)]
    if same := next((each for each in others if each != request and _fits(each)), None):
        yield from (Suggestion(same), *own)
    elif not isinstance(game, FiniteGame | ContinuousGame):
        yield from own
    elif _fits(real := _in_real_time(game, game.n, game.reds[-1])):
        yield from (Suggestion(real, "would fit, and has no grid"), *own)
    else:
        yield from _easier_games(game)


def _in_real_time(game: Game, n: float, reds: int) -> Request:
    return Request(ContinuousGame(n, reds, game.target, game.picks))


def _easier_games(game: Game) -> Iterator[object]:
    """Fewer reds, and fewer elements. In continuous time neither can lower the value."""
    n, most, target, picks = game.n, game.reds[-1], game.target, game.picks
    reds = max(min(most, few_reds.most_reds(target)), 0) if picks == 1 else 0
    if picks > 1 and most and n > (longest := shifted_grid.LONGEST_IN_MINUTES):
        yield f"with reds, several picks need tables over histories, which suit n up to {longest}"
    length = n if reds else min(n, no_reds.longest(target, picks))
    if target + picks - 1 <= length and _fits(fewer := _in_real_time(game, length, reds)):
        yield Suggestion(fewer, "would fit, and bounds its value in continuous time from above")
    if shorter := _longest_that_fits(game, reds):
        which = "any reds" if shorter.game.reds[-1] == shorter.game.n - target else "so many reds"
        yield Suggestion(shorter, f"would fit: it is the longest stream with {which} that does")
    if picks > 1 and _fits(single := Request(ContinuousGame(n, most, target))):
        yield Suggestion(single, "would fit, but has one pick")


def _longest_that_fits(game: Game, reds: int) -> Request | None:
    """With as many of the game's reds as it has room for, if those are more than `reds`."""
    longest, target = int(min(game.n, shifted_grid.LONGEST_IN_MINUTES)), game.target
    for n in range(longest, target + game.picks - 2, -1):
        own = min(game.reds[-1], n - target)
        if own > reds and _fits(request := _in_real_time(game, n, own)):
            return request
    return None
