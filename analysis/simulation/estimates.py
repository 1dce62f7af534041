"""A simulated mean with its 95% interval."""

import math
from dataclasses import asdict, dataclass
from typing import Any

from ...game.instance import Floats
from ...support.numerals import interval_text


@dataclass(frozen=True)
class Interval:
    """A mean over trials, and a 95% confidence interval for its expectation."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        return f"{self.mean:.4f}, 95% interval {interval_text(self.low, self.high, 4)}"


@dataclass(frozen=True)
class Estimate(Interval):
    """The result of `simulate`.

    Attributes:
        trials: How many were run.
        seed: The seed that repeats them.
        measure: "wins", with the exact interval of Clopper and Pearson; or "value", the value won
            over V*, with Student's interval, which is approximate.
        capped: By value, the same with each trial's ratio cut off at 1. A rare, huge red cannot
            sway it.
        benchmark_gap: The widest relative bracket that stood in for V*, or 0 if V* was always
            exact. `mean` and `low` divide by a bracket's top, and `high` by its bottom.
    """

    trials: int
    seed: int
    measure: str
    capped: Interval | None = None
    benchmark_gap: float = 0.0

    def to_json(self) -> dict[str, Any]:
        """The object that `simulate --json` prints."""
        return asdict(self)


def win_interval(wins: int, trials: int) -> Interval:
    """The Clopper-Pearson interval, which covers with probability at least 95%."""
    from scipy.special import betaincinv

    low = float(betaincinv(wins, trials - wins + 1, 0.025)) if wins else 0.0
    high = float(betaincinv(wins + 1, trials - wins, 0.975)) if wins < trials else 1.0
    return Interval(wins / trials, low, high)


def ratio_interval(least: Floats, most: Floats, ceiling: float = math.inf) -> Interval:
    """Student's interval for scores that are each known to lie between `least` and `most`."""
    from scipy.special import stdtrit

    least, most, trials = least.clip(max=ceiling), most.clip(max=ceiling), len(least)
    mean = float(least.mean())
    if least.min() == least.max():
        # Equal scores show no spread, but an outcome this rare may well have been missed.
        missed = 1 - 0.025 ** (1 / trials)
        return Interval(mean, mean * (1 - missed), min(ceiling, float(most.mean()) + missed))
    scale = float(most.max())  # Squares of huge ratios would overflow.
    reach = float(stdtrit(trials - 1, 0.975)) / math.sqrt(trials) * scale
    low = mean - reach * float((least / scale).std(ddof=1))
    high = float(most.mean()) + reach * float((most / scale).std(ddof=1))
    return Interval(mean, max(0.0, low), min(ceiling, high))
