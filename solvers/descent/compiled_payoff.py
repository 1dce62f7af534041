"""The factorized payoff on the compiled kernels, with one job for each table of a plan."""

from concurrent.futures import ThreadPoolExecutor
from functools import partial

import numpy as np
from scipy.sparse import csc_array, csr_array

from ...discretize.arrays import Floats, Sparse, by_rows
from ...discretize.inputs import InputTable
from ...discretize.payoff.factors import Factors
from ...discretize.payoff.payoff import Payoff
from ...support.compiled import run_together
from .kernels import sparse_times_table, table_times_sparse

_LONGEST_SHORT_ROW = 6


class CompiledPayoff:
    """`Payoff.gains` and `Payoff.wins` for floats, without allocating their tables."""

    def __init__(self, payoff: Payoff, threads: ThreadPoolExecutor) -> None:
        self.threads = threads
        self.tables = [_Table(factors, payoff.inputs) for factors in payoff.factors]

    def gains(self, weights: Floats, gains: list[Floats]) -> None:
        pairs = zip(self.tables, gains, strict=True)
        run_together(self.threads, [partial(t.gains, weights, out) for t, out in pairs][::-1])

    def wins(self, plan: list[Floats]) -> Floats:
        pairs = zip(self.tables, plan, strict=True)
        run_together(self.threads, [partial(t.wins, part) for t, part in pairs][::-1])
        return sum((table.won for table in self.tables[1:]), self.tables[0].won)


class _Table:
    """The three maps of one table in both directions, and the buffers between them."""

    def __init__(self, factors: Factors, inputs: InputTable) -> None:
        time, width = factors.time, factors.width
        self.inputs = inputs
        self.row = (0,) * (width if width <= _LONGEST_SHORT_ROW else 1)
        self.past, self.past_back = by_rows(time.past), by_rows(time.past.T)
        self.future, self.future_back = by_rows(time.future), by_rows(time.future.T)
        self.ranks = [_by_entries(ranks) for ranks in factors.ranks]
        self.ranks_back = [_by_entries(ranks.T) for ranks in factors.ranks]
        self.keys = np.zeros((time.future.shape[0], width))
        self.stack = np.zeros((time.future.shape[1], width))
        parts = zip(np.split(self.stack, time.offsets[1:-1]), inputs.blocks, strict=True)
        self.stacked = [part.reshape(len(block.slots), -1) for part, block in parts]
        self.won = np.zeros(inputs.size)

    def gains(self, weights: Floats, gains: Floats) -> None:
        for arguments in zip(self.inputs.split(weights), self.ranks, self.stacked, strict=True):
            table_times_sparse(*arguments)
        sparse_times_table(self.future, self.stack, self.keys, self.row)
        sparse_times_table(self.past, self.keys, gains, self.row)

    def wins(self, plan: Floats) -> None:
        sparse_times_table(self.past_back, plan, self.keys, self.row)
        sparse_times_table(self.future_back, self.keys, self.stack, self.row)
        won = self.inputs.split(self.won)
        for arguments in zip(self.stacked, self.ranks_back, won, strict=True):
            table_times_sparse(*arguments)


def _by_entries(matrix: csr_array | csc_array) -> Sparse:
    entries = matrix.tocsr().tocoo()
    return entries.row.astype(np.uint32), entries.col.astype(np.uint32), entries.data
