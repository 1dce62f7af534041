"""The sections of benchmarks/solver.py on the few-reds method, and its part of docs/reference/results.md."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, permutations
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from byzsec import analysis
from byzsec.algorithms import ArgueOrdinal, Dynkin, TwoCheckpoints, as_algorithm
from byzsec.discretize import ContinuousGame
from byzsec.game import InputError, Instance
from byzsec.game.certificates import keep_better
from byzsec.solvers import Solution, load_solution, solve, solve_thresholds
from byzsec.solvers.few_reds.job import is_rule_slow
from byzsec.solvers.job import Request
from byzsec.solvers.methods import jobs_for
from byzsec.support.numerals import counted, decimal_above, interval_text

if TYPE_CHECKING:
    from .engine import KEPT
    from .measure import measure
    from .rows import Rows, check, cost, gap, seconds
else:
    from engine import KEPT
    from measure import measure
    from rows import Rows, check, cost, gap, seconds

WIDTHS: dict[tuple[int, float], float] = {
    **{(1, n): 0.04 for n in (10, 20, 50, 100)},
    (1, math.inf): 0.015,
    (2, 10): 0.1,
}
LONG_WIDTHS: dict[tuple[int, float], float] = {
    **{(2, n): 0.03 for n in (20, 100)},
    **{(3, n): 0.07 for n in (20, 100)},
    (2, math.inf): 0.012,
    (3, math.inf): 0.04,
    (4, math.inf): 0.13,
}
"""Both are by reds and n. The table of values has the results of the long ones."""
_LONG_SECONDS = 720
TABLE_WIDTHS = {3: 1e-5, 4: 3e-4, 5: 1.5e-3, 6: 6e-3}
"""The lengths in the table of values that go to the shifted grid, with their gaps."""
TIME_LIMITS = dict.fromkeys((7, 10, 20, 50, 100, 1000, math.inf), 45)
"""The other lengths, with their seconds."""
_CLEARLY = 1.15
"""The widths of two runs of one method differ by about as much."""
CERTIFICATES = Path(__file__).parents[1] / "certificates"


def length_text(n: float) -> str:
    return "endless" if n == math.inf else f"{n:,}"


def few_reds_widths(scratch: Path) -> Rows:
    return _widths(WIDTHS, lambda n, reds: scratch / "s.json", 600, 8000)


def few_reds_long(_: Path) -> Rows:
    return _widths(LONG_WIDTHS, _kept_file, 900, 16_000)


def _widths(
    widths: dict[tuple[int, float], float],
    file: Callable[[float, int], Path],
    most_seconds: int,
    most_megabytes: int,
) -> Rows:
    yield "Reds", "n", "`--gap`", "Width", "Time", "Memory", "`verify`", "Checked"
    for (reds, n), width in widths.items():
        path = str(file(n, reds))
        aims: dict[str, Any] = {"gap": width, "time_limit": _LONG_SECONDS}
        found = measure("continuous", n=n, reds=reds, method="few-reds", output=path, **aims)
        checked = measure("verify", path=path)
        is_cheap = found["seconds"] < most_seconds and found["megabytes"] < most_megabytes
        is_quick = checked["valid"] and checked["seconds"] <= found["seconds"]
        holds = check(gap(found) <= width and is_cheap and is_quick, "width, cost, verify")
        yield (
            reds,
            length_text(n),
            width,
            f"{gap(found):.4f}",
            *cost(found),
            seconds(checked),
            holds,
        )


def few_reds_defaults(_: Path) -> Rows:
    yield "Reds", "n", "Width", "Time", "Memory", "Checked"
    for reds in 1, 2, 3, 4:
        for n in 12, 100, math.inf:
            found = measure("continuous", n=n, reds=reds)
            holds = check(found["seconds"] < 58, "a minute")
            yield reds, length_text(n), f"{gap(found):.4f}", *cost(found), holds


def few_reds_overlap(_: Path) -> Rows:
    yield "n", "Reds", "Shifted grid", "Few reds", "Checked"
    for n in range(3, 8):
        for reds in range(1, min(n - 2, 3) + 1):
            game = ContinuousGame(n, reds)
            both = solve(game, method="shifted-grid"), solve(game, method="few-reds", time_limit=20)
            holds = max(each.lower for each in both) <= min(each.upper for each in both)
            texts = (interval_text(each.lower, each.upper, 4) for each in both)
            yield n, reds, *texts, check(holds, "they overlap")


def auto(_: Path) -> Rows:
    """A default run, and then each other method for as long as that took."""
    yield "n", "Reds", "Lower side", "Upper side", "Width", "Time", "Other methods", "Checked"
    for n in range(3, 13):
        for reds in range(min(n - 2, 3) + 1):
            found, widths = measure("continuous", n=n, reds=reds), {}
            used, limit = found["methods"].values(), max(found["seconds"], 0.1)
            for name in "shifted-grid", "few-reds":
                if set(used) != {name} and _fits(Request(ContinuousGame(n, reds), name)):
                    other = measure(
                        "continuous", n=n, reds=reds, method=name, gap=0, time_limit=limit
                    )
                    widths[name] = gap(other)
            others = ", ".join(f"{name} {width:.2g}" for name, width in widths.items())
            holds = gap(found) <= _CLEARLY * min(widths.values(), default=1) + 1e-9
            yield (
                n,
                reds,
                *used,
                f"{gap(found):.2g}",
                seconds(found),
                others,
                check(holds, "narrowest"),
            )


def _fits(request: Request) -> bool:
    try:
        return bool(jobs_for(request))
    except InputError:
        return False


def few_reds_attacks(_: Path) -> Rows:
    """Simulation shares nothing with the proofs. The worst input is measured on fresh trials."""
    yield "Reds", "n", "Proved", "Its worst input", "Best rival of its adversary", "Checked"
    for reds, n in (1, 10), (2, 10), (3, 10), (1, math.inf), (2, math.inf), (3, math.inf):
        found, played = kept(n, reds), int(min(n, 30))
        algorithm = as_algorithm(found)
        inputs = _inputs(played, reds, np.random.default_rng(1))
        for trials, most in (300, 40), (4000, 5), (30_000, 1):
            wins = [analysis.simulate(algorithm, each, trials, 1).mean for each in inputs]
            inputs = [inputs[place] for place in np.argsort(wins)[:most]]
        worst = analysis.simulate(algorithm, inputs[0], 100_000, 2)
        rivals = algorithm, as_algorithm(solve_thresholds(reds, grid=10))
        adversary = found.adversary._sampler(int(min(n, 300)))
        scores = [
            analysis.simulate(rival, adversary, 20_000, 3)
            for rival in (*rivals, Dynkin(), TwoCheckpoints(), ArgueOrdinal())
        ]
        best = max(scores, key=lambda each: each.mean)
        holds = check(found.lower <= worst.high and best.low <= found.upper, "both bounds")
        texts = (interval_text(each.low, each.high, 3) for each in (worst, best))
        yield reds, length_text(n), interval_text(found.lower, found.upper, 3), *texts, holds


def _inputs(n: int, reds: int, random: np.random.Generator) -> list[Instance]:
    """Reds of the best ranks and the worst, at a sample of real times."""
    orders = list(permutations([*range(1, reds + 5), n], reds))
    times = list(combinations_with_replacement([0, 1, *random.random(22)], reds))
    inputs = []
    for number in random.permutation(len(orders) * len(times))[:600]:
        ranks, when = orders[number % len(orders)], sorted(times[number // len(orders)])
        greens = [rank for rank in range(1, n + 1) if rank not in ranks]
        values = [n + 1 - rank for rank in (*ranks, *greens)]
        inputs.append(Instance(values, [*when, *[None] * len(greens)]))
    return inputs


def certificate(n: float, reds: int) -> Path:
    return CERTIFICATES / f"{'endless' if n == math.inf else f'n{n}'}-reds{reds}.npz"


def _kept_file(n: float, reds: int) -> Path:
    KEPT.mkdir(exist_ok=True)
    return KEPT / f"values-{n}-{reds}.npz"


def kept(n: float, reds: int) -> Solution:
    """The entry of the table of values. A certificate, or an earlier run's file, is used again."""
    if certificate(n, reds).exists():
        return load_solution(certificate(n, reds))
    game, path = ContinuousGame(n, reds), _kept_file(n, reds)
    if path.exists():
        return load_solution(path)
    if reds and n in TABLE_WIDTHS:
        return solve(game, method="shifted-grid", gap=TABLE_WIDTHS[int(n)], output=path)
    if width := LONG_WIDTHS.get((reds, n)):
        return solve(game, method="few-reds", gap=width, time_limit=_LONG_SECONDS, output=path)
    if is_rule_slow(game):  # So short a run would prove no more than its neighbours do.
        return solve(game, method="closed-form")
    return solve(game, method="few-reds", gap=0, time_limit=TIME_LIMITS.get(n), output=path)


