"""Gradient ascent on a rule's worst case, smoothed to a soft minimum that is slowly hardened.

The steps are those of Adam (Kingma and Ba, 2015), which moves a rarely used entry as fast as any.
"""

import math
import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints
from .rule_chain import Chain, Moves, RankListing, first_listings
from .rule_kernels import Array, add_moved, sweep
from .rule_tables import ChainTables, LabelMemory, Steps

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

_LANES = 8
"""Columns are worked on in multiples of this, which suits vector instructions."""


class Wins:
    """A chain's wins for all places of the reds at once, and their gradient.

    Masses run forward to the middle red, worths run back to it, and a product of matrices joins
    them. A red on either side gives that side a column for each of its places. So T steps cost
    about T² steps of one column, also for three reds.

    Attributes:
        at_times: The wins for the steps' sample of the reds' times.
    """

    def __init__(self, chain: Chain, tables: ChainTables) -> None:
        self._steps, self._tables = chain.steps, tables
        middle = len(chain.reds) // 2
        self._before = _Half(chain, tables, chain.greens[: middle + 1], chain.reds[:middle], False)
        if not chain.reds:
            self._end, self.at_times = chain.end, self._before.vectors[-1, -1]
            return
        self._after = _Half(chain, tables, chain.greens[:middle:-1], chain.reds[middle + 1 :], True)
        self._red = chain.reds[middle]
        self._red_rates = self._red.rates(tables)
        self._worths = self._after.vectors[::-1].copy()
        self._worths_before = _moved(self._red, self._red_rates, self._worths, back=True)
        wins = self._before.vectors.mT @ self._worths_before
        self._shape, self.at_times = wins.shape, self._steps.at_times(wins)

    def pull(self, weights: Array) -> None:
        """Add to the tables the gradient of the wins' sum with these weights."""
        if not self._steps.reds:
            worths = np.zeros_like(self._before.vectors)
            worths[-1, :, 0] = weights * self._end
            return self._before.pull(worths)
        spread = self._steps.at_places(weights, self._shape)
        masses = self._before.vectors @ spread
        self._before.pull(self._worths_before @ spread.mT)
        self._red.pull(self._tables, np.full(len(masses), masses.shape[2]), masses, self._worths)
        self._after.pull(_moved(self._red, self._red_rates, masses, back=False)[::-1])


