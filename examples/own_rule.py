"""A rule of your own. Run this file, or `byzsec evaluate examples/own_rule.py:impatient -n 3`."""

from byzsec.analysis import evaluate
from byzsec.discretize import FiniteGame

History = tuple[tuple[float, int], ...]


def impatient(history: History, n: int) -> float:
    """Take the first arrival more readily the later it is, then any record, then the last."""
    time, rank_so_far = history[-1]
    if len(history) == 1:
        return min(0.25 + time**2, 1)
    return rank_so_far == 1 or len(history) == n


if __name__ == "__main__":
    print(evaluate(impatient, FiniteGame(n=3)))
