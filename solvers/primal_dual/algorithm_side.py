"""The algorithm's side of the method: its tables, and the passes up and down the levels.

Both passes meet the adversary's side in the *stack* of `payoff/factors.py`. Going up, the stack
holds the weights by pattern and lane; coming down, what the plan is worth to each of its entries.
Neither the gains nor the plan is ever stored.
"""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ...discretize.arrays import Numbers
from ...discretize.payoff.factors import TimeMaps
from ...discretize.payoff.payoff import Payoff
from ...discretize.stops import STOP_GRID, snapped
from ...discretize.tree import Level
from . import kernels
from .lanes import Lanes
from .workspace import Workspace


class _LevelTables:
    """One level's tables, each with a row for each timing and a column for each lane."""

    def __init__(
        self,
        space: Workspace,
        level: Level,
        time: TimeMaps,
        lanes: Lanes,
        stack: Numbers,
        last: bool,
    ) -> None:
        self.space, self.level, self.lanes = space, level, lanes
        self.shape = count, width = lanes.count, lanes.width
        rows, vectors = len(level.slots), count // len(width)
        self.maps = space.matrix(time.past), space.matrix(level.links)
        future = space.matrix(time.future)
        future_back = space.matrix(time.future.astype(space.dtype, copy=False).T)
        self.stops, self.preconditioner, self.sums = (space.table(rows, count) for _ in range(3))
        self.passing = space.table(0 if last else rows, count)

        work = (time.past.nnz + level.links.nnz + 4 * rows) * vectors
        # Threads that share out the lanes can scatter into one table; else each needs its own.
        by_lanes = vectors >= 4 * space.shares(work) or vectors % space.shares(work) == 0
        if by_lanes:
            ranges = space.ranges(vectors, work)
            self.parts = [(0, rows, a * len(width), b * len(width)) for a, b in ranges]
        else:
            self.parts = [(*each, 0, count) for each in space.row_ranges(time.past.indptr, work)]
        copies = 1 if by_lanes else len(self.parts)
        self.keys = space.table(copies, time.past.shape[1] * count)
        self.parents = space.table(copies, level.links.shape[1] * count)
        self._parents = self.parents[0].reshape(-1, count)
        work = (time.future.nnz + sum(time.future.shape)) * vectors
        self._to_keys, self._to_stack = (
            [
                partial(kernels.multiply, (*each, 0, count), matrix, source, product, *self.shape)
                for each in space.row_ranges(matrix[0], work)
            ]
            for matrix, source, product in (
                (future, stack, self.keys[0]),
                (future_back, self.keys[0], stack),
            )
        )

    def backward_pass(self, mode: int, factor: float, worth: Numbers) -> None:
        """Run `kernels.backward_pass`, and put the parents' worth of passing into `worth`."""
        self.space.threads.run(self._to_keys)
        tables = self.keys[0], self.passing.ravel(), self.preconditioner.ravel(), self.stops.ravel()
        self._scatter(kernels.backward_pass, self.parents, tables, mode, factor)
        kernels.fold(self._parents, self.lanes.parent_columns, worth)

    def forward_pass(self, sum_weight: float, passing: Numbers) -> None:
        """Go on from the parents' flow `passing`, and put the plan's worth on the stack."""
        kernels.unfold(passing, self.lanes.parent_columns, self._parents)
        tables = self.parents[0], self.passing.ravel(), self.stops.ravel(), self.sums.ravel()
        self._scatter(kernels.forward_pass, self.keys, tables, sum_weight)
        self.space.threads.run(self._to_stack)

    def _scatter(
        self, kernel: Callable[..., None], copies: Numbers, tables: object, *more: float
    ) -> None:
        """Run a kernel that adds to a table, and leave the total in its first copy."""
        copies.fill(0)
        arguments = self.maps, tables, *self.shape, *more
        jobs = [
            partial(kernel, part, copies[number % len(copies)], *arguments)
            for number, part in enumerate(self.parts)
        ]
        self.space.threads.run(jobs)
        for copy in copies[1:]:
            copies[0] += copy


class AlgorithmSide:
    """The stop probabilities, their preconditioner, and the weighted sum of the plans so far."""

    def __init__(
        self, space: Workspace, payoff: Payoff, lanes: Sequence[Lanes], stacks: Sequence[Numbers]
    ) -> None:
        self.levels = [
            _LevelTables(space, level, factors.time, own, stack, own is lanes[-1])
            for level, factors, own, stack in zip(
                payoff.tree.levels, payoff.factors, lanes, stacks, strict=False
            )
        ]
        self._root = space.table(1, 1)
        self._above = [self._root, *(own.passing for own in self.levels[:-1])]

    def start(self, stops: Sequence[Numbers]) -> None:
        for own, table in zip(self.levels, stops, strict=True):
            own.stops[:] = 1
            for (rows,) in own.level.pieces():
                own.stops[rows, : len(own.lanes.columns)] = table[rows, own.lanes.columns]

    def backward_pass(self, mode: int, factor: float = 0.0) -> float:
        """From the last decision up, against the stack. Returns the start's worth."""
        for own, worth in zip(self.levels[::-1], self._above[::-1], strict=True):
            own.backward_pass(mode, factor, worth)
        return float(self._root[0, 0])

    def forward_pass(self, sum_weight: float) -> None:
        """Put the plan on the stack and add it to the sum; with a weight of 0, stack the sum."""
        self._root[:] = 1
        for own, passing in zip(self.levels, self._above, strict=True):
            own.forward_pass(sum_weight, passing)

    def restart_averages(self) -> None:
        for own in self.levels:
            own.sums.fill(0)

    def average(self, total: float, snap: float) -> list[Numbers]:
        """The stop probabilities of the sum of plans, whose weights add up to `total`."""
        tables, passing = [], np.full((1, 1), total)
        for own in self.levels:
            level, columns = own.level, own.lanes.columns
            is_single = own.space.dtype == np.float32
            table = np.empty(level.shape, level.stop_type if is_single else float)
            table[:] = own.lanes.fixed_stops
            for rows, links in level.pieces(level.links):
                reach = (links @ passing)[:, columns // level.length]
                stops = own.sums[rows, : len(columns)] / np.where(reach > 0, reach, 1)
                stops = snapped(stops, snap)
                table[rows, columns] = (
                    np.round(stops * STOP_GRID) / STOP_GRID if is_single else stops
                )
            tables.append(table)
            if own is not self.levels[-1]:
                passing = level.from_parents(passing) * (1 - table)
        return tables
