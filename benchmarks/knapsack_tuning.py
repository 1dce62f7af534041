"""The constants of the knapsack's price, each changed in turn and given a search of its own.

python benchmarks/knapsack_tuning.py
"""

from dataclasses import dataclass, replace

from byzsec.algorithms import KnapsackSecretary
from byzsec.algorithms.value.pricing import Pricing, default_pricing
from byzsec.analysis import Attack, Estimate, attack, simulate
from byzsec.game import Instance, Knapsack

CAPACITY, N = 100, 500


@dataclass(frozen=True)
class Tuned(KnapsackSecretary):
    """The knapsack algorithm with a price of our choice."""

    chosen: Pricing | None = None

    def pricing(self) -> Pricing:
        return self.chosen or super().pricing()


def variations() -> dict[str, Pricing]:
    default = default_pricing(CAPACITY)
    return {
        "The defaults": default,
        "A quarter of the price": replace(default, share=0.25),
        "Half of σ": replace(default, scale=default.scale / 2),
        "Twice σ": replace(default, scale=default.scale * 2),
        "No gallop (a = 1,000)": replace(default, bend=1000),
        "No opening": replace(default, watch=0, opening=0),
    }


def gallop_at(time: float) -> Instance:
    """The attack `gallop` is aimed at the default opening; this moves its burst."""
    instance = Attack("gallop", N).instance(Knapsack(CAPACITY))
    instance.times[instance.times > 0] = time
    if not time:  # Where nothing is only watched, the spike would be bought.
        instance.values[instance.values.argmax()] = 0
    return instance


def cell(result: Estimate) -> str:
    capped = result.capped or result
    return f"{capped.mean:.2f} ± {max(capped.high - capped.mean, capped.mean - capped.low):.2f}"


def main() -> None:
    print("| Price | Worst found | No reds |\n|---|---|---|")
    for name, pricing in variations().items():
        algorithm = Tuned(CAPACITY, chosen=pricing)
        searched = attack(algorithm, N, search_trials=2000, trials=300, seed=7).estimate
        aimed = simulate(algorithm, gallop_at(pricing.opening), 300, seed=7)
        worst = min(searched, aimed, key=lambda each: (each.capped or each).mean)
        peaceful = simulate(algorithm, Attack("none", N), 100, seed=7)
        print(f"| {name} | {cell(worst)} | {cell(peaceful)} |", flush=True)


if __name__ == "__main__":
    main()
