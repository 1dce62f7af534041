"""The cells of continuous time: which to start on, which come next, and which are refused.

Each game's distance from the value falls about like a power of its cells. What the games cost on
given cells comes from formulas that were fitted to measurements.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import comb, factorial, perm
from typing import NamedTuple

from ...discretize import ContinuousGame, Knots
from ...discretize.finite.size import MOST_TABULATED
from ...discretize.terms import whole_number
from ...support.errors import InputError, TooLargeError
from ...support.machine import fits_in_memory, memory_limit
from ...support.numerals import bytes_text, counted

MOST_CELLS = 2000

_DEFAULT_GAPS: dict[float, float] = {3: 1e-6, 4: 2e-4, 5: 1.2e-3, 6: 6e-3, 7: 0.025}
"""Widths that take under a minute. Fewer elements get the first, and more get the next."""
_WIDEST_DEFAULT_GAP = 0.08
_GAPS_WITH_FEW_REDS: dict[tuple[float, int], float] = {
    (6, 1): 3e-3,
    (7, 1): 7e-3,
    (7, 2): 0.016,
    (8, 1): 0.025,
    (8, 2): 0.035,
    (8, 3): 0.04,
}
"""By n and the reds, where fewer reds allow much finer cells."""
QUICK_GAPS: dict[float, float] = {3: 1e-5, 4: 1e-3, 5: 5e-3, 6: 0.025, 7: 0.07}
"""Widths that take seconds."""
DEFAULT_MEMORY, _DEFAULT_SECONDS = 4 * 10**9, 60
"""Without a gap of the user's, no cells are tried that would take more than these."""
_ROUNDS_BELOW, _ROUNDS_ABOVE = 500, 200
"""About what the last cells take, with their building and their proof."""
_MOST_GROWTH, _MOST_GROWTH_OF_LPS = 2.6, 8
"""From cells that are coarser by more, the start and the extrapolated width are too rough."""
_MOST_UNEVEN = 1.2
"""Past this ratio of cells, the coarser game would take most of the width."""
_AIM, _AIM_OF_LPS = 0.8, 0.93
"""The share of the gap that the cells may take; the rest is for solving the games inexactly."""


@dataclass(frozen=True)
class Size:
    """A game's cells, and the orders of the reds' ranks that its rounds work on at each level."""

    cells: int
    orders: tuple[int, ...]

    @classmethod
    def whole(cls, game: ContinuousGame, cells: int) -> "Size":
        if game.n > MOST_TABULATED:
            return cls(cells, ())
        return cls(cells, tuple(perm(game.length, game._most_reds(j)) for j in game._levels))


class _LevelSize(NamedTuple):
    cells: int
    orders: int


Sizes = tuple[Size, Size]
"""Of the game below and of the game above."""


def fits(game: ContinuousGame, cells: int, most: int | None = None) -> bool:
    """Whether both games fit in memory on these cells, with all orders, and in `most` bytes."""
    return both_fit(game, Size.whole(game, cells), Size.whole(game, cells), most)


def both_fit(game: ContinuousGame, below: Size, above: Size, most: int | None = None) -> bool:
    if game.n > MOST_TABULATED or max(below.cells, above.cells) > MOST_CELLS:
        return False
    needed = memory_needed(game, below, above)
    return fits_in_memory(needed) and (most is None or needed <= most)


def memory_needed(game: ContinuousGame, below: Size, above: Size) -> int:
    """The bytes of both games at their peaks. A level costs about as much as a game of its own."""
    levels = zip(_by_level(game, below), _by_level(game, above), strict=True)
    return sum(_bytes_of_level(own, low, high) for (own, low), (_, high) in levels)


def _by_level(game: ContinuousGame, size: Size) -> Iterator[tuple[ContinuousGame, _LevelSize]]:
    for level, orders in zip(game._levels, size.orders, strict=True):
        yield game._at_level(level), _LevelSize(size.cells, orders)


def _bytes_of_level(game: ContinuousGame, below: _LevelSize, above: _LevelSize) -> int:
    n, reds, last = game.length, game.reds[-1], game.length - 1
    marks, width, patterns = n - reds + 1, factorial(last), _patterns(game, last)
    needed = _places(game, below.cells) * (1500 * reds + 70 * below.orders)
    timings = comb(below.cells + last, last)
    needed += timings * (70 * width + (40 + 20 * reds) * marks**2 * 2 ** (marks - 1))
    needed += comb(above.cells + 1 + reds, reds) * (30 * patterns * width + 60 * perm(n, reds))
    for seen in range(1, n):
        each = 24 * factorial(seen) + 30 * _lanes(game, above, seen) + 15 * (2**seen + seen * n * n)
        needed += _states(game, above.cells, seen) * each
    # The rank maps, with a wide allowance for their copies, since they grow so fast with n.
    needed += 30 * _places(game, 1) * patterns * width
    return int(needed) + 24 * n * comb(n, reds) * factorial(n)


