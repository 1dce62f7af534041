"""An adversary whose reds are among the best K = reds + target, on a stream of any length.

Knots cut time into cells, and each cell is cut into equal steps. There is a label for each knot.
Its weight φ in a step is the knot's hat function at the step's middle, so the weights add up to 1.
The adversary draws the reds' ranks and labels from a table, and then each red's time with a
density in proportion to its label's weight. In some rows the small reds then swap their times, so
that they *rise*. With one cell of two steps, label 0 has the weights 3/4 and 1/4, and label 1 the
reverse. So a red of label 0 comes first with the chance 3/4:

>>> adversary = LabelledAdversary(9, 2, 1, 9, (0, 1), (2,), ((0, 1, 0, 0), (0,) * 4, (0,) * 4))
>>> [(ranks, str(chance)) for ranks, chance in adversary._rank_chances()]
[([1, 2], '3/4'), ([2, 1], '1/4')]
"""

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import combinations, pairwise, permutations, product
from typing import Any, NamedTuple

import numpy as np
from numpy.random import Generator

from ...game.interfaces import RealTimeAdversary
from ...support.errors import InputError, TooLargeError
from ..arrays import Floats, Ints
from ..continuous.game import ContinuousGame
from .arrivals import arrival_orders, rounded_chances

MOST_REDS = 4
MOST_BEST = 6
MOST_CELLS = 256
MOST_STEPS = 100_000
MOST_PROVED_N = 20_000
LARGEST_KNOT = 2**30
LARGEST_WEIGHT = 2**50
_FIRST_N, _FIRST_STEPS = 100, 40


def check_reds(reds: int, target: int) -> None:
    if reds < 0 or target < 1:
        raise InputError("the adversary needs at least 0 reds, and a target of at least 1")
    if reds > MOST_REDS or reds + target > MOST_BEST:
        raise TooLargeError(
            f"the few-reds method takes at most {MOST_REDS} reds, "
            f"and reds and target may add up to at most {MOST_BEST}"
        )


class RedRanks(NamedTuple):
    """A row of the table: the reds' overall ranks, from 1, and how many of the worst of them rise.

    Reds that *rise* swap their times, so that they come from the worst to the best.
    """

    ranks: tuple[int, ...]
    rising: int = 0

    def in_order(self, order: Sequence[int]) -> list[int]:
        """The ranks as they arrive, if the reds' times were drawn in this order."""
        plain, worst_first = len(self.ranks) - self.rising, reversed(self.ranks)
        return [self.ranks[red] if red < plain else next(worst_first) for red in order]

    def in_any_order(self, weights: Floats) -> Floats:
        """An array with an axis for each red's label, summed over the rising reds' orders."""
        plain = range(len(self.ranks) - self.rising)
        orders = permutations(range(len(plain), len(self.ranks)))
        return np.asarray(sum(weights.transpose(*plain, *order) for order in orders))


def table_rows(reds: int, target: int) -> list[RedRanks]:
    """Every choice of ranks. Then again each with two small reds or more, and now those rise."""
    best = reds + target
    plain = [RedRanks(ranks) for ranks in combinations(range(1, best + 1), reds)]
    small = [best - max(set(range(1, best + 1)) - set(row.ranks)) for row in plain]
    return plain + [RedRanks(row.ranks, k) for row, k in zip(plain, small, strict=True) if k > 1]


def no_reds_row(reds: int, target: int) -> RedRanks:
    """At uniform times, these reds change nothing."""
    return RedRanks(tuple(range(target + 1, target + reds + 1)))


