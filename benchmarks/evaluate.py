"""The accuracy of `evaluate --continuous` against an independent quadrature.

    python benchmarks/evaluate.py [--seed SEED] [RULE ...]

Each time is that of the whole command, with the optimum and the proof. The rules and the quadrature
are in tests/reference/. The status is 1 if a figure is off by over 1e-3, or takes over 30 s.
"""

import argparse
import json
import subprocess
import sys
import time
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from byzsec.discretize import ContinuousGame
from byzsec.solvers import solve

REFERENCE = Path(__file__).parents[1] / "tests" / "reference"
SAVED = "saved"
MOST_ERROR, MOST_SECONDS = 1e-3, 30


def evaluated(rule: str, n: int, seed: int) -> tuple[dict[str, Any], list[Any], float]:
    """The command's answer, the reds of its worst input, and its seconds."""
    options = ["-n", str(n), "--continuous", "--json", "--seed", str(seed)]
    command = [sys.executable, "-m", "byzsec", "evaluate", rule, *options]
    began = time.perf_counter()
    found = json.loads(subprocess.run(command, stdout=subprocess.PIPE, check=True).stdout)
    reds = [(red["time"], red["rank"]) for red in found["worst_input"]["reds"]]
    return found, reds, time.perf_counter() - began


def row(name: str, n: int, seed: int) -> bool:
    """Print one row, and say whether it passes."""
    if name == SAVED:
        with TemporaryDirectory() as folder:
            solution = solve(ContinuousGame(n), output=f"{folder}/optimal.json")
            found, reds, seconds = evaluated(f"{folder}/optimal.json", n, seed)
        there = import_module("real_time").win_probability(solution.algorithm, reds)
        least = solution.lower  # No input is worse than this, so the error can only be less.
    else:
        rules = import_module("timed_rules")
        found, reds, seconds = evaluated(f"{rules.__file__}:{name}", n, seed)
        there = rules.win_probability(rules.CASES[name], n, reds)
        least = min(rules.worst_case(rules.CASES[name], n), there)
    error = max(abs(found["worst_case"] - each) for each in (there, least))
    figures = (found["worst_case"], there, least, found["lower"])
    width = f"{(found['high'] - found['low']) / 2:.0e}"
    cells = [name, str(n), *(f"{each:.5f}" for each in figures), width, f"{error:.0e}"]
    print(f"| {' | '.join(cells)} | {seconds:.0f} s |", flush=True)
    return bool(error <= MOST_ERROR and seconds <= MOST_SECONDS)


def main() -> int:
    sys.path.append(str(REFERENCE))
    known = [*import_module("timed_rules").CASES, SAVED]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rules", nargs="*", metavar="RULE", help=", ".join(known))
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    if unknown := set(given.rules) - set(known):
        parser.error(f"there is no rule named {min(unknown)}")
    header = "Rule|n|Found|Quadrature there|Least by quadrature|Proved|Half-width|Error|Time"
    print(f"| {header.replace('|', ' | ')} |\n{'|---' * 9}|")
    passed = [row(name, n, given.seed) for name in given.rules or known for n in (3, 4)]
    return int(not all(passed))


if __name__ == "__main__":
    sys.exit(main())
