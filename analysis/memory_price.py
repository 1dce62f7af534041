"""The price of memory: the continuous value beside the best short rule of each class."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ..discretize.short_rules.curves import MEMORIES, Memory
from ..solvers import ContinuousSolution, Solution
from ..solvers.simplification.simplify import simplify
from ..support.errors import InputError
from ..support.numerals import decimal_below, float_below, interval_text
from ..support.report import Table
from ..support.sheets import Cell, Sheet, Tabular, rounded_down, rounded_up
from ..views.rule_text import MEMORY_TEXTS
from .compare import compare
from .comparison import Comparison
from .quantity import ESTIMATE, EXACT, Quantity

CONSTRUCTIVE = ("known-distribution", "argue-ordinal", "two-checkpoints", "dynkin")


@dataclass(frozen=True, eq=False, repr=False)
class MemoryPrice(Tabular):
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
        found = (each.algorithms[name].quantity("worst_case") for each in self.comparisons)
        return [None if each is None or each.kind == ESTIMATE else each for each in found]

    def _best(self) -> list[tuple[float, float]]:
        """The value's interval for each n. Any algorithm here may beat a rough solution's."""
        lowers = [
            [each.lower for each in found] for found in (self.solutions, *self.rules.values())
        ]
        for name in "random", *CONSTRUCTIVE:
            lowers.append([float_below(each.low) if each else 0.0 for each in self.figures(name)])
        columns = zip(self.solutions, *lowers, strict=True)
        return [(max(proved), solution.upper) for solution, *proved in columns]

    def _rows(self) -> tuple[list[str], list[list[str]], str]:
        header = ["algorithm", *(f"n = {each.game.n}" for each in self.solutions)]
        rows = [["the best", *(interval_text(*ends, 4) for ends in self._best())]]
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

    def _tables(self) -> list[Table]:
        header, rows, note = self._rows()
        return [Table(rows, header, "The price of memory", note)]

    def _sheet(self) -> Sheet:
        header, rows, note = self._rows()
        return Sheet(header, rows, "The price of memory", note)

    def _paper_sheet(self) -> Sheet:
        best = self._best()
        rows: list[list[Cell]] = [
            ["the best, at most", *(rounded_up(upper, 4) for _, upper in best)],
            ["the best", *(rounded_down(lower, 4) for lower, _ in best)],
        ]
        for remember, found in self.rules.items():
            rows.append([MEMORY_TEXTS[remember], *(rounded_down(s.lower, 4) for s in found)])
            rows.append(
                ["its count of numbers", *(s.rule.numbers if s.rule else None for s in found)]
            )
        for name in "random", *CONSTRUCTIVE:
            rows.append(
                [
                    name,
                    *(rounded_down(each.low if each else None, 4) for each in self.figures(name)),
                ]
            )
        note = "Every guarantee is proved, and rounded down. An empty cell has no proof."
        return Sheet(self._sheet().header, rows, "The price of memory", note)


def _text(figure: Quantity | None) -> str:
    if figure is None:
        return "-"
    return f"{float(figure):.4f}" if figure.kind == EXACT else figure.text(4)


def memory_price(
    solutions: Iterable[Solution],
    remember: Memory | Sequence[Memory] = MEMORIES,
    *,
    trials: int = 4000,
    seed: int = 0,
    **search: Any,
) -> MemoryPrice:
    """Simplify and compare each of some continuous solutions, one for each n.

    `trials` and `seed` are as for `compare`, and touch only the `comparisons`, as no guarantee is
    simulated. `knots` and `time_limit` are as for each `simplify`.
    """
    given = list(solutions)
    if not given or not all(isinstance(each, ContinuousSolution) for each in given):
        raise InputError("the price of memory needs one or more continuous solutions")
    if len({each.game.n for each in given}) < len(given):
        raise InputError("the price of memory takes one solution for each n")
    memories = [remember] if isinstance(remember, str) else list(remember)
    if not set(memories) <= set(MEMORIES):
        raise InputError(f"a rule remembers one of {', '.join(MEMORIES)}, not {remember!r:.60}")
    ordered = tuple(sorted(given, key=lambda each: each.game.n))
    comparisons = tuple(compare(each, trials=trials, seed=seed) for each in ordered)
    rules = {
        memory: tuple(simplify(each, memory, **search) for each in ordered)
        for memory in reversed(MEMORIES)
        if memory in memories
    }
    return MemoryPrice(ordered, rules, comparisons)
