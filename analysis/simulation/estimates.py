"""A simulated mean with its 95% interval."""

import math
from dataclasses import asdict, dataclass
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any, Literal

import numpy as np

from ...discretize.terms import Ties
from ...game.instance import Floats
from ...support.numerals import decimal_context, interval_text

Measure = Literal["wins", "value"]
_TAIL = 0.025
# The gambler of `betting_bound`. Any choice keeps the guarantee; these keep the interval short.
_PRIOR_VARIANCE = 0.05
_MOST_AT_RISK = 0.9
_LOG_LEAST_BOUND = math.log(1e-12)


@dataclass(frozen=True)
class Interval:
    """A mean over trials, and a 95% confidence interval for its expectation."""

    mean: float
    low: float
    high: float

    def __str__(self) -> str:
        if self.high < 1e9:
            return f"{self.mean:.4f}, 95% interval {interval_text(self.low, self.high, 4)}"
        down, up = (decimal_context(5, way) for way in (ROUND_FLOOR, ROUND_CEILING))
        ends = f"{down.create_decimal(self.low):g}, {up.create_decimal(self.high):g}"
        return f"{self.mean:.5g}, 95% interval [{ends}]"


@dataclass(frozen=True)
class Estimate(Interval):
    """The result of `simulate`.

    Attributes:
        trials: How many were run.
        seed: The seed that repeats them.
        measure: "wins", with the exact interval of Clopper and Pearson; or "value", the value won
            over V*, with a betting interval.
        capped: By value, the same with each trial's ratio cut off at 1. A rare, huge red cannot
            sway it, and its interval always covers with probability at least 95%.
        benchmark_gap: The widest relative bracket that stood in for V*, or 0 if V* was always
            exact. `mean` and `low` divide by a bracket's top, and `high` by its bottom.
        interval_holds: Whether `low` to `high` is sure to cover as often. By value it is not where
            the instances vary, since nothing then limits what a rare trial can win.
        reds: The number of reds, or the most of them where it varies.
        target: The green that a win must reach; V* leaves out those above it.
        ties: The rule of the finite game that was played, or None in continuous time ...
        slots: ... and its number of slots.
        picks: Those of a saved strategy. With several, its guarantee is for the uncapped ratio.
    """

    trials: int
    seed: int
    measure: Measure
    capped: Interval | None = None
    benchmark_gap: float = 0.0
    interval_holds: bool = True
    reds: int = 0
    target: int = 2
    ties: Ties | None = None
    slots: int | None = None
    picks: int = 1

    def rows(self) -> list[tuple[str, str]]:
        """Each figure with its name."""
        if self.capped is None:
            return [("win rate", str(self))]
        return [("value / V*", str(self)), ("capped at 1", str(self.capped))]

    def _setting(self, slots: str | None = None) -> str:
        """The game that was played, but for n and the reds. `slots` stands in for their number."""
        target = "" if self.target == 2 else f"target {self.target:,}, "
        target += f"{self.picks:,} picks, " * (self.picks > 1)
        grid = f"N = {slots or self.slots}, ties {self.ties}"
        return target + ("in continuous time" if self.ties is None else grid)

    def notes(self) -> list[str]:
        """What a reader must know of the intervals."""
        notes = []
        if self.benchmark_gap:
            gap = f"{self.benchmark_gap:.1e}"
            notes.append(f"V* was bracketed to {gap} of itself; the intervals allow for that")
        if self.interval_holds and self.capped is not None and self.high > self.mean + 1:
            notes.append("The upper end of value / V* allows for a rare trial that takes huge reds")
        if not self.interval_holds:
            notes.append("The upper end of value / V* is approximate: a rare trial may win more")
        if self.picks > 1:
            notes.append("The guarantee is for value / V*; the capped figure may lie below it")
        return notes

    def to_json(self) -> dict[str, Any]:
        """The object that `simulate --json` prints."""
        fields = asdict(self)
        if self.picks == 1:
            del fields["picks"]
        return fields


def win_interval(wins: int, trials: int) -> Interval:
    """The Clopper-Pearson interval, which covers with probability at least 95%."""
    from scipy.special import betaincinv

    low = float(betaincinv(wins, trials - wins + 1, _TAIL)) if wins else 0.0
    high = float(betaincinv(wins + 1, trials - wins, 1 - _TAIL)) if wins < trials else 1.0
    return Interval(wins / trials, low, high)


def bounded_interval(least: Floats, most: Floats, ceiling: float = 1.0) -> Interval:
    """An interval that covers with probability at least 95%, whatever the scores' distribution.

    Each score lies between `least` and `most`, and is cut off at `ceiling`.
    """
    least, most = least.clip(max=ceiling), most.clip(max=ceiling)
    mean = float(least.mean())
    unit = min(1.0, ceiling)
    low = unit * betting_bound(least / unit)
    high = ceiling * (1 - betting_bound(1 - most / ceiling))
    return Interval(mean, min(low, mean), max(high, float(most.mean())))


def unbounded_interval(least: Floats, most: Floats) -> Interval:
    """For scores with no known ceiling. Only the lower end, and what lies below 1, is guaranteed.

    What the scores have above 1 gets Student's bound.
    """
    from scipy.special import stdtrit

    mean, trials = float(least.mean()), len(least)
    excess = (most - 1).clip(min=0)
    high = bounded_interval(least, most).high + float(excess.mean())
    if scale := float(excess.max()):  # Squares of huge ratios would overflow.
        spread = float((excess / scale).std(ddof=1)) if trials > 1 else 1.0
        high += float(stdtrit(max(1, trials - 1), 1 - _TAIL)) * spread * scale / math.sqrt(trials)
    return Interval(mean, min(betting_bound(least), mean), high)


def betting_bound(scores: Floats) -> float:
    """A 97.5% lower bound on the mean of independent scores that are never negative.

    This is the betting interval of Waudby-Smith and Ramdas (arXiv 2010.09686). Against a mean m,
    a gambler stakes λ_t on trial t, and so multiplies a wealth of 1 by 1 + λ_t (x_t − m). If m is
    the true mean or above, the wealth ever reaches 40 with probability at most 1/40 (Ville's
    inequality). λ_t = min(√(2 ln 40 / (T σ̂²)), c/m), where σ̂² comes from the trials before t.
    The wealth falls with m, so the bound is the m at which it just reaches 40.
    """
    from scipy.optimize import brentq

    scores = scores.clip(max=1e100)
    trials, goal = len(scores), -math.log(_TAIL)
    counts = np.arange(1, trials + 1)
    squares = np.cumsum((scores - np.cumsum(scores) / counts) ** 2)
    variances = (_PRIOR_VARIANCE + np.concatenate([[0], squares[:-1]])) / counts
    stakes = np.sqrt(2 * goal / (trials * variances))

    def surplus(log_mean: float) -> float:
        mean = math.exp(log_mean)
        gains = np.log1p(np.minimum(stakes, _MOST_AT_RISK / mean) * (scores - mean))
        return float(np.cumsum(gains).max()) - goal

    if surplus(_LOG_LEAST_BOUND) <= 0:
        return 0.0
    root = brentq(surplus, _LOG_LEAST_BOUND, math.log(scores.max()), xtol=1e-9)
    return math.exp(root - 2e-9)
