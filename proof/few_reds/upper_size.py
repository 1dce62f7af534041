"""The limits on the work and the memory of an upper bound's proof."""

import math

from ...discretize.few_reds.adversary import LabelledAdversary, RedRanks
from ...support.errors import TooLargeError

MOST_STATES = 40_000_000
MOST_WORK = 3 * 10**11


def work_of(adversary: LabelledAdversary) -> int:
    """Roughly, in operations."""
    return _sizes_of(adversary)[1]


def check_size(adversary: LabelledAdversary) -> None:
    """Raise TooLargeError if its proof would hold too many states at once, or take too long."""
    most, work = _sizes_of(adversary)
    if most > MOST_STATES or work > MOST_WORK:
        raise TooLargeError(
            f"the adversary is too large to prove: it needs {most:,} states in a step and "
            f"{work:.1e} units of work, and the limits are {MOST_STATES:,} and {MOST_WORK:.0e}"
        )


def sizes(n: float, best: int, rows: list[RedRanks], steps: tuple[int, ...]) -> tuple[int, int]:
    """The most states in a step, and the work, of a proof at this length."""
    reds = len(rows[0].ranks)
    counts = 1 if n == math.inf else min(int(n) + 1, 7 * math.isqrt(int(n)) + best)
    orders = 2 ** (best - 2) if any(row.rising for row in rows) else 1
    axes = best - 1 if reds else 0
    states = [counts * orders * (cell + 2) ** axes for cell in range(len(steps))]
    fixed = counts**2 + (len(steps) + 1) ** reds
    per_state = 1 + counts // 20  # Each is moved from every count to every other, by BLAS.
    cells = zip(steps, states, strict=True)
    return states[-1], sum(count * (fixed + per_state * each) for count, each in cells)


def _sizes_of(adversary: LabelledAdversary) -> tuple[int, int]:
    return sizes(adversary.proved_n, adversary.best, adversary.rows, adversary.steps)
