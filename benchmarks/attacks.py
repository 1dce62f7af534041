"""Worst instances, and scores under named attacks. Every cell is one `byzsec` command.

    python benchmarks/attacks.py [--keep FOLDER] [worst-one worst-many withheld named ...]

`withheld` is the check of the search itself, and takes nine minutes. The script fails if it does.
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
from typing import TYPE_CHECKING, Any
from unittest.mock import patch

from byzsec.analysis.search import stages
from byzsec.analysis.simulation.attacks import ATTACK_NAMES
from byzsec.cli.app import run
from byzsec.support.numerals import counted

if TYPE_CHECKING:
    from .rows import check, failures
else:
    from rows import check, failures

Result = dict[str, Any]
Searches = dict[str, tuple[int, int]]
"""For each algorithm, the trials of its search with any reds, and with none."""

PARTS = "--matroid partition"
ONE_ITEM: Searches = {
    "dynkin": (40_000, 20_000),
    "two-checkpoints": (40_000, 20_000),
    "random": (40_000, 20_000),
    "known-distribution": (60_000, 15_000),
    "argue-ordinal": (300_000, 30_000),
    "argue-ordinal --unknown-n guess": (200_000, 30_000),
    "argue-ordinal --unknown-n estimate": (200_000, 30_000),
    "dynkin --measure value": (40_000, 20_000),
    "single-value": (300_000, 60_000),
}
MATROIDS: Searches = {
    f"sample-threshold {PARTS}": (5000, 5000),
    "partition-matroid": (60_000, 15_000),
    "partition-matroid --printed": (60_000, 15_000),
    f"general-matroid {PARTS}": (20_000, 15_000),
    "sample-threshold --matroid graphic": (3000, 3000),
    "general-matroid": (15_000, 10_000),
}
ROOMS: dict[str, Searches] = {
    "--capacity 10 -n 100 --trials 4000": {
        "knapsack": (250_000, 80_000),
        "sample-threshold": (25_000, 30_000),
    },
    "--capacity 100 -n 1000 --trials 2000": {
        "knapsack": (80_000, 30_000),
        "sample-threshold": (3000, 8000),
        "uniform-matroid": (50_000, 20_000),
    },
    "--capacity 1000 -n 4000 --trials 1000": {
        "knapsack": (15_000, 6000),
        "sample-threshold": (3000, 1500),
    },
    "--capacity 10000 -n 25000 --trials 300": {
        "knapsack": (1500, 800),
        "sample-threshold": (150, 200),
    },
}
# The price rule's headline figures are the least of three seeds.
THRICE = re.compile(r"attack (knapsack|uniform-matroid) --capacity 100? ")
# The attacks that came of reading a rule, and their commands.
WITHHELD = {
    "gallop-flood": "knapsack --capacity 100 -n 1000",
    "two-levels": "knapsack --capacity 100 -n 1000 --reds 0",
    "falling-reds": "single-value -n 1000",
}


def result_of(command: str, keep: Path | None, seed: int = 1) -> Result:
    """What `byzsec COMMAND --seed SEED --json` prints."""
    name = re.sub(r"\W+", "-", f"{command} {seed}")
    if keep and (keep / f"{name}.json").exists():
        return dict(json.loads((keep / f"{name}.json").read_text()))
    words = [*command.split(), "--seed", str(seed), "--json"]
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


def least_of(command: str, keep: Path | None) -> Result:
    seeds = (1, 2, 3) if THRICE.match(command) else (1,)
    results = [result_of(command, keep, seed) for seed in seeds]
    return min(results, key=lambda each: (each["capped"] or each)["mean"])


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


def worst(searches: Searches, options: str, keep: Path | None) -> None:
    def row(algorithm: str) -> list[str]:
        trials, green_trials = searches[algorithm]
        command = f"attack {algorithm} {options} --search-trials"
        found = least_of(f"{command} {trials}", keep)
        green = least_of(f"{command} {green_trials} --reds 0", keep)
        origin = f"{counted(found['reds'], 'red')}, {found['origin'].removeprefix('the attack ')}"
        return [f"`{algorithm}`", cell(found), origin, cell(green), f"{trials}, {green_trials}"]

    header = [f"`{options}`", "Worst found", "Instance", "With no reds", "T"]
    print_table(header, [partial(row, each) for each in searches])


def worst_one(keep: Path | None) -> None:
    worst(ONE_ITEM, "-n 1000 --trials 20000", keep)


def worst_matroids(keep: Path | None) -> None:
    worst(MATROIDS, "-n 1000 --groups 32 --trials 4000", keep)


def worst_many(keep: Path | None) -> None:
    for options, searches in ROOMS.items():
        worst(searches, options, keep)


def withheld(keep: Path | None) -> None:
    """The default minute, on three seeds, with those attacks kept out of the starting points."""

    def row(name: str) -> list[str]:
        command = WITHHELD[name]
        trials = 2000 if command.startswith("knapsack") else 100_000
        reasoned = result_of(f"simulate {command} --attack {name} --trials {trials}", keep)
        most = min(reasoned["capped"]["mean"] + 0.02, 2 * reasoned["capped"]["mean"])
        others = tuple(each for each in ATTACK_NAMES if each not in WITHHELD)
        with patch.object(stages, "ATTACK_NAMES", others):
            found = [result_of(f"attack {command}", keep, seed) for seed in (1, 2, 3)]
        met = check(all(each["capped"]["mean"] <= most for each in found), f"at most {most:.3f}")
        return [f"`{command}`", f"`{name}`: {cell(reasoned)}", *map(cell, found), met]

    header = ["`byzsec attack`", "Withheld", "Seed 1", "Seed 2", "Seed 3", "Checked"]
    print_table(header, [partial(row, each) for each in WITHHELD])


def under(
    algorithms: Sequence[str], attacks: Sequence[str], options: str, keep: Path | None
) -> None:
    def row(algorithm: str) -> list[str]:
        commands = (f"simulate {algorithm} --attack {attack} {options}" for attack in attacks)
        return [f"`{algorithm}`", *(cell(result_of(command, keep)) for command in commands)]

    print_table([f"`{options}`", *attacks], [partial(row, each) for each in algorithms])


def named(keep: Path | None) -> None:
    one = ["dynkin", "two-checkpoints", "known-distribution", "argue-ordinal", "single-value"]
    attacks = ["none", "early-spike", "hard-intervals", "climb", "falling-reds"]
    attacks += ["pincer", "slow-pincer"]
    under(one, attacks, "-n 1000 --trials 1000", keep)
    matroids = [f"sample-threshold {PARTS}", "partition-matroid"]
    matroids += ["sample-threshold --matroid graphic", "general-matroid"]
    attacks = ["none", "early-spike", "staircase", "decoys"]
    under(matroids, attacks, "-n 1000 --groups 32 --trials 150", keep)
    many = ["knapsack", "knapsack --printed", "sample-threshold"]
    attacks = ["none", "decoys", "few-prizes", "gallop"]
    attacks += ["gallop-flood", "two-levels"]
    under(many, attacks, "--capacity 100 -n 1000 --trials 100", keep)


def no_reds(keep: Path | None) -> None:
    def row(algorithm: str) -> list[str]:
        sizes = (f"--capacity {k} -n {10 * k} --trials 40" for k in (100, 1000, 10_000))
        commands = (f"simulate {algorithm} --attack none {size}" for size in sizes)
        return [f"`{algorithm}`", *(cell(result_of(command, keep)) for command in commands)]

    rows = [partial(row, each) for each in ("knapsack", "sample-threshold")]
    print_table(["No reds", "K = 100", "K = 1,000", "K = 10,000"], rows)


def main() -> None:
    sections = (worst_many, worst_one, worst_matroids, withheld, named, no_reds)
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
    raise SystemExit(bool(failures))
