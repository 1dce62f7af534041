"""The tutorial's two rules on real times, and a third that mends the second one's leak.

Run this file, or `byzsec evaluate examples/mend_a_leak.py:classic -n 3 --continuous --plot a.png`.
"""

import math

from byzsec.analysis import evaluate
from byzsec.discretize import ContinuousGame

History = tuple[tuple[float, int], ...]


def classic(history: History, n: int) -> bool:
    """Take a best-so-far after time 1/e, or else the last element."""
    time, rank_so_far = history[-1]
    return len(history) == n or (rank_so_far == 1 and time > 1 / math.e)


def gradual(history: History, n: int) -> float:
    """No cutoff for a red to aim at: the first arrival is taken more readily the later it is."""
    time, rank_so_far = history[-1]
    if len(history) == 1:
        return 0.2 + 0.75 * time
    return len(history) == n or rank_so_far == 1


def wary(history: History, n: int) -> float:
    """A very late runner-up is likely to be green, and what is still to come a red."""
    time, rank_so_far = history[-1]
    return max(gradual(history, n), time**8 if rank_so_far == 2 else 0)


if __name__ == "__main__":
    print(evaluate(wary, ContinuousGame(n=3), trials=30_000))
