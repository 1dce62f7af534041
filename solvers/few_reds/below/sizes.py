"""The rule of each stage of the search. Each stage costs about five times as much as the last.

The sizes were chosen by measurement, for target 2. The tables are by the number of reds.
"""

from math import prod
from typing import NamedTuple

from ....files.few_reds import MOST_COUNTED, MOST_ROWS


class RuleSize(NamedTuple):
    """As in `LabelledRule`, but `knots` is their number: 0 for a rule that counts."""

    labels: tuple[int, ...]
    rounds: int
    knots: int = 0
    parts: int = 1
    ticks: int = 0

    @property
    def states(self) -> int:
        return prod(self.labels) * (self.ticks + 1)


_TIMED = (
    [((), 300, 41, 1), ((), 600, 161, 2)],
    [
        ((), 200, 17, 12),
        ((4, 2), 400, 25, 12),
        ((6, 4), 600, 33, 18),
        ((8, 4), 1200, 41, 30),
        ((10, 6, 2), 1500, 49, 40),
    ],
    [((), 150, 13, 7), ((3, 2), 300, 21, 12), ((4, 3, 2), 400, 21, 14), ((5, 4, 3), 700, 23, 23)],
    [((), 120, 11, 7), ((2, 2), 200, 15, 9), ((3, 2, 2), 300, 17, 11), ((4, 3, 2), 500, 17, 18)],
)
"""Labels, rounds, knots and parts."""
_COUNTING: tuple[list[tuple[tuple[int, ...], int, int]], ...] = (
    [],
    [((), 200, 0), ((4, 2), 300, 4), ((4, 2), 400, 16), ((6, 4), 500, 24), ((8, 4, 2), 800, 36)],
    [((), 150, 0), ((3, 2), 300, 2), ((3, 2), 400, 10), ((4, 3, 2), 400, 12), ((5, 4, 3), 500, 14)],
    [((), 120, 0), ((2, 2), 200, 1), ((2, 2), 250, 4), ((3, 2, 2), 300, 6), ((4, 3, 2), 400, 7)],
)
"""Labels, rounds, and the ticks for n = 10."""
_LONGEST_COUNTED = 0, 300, 100, 60
"""A longer stream gets the rule for every length, as counting would cost more than it gains."""


def rule_sizes(n: float, reds: int, target: int) -> list[RuleSize]:
    ranks = reds + target
    if n > _LONGEST_COUNTED[reds]:
        return [RuleSize(labels[:ranks], *rest) for labels, *rest in _TIMED[reds]]
    return [
        RuleSize(labels[:ranks], rounds, ticks=_affordable_ticks(int(n), reds, ticks))
        for labels, rounds, ticks in _COUNTING[reds]
    ]


def _affordable_ticks(n: int, reds: int, at_ten: int) -> int:
    """The most that cost no more than those for n = 10 do, and that a file may have."""

    def cost(n: int, ticks: int) -> float:
        return float((ticks + 1) * (n + ticks) ** (1 if reds == 1 else 1.6))

    most = min(MOST_COUNTED[reds] - n, MOST_ROWS // n - 1)
    return sum(cost(n, ticks) <= cost(10, at_ten) for ticks in range(1, most + 1))
