"""The knapsack's practical parameters, each changed in turn, on the same arrivals.

python benchmarks/knapsack_tuning.py
"""

import math
from dataclasses import dataclass, replace

from byzsec.algorithms import KnapsackSecretary
from byzsec.algorithms.value.knapsack_parameters import Parameters, practical_parameters
from byzsec.analysis import Attack, simulate

# Each cell is the worse of these two.
ATTACKS = ("none", "early-spike")
# (K, n, trials)
SIZES = ((100, 1_000, 200), (1_000, 10_000, 30), (10_000, 100_000, 6))


@dataclass(frozen=True)
class Tuned(KnapsackSecretary):
    """The knapsack algorithm with parameters of our choice."""

    chosen: Parameters | None = None

    def parameters(self, n: int) -> Parameters:
        return self.chosen or super().parameters(n)


def variations(capacity: int, n: int) -> dict[str, Parameters]:
    default = practical_parameters(capacity)
    printed = KnapsackSecretary(capacity, printed=True).parameters(n)
    one_level_at_a_time = replace(
        default,
        settling=False,
        log_top=0.0,
        log_step=math.log(1.6),
        intervals=5 * default.intervals,
    )
    return {
        "defaults": default,
        "half the intervals": replace(default, intervals=default.intervals // 2),
        "twice the intervals": replace(default, intervals=default.intervals * 2),
        "levels a factor 1.1 apart": replace(
            default, log_step=math.log(1.1), levels=3 * default.levels
        ),
        "levels a factor 2 apart": replace(default, log_step=math.log(2)),
        "no dedicated budgets": replace(default, dedicated=0),
        "four times ε": replace(default, epsilon=4 * default.epsilon),
        "no settling; levels 1.6 apart from v̂ down, five times the intervals": one_level_at_a_time,
        "as printed, ε = 0.1": printed,
    }


def main() -> None:
    rows: dict[str, list[str]] = {}
    for capacity, n, trials in SIZES:
        for name, parameters in variations(capacity, n).items():
            algorithm = Tuned(capacity, chosen=parameters)
            results = [simulate(algorithm, Attack(each, n), trials, seed=7) for each in ATTACKS]
            capped = min((each.capped or each for each in results), key=lambda each: each.mean)
            rows.setdefault(name, []).append(f"{capped.mean:.3f} ± {capped.high - capped.mean:.3f}")
    print("| Parameters |", " | ".join(f"K = {capacity:,}" for capacity, _, _ in SIZES), "|")
    print("|---" * (len(SIZES) + 1) + "|")
    for name, cells in rows.items():
        print(f"| {name} | {' | '.join(cells)} |")


if __name__ == "__main__":
    main()
