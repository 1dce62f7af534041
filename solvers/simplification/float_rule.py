"""A short rule in floats, while it is searched for: its wins, and their slopes.

Its stop probability at a history is Σ_j chances[curve, j] · shares[slot, j]. In continuous time the
slots are the knots, so `shares` is the identity, and the knots are in the payoff. On a finite grid
the payoff is fixed, and `shares` interpolates between the knots.

A plan's entry is reach · stop, so its slopes follow the tree down by the product rule.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...discretize.payoff import Payoff
from ...discretize.short_rules import Case, KnotAxis, Memory, axis_of, cases, curve_numbers
from ...game.interfaces import Game
from ..best_responses import wins_of
from .work import Work

_NUDGE = 1e-5  # Of a knot, for a difference quotient: far below a cell, far above float error.
_QUICK_ENTRIES = 20_000_000


@dataclass(frozen=True, eq=False)
class FloatRule:
    """The `chances[curve, knot]` of taking, and the knots as `times` from 0 to 1."""

    game: Game
    remember: Memory
    times: Floats
    chances: Floats
    work: Work = field(default_factory=Work)
    """Shared by all the rules of one search."""

    @cached_property
    def axis(self) -> KnotAxis:
        return axis_of(self.game)

    @cached_property
    def cases(self) -> list[Case]:
        return cases(self.game.length, self.remember, len(self.times))

    @cached_property
    def used(self) -> Bools:
        """[curve, knot]: an arrival cannot come before the time that its case remembers."""
        firsts = np.array([case.best_at or 0 for case in self.cases], np.int64)
        used: Bools = np.arange(len(self.times)) >= firsts[:, None]
        return used

    @cached_property
    def payoff(self) -> Payoff:
        payoff = self.axis.payoff(self.times)
        if not self.axis.is_discrete:
            self.work.count_knots(payoff, self.times.tobytes())
        return payoff

    @cached_property
    def wins(self) -> Floats:
        """The win probability on each input."""
        self.work.count_wins(self.payoff)
        return wins_of(self.payoff, self._stops)

    @cached_property
    def guarantee(self) -> float:
        return float(self.wins.min())

    def chance_slopes(self, inputs: Ints) -> Floats:
        """[input, curve × knot]: the derivatives of the wins on some sorted inputs."""
        size = self.chances.size * (self.payoff.tree.size + self.payoff.inputs.size)
        # An entry of a huge matrix costs what several histories do, and one step could overrun.
        most_entries = min(size, max(size // 4, _QUICK_ENTRIES))
        if self.axis.is_discrete and self.payoff.matrix_entries(inputs) > most_entries:
            return self._slopes_by_differences(inputs)
        curves, slots = len(self.chances), len(self._shares)
        passing, passing_slopes = np.ones((1, 1)), csr_array((1, curves * slots))
        slopes = []
        for layer, places, stops in zip(
            self.payoff.tree.layers, self._places, self._stops, strict=True
        ):
            parents = layer.from_parents(np.arange(passing.size).reshape(passing.shape)).ravel()
            reach, reach_slopes = passing.ravel()[parents], passing_slopes[parents]
            own = sparse([(np.arange(len(reach)), places.ravel(), reach)], reach_slopes.shape)
            slopes.append(own + diags_array(stops.ravel()) @ reach_slopes)
            passing, passing_slopes = reach.reshape(stops.shape) * (1 - stops), reach_slopes
            passing_slopes = csr_array(passing_slopes - slopes[-1])
        matrix = self.payoff.matrix(inputs)
        self.work.count_slopes(self.payoff, matrix.nnz)
        by_slot = matrix @ vstack([*slopes, passing_slopes], "csr")
        by_knot = by_slot.toarray().reshape(len(inputs), curves, slots) @ self._shares
        return np.reshape(by_knot, (len(inputs), -1)) / self.payoff.denominator

    def _slopes_by_differences(self, inputs: Ints) -> Floats:
        """The same without the payoff's rows. The wins are linear in any one chance."""
        slopes = np.zeros((len(inputs), self.chances.size))
        for place in np.flatnonzero(self.used):
            chances = self.chances.copy()
            chances.flat[place] += (nudge := 0.5 if chances.flat[place] < 0.5 else -0.5)
            slopes[:, place] = (replace(self, chances=chances).wins - self.wins)[inputs] / nudge
        return slopes

    def knot_slopes(self) -> Floats:
        """[input, inner knot]: the derivatives of all wins, by differences."""
        nudges = np.eye(len(self.times))[1:-1] * _NUDGE
        nudged = [replace(self, times=self.times + nudge).wins - self.wins for nudge in nudges]
        return np.reshape(nudged, (len(nudges), len(self.wins))).T / _NUDGE

    def resampled(self, times: Floats, remember: Memory | None = None) -> "FloatRule":
        """Much the same rule on other knots, or with more memory."""
        remember = remember or self.remember
        numbers = {case: number for number, case in enumerate(self.cases)}
        curves = []
        for arrival, ranks, best_at in cases(self.game.length, remember, len(times)):
            if best_at is not None:
                best_at = int(np.abs(self.times - times[best_at]).argmin())
            case = Case(arrival, ranks, best_at)
            number = numbers.get(case, numbers.get(Case(arrival, ranks[-1:]), 0))
            used = self.used[number]
            curves.append(np.interp(times, self.times[used], self.chances[number, used]))
        chances = np.reshape(curves, (len(curves), len(times)))
        return replace(self, remember=remember, times=times, chances=chances)

    @cached_property
    def _shares(self) -> Floats:
        return np.ascontiguousarray(self.axis.at_slots(self.times, np.eye(len(self.times))).T)

    @cached_property
    def _places(self) -> list[Ints]:
        """For each history, its place in the flattened table [curve, slot]."""
        knot_slots = self.axis.knot_slots(self.times)
        return [
            curve_numbers(layer, self.remember, knot_slots) * len(self._shares)
            + layer.slots[:, -1:]
            for layer in self.payoff.tree.layers
        ]

    @cached_property
    def _stops(self) -> list[Floats]:
        table = np.clip(self.chances @ self._shares.T, 0, 1).ravel()
        return [table[places] for places in self._places]
