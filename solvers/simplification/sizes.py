"""How large a search is: the cells of a curve, the game of its early stages, and the refusals."""

from ...discretize import FiniteGame
from ...discretize.finite.size import check_evaluable, nearest_that_fits
from ...discretize.short_rules.curves import Memory, cases
from ...discretize.short_rules.knot_axis import axis_of
from ...discretize.terms import whole_number
from ...game.interfaces import Game
from ...support.errors import InputError, TooLargeError

_PAGE_CELLS = {"nothing": (7, 8, 7), "ranks": (7, 8, 4), "time": (7, 5, 3)}
"""About what fits a page, for n up to 3, for 4, and for more."""
QUICK_INPUTS, _QUICK_CHANCES = 300_000, 500  # These keep a step under about a second.
_QUICK_HISTORIES = 40_000  # A finite game of this size allows many steps.
_MOST_KNOTS, _MOST_CHANCES = 25, 2000  # A larger rule is not short.
_MOST_INPUTS = 4_000_000  # Every step evaluates the rule on all of them.
_MOST_HISTORIES = 10_000_000  # The final table holds a Fraction for each.


def search_size(game: Game, remember: Memory, knots: int | None) -> tuple[int, Game]:
    """The cells of each curve, and the game to search first; an error if they are too large."""
    if knots is None:
        page = _PAGE_CELLS[remember][min(max(game.length, 3), 5) - 3]
        cells = _cells_within(game, remember, page, _QUICK_CHANCES, QUICK_INPUTS) or 1
    elif 2 <= whole_number(knots, "the number of knots") <= _MOST_KNOTS:
        cells = int(knots) - 1
    else:
        raise InputError(f"the number of knots must be from 2 to {_MOST_KNOTS}, not {knots}")
    coarse_game = game
    if isinstance(game, FiniteGame):
        if not _is_small(game):
            raise TooLargeError(
                f"the game ({game}) is too large to tabulate a rule exactly; simplify a solution "
                f"with {nearest_that_fits(game, _is_small)}, or one in continuous time"
            )
        check_evaluable(game)
        cells, coarse_game = min(cells, game.slots), _coarsened(game)
    if (most := _cells_within(game, remember, cells, _MOST_CHANCES, _MOST_INPUTS)) < cells:
        advice = f"{most + 1} knots would fit" if most else "no number of knots would fit"
        raise TooLargeError(
            f"a rule that remembers {remember!r} on {cells + 1} knots is too large to search for "
            f"in this game ({game}); {advice}"
        )
    return cells, coarse_game


def _cells_within(game: Game, remember: Memory, cells: int, chances: int, inputs: int) -> int:
    """The most cells, up to `cells`, that need no more chances and inputs than these; or 0."""
    while cells and (
        axis_of(game).added_inputs(cells) > inputs
        or len(cases(game.length, remember, cells + 1)) * (cells + 1) > chances
    ):
        cells -= 1
    return cells


def _is_small(game: FiniteGame) -> bool:
    return game.count_histories() <= _MOST_HISTORIES


def _coarsened(game: FiniteGame) -> FiniteGame:
    """The game itself, or the same on a grid that is coarse enough for many steps."""
    fewest_slots = 2 * game.n if game.ties == "lose" else 2
    while game.count_histories() > _QUICK_HISTORIES and game.slots > fewest_slots:
        game = FiniteGame(game.n, game.slots * 9 // 10, game.ties, game.reds, game.target)
    return game
