"""Computes docs/reference/results.md and its pictures anew: `make results`.

It takes about a quarter of an hour, and an hour and a half more unless build/ holds the continuous
solutions of an earlier run.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, cast

from byzsec import analysis
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, Strategy
from byzsec.solvers import Solution, solve
from byzsec.support.files import write_text
from byzsec.support.numerals import counted, interval_text

if TYPE_CHECKING:
    from . import few_reds, frontiers, hard_inputs_table, memory_price, picks
    from .engine import LONG_WIDTHS, kept_solution
else:
    import few_reds
    import frontiers
    import hard_inputs_table
    import memory_price
    import picks
    from engine import LONG_WIDTHS, kept_solution

DOCS = Path(__file__).parents[1] / "docs"
GRIDS = {3: (4, 8, 16, 27, 64, 128, 270), 4: (4, 8, 16, 32, 64), 5: (4, 8, 16)}
EXACT = ((2, 8), (3, 3), (3, 4), (3, 8), (3, 16), (3, 27), (4, 4), (4, 8), (4, 12), (4, 16), (5, 6))
COMPARED = FiniteGame(3), FiniteGame(4), FiniteGame(3, 27, "random"), FiniteGame(4, 16, "random")


@cache
def solved(game: FiniteGame) -> Solution[FiniteGame]:
    return solve(game, gap=None if game.count_inputs() < 10_000 else 1e-5)


@cache
def narrowest(n: int) -> Solution:
    """With any reds and target 2. A solution from an earlier run is proved anew, and kept."""
    path = kept_solution(n)
    start = path if path.exists() else None
    return solve(ContinuousGame(n), gap=LONG_WIDTHS[n], start=start, output=path)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def interval(found: Solution, places: int = 6) -> str:
    return interval_text(found.lower, found.upper, places)


def rounded(number: Fraction | None) -> str:
    return "" if number is None else f"{float(number):.4f}"


def values_by_grid() -> str:
    rows = [
        (n, slots, *(interval(solved(FiniteGame(n, slots, ties))) for ties in ("lose", "random")))
        for n, grids in GRIDS.items()
        for slots in grids
    ]
    return table(("n", "N", "`lose` ties", "`random` ties"), rows)


def continuous_values() -> str:
    rows = [
        (n, interval(narrowest(n), {3: 8, 4: 5, 5: 4, 6: 4}.get(n, 3)), rounded(Fraction(2, n)))
        for n in LONG_WIDTHS
    ]
    return table(("n", "Value", "A random pick, 2/n"), rows)


def values_for_the_best() -> str:
    def cell(n: int, reds: int) -> str:
        return interval(solve(ContinuousGame(n, reds, 1), gap=few_reds.TABLE_WIDTHS[n]), 4)

    counts = range(max(few_reds.TABLE_WIDTHS) - 1)
    rows = [
        (n, *(cell(n, reds) if reds < n - 1 else "" for reds in counts))
        for n in few_reds.TABLE_WIDTHS
    ]
    return table(("n", *(counted(reds, "red") for reds in counts)), rows)


def exact_values() -> str:
    return table(("(n, N)", "Value"), [(g, solve(FiniteGame(*g), exact=True).exact) for g in EXACT])


def comparisons() -> str:
    def cell(figure: analysis.Quantity | None) -> str:
        return "–" if figure is None else rounded(figure.value)

    found = [analysis.compare(solved(game)).algorithms for game in COMPARED]
    rows = [
        (
            f"`{name}`",
            *(f"{cell(s[name].worst_case)} / {cell(s[name].against)}" for s in found),
        )
        for name in found[0]
    ]
    return table(("Algorithm", *(f"({g.n}, {g.slots}), `{g.ties}`" for g in COMPARED)), rows)


def weight_where(
    solution: Solution[FiniteGame], ranks: set[int] | None = None, reds: int | None = None
) -> str:
    """The adversary's weight on inputs with a red of one of these ranks, or with this many reds."""
    weight = sum(
        weight
        for each, weight in cast(Distribution, solution.adversary)
        if len(each.reds) == reds or any(red.rank in (ranks or ()) for red in each.reds)
    )
    return f"{float(weight):.0%}"


