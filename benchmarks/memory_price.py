"""The section of the results on the price of memory. Run alone, it solves n = 3 to 6 first."""

from collections.abc import Iterable
from pathlib import Path

from byzsec.analysis.memory_price import MemoryPrice, memory_price
from byzsec.analysis.plots.memory_plot import plot_memory_price
from byzsec.discretize import ContinuousGame
from byzsec.discretize.short_rules.curves import Memory
from byzsec.solvers import Solution, solve

PICTURE = "memory-price.png"
SIZES = range(3, 7)


def section(solutions: Iterable[Solution], pictures: Path) -> str:
    """The Markdown for continuous solutions of several n. The figure goes into `pictures`."""
    price = memory_price(each for each in solutions if each.game.n in SIZES)
    plot_memory_price(price, pictures / PICTURE)
    header, rows, note = price._rows()
    table = "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
    return f"""## The price of memory

What an algorithm guarantees in continuous time if it must be a short rule from
[`simplify`](../guides/algorithm.md#a-rule-that-fits-a-page). Each rule is the best found,
and a better one of its class may exist.

{table}

{note}

![The guarantees against n](../{pictures.name}/{PICTURE})

The share of the way from the count alone to the best proved guarantee that a memory wins back:

- the ranks so far: {_won_back(price, "ranks")};
- the time of the best so far: {_won_back(price, "time")}.
"""


def _won_back(price: MemoryPrice, remember: Memory) -> str:
    triples = zip(price.solutions, price.rules[remember], price.rules["nothing"], strict=True)
    return ", ".join(
        f"{(own.lower - plain.lower) / (best.lower - plain.lower):.0%} for n = {best.game.n}"
        for best, own, plain in triples
        if best.lower > plain.lower
    )


if __name__ == "__main__":
    solved = [solve(ContinuousGame(n)) for n in SIZES]
    print(section(solved, Path(__file__).parents[1] / "docs" / "pictures"))
