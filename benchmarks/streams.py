"""The time of one pass over a stream, through `Player.offer` with all its checks.

    python benchmarks/streams.py

A single-item algorithm that takes early has little left to do. So each branch is forced in turn to
its longest-watching rule, and the slowest is reported; of the others, the slowest seed.
"""

import sys
import time
from collections.abc import Iterator, Sequence
from fractions import Fraction
from random import Random
from statistics import median

import numpy as np

from byzsec import algorithms as named
from byzsec.algorithms.lottery import Branch, Lottery
from byzsec.analysis import Against, Attack
from byzsec.discretize import Distribution, PureInput
from byzsec.game import Algorithm, Arrival, GraphicMatroid, Knapsack, Rule

SIZES = (100_000, 1_000_000)
SECONDS = 5.0
# The first draws of these seeds reach every procedure of the two matroid algorithms.
SEEDS = (0, 1, 2, 5)


class LastOfBranch(Algorithm):
    """The rule of a branch that has the latest checkpoint."""

    name = "last-rule"

    def __init__(self, branch: Branch) -> None:
        self.branch = branch

    def draw(self, n: int, random: Random) -> Rule:
        return self.branch.rule(1 - Fraction(1, 10**9))


def hard_distribution(n: int) -> Distribution:
    """Ten hard inputs of a hundred reds. They share their times, so none is ruled out cheaply."""
    slots = [n**3 // 4 + (2 * k + 1) * n**3 // 400 for k in range(100)]
    inputs = [
        PureInput((slot, 1 + (k + i) % 100) for k, slot in enumerate(slots)) for i in range(10)
    ]
    return Distribution((each, Fraction(1, 10)) for each in inputs)


def algorithms(n: int) -> dict[str, Algorithm]:
    knapsack = named.KnapsackSecretary(n // 10)
    plain = [
        named.RandomElement(),
        named.TwoCheckpoints(),
        named.Dynkin(),
        named.KnownDistribution(hard_distribution(n)),
        named.ArgueOrdinal(),
        named.SingleValue(),
        knapsack,
        named.UniformMatroidSecretary(n // 10),
        named.PartitionMatroidSecretary(),
        named.GeneralMatroidSecretary(GraphicMatroid()),
        named.SampleThreshold(Knapsack(n // 10)),
    ]
    return {algorithm.name: algorithm for algorithm in plain} | {
        "knapsack --printed": named.KnapsackSecretary(n // 10, printed=True),
        "knapsack --unknown-n guess": named.GuessedN(knapsack),
        "knapsack --unknown-n estimate": named.EstimatedN(knapsack),
    }


def runs(algorithm: Algorithm, n: int) -> Iterator[tuple[Algorithm, int]]:
    if isinstance(algorithm, Lottery):
        yield from ((LastOfBranch(branch), 0) for branch in algorithm.branches(n))
    else:
        several = isinstance(
            algorithm, named.PartitionMatroidSecretary | named.GeneralMatroidSecretary
        )
        yield from ((algorithm, seed) for seed in (SEEDS if several else SEEDS[:1]))


def one_pass(algorithm: Algorithm, seed: int, arrivals: Sequence[Arrival]) -> float:
    start = time.perf_counter()
    offer = algorithm.start(len(arrivals), seed).offer
    for arrival in arrivals:
        offer(*arrival)
    return time.perf_counter() - start


def slowest_pass(algorithm: Algorithm, n: int) -> float:
    """The median of three passes of the slowest run."""
    nature = np.random.default_rng(0)
    adversary: Attack | Against = Attack("early-spike", n)
    if isinstance(algorithm, named.KnownDistribution):
        adversary = Against(algorithm.distribution, n)
    instance = adversary.draw(nature, algorithm.constraint)
    arrivals = list(instance.arrivals(*instance.draw_order(nature)))
    timed = [(one_pass(*run, arrivals), run) for run in runs(algorithm, n)]
    first, slowest = max(timed, key=lambda each: each[0])
    return median([first, one_pass(*slowest, arrivals), one_pass(*slowest, arrivals)])


def main() -> int:
    print("| Algorithm |", " | ".join(f"n = {n:,}" for n in SIZES), "| Growth |\n|---|---|---|---|")
    by_size = {n: algorithms(n) for n in SIZES}
    worst = 0.0
    for name in by_size[SIZES[0]]:
        small, large = (slowest_pass(by_size[n][name], n) for n in SIZES)
        print(f"| `{name}` | {small:.2f} s | {large:.2f} s | {large / small:.1f} |", flush=True)
        worst = max(worst, large)
    print(f"\nThe slowest pass took {worst:.2f} s; the target is {SECONDS:g} s.")
    return int(worst > SECONDS)


if __name__ == "__main__":
    sys.exit(main())
