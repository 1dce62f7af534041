"""Slots in words: as themselves in a finite game, and as times in continuous time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

import numpy as np

from ...discretize.grid import StopTable
from ...discretize.terms import History, history_text

ROUNDING = (
    "Before the first arrival draw one secret U, uniform in [0, 1), and use it for all arrivals. "
    "Round a time t between neighbouring knots a <= t < b up to b if (t - a)/(b - a) + U >= 1, and "
    "else down to a. Time 1 stays 1."
)
"""The shifted grid without slots: slot s is the knot a_s."""


def runs_of(slots: Iterable[int]) -> list[list[int]]:
    """Sorted slots, cut wherever one is skipped."""
    return [[s for _, s in run] for _, run in groupby(enumerate(slots), lambda e: e[1] - e[0])]


@dataclass(frozen=True)
class Clock:
    """Names slots. In continuous time `times` holds the knot that each slot stands for."""

    times: Sequence[float] = ()

    @classmethod
    def of(cls, strategy: StopTable) -> "Clock":
        knots = strategy._grid.knots
        return cls(tuple(map(float, knots.times)) if knots else ())

    @property
    def unit(self) -> str:
        return "time" if self.times else "slot"

    @cached_property
    def places(self) -> int:
        """The decimals that tell all knots apart."""
        return max(2, int(np.ceil(-np.log10(max(np.diff(self.times).min(), 1e-15)) + 0.3)))

    def names(self, slots: Iterable[int]) -> list[str]:
        if not self.times:
            return list(map(str, slots))
        return [f"{self.times[slot]:.{self.places}f}".rstrip("0").rstrip(".") for slot in slots]

    def runs(self, slots: Iterable[int]) -> str:
        """Sorted slots with runs merged: "slots 0-3, 7", or "times 0-0.3, 0.7"."""
        runs = runs_of(slots)
        parts = ["-".join(self.names(sorted({run[0], run[-1]}))) for run in runs]
        return f"{self.unit}{'s' * (sum(map(len, runs)) != 1)} {', '.join(parts)}"

    def during(self, slots: Iterable[int]) -> str:
        return f"{'at' if self.times else 'in'} {self.runs(slots)}"

    def onward(self, slot: int) -> str:
        return f"from {self.runs([slot])} on"

    def history(self, history: History) -> str:
        if not self.times:
            return history_text(history)
        names = self.names(slot for slot, _ in history)
        return " ".join(f"(time {t}, rank {r})" for t, (_, r) in zip(names, history, strict=True))
