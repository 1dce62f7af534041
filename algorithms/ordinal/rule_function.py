"""A function of (history, n, slots), as `evaluate` takes it, played in continuous time."""

from dataclasses import dataclass
from random import Random

from ...discretize.grid import slot_of
from ...discretize.history_rule import HistoryRule, RuleFunction, ask
from ...game import Rule
from ...game.constraints import check_count
from ...game.online import MadeFor, OrdinalAlgorithm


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

    def draw(self, n: int, random: Random) -> Rule:
        slots = int(self.slots or n**3)
        return HistoryRule(
            lambda time, position: slot_of(time, slots),
            lambda history: ask(self.function, history, n, slots),
            random,
        )
