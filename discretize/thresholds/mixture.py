"""A mixture of threshold rules, and its play on any stream."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import inf
from random import Random
from typing import Any

from ...game.constraints import check_count
from ...game.interfaces import AlgorithmStrategy
from ...game.online import MadeFor, OrdinalAlgorithm, Rule
from ...support.errors import InputError
from ...support.numerals import counted, exact_json, exact_text
from ..continuous.game import ContinuousGame
from .rule import StreamInput, ThresholdRule, ThresholdRun


@dataclass(frozen=True)
class ThresholdMixture(AlgorithmStrategy):
    """Threshold rules, of which one is drawn for each stream. It suits every n.

    Attributes:
        reds: The most reds that it is made for.
        target: A win is an element as good as the `target`-th best green.
        rules: The rules. Their weights add up to 1.
        worst_inputs: Inputs on which the search saw it do worst. They prove nothing.
    """

    reds: int
    target: int
    rules: tuple[ThresholdRule, ...]
    worst_inputs: tuple[StreamInput, ...] = ()

    def __post_init__(self) -> None:
        check_count(self.reds, "the number of reds", least=0)
        check_count(self.target, "the target")
        vars(self).update(rules=tuple(self.rules))
        if (total := sum(rule.weight for rule in self.rules)) != 1:
            raise InputError(f"the rules' weights add up to {exact_text(Fraction(total))}, not 1")
        if any(len(rule.times) > self.reds + self.target for rule in self.rules):
            last = self.reds + self.target
            raise InputError(f"a rule has a time for rank {last + 1}, which is never big")
        if any(len(worst.reds) > self.reds for worst in self.worst_inputs):
            raise InputError(f"a worst input has more than {counted(self.reds, 'red')}")

    @cached_property
    def game(self) -> ContinuousGame:  # type: ignore[override]
        return ContinuousGame(inf, self.reds, self.target)

    @property
    def _numbers(self) -> int:
        return sum(2 + len(rule.times) for rule in self.rules)

    def to_json(self) -> dict[str, Any]:
        """All but the reds and the target, which belong to the game."""
        rules = [
            {
                "weight": exact_json(rule.weight),
                "start": exact_json(rule.start),
                "times": list(map(exact_json, rule.times)),
            }
            for rule in self.rules
        ]
        inputs = [
            {"reds": [vars(red) | {"time": exact_json(red.time)} for red in worst.reds]}
            for worst in self.worst_inputs
        ]
        return {"rules": rules, "worst_inputs": inputs}

    def _online(self) -> "OnlineThresholds":
        return OnlineThresholds(self)


@dataclass(frozen=True)
class OnlineThresholds(OrdinalAlgorithm):
    """Draw one rule of a `ThresholdMixture` and follow it. It needs no n.

    The float nearest to a threshold counts as that threshold.
    """

    name = "thresholds"

    mixture: ThresholdMixture

    @property
    def needs_n(self) -> bool:
        return False

    def _made_for(self) -> MadeFor:
        return MadeFor(most_reds=self.mixture.reds, target=self.mixture.target)

    def draw(self, n: int, random: Random) -> Rule:
        rules, running_weights = self._in_floats
        ((start, times),) = random.choices(rules, cum_weights=running_weights)
        return ThresholdRun(start, times, random)

    @cached_property
    def _in_floats(self) -> tuple[list[tuple[float, list[float]]], list[float]]:
        rules = self.mixture.rules
        return (
            [(float(rule.start), list(map(float, rule.times))) for rule in rules],
            list(map(float, accumulate(rule.weight for rule in rules))),
        )
