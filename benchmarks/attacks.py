"""Each algorithm under each attack, beside its classical baseline: the tables of the docs.

python benchmarks/attacks.py [ordinal] [value] [matroids] [knapsack] [capacity]
"""

import sys
from collections.abc import Callable, Mapping

from networkx import complete_graph

from byzsec import algorithms as named
from byzsec.analysis import Attack, Estimate, simulate
from byzsec.analysis.simulation.attacks import ATTACK_NAMES
from byzsec.discretize import Distribution, PureInput
from byzsec.game import Algorithm, GraphicMatroid, Knapsack, PartitionMatroid, UniformMatroid

Row = Algorithm | Callable[[Attack], Algorithm]


def cell(result: Estimate) -> str:
    """The mean ± the far end of its 95% interval. By value: capped, then raw if that differs."""
    shown = result.capped or result
    text = f"{shown.mean:.3f} ± {max(shown.high - shown.mean, shown.mean - shown.low):.3f}"
    if result.mean - shown.mean < 0.0005:
        return text
    return f"{text} ({result.mean:.2f} ± {result.high - result.mean:.2f})"


def table(rows: Mapping[str, Row], n: int, trials: int, measure: str) -> None:
    print(f"\n| n = {n:,}, {trials:,} trials | {' | '.join(ATTACK_NAMES)} |")
    print("|---" * (len(ATTACK_NAMES) + 1) + "|")
    for name, row in rows.items():
        cells = []
        for attack in (Attack(each, n) for each in ATTACK_NAMES):
            algorithm = row if isinstance(row, Algorithm) else row(attack)
            cells.append(cell(simulate(algorithm, attack, trials, seed=1, measure=measure)))
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def told(attack: Attack) -> Algorithm:
    """No finite distribution holds the staircase, so there it is told that there are no reds."""
    if attack.name == "staircase":
        return named.KnownDistribution(Distribution({PureInput(): 1}))
    return named.KnownDistribution(attack.distribution())


def ordinal() -> None:
    rows: dict[str, Row] = {
        "`dynkin` (baseline)": named.Dynkin(),
        "`random`": named.RandomElement(),
        "`two-checkpoints`": named.TwoCheckpoints(),
        "`known-distribution`": told,
        "`argue-ordinal`": named.ArgueOrdinal(),
        "`argue-ordinal`, n guessed": named.GuessedN(named.ArgueOrdinal()),
        "`argue-ordinal`, n estimated": named.EstimatedN(named.ArgueOrdinal()),
    }
    table(rows, 1000, 2000, "wins")


def value() -> None:
    rows = {"`dynkin` (baseline)": named.Dynkin(), "`single-value`": named.SingleValue()}
    table(rows, 1000, 2000, "value")


def matroids() -> None:
    parts, forests = PartitionMatroid(), GraphicMatroid(complete_graph(32))
    rows = {
        "Parts: `sample-threshold` (baseline)": named.SampleThreshold(parts),
        "Parts: `partition-matroid`": named.PartitionMatroidSecretary(parts),
        "Parts: `partition-matroid --printed`": named.PartitionMatroidSecretary(parts, True),
        "Parts: `general-matroid`": named.GeneralMatroidSecretary(parts),
        "Graph: `sample-threshold` (baseline)": named.SampleThreshold(forests),
        "Graph: `general-matroid`": named.GeneralMatroidSecretary(forests),
    }
    table(rows, 1000, 500, "value")


def knapsack() -> None:
    capacity = 10_000
    rows = {
        "Sizes: `sample-threshold` (baseline)": named.SampleThreshold(Knapsack(capacity)),
        "Sizes: `knapsack`": named.KnapsackSecretary(capacity),
        "Sizes: `knapsack --printed`": named.KnapsackSecretary(capacity, printed=True),
        "Items: `sample-threshold` (baseline)": named.SampleThreshold(UniformMatroid(capacity)),
        "Items: `uniform-matroid`": named.UniformMatroidSecretary(capacity),
    }
    table(rows, 100_000, 10, "value")


def capacity() -> None:
    rows = {f"K = {k:,}": named.KnapsackSecretary(k) for k in (10, 100, 1000, 10_000)}
    table(rows, 100_000, 10, "value")


if __name__ == "__main__":
    tables = {each.__name__: each for each in (ordinal, value, matroids, knapsack, capacity)}
    for wanted in sys.argv[1:] or tables:
        tables[wanted]()
