"""The limits on the work and the memory of an upper bound's proof."""

import math

from ...discretize.few_reds.adversary import LabelledAdversary
from ...support.errors import TooLargeError

MOST_STATES = 40_000_000
MOST_WORK = 3 * 10**11


def work_of(adversary: LabelledAdversary) -> int:
    """Roughly, in operations."""
    counts, states = _sizes(adversary)
    fixed = counts**2 + len(adversary.table[0])
    per_state = 1 + counts // 20  # Each is moved from every count to every other, by BLAS.
    cells = zip(adversary.steps, states, strict=True)
    return sum(steps * (fixed + per_state * each) for steps, each in cells)


def check_size(adversary: LabelledAdversary) -> None:
    """Raise TooLargeError if its proof would hold too many states at once, or take too long."""
    most, work = _sizes(adversary)[1][-1], work_of(adversary)
    if most > MOST_STATES or work > MOST_WORK:
        raise TooLargeError(
            f"the adversary is too large to prove: it needs {most:,} states in a step and "
            f"{work:.1e} units of work, and the limits are {MOST_STATES:,} and {MOST_WORK:.0e}"
        )


def _sizes(adversary: LabelledAdversary) -> tuple[int, list[int]]:
    """The counts of arrivals that are followed, and the states in a step of each cell."""
    n, best = adversary.proved_n, adversary.best
    counts = 1 if n == math.inf else min(int(n) + 1, 7 * math.isqrt(int(n)) + best)
    axes = best - 1 if adversary.reds else 0
    return counts, [counts * (cell + 2) ** axes for cell in range(len(adversary.steps))]