class _Half:
    """The vectors from one end of the stream on, by place from that end, state and column."""

    def __init__(
        self, chain: Chain, tables: ChainTables, greens: list[Moves], reds: list[Moves], back: bool
    ) -> None:
        self._tables, self._reds, self._back = tables, reds, back
        places, order = len(chain.steps.rates) + 1, chain.steps.order
        first = np.zeros((places, len(chain.start), 1), np.float32)
        first[0, :, 0] = chain.end if back else chain.start
        self._sweeps = [_Carried(greens[0], tables, order, np.ones(places, np.int64), back, first)]
        if reds:
            self._red_rates = _in_order(reds[0].rates(tables), back)
            widths = -(-np.arange(1, places + 1) // _LANES) * _LANES
            several = np.zeros((places, len(chain.start), widths[-1]), np.float32)
            _diagonal(several)[:] = _moved(reds[0], self._red_rates, first, back)[:, :, 0]
            self._sweeps.append(_Carried(greens[1], tables, order, widths, back, several))
        self.vectors = self._sweeps[-1].vectors

    def pull(self, by_vector: Array) -> None:
        if self._reds:
            (red,), (alone, several) = self._reds, self._sweeps
            by_moved = _diagonal(several.pull(by_vector))[:, :, None].copy()
            pair = (
                (by_moved[::-1], alone.vectors[::-1]) if self._back else (alone.vectors, by_moved)
            )
            red.pull(self._tables, np.ones(len(by_moved), np.int64), *pair)
            by_vector = _moved(red, self._red_rates, by_moved, not self._back)
        self._sweeps[0].pull(by_vector)


class _Carried:
    """It carries what `vectors` holds at each place through all further steps, in place."""

    def __init__(
        self,
        moves: Moves,
        tables: ChainTables,
        order: int,
        widths: Ints,
        back: bool,
        vectors: Array,
    ) -> None:
        self._moves, self._tables, self._order, self._back = moves, tables, order, back
        self._rates, self._widths = _in_order(moves.rates(tables), back), widths[:-1]
        self.vectors = vectors
        sweep(*moves.ends(back), self._rates, order, self._widths, False, vectors)

    def pull(self, by_vector: Array) -> Array:
        """Returns the gradient by what was put in at each place."""
        totals, ends = by_vector.copy(), self._moves.ends(not self._back)
        sweep(*ends, self._rates, self._order, self._widths, True, totals)
        own, other = self.vectors[:-1], totals[1:]
        if self._order > 1:
            # The rates act all through a step, and its middle stands for that.
            own, other = (own + self.vectors[1:]) / 2, (other + totals[:-1] - by_vector[:-1]) / 2
            if own.shape[2] > 1:
                _diagonal(own[:, :, 1:])[:] = 0  # This red comes only after the step.
        if self._back:
            self._moves.pull(self._tables, self._widths[::-1], other[::-1], own[::-1])
        else:
            self._moves.pull(self._tables, self._widths, own, other)
        return totals


def _moved(moves: Moves, rates: Array, vectors: Array, back: bool) -> Array:
    moved = np.zeros_like(vectors)
    add_moved(*moves.ends(back), rates, vectors, moved)
    return moved


def _in_order(rates: Array, back: bool) -> Array:
    return rates[::-1].copy() if back else rates


def _diagonal(vectors: Array) -> Array:
    """A view of each place's own column."""
    diagonal: Array = np.einsum("psp->ps", vectors[:, :, : len(vectors)])
    return diagonal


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


class Tied(NamedTuple):
    """The stops, flattened, are `shares @ chances`. Only the chances move, and the labels stay."""

    shares: csr_array
    chances: Floats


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

    def run(
        self, cooling: Cooling, is_warm: bool, check: Callable[[], None], tied: Tied | None = None
    ) -> None:
        """A cold start is so poor that at first every listing would seem worth continuing."""
        first, last = cooling.first_temperature, cooling.last_temperature
        movers = [_Adam(self.stops, 1.0), _Adam(self.means, _LABEL_PACE * self._tops)]
        if tied is not None:
            movers = [_TiedAdam(self.stops, tied)]
        for done, share in enumerate(cooling.progress()):
            tables = self._tables(done)
            if done % _ROUNDS_PER_SURVEY == 0:
                self._survey(tables, check, is_refining=is_warm or share > 1 / 4)
            self._pull(tables, first * (last / first) ** share, check)
            pace = _PACE * min(1, (done + 1) / 10) * (0.02 + 0.98 * (1 - share) ** 2)
            for mover, gradient in zip(movers, tables.gradient(), strict=False):
                mover.step(gradient, pace)
            self._clip()
            self._least = {listing: least - _DRIFT * pace for listing, least in self._least.items()}

    def _tables(self, turn: int) -> ChainTables:
        return ChainTables(self._memory, self.stops, self.means, self._steps, turn)

    def _clip(self) -> None:
        np.clip(self.stops, 0, 1, out=self.stops)
        np.clip(self.means, _EDGE, self._tops - _EDGE, out=self.means)
        self._steps.pin(self.stops, self.means)

    def _wins(self, listing: RankListing, tables: ChainTables, check: Callable[[], None]) -> Wins:
        check()
        if listing not in self._chains:
            self._chains[listing] = Chain(listing, self._target, self._memory, self._steps)
        wins = Wins(self._chains[listing], tables)
        self._least[listing] = float(wins.at_times.min())
        return wins

    def _survey(self, tables: ChainTables, check: Callable[[], None], is_refining: bool) -> None:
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

    def _pull(self, tables: ChainTables, temperature: float, check: Callable[[], None]) -> None:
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


class _TiedAdam(_Adam):
    def __init__(self, stops: Floats, tied: Tied) -> None:
        super().__init__(tied.chances, 1.0)
        self._stops, self._shares = stops, tied.shares

    def step(self, gradient: Floats, pace: float) -> None:
        super().step(self._shares.T @ gradient.ravel(), pace)
        np.clip(self._values, 0, 1, out=self._values)
        self._stops[:] = (self._shares @ self._values).reshape(self._stops.shape)
