"""The tables of docs/attack.md and docs/simulation.md. Every cell is one `byzsec` command.

    python benchmarks/attacks.py [--keep FOLDER] [worst-one worst-many worst-matroids named ...]

With --keep, results and the instances found are saved there, and what is saved is not run again.
"""

import argparse
import io
import json
import re
from collections.abc import Callable, Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

from byzsec.cli.app import run

Result = dict[str, Any]

ONE_ITEM = "-n 1000 --search-trials 12000 --trials 5000"
PARTS = "--matroid partition"
MATROID = "-n 1000 --groups 32 --search-trials 2500 --trials 800"
# A short search cannot tell rare wins apart, so it may pass over the attack made for the algorithm.
AIMED = {"argue-ordinal": "slow-pincer", "single-value": "climb"}
ROOMS = {
    10: "-n 100 --search-trials 30000 --trials 2000",
    100: "-n 1000 --search-trials 12000 --trials 1000",
    1000: "-n 4000 --search-trials 1500 --trials 200",
    10_000: "-n 25000 --search-trials 200 --trials 100",
}


def result_of(command: str, keep: Path | None) -> Result:
    """What `byzsec COMMAND --seed 1 --json` prints."""
    name = re.sub(r"\W+", "-", command)
    if keep and (keep / f"{name}.json").exists():
        return dict(json.loads((keep / f"{name}.json").read_text()))
    words = [*command.split(), "--seed", "1", "--json"]
    if words[0] == "simulate":
        words += ["--workers", "0"]
    elif keep:
        words += ["-o", str(keep / f"{name}.csv")]
    with redirect_stdout(io.StringIO()) as output:
        if status := run(words):
            raise SystemExit(status)
    if keep:
        (keep / f"{name}.json").write_text(output.getvalue())
    return dict(json.loads(output.getvalue()))


def cell(result: Result) -> str:
    """The win rate or the capped ratio, with its 95% interval rounded outward."""
    shown = result["capped"] or result
    scale = 10_000 if shown["high"] < 0.02 else 1000
    low, high = shown["low"] * scale // 1 / scale, -(-shown["high"] * scale // 1) / scale
    places = len(str(scale)) - 1
    return f"{shown['mean']:.{places}f} [{low:.{places}f}, {abs(high):.{places}f}]"


def print_table(header: Sequence[str], rows: Sequence[Callable[[], list[str]]]) -> None:
    print(f"\n| {' | '.join(header)} |\n{'|---' * len(header)}|")
    for row in rows:
        print(f"| {' | '.join(row())} |", flush=True)


def worst(algorithms: Sequence[str], options: str, keep: Path | None) -> None:
    def row(algorithm: str) -> list[str]:
        found = result_of(f"attack {algorithm} {options}", keep)
        origin = f"{found['reds']:,} reds, {found['origin']}"
        if algorithm in AIMED:
            rest = re.sub(r"--search-trials \d+ ", "", options)
            aimed = result_of(f"simulate {algorithm} --attack {AIMED[algorithm]} {rest}", keep)
            if (aimed["capped"] or aimed)["mean"] < (found["capped"] or found)["mean"]:
                origin = f"`simulate --attack {AIMED[algorithm]}`; the search gave {cell(found)}"
                found = aimed
        return [f"`{algorithm}`", cell(found), origin]

    print_table([f"`{options}`", "Worst found", "Instance"], [partial(row, a) for a in algorithms])


def worst_one(keep: Path | None) -> None:
    ordinal = ["dynkin", "two-checkpoints", "random", "known-distribution", "argue-ordinal"]
    unknown = [f"argue-ordinal --unknown-n {way}" for way in ("guess", "estimate")]
    worst([*ordinal, *unknown, "dynkin --measure value", "single-value"], ONE_ITEM, keep)


def worst_matroids(keep: Path | None) -> None:
    parts = [f"sample-threshold {PARTS}", "partition-matroid", "partition-matroid --printed"]
    graphs = ["sample-threshold --matroid graphic", "general-matroid"]
    worst([*parts, f"general-matroid {PARTS}", *graphs], MATROID, keep)


def worst_many(keep: Path | None) -> None:
    for capacity, options in ROOMS.items():
        rules = ["knapsack", "knapsack --settling", "sample-threshold"]
        if capacity == 100:
            rules += ["uniform-matroid"]
        worst(rules, f"--capacity {capacity} {options}", keep)


def under(
    algorithms: Sequence[str], attacks: Sequence[str], options: str, keep: Path | None
) -> None:
    def row(algorithm: str) -> list[str]:
        commands = (f"simulate {algorithm} --attack {attack} {options}" for attack in attacks)
        return [f"`{algorithm}`", *(cell(result_of(command, keep)) for command in commands)]

    print_table([f"`{options}`", *attacks], [partial(row, each) for each in algorithms])


def named(keep: Path | None) -> None:
    one = ["dynkin", "two-checkpoints", "known-distribution", "argue-ordinal", "single-value"]
    attacks = ["none", "early-spike", "hard-intervals", "climb", "pincer", "slow-pincer"]
    under(one, attacks, "-n 1000 --trials 1000", keep)
    matroids = [f"sample-threshold {PARTS}", "partition-matroid"]
    matroids += ["sample-threshold --matroid graphic", "general-matroid"]
    attacks = ["none", "early-spike", "staircase", "decoys"]
    under(matroids, attacks, "-n 1000 --groups 32 --trials 150", keep)
    many = ["knapsack", "knapsack --settling", "knapsack --printed", "sample-threshold"]
    attacks = ["none", "decoys", "ladder", "crumbs", "few-prizes", "gallop"]
    under(many, attacks, "--capacity 100 -n 1000 --trials 100", keep)


def no_reds(keep: Path | None) -> None:
    def row(algorithm: str) -> list[str]:
        sizes = (f"--capacity {k} -n {10 * k} --trials 40" for k in (100, 1000, 10_000))
        commands = (f"simulate {algorithm} --attack none {size}" for size in sizes)
        return [f"`{algorithm}`", *(cell(result_of(command, keep)) for command in commands)]

    rows = [partial(row, each) for each in ("knapsack", "knapsack --settling", "sample-threshold")]
    print_table(["No reds", "K = 100", "K = 1,000", "K = 10,000"], rows)


def main() -> None:
    sections = (worst_many, worst_one, worst_matroids, named, no_reds)
    tables = {each.__name__.replace("_", "-"): each for each in sections}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", help=f"any of {', '.join(tables)}; by default all")
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    given = parser.parse_args()
    if unknown := set(given.tables) - set(tables):
        parser.error(f"there is no table {min(unknown)}")
    if given.keep:
        given.keep.mkdir(parents=True, exist_ok=True)
    for name in given.tables or tables:
        tables[name](given.keep)


if __name__ == "__main__":
    main()