def _tightened(own: Solution, others: Sequence[Solution]) -> Solution:
    lower, upper = keep_better(own.game, *(each.certificates for each in (own, *others)))
    return replace(own, lower_certificate=lower, upper_certificate=upper)


def section(
    table: Callable[[Sequence[str], Iterable[Sequence[object]]], str], pictures: Path
) -> str:
    lengths = [*TABLE_WIDTHS, *TIME_LIMITS]
    solved = {(n, reds): kept(n, reds) for n in lengths for reds in range(5) if reds <= n - 2}
    sevens = (ContinuousGame(7, reds) for reds in (2, 3, 4))
    pool = [*solved.values(), *(solve(each, method="shifted-grid", gap=0.025) for each in sevens)]
    found = {game: _tightened(each, pool) for game, each in solved.items()}
    analysis.plot_continuous_values(found.values(), pictures / "few-reds-values.png")

    def cell(n: float, reds: int) -> str:
        if certificate(n, reds).exists():
            return f"**{interval_text(solved[n, reds].lower, solved[n, reds].upper, 3)}**"
        each = found.get((n, reds))
        return "" if each is None else interval_text(each.lower, each.upper, 3 if reds else 4)

    rows = [(length_text(n), *(cell(n, reds) for reds in range(5))) for n in lengths]
    most = {n: decimal_above(found[n, 4].upper, 3) for n in TIME_LIMITS}
    return f"""## Values by number of reds

In continuous time, with at most this many reds. The shifted grid solves the games with reds and n ≤ 6, and
helps at n = 7. All others come from the few-reds method. Each bold entry is that of a file in the repository's `certificates/`,
which `benchmarks/certificates.sh` makes. Seven are from [long runs](benchmarks.md#a-few-reds). For the rest the method had {TIME_LIMITS[10]} s each on two cores,
or none with four reds past n = 10. An entry takes a bound from a neighbour wherever that is better.

{table(("n", *(counted(reds, "red") for reds in range(5))), rows)}

![The value against n, for up to four reds](../pictures/few-reds-values.png)

**What this gives for the paper's problem.** More reds and [more elements](../mathematics/model.md#two-facts) can only lower the value, so each
upper bound holds with any number of reds for all larger n. For long streams, a few reds give more than
the bound for n = 8 above: from n = 1,000 on no ordinal algorithm guarantees more than {most[1000]}, and in the limit
{most[math.inf]}. The lower bounds do not carry over, as they hold only against so few reds."""
