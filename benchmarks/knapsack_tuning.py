"""The knapsack's price: its constants, and how far noise moves it.

    python benchmarks/knapsack_tuning.py [constants opening noise]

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
from byzsec.algorithms.value.pricing import PriceRun, Pricing, default_pricing
from byzsec.analysis import Attack, Estimate, attack, simulate
from byzsec.analysis.simulation.designs import DESIGNS, gallop, gallop_flood
from byzsec.game import Arrival

# The capacity, n, the most reds, and the trials of the search.
SEARCHES = (
    (100, 1000, None, 25_000),
    (100, 1000, 0, 8000),
    (10, 100, None, 40_000),
    (10, 100, 0, 15_000),
)
FRESH_TRIALS = 1000
GALLOPS = {"gallop": gallop, "gallop-flood": gallop_flood}


def with_opening(capacity: int) -> Pricing:
    return default_pricing(capacity, min(1 / math.e, 1 / capacity))


def without_opening(capacity: int) -> Pricing:
    return replace(default_pricing(capacity), watch=0, opening=0)


def scaled(capacity: int, share: float = 1, scale: float = 1, bend: float = 1) -> Pricing:
    usual = default_pricing(capacity)
    return replace(
        usual, share=usual.share * share, scale=usual.scale * scale, bend=usual.bend * bend
    )


VARIATIONS: dict[str, Callable[[int], Pricing]] = {
    "The defaults": default_pricing,
    "Half of the price": partial(scaled, share=0.5),
    "Twice the price": partial(scaled, share=2),
    "Half of σ": partial(scaled, scale=0.5),
    "Twice σ": partial(scaled, scale=2),
    "Half of a": partial(scaled, bend=0.5),
    "Twice a": partial(scaled, bend=2),
    "No gallop (a = 1,000)": partial(scaled, bend=2000),
    "An opening (`--epsilon` 1/K)": with_opening,
}


@dataclass(frozen=True)
class Tuned(KnapsackSecretary):
    """The knapsack algorithm with a price of our choice."""

    chosen: Pricing | None = None

    def pricing(self) -> Pricing:
        return self.chosen or super().pricing()


def worst_found(pricing: Pricing, capacity: int, n: int, reds: int | None, trials: int) -> str:
    gallops = {name: partial(each, pricing=pricing) for name, each in GALLOPS.items()}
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
        cells = (worst_found(vary(each[0]), *each) for each in SEARCHES)
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def opening() -> None:
    print("\n| K | Opening | Any reds | No reds | Log-normal values |\n|---|---|---|---|---|")
    for capacity in 3, 5, 7:
        for answer, pricing in ("yes", with_opening(capacity)), ("no", without_opening(capacity)):
            cells = [worst_found(pricing, capacity, 100, reds, 10_000) for reds in (None, 0)]
            ordinary = simulate(Tuned(capacity, chosen=pricing), Attack("none", 100), 1000, seed=1)
            print(f"| {capacity} | {answer} | {' | '.join(cells)} | {cell(ordinary)} |", flush=True)


def least_log_price(capacity: int, random: np.random.Generator) -> float:
    """Among K + 1 greens of value 1, the least ln p that one meets once something is bought."""
    rule, least = PriceRun(default_pricing(capacity), capacity), math.inf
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
    tables = {"constants": constants, "opening": opening, "noise": noise}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    names = parser.parse_args().tables or list(tables)
    if unknown := set(names) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    for name in names:
        tables[name]()
