"""The algorithm's side of the descent: its tables, and the passes up and down the levels.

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
from .workspace import Workshop


class _Floor:
    """One level's tables, each with a row for each timing and a column for each lane."""

    def __init__(
        self, shop: Workshop, level: Level, time: TimeMaps, lanes: Lanes, stack: Numbers, last: bool
    ) -> None:
        self.shop, self.level, self.lanes, self.stack = shop, level, lanes, stack
        self.shape = count, width = lanes.count, lanes.width
        rows, vectors = len(level.slots), count // len(width)
        self.maps = shop.matrix(time.past), shop.matrix(level.links)
        self.future = shop.matrix(time.future)
        self.future_back = shop.matrix(time.future.astype(shop.dtype, copy=False).T)
        self.stops, self.stakes, self.sums = (shop.table(rows, count) for _ in range(3))
        self.passing = shop.table(0 if last else rows, count)

        work = (time.past.nnz + level.links.nnz + 4 * rows) * vectors
        # Threads that share out the lanes can scatter into one table; else each needs its own.
        by_lanes = vectors >= 4 * shop.shares(work) or vectors % shop.shares(work) == 0
        if by_lanes:
            ranges = shop.ranges(vectors, work)
            self.parts = [(0, rows, a * len(width), b * len(width)) for a, b in ranges]
        else:
            self.parts = [(*each, 0, count) for each in shop.row_ranges(time.past.indptr, work)]
        copies = 1 if by_lanes else len(self.parts)
        self.keys = shop.table(copies, time.past.shape[1] * count)
        self.parents = shop.table(copies, level.links.shape[1] * count)
        self._parents = self.parents[0].reshape(-1, count)
        work = (time.future.nnz + sum(time.future.shape)) * vectors
        self._forward, self._backward = (
            [
                partial(kernels.multiply, (*each, 0, count), matrix, source, product, *self.shape)
                for each in shop.row_ranges(matrix[0], work)
            ]
            for matrix, source, product in (
                (self.future, stack, self.keys[0]),
                (self.future_back, self.keys[0], stack),
            )
        )

    def climb(self, job: int, factor: float, worth: Numbers) -> None:
        """Do a job of `kernels.climb`, and put the parents' worth of passing into `worth`."""
        self.shop.threads.run(self._forward)
        tables = self.keys[0], self.passing.ravel(), self.stakes.ravel(), self.stops.ravel()
        self._scatter(kernels.climb, self.parents, tables, job, factor)
        kernels.fold(self._parents, self.lanes.parent_columns, worth)

    def descend(self, emphasis: float, passing: Numbers) -> None:
        """Go on from the parents' flow `passing`, and put the plan's worth on the stack."""
        kernels.unfold(passing, self.lanes.parent_columns, self._parents)
        tables = self.parents[0], self.passing.ravel(), self.stops.ravel(), self.sums.ravel()
        self._scatter(kernels.descend, self.keys, tables, emphasis)
        self.shop.threads.run(self._backward)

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
        self.shop.threads.run(jobs)
        for copy in copies[1:]:
            copies[0] += copy


class AlgorithmSide:
    """The stop probabilities, their stakes, and the weighted sum of the plans so far."""

    def __init__(
        self, shop: Workshop, payoff: Payoff, lanes: Sequence[Lanes], stacks: Sequence[Numbers]
    ) -> None:
        self.floors = [
            _Floor(shop, level, factors.time, own, stack, own is lanes[-1])
            for level, factors, own, stack in zip(
                payoff.tree.levels, payoff.factors, lanes, stacks, strict=False
            )
        ]
        self._root = shop.table(1, 1)
        self._above = [self._root, *(floor.passing for floor in self.floors[:-1])]

    def start(self, stops: Sequence[Numbers]) -> None:
        for floor, table in zip(self.floors, stops, strict=True):
            floor.stops[:] = 1
            for (rows,) in floor.level.pieces():
                floor.stops[rows, : len(floor.lanes.columns)] = table[rows, floor.lanes.columns]

    def climb(self, job: int, factor: float = 0.0) -> float:
        """From the last decision up, against the stack. Returns the start's worth."""
        for floor, worth in zip(self.floors[::-1], self._above[::-1], strict=True):
            floor.climb(job, factor, worth)
        return float(self._root[0, 0])

    def descend(self, emphasis: float) -> None:
        """Put the plan on the stack and add it to the sum; with no emphasis, put the sum there."""
        self._root[:] = 1
        for floor, passing in zip(self.floors, self._above, strict=True):
            floor.descend(emphasis, passing)

    def forget(self) -> None:
        for floor in self.floors:
            floor.sums.fill(0)

    def average(self, total: float, snap: float) -> list[Numbers]:
        """The stop probabilities of the sum of plans, whose emphases add up to `total`."""
        tables, passing = [], np.full((1, 1), total)
        for floor in self.floors:
            level, columns = floor.level, floor.lanes.columns
            is_single = floor.shop.dtype == np.float32
            table = np.empty(level.shape, level.stop_type if is_single else float)
            table[:] = floor.lanes.fixed_stops
            for rows, links in level.pieces(level.links):
                reach = (links @ passing)[:, columns // level.length]
                stops = floor.sums[rows, : len(columns)] / np.where(reach > 0, reach, 1)
                stops = snapped(stops, snap)
                table[rows, columns] = (
                    np.round(stops * STOP_GRID) / STOP_GRID if is_single else stops
                )
            tables.append(table)
            if floor is not self.floors[-1]:
                passing = level.from_parents(passing) * (1 - table)
        return tables
