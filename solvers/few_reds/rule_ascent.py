"""Gradient ascent on a rule's worst case, smoothed to a soft minimum that is slowly hardened.

The steps are those of Adam (Kingma and Ba, 2015), which moves a rarely used entry as fast as any.
A listing that has joined stays in every round: one that is left out for a few rounds is
sacrificed, and the rule then swings.
"""

import math
import time
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats
from ...proof.few_reds.chain import Answers, Chain
from ...proof.few_reds.listings import BAR, GREEN, RED, continued, first_listing
from ...proof.few_reds.wins import Wins
from .rule_gradient import SlopedWins
from .rule_steps import Steps
from .rule_tables import EDGE, Chances, filled

_BLURRED_FROM = 0.4
"""Blurred listings cost most, and only trim the rule, so they join at this share of the work."""
_SURVEYS_AT, _SURVEYED_TOGETHER, _MOST_LEAKS = (0.2, 0.35, 0.5, 0.65), 60, 6
_SHALLOWER = 2
"""Each further unlisted red leaves more slack, and gets so many greens fewer."""
_HIDDEN_BELOW = 10, 13, 18
_IGNORED = 0.003
"""The share of the weight, in the lightest blocks, whose gradient is not worked out."""
_FAINTEST = -20.0
"""The least logarithm of a weight. It keeps clear of subnormal floats, which are slow."""
_PACE, _GENTLE_PACE, _LABEL_PACE = 0.15, 0.01, 0.04
_FORGETTING = 0.1


class Cooling(NamedTuple):
    """The pace and the temperature fall as the rounds pass, or the time if that passes faster.

    If it `is_gentle`, the rule is nearly right, and must not be shaken in the few rounds it has.
    """

    rounds: int
    first_temperature: float
    last_temperature: float
    seconds: float = math.inf
    is_gentle: bool = False

    def progress(self) -> Iterator[float]:
        """For each round, the share of the work that is done."""
        began = time.monotonic()
        for done in range(self.rounds):
            if (share := max(done / self.rounds, (time.monotonic() - began) / self.seconds)) >= 1:
                return
            yield share


def whole_listings(reds: int, greens: int, most_greens: float) -> list[str]:
    """All with at most so many greens."""
    cover = continued(first_listing(reds), greens + 1, most_greens)
    return [each for each in cover if BAR not in each]


def hiding_listings(reds: int, most_greens: float) -> list[str]:
    """The best few are red, and the other reds so small that they only mislead a rule's count.

    A rule learns to tell any one depth from the others, so reds that are all small have several.
    """
    greens = [GREEN * int(min(depth, most_greens)) for depth in _HIDDEN_BELOW]
    some = [RED * best + greens[1] + RED * (reds - best) for best in range(1, reds)]
    apart = greens[1] + RED + greens[2].removeprefix(greens[1]) + RED * (reds - 1)
    return [*some, *(each + RED * reds for each in greens), apart.rstrip(GREEN)]


def deep_listings(reds: int, target: int, depth: int, most_greens: float) -> list[str]:
    """Those in which some reds are below about `depth` greens, and the others near the top."""
    listings = []
    for unlisted in range(1, reds + 1):
        greens = int(min(max(depth - _SHALLOWER * (unlisted - 1), target + 2), most_greens))
        for top in whole_listings(reds - unlisted, min(target + 1, greens - 1), math.inf):
            if top.lstrip(RED).find(RED) in range(target):
                continue  # A red between the big greens is little use to the adversary.
            blurred = top + GREEN * (greens - top.count(GREEN)) + BAR + RED * unlisted
            listings += continued(blurred, greens, most_greens)
    return listings


class Aims(NamedTuple):
    """Listings: those of every round; those that join later; and those that join if they leak."""

    whole: Sequence[str]
    deep: Sequence[str]
    surveyed: Sequence[str]


class Tied(NamedTuple):
    """The stops, flattened, are `shares @ chances`. Only the chances move, and the labels stay."""

    shares: csr_array
    chances: Floats


