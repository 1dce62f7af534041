"""What the two games cost on given cells, by formulas that were fitted to measurements."""

from dataclasses import dataclass
from math import comb, factorial, perm

from ...discretize import ContinuousGame
from ...discretize.finite.size import MOST_TABULATED
from ...support.machine import fits_in_memory

MOST_CELLS = 2000


@dataclass(frozen=True)
class Size:
    """A game's cells, and the orders of the reds' ranks that its rounds work on."""

    cells: int
    orders: int

    @classmethod
    def whole(cls, game: ContinuousGame, cells: int) -> "Size":
        is_tabulated = game.n <= MOST_TABULATED
        return cls(cells, perm(game.length, game.reds[-1]) if is_tabulated else 1)


def fits(game: ContinuousGame, cells: int, most: int | None = None) -> bool:
    """Whether both games fit in memory on these cells, with all orders, and in `most` bytes."""
    return both_fit(game, Size.whole(game, cells), Size.whole(game, cells), most)


def both_fit(game: ContinuousGame, below: Size, above: Size, most: int | None = None) -> bool:
    if game.n > MOST_TABULATED or max(below.cells, above.cells) > MOST_CELLS:
        return False
    needed = memory_needed(game, below, above)
    return fits_in_memory(needed) and (most is None or needed <= most)


def memory_needed(game: ContinuousGame, below: Size, above: Size) -> int:
    """The bytes of both games at their peaks."""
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
    last, marks = game.length - 1, game.length - game.reds[-1] + 1
    timings = comb(size.cells + last, last)
    circuit = 350 * _places(game, size.cells) + 6 * marks**2 * timings * _patterns(game, last)
    vectors = max(size.orders / 16, 0.5)
    return 1e-9 * (vectors * circuit + timings * factorial(last) * marks)


def round_above(game: ContinuousGame, size: Size) -> float:
    """The seconds that the kernels take for one round, on one core."""
    terms = 0.0
    for seen in range(1, game.length):
        entries = _states(game, size.cells, seen) * (_patterns(game, seen) + 9)
        terms += entries * max(_lanes(game, size, seen) / 16, 0.6)
    return 4.5e-9 * terms


def _lanes(game: ContinuousGame, above: Size, seen: int) -> int:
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
