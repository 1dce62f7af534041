"""What to run in place of a request that is refused, or that another method answers far better."""

from typing import Any

from ..discretize import ContinuousGame, FiniteGame
from ..discretize.finite.size import is_tabulable
from ..game.interfaces import Game
from ..support.errors import TooLargeError
from .continuous.refining import default_gap as continuous_gap
from .continuous.sizes import fits
from .few_reds import limits
from .finite.routes import default_gap
from .no_reds.induction import MOST_ELEMENTS
from .no_reds.job import is_classical
from .solution.bracket import OPTIMAL_GAP
from .solution.kind import Job
from .solution.solution import SolveOptions

_LONGEST_IN_MINUTES = 8
"""For the tables of continuous time, with any reds. From there on they are slow even with none."""
_QUICK_HISTORIES = 400_000
_FAR_NARROWER = 1.4


def advised(refusal: TooLargeError, game: Game) -> TooLargeError:
    """A refusal of the tables, which reads "cause; advice", with the best advice of any kind.

    Their own advice is kept where it leaves n as it is, since a shorter stream is another question.
    """
    if not isinstance(game, FiniteGame | ContinuousGame):
        return refusal
    cause, _, own = str(refusal).partition("; ")
    if is_classical(game):
        grid = f" --slots {game.slots} --ties {game.ties}" if isinstance(game, FiniteGame) else ""
        command = _command(game.n, 0, game.target, grid or " --continuous", by_few_reds=True)
        return TooLargeError(f"{cause}; {command} would fit, and takes seconds")
    if is_tabulable(game) if isinstance(game, FiniteGame) else fits(game, 1):
        return refusal  # It is only the method or the cells that do not fit.
    same = _in_continuous_time(game.n, game.reds[-1], game.target)
    if same is None:
        return TooLargeError(f"{cause}; {_nearest_questions(game)}")
    advice = f"{same} would fit, and has no grid"
    if isinstance(game, FiniteGame) and own.startswith("--slots"):
        advice += f"; {own} too"
    return TooLargeError(f"{cause}; {advice}")


def _in_continuous_time(n: int, reds: int, target: int) -> str | None:
    """The command that solves this game within minutes, if there is one."""
    has_tables = fits(ContinuousGame(n, reds, target), 1)
    if has_tables and n <= _LONGEST_IN_MINUTES:
        return _command(n, reds, target)
    is_few = reds <= limits.most_reds(target) if reds else n <= MOST_ELEMENTS
    return _command(n, reds, target, by_few_reds=has_tables) if is_few else None


def _nearest_questions(game: FiniteGame | ContinuousGame) -> str:
    """Fewer reds, or fewer elements. In continuous time neither can lower the value."""
    n, most, target = game.n, game.reds[-1], game.target
    reds = max(min(most, limits.most_reds(target)), 0)
    if target > MOST_ELEMENTS:
        return f"no method takes a target over {MOST_ELEMENTS:,}"
    easier = _in_continuous_time(n if reds else min(n, MOST_ELEMENTS), reds, target)
    is_random = isinstance(game, FiniteGame) and game.ties == "random"
    bound = f"{easier} bounds its value{' in continuous time' * is_random} from above"
    is_any = most == n - target
    for shorter in range(min(n, _LONGEST_IN_MINUTES), target + reds, -1):
        own = shorter - target if is_any else min(most, shorter - target)
        if own > reds and fits(ContinuousGame(shorter, own, target), 1):
            which = "any reds" if own == shorter - target else "so many reds"
            longest = f"the longest stream with {which} that takes only minutes"
            return f"{bound}, and {_command(shorter, own, target)} would fit: it is {longest}"
    return f"{bound}, and would fit"


def _command(
    n: int, reds: int, target: int, grid: str = " --continuous", by_few_reds: bool = False
) -> str:
    words = f"solve -n {n}"
    words += "" if reds == n - target > 0 else f" --reds {reds}"
    words += "" if target == 2 else f" --target {target}"
    return f"`{words}{grid}{' --method few-reds' * by_few_reds}`"


def better_method(job: Job[Any], asked: SolveOptions) -> str | None:
    """A message if the tables have taken a game on which the few-reds method does far better."""
    game = job.game
    if not job.has_tables or asked.method != "auto":
        return None
    if is_classical(game):
        message = "With no reds, --method few-reds finds the value at once, and exactly."
        return message if _is_poor_with_no_reds(job, asked) else None
    if not (isinstance(game, ContinuousGame) and limits.has_few_reds(game)):
        return None
    if (width := limits.default_gap(game)) * _FAR_NARROWER > continuous_gap(game):
        return None
    return f"With so few reds, --method few-reds narrows it to about {width:g} within a minute."


def _is_poor_with_no_reds(job: Job[Any], asked: SolveOptions) -> bool:
    if not isinstance(game := job.game, FiniteGame):
        return game.n >= _LONGEST_IN_MINUTES
    is_slow = game.count_histories() > _QUICK_HISTORIES or default_gap(game) > OPTIMAL_GAP
    return is_slow or (asked.exact and not job.options.exact)
