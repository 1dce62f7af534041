"""The sequence form as a network flow, for a game whose histories may have several parents.

Each history h above the last decision splits the flow that reaches it into x(h), which stops, and
p(h), which passes. At the last decision only the advantage of stopping counts
(`primal_dual/lanes.py`). Against a few orders of the reds' ranks many histories have the same
advantage, so each *class* c of them gets one variable (state aggregation). The LP is

    maximize v  subject to  v ≤ Σ gains(h, i) x(h) + Σ base(h, i) p(h) + Σ advantage(c, i) x(c),
                            x(h) + p(h) = the flow into h,    0 ≤ x(c) ≤ the flow into c,

where base(h, i) is what a last history but one wins if no open decision after it stops. Each flow
is measured as a share of its *capacity*, the most that it can be.

`reduced_lp.py` cannot take this one's place, for its paths need a tree. Nor can this one take that
one's: the exact step needs whole numbers, and the interior-point method a tree. Here classes are
found by comparing floats. A wrong guess makes no bound false, since the bracket proves them anew.

For n = 3 on four cells, the 35 histories of the game below leave 13 rows:

>>> from byzsec.discretize import ContinuousGame, Knots
>>> from byzsec.discretize.continuous.below import Below
>>> payoff = Payoff(Below(ContinuousGame(3), Knots.graded(4)))
>>> payoff.tree.size, FlowLP(payoff, orders=np.arange(3)).rows
(35, 13)
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, hstack, kron, vstack

from ...discretize.arrays import Floats, Ints, distinct_rows, sparse
from ...discretize.payoff import Payoff
from ...discretize.stops import snapped
from ...support.highs import ACCURATE_SIMPLEX, PRIMAL_SIMPLEX
from ..primal_dual.lanes import lanes_of
from .max_min import maximize_least

_SNAP = 1e-11
_OPTIONS = {**ACCURATE_SIMPLEX, "simplex_strategy": PRIMAL_SIMPLEX, "simplex_scale_strategy": 0}
"""Shares are well scaled as they are. Together these halve the time on fine cells."""


class FlowLP:
    """The LP of a game with one block of inputs, of which it keeps the columns `orders`.

    The variables come in groups: p at the root, which is 1; x and p of each upper layer; and x(c).
    """

    def __init__(self, payoff: Payoff, orders: Ints) -> None:
        self._payoff, self._orders = payoff, orders
        self._layers, self._lanes = payoff.tree.layers, lanes_of(payoff.rank_maps)
        self._timings = payoff.inputs.blocks[0].shape[0]
        self.inputs = self._timings * len(orders)

    @property
    def rows(self) -> int:
        """The number of rows other than the inputs'."""
        return self._payoff.tree.offsets[-3] + len(self._classes[0])

    def solve(self, stopped: Callable[[], bool]) -> tuple[list[Floats], Floats]:
        """The optimal stop probabilities and weights; HighsFailure if there are none."""
        inflows, capacities = self._network()
        groups = self._gains(capacities)
        gains = csr_array(vstack(groups, "csr")).sorted_indices()
        floors = np.where(np.arange(self.rows) < self._payoff.tree.offsets[-3], 0, -np.inf)
        rows, root = _conservation(inflows), np.eye(1, gains.shape[0])[0]
        found = maximize_least(
            gains,
            np.zeros(self.inputs),
            rows,
            1,
            stopped,
            limits=(floors, 0),
            least_x=root,
            options=_OPTIONS,
        )
        flows = np.split(found.x[:-1], np.cumsum([each.shape[0] for each in groups[:-1]]))
        weights = np.zeros(self._payoff.inputs.blocks[0].shape)
        weights[:, self._orders] = found.duals[: self.inputs].reshape(self._timings, -1)
        return self._stops(inflows, flows), weights.ravel()

    def _network(self) -> tuple[list[csr_array], list[Floats]]:
        """Each layer's inflow as [own, parent], in shares; and the capacities, from the root's."""
        inflows, capacities = [], [np.ones(1)]
        for layer, lanes in zip(self._layers, self._lanes, strict=True):
            parents = _one_hot(lanes.columns // layer.length, layer.shape[1] // layer.length)
            inflow = kron(layer.links, parents, "csr") @ diags_array(capacities[-1])
            if layer is self._layers[-1]:
                examples, classes = self._classes
                inflow = _one_hot(classes, len(examples)).T.tocsr() @ inflow
            capacity = inflow @ np.ones(inflow.shape[1])
            inflows.append(csr_array(diags_array(1 / np.where(capacity > 0, capacity, 1)) @ inflow))
            capacities.append(capacity)
        return inflows, capacities

    def _gains(self, capacities: list[Floats]) -> list[csr_array]:
        """[variable, input] for each group."""
        *upper, past = (factors.time.past for factors in self._payoff.factors[:-1])
        last, opened = self._layers[-1], len(self._lanes[-1].columns)
        groups = []
        for depth, (own, lanes) in enumerate(zip(upper, self._lanes, strict=False)):
            passing = csr_array((len(capacities[depth]), self.inputs))
            groups += [passing, self._in_lanes(depth, own, range(len(lanes.columns)))]
        # After the last layer's open lanes comes one for each parent, which holds its base.
        parents = range(opened, len(self._lanes[-1].parent_columns))
        groups.append(self._in_lanes(len(upper), last.links.T @ past, parents))
        timings, lane = np.divmod(self._classes[0], max(opened, 1))
        used, places = np.unique(timings, return_inverse=True)
        groups.append(self._in_lanes(len(upper), past[used], range(opened))[places * opened + lane])
        # x and p of a layer have one capacity.
        scales = (diags_array(capacities[(group + 1) // 2]) for group in range(len(groups)))
        return [csr_array(scale @ gains) for scale, gains in zip(scales, groups, strict=True)]

    def _in_lanes(self, depth: int, past: csr_array, lanes: range) -> csr_array:
        """[row of `past` × lane, input]: the product of `factors.py`, for some lanes."""
        by_stack = past @ self._payoff.factors[depth].time.future
        ranks, count = self._lanes[depth].ranks[0][self._orders], self._lanes[depth].count
        by_lane = [by_stack @ kron(eye_array(self._timings), ranks[:, k::count].T) for k in lanes]
        beside = hstack([csr_array((past.shape[0], 0)), *by_lane]) / self._payoff.denominator
        return csr_array(beside.reshape((past.shape[0] * len(lanes), self.inputs)))

    @cached_property
    def _classes(self) -> tuple[Ints, Ints]:
        """One member of each class of the last open decisions, and the class of each of those.

        Decisions are in one class if their advantages agree against two random adversaries.
        """
        lanes, time = self._lanes[-1], self._payoff.factors[-1].time
        marks = []
        for weights in np.random.default_rng(0).random((2, self._timings, len(self._orders))):
            stack = (weights @ lanes.ranks[0][self._orders]).reshape(-1, lanes.count)
            advantages = time.past @ (time.future @ stack[:, : len(lanes.columns)])
            marks.append(np.unique(advantages.astype(np.float32).ravel(), return_inverse=True)[1])
        classes = distinct_rows(np.column_stack(marks))[1]
        return np.unique(classes, return_index=True)[1], classes

    def _stops(self, inflows: list[csr_array], flows: list[Floats]) -> list[Floats]:
        """The tables of stop probabilities: x over the flow that arrives."""
        stops = []
        for inflow, passing, stopping in zip(inflows, flows[::2], flows[1::2], strict=True):
            reach = inflow @ passing
            stops.append(snapped(stopping / np.where(reach > 0, reach, 1), _SNAP))
        lanes = self._lanes[-1]
        last = np.tile(lanes.fixed_stops.astype(float), (self._layers[-1].shape[0], 1))
        last[:, lanes.columns] = stops.pop()[self._classes[1]].reshape(len(last), -1)
        upper = zip(stops, self._layers, strict=False)
        return [*(each.reshape(layer.shape) for each, layer in upper), last]


def _conservation(inflows: list[csr_array]) -> csr_array:
    """[variable, row]: x + p − the inflow. Here are the root, one history, and one class after it:

    >>> _conservation([csr_array([[1.0]]), csr_array([[1.0]])]).toarray().T
    array([[-1.,  1.,  1.,  0.],
           [ 0.,  0., -1.,  1.]])
    """
    groups, blocks = 2 * len(inflows), []
    for depth, inflow in enumerate(inflows):
        own = eye_array(inflow.shape[0], format="csr")
        row: list[Any] = [None] * (2 * depth) + [-inflow, own, own] + [None] * groups
        blocks.append(row[:groups])
    return csr_array(block_array(blocks, format="csr").T)


def _one_hot(columns: Ints, width: int) -> csr_array:
    """A row for each of `columns`, with a 1 there."""
    count = len(columns)
    return sparse([(np.arange(count), columns, np.ones(count))], (count, width))
