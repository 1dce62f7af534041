"""The matrix game between the rules and the inputs that the search has met so far."""

from collections import Counter
from collections.abc import Hashable, Iterable
from typing import Generic, TypeVar

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints
from ...discretize.thresholds.rule import StreamInput
from ...support.highs import minimize
from .chain import win_table
from .rule_class import Row, RuleClass

Choice = TypeVar("Choice", bound=Hashable)

_PATIENCE = 3
_LEAST_WEIGHT = 1e-9
_INSTANT = 1e-12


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
