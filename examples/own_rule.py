"""A rule of your own. Run this file, or `byzsec evaluate examples/own_rule.py:impatient -n 3`."""

from fractions import Fraction

from byzsec.analysis import evaluate
from byzsec.discretize import FiniteGame, History


def impatient(history: History, n: int, slots: int) -> bool | Fraction:
    """Take the first arrival more readily the later it is, then any record, then the last."""
    slot, rank_so_far = history[-1]
    if len(history) == 1:
        return min(Fraction(1, 4) + Fraction(slot, slots) ** 2, Fraction(1))
    return rank_so_far == 1 or len(history) == n


if __name__ == "__main__":
    print(evaluate(impatient, FiniteGame(n=3)))
