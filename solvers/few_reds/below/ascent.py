"""Gradient ascent on a rule's worst case, smoothed to a soft minimum that is slowly hardened.

The steps are those of Adam (Kingma and Ba, 2015), which moves a rarely used entry as fast as any.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from ....discretize.arrays import Floats
from .chain import Chain
from .listing import RankListing, first_listings
from .steps import Steps
from .tables import LabelMemory, Tables
from .wins import Wins

_ROUNDS_PER_SURVEY = 40
_NEAR, _NEAR_TEMPERATURES = 0.003, 5
"""Between surveys of all listings, only those this close to the worst are looked at."""
_DRIFT = 0.1
"""A listing that is not looked at is taken to lose this much for each unit of pace."""
_BLUR_MARGIN = 0.002
_LEAST_SHARE = 1e-3
_FAINTEST = -25.0
"""The least logarithm of a weight. It keeps clear of subnormal floats, which are slow."""
_PACE, _LABEL_PACE = 0.07, 0.3
_EDGE = 1e-3
"""A mean label stays this far inside its range, where it has a slope."""


class Cooling(NamedTuple):
    """The pace and the temperature fall as the rounds pass, or the time if that passes faster."""

    rounds: int
    first_temperature: float
    last_temperature: float
    seconds: float = math.inf

    def progress(self) -> Iterator[float]:
        """For each round, the share of the work that is done."""
        began = time.monotonic()
        for done in range(self.rounds):
            if (share := max(done / self.rounds, (time.monotonic() - began) / self.seconds)) >= 1:
                return
            yield share


class Ascent:
    """It changes `stops` and `means` in place. No listing gets more greens than `depth`."""

    def __init__(
        self,
        steps: Steps,
        target: int,
        memory: LabelMemory,
        stops: Floats,
        means: Floats,
        depth: int,
    ) -> None:
        self._steps, self._target, self._memory, self._depth = steps, target, memory, depth
        self.stops, self.means = stops, means
        self._tops = np.array(memory.labels) - 1.0
        self._chains: dict[RankListing, Chain] = {}
        self._least = dict.fromkeys(first_listings(steps.reds, target), 0.0)
        """Listings that cover all inputs, each with its least win when it was last looked at."""
        self._clip()

    def run(self, cooling: Cooling, is_warm: bool, check: Callable[[], None]) -> None:
        """A cold start is so poor that at first every listing would seem worth continuing."""
        first, last = cooling.first_temperature, cooling.last_temperature
        movers = _Adam(self.stops, 1.0), _Adam(self.means, _LABEL_PACE * self._tops)
        for done, share in enumerate(cooling.progress()):
            tables = self._tables(done)
            if done % _ROUNDS_PER_SURVEY == 0:
                self._survey(tables, check, is_refining=is_warm or share > 1 / 4)
            self._pull(tables, first * (last / first) ** share, check)
            pace = _PACE * min(1, (done + 1) / 10) * (0.02 + 0.98 * (1 - share) ** 2)
            for mover, gradient in zip(movers, tables.gradient(), strict=True):
                mover.step(gradient, pace)
            self._clip()
            self._least = {listing: least - _DRIFT * pace for listing, least in self._least.items()}

    def _tables(self, turn: int) -> Tables:
        return Tables(self._memory, self.stops, self.means, self._steps, turn)

    def _clip(self) -> None:
        np.clip(self.stops, 0, 1, out=self.stops)
        np.clip(self.means, _EDGE, self._tops - _EDGE, out=self.means)
        self._steps.pin(self.stops, self.means)

    def _wins(self, listing: RankListing, tables: Tables, check: Callable[[], None]) -> Wins:
        check()
        if listing not in self._chains:
            self._chains[listing] = Chain(listing, self._target, self._memory, self._steps)
        wins = Wins(self._chains[listing], tables)
        self._least[listing] = float(wins.at_times.min())
        return wins

    def _survey(self, tables: Tables, check: Callable[[], None], is_refining: bool) -> None:
        """Look at every listing, and continue those whose unlisted reds decide the worst case."""
        waiting, greens = list(self._least), self._steps.most_greens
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
        """Give the tables the gradient of the soft minimum, one listing at a time."""
        listings = sorted(self._least, key=self._least.__getitem__)
        near = self._least[listings[0]] + _NEAR + _NEAR_TEMPERATURES * temperature
        worst, total = 1.0, 0.0
        for listing in [each for each in listings if self._least[each] < near]:
            wins = self._wins(listing, tables, check)
            if (least := self._least[listing]) < worst:
                fading = math.exp(max((least - worst) / temperature, _FAINTEST))
                tables.scale_gradient(fading)
                worst, total = least, total * fading
            weights = np.exp(np.maximum((worst - wins.at_times) / temperature, _FAINTEST))
            total += (share := float(weights.sum()))
            if share > _LEAST_SHARE * total:
                wins.pull(weights)
        tables.scale_gradient(1 / total)


class _Adam:
    def __init__(self, values: Floats, scale: Floats | float) -> None:
        self._values, self._scale, self._steps = values, scale, 0
        self._mean, self._square = np.zeros_like(values), np.zeros_like(values)

    def step(self, gradient: Floats, pace: float) -> None:
        self._steps += 1
        self._mean += max(0.1, 1 / self._steps) * (gradient - self._mean)
        self._square += max(0.01, 1 / self._steps) * (gradient**2 - self._square)
        self._values += pace * self._scale * self._mean / (np.sqrt(self._square) + 1e-9)
