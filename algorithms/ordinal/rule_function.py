"""A function of (history, n, slots), as `evaluate` takes it, played in continuous time."""

from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass
from numbers import Real
from random import Random

import numpy as np

from ...discretize import History
from ...game import Algorithm, Arrival, InputError, Rule
from ...game.constraints import check_count
from ..grid import slot_of

_Function = Callable[[History, int, int], object]


class _FunctionRule(Rule):
    def __init__(self, function: _Function, n: int, slots: int, random: Random) -> None:
        self._function, self._n, self._slots, self._random = function, n, slots, random
        self._history: History = ()
        self._seen: list[tuple[float, float]] = []

    def wants(self, arrival: Arrival) -> bool:
        # Equal values get a random order, as with a saved strategy.
        element = arrival.value, self._random.random()
        worse = bisect_right(self._seen, element)
        self._seen.insert(worse, element)
        self._history += ((slot_of(arrival.time, self._slots), len(self._seen) - worse),)
        return self._random.random() < self._chance()

    def _chance(self) -> float:
        try:
            answer = self._function(self._history, self._n, self._slots)
        except (Exception, SystemExit) as error:
            cause = f"{type(error).__name__}: {error}".removesuffix(": ")
            raise InputError(f"the rule raised {cause} {self._place()}") from error
        if isinstance(answer, np.bool_ | Real) and 0 <= float(answer) <= 1:
            return float(answer)
        raise InputError(
            f"the rule returned {answer!r:.60}, which is no probability, {self._place()}"
        )

    def _place(self) -> str:
        if len(self._history) <= 8:
            return f"at the history {self._history}"
        return f"at a history of {len(self._history):,} arrivals that ends in {self._history[-1]}"


@dataclass(frozen=True)
class RuleFunction(Algorithm):
    """Time t is slot ⌊N t⌋, where N is `slots` or n³, and the function gives the chance to take."""

    name = "rule"

    function: _Function
    slots: int | None = None

    def __post_init__(self) -> None:
        if self.slots is not None:
            check_count(self.slots, "the number of slots")

    @property
    def ordinal(self) -> bool:
        return True

    def draw(self, n: int, random: Random) -> Rule:
        return _FunctionRule(self.function, n, int(self.slots or n**3), random)
