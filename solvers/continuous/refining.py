"""Every choice for continuous time: the cells, the knots and the method, each with its reason.

Both games grow with one *scale*. The width of the interval falls about like a power of it.
"""

from dataclasses import dataclass
from math import ceil, comb, factorial, perm

from ...discretize import ContinuousGame, Knots
from ...discretize.finite.size import MOST_TABULATED
from ...discretize.terms import whole_number
from ...support.errors import InputError, TooLargeError
from ...support.machine import fits_in_memory, memory_limit
from ...support.numerals import bytes_text
from ..solution.solution import SolveOptions

PILOT_CELLS = 2
"""A game on this few cells shows which orders of the reds' ranks the adversary uses."""
_QUICK_LP_WORK, _CLOSE_LP_WORK, _MOST_LP_WORK = 4e4, 4e5, 3e6
"""Inputs times other rows. HiGHS solves the first sooner than numba is loaded, and the second
in seconds. The third takes up to minutes, and pays where the primal-dual method would crawl."""
_CRAWLING_GAP = 1e-5
_DEFAULT_GAPS = {3: 1e-5, 4: 1e-3, 5: 5e-3, 6: 0.025, 7: 0.07}
"""Widths that take well under a minute. Fewer elements get the first, and more get the next."""
_WIDEST_DEFAULT_GAP = 0.15
_DEFAULT_CELLS = {3: 110, 4: 20, 5: 9, 6: 4, 7: 2}
"""The cells of both games that give about those widths, with any reds and target 2."""
DEFAULT_MEMORY = 3 * 10**9
"""Without a gap of the user's, no finer cells are tried than fit in this: they would take
minutes."""
_MOST_CELLS = 2000
_GRADINGS = 0.25, 4.0
_ABOVE_PER_BELOW = 1.2
"""On equal cells the game above is the cheaper one, and a little further from the value."""
_MOST_GROWTH = 3.0
"""A longer extrapolation of the width would be too rough."""
_AIM = 0.85
"""The share of the gap that the cells may take; the rest is for solving the games inexactly."""


@dataclass(frozen=True)
class Cells:
    """The knots of the game below and of the game above."""

    below: Knots
    above: Knots


def default_gap(game: ContinuousGame) -> float:
    """A width that a game of this size reaches within a minute."""
    return _DEFAULT_GAPS.get(max(game.n, 3), _WIDEST_DEFAULT_GAP)


def wanted_gap(game: ContinuousGame, options: SolveOptions) -> float:
    """The width to end at. Cells that the user has set are worked on until they are done."""
    if options.gap is None and options.cells is None:
        return default_gap(game)
    return options.gap or 0.0


def default_cells(game: ContinuousGame) -> int:
    """The cells of `bounds`."""
    return _DEFAULT_CELLS.get(game.n, 1)


def fixed_cells(
    game: ContinuousGame, cells: int, grading: float | None, flag: str = "--cells"
) -> Cells:
    """This many cells for both games. TooLargeError if they do not fit, with advice on `flag`."""
    if (cells := whole_number(cells, "the number of cells")) < 1:
        raise InputError(f"the number of cells must be at least 1, not {cells}")
    if grading is not None and not _GRADINGS[0] <= grading <= _GRADINGS[1]:
        raise InputError(f"the grading must be from {_GRADINGS[0]} to {_GRADINGS[1]:g}")
    if fits(game, cells, cells):
        return _graded(game, cells, cells, grading)
    if game.is_endless:
        raise TooLargeError(f"the game ({game}) is too large: no grid of cells holds its histories")
    need = ""
    if game.n <= MOST_TABULATED and cells <= _MOST_CELLS:
        needed, allowed = bytes_text(memory_needed(game, cells, cells)), bytes_text(memory_limit())
        need = f": it would need about {needed} where {allowed} may be used"
    where = f" on {cells:,} cells" if 1 < cells < 10**15 else ""
    raise TooLargeError(
        f"the game ({game}) is too large{where}{need}; {_advice(game, flag)} would fit"
    )


def _advice(game: ContinuousGame, flag: str) -> str:
    for n in range(min(game.n, MOST_TABULATED), game.target - 1, -1):
        other = (
            game
            if n == game.n
            else ContinuousGame(n, min(game.reds[-1], n - game.target), game.target)
        )
        most = 0
        while fits(other, most + 1, most + 1, DEFAULT_MEMORY):
            most += 1
        if most or fits(other, 1, 1):
            is_any = len(game.reds) == game.n - game.target + 1
            reds = "" if is_any or game.reds[-1] == other.reds[-1] else f" --reds {other.reds[-1]}"
            return ("" if n == game.n else f"-n {n}{reds} ") + f"{flag} {max(most, 1)}"
    return "no game"


