"""A preconditioned primal-dual method for the whole game: each history and input has its own step.

The optimal adversary's weights span many orders of magnitude, and so do the gains of histories.
Regret matching treats all inputs alike, and crawls. Here the two players move in turn, each on its
own scale:

- each stop probability takes a projected gradient step along its advantage, divided by a diagonal
  preconditioner: what stopping and passing there have lately been worth together;
- each weight, plus a small shift that lets an unused input come back, is multiplied by
  exp(−rate · win probability), as in multiplicative weights, and the algorithm then answers the
  extrapolated weights.

Stability limits the product of the two step sizes. It grows until the weights begin to swing back
and forth, and is then cut. Nothing rests on the method's convergence, or on its floats: its
averages are only candidates, whose bounds are proved by best responses.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Generic

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...discretize.payoff import Payoff
from ...discretize.stops import merged_stops, on_stop_grid
from ...discretize.tree import HistoryTree
from . import kernels
from .adversary_side import AdversarySide, FirstWin, StackedAdversary, Weights
from .algorithm_side import AlgorithmSide
from .floor import FlooredAdversary
from .lanes import Lanes, lanes_of
from .workspace import Workspace

_FIRST_PRODUCT, _LEAST_PRODUCT, _MOST_PRODUCT = 6.0, 1.0, 12.0
_PRODUCT_GROWTH, _PRODUCT_CUT, _ROUNDS_AFTER_CUT = 1.01, 0.75, 4
_FIRST_RATE, _RATE_GROWTH, _TOP_RATE = 2.0, 0.35, 80.0
"""The rate starts low, which lets the algorithm find its shape quickly, and grows with each
round."""
_SHIFT = 0.4
_PRECONDITIONER_MEMORY, _MOST_ROUNDS_UNMEASURED = 0.93, 16
_MEASURING_AGE = 80
"""The preconditioner is measured again when the rounds have grown by the product over this. So it
is kept fresher while the weights swing, when a stale one would make them swing more."""
_AVERAGING_POWER = 2
_ACTIVE_MARGIN = 0.01


@dataclass(frozen=True, eq=False)
class Setting(Generic[Weights]):
    """A game as the method takes it.

    Attributes:
        shift: What is added to each weight in a move.
        adversary: Makes that side, from its first weights.
        rate: The adversary's step size in each round.
        cores: The most to use; by default all.
    """

    tree: HistoryTree
    lanes: Sequence[Lanes]
    shift: float
    adversary: Callable[[Workspace, Sequence[Lanes], Weights], AdversarySide[Weights]]
    rate: Callable[[int], float]
    cores: int | None = None

    def with_floor(self, floor: Weights, share: float) -> "Setting[Weights]":
        """The game in which the adversary must play these weights with this chance."""
        side = partial(FlooredAdversary, side=self.adversary, floor=floor, share=share)
        return replace(self, adversary=side)


def setting_of(payoff: Payoff, gap: float, first_win: FirstWin | None = None) -> Setting[Floats]:
    """For a start whose bounds are `gap` apart."""
    # From a cold start the gap falls about like 25/rounds², so a warm one is that far along.
    head_start = (25 / max(gap, 1e-6)) ** 0.5
    return Setting(
        payoff.tree,
        lanes_of(payoff.rank_maps, payoff.tree.picks),
        _SHIFT / payoff.inputs.size,
        partial(StackedAdversary, payoff=payoff, first_win=first_win),
        lambda rounds: min(_FIRST_RATE + _RATE_GROWTH * (rounds + head_start), _TOP_RATE),
    )


class PrimalDual(Generic[Weights]):
    """The iterates of both players, and their averages, which favour late rounds.

    Its stop probabilities, the start's too, are by picks left (`stops.py`).
    """

    def __init__(
        self,
        setting: Setting[Weights],
        start: tuple[Sequence[Numbers], Weights],
        dtype: type[np.floating] = np.float32,
        rounds_before: int = 0,
    ) -> None:
        space, lanes = Workspace(dtype, setting.cores), setting.lanes
        self.setting, self.dtype, self._rounds_before = setting, dtype, rounds_before
        self.adversary = setting.adversary(space, lanes, start[1])
        self.algorithm = AlgorithmSide(space, setting.tree, lanes, self.adversary.meetings)
        self.algorithm.start(start[0])
        self.rounds, self._sharing = 0, space.sharing
        self._shift = setting.shift
        self._baseline = 0.5
        self._product, self._most_product = _FIRST_PRODUCT, _MOST_PRODUCT
        self._measured_at = self._cut_at = self._averaged_since = 0
        self._total = 0.0

    def step(self) -> None:
        """One move of each player."""
        self.rounds += 1
        unmeasured = self.rounds - self._measured_at
        pause = min(1 + self.rounds * self._product // _MEASURING_AGE, _MOST_ROUNDS_UNMEASURED)
        if unmeasured >= pause:
            self.adversary.put_magnitudes(self._shift)
            self.algorithm.backward_pass(kernels.PRECONDITION, _PRECONDITIONER_MEMORY**unmeasured)
            self._measured_at = self.rounds
        rate = self.setting.rate(self._rounds_before + self.rounds)
        sum_weight = float(self.rounds - self._averaged_since) ** _AVERAGING_POWER
        self._total += sum_weight
        with self._sharing.round():
            self.adversary.put("extrapolated")
            self.algorithm.backward_pass(kernels.MOVE, self._product / rate)
            self.algorithm.forward_pass(sum_weight)
            self._baseline, turned_back = self.adversary.move(
                self._shift, rate, self._baseline, sum_weight
            )
        if turned_back and self.rounds > self._cut_at + _ROUNDS_AFTER_CUT:
            self._product = max(_PRODUCT_CUT * self._product, _LEAST_PRODUCT)
            self._most_product, self._cut_at = 1.1 * self._product, self.rounds
        else:
            self._product = min(_PRODUCT_GROWTH * self._product, self._most_product)

    def estimate_bounds(self) -> tuple[float, float]:
        """What the averages would prove, but for rounding. It costs about one round."""
        total = self.adversary.put_sum()
        upper = self.algorithm.backward_pass(kernels.RESPOND) / total
        self.algorithm.forward_pass(0.0)
        return self.adversary.check(self._total, upper + _ACTIVE_MARGIN), upper

    def restart_averages(self) -> None:
        """Begin the averages anew."""
        self.algorithm.restart_averages()
        self.adversary.restart_averages()
        self._averaged_since, self._total = self.rounds, 0.0

    def average(self, snap: float) -> tuple[list[Numbers], Weights]:
        """The average strategies. Stop probabilities within `snap` of 0 or 1 are moved there."""
        return self.average_stops(snap), self.adversary.average()

    def average_stops(self, snap: float) -> list[Numbers]:
        return self.algorithm.average(self._total, snap)

    def strategy(self, snap: float) -> list[Numbers]:
        """The average algorithm on a tree, as one table for any number of picks left."""
        tree, stops = self.setting.tree, self.average_stops(snap)
        if tree.picks == 1:
            return stops
        stops = merged_stops(tree, stops, snap)
        return list(map(on_stop_grid, stops)) if self.dtype == np.float32 else stops
