"""The sizes of the rules that the search goes through.

Each stage costs about five times as much as the last. The sizes were chosen by measurement, for
target 2, and their tables are by the number of reds.
"""

from math import prod
from typing import NamedTuple

from ...files.few_reds import MOST_COUNTED, MOST_ROWS


class RuleSize(NamedTuple):
    """As in `LabelledRule`, but `knots` is their number: 0 for a rule that counts.

    With a `depth`, the search tunes it to a proof whose listings end so many greens below the last
    big one. That costs some of the guarantee, and saves most of the proof. With a `draft`, the
    search first finds a rule of that size, whose rounds are cheaper, and only adjusts it.
    """

    labels: tuple[int, ...]
    rounds: int
    knots: int = 0
    parts: int = 1
    ticks: int = 0
    depth: int = 0
    draft: "RuleSize | None" = None

    @property
    def states(self) -> int:
        return prod(self.labels) * (self.ticks + 1)


_TIMED = (
    [((), 300, 41, 1, 0), ((), 600, 161, 2, 0)],
    [
        ((), 150, 16, 12, 0),
        ((4, 2), 300, 24, 12, 0),
        ((6, 4), 400, 32, 18, 0),
        ((10, 6), 800, 40, 30, 0),
        ((12, 8, 3), 1200, 48, 40, 0),
    ],
    [
        ((), 100, 8, 10, 0),
        ((4, 3, 2), 250, 16, 8, 0),
        ((6, 5, 3), 300, 16, 10, 0),
        ((10, 8, 4), 450, 24, 9, 18),
    ],
    [((3, 2, 2), 100, 8, 8, 4), ((4, 3, 2), 150, 8, 6, 8), ((6, 4, 3), 250, 8, 8, 11)],
    [((3, 2, 2), 150, 6, 8, 4)],
)
"""Labels, rounds, knots, parts and depth."""
_COUNTING: tuple[list[tuple[tuple[int, ...], int, int]], ...] = (
    [],
    [
        ((), 150, 0),
        ((4, 2), 200, 4),
        ((4, 2), 300, 16),
        ((6, 4), 400, 24),
        ((8, 4, 2), 800, 36),
    ],
    [
        ((), 100, 0),
        ((3, 2), 100, 4),
        ((4, 3, 2), 150, 16),
        ((6, 5, 3), 200, 24),
        ((8, 6, 4), 300, 36),
    ],
    [((), 60, 0), ((3, 2, 2), 120, 0), ((4, 3, 2), 120, 6), ((5, 4, 3), 200, 12)],
    [((), 50, 0), ((2, 2), 80, 1), ((3, 2, 2), 120, 3)],
)
"""Labels, rounds, and the ticks for n = 10."""
_LONGEST_COUNTED = 0, 300, 120, 60, 14
"""A longer stream gets the rule for every length, as counting would cost more than it gains."""
_LONGEST_UNDRAFTED, _ROUNDS_AFTER_A_DRAFT = 25, 12
"""With three reds. A round that counts costs about n³, and one that goes by the time much less."""


def rule_sizes(n: float, reds: int, target: int) -> list[RuleSize]:
    ranks = reds + target
    timed = [
        RuleSize(labels[:ranks], rounds, knots, parts, depth=depth)
        for labels, rounds, knots, parts, depth in _TIMED[reds]
    ]
    if n > _LONGEST_COUNTED[reds]:
        return timed
    if reds == 3 and n > _LONGEST_UNDRAFTED:
        return timed[:1] + [
            RuleSize(draft.labels, _ROUNDS_AFTER_A_DRAFT, depth=draft.depth, draft=draft)
            for draft in timed[1:]
        ]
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
