"""The classical secretary algorithm (Dynkin, 1963), which one early red defeats."""

import math
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Decimal, localcontext
from functools import lru_cache

from ...game import Arrival
from ...support.numerals import decimal_context
from ..lottery import Branch, DeterministicRun, Lottery

_LARGEST_SUMMED = 1000


@lru_cache(maxsize=64)
def optimal_passes(n: int) -> int:
    """The least r with 1/(r+1) + ... + 1/(n−1) <= 1. For n = 2, where 1 does as well, it is 0."""
    if n <= _LARGEST_SUMMED:
        passes, tail = n - 1, 0.0
        while passes and tail + 1 / passes <= 1:
            passes, tail = passes - 1, tail + 1 / passes
        return passes
    with localcontext(decimal_context(80)):
        half = Decimal("0.5")

        def harmonic(m: int) -> Decimal:
            """The m-th harmonic number less Euler's constant, to within 1/m⁶."""
            x = m + half
            return x.ln() + 1 / (24 * x**2) - 7 / (960 * x**4)

        passes = int((n - half) / Decimal(1).exp() - half) - 1
        while harmonic(n - 1) - harmonic(passes) > 1:
            passes += 1
        return passes


class _RecordRun(DeterministicRun):
    def __init__(self, passes: int) -> None:
        self._passes = passes
        self._best = -math.inf

    def wants(self, arrival: Arrival) -> bool:
        if not self._passes:
            return arrival.value >= self._best
        self._passes -= 1
        self._best = max(self._best, arrival.value)
        return False

    def memory(self) -> Hashable:
        return self._passes, self._best


@dataclass(frozen=True)
class Dynkin(Lottery):
    """Pass the classically optimal number of arrivals, then take the first best so far."""

    name = "dynkin"

    @property
    def reads_clock(self) -> bool:
        return False

    def branches(self, n: int) -> list[Branch]:
        return [Branch(self.name, lambda _: _RecordRun(optimal_passes(n)))]
