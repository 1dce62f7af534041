"""Computes docs/results.md and its pictures anew: `make results`. It takes about five minutes."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

from byzsec import analysis
from byzsec.discretize import FiniteGame
from byzsec.solvers import Bounds, Solution, bounds, solve
from byzsec.support.files import write_text
from byzsec.support.numerals import interval_text

DOCS = Path(__file__).parents[1] / "docs"
GRIDS = {3: (4, 8, 16, 27, 64, 128, 270), 4: (4, 8, 16, 32, 64), 5: (4, 8, 16)}
EXACT = ((2, 8), (3, 3), (3, 4), (3, 8), (3, 16), (3, 27), (4, 4), (4, 8), (4, 12), (4, 16), (5, 6))
REDS_GRIDS = {3: 16, 4: 16, 5: 6}
COMPARED = FiniteGame(3), FiniteGame(4), FiniteGame(3, 27, "random"), FiniteGame(4, 16, "random")


@cache
def solved(game: FiniteGame) -> Solution:
    return solve(game)


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def interval(found: Solution | Bounds, places: int = 6) -> str:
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


def values_by_reds() -> str:
    rows = [
        (
            n,
            slots,
            reds,
            *(interval(solved(FiniteGame(n, slots, "random", reds, t))) for t in (2, 1)),
        )
        for n, slots in REDS_GRIDS.items()
        for reds in range(n - 1)
    ]
    return table(("n", "N", "Reds", "Target 2", "Target 1"), rows)


def exact_values() -> str:
    return table(("(n, N)", "Value"), [(g, solve(FiniteGame(*g), exact=True).exact) for g in EXACT])


def comparisons() -> str:
    found = [analysis.compare(solved(game)).algorithms for game in COMPARED]
    rows = [
        (
            f"`{name}`",
            *(f"{rounded(s[name].worst_case) or '–'} / {rounded(s[name].against)}" for s in found),
        )
        for name in found[0]
    ]
    return table(("Algorithm", *(f"({g.n}, {g.slots}), `{g.ties}`" for g in COMPARED)), rows)


def weight_where(solution: Solution, ranks: set[int] | None = None, reds: int | None = None) -> str:
    """The adversary's weight on inputs with a red of one of these ranks, or with this many reds."""
    weight = sum(
        weight
        for each, weight in solution.adversary
        if len(each.reds) == reds or any(red.rank in (ranks or ()) for red in each.reds)
    )
    return f"{float(weight):.0%}"


def page() -> str:
    three, four = solved(FiniteGame(3)), solved(FiniteGame(4))
    brackets = [bounds(n) for n in GRIDS]
    frontier = analysis.tradeoff(three.game)
    carefree, robust = frontier.points[0], frontier.points[-1]
    first = [float(three.algorithm(((slot, 1),))) for slot in range(three.game.slots)]

    pictures = DOCS / "pictures"
    pictures.mkdir(exist_ok=True)
    for name, solution in ("3", three), ("4", four):
        analysis.plot_algorithm(solution.algorithm, pictures / f"algorithm-{name}.png")
        analysis.plot_adversary(solution, pictures / f"adversary-{name}.png")
    games = [FiniteGame(n, s, t) for n in GRIDS for t in ("lose", "random") for s in GRIDS[n]]
    analysis.plot_values(map(solved, games), brackets, pictures / "values.png")
    analysis.plot_tradeoff(frontier, pictures / "tradeoff-3.png")

    return f"""# Results

`make results` computes this page and its pictures. Every interval is proved, and rounded outward.
Other figures are exact for the strategies found, and rounded. Unless a table says otherwise, the
adversary may use any number of reds and the target is 2.

## The value in continuous time

From [`bounds`](bounds.md), on its default grids.

{table(("n", "N", "Value"), [(each.n, each.slots, interval(each, 5)) for each in brackets])}

![The value against N, with the continuous brackets](pictures/values.png)

## Values by grid

`lose` values climb slowly as collisions become rare. `random` values settle on coarse grids.

{values_by_grid()}

## Values by number of reds

With `random` ties and exactly this many reds. With none and target 1, it is the classical problem.

{values_by_reds()}

## Exact values

With `lose` ties. [benchmarks.md](benchmarks.md#exact-values) has the largest games done exactly.

{exact_values()}

## The optimum beside the constructive algorithms

Each cell is the worst case / the win probability against the solution's adversary.

{comparisons()}

At these sizes a random pick guarantees more than any other constructive algorithm. That does not count
against their analyses, which are for large n: they spend the start of the stream watching and never fall
back on the last element, while with n ≤ 4 at least half of all elements are big.

## What the optimal algorithm does

![Stop regions for n = 3](pictures/algorithm-3.png)

The classical rule never takes the first element. For n = 3 the optimal algorithm often does: with
probability {first[0]:.2f} in slot 0, rising to certainty from slot {first.index(1)} on. After a pass it takes
a second arrival that beats the first. It even takes one that does not, if both came late: the
element still to come may then be a worthless red that waited.

![Stop regions for n = 4](pictures/algorithm-4.png)

For n = 4 the first arrival is treated much alike. An early record at the second arrival is now taken
only by chance, as it may be a small element after a small red. At the third arrival the algorithm
often takes even the worst so far, most readily when the others came early. The optimal strategy is
not unique, and the pictures' fine detail differs between optimal strategies.

## What the optimal adversary does

![The adversary for n = 3](pictures/adversary-3.png)

For n = 3 a red among the best two would make all three elements big, so the only useful red is the
worst element. The adversary plays none at all with probability {weight_where(three, reds=0)}. Otherwise it mostly holds the
red back until late, to punish an algorithm that waits.

![The adversary for n = 4](pictures/adversary-4.png)

For n = 4 it plays two reds with probability {weight_where(four, reds=2)}, and they are mostly the worst elements. The best
element is red with probability {weight_where(four, {1})}, and then comes early: the spike that defeats the classical rule.

## The price of robustness

![Consistency against robustness for n = 3](pictures/tradeoff-3.png)

On (3, 27), the best algorithm for no reds wins {rounded(carefree.consistency)} without them and guarantees {rounded(carefree.robustness)}. The most
robust one wins {rounded(robust.consistency)} without them and guarantees {rounded(robust.robustness)}.
"""


if __name__ == "__main__":
    write_text(DOCS / "results.md", page())
