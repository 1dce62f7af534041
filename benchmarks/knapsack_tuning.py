"""The figures of docs/knapsack.md on the price: its constants, and how far noise moves it.

    python benchmarks/knapsack_tuning.py [constants ordinary noise]

Each setting of the constants gets searches of its own, which start from gallops aimed at it.
"""

import argparse
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from unittest.mock import patch

import numpy as np

from byzsec.algorithms import KnapsackSecretary
from byzsec.algorithms.value.pricing import PriceRule, Pricing, default_pricing
from byzsec.analysis import Attack, Estimate, attack, simulate
from byzsec.analysis.simulation.designs import DESIGNS, Design
from byzsec.game import Arrival

# The capacity, n, the most reds, and the trials of the search.
SEARCHES = (
    (100, 1000, None, 25_000),
    (100, 1000, 0, 8000),
    (10, 100, None, 40_000),
    (10, 100, 0, 15_000),
)
FRESH_TRIALS = 1000
VARIATIONS: dict[str, Callable[[Pricing], Pricing]] = {
    "The defaults": lambda old: old,
    "A quarter of the price": lambda old: replace(old, share=0.25),
    "Twice the price": lambda old: replace(old, share=2),
    "Half of σ": lambda old: replace(old, scale=old.scale / 2),
    "Twice σ": lambda old: replace(old, scale=old.scale * 2),
    "Half of σ, twice a": lambda old: replace(old, scale=old.scale / 2, bend=old.bend * 2),
    "No gallop (a = 1,000)": lambda old: replace(old, bend=1000),
    "No opening": lambda old: replace(old, watch=0, opening=0),
}


@dataclass(frozen=True)
class Tuned(KnapsackSecretary):
    """The knapsack algorithm with a price of our choice."""

    chosen: Pricing | None = None

    def pricing(self) -> Pricing:
        return self.chosen or super().pricing()


def aimed(design: Callable[[int, int], Design], pricing: Pricing, n: int, room: int) -> Design:
    """A gallop, moved from the end of the default opening to the end of this one."""
    (greens, spike, *rest), filler = design(n, room)
    usual = default_pricing(room).opening
    *rest, filler = (
        replace(wave, start=pricing.opening, end=pricing.opening if wave.end == usual else wave.end)
        for wave in (*rest, filler)
    )
    # Where nothing is only watched, the spike would be bought.
    return [greens, *([spike] if pricing.watch else []), *rest], filler


def worst_found(pricing: Pricing, capacity: int, n: int, reds: int | None, trials: int) -> str:
    gallops = {name: partial(aimed, DESIGNS[name], pricing) for name in ("gallop", "gallop-flood")}
    algorithm = Tuned(capacity, chosen=pricing)
    with patch.dict(DESIGNS, gallops):
        found = attack(algorithm, n, reds, search_trials=trials, trials=FRESH_TRIALS, seed=1)
    return cell(found.estimate)


def cell(result: Estimate) -> str:
    """The capped ratio, ± the distance to the far end of its interval."""
    capped = result.capped or result
    reach = math.ceil(1000 * max(capped.high - capped.mean, capped.mean - capped.low)) / 1000
    return f"{capped.mean:.3f} ± {reach:.3f}"


def constants() -> None:
    heads = (f"K = {k}{', no reds' * (reds == 0)}" for k, _, reds, _ in SEARCHES)
    print(f"\n| Price | {' | '.join(heads)} |\n{'|---' * (len(SEARCHES) + 1)}|")
    for name, vary in VARIATIONS.items():
        cells = (worst_found(vary(default_pricing(each[0])), *each) for each in SEARCHES)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def ordinary() -> None:
    print("\n| Price | K = 2 | K = 5 | K = 10 | K = 100 |\n|---|---|---|---|---|")
    for name in "The defaults", "Twice the price", "No opening":
        algorithms = (
            Tuned(k, chosen=VARIATIONS[name](default_pricing(k))) for k in (2, 5, 10, 100)
        )
        results = (simulate(each, Attack("none", 1000), 400, seed=1) for each in algorithms)
        print(f"| {name} | {' | '.join(map(cell, results))} |", flush=True)


def least_log_price(capacity: int, random: np.random.Generator) -> float:
    """Among K + 1 greens of value 1, the least ln p that one meets once something is bought."""
    rule, least = PriceRule(default_pricing(capacity), capacity), math.inf
    for time in np.sort(random.random(capacity + 1)).tolist():
        if (level := rule.log_price(time)) > -math.inf:
            least = min(least, level)
        rule.wants(Arrival(time, 1.0))
    return least


def noise() -> None:
    print("\n| K | Median of the least ln p | One run in ten is below |\n|---|---|---|")
    random = np.random.default_rng(1)
    for capacity in 100, 1000, 10_000:
        runs = [least_log_price(capacity, random) for _ in range(400)]
        median, tenth = np.quantile(runs, [0.5, 0.1])
        print(f"| {capacity:,} | {median:.0f} | {tenth:.0f} |", flush=True)


if __name__ == "__main__":
    tables = {"constants": constants, "ordinary": ordinary, "noise": noise}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    for name in names:
        tables[name]()
