"""A mixture of threshold rules, played on a stream of any length."""

from bisect import bisect_left
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from math import inf
from random import Random

from ...game import Algorithm, Arrival, InputError, Rule
from ...game.thresholds.mixture import ThresholdMixture


class _RankRule(Rule):
    """It keeps one element for each rank that it may take, and nothing else."""

    def __init__(self, start: float, times: list[float], random: Random) -> None:
        self._start, self._times, self._random = start, times, random
        # The best so far as (−value, lot), so that an element's index is its rank less 1.
        self._best = [(inf, 0.0)] * len(times)
        self._least = -inf

    def wants(self, arrival: Arrival) -> bool:
        if arrival.value < self._least or arrival.time < self._start:
            return False
        # Lots give equal values an order that owes nothing to their times, as the proof assumes.
        element = -arrival.value, self._random.random()
        better = bisect_left(self._best, element)
        self._best.insert(better, element)
        self._best.pop()
        self._least = -self._best[-1][0]
        return better < len(self._times) and arrival.time >= self._times[better]


@dataclass(frozen=True)
class OnlineThresholds(Algorithm):
    """Draw one rule of a `ThresholdMixture` and follow it. It needs no n.

    The float nearest to a threshold counts as that threshold.
    """

    name = "thresholds"

    mixture: ThresholdMixture

    def __post_init__(self) -> None:
        if not isinstance(self.mixture, ThresholdMixture):
            raise InputError(
                "OnlineThresholds needs a mixture from `solve_thresholds` or `load_thresholds`"
            )

    @property
    def ordinal(self) -> bool:
        return True

    @property
    def needs_n(self) -> bool:
        return False

    def draw(self, n: int, random: Random) -> Rule:
        rules, running_weights = self._in_floats
        ((start, times),) = random.choices(rules, cum_weights=running_weights)
        return _RankRule(start, times, random)

    @cached_property
    def _in_floats(self) -> tuple[list[tuple[float, list[float]]], list[float]]:
        rules = self.mixture.rules
        return (
            [(float(rule.start), list(map(float, rule.times))) for rule in rules],
            list(map(float, accumulate(rule.weight for rule in rules))),
        )