@dataclass(frozen=True, repr=False)
class LabelledAdversary(RealTimeAdversary):
    """Its reds are among the best K, and each has a label that says about when it comes.

    Attributes:
        n: The length of the game that it is used in, or `math.inf`.
        reds: How many reds it always plays.
        target: A win is an element as good as the green of this rank.
        proved_n: The length that its bound is proved at. The bound holds for any longer stream.
        knots: Whole numbers that rise from 0. Each stands for its share of the last.
        steps: The number of steps in each cell.
        table: Whole weights, with a row for each of `table_rows`, or only for those in which no
            reds rise. The columns are the reds' labels in lexicographic order, with the best red's
            first.
    """

    n: float
    reds: int
    target: int
    proved_n: float
    knots: tuple[int, ...]
    steps: tuple[int, ...]
    table: tuple[tuple[int, ...], ...]

    def __post_init__(self) -> None:
        self._check_game()
        self._check_grid()
        rows, columns = len(self.rows), len(self.knots) ** self.reds
        if len(self.table) != rows or any(len(row) != columns for row in self.table):
            raise InputError(f"the adversary's table must have {rows} rows of {columns} weights")
        if min(map(min, self.table)) < 0 or not any(map(any, self.table)):
            raise InputError("the adversary's weights must be non-negative, with a positive sum")
        if max(map(max, self.table)) > LARGEST_WEIGHT:
            raise TooLargeError("a weight of the adversary can be at most 2^50")

    def _check_game(self) -> None:
        check_reds(self.reds, self.target)
        self._check_length(self.n)
        if not self.best <= self.proved_n <= self.n:
            raise InputError(
                f"the adversary's bound must be proved at a length from {self.best} up to n"
            )
        if MOST_PROVED_N < self.proved_n < math.inf:
            raise TooLargeError(
                f"the adversary's bound can be proved at a length of at most {MOST_PROVED_N:,}"
            )

    def _check_grid(self) -> None:
        knots, steps = self.knots, self.steps
        if len(knots) < 2 or knots[0] != 0 or any(a >= b for a, b in pairwise(knots)):
            raise InputError("the adversary needs two knots or more, which rise from 0")
        if len(steps) != len(knots) - 1 or min(steps) < 1:
            raise InputError("the adversary needs a positive number of steps for each cell")
        if len(steps) > MOST_CELLS or sum(steps) > MOST_STEPS or knots[-1] > LARGEST_KNOT:
            raise TooLargeError(
                f"the adversary can have at most {MOST_CELLS} cells, {MOST_STEPS:,} steps "
                "and knots up to 2^30"
            )

    @property
    def best(self) -> int:
        """K: only so many of the best elements can be big."""
        return self.reds + self.target

    @cached_property
    def game(self) -> ContinuousGame:  # type: ignore[override]
        return ContinuousGame(self.proved_n, self.reds, self.target)

    @property
    def _shortest(self) -> int:
        return self.best

    @cached_property
    def rows(self) -> list[RedRanks]:
        """What each row of the table stands for."""
        rows, plain = table_rows(self.reds, self.target), math.comb(self.best, self.reds)
        return rows if len(self.table) > plain else rows[:plain]

    @property
    def knot_times(self) -> Floats:
        return np.array([knot / self.knots[-1] for knot in self.knots])

    @cached_property
    def chances(self) -> Floats:
        """The table as probabilities in floats, with an axis for each red's label."""
        weights = np.array(self.table, float).reshape((-1,) + (len(self.knots),) * self.reds)
        return np.asarray(weights / weights.sum())

    @cached_property
    def floor(self) -> Fraction:
        """The largest chance of no reds that the table contains.

        A stream with no reds is one whose worst allowed ranks are red at uniform times. So for each
        λ up to this, its bound holds for λ · consistency + (1 − λ) · robustness.
        """
        uniform = uniform_weights(self.knots, self.reds)
        weights = self.table[self.rows.index(no_reds_row(self.reds, self.target))]
        least = min(map(Fraction, weights, uniform))
        return least * sum(uniform) / sum(map(sum, self.table))

    def draw(self, random: Generator) -> list[tuple[float, int]]:
        entry = np.searchsorted(self._running_chances, random.random(), side="right")
        row, *labels = np.unravel_index(entry, self.chances.shape)
        times = [self._draw_time(int(label), random) for label in labels]
        order = sorted(range(self.reds), key=times.__getitem__)
        return list(zip(sorted(times), self.rows[row].in_order(order), strict=True))

    def to_json(self) -> dict[str, Any]:
        """All but n, the reds and the target, which belong to the game."""
        return {
            "proved_n": None if self.proved_n == math.inf else int(self.proved_n),
            "knots": list(self.knots),
            "steps": list(self.steps),
            "table": [list(row) for row in self.table],
        }

    def _rank_chances(self) -> list[tuple[list[int], Fraction]]:
        masses: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
        columns = product(range(len(self.knots)), repeat=self.reds)
        for labels, weights in zip(columns, zip(*self.table, strict=True), strict=True):
            used = [pair for pair in zip(self.rows, weights, strict=True) if pair[1]]
            orders = arrival_orders(self.knots, self.steps, labels) if used else {}
            for (row, weight), (order, chance) in product(used, orders.items()):
                masses[tuple(row.in_order(order))] += weight * chance
        total = sum(map(sum, self.table))
        return [(list(ranks), mass / total) for ranks, mass in sorted(masses.items())]

    def _rounded_up(self, timings: Ints, slots: int) -> tuple[Ints, Floats]:
        chances = rounded_chances(self.knots, self.steps, self.chances, timings, slots)
        ways = [row.in_order(each) for each in permutations(range(self.reds)) for row in self.rows]
        orders, which = np.unique(np.array(ways, np.int64), axis=0, return_inverse=True)
        return orders, chances @ np.eye(len(orders))[which.ravel()]

    @cached_property
    def _running_chances(self) -> Floats:
        running: Floats = np.cumsum(self.chances)
        return running / float(running[-1])

    def _draw_time(self, label: int, random: Generator) -> float:
        """Of the s steps that lead up to the knot, the i-th has the chance ((i + 1)² − i²)/s²."""
        knot = self.knots[label]
        earlier, later = self.knots[max(label - 1, 0)], self.knots[min(label + 1, len(self.steps))]
        is_before = random.integers(earlier, later) < knot
        far, steps = (earlier, self.steps[label - 1]) if is_before else (later, self.steps[label])
        step = math.isqrt(random.integers(steps**2))
        return (far + (knot - far) * (step + random.random()) / steps) / self.knots[-1]

    def __repr__(self) -> str:
        grid = f"{len(self.steps)} cells and {sum(self.steps)} steps"
        return (
            f"<LabelledAdversary on {grid} for n={self.n}, reds={self.reds}, target={self.target}>"
        )


def label_masses(knots: Floats) -> Floats:
    """The integral of each knot's hat function."""
    return np.convolve(np.diff(knots), [0.5, 0.5])


def uniform_weights(knots: tuple[int, ...], reds: int) -> list[int]:
    """A row of the table that gives its reds independent, uniform times."""
    spans = [later - earlier for earlier, later in zip((0, *knots), knots[1:], strict=False)]
    spans.append(knots[-1] - knots[-2])
    return [math.prod(each) for each in product(spans, repeat=reds)]


def like_greens(n: float, reds: int, target: int) -> LabelledAdversary:
    """On one cell, equal weights give each red a uniform time."""
    proved_n = _FIRST_N if _FIRST_N < n < math.inf else n
    table = ((1,) * 2**reds,) * math.comb(reds + target, reds)
    return LabelledAdversary(n, reds, target, proved_n, (0, 1), (_FIRST_STEPS,), table)