def page() -> str:
    three, four = solved(FiniteGame(3)), solved(FiniteGame(4))
    brackets = [narrowest(n) for n in GRIDS]
    optimal = cast(Strategy, three.algorithm)
    first = [float(optimal(((slot, 1),))) for slot in range(three.game.slots)]

    pictures = DOCS / "pictures"
    pictures.mkdir(exist_ok=True)
    for name, solution in ("3", three), ("4", four):
        analysis.plot_algorithm(solution.algorithm, pictures / f"algorithm-{name}.png")
        analysis.plot_adversary(solution, pictures / f"adversary-{name}.png")
    in_time = [narrowest(n) for n in LONG_WIDTHS]
    fewer_reds = [few_reds.kept(n, reds) for n in few_reds.TABLE_WIDTHS for reds in range(n - 2)]
    analysis.plot_continuous_values([*in_time, *fewer_reds], pictures / "continuous-values.png")
    analysis.plot_algorithm(solve(ContinuousGame(3)).algorithm, pictures / "continuous-3.png")
    games = [FiniteGame(n, s, t) for n in GRIDS for t in ("lose", "random") for s in GRIDS[n]]
    analysis.plot_values(map(solved, games), brackets, pictures / "values.png")

    return f"""# Results

`make results` computes this page. Every interval is proved, and rounded outward. Other figures are exact
for the strategies found, and rounded, unless they are called estimates. Unless a table says otherwise, the adversary may use any number of
reds and the target is 2.

## The value in continuous time

These need [long runs](benchmarks.md#continuous-time) of `solve --continuous`.

{continuous_values()}

![The continuous value against n](../pictures/continuous-values.png)

![The optimal algorithm for n = 3 in continuous time](../pictures/continuous-3.png)

{few_reds.section(table, pictures)}

With target 1. The first column is the classical problem. With n − 1 reds the value is 1/n.

{values_for_the_best()}

{picks.section(table, narrowest)}

{memory_price.section(in_time, pictures)}

## Values by grid

`lose` values climb slowly as collisions become rare. `random` values settle on coarse grids.

{values_by_grid()}

![The value against N, with the continuous intervals](../pictures/values.png)

## Exact values

With `lose` ties, from `solve --exact`.

{exact_values()}

## The optimum beside the constructive algorithms

Each cell is the worst case / the win probability against the solution's adversary. `known-distribution`
learns nothing from these adversaries. Its tuned row has the best of 1, 2, 4 and 8 intervals against each.

{comparisons()}

At these sizes a random pick guarantees more than any other constructive algorithm. That does not count
against their analyses, which are for large n: they spend the start of the stream watching and never fall
back on the last element, while with n ≤ 4 at least half of all elements are big.

{hard_inputs_table.section(table)}

## What the optimal algorithm does

![Stop regions for n = 3](../pictures/algorithm-3.png)

The classical rule never takes the first element. For n = 3 the optimal algorithm often does: with
probability {first[0]:.2f} in slot 0, rising to certainty from slot {first.index(1)} on. After a pass it takes
a second arrival that beats the first. It even takes one that does not, if both came late: the
element still to come may then be a worthless red that waited.

![Stop regions for n = 4](../pictures/algorithm-4.png)

For n = 4 the first arrival is treated much alike. An early record at the second arrival is now taken
only by chance, as it may be a small element after a small red. At the third arrival the algorithm
often takes even the worst so far, most readily when the others came early. The notch and the
streaks near slot 21 lie where the adversary, below, stops sending the best element as a red. The optimal
strategy is not unique, so such fine detail may differ in yours.

## What the optimal adversary does

![The adversary for n = 3](../pictures/adversary-3.png)

For n = 3 a red among the best two would make all three elements big, so the only useful red is the
worst element. The adversary plays none at all with probability {weight_where(three, reds=0)}. Otherwise it mostly holds the
red back until late, to punish an algorithm that waits.

![The adversary for n = 4](../pictures/adversary-4.png)

For n = 4 it plays two reds with probability {weight_where(four, reds=2)}, and they are mostly the worst elements. The best
element is red with probability {weight_where(four, {1})}, and then comes early: the spike that defeats the classical rule.

{frontiers.section(table, pictures)}
"""


if __name__ == "__main__":
    write_text(DOCS / "reference" / "results.md", page())
