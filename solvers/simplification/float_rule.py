"""A short rule in floats, while it is searched for: its wins, and their slopes.

Its stop probability at a history is Σ_j values[curve, j] · shares[slot, j]. In continuous time the
slots are the knots, so `shares` is the identity, and the knots are in the payoff. On a finite grid
the payoff is fixed, and `shares` interpolates between the knots:

>>> interpolation(np.array([0, 0.5, 1]), slots=4)[1]
array([0.5, 0.5, 0. ])

A plan's entry is reach · stop, so its slopes follow the tree down by the product rule.
"""

from dataclasses import dataclass, replace
from functools import cached_property, lru_cache

import numpy as np
from scipy.sparse import csr_array, diags_array, vstack

from ...discretize import ContinuousGame, FiniteGame, Knots
from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...discretize.continuous.below import Below
from ...discretize.finite.ties import game_payoff
from ...discretize.payoff.payoff import Payoff
from ...discretize.short_rules.curves import Case, cases, curve_numbers
from ..solution.best_responses import wins_of

Game = FiniteGame | ContinuousGame

_NUDGE = 1e-5


def interpolation(times: Floats, slots: int) -> Floats:
    """[slot, knot]: each knot's share in the slots 0..N, for knots at these shares of N."""
    at = np.arange(slots + 1) / slots
    return np.column_stack([np.interp(at, times, unit) for unit in np.eye(len(times))])


@lru_cache(maxsize=3)
def _payoff_below(game: ContinuousGame, times: tuple[float, ...]) -> Payoff:
    return Payoff(Below(game, Knots(times)))


@dataclass(frozen=True, eq=False)
class Draft:
    """`values[curve, knot]` are the chances, and `times` the knots, from 0 to 1."""

    game: Game
    remember: str
    times: Floats
    values: Floats

    @cached_property
    def cases(self) -> list[Case]:
        return cases(self.game.n, self.remember, len(self.times))

    @cached_property
    def used(self) -> Bools:
        """[curve, knot]: an arrival cannot come before the time that its case remembers."""
        firsts = np.array([case.best_at or 0 for case in self.cases], np.int64)
        used: Bools = np.arange(len(self.times)) >= firsts[:, None]
        return used

    @cached_property
    def payoff(self) -> Payoff:
        if isinstance(self.game, FiniteGame):
            return game_payoff(self.game)
        return _payoff_below(self.game, tuple(self.times.tolist()))

    @cached_property
    def wins(self) -> Floats:
        """The win probability on each input."""
        return wins_of(self.payoff, self._stops)

    @cached_property
    def guarantee(self) -> float:
        return float(self.wins.min())

    def value_slopes(self, inputs: Ints) -> Floats:
        """[input, curve × knot]: the derivatives of the wins on some sorted inputs."""
        size = self.values.size * (self.payoff.tree.size + self.payoff.inputs.size)
        if isinstance(self.game, FiniteGame) and self.payoff.matrix_entries(inputs) > size:
            return self._slopes_by_differences(inputs)
        curves, slots = len(self.values), len(self._shares)
        passing, passing_slopes = np.ones((1, 1)), csr_array((1, curves * slots))
        slopes = []
        for level, cells, stops in zip(
            self.payoff.tree.levels, self._cells, self._stops, strict=True
        ):
            parents = level.from_parents(np.arange(passing.size).reshape(passing.shape)).ravel()
            reach, reach_slopes = passing.ravel()[parents], passing_slopes[parents]
            own = sparse([(np.arange(len(reach)), cells.ravel(), reach)], reach_slopes.shape)
            slopes.append(own + diags_array(stops.ravel()) @ reach_slopes)
            passing, passing_slopes = reach.reshape(stops.shape) * (1 - stops), reach_slopes
            passing_slopes = csr_array(passing_slopes - slopes[-1])
        by_slot = self.payoff.matrix(inputs) @ vstack([*slopes, passing_slopes], "csr")
        by_knot = by_slot.toarray().reshape(len(inputs), curves, slots) @ self._shares
        return np.reshape(by_knot, (len(inputs), -1)) / self.payoff.denominator

    def _slopes_by_differences(self, inputs: Ints) -> Floats:
        """The same without the payoff's rows. The wins are linear in any one value."""
        slopes = np.zeros((len(inputs), self.values.size))
        for place in np.flatnonzero(self.used):
            values = self.values.copy()
            values.flat[place] += (nudge := 0.5 if values.flat[place] < 0.5 else -0.5)
            slopes[:, place] = (replace(self, values=values).wins - self.wins)[inputs] / nudge
        return slopes

    def knot_slopes(self) -> Floats:
        """[input, inner knot]: the derivatives of all wins, by differences."""
        nudges = np.eye(len(self.times))[1:-1] * _NUDGE
        nudged = [replace(self, times=self.times + nudge).wins - self.wins for nudge in nudges]
        return np.reshape(nudged, (len(nudges), len(self.wins))).T / _NUDGE

    def recast(self, game: Game, remember: str, times: Floats) -> "Draft":
        """Much the same rule on other knots, in another game, or with more memory."""
        numbers = {case: number for number, case in enumerate(self.cases)}
        curves = []
        for arrival, ranks, best_at in cases(game.n, remember, len(times)):
            if best_at is not None:
                best_at = int(np.abs(self.times - times[best_at]).argmin())
            case = Case(arrival, ranks, best_at)
            number = numbers.get(case, numbers.get(Case(arrival, ranks[-1:]), 0))
            used = self.used[number]
            curves.append(np.interp(times, self.times[used], self.values[number, used]))
        return Draft(game, remember, times, np.reshape(curves, (len(curves), len(times))))

    @cached_property
    def _shares(self) -> Floats:
        if isinstance(self.game, FiniteGame):
            return interpolation(self.times, self.game.slots)
        return np.eye(len(self.times))

    @cached_property
    def _cells(self) -> list[Ints]:
        """For each history, its place in the flattened table [curve, slot]."""
        knot_slots = np.arange(len(self.times))
        if isinstance(self.game, FiniteGame):
            knot_slots = np.round(self.times * self.game.slots).astype(np.int64)
        return [
            curve_numbers(level, self.remember, knot_slots) * len(self._shares)
            + level.slots[:, -1:]
            for level in self.payoff.tree.levels
        ]

    @cached_property
    def _stops(self) -> list[Floats]:
        chances = np.clip(self.values @ self._shares.T, 0, 1).ravel()
        return [chances[cells] for cells in self._cells]
