"""The figures of docs/thresholds.md, on one core.

    python benchmarks/thresholds.py guarantees    # the default grids, with their CPU times
    python benchmarks/thresholds.py finest        # the finest grids, for target 2
    python benchmarks/thresholds.py attacks       # the worst instances that `attack` finds
    python benchmarks/thresholds.py stream        # the time of one arrival

`attacks` fails if an instance's whole interval lies below the proved guarantee.
"""

import sys
import time
from fractions import Fraction

import numpy as np

from byzsec.algorithms import ArgueOrdinal, Dynkin, KnownDistribution, OnlineThresholds
from byzsec.analysis import attack
from byzsec.discretize import Distribution, PureInput
from byzsec.game import Algorithm, ThresholdMixture
from byzsec.solvers.proof.thresholds.verify import prove_thresholds
from byzsec.solvers.thresholds.solve import GRIDS, solve_thresholds

TRIALS = {10: (100_000, 40_000), 100: (40_000, 20_000), 10_000: (3_000, 2_000)}
"""For each n, the trials of the search and the fresh ones."""


def guarantees(cases: list[tuple[int, int, int]]) -> int:
    solve_thresholds(1, grid=4)  # Compiles, or loads what is compiled.
    print("| Reds | Target | Grid | Rules | Guarantee | `thresholds` | `verify` |")
    print("|---" * 7 + "|")
    for reds, target, grid in cases:
        began = time.process_time()
        mixture = solve_thresholds(reds, target, grid)
        found = time.process_time()
        prove_thresholds(mixture)
        seconds = f"{found - began:.1f} s | {time.process_time() - found:.1f} s"
        cells = reds, target, grid, len(mixture.rules), float(mixture.lower), seconds
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return 0


def rivals(mixture: ThresholdMixture, n: int) -> list[Algorithm]:
    """`known-distribution` is told the mixture's worst inputs, each as likely as the others."""
    inputs = {
        PureInput((int(red.time * n**3) - red.just_before, red.rank) for red in worst.reds): None
        for worst in mixture.worst_inputs
    }
    told = Distribution((each, Fraction(1, len(inputs))) for each in inputs)
    return [OnlineThresholds(mixture), Dynkin(), KnownDistribution(told), ArgueOrdinal()]


def attacks() -> int:
    print("| Reds | Algorithm |", " | ".join(f"n = {n:,}" for n in TRIALS), "|")
    print("|---" * (2 + len(TRIALS)) + "|")
    broken = False
    for reds in (1, 2):
        mixture = solve_thresholds(reds)
        for row in zip(*(rivals(mixture, n) for n in TRIALS), strict=True):
            cells = []
            for algorithm, (n, (searched, fresh)) in zip(row, TRIALS.items(), strict=True):
                found = attack(algorithm, n, reds, search_trials=searched, trials=fresh, seed=1)
                low, high = found.estimate.low, found.estimate.high
                cells.append(f"{found.estimate.mean:.3f} [{low:.3f}, {high:.3f}]")
                broken |= isinstance(algorithm, OnlineThresholds) and high < mixture.lower
            print(f"| {reds} | `{row[0].name}` |", " | ".join(cells), "|", flush=True)
    return int(broken)


def stream() -> int:
    """Rising values before the first threshold are the most work: each is the best so far."""
    algorithm = OnlineThresholds(solve_thresholds(1, grid=20))
    for n in (10**5, 10**6):
        player = algorithm.start(seed=1)
        arrivals = list(enumerate(np.linspace(0, 0.1, n).tolist()))
        began = time.process_time()
        for value, moment in arrivals:
            player.offer(moment, value)
        print(f"n = {n:,}: {(time.process_time() - began) / n * 1e6:.2f} µs for each arrival")
    return 0


SECTIONS = {
    "guarantees": lambda: guarantees([(r, t, GRIDS[r][0]) for t in (2, 1) for r in GRIDS]),
    "finest": lambda: guarantees([(reds, 2, GRIDS[reds][1]) for reds in (1, 2, 3)]),
    "attacks": attacks,
    "stream": stream,
}

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in SECTIONS:
        sys.exit(__doc__)
    sys.exit(SECTIONS[sys.argv[1]]())