class Ascent:
    """It changes `stops` and `means` in place.

    The win with no reds counts with `share`, and the worst case with the rest.
    """

    def __init__(
        self,
        steps: Steps,
        target: int,
        answers: Answers,
        stops: Floats,
        means: Floats,
        share: float,
    ) -> None:
        self._steps, self._target, self._answers = steps, target, answers
        self.stops, self.means, self._share = stops, means, share
        self._tops = np.array(answers.labels) - 1.0
        self._clip()

    def run(
        self,
        aims: Aims,
        cooling: Cooling,
        check: Callable[[], None],
        tied: Tied | None = None,
    ) -> None:
        first, last = cooling.first_temperature, cooling.last_temperature
        fastest, ramp = (_GENTLE_PACE, 2) if cooling.is_gentle else (_PACE, 10)
        movers = [_Adam(self.stops, 1.0), _Adam(self.means, _LABEL_PACE * self._tops)]
        if tied is not None:
            movers = [_TiedAdam(self.stops, tied)]
        steps, calm_steps, deep = self._steps, self._steps.with_no_reds(), aims.deep
        chain, calm = self._chain(aims.whole), self._chain([first_listing(0)])
        surveys = list(_SURVEYS_AT if aims.surveyed else ())
        for done, progress in enumerate(cooling.progress()):
            if deep and (cooling.is_gentle or progress >= _BLURRED_FROM):
                chain, deep = self._chain([*chain.listings, *deep]), ()
                self._fill()
            mixing = steps.mixings[done % len(steps.mixings)]
            chances = Chances(self._answers, self.stops, self.means, mixing)
            if surveys and progress >= surveys[0]:
                del surveys[0]
                leaks = self._leaks(aims.surveyed, chain.listings, chances, check)
                chain = self._chain([*chain.listings, *leaks])
            temperature = first * (last / first) ** progress
            for own, places, weight in (
                (chain, steps, 1 - self._share),
                (calm, calm_steps, self._share),
            ):
                if weight:
                    wins = SlopedWins(own, places, chances.table, chances.slopes, check)
                    _pull(wins, temperature, weight)
            pace = fastest * min(1, (done + 1) / ramp) * (0.02 + 0.98 * (1 - progress) ** 2)
            for mover, gradient in zip(movers, chances.gradient(), strict=False):
                mover.step(gradient, pace)
            self._clip()
        self._fill()

    def _leaks(
        self,
        every: Sequence[str],
        known: Sequence[str],
        chances: Chances,
        check: Callable[[], None],
    ) -> list[str]:
        """The worst few, but for those that are known."""
        least: dict[str, float] = {}
        for first in range(0, len(every), _SURVEYED_TOGETHER):
            chain = self._chain(every[first : first + _SURVEYED_TOGETHER])
            blocks = dict(Wins(chain, self._steps, chances.table, check).blocks())
            wins = self._steps.at_times(blocks, len(chain.listings)).min(axis=(0, 2))
            least |= zip(chain.listings, wins, strict=True)
        worst = sorted(least, key=least.__getitem__)[:_MOST_LEAKS]
        return [each for each in worst if each not in known]

    def _chain(self, listings: Sequence[str]) -> Chain:
        return Chain(sorted(set(listings)), self._target, self._answers)

    def _fill(self) -> None:
        self.stops[:] = filled(self.stops, self.means, self._answers.labels, self._steps.ticks)
        self._steps.pin(self.stops, self.means)

    def _clip(self) -> None:
        np.clip(self.stops, 0, 1, out=self.stops)
        np.clip(self.means, EDGE, self._tops - EDGE, out=self.means)
        self._steps.pin(self.stops, self.means)


def _pull(wins: SlopedWins, temperature: float, weight: float) -> None:
    """Add the gradient of the soft minimum, times the weight."""
    blocks = dict(wins.blocks())
    weights = wins.places.at_times(blocks, len(wins.chain.listings))
    weights = np.exp(np.maximum((weights.min() - weights) / temperature, _FAINTEST))
    weights *= weight / weights.sum()
    spread = dict(zip(blocks, wins.places.at_places(weights, blocks), strict=True))
    sums = np.array([block.sum() for block in spread.values()])
    lightest = np.sort(sums)
    least = lightest[np.searchsorted(np.cumsum(lightest), _IGNORED * weight)]
    wins.pull(dict(compress(spread.items(), sums >= least)))


class _Adam:
    def __init__(self, values: Floats, scale: Floats | float) -> None:
        self._values, self._scale, self._steps = values, scale, 0
        self._mean, self._square = np.zeros_like(values), np.zeros_like(values)

    def step(self, gradient: Floats, pace: float) -> None:
        self._steps += 1
        self._mean += max(_FORGETTING, 1 / self._steps) * (gradient - self._mean)
        self._square += max(_FORGETTING, 1 / self._steps) * (gradient**2 - self._square)
        self._values += pace * self._scale * self._mean / (np.sqrt(self._square) + 1e-9)


class _TiedAdam(_Adam):
    def __init__(self, stops: Floats, tied: Tied) -> None:
        super().__init__(tied.chances, 1.0)
        self._stops, self._shares = stops, tied.shares

    def step(self, gradient: Floats, pace: float) -> None:
        super().step(self._shares.T @ gradient.ravel(), pace)
        np.clip(self._values, 0, 1, out=self._values)
        self._stops[:] = (self._shares @ self._values).reshape(self._stops.shape)
