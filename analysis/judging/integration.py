"""A rule's win probability on given inputs: an integral over the greens' times.

The reds' times and the rule's known jumps cut [0, 1] into pieces. A *stratum* says how many greens
lie in each piece, and gets a share of the points in proportion to its volume. Its points form a
Kronecker lattice with a uniformly random shift, and each is played with every order of the greens.
So each point is uniform in its stratum, and the sum is an unbiased estimate whatever the rule is.
If the rule looks only at the order and at those jumps, it is constant on each stratum, and the sum
is exact. Many greens have too many orders for this; they get one lattice, with a coordinate for
each of the best few.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from typing import NamedTuple

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.thresholds import StreamInput, TimedRed
from ...game.interfaces import Game
from ...support.numerals import rank_name
from ..quantity import Quantity
from ..search.judge import Budget
from .pickers import Picker

_STEPS = np.array([(5**0.5 - 1) / 2, 2**0.5, 3**0.5, 7**0.5, 11**0.5]) % 1
"""The lattice's step in each coordinate after the first. Further coordinates are independent."""
_MOST_STRATIFIED = 3
_LEAST_PIECE = 1e-13
_ARRIVALS_AT_ONCE, _LEAST_AT_ONCE = 60_000, 1000
_REPLICATES = 24
_NEAR = 1e-9
_MOST_NAMED = 6

_Streams = tuple[Floats, Ints, Floats, Floats, Ints]
"""Times, ranks and secrets; what a pick of each arrival adds to a sum; and to which sum."""


class TimedReds(NamedTuple):
    """The reds in arrival order: their real `times`, and their overall `ranks`, from 1."""

    times: tuple[float, ...]
    ranks: tuple[int, ...]

    @classmethod
    def of(cls, reds: Iterable[tuple[float, int]]) -> "TimedReds":
        """From (time, rank) pairs. Those that share an instant keep their order."""
        ordered = sorted(reds, key=lambda red: red[0])
        return cls(tuple(time for time, _ in ordered), tuple(rank for _, rank in ordered))

    def moved(self, times: dict[int, float]) -> "TimedReds":
        """With new times for some of the reds, kept within [0, 1]."""
        new = (min(max(times.get(red, time), 0.0), 1.0) for red, time in enumerate(self.times))
        return self.of(zip(new, self.ranks, strict=True))

    def reranked(self, red: int, rank: int) -> "TimedReds":
        """With a new rank for one red. All other elements keep their order of value."""
        closed = (each - (each > self.ranks[red]) for each in self.ranks)
        ranks = [each + (each >= rank) for each in closed]
        ranks[red] = rank
        return TimedReds(self.times, tuple(ranks))

    def as_input(self) -> StreamInput:
        """As users get it. This class is only the lighter form that the search keeps."""
        pairs = zip(self.times, self.ranks, strict=True)
        return StreamInput(tuple(TimedRed(rank, Fraction(repr(time))) for time, rank in pairs))

    def text(self, jumps: Iterable[tuple[float, float]] = ()) -> str:
        """In words. Rounding would hide the side of a jump, so that is named."""
        sides = {
            time: word
            for before, after in jumps
            for time, word in ((before, "just before"), (after, "just after"))
        }
        reds = []
        for red, (time, rank) in enumerate(zip(self.times, self.ranks, strict=True)):
            when = f"at time {time:.6g}"
            if time in sides:
                when += f" ({sides[time]} a jump of the rule)"
            if red and time - self.times[red - 1] < _NEAR:
                when = "at the same instant" if time == self.times[red - 1] else "an instant later"
            reds.append(f"the {rank_name(rank)} element is red {when}")
        if len(reds) > _MOST_NAMED:
            more = len(reds) - _MOST_NAMED + 1
            reds[-more:] = [f"{more:,} more reds, which --json lists"]
        return ", then ".join(reds) or "no reds"