def round_below(game: ContinuousGame, size: Size) -> float:
    """The seconds that the kernels take for one round, on one core."""
    return sum(_level_below(*each) for each in _by_level(game, size))


def _level_below(game: ContinuousGame, size: _LevelSize) -> float:
    last, marks = game.length - 1, game.length - game.reds[-1] + 1
    timings = comb(size.cells + last, last)
    circuit = 350 * _places(game, size.cells) + 6 * marks**2 * timings * _patterns(game, last)
    vectors = max(size.orders / 16, 0.5)
    return 1e-9 * (vectors * circuit + timings * factorial(last) * marks)


def round_above(game: ContinuousGame, size: Size) -> float:
    """The seconds that the kernels take for one round, on one core."""
    return sum(_level_above(*each) for each in _by_level(game, size))


def _level_above(game: ContinuousGame, size: _LevelSize) -> float:
    terms = 0.0
    for seen in range(1, game.length):
        entries = _states(game, size.cells, seen) * (_patterns(game, seen) + 9)
        terms += entries * max(_lanes(game, size, seen) / 16, 0.6)
    return 4.5e-9 * terms


def _lanes(game: ContinuousGame, above: _LevelSize, seen: int) -> int:
    """Against few orders, few of the last decisions are open."""
    every, greens = factorial(seen), game.length - game.reds[-1]
    if seen < game.length - 1:
        return every
    return min(every, every // seen + above.orders * factorial(greens))


def _places(game: ContinuousGame, cells: int) -> int:
    reds = game.reds[-1]
    return comb((game.length - reds + 1) * cells + reds, reds)


def _states(game: ContinuousGame, cells: int, seen: int) -> int:
    return comb((game.length - seen + 1) * cells + 1 + seen, seen)


def _patterns(game: ContinuousGame, seen: int) -> int:
    reds = game.reds[-1]
    return sum(comb(seen, red) for red in range(max(seen - game.length + reds, 0), reds + 1))


@dataclass(frozen=True)
class Cells:
    """The knots of the game below and of the game above."""

    below: Knots
    above: Knots


def default_gap(game: ContinuousGame) -> float:
    """A width that a game of this size reaches within a minute."""
    if game.n <= 3 and game.target == 1:  # Few of its last decisions are alike, so no LP is small.
        return QUICK_GAPS[3]
    with_any_reds = _DEFAULT_GAPS.get(max(game.n, 3), _WIDEST_DEFAULT_GAP)
    return _GAPS_WITH_FEW_REDS.get((game.n, game.reds[-1]), with_any_reds)


def has_time_for_a_cell(game: ContinuousGame) -> bool:
    """Whether a default run is long enough for the coarsest games."""
    if game.n > MOST_TABULATED:
        return False
    return _seconds(game, (Size.whole(game, 1),) * 2) <= _DEFAULT_SECONDS


def fixed_cells(game: ContinuousGame, cells: int) -> Cells:
    """This many cells for both games. TooLargeError if they do not fit."""
    if (cells := whole_number(cells, "the number of cells")) < 1:
        raise InputError(f"the number of cells must be at least 1, not {cells}")
    if fits(game, cells):
        return Cells(*(Knots.graded(cells, own) for own in _gradings(game)))
    if game.is_endless:
        raise TooLargeError(f"the game ({game}) is too large: no grid of cells holds its histories")
    need, most = "", 0
    if game.n <= MOST_TABULATED and cells <= MOST_CELLS:
        needed, allowed = bytes_text(memory_on(game, cells)), bytes_text(memory_limit())
        need = f": it would need about {needed} where {allowed} may be used"
    while fits(game, most + 1, DEFAULT_MEMORY if most else None):
        most += 1
    where = f" on {cells:,} cells" if 1 < cells < 10**15 else ""
    advice = [f"{counted(most, 'cell')} would fit"] if most else []
    raise TooLargeError(f"the game ({game}) is too large{where}{need}", *advice)


def memory_on(game: ContinuousGame, cells: int) -> int:
    """The bytes that fixed cells take."""
    return memory_needed(game, Size.whole(game, cells), Size.whole(game, cells))


def finer_sizes(
    game: ContinuousGame, sizes: Sizes, width: float, gap: float | None, seconds: float
) -> Sizes | None:
    """The next cells to try, after these have left `width`; None if no finer ones are allowed.

    They lead to the cells that the gap needs, or that `seconds` allow, in even steps.
    """
    share, growth = (_AIM_OF_LPS, _MOST_GROWTH_OF_LPS) if _suits_lps(game) else (_AIM, _MOST_GROWTH)
    path = list[Sizes]()
    aim = min(share * (default_gap(game) if gap is None else gap), _AIM * width)
    for finer in _finer_and_finer(game, sizes, is_default=gap is None):
        is_a_step = bool(path) and narrowing(game, sizes, path[-1]) <= _AIM
        if is_a_step and _seconds(game, finer) > seconds:
            break
        path.append(finer)
        if width * narrowing(game, sizes, finer) <= aim:
            break
    if not path:
        return None
    wanted: float = _scale(path[-1])
    while wanted > growth * _scale(sizes):
        wanted /= int(growth)
    return next(finer for finer in path if _scale(finer) >= wanted)


def _finer_and_finer(game: ContinuousGame, sizes: Sizes, is_default: bool) -> Iterator[Sizes]:
    """One more cell at a time, for the game that then ends sooner, since each has its own core."""
    while True:
        below, above = (replace(size, cells=size.cells + 1) for size in sizes)
        choices = [(below, sizes[1]), (sizes[0], above)]
        lead = _ROUNDS_BELOW * round_below(game, below) / (_ROUNDS_ABOVE * round_above(game, above))
        if _suits_lps(game) or not 1 / _MOST_UNEVEN < below.cells / above.cells < _MOST_UNEVEN:
            lead = below.cells / above.cells
        if lead > 1:
            choices.reverse()
        allowed = [
            each
            for each in choices
            if both_fit(game, *each, DEFAULT_MEMORY if is_default else None)
            and not (is_default and _seconds(game, each) > _DEFAULT_SECONDS)
        ]
        if not allowed:
            return
        yield (sizes := allowed[0])


def _suits_lps(game: ContinuousGame) -> bool:
    """Then both games are solved outright on any cells, and take about equally long."""
    return game.n <= 3 and game.reds[-1] <= 1 and game.picks == 1


def _seconds(game: ContinuousGame, sizes: Sizes) -> float:
    below, above = sizes
    return max(_ROUNDS_BELOW * round_below(game, below), _ROUNDS_ABOVE * round_above(game, above))


def _scale(sizes: Sizes) -> int:
    return sum(size.cells for size in sizes)


def narrowing(game: ContinuousGame, coarse: Sizes, fine: Sizes) -> float:
    """The share of the width that finer cells should leave."""
    reds = max(game.reds[-1], 1)
    # The measured power tends to about 2, but only on many cells for each red.
    power = 1.2 if reds == 1 else 1.1
    before, after = (
        sum(size.cells**-0.8 * (size.cells + 1.3 * reds) ** -power for size in sizes)
        for sizes in (coarse, fine)
    )
    return float(after / before)


def check_reach(game: ContinuousGame, sizes: Sizes, width: float, gap: float) -> None:
    """Refuse a gap that even the finest cells would miss, though the width fell like 1/cells²."""
    *_, finest = sizes, *_finer_and_finer(game, sizes, is_default=False)
    if gap < width * (_scale(sizes) / (_scale(finest) + 2)) ** 2 / 2:
        likely = width * narrowing(game, sizes, finest)
        raise TooLargeError(
            f"a width of {gap:g} is out of reach for {game}: the finest cells that fit would "
            f"leave roughly {likely:.0e}, by extrapolation; ask for a wider gap, or set a time "
            "limit to go as far as time allows"
        )


def knots_of(game: ContinuousGame, sizes: Sizes) -> Cells:
    """They are short fractions, which are quick to verify."""
    pairs = zip(sizes, _gradings(game), strict=True)
    return Cells(*(Knots.graded(s.cells, own, 64 * 4 ** s.cells.bit_length()) for s, own in pairs))


def _gradings(game: ContinuousGame) -> tuple[float, float]:
    """Those that were measured to be best. With one red, equal cells keep the LP small."""
    return (1.0, 2.0) if game.reds[-1] <= 1 else (0.75, 1.5)
