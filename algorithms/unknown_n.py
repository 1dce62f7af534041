"""Any algorithm without being told n (Appendix B)."""

import math
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from random import Random

from ..game import Algorithm, Arrival, Constraint, InputError, Instance, Rule
from ..game.constraints import new_arrival
from ..game.online import MOST_ELEMENTS
from .given import as_algorithm

LEAST_GUESS = 100


def guess_weight(k: int) -> float:
    """a_k of Claim B.1."""
    return 1 / (k * math.log2(k) * math.log2(math.log2(k)) ** 2)


_OCTAVES = list(pairwise([LEAST_GUESS, *(2**power for power in range(7, 64)), MOST_ELEMENTS + 1]))
_ENVELOPE = list(accumulate((end - start) * guess_weight(start) for start, end in _OCTAVES))


def guess_n(random: Random) -> int:
    """A k in 100..2^64 with probability in proportion to a_k, by rejection within an octave."""
    while True:
        ((start, end),) = random.choices(_OCTAVES, cum_weights=_ENVELOPE)
        guess = random.randrange(start, end)
        if random.random() * guess_weight(start) < guess_weight(guess):
            return guess


@dataclass(frozen=True)
class _Wrapper(Algorithm):
    inner: Algorithm

    def __post_init__(self) -> None:
        object.__setattr__(self, "inner", as_algorithm(self.inner))
        if (n := self.inner.own_n) is not None:
            raise InputError(f"this strategy is made for n = {n}, so n cannot be kept from it")

    @property
    def constraint(self) -> Constraint:
        return self.inner.constraint

    @property
    def ordinal(self) -> bool:
        return self.inner.ordinal

    @property
    def needs_n(self) -> bool:
        return False

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> Algorithm:
        return replace(self, inner=self.inner._briefed(constraint, instance))


class GuessedN(_Wrapper):
    """Claim B.1: run `inner` with a guess that is near n with probability about 1/log n."""

    name = "guessed-n"

    @property
    def reads_clock(self) -> bool:
        return self.inner.reads_clock

    def draw(self, n: int, random: Random) -> Rule:
        return self.inner.draw(guess_n(random), random)


class EstimatedN(_Wrapper):
    """Claim B.2: count the arrivals of [0, 1/2), and run `inner` for that many on the rest.

    `inner` sees [1/2, 1] stretched to [0, 1].
    """

    name = "estimated-n"

    def draw(self, n: int, random: Random) -> Rule:
        return _SecondHalfRun(self.inner, random)


class _SecondHalfRun(Rule):
    def __init__(self, inner: Algorithm, random: Random) -> None:
        self._inner, self._random = inner, random
        self._count = 0
        self._rule: Rule | None = None

    def wants(self, arrival: Arrival) -> bool:
        time, value, size, label = arrival
        if time < 0.5:
            self._count += 1
            return False
        if self._rule is None:
            self._rule = self._inner.draw(max(1, self._count), self._random)
        return self._rule.wants(new_arrival((2 * time - 1, value, size, label)))