def finer_cells(
    game: ContinuousGame, cells: Cells, width: float, gap: float | None, grading: float | None
) -> Cells | None:
    """The next cells to try, after these have left `width`; None if no finer ones fit."""
    below, above = cells.below.cells, cells.above.cells
    scale = (below + above / _ABOVE_PER_BELOW) / 2
    aim = _AIM * (default_gap(game) if gap is None else max(gap, 1e-12))
    growth = (width / aim) ** (1 / _order(game, scale))
    # The last step is to be a long one, so that the work of the others hardly counts.
    while growth > _MOST_GROWTH:
        growth /= min(_MOST_GROWTH, growth / 2)
    scale *= max(growth, 1.12)
    wanted = [max(round(scale), below), max(ceil(_ABOVE_PER_BELOW * scale - 0.3), above)]
    if wanted == [below, above]:
        wanted[above <= below] += 1
    while wanted != [below, above]:
        if fits(game, wanted[0], wanted[1], DEFAULT_MEMORY if gap is None else None):
            return _graded(game, wanted[0], wanted[1], grading)
        can_shrink_below = wanted[0] > below and wanted[0] * _ABOVE_PER_BELOW >= wanted[1] - 1
        wanted[0 if can_shrink_below or wanted[1] == above else 1] -= 1
    return None


def check_reach(game: ContinuousGame, cells: Cells, width: float, gap: float) -> None:
    """Refuse a gap that even the finest cells would miss, though the width fell like 1/cells²."""
    finest = coarsest = cells.below.cells
    while fits(game, finest + 1, finest + 1):
        finest += 1
    least = width * (coarsest / (finest + 1)) ** 2
    if gap < least / 2:
        likely = width * (coarsest / finest) ** _order(game, (coarsest * finest) ** 0.5)
        raise TooLargeError(
            f"a width of {gap:g} is out of reach for {game}: the finest cells that fit would "
            f"leave roughly {likely:.0e}, by extrapolation; ask for a wider --gap, or add "
            "--time-limit to go as far as time allows"
        )


def most_lp_work(gap: float, closely: bool) -> float:
    """The largest LP, in inputs times other rows, for a game that is to be solved to `gap`.

    `closely` asks for small games to be solved outright, whatever the gap.
    """
    if gap < _CRAWLING_GAP:
        return _MOST_LP_WORK
    return _CLOSE_LP_WORK if closely else _QUICK_LP_WORK


def _order(game: ContinuousGame, scale: float) -> float:
    """The measured power: it tends to 2, but only on many cells for each red."""
    return 2 - 1.2 / (1 + (scale / max(game.reds[-1], 1)) / 1.3)


def _graded(game: ContinuousGame, below: int, above: int, grading: float | None) -> Cells:
    """The gradings that were measured to be best. With one red, equal cells keep the LP small."""
    gradings = (1.0, 2.0) if game.reds[-1] <= 1 else (0.75, 1.5)
    own_below, own_above = gradings if grading is None else (grading, grading)
    return Cells(Knots.graded(below, own_below), Knots.graded(above, own_above))


def fits(game: ContinuousGame, below: int, above: int, most: int | None = None) -> bool:
    """Whether both games fit in memory on these cells, and in `most` bytes."""
    if game.n > MOST_TABULATED or max(below, above) > _MOST_CELLS:
        return False
    needed = memory_needed(game, below, above)
    return fits_in_memory(needed) and (most is None or needed <= most)


def memory_needed(game: ContinuousGame, below: int, above: int) -> int:
    """The bytes of both games, by a formula fitted to measured peaks."""
    n, reds, last = game.n, game.reds[-1], game.n - 1
    marks, width = n - reds + 1, factorial(last)
    patterns = comb(last, reds) + comb(last, max(reds - 1, 0))
    per_timing = 30 * patterns * width + 60 * perm(n, reds)
    timings = comb(below + last, last)
    needed = comb(marks * below + reds, reds) * (per_timing + 24 * n * n * below)
    needed += timings * (60 * width + (40 + 20 * reds) * marks**2 * 2 ** (marks - 1))
    needed += comb(above + 1 + reds, reds) * per_timing
    for seen in range(1, n):
        states = comb((n - seen + 1) * above + 1 + seen, seen)
        needed += states * (70 * factorial(seen) + 30 * 2**seen + 25 * seen * n * n)
    return int(needed) + 24 * n * comb(n, reds) * factorial(n)
