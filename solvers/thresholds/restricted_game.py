"""The matrix game between the rules and the inputs that the search has met so far."""

from collections import Counter
from collections.abc import Hashable, Iterable
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import chain, combinations_with_replacement
from math import comb
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints
from ...discretize.thresholds import StreamInput, ThresholdRule
from ...support.highs import minimize
from .chain import NEVER, win_table

Row = tuple[int, ...]

Choice = TypeVar("Choice", bound=Hashable)

_PATIENCE = 3
_LEAST_WEIGHT = 1e-9
_INSTANT = 1e-12


@dataclass(frozen=True)
class RuleClass:
    """All rules for so many ranks whose start and times lie on a grid, as rows of grid steps.

    A row is (start, T_1, …, T_k) with start < T_1 ≤ … ≤ T_k ≤ grid and T_1 < grid. `grid` means
    never.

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


class _Side(Generic[Choice]):
    """One player's choices. Idle ones leave, but more slowly each time, so nothing cycles."""

    def __init__(self) -> None:
        self.rounds_left: dict[Choice, int] = {}
        self.mixture: dict[Choice, float] = {}
        self._entries: Counter[Choice] = Counter()

    def add(self, choices: Iterable[Choice]) -> bool:
        """Whether any of them is new."""
        new = [choice for choice in dict.fromkeys(choices) if choice not in self.rounds_left]
        self._entries.update(new)
        self._renew(new)
        return bool(new)

    def play(self, weights: Floats) -> None:
        pairs = zip(self.rounds_left, weights.tolist(), strict=True)
        self.mixture = {choice: weight for choice, weight in pairs if weight > _LEAST_WEIGHT}
        self.rounds_left = {choice: left - 1 for choice, left in self.rounds_left.items() if left}
        self._renew(self.mixture)

    def _renew(self, choices: Iterable[Choice]) -> None:
        self.rounds_left |= {choice: _PATIENCE * self._entries[choice] for choice in choices}


class RestrictedGame:
    """After `solve`, each side's `mixture` is optimal, and `value` is what it wins or allows."""

    def __init__(self, rule_class: RuleClass, target: int) -> None:
        self.rule_class, self.target = rule_class, target
        self.rules: _Side[Row] = _Side()
        self.inputs: _Side[StreamInput] = _Side()
        self.value = 0.0

    def solve(self) -> None:
        """Maximize v over the mixtures of rules that win at least v on each input."""
        wins = self._wins(list(self.rules.rounds_left), list(self.inputs.rounds_left))
        rules, inputs = wins.shape
        of_value = np.append(np.zeros(rules), 1)
        matrix = np.vstack([np.column_stack([-wins.T, np.ones(inputs)]), 1 - of_value])
        found = minimize(
            -of_value,
            csr_array(matrix.T),
            (np.zeros(rules + 1), np.full(rules + 1, np.inf)),
            (np.append(np.full(inputs, -np.inf), 1), np.append(np.zeros(inputs), 1)),
            options={"presolve": "off"},
        )
        self.value = float(found.x[-1])
        self.rules.play(found.x[:-1])
        self.inputs.play(-found.duals[:-1])

    def wins_of(self, rows: Ints) -> Floats:
        """What each of these rules wins against the adversary's mixture."""
        mixture = self.inputs.mixture
        return np.asarray(self._wins(rows, list(mixture)) @ list(mixture.values()))

    def wins_on(self, inputs: list[StreamInput]) -> Floats:
        """What the mixture of rules wins on each of these inputs."""
        mixture = self.rules.mixture
        return np.asarray(self._wins(list(mixture), inputs).T @ list(mixture.values()))

    def _wins(self, rows: Ints | list[Row], inputs: list[StreamInput]) -> Floats:
        return win_table(self.rule_class.in_floats(rows), *input_arrays(inputs), self.target)


def input_arrays(inputs: list[StreamInput]) -> tuple[Ints, Floats]:
    """The ranks and times of inputs with equally many reds, as `win_table` takes them."""
    ranks = [each.ranks for each in inputs]
    times = [[float(red.time) - _INSTANT * red.just_before for red in each.reds] for each in inputs]
    return np.array(ranks, np.int64), np.array(times, np.float64)
