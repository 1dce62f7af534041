"""A user's function of the history, on real times or on slots, played in continuous time."""

import warnings
from dataclasses import dataclass
from functools import partial
from random import Random

from ...discretize.grid import slot_of
from ...discretize.history_rule import (
    HistoryRule,
    RuleFunction,
    TimedHistory,
    TimedRuleFunction,
    ask,
)
from ...game import Rule
from ...game.constraints import check_count
from ...game.online import MadeFor, OrdinalAlgorithm
from ...support.errors import InputWarning
from ...support.numerals import Number


@dataclass(frozen=True)
class OnlineTimedFunction(OrdinalAlgorithm):
    """The function sees the real times, and gives the chance to take."""

    name = "rule"
    function: TimedRuleFunction

    def draw(self, n: int, random: Random) -> Rule:
        return HistoryRule(self._time, partial(self._chance, n), random)

    def _time(self, time: float, position: int) -> float:
        return time

    def _chance(self, n: int, history: TimedHistory) -> Number:
        return ask(self.function, history, n)


@dataclass(frozen=True)
class OnlineFunction(OrdinalAlgorithm):
    """Time t is slot ⌊N t⌋, where N is `slots` or n³, and the function gives the chance to take."""

    name = "rule"
    function: RuleFunction
    slots: int | None = None

    def __post_init__(self) -> None:
        if self.slots is not None:
            check_count(self.slots, "the number of slots")

    def _made_for(self) -> MadeFor:
        return MadeFor(slots=self.slots)

    def grid(self, n: int) -> int:
        """N, for a stream of n elements."""
        return int(self.slots or n**3)

    def warn_of_grid(self, n: int | None) -> None:
        """A rule that was meant for real times would otherwise score badly in silence."""
        grid = "n^3" if n is None and self.slots is None else f"{self.grid(n or 1):,}"
        warnings.warn(
            f"the rule can take three arguments, so it is given whole slots on a grid of {grid} "
            "slots in place of times; a function of (history, n) alone gets the real times",
            InputWarning,
            stacklevel=3,
        )

    def draw(self, n: int, random: Random) -> Rule:
        slots = self.grid(n)
        return HistoryRule(
            lambda time, position: slot_of(time, slots),
            lambda history: ask(self.function, history, n, slots),
            random,
        )
