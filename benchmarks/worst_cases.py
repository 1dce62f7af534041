"""Proved worst cases in continuous time, and what they cost.

python benchmarks/worst_cases.py [--attack]

`compare -n N --continuous` is timed as a whole, with its solve and its trials, and is to take a
minute for n = 3 to 5 together. With --attack, a search must find nothing clearly below a proof.
"""

import argparse
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING

from byzsec.algorithms import ArgueOrdinal, KnownAdversary
from byzsec.analysis import attack, compare
from byzsec.analysis.guarantees import Guarantees
from byzsec.discretize import ContinuousGame
from byzsec.support.numerals import interval_text

if TYPE_CHECKING:
    from .rows import check, failures
else:
    from rows import check, failures

SIZES = 3, 4, 5
WIDTH, SECONDS = 1e-3, 60
SEARCH_TRIALS, FRESH_TRIALS = 100_000, 20_000


def main(with_attack: bool) -> None:
    _row("n", "Algorithm", "Worst case", "Proof", "`attack` finds", "Checked")
    _row(*["---"] * 6)
    wholes = []
    for n in SIZES:
        began = time.perf_counter()
        comparison = compare(ContinuousGame(n), seed=1)
        wholes.append(time.perf_counter() - began)
        assert comparison.solution is not None
        for algorithm in KnownAdversary(comparison.solution), ArgueOrdinal():
            began = time.perf_counter()
            proved = Guarantees(comparison.game).of(algorithm.name, algorithm.branches(n))
            seconds = time.perf_counter() - began
            assert proved is not None
            low, high, found = proved.figure.low, proved.figure.high, "-"
            checks = [check(high - low <= WIDTH, f"within {WIDTH}")]
            if with_attack:
                worst = attack(
                    algorithm, n, search_trials=SEARCH_TRIALS, trials=FRESH_TRIALS, seed=1
                )
                estimate = worst.estimate
                found = f"{estimate.mean:.3f} {interval_text(estimate.low, estimate.high, 3)}"
                # Twice the 95% interval, since six are tried and each may sit on its bound.
                checks.append(check(2 * estimate.high - estimate.mean >= low, "not below"))
            _row(
                n,
                f"`{algorithm.name}`",
                interval_text(low, high, 6),
                f"{seconds:.2f} s",
                found,
                "; ".join(checks),
            )
    print(
        f"\n`compare` as a whole: {_listed(wholes)};",
        check(sum(wholes) <= SECONDS, f"{SECONDS} s in all"),
    )


def _listed(seconds: Iterable[float]) -> str:
    return ", ".join(f"{each:.1f} s for n = {n}" for n, each in zip(SIZES, seconds, strict=True))


def _row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--attack", action="store_true", help="Also search for worse inputs.")
    main(parser.parse_args().attack)
    raise SystemExit(bool(failures))
