"""The knapsack's default rule: take what is at least as dense as a price that follows spending.

With W the value won so far, and D the size taken less the even pace K t, the price of a unit of
size is

    p = (c W / K) exp(a sinh(D / (a σ))).

Near the pace, σ more of size multiplies the price by e. Far from it the price gallops, and crosses
the range of floats within a few a σ. docs/mathematics/knapsack.md argues what reds can take from
it.

>>> rule = PriceRun(Pricing(share=1, scale=2, bend=1, watch=0, opening=0), capacity=10)
>>> rule.wants(Arrival(time=0.1, value=5, size=1)), round(e ** rule.log_price(0.1), 9)
(True, 0.5)
"""

import sys
from dataclasses import dataclass
from math import copysign, e, inf, log, sinh, sqrt

from ...game import Arrival, Rule
from .sample_threshold import density_that_fills

_MOST_BENDS = 30.0  # sinh(30) puts any price beyond all floats.
# An opening hands the reds its time. A smaller knapsack falls to reds either way, and without an
# opening the first few greens could fill it.
_LEAST_WITHOUT_OPENING = 7


@dataclass(frozen=True)
class Pricing:
    """The constants of the price."""

    share: float
    """c: on the pace, a whole knapsack costs this share of the value won."""
    scale: float
    """σ."""
    bend: float
    """a: the price gallops once it has moved by about e^a."""
    watch: float
    """Before this time nothing is taken ..."""
    opening: float
    """... and before this one, nothing less dense than what would have kept the pace till then."""


def default_pricing(capacity: float, watch: float | None = None) -> Pricing:
    """Compared by `benchmarks/knapsack_tuning.py`. A `watch`, even of 0, asks for an opening."""
    if watch is None and capacity < _LEAST_WITHOUT_OPENING:
        watch = min(1 / e, 1 / capacity)
    opening = 0.0 if watch is None else watch + min(2 / capacity, 0.3)
    # Below K = 25 the price must gallop sooner, or one burst of reds fills the knapsack.
    scale = max(0.8, min(0.4 * sqrt(capacity), 0.08 * capacity))
    return Pricing(2.0, scale, 0.5, watch or 0.0, opening)


def with_slack(capacity: float) -> float:
    """A little more, which leaves the last word on a perfect fit to the selection's exact sum."""
    return capacity * (1 + 1e-9)


class PriceRun(Rule):
    """One run. An `estimate` of the best value stands in for what watching would have shown."""

    def __init__(
        self,
        pricing: Pricing,
        capacity: float,
        unit_sizes: bool = False,
        estimate: float | None = None,
    ) -> None:
        self._pricing, self._capacity, self._unit_sizes = pricing, capacity, unit_sizes
        self._bend, self._width = pricing.bend, pricing.bend * pricing.scale
        self._log_share = log(pricing.share) - log(capacity)
        self._opening, self._most = pricing.opening, with_slack(capacity)
        self._spent = self._won = 0.0
        self._log_on_pace = -inf
        self._sample: list[tuple[float, float]] = []
        self._opening_price = None if estimate is None else log(estimate) - log(capacity)

    def log_price(self, time: float) -> float:
        """ln p, apart from the opening."""
        bends = (self._spent - self._capacity * time) / self._width
        if not -_MOST_BENDS < bends < _MOST_BENDS:
            bends = copysign(_MOST_BENDS, bends)
        return self._log_on_pace + self._bend * sinh(bends)

    def wants(self, arrival: Arrival) -> bool:
        time, value, size, _ = arrival
        if self._unit_sizes:
            size = 1.0
        if not value or self._spent + size > self._most:
            return False
        if not size:  # It costs nothing, so it neither meets the price nor moves it.
            return True
        density = log(value) if size == 1.0 else log(value) - log(size)
        if time < self._opening and not self._opens_to(time, density, size):
            return False
        if density < self.log_price(time):
            return False
        self._spent += size
        self._won = min(self._won + value, sys.float_info.max)
        self._log_on_pace = log(self._won) + self._log_share
        return True

    def _opens_to(self, time: float, density: float, size: float) -> bool:
        """With nothing won the price is 0. The opening keeps the first junk from being bought."""
        watch = self._pricing.watch
        if time < watch:
            self._sample.append((density, size))
            return False
        if self._opening_price is None:
            self._opening_price = density_that_fills(self._sample, self._capacity * watch)
        return density >= self._opening_price
