"""The algorithm of §4.1, told an adversary whose reds come at real times.

Its posterior needs a grid. So it is told the adversary with each time rounded up to a slot, and it
rounds the times that it sees in the same way. Every checkpoint lies on the grid, so rounding up
moves nothing across one. No draws are made: one adversary always gives the same algorithm.
"""

from bisect import bisect_left
from collections.abc import Hashable, Sequence
from dataclasses import replace
from fractions import Fraction
from math import comb
from typing import Self

import numpy as np

from ...discretize import Distribution, PureInput
from ...discretize.arrays import Floats, Ints, sorted_sequences
from ...discretize.finite.distribution import as_distribution
from ...discretize.terms import Ties
from ...game import Arrival, InputError, TooLargeError
from ...game.constraints import check_count
from ...game.interfaces import AdversaryStrategy, HasAdversary, as_adversary
from ...game.online import MOST_ELEMENTS, MadeFor
from ..lottery import Branch, DeterministicRun, Lottery, checkpoints
from .known_distribution import MOST_INTERVALS, KnownDistribution, default_intervals

_MOST_TOLD = 500_000
_MOST_KEPT = 64


def told_slots(intervals: int) -> int:
    """The coarsest grid that holds every checkpoint, and a slot for greens after the last."""
    return max(4 * intervals, 8)


class KnownAdversary(Lottery):
    """`known-distribution`, told a continuous solution's adversary on a grid of max(4L, 8) slots.

    Args:
        adversary: A solution in continuous time, or its adversary.
        intervals: L, by default max(1, ⌈log n⌉).
    """

    name = KnownDistribution.name

    def __init__(
        self, adversary: AdversaryStrategy | HasAdversary, intervals: int | None = None
    ) -> None:
        if intervals is not None:
            check_count(intervals, "the number of intervals", most=MOST_INTERVALS)
        self.adversary, self.intervals = as_adversary(adversary), intervals and int(intervals)
        self.adversary._check_one_pick(self.name)
        if not self.adversary._has_real_times:
            raise InputError("this adversary is on a grid already; give it to KnownDistribution")
        self._told: dict[int, tuple[KnownDistribution, list[float]]] = {}

    def _made_for(self) -> MadeFor:
        return self.adversary._made_for()._replace(target=None)

    def check(self, n: int) -> None:
        check_count(n, "n", most=MOST_ELEMENTS)
        self.adversary._sampler(n)  # It fits any longer stream, and refuses a shorter one.

    def branches(self, n: int) -> list[Branch]:
        told, grid = self._on_grid(int(n))

        def rounding(branch: Branch) -> Branch:
            return replace(branch, rule=lambda u: _RoundingRun(branch.rule(u), grid))

        return list(map(rounding, told.branches(n)))

    def hard_share(self, n: int) -> Fraction:
        """The weight of the hard inputs, which is summed in floats."""
        intervals = self.intervals or default_intervals(n)
        return min(Fraction(_hard_chances(self.adversary, intervals, 0)[2].sum()), Fraction(1))

    def _can_learn(self, n: int) -> bool:
        return self._on_grid(n)[0]._can_learn(n)

    def _on_grid(self, n: int) -> tuple[KnownDistribution, list[float]]:
        if (found := self._told.get(n)) is None:
            intervals = self.intervals or default_intervals(n)
            slots = told_slots(intervals)
            inputs = telling_inputs(self.adversary, n, intervals)
            told = KnownDistribution(inputs, slots, "random", intervals)
            found = told, [slot / slots for slot in range(slots + 1)]
            if len(self._told) < _MOST_KEPT:  # A guess of n may be any number.
                self._told[n] = found
        return found


def told_about(
    adversary: AdversaryStrategy, slots: int | None, ties: Ties | None, intervals: int | None
) -> KnownDistribution | KnownAdversary:
    """`known-distribution` for any adversary. One that has a grid is told as it stands."""
    if not adversary._has_real_times:
        return KnownDistribution(as_distribution(adversary), slots, ties, intervals)
    if (slots, ties) != (None, None):
        raise InputError("an adversary for continuous time takes no --ties or --slots")
    return KnownAdversary(adversary, intervals)


