"""`solve_thresholds`, and the limits of its reach."""

import time
from collections.abc import Callable
from fractions import Fraction

from ...discretize import ContinuousGame
from ...discretize.no_reds import AllGreen
from ...game.certificates import Certificate
from ...game.constraints import check_count
from ...proof.thresholds import check_target
from ...support.errors import TooLargeError
from ...support.numerals import counted
from ..solution import Solution

GRIDS = {0: (100, 200), 1: (40, 80), 2: (20, 40), 3: (10, 20), 4: (10, 10)}
"""For each number of reds within reach: the default grid and the finest, for targets 1 and 2."""


def solve_thresholds(
    reds: int,
    target: int = 2,
    grid: int | None = None,
    *,
    progress: Callable[[str], None] | None = None,
) -> Solution[ContinuousGame]:
    """A mixture of threshold rules with a proved guarantee for streams of any length.

    It is the `algorithm` of a solution of the endless stream, whose `upper` is 1.

    Args:
        reds: The most reds that a stream may have.
        target: Win with an element as good as the `target`-th best green.
        grid: The rules' times are multiples of 1/grid. A finer one wins more, with more rules.
        progress: Called with a few words on each stage of the work.
    """
    grid = checked_grid(reds, target, grid)
    from .search import best_mixture  # It loads the compiler and the LP solver.

    began = time.monotonic()
    mixture, guarantee = best_mixture(
        int(reds), int(target), grid, progress or (lambda words: None)
    )
    lower = Certificate(mixture, guarantee, "thresholds")
    upper = Certificate(AllGreen(mixture.game.n, mixture.target), Fraction(1), "thresholds")
    return Solution(mixture.game, lower, upper, "games_solved", time.monotonic() - began)


def checked_grid(reds: int, target: int, grid: int | None) -> int:
    check_count(reds, "the number of reds", least=0)
    check_count(target, "the target")
    if reds not in GRIDS:
        raise TooLargeError(f"{counted(reds, 'red')} are out of reach; the most is {max(GRIDS)}")
    check_target(reds, target)
    default, finest = (_with_as_many_rules(int(reds), int(target), each) for each in GRIDS[reds])
    if grid is None:
        return default
    check_count(grid, "the grid", least=2)
    if grid > finest:
        raise TooLargeError(
            f"with {counted(reds, 'red')} and target {target} the grid can be at most {finest}"
        )
    return int(grid)


def _with_as_many_rules(reds: int, target: int, grid: int) -> int:
    """The finest grid up to this one that has no more rules than it has for target 2."""
    from .restricted_game import RuleClass  # It loads the compiler.

    most = RuleClass(reds + 2, grid).size
    while RuleClass(reds + target, grid).size > most:
        grid -= 1
    return grid
