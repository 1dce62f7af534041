"""What threshold rules guarantee, and what they win under attack, on one core.

    python benchmarks/thresholds.py guarantees    # the default grids, with their CPU times
    python benchmarks/thresholds.py finest        # two reds on the finest grid
    python benchmarks/thresholds.py attacks       # the worst instances that `attack` finds
    python benchmarks/thresholds.py stream        # the time of one arrival

`attacks` fails if an instance's whole interval lies below the proved guarantee.
"""

import sys
import time
from fractions import Fraction

import numpy as np

from byzsec.algorithms import ArgueOrdinal, Dynkin, KnownDistribution, as_algorithm
from byzsec.analysis import Estimate, attack, simulate
from byzsec.discretize import Distribution, PureInput, ThresholdMixture
from byzsec.game import Algorithm
from byzsec.solvers import Solution, solve_thresholds, verify
from byzsec.solvers.thresholds.solve import GRIDS

TRIALS = {10: (100_000, 40_000), 100: (40_000, 20_000), 10_000: (3_000, 2_000)}
"""For each n, the trials of the search and the fresh ones."""


def mixture_of(solution: Solution) -> ThresholdMixture:
    assert isinstance(solution.algorithm, ThresholdMixture)
    return solution.algorithm


def guarantees(cases: list[tuple[int, int, int]]) -> int:
    solve_thresholds(1, grid=4)  # Compiles, or loads what is compiled.
    print("| Reds | Target | Grid | Rules | Guarantee | `thresholds` | `verify` |")
    print("|---" * 7 + "|")
    for reds, target, grid in cases:
        began = time.process_time()
        solution = solve_thresholds(reds, target, grid)
        found = time.process_time()
        assert verify(solution).valid
        seconds = f"{found - began:.1f} s | {time.process_time() - found:.1f} s"
        cells = reds, target, grid, len(mixture_of(solution).rules), solution.lower, seconds
        print("|", " | ".join(map(str, cells)), "|", flush=True)
    return 0


def rivals(mixture: ThresholdMixture, n: int) -> list[Algorithm]:
    """`known-distribution` is told the mixture's worst inputs, each as likely as the others."""
    inputs = {
        PureInput((int(red.time * n**3) - red.just_before, red.rank) for red in worst.reds): None
        for worst in mixture.worst_inputs
    }
    told = Distribution((each, Fraction(1, len(inputs))) for each in inputs)
    return [as_algorithm(mixture), Dynkin(), KnownDistribution(told), ArgueOrdinal()]


def print_row(reds: int, name: str, estimates: list[Estimate]) -> None:
    cells = [f"{each.mean:.3f} [{each.low:.3f}, {each.high:.3f}]" for each in estimates]
    print(f"| {reds} | {name} |", " | ".join(cells), "|", flush=True)


def attack_rows(solution: Solution) -> bool:
    """Whether the guarantee is in or below every interval of the mixture's own."""
    mixture = mixture_of(solution)
    reds, own = mixture.reds, []
    for row in zip(*(rivals(mixture, n) for n in TRIALS), strict=True):
        estimates = [
            attack(algorithm, n, reds, search_trials=searched, trials=fresh, seed=1).estimate
            for algorithm, (n, (searched, fresh)) in zip(row, TRIALS.items(), strict=True)
        ]
        print_row(reds, f"`{row[0].name}`", estimates)
        if row[0].name == as_algorithm(mixture).name:
            own = estimates + worst_input_row(mixture)
    return all(each.high >= solution.lower for each in own)


def worst_input_row(mixture: ThresholdMixture) -> list[Estimate]:
    worst, algorithm = mixture.worst_inputs[0], as_algorithm(mixture)
    estimates = [simulate(algorithm, worst.instance(n), TRIALS[n][1], seed=1) for n in TRIALS]
    print_row(mixture.reds, "the same, on its first worst input", estimates)
    return estimates


def attacks() -> int:
    print("| Reds | Algorithm |", " | ".join(f"n = {n:,}" for n in TRIALS), "|")
    print("|---" * (2 + len(TRIALS)) + "|")
    held = [attack_rows(solve_thresholds(reds)) for reds in (1, 2)]
    return 0 if all(held) else 1


def stream() -> int:
    """Rising values before the first threshold are the most work: each is the best so far."""
    algorithm = as_algorithm(solve_thresholds(1, grid=20))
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
    "finest": lambda: guarantees([(2, 2, GRIDS[2][1])]),
    "attacks": attacks,
    "stream": stream,
}

if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in SECTIONS:
        sys.exit(__doc__)
    sys.exit(SECTIONS[sys.argv[1]]())
