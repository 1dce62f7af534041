"""Saving, loading and verifying large solutions.

    python benchmarks/files.py [--paper]

The strategies are made up, so that no solve is waited for. `--paper` adds (5, 125).
"""

import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import numpy as np

from byzsec.discretize import FiniteGame, Strategy
from byzsec.discretize.arrays import Numbers
from byzsec.discretize.finite.distribution import SolvedDistribution
from byzsec.discretize.finite.tables import history_tree
from byzsec.solvers import Certificate, Solution, load_solution

if TYPE_CHECKING:
    from .measure import measure
else:
    from measure import measure

MIXED_SHARE = 0.1
EXACT_MIXED, EXACT_DIGITS = 2000, 1500


def made_up(game: FiniteGame, stops: list[Numbers], weights: Numbers) -> Solution:
    lower = Certificate(Strategy(game, stops), Fraction(0), "large-game")
    upper = Certificate(SolvedDistribution(game, weights), Fraction(1), "large-game")
    return Solution(game, lower, upper, "time_limit", 0.0)


def in_floats(game: FiniteGame) -> Solution:
    """As `large-game` leaves it: float32 stops, a tenth of them neither 0 nor 1."""
    random, stops = np.random.default_rng(0), list[Numbers]()
    for layer in history_tree(game).layers:
        table = random.random(layer.shape, np.float32)
        for column, entries in enumerate(table.T):
            is_plain = random.random(len(entries), np.float32) > MIXED_SHARE
            entries[is_plain] = layer.length > 1 and column % layer.length == 0
        stops.append(table)
    inputs = game.count_inputs()
    weights = random.uniform(1e-4, 1, inputs) * (random.random(inputs) < MIXED_SHARE)
    weights /= weights.sum()
    return made_up(game, stops, weights)


def in_fractions(game: FiniteGame) -> Solution:
    """As an exact vertex is: the plan and the weights each have one long denominator."""
    random, scale, stops = Random(0), 10**EXACT_DIGITS + 1, []
    passing = np.full((1, 1), scale, object)
    for layer in history_tree(game).layers:
        reach = layer.from_parents(passing)
        passing, table = reach.copy(), np.full(layer.shape, Fraction(0))
        table[:, :: layer.length], passing[:, :: layer.length] = Fraction(1), 0
        reached = np.flatnonzero(reach).tolist()
        for place in random.sample(reached, min(len(reached), EXACT_MIXED)):
            passing.flat[place] = random.randrange(reach.flat[place])
            table.flat[place] = 1 - Fraction(passing.flat[place], reach.flat[place])
        stops.append(table)
    shares = [random.randrange(scale) for _ in range(EXACT_MIXED)]
    total, weights = sum(shares), np.full(game.count_inputs(), Fraction(0))
    weights[random.sample(range(len(weights)), len(shares))] = [Fraction(s, total) for s in shares]
    return made_up(game, stops, weights)


def seconds(job: Callable[[], object]) -> str:
    began = time.perf_counter()
    job()
    return f"{time.perf_counter() - began:.2f} s"


def save_and_load(make: Callable[[], Solution], paths: list[Path]) -> list[tuple[str, str]]:
    solution = make()
    saves = [seconds(partial(solution.save, path)) for path in paths]
    del solution
    return list(zip(saves, (seconds(partial(load_solution, path)) for path in paths), strict=True))


def rows(folder: Path, with_paper: bool) -> Iterator[list[str]]:
    cases = [(4, 64, in_floats), (4, 64, in_fractions), (5, 32, in_floats), (5, 72, in_floats)]
    for n, slots, make in cases + [(5, 125, in_floats)] * with_paper:
        name = f"({n}, {slots})" + f", {EXACT_DIGITS:,} digits" * (make is in_fractions)
        paths = [folder / "s.json"] * (slots <= 64) + [folder / "s.npz"]
        # Apart, because a process starts with its parent's peak memory as its own.
        with ProcessPoolExecutor(1) as apart:
            times = apart.submit(save_and_load, partial(make, FiniteGame(n, slots)), paths).result()
        for path, save_load in zip(paths, times, strict=True):
            check = measure("verify", path=str(path))
            assert check["valid"]
            verified = f"{check['seconds']:,.1f} s", f"{check['megabytes']:,.0f} MB"
            yield [name, path.suffix, f"{path.stat().st_size / 1e6:,.1f} MB", *save_load, *verified]


if __name__ == "__main__":
    print("| Game | Form | Size | Save | Load | Verify | Its memory |\n" + "|---" * 7 + "|")
    with TemporaryDirectory() as scratch:
        for row in rows(Path(scratch), "--paper" in sys.argv):
            print(f"| {' | '.join(row)} |", flush=True)
