"""What `simplify` guarantees for a few reds, from how many numbers, and in how much CPU time.

    python benchmarks/short_rules.py

It fails if the endless stream's rule for one red misses its target, or a rule does not verify.
"""

import math
import sys
import time

from byzsec.discretize import ContinuousGame
from byzsec.solvers import simplify, solve, verify
from byzsec.support.numerals import decimal_below

LENGTHS = 20, math.inf
LEAST_GUARANTEE, MOST_NUMBERS = 0.44, 60


def cell(n: float, reds: int) -> tuple[str, bool]:
    """Its text, and whether all is well. The search depends only on the game."""
    rough = solve(ContinuousGame(n, reds), method="closed-form")
    began = time.process_time()
    short = simplify(rough)
    seconds, numbers = time.process_time() - began, short.to_json()["numbers"]
    is_met = short.lower >= LEAST_GUARANTEE and numbers <= MOST_NUMBERS
    holds = verify(short).valid and (is_met or (n, reds) != (math.inf, 1))
    text = f"{decimal_below(short.lower, 4)} ({numbers}), {seconds:.0f} s"
    return text + ", MISSED" * (not holds), holds


if __name__ == "__main__":
    print("| Reds |", " | ".join(f"n = {n}" for n in LENGTHS[:-1]), "| Endless |")
    print("|---" * (1 + len(LENGTHS)) + "|")
    held: list[bool] = []
    for reds in range(1, 5):
        texts, checks = zip(*(cell(n, reds) for n in LENGTHS), strict=True)
        print(f"| {reds} |", " | ".join(texts), "|", flush=True)
        held += checks
    sys.exit(0 if all(held) else 1)