class Integrator:
    """Plays a rule, and charges the budget for each stream."""

    def __init__(self, picker: Picker, game: Game, budget: Budget) -> None:
        self.picker, self.game, self.budget = picker, game, budget
        self.cuts: Sequence[float] = ()
        """The times at which the rule is known to jump, the most telling first."""
        self._at_once = max(_ARRIVALS_AT_ONCE // game.length, _LEAST_AT_ONCE)

    def picks(self, times: Floats, ranks: Ints, secrets: Floats) -> Floats:
        """`Picker.picks`, in parts that need little memory."""
        parts = []
        for start in range(0, len(times), self._at_once):
            rows = slice(start, start + self._at_once)
            parts.append(self.picker.picks(times[rows], ranks[rows], secrets[rows]))
            self.budget.spend(len(parts[-1]))
        return np.concatenate(parts)

    def wins(self, inputs: Sequence[TimedReds], points: int, seed: int) -> Floats:
        """An estimate for each input, from about this many points. All share their randomness."""
        places: dict[tuple[float, ...], list[int]] = {}
        for place, each in enumerate(inputs):
            places.setdefault(each.times, []).append(place)
        wins, waiting = np.zeros(len(inputs)), []
        for times, group in places.items():
            orders = np.array([inputs[place].ranks for place in group], np.int64)
            for streams in self._streams(times, orders, np.array(group), points, seed):
                waiting.append(streams)
                if sum(len(each[0]) for each in waiting) >= self._at_once // 2:
                    self._add(wins, waiting)
        self._add(wins, waiting)
        return wins

    def estimate(self, reds: TimedReds, streams: int, random: np.random.Generator) -> Quantity:
        """The mean of independent replicates, with Student's 95% interval.

        The interval is widened by what could hide in a region that no point has hit: except with
        a chance of e⁻⁴, that weighs less than four points, each with all its orders.
        """
        from scipy.special import stdtrit

        # The sizes differ, since a lattice of some one size may line up with a jump of the rule.
        sizes = np.ceil(np.linspace(0.6, 1.4, _REPLICATES) * max(streams, 1) / _REPLICATES)
        seeds = random.integers(2**62, size=_REPLICATES).tolist()
        replicates = zip(sizes.tolist(), seeds, strict=True)
        means = np.array([self.wins([reds], int(size), seed)[0] for size, seed in replicates])
        reach = stdtrit(_REPLICATES - 1, 0.975) * means.std(ddof=1) / math.sqrt(_REPLICATES)
        greens = self.game.length - len(reds.times)
        orders = math.factorial(greens) if greens <= _MOST_STRATIFIED else 1
        reach += 4 * orders * (1 / sizes).mean() / _REPLICATES
        return Quantity.estimate(*np.clip(means.mean() + reach * np.array([0, -1, 1]), 0, 1))

    def _add(self, wins: Floats, waiting: list[_Streams]) -> None:
        if waiting:
            times, ranks, secrets, gains, places = map(np.concatenate, zip(*waiting, strict=True))
            won = np.einsum("sk,sk->s", self.picks(times, ranks, secrets), gains)
            wins += np.bincount(places, won, len(wins))
            waiting.clear()

    def _streams(
        self, reds: tuple[float, ...], orders: Ints, places: Ints, points: int, seed: int
    ) -> Iterator[_Streams]:
        """Each point with each order. Streams with the same times are neighbours."""
        n, count = self.game.length, len(orders)
        ranks = with_greens(orders, n)
        least_big = ranks[:, len(reds) + self.game.target - 1]
        greens, secrets, weights = self._points(reds, points, seed)
        step = max(self._at_once // count, 1)
        for start in range(0, len(weights), step):
            rows = slice(start, start + step)
            times = np.hstack([np.tile(reds, (len(weights[rows]), 1)), greens[rows]])
            who = np.argsort(times, axis=1, kind="stable")
            arriving = ranks[:, who].transpose(1, 0, 2)
            gains = (arriving <= least_big[:, None]) * weights[rows, None, None]
            yield (
                np.take_along_axis(times, who, axis=1).repeat(count, axis=0),
                arriving.reshape(-1, n),
                secrets[rows].repeat(count),
                gains.reshape(-1, n),
                np.tile(places, len(times)),
            )

    def _points(
        self, reds: tuple[float, ...], points: int, seed: int
    ) -> tuple[Floats, Floats, Floats]:
        """[point, green from the best]: its time; and each point's secret and weight."""
        greens, random = self.game.length - len(reds), np.random.default_rng(seed)
        if greens > _MOST_STRATIFIED:
            unit = _lattices(np.array([points]), greens + 1, random)
            return unit[:, :-1], unit[:, -1], np.full(points, 1 / points)
        cuts = [time for time in dict.fromkeys([*reds, *self.cuts]) if 0 < time < 1]
        edges = np.array(sorted([0, 1, *cuts[: int(points ** (1 / greens)) - 1]]), float)
        wide = np.flatnonzero(np.diff(edges) > _LEAST_PIECE)
        pieces = np.array(list(combinations_with_replacement(wide.tolist(), greens)))
        starts, widths = edges[pieces], np.diff(edges)[pieces]
        # The j-th green of a piece divides by j, as the orders below count each point again.
        repeats = np.tril(pieces[:, :, None] == pieces[:, None, :]).sum(axis=2)
        volumes = (widths / repeats).prod(axis=1)
        counts = np.ceil(volumes * points).astype(np.int64)
        unit = _lattices(counts, greens + 1, random)
        times = starts.repeat(counts, axis=0) + widths.repeat(counts, axis=0) * unit[:, :-1]
        orders = list(permutations(range(greens)))
        return (
            times.clip(max=1)[:, orders].reshape(-1, greens),
            unit[:, -1].repeat(len(orders)),
            (volumes / counts).repeat(counts * len(orders)),
        )


def _lattices(counts: Ints, dimensions: int, random: np.random.Generator) -> Floats:
    """Lattices of these sizes in the unit cube, end to end, each with a shift of its own."""
    steps = _STEPS[: dimensions - 1]
    numbers = np.arange(counts.sum()) - (np.cumsum(counts) - counts).repeat(counts)
    shifts = random.random((len(counts), len(steps) + 1)).repeat(counts, axis=0)
    first = (numbers + shifts[:, 0]) / counts.repeat(counts)
    free = random.random((len(numbers), dimensions - 1 - len(steps)))
    return np.column_stack([first, (numbers[:, None] * steps + shifts[:, 1:]) % 1, free])


def with_greens(orders: Ints, n: int) -> Ints:
    """[order, element]: the reds' ranks, and then the greens' from the best."""
    is_green = np.ones((len(orders), n + 1), bool)
    is_green[:, 0] = False
    np.put_along_axis(is_green, orders, False, axis=1)
    greens = np.nonzero(is_green)[1].reshape(len(orders), -1)
    return np.hstack([orders, greens]).astype(np.int16)