def telling_inputs(adversary: AdversaryStrategy, n: int, intervals: int) -> Distribution:
    """The rounded adversary, given that its input is hard and can put g2 in a top part.

    No other input sways the algorithm (`posterior.py`), and there may be millions of them.
    """
    reds = adversary._made_for().most_reds or 0
    nothing = Distribution({PureInput(): 1})
    if not intervals <= reds <= n - 2 or n < intervals + 4:
        return nothing
    # I_0 needs two elements below g2, and the greens may supply some.
    timings, orders, chances = _hard_chances(adversary, intervals, max(4 - (n - reds), 0))
    chances *= orders.max(axis=1) <= n
    rows, columns = np.nonzero(chances)
    if len(rows) > _MOST_TOLD:
        raise TooLargeError(
            f"{KnownDistribution.name} can be told at most {_MOST_TOLD:,} hard inputs, and this "
            f"adversary has {len(rows):,}; more --intervals leave fewer"
        )
    inputs = map(PureInput, map(zip, timings[rows].tolist(), orders[columns].tolist()))
    weighted = zip(inputs, map(Fraction, chances[rows, columns].tolist()), strict=True)
    return Distribution(weighted, normalize=True) if len(rows) else nothing


def _hard_chances(
    adversary: AdversaryStrategy, intervals: int, small: int
) -> tuple[Ints, Ints, Floats]:
    """Rounded timings, sequences of ranks, and the chance of each pair if it is hard and has at
    least `small` reds below g2 in I_0."""
    reds, slots = adversary._made_for().most_reds or 0, told_slots(intervals)
    if reds < intervals:
        return np.zeros((0, reds), np.int64), np.zeros((0, reds), np.int64), np.zeros((0, 0))
    if comb(slots + reds - 1, reds) > _MOST_TOLD:
        raise TooLargeError(f"{KnownDistribution.name} cannot be told the times of {reds:,} reds")
    timings = sorted_sequences(reds, slots - 1) + 1
    # inside[timing, red, i] says whether that red is in I_i.
    inside = np.searchsorted(checkpoints(intervals), timings / slots)[:, :, None]
    inside = inside == np.arange(intervals + 1)
    needed = np.array([small] + [1] * intervals)
    is_possible = (inside.sum(axis=1) >= needed).all(axis=1)
    timings, inside = timings[is_possible], inside[is_possible]
    orders, chances = adversary._rounded_up(timings, slots)
    is_big = orders - (orders[:, None, :] < orders[:, :, None]).sum(axis=2) <= 2
    counts_in = is_big[:, :, None] == (np.arange(intervals + 1) > 0)
    patterns, which = np.unique(inside, axis=0, return_inverse=True)
    for index, own in enumerate(patterns):
        chances[which.ravel() == index] *= ((counts_in & own).sum(axis=1) >= needed).all(axis=1)
    return timings, orders, chances


class _RoundingRun(DeterministicRun):
    """A run that is shown each time rounded up to the grid."""

    def __init__(self, rule: DeterministicRun, grid: Sequence[float]) -> None:
        self._rule, self._grid = rule, grid
        self.landmarks = rule.landmarks
        # What was an instant to the rule is now the whole slot that ends there.
        slots = [bisect_left(grid, time) for time in rule.instants]
        ends = (grid[end] for slot in slots for end in (slot - 1, slot) if end >= 0)
        self.checkpoints = (*rule.checkpoints, *ends)

    def wants(self, arrival: Arrival) -> bool:
        return self._rule.wants(Arrival(self._rounded(arrival.time), arrival.value))

    def reach(self, time: float) -> None:
        self._rule.reach(self._rounded(time))

    def memory(self) -> Hashable:
        return self._rule.memory()

    def copy(self) -> Self:
        twin = super().copy()
        twin._rule = self._rule.copy()
        return twin

    def _rounded(self, time: float) -> float:
        return self._grid[bisect_left(self._grid, time)]
