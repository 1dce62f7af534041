"""What a table of stop probabilities wins with no reds (docs/mathematics/tradeoff.md).

With no reds the ranks so far are uniform, and independent of each other and of the slots. So the
n-th arrival is big with the chance target/n after any history, and stopping earlier adds an
*advantage* that depends only on the arrival's number and its rank so far.

All n arrivals have given slots with the chance n! Π ℓ/j, where ℓ is the length of an arrival's slot
and the arrival is the j-th there. On a shifted grid that is a polynomial of degree n in the shift,
whose mean the rule of Newton and Cotes gives exactly:

>>> [str(weight) for weight in _newton_cotes(2)]
['1/6', '2/3', '1/6']

It works in floats. The terms' sizes add up to at most the sum of the weights' sizes, and each
operation is off by at most 2⁻⁵³ of that. So the operations on a term's way bound the error.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import pairwise
from math import comb, factorial, fsum
from typing import NamedTuple

import numpy as np

from ..discretize.finite.game import FiniteGame
from .blocks import blocks
from .layout import Array, Layout, continued

_ENTRIES_AT_ONCE = 2**18


def prove_consistency(layout: Layout, stops: Sequence[Array], to_claim: bool = False) -> Fraction:
    """At most what these tables win. A bound `to_claim` leaves room for another processor."""
    walk = _Walk(layout, stops)
    terms = list(walk.terms())
    sums = max(rows for _, rows in terms) + factorial(walk.n - 1)
    operations = sums + walk.n * (walk.lengths.shape[1] + 30)
    error = Fraction(operations * np.abs(walk.weights).sum() * 2.0**-52)
    won = Fraction(fsum(gain for gain, _ in terms))
    return max(won - error * (3 if to_claim else 1), Fraction(0))


class _Timings(NamedTuple):
    """Consecutive rows of one table."""

    last: Array
    """[row, 1]: the last arrival's slot. The start has no column."""
    shared: Array
    """How many arrivals are in that slot."""
    past: Array
    """[shift, row]: Π ℓ/j over the arrivals so far."""
    reach: Array
    """[row, ranks so far]: the chance of having passed them all."""


class _Walk:
    """It goes through the tables depth first, which meets the rows of each in their order."""

    def __init__(self, layout: Layout, stops: Sequence[Array]) -> None:
        self.layout, self.stops, self.n = layout, stops, layout.game.length
        self.weights, self.lengths = _slot_lengths(layout)
        game = layout.game
        self.may_share = not (isinstance(game, FiniteGame) and game.ties == "lose")
        self.futures, self.rows_done = self._futures(), [0] * len(stops)

    def _futures(self) -> list[Array]:
        """For each number of arrivals from 0, [shift, last slot, arrivals in it]: the mean's weight
        times n! times the sum of Π ℓ/j over all slots of the later arrivals."""
        lengths, later = self.lengths[:, :, None], np.arange(1, self.n + 1)
        shape = *self.lengths.shape, self.n + 1
        futures = [np.broadcast_to(factorial(self.n) * self.weights[:, None, None], shape)]
        for _ in range(self.n):
            after, future = futures[0], np.zeros(shape)
            entering = lengths * after[:, :, 1:2]
            future[:, :-1] = np.cumsum(entering[:, :0:-1], axis=1)[:, ::-1]
            future[:, :, :-1] += lengths * after[:, :, 1:] * self._share(later)
            futures.insert(0, future)
        return futures

    def _share(self, place: Array) -> Array:
        """1/j for the j-th arrival in a slot, or 0 if that loses the game."""
        share: Array = ((place == 1) | self.may_share) / place
        return share

    def terms(self) -> Iterator[tuple[float, int]]:
        """Parts of the chance of winning, each with the number of rows that it is the sum of."""
        yield self.futures[0][:, 0, 0].sum() * self.layout.game.target / self.n, 1
        past = np.ones((len(self.weights), 1))
        start = _Timings(np.zeros((1, 0), int), np.zeros(1, int), past, np.ones((1, 1)))
        yield from self._after(start, 1) if self.stops else ()

    def _after(self, parents: _Timings, k: int) -> Iterator[tuple[float, int]]:
        """What stopping adds from the k-th arrival on."""
        latest, advantages = self.layout.last_slots(k)[-1], self._advantages(k)
        size = max(_ENTRIES_AT_ONCE // (factorial(k) * (latest + 1)), 1)
        for part in blocks(len(parents.shared), size):
            longer, rows = continued(parents.last[part], latest)
            rows, slots, first = rows + part.start, longer[:, -1], self.rows_done[k - 1]
            self.rows_done[k - 1] += len(rows)
            stops = self.stops[k - 1][first : first + len(rows)].astype(float)
            shared = parents.shared[rows] * (longer[:, 0] == slots) + 1
            past = parents.past[:, rows] * self.lengths[:, slots] * self._share(shared)
            chances = (past * self.futures[k][:, slots, shared]).sum(axis=0)
            reach = parents.reach[rows]
            added = (stops.reshape(-1, k) @ advantages).reshape(reach.shape)
            yield chances @ np.einsum("ij,ij->i", reach, added), len(rows)
            if k < len(self.stops):
                passed = reach.repeat(k, axis=1) * (1 - stops)
                yield from self._after(_Timings(slots[:, None], shared, past, passed), k + 1)

    def _advantages(self, k: int) -> Array:
        """By the k-th arrival's rank so far, times the chance 1/k! of all the ranks so far."""
        n, target = self.n, self.layout.game.target
        ways = (
            sum(comb(big, rank) * comb(n - 1 - big, k - 1 - rank) for big in range(target))
            for rank in range(k)
        )
        advantages = (Fraction(each, comb(n, k)) - Fraction(target, n) for each in ways)
        return np.array([float(each / factorial(k)) for each in advantages])


def _slot_lengths(layout: Layout) -> tuple[Array, Array]:
    """The weights of some shifts, and [shift, slot]: the chance that a green lands there."""
    game = layout.game
    if isinstance(game, FiniteGame):
        return np.ones(1), np.append(np.full(game.slots, 1 / game.slots), 0)[None]
    widths = [Fraction(), *(end - start for start, end in pairwise(layout.knots)), Fraction()]
    shifts = (Fraction(step, game.length) for step in range(game.length + 1))
    lengths = [[u * before + (1 - u) * own for before, own in pairwise(widths)] for u in shifts]
    return np.array(_newton_cotes(game.length), float), np.array(lengths, float)


def _newton_cotes(degree: int) -> list[Fraction]:
    """For each of degree + 1 even points of [0, 1], the mean of its Lagrange polynomial."""
    weights = []
    for own in range(degree + 1):
        powers = [Fraction(1)]  # The coefficients of 1, U, U², ...
        for other in set(range(degree + 1)) - {own}:
            pairs = pairwise([Fraction(), *powers, Fraction()])
            powers = [(degree * lower - other * same) / (own - other) for lower, same in pairs]
        weights.append(sum((each / power for power, each in enumerate(powers, 1)), Fraction()))
    return weights
