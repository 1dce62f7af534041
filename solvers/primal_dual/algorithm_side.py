"""The algorithm's side of the method: its tables, and the passes up and down the layers.

Both passes meet the adversary's side in a *stack*, as in `factors.py`. Going up, the stack
holds the weights by lane; coming down, what the plan is worth to each of its entries.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...discretize.arrays import Ints, Numbers
from ...discretize.stops import on_stop_grid, passed_on, snapped
from ...discretize.tree import HistoryTree, Layer
from . import kernels
from .lanes import Lanes
from .workspace import Workspace


@dataclass(frozen=True, eq=False)
class Meeting:
    """One layer's gains are past @ future @ stack, or past @ stack."""

    stack: Numbers
    past: csr_array
    future: csr_array | None


class _LayerTables:
    """One layer's tables: [timing, picks left × lane].

    Attributes:
        picks: How many numbers of picks left it tells apart. The last decision needs only one.
    """

    def __init__(
        self, space: Workspace, tree: HistoryTree, layer: Layer, meeting: Meeting, lanes: Lanes
    ) -> None:
        self.space, self.layer, self.lanes = space, layer, lanes
        is_last = layer is tree.layers[-1]
        self.picks = picks = 1 if is_last else tree.picks
        self.shape = count, width = lanes.count, lanes.width
        rows, vectors, past = len(layer.slots), count // len(width), meeting.past
        self.maps = space.matrix(past), space.matrix(layer.links)
        self.stops, self.preconditioner, self.sums = (
            space.table(rows, picks * count) for _ in range(3)
        )
        self.passing = space.table(0 if is_last else rows, picks * count)

        work = (past.nnz + (layer.links.nnz + 4 * rows) * picks) * vectors
        # Threads that share out the lanes can scatter into one table; else each needs its own.
        by_lanes = vectors >= 4 * space.shares(work) or vectors % space.shares(work) == 0
        if by_lanes:
            ranges = space.ranges(vectors, work)
            self.parts = [(0, rows, a * len(width), b * len(width)) for a, b in ranges]
        else:
            self.parts = [(*each, 0, count) for each in space.row_ranges(past.indptr, work)]
        copies, size = 1 if by_lanes else len(self.parts), past.shape[1] * count
        self.parents = [space.table(layer.links.shape[1] * picks * count) for _ in range(copies)]
        self._parents = self.parents[0].reshape(-1, count)
        self.keys = [meeting.stack[:size] if meeting.future is None else space.table(size)]
        self.keys += [space.table(size) for _ in range(copies - 1)]
        self._to_keys: list[Callable[[], None]] = []
        self._to_stack = self._to_keys
        if (future := meeting.future) is not None:
            back = future.astype(space.dtype, copy=False).T
            self._to_keys = self._product(future, meeting.stack, self.keys[0])
            self._to_stack = self._product(back, self.keys[0], meeting.stack)

    def _product(
        self, matrix: csr_array | csc_array, table: Numbers, product: Numbers
    ) -> list[Callable[[], None]]:
        rows, (count, width) = self.space.matrix(matrix), self.shape
        work = (matrix.nnz + sum(matrix.shape)) * count // len(width)
        return [
            partial(kernels.multiply, (*each, 0, count), rows, table, product, count, width)
            for each in self.space.row_ranges(rows[0], work)
        ]

    def backward_pass(self, mode: int, factor: float, worth: Numbers) -> None:
        """Run `kernels.backward_pass`, and put the parents' worth of passing into `worth`."""
        self.space.run(self._to_keys)
        tables = self.keys[0], self.passing.ravel(), self.preconditioner.ravel(), self.stops.ravel()
        self._scatter(kernels.backward_pass, self.parents, tables, mode, factor)
        kernels.fold(self._parents, self.lanes.parent_columns, self._like_parents(worth))

    def forward_pass(self, sum_weight: float, passing: Numbers) -> None:
        """Go on from the parents' flow `passing`, and put the plan's worth on the stack."""
        kernels.unfold(self._like_parents(passing), self.lanes.parent_columns, self._parents)
        tables = self.parents[0], self.passing.ravel(), self.stops.ravel(), self.sums.ravel()
        self._scatter(kernels.forward_pass, self.keys, tables, sum_weight)
        self.space.run(self._to_stack)

    def start(self, stops: Numbers) -> None:
        columns, lanes = self._open_decisions()

        def copy(rows: slice) -> None:
            self.stops[rows] = 1
            self.stops[rows, lanes] = stops[rows, columns]

        list(self.layer.in_pieces(copy))

    def average(self, passing: Numbers, snap: float) -> Numbers:
        """The stop probabilities of the sum of plans, in which the parents have this flow."""
        layer, (columns, lanes) = self.layer, self._open_decisions()
        is_single = self.space.dtype == np.float32
        shape = len(layer.slots), self.picks * layer.shape[1]
        table = np.empty(shape, layer.stop_type if is_single else float)

        def fill(rows: slice, links: csr_array) -> None:
            reach = (links @ passing)[:, columns // layer.length]
            stops = snapped(self.sums[rows, lanes] / np.where(reach > 0, reach, 1), snap)
            table[rows] = np.tile(self.lanes.fixed_stops, self.picks)
            table[rows, columns] = on_stop_grid(stops) if is_single else stops

        list(layer.in_pieces(fill, layer.links))
        return table

    def _open_decisions(self) -> tuple[Ints, Ints]:
        """Their columns in a table by picks left, and their lanes."""
        left, own = np.arange(self.picks)[:, None], self.lanes.columns
        columns, lanes = left * self.layer.shape[1] + own, left * self.lanes.count + range(len(own))
        return columns.ravel(), lanes.ravel().astype(np.int64)

    def _like_parents(self, table: Numbers) -> Numbers:
        return table.reshape(len(self._parents), -1)

    def _scatter(
        self, kernel: Callable[..., None], copies: list[Numbers], tables: object, *more: float
    ) -> None:
        """Run a kernel that adds to a table, and leave the total in its first copy."""
        for copy in copies:
            copy.fill(0)
        arguments = self.maps, tables, *self.shape, (0,) * self.picks, *more
        jobs = [
            partial(kernel, part, copies[number % len(copies)], *arguments)
            for number, part in enumerate(self.parts)
        ]
        self.space.run(jobs)
        for copy in copies[1:]:
            copies[0] += copy


class AlgorithmSide:
    """The stop probabilities, their preconditioner, and the weighted sum of the plans so far.

    It takes and gives tables by picks left (`stops.py`).
    """

    def __init__(
        self,
        space: Workspace,
        tree: HistoryTree,
        lanes: Sequence[Lanes],
        meetings: Sequence[Meeting],
    ) -> None:
        self.layers = [
            _LayerTables(space, tree, layer, meeting, own)
            for layer, meeting, own in zip(tree.layers, meetings, lanes, strict=True)
        ]
        self._root = space.table(1, tree.picks)
        self._above = [self._root, *(own.passing for own in self.layers[:-1])]

    def start(self, stops: Sequence[Numbers]) -> None:
        for own, table in zip(self.layers, stops, strict=True):
            own.start(table)

    def backward_pass(self, mode: int, factor: float = 0.0) -> float:
        """From the last decision up, against the stack. Returns the start's worth."""
        for own, worth in zip(self.layers[::-1], self._above[::-1], strict=True):
            own.backward_pass(mode, factor, worth)
        return float(self._root[0, -1])

    def forward_pass(self, sum_weight: float) -> None:
        """Put the plan on the stack and add it to the sum; with a weight of 0, stack the sum."""
        self._root[0, :-1], self._root[0, -1] = 0, 1
        for own, passing in zip(self.layers, self._above, strict=True):
            own.forward_pass(sum_weight, passing)

    def end(self) -> None:
        """Free all but the sums, which `average` needs."""
        for own in self.layers:
            del own.stops, own.preconditioner

    def restart_averages(self) -> None:
        for own in self.layers:
            own.sums.fill(0)

    def average(self, total: float, snap: float) -> list[Numbers]:
        """The stop probabilities of the sum of plans, whose weights add up to `total`."""
        picks = self._root.shape[1]
        tables, passing = [], total * np.eye(1, picks, picks - 1)
        for own in self.layers:
            tables.append(own.average(passing, snap))
            if own is not self.layers[-1]:
                flow = own.layer.from_parents(passing)
                passing = passed_on(flow, flow * tables[-1], own.layer.shape[1])
        return tables
