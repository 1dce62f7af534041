"""Gradient ascent on a rule's worst case, smoothed to a soft minimum that is slowly hardened.

The steps are those of Adam (Kingma and Ba, 2015), which moves a rarely used entry as fast as any.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from ....discretize.arrays import Floats
from .chain import Chain
from .listing import Listing, first_listings
from .steps import Steps
from .tables import Memory, Tables
from .wins import Wins

_ROUNDS_PER_SURVEY = 20
_NEAR, _NEAR_TEMPERATURES = 0.003, 5
"""Between surveys of all listings, only those this close to the worst are looked at."""
_BLUR_MARGIN = 0.002
_LEAST_SHARE = 1e-3
_LABEL_RATE = 0.3
_EDGE = 1e-3
"""A mean label stays this far inside its range, where it has a slope."""


class Schedule(NamedTuple):
    rounds: int
    rate: float
    first_temperature: float
    last_temperature: float


class Ascent:
    """It changes `stops` and `means` in place. No listing gets more greens than `depth`."""

    def __init__(
        self, steps: Steps, target: int, memory: Memory, stops: Floats, means: Floats, depth: int
    ) -> None:
        self._steps, self._target, self._memory, self._depth = steps, target, memory, depth
        self.stops, self.means = stops, means
        self._tops = np.array(memory.labels) - 1.0
        self._chains: dict[Listing, Chain] = {}
        self._least = dict.fromkeys(first_listings(steps.reds, target), 0.0)
        """Listings that cover all inputs, each with its least win when it was last looked at."""
        self._clip()

    def run(self, schedule: Schedule, check: Callable[[], None]) -> float:
        """Returns an estimate of the worst case that it has reached."""
        rounds, rate, first, last = schedule
        movers = _Adam(self.stops, 1.0), _Adam(self.means, _LABEL_RATE * self._tops)
        for done in range(rounds):
            temperature = first * (last / first) ** (done / rounds)
            tables = self._tables()
            if done % _ROUNDS_PER_SURVEY == 0:
                self._survey(tables, check, is_refining=done > 0)
            self._pull(tables, temperature, check)
            pace = rate * min(1, (done + 1) / 10) * (0.02 + 0.98 * (1 - done / rounds) ** 2)
            for mover, gradient in zip(movers, tables.gradient(), strict=True):
                mover.step(gradient, pace)
            self._clip()
        self._survey(self._tables(), check, is_refining=True)
        return min(self._least.values())

    def _tables(self) -> Tables:
        return Tables(self._memory, self.stops, self.means, self._steps.mixing)

    def _clip(self) -> None:
        np.clip(self.stops, 0, 1, out=self.stops)
        np.clip(self.means, _EDGE, self._tops - _EDGE, out=self.means)
        self._steps.pin(self.stops, self.means)

    def _wins(self, listing: Listing, tables: Tables, check: Callable[[], None]) -> Wins:
        check()
        if listing not in self._chains:
            self._chains[listing] = Chain(listing, self._target, self._memory, self._steps)
        wins = Wins(self._chains[listing], tables)
        self._least[listing] = float(wins.at_times.min())
        return wins

    def _survey(self, tables: Tables, check: Callable[[], None], is_refining: bool) -> None:
        """Look at every listing, and continue those whose unlisted reds decide the worst case."""
        waiting, greens = list(self._least), float(self._steps.greens[-1])
        while waiting:
            for listing in waiting:
                self._wins(listing, tables, check)
            worst = min(least for listing, least in self._least.items() if not listing.unlisted)
            blurred = [
                listing
                for listing, least in self._least.items()
                if is_refining and listing.unlisted and least < worst + _BLUR_MARGIN
                if listing.greens < self._depth or listing.greens == greens
            ]
            for listing in blurred:
                del self._least[listing], self._chains[listing]
            waiting = [longer for listing in blurred for longer in listing.longer(greens)]

    def _pull(self, tables: Tables, temperature: float, check: Callable[[], None]) -> None:
        """Give the tables the gradient of the soft minimum."""
        near = min(self._least.values()) + _NEAR + _NEAR_TEMPERATURES * temperature
        listings = [listing for listing, least in self._least.items() if least < near]
        found = [self._wins(listing, tables, check) for listing in listings]
        worst = min(self._least[listing] for listing in listings)
        # The floor keeps clear of subnormal floats, which are slow.
        weights = [np.exp(np.maximum((worst - each.at_times) / temperature, -25)) for each in found]
        total = sum(each.sum() for each in weights)
        for wins, each in zip(found, weights, strict=True):
            if each.sum() > _LEAST_SHARE * total:
                check()
                wins.pull(each / total)


class _Adam:
    def __init__(self, values: Floats, scale: Floats | float) -> None:
        self._values, self._scale, self._steps = values, scale, 0
        self._mean, self._square = np.zeros_like(values), np.zeros_like(values)

    def step(self, gradient: Floats, pace: float) -> None:
        self._steps += 1
        self._mean += max(0.1, 1 / self._steps) * (gradient - self._mean)
        self._square += max(0.01, 1 / self._steps) * (gradient**2 - self._square)
        self._values += pace * self._scale * self._mean / (np.sqrt(self._square) + 1e-9)
