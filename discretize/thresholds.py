"""Threshold rules, their mixtures and their inputs (docs/mathematics/thresholds.md)."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate, pairwise
from math import inf, nextafter
from random import Random
from typing import Any

from ..game.constraints import Arrival, check_count
from ..game.instance import Instance
from ..game.interfaces import AlgorithmStrategy
from ..game.online import BestSoFar, MadeFor, OrdinalAlgorithm, Rule
from ..support.errors import InputError
from ..support.numerals import (
    counted,
    exact_json,
    exact_text,
    fields_repr,
    parse_fraction,
    rank_name,
)
from .continuous.game import ContinuousGame


@dataclass(frozen=True)
class ThresholdRule:
    """Ignore all before `start`; then take the first arrival of a rank j at or after `times[j−1]`.

    Ranks count from 1 among the arrivals since `start`. A rank with no time is never taken.
    `weight` is the chance that a mixture draws this rule. A float stands for its shortest decimal.
    """

    weight: Fraction
    start: Fraction
    times: tuple[Fraction, ...]

    __repr__ = fields_repr

    def __post_init__(self) -> None:
        if not isinstance(self.times, list | tuple) or not self.times:
            raise InputError('"times" must list a time for rank 1, and may go on to further ranks')
        vars(self).update(
            weight=unit_fraction(self.weight, "the weight"),
            start=unit_fraction(self.start, "the start"),
            times=tuple(unit_fraction(time, "a time") for time in self.times),
        )
        if any(later < earlier for earlier, later in pairwise(self.times)):
            raise InputError("the times must not fall from one rank to the next")
        if not self.start < self.times[0] <= self.times[-1] < 1:
            raise InputError("the times must be later than the start, and earlier than 1")


class _ThresholdRun(Rule):
    """It keeps one element for each rank that it may take, and nothing else."""

    def __init__(self, start: float, times: list[float], random: Random) -> None:
        self._start, self._times = start, times
        self._best = BestSoFar(len(times), random)

    def wants(self, arrival: Arrival) -> bool:
        if arrival.time < self._start or (better := self._best.add(arrival.value)) is None:
            return False
        return arrival.time >= self._times[better]


@dataclass(frozen=True)
class TimedRed:
    """A red with its overall rank. It comes at `time`, or an instant earlier if `just_before`."""

    rank: int
    time: Fraction
    just_before: bool = False

    def __post_init__(self) -> None:
        check_count(self.rank, "a red's rank")
        vars(self).update(time=unit_fraction(self.time, "a red's time"))
        if not isinstance(self.just_before, bool) or (self.just_before and not self.time):
            raise InputError('"just_before" must be true or false, and false at time 0')

    @property
    def moment(self) -> float:
        """The float at which it arrives."""
        return nextafter(self.time, -inf if self.just_before else self.time)

    @property
    def when(self) -> str:
        return f"{'just before' if self.just_before else 'at'} {exact_text(self.time)}"


@dataclass(frozen=True)
class StreamInput:
    """The reds in order of arrival. All other ranks are green, however many there are."""

    reds: tuple[TimedRed, ...]

    def __post_init__(self) -> None:
        moments = [(red.time, not red.just_before) for red in self.reds]
        if moments != sorted(moments) or len(set(self.ranks)) < len(self.reds):
            raise InputError("the reds must be in order of arrival, and differ in rank")

    def instance(self, n: int) -> Instance:
        """This input with n elements, of the values 1..n."""
        check_count(n, "n", least=max(self.ranks, default=1))
        values = [n + 1 - red.rank for red in self.reds]
        times = [red.moment for red in self.reds]
        greens = sorted(set(range(1, n + 1)).difference(values))
        return Instance(values + greens, [*times, *[None] * len(greens)])

    @property
    def ranks(self) -> tuple[int, ...]:
        """The reds' ranks, in order of arrival."""
        return tuple(red.rank for red in self.reds)

    def to_json(self) -> dict[str, Any]:
        """Each red's time, as in `instance`, and its rank."""
        return {"reds": [{"time": red.moment, "rank": red.rank} for red in self.reds]}

    def __str__(self) -> str:
        reds = [f"the {rank_name(red.rank)} element is red {red.when}" for red in self.reds]
        return ", then ".join(reds) or "no reds"

    def words(self, target: int) -> str:
        """Each red with its rank and time, and whether it would be a win to take it."""
        phrases = []
        for red in self.reds:
            greens_above = red.rank - sum(rank <= red.rank for rank in self.ranks)
            kind = "big" if greens_above < target else "small"
            phrases.append(f"a {kind} red of rank {red.rank} {red.when}")
        return ", then ".join(phrases) or "no reds"


def unit_fraction(given: object, name: str) -> Fraction:
    """A number in [0, 1], exactly as it was written."""
    try:
        number = given if isinstance(given, Fraction) else parse_fraction(str(given))
    except ValueError:
        raise InputError(f"{name} is not a number: {given!r:.40}") from None
    if not 0 <= number <= 1:
        raise InputError(f"{name} must be from 0 to 1, not {given!s:.40}")
    return number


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
    def numbers(self) -> int:
        """How many numbers define it: each rule's weight, start and times."""
        return sum(2 + len(rule.times) for rule in self.rules)

    _numbers = numbers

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
        return _ThresholdRun(start, times, random)

    @cached_property
    def _in_floats(self) -> tuple[list[tuple[float, list[float]]], list[float]]:
        rules = self.mixture.rules
        return (
            [(float(rule.start), list(map(float, rule.times))) for rule in rules],
            list(map(float, accumulate(rule.weight for rule in rules))),
        )
