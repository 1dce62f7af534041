"""A stream as the search sees it: coarse places for the reds, and a sample of their times."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial
from scipy.sparse import csr_array, eye_array
from scipy.special import comb

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import counted_times
from ...proof.few_reds.places import CountedPlaces, Moment, Path, Places

Blocks = dict[Path, Floats]

_SINGLE: type = np.float32
"""The search needs few digits, and these halve the work of mixing places into times."""
_GREENS_PER_RED = 5
"""With more, a rule loses next to nothing by passing as many arrivals as there are reds."""


class Steps(Places):
    """The places of one stream.

    Attributes:
        times: About when each of the rule's rows is used.
        mixings: For each row of a chain's table, the shares of the rule's rows. They take turns.
    """

    reds: int
    times: Floats
    mixings: list[csr_array]

    @abstractmethod
    def with_no_reds(self) -> "Steps":
        """For the same rule."""

    @abstractmethod
    def pin(self, stops: Floats, means: Floats) -> None:
        """Set the entries that are not free."""

    @abstractmethod
    def during(
        self, place: int, tracked: int, masses: Sequence[Floats], worths: Sequence[Floats]
    ) -> tuple[Floats, Floats, float]:
        """From those at this place and the next: the mass that a green between them finds, the
        worth that it leaves, and how many such greens count."""

    def at_times(self, blocks: Blocks, listings: int) -> Floats:
        """The wins for a sample of the reds' times. The middle one of three axes is the listing."""
        wins = np.concatenate(list(blocks.values()))
        return wins.reshape(len(wins), listings, -1)

    def at_places(self, weights: Floats, blocks: Blocks) -> Iterable[Floats]:
        """The transpose of `at_times`."""
        parts = np.split(weights, np.cumsum([len(each) for each in blocks.values()])[:-1])
        return (
            part.reshape(block.shape) for part, block in zip(parts, blocks.values(), strict=True)
        )


class TimedSteps(Steps):
    """For a rule with these knots and parts. There are two steps from one knot to the next."""

    def __init__(self, reds: int, knots: Floats, parts: int) -> None:
        self.reds, self.times, self._parts, self.count = reds, knots, parts, 2 * len(knots) - 1
        halves = np.arange(2 * self.count - 1) / 4  # Places and steps take turns.
        # The rule is constant in a part, so a red meets it up to half a part early or late.
        # Neighbouring places try one each, and swap from round to round.
        shifts = np.resize([1, 0, -1, 0], len(halves)) / (2 * parts)
        shifts[0] = 0
        rows = (np.minimum(halves + sign * shifts, len(knots) - 1) for sign in (1, -1))
        self.mixings = [
            csr_array(np.maximum(1 - abs(row[:, None] - np.arange(len(knots))), 0)) for row in rows
        ]
        self._lengths = np.diff(np.log(np.interp(halves[::2], np.arange(len(knots)), knots)))

    def with_no_reds(self) -> Steps:
        return TimedSteps(0, self.times, self._parts)

    def red(self, red: int, place: int) -> Moment:
        return 2 * place, 0, 0, 1

    def green(self, reds: int, place: int, tracked: int) -> Moment:
        return 2 * place + 1, tracked, 0, 1

    def terms(self, place: int, tracked: int) -> Sequence[float]:
        return _exponential(tracked * self._lengths[place], 2 if self.reds else 3)

    def during(
        self, place: int, tracked: int, masses: Sequence[Floats], worths: Sequence[Floats]
    ) -> tuple[Floats, Floats, float]:
        """They come all through the step, and its middle stands for that."""
        return masses[0] + masses[1], worths[0] + worths[1], tracked * self._lengths[place] / 4

    def pin(self, stops: Floats, means: Floats) -> None:
        stops[0] = means[0] = 0  # So the first place stands for all earlier times too.


@cache
def _exponential(mean: float, least_order: int) -> list[float]:
    """The first terms of exp(mean · (x − 1)) about 1, as a polynomial in x."""
    order = max(least_order, math.ceil(2 * mean))
    series = Polynomial([1 / math.factorial(k) for k in range(order + 1)])
    return [float(term.real) for term in series(Polynomial([-mean, mean])).coef]


class CountedSteps(CountedPlaces, Steps):
    """For a rule that counts n arrivals. Given the reds' times, their places are binomial."""

    def __init__(self, reds: int, n: int, ticks: int = 0) -> None:
        super().__init__(n, reds, ticks)
        self.times, self.mixings = (
            counted_times(n, ticks),
            [eye_array(n * (ticks + 1), format="csr")],
        )
        # The binomial law changes fastest near the ends.
        samples = round((1, 10, 6, 4, 3)[reds] * math.sqrt(self.count + 7))
        times = np.sin(np.linspace(0, math.pi / 2, samples))[:, None] ** 2
        trials, counts = np.array(self.trials())[:, None, None], np.arange(self.count)
        law = comb(trials, counts) * times**counts * (1 - times) ** np.maximum(trials - counts, 0)
        self._binomial: Floats = np.where(law > 1e-7, law, 0).astype(_SINGLE)

    def with_no_reds(self) -> Steps:
        return CountedSteps(0, int(self.most_greens) + self.reds, self.ticks)

    def pin(self, stops: Floats, means: Floats) -> None:
        stops[-1 - self.ticks :] = 1
        if self.most_greens > _GREENS_PER_RED * self.reds:
            # All reds may come first, and then no listing of the greens would tell their ranks.
            stops[: self.reds * (self.ticks + 1)] = 0

    def during(
        self, place: int, tracked: int, masses: Sequence[Floats], worths: Sequence[Floats]
    ) -> tuple[Floats, Floats, float]:
        return masses[0], worths[1], 1.0

    def at_times(self, blocks: Blocks, listings: int) -> Floats:
        if not self.reds:
            return super().at_times(blocks, listings)
        cube = self.mixed(self.cube(blocks.items(), listings, _SINGLE), self._binomial)
        return cube.reshape(-1, listings, self.reds)

    def at_places(self, weights: Floats, blocks: Blocks) -> Iterable[Floats]:
        if not self.reds:
            yield from super().at_places(weights, blocks)
            return
        shape = *[self._binomial.shape[1]] * self.reds, -1, weights[0].size
        cube = self.mixed(weights.reshape(shape), self._binomial, transposed=True)
        for path, block in blocks.items():
            part, spread = self.part_of(cube, path), np.zeros_like(block)
            spread[..., 0, : part.shape[-1]] = part
            yield spread
