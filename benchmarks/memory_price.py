"""The section of the results on the price of memory. Run alone, it solves n = 3 to 6 first."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import Any

from byzsec.analysis import Comparison, Quantity, compare
from byzsec.analysis.quantity import ESTIMATE, EXACT
from byzsec.discretize import ContinuousGame
from byzsec.discretize.short_rules import MEMORIES, Memory
from byzsec.solvers import Solution, simplify, solve
from byzsec.support.numerals import decimal_below, float_below, interval_text
from byzsec.views.plots.figures import COLOURS, MARKERS, Figure, add_caption, drawing, finished
from byzsec.views.rule_text import MEMORY_TEXTS

PICTURE = "memory-price.png"
SIZES = range(3, 7)
CONSTRUCTIVE = ("known-distribution", "argue-ordinal", "two-checkpoints", "dynkin")


@dataclass(frozen=True)
class MemoryPrice:
    """What each kind of algorithm guarantees, for several n.

    Attributes:
        solutions: The continuous solutions, by rising n.
        rules: For each memory, what `simplify` made of each of them.
        comparisons: What `compare` made of each.
    """

    solutions: tuple[Solution, ...]
    rules: Mapping[Memory, tuple[Solution, ...]]
    comparisons: tuple[Comparison, ...]

    def figures(self, name: str) -> list[Quantity | None]:
        """A constructive algorithm's guarantee for each n: exact, proved, or else None."""
        found = (each.algorithms[name].worst_case for each in self.comparisons)
        return [None if each is None or each.kind == ESTIMATE else each for each in found]

    def best(self) -> list[tuple[float, float]]:
        """The value's interval for each n. Any algorithm here may beat a rough solution's."""
        lowers = [
            [each.lower for each in found] for found in (self.solutions, *self.rules.values())
        ]
        for name in "random", *CONSTRUCTIVE:
            lowers.append([float_below(each.low) if each else 0.0 for each in self.figures(name)])
        columns = zip(self.solutions, *lowers, strict=True)
        return [(max(proved), solution.upper) for solution, *proved in columns]

    def rows(self) -> tuple[list[str], list[list[str]], str]:
        header = ["algorithm", *(f"n = {each.game.n}" for each in self.solutions)]
        rows = [["the best", *(interval_text(*ends, 4) for ends in self.best())]]
        for remember, found in self.rules.items():
            cells = (f"{decimal_below(s.lower, 4)} ({s.rule and s.rule.numbers})" for s in found)
            rows.append([MEMORY_TEXTS[remember], *cells])
        for name in "random", *CONSTRUCTIVE:
            rows.append([name, *map(_text, self.figures(name))])
        note = (
            "Every figure is a guarantee. The best one lies in the proved interval. A rule's is\n"
            "proved; in brackets, how many numbers define it. >= marks the proved lower end of a\n"
            "worst case, and the other figures are exact, and rounded."
        )
        if any("-" in row for row in rows):
            note += "\nA dash stands where no guarantee is proved."
        return header, rows, note


def _text(figure: Quantity | None) -> str:
    if figure is None:
        return "-"
    return f"{float(figure):.4f}" if figure.kind == EXACT else figure.text(4)


def memory_price(solutions: Iterable[Solution], **search: Any) -> MemoryPrice:
    """Simplify and compare continuous solutions, one for each n. `search` goes to `simplify`."""
    ordered = tuple(sorted(solutions, key=lambda each: each.game.n))
    rules = {
        memory: tuple(simplify(each, memory, **search) for each in ordered)
        for memory in reversed(MEMORIES)
    }
    # No guarantee is simulated, so one trial does.
    return MemoryPrice(ordered, rules, tuple(compare(each, trials=1, seed=0) for each in ordered))


def plot_memory_price(price: MemoryPrice, path: Path) -> Figure:
    """Every guarantee against n; and beside that, how far the rules are under the best."""
    sizes = [each.game.n for each in price.solutions]
    lowers, uppers = zip(*price.best(), strict=True)
    places = count()

    def style(label: str) -> dict[str, Any]:
        place = next(places)
        marker, colour = (*MARKERS, "+")[place], (*COLOURS[:-1], "0.7", "0.3")[place]
        return {"label": label, "marker": marker, "color": colour, "markersize": 4.5}

    with drawing(9.4, 5.0) as figure:
        whole, close = figure.subplots(1, 2)
        widths = [upper - lower for lower, upper in zip(lowers, uppers, strict=True)]
        best: dict[str, Any] = {"color": "black", "capsize": 4, "linewidth": 1.2}
        whole.errorbar(sizes, lowers, [[0] * len(sizes), widths], label="the best", **best)
        close.errorbar(sizes, [0] * len(sizes), [[0] * len(sizes), widths], **best)
        for remember, found in price.rules.items():
            own, guarantees = style(MEMORY_TEXTS[remember]), [each.lower for each in found]
            whole.plot(sizes, guarantees, **own)
            shortfalls = [mine - lower for mine, lower in zip(guarantees, lowers, strict=True)]
            close.plot(sizes, shortfalls, **own | {"label": None})
        for name in "random", *CONSTRUCTIVE:
            known = [(n, f) for n, f in zip(sizes, price.figures(name), strict=True) if f]
            if not known:
                continue
            heights = [float(guarantee) for _, guarantee in known]
            whole.plot([n for n, _ in known], heights, linestyle="--", **style(name))
        whole.set(title="What each guarantees", ylabel="win probability on the worst input")
        close.set(title="The rules, close up", ylabel="guarantee less the best one proved")
        for axes in whole, close:
            axes.set(xlabel="number of elements n", xticks=sizes)
            axes.grid(axis="y", color="0.92")
        figure.legend(loc="outside right center", fontsize=8)
        figure.suptitle("The price of memory, in continuous time")
        add_caption(
            figure,
            "Every point is a proved guarantee. The best possible one lies within the black bar.",
        )
    return finished(figure, path, False)


def section(solutions: Iterable[Solution], pictures: Path) -> str:
    """The Markdown for continuous solutions of several n. The figure goes into `pictures`."""
    price = memory_price(each for each in solutions if each.game.n in SIZES)
    plot_memory_price(price, pictures / PICTURE)
    header, rows, note = price.rows()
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
