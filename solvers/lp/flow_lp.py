"""One LP for a game whose levels may form a graph, against some orders of the reds' ranks.

Each history h above the last decision splits the flow that reaches it into x(h), which stops, and
p(h), which goes on. At the last decision only the advantage of stopping counts
(`descent/lanes.py`), and against few orders most histories share theirs with many others: it may
depend on the current time alone. Such a *class* c gets one variable. The LP is

    maximize v  subject to  v ≤ Σ gains(h, i) x(h) + Σ base(h, i) p(h) + Σ advantage(c, i) x(c),
                            x(h) + p(h) = the flow into h,    0 ≤ x(c) ≤ the flow into c,

with each flow as a share of the most that it can be. Classes are found by comparing floats. A wrong
guess could only make the strategies worse, since the bracket proves their bounds anew.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import block_array, csr_array, diags_array, eye_array, kron, vstack

from ...discretize.arrays import Floats, Ints, distinct_rows, sparse
from ...discretize.payoff.payoff import Payoff
from ...discretize.stops import snapped
from ...support.highs import minimize
from ..primal_dual.lanes import lanes_of

_OBJECTIVE_SCALE = 1024.0
_SNAP = 1e-11


class FlowLP:
    """The LP of a game with one block of inputs, of which it keeps the columns `orders`."""

    def __init__(self, payoff: Payoff, orders: Ints) -> None:
        self._payoff, self._orders = payoff, orders
        self._levels, self._lanes = payoff.tree.levels, lanes_of(payoff)
        self._timings = payoff.inputs.blocks[0].shape[0]
        self.inputs = self._timings * len(orders)

    @cached_property
    def rows(self) -> int:
        """The number of rows other than the inputs'."""
        return self._payoff.tree.offsets[-3] + len(self._classes[0])

    def solve(self, stopped: Callable[[], bool]) -> tuple[list[Floats], Floats]:
        """The optimal stop probabilities and weights; HighsFailure if there are none."""
        gains, inflows = self._parts()
        # The variables are p at the root, which is 1; then x and p of each level; x(c); and v.
        count = len(gains)
        flow_rows: list[list[Any]] = []
        for depth, inflow in enumerate(inflows):
            row: list[Any] = [None] * (count + 1)
            row[2 * depth] = -inflow
            for own in range(2 * depth + 1, min(2 * depth + 3, count)):
                row[own] = eye_array(inflow.shape[0], format="csr")
            flow_rows.append(row)
        input_row: list[Any] = [*(-each.T for each in gains), csr_array(np.ones((self.inputs, 1)))]
        matrix = csr_array(block_array([input_row, *flow_rows], format="csr").T)
        variables, rows = matrix.shape
        lower, upper, cost = np.zeros(variables), np.ones(variables), np.zeros(variables)
        lower[0], lower[-1], upper[-1], cost[-1] = 1, -1, 2, -_OBJECTIVE_SCALE
        floors = np.full(rows, -np.inf)
        floors[self.inputs : rows - inflows[-1].shape[0]] = 0
        vertex = minimize(cost, matrix, (lower, upper), (floors, np.zeros(rows)), stopped)

        flows = np.split(vertex.x, np.cumsum([each.shape[0] for each in gains]))
        stops = []
        for inflow, arriving, stopping in zip(inflows, flows[::2], flows[1::2], strict=False):
            reach = inflow @ arriving
            stops.append(snapped(stopping / np.where(reach > 0, reach, 1), _SNAP))
        weights = np.zeros(self._payoff.inputs.blocks[0].shape)
        weights[:, self._orders] = -vertex.duals[: self.inputs].reshape(self._timings, -1)
        return self._tables(stops), weights.ravel()

    def _parts(self) -> tuple[list[csr_array], list[csr_array]]:
        """What each group of variables gains on each input, and each level's inflow from above."""
        most, inflows = np.ones(1), []
        gains = [csr_array((1, self.inputs))]
        for depth, (level, lanes) in enumerate(zip(self._levels, self._lanes, strict=True)):
            past, open_lanes = self._payoff.factors[depth].time.past, np.arange(len(lanes.columns))
            width = level.shape[1] // level.length
            parents = open_lanes, lanes.columns // level.length, np.ones(len(open_lanes))
            links = kron(level.links, sparse([parents], (len(open_lanes), width)), "csr")
            inflow = csr_array(links @ diags_array(most))
            if level is self._levels[-1]:
                base = self._gains(depth, level.links.T @ past, len(open_lanes) + np.arange(width))
                gains[-1] = csr_array(diags_array(most) @ base)
                examples, classes = self._classes
                members = classes, np.arange(len(classes)), np.ones(len(classes))
                inflow = csr_array(sparse([members], (len(examples), len(classes))) @ inflow)
                timings, lane = np.divmod(examples, max(len(open_lanes), 1))
                used, places = np.unique(timings, return_inverse=True)
                own = self._gains(depth, past[used], open_lanes)[places * len(open_lanes) + lane]
            else:
                own = self._gains(depth, past, open_lanes)
            most = inflow @ np.ones(inflow.shape[1])
            inflows.append(csr_array(diags_array(1 / np.where(most > 0, most, 1)) @ inflow))
            gains += [csr_array(diags_array(most) @ own), csr_array(own.shape)]
        return gains[:-1], inflows

    def _gains(self, depth: int, past: csr_array, lanes: Ints) -> csr_array:
        """[row of `past` × lane, input]."""
        by_stack = past @ self._payoff.factors[depth].time.future
        ranks, count = self._lanes[depth].ranks[0][self._orders], self._lanes[depth].count
        by_lane = [by_stack @ kron(eye_array(self._timings), ranks[:, k::count].T) for k in lanes]
        stacked = csr_array(vstack([csr_array((0, self.inputs)), *by_lane], "csr"))
        order = np.arange(stacked.shape[0]).reshape(len(lanes), past.shape[0]).T.ravel()
        return csr_array(stacked[order] / self._payoff.denominator)

    @cached_property
    def _classes(self) -> tuple[Ints, Ints]:
        """One member of each class of the last open decisions, and the class of each of those."""
        lanes, time = self._lanes[-1], self._payoff.factors[-1].time
        marks = []
        for weights in np.random.default_rng(0).random((2, self._timings, len(self._orders))):
            stack = (weights @ lanes.ranks[0][self._orders]).reshape(-1, lanes.count)
            advantages = time.past @ (time.future @ stack[:, : len(lanes.columns)])
            marks.append(np.unique(advantages.astype(np.float32).ravel(), return_inverse=True)[1])
        classes = distinct_rows(np.column_stack(marks))[1]
        return np.unique(classes, return_index=True)[1], classes

    def _tables(self, stops: list[Floats]) -> list[Floats]:
        last, lanes = self._levels[-1], self._lanes[-1]
        table = np.tile(lanes.fixed_stops.astype(float), (last.shape[0], 1))
        table[:, lanes.columns] = stops[-1][self._classes[1]].reshape(len(table), -1)
        upper = zip(stops[:-1], self._levels, strict=False)
        return [*(each.reshape(level.shape) for each, level in upper), table]
