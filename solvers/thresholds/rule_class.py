"""The rules whose start and times lie on a grid, each as a row of whole numbers of grid steps.

A row is (start, T_1, …, T_k) with start < T_1 ≤ … ≤ T_k ≤ grid and T_1 < grid. `grid` means never.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations_with_replacement
from math import comb

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.thresholds.rule import ThresholdRule
from .chain import NEVER

Row = tuple[int, ...]


@dataclass(frozen=True)
class RuleClass:
    """All rules for so many ranks on one grid.

    >>> rules = RuleClass(ranks=2, grid=3)
    >>> rules.size, rules.rows.tolist()[-3:]
    (7, [[0, 2, 3], [1, 2, 2], [1, 2, 3]])
    """

    ranks: int
    grid: int

    @property
    def size(self) -> int:
        return comb(self.grid + self.ranks, self.ranks + 1) - self.grid

    @cached_property
    def rows(self) -> Ints:
        """Every rule."""
        # With 1 added to the start, a row is any non-decreasing sequence from 1..grid.
        sequences = combinations_with_replacement(range(1, self.grid + 1), self.ranks + 1)
        rows = np.fromiter(chain.from_iterable(sequences), np.int64).reshape(-1, self.ranks + 1)
        rows[:, 0] -= 1
        return rows[rows[:, 1] < self.grid]

    def neighbours(self, rows: Iterable[Row]) -> Ints:
        """The rules that come of moving a run of a rule's numbers one step earlier or later."""
        places = np.arange(self.ranks + 1)
        runs = [(a <= places) & (places <= b) for a, b in combinations_with_replacement(places, 2)]
        moves = np.array([sign * run for run in runs for sign in (1, -1)])
        moved = (np.array(list(rows))[:, None] + moves).reshape(-1, len(places)).clip(0, self.grid)
        ordered = (np.diff(moved) >= 0).all(axis=1) & (moved[:, 0] < moved[:, 1])
        return np.unique(moved[ordered & (moved[:, 1] < self.grid)], axis=0)

    def in_floats(self, rows: Ints | list[Row]) -> Floats:
        """The rows as `win_table` takes them."""
        steps = np.asarray(rows)
        return np.where(steps == self.grid, NEVER, steps / self.grid)

    def rule(self, row: Row, weight: Fraction) -> ThresholdRule:
        """A row as a rule of a mixture."""
        start, *times = (Fraction(step, self.grid) for step in row if step < self.grid)
        return ThresholdRule(weight, start, tuple(times))
