"""The compiled loops of the large-game path.

They release the interpreter's lock, and plain threads spread them over the cores. (OpenMP's threads
wait by spinning, which is many times slower as soon as another program wants a core.)
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar, cast

import numpy as np
from numba import njit
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array

from ..discretize.arrays import Floats, Ints
from ..game.cores import available_cores

Indices = NDArray[np.uint32]
Sparse = tuple[Indices, Indices, Floats]
Function = TypeVar("Function", bound=Callable[..., None])

_BAND = 64

CORES = available_cores()


def by_rows(matrix: csr_array | csc_array) -> Sparse:
    """A matrix as (row starts, columns, values)."""
    rows = matrix.tocsr()
    return rows.indptr.astype(np.uint32), rows.indices.astype(np.uint32), rows.data


def run_together(threads: ThreadPoolExecutor, jobs: Sequence[Callable[[], None]]) -> None:
    """Run the jobs on all cores, this thread's among them, starting them in order."""
    waiting = iter(jobs)

    def work() -> None:
        for job in waiting:
            job()

    others = [threads.submit(work) for _ in range(min(CORES, len(jobs)) - 1)]
    work()
    for other in others:
        other.result()


def _kernel(function: Function) -> Function:
    options = {"nogil": True, "fastmath": True, "error_model": "numpy"}
    try:
        return cast(Function, njit(cache=True, **options)(function))
    except RuntimeError:  # No folder can be written to, so each process compiles anew.
        return cast(Function, njit(**options)(function))


@_kernel
def sparse_times_table(
    matrix: Sparse, table: Floats, product: Floats, row: tuple[int, ...]
) -> None:
    """product = matrix @ table, for a matrix as (row starts, columns, values).

    A tuple's length is known when compiling, so a `row` as long as the table's makes short rows
    much faster. (0,) serves any length.
    """
    starts, columns, values = matrix
    width = len(row) if len(row) > 1 else table.shape[1]
    for target in range(len(product)):
        for place in range(width):
            product[target, place] = 0.0
        for entry in range(starts[target], starts[target + 1]):
            source, value = columns[entry], values[entry]
            for place in range(width):
                product[target, place] += value * table[source, place]


@_kernel
def table_times_sparse(table: Floats, matrix: Sparse, product: Floats) -> None:
    """product = table @ matrix, for a matrix as (rows, columns, values)."""
    sources, targets, values = matrix
    for row in range(len(table)):
        for place in range(product.shape[1]):
            product[row, place] = 0.0
        for entry in range(len(values)):
            product[row, targets[entry]] += values[entry] * table[row, sources[entry]]


@_kernel
def climb(
    siblings: Ints,
    parents_passing: Floats,
    tables: tuple[Floats, Floats, Floats, Floats, Floats],
    step: float,
    memory: float,
) -> None:
    """Move each stop probability towards the better choice, and give the parents their worth.

    The advantage of stopping is measured against the history's stake: the worth of both choices,
    or what that has lately been.
    """
    stopping, passing, least_stakes, stakes, stops = tables
    length = stops.shape[1] // parents_passing.shape[1]
    for parent in range(len(parents_passing)):
        worth = np.zeros(stops.shape[1])
        for row in range(np.uint64(siblings[parent]), np.uint64(siblings[parent + 1])):
            for place in range(stops.shape[1]):
                take, leave = stopping[row, place], passing[row, place]
                stake = max(memory * stakes[row, place], take + leave + least_stakes[row, place])
                stop = min(max(stops[row, place] + step * (take - leave) / stake, 0.0), 1.0)
                stakes[row, place], stops[row, place] = stake, stop
                worth[place] += leave + stop * (take - leave)
        for column in range(parents_passing.shape[1]):
            total = 0.0
            for rank in range(length):
                total += worth[column * length + rank]
            parents_passing[parent, column] = total


@_kernel
def descend(
    siblings: Ints,
    parents_passing: Floats,
    tables: tuple[Floats, Floats, Floats, Floats],
    share: float,
) -> None:
    """Turn stop probabilities into a plan, and give the plan its `share` of the running average."""
    stops, stopping, passing, average = tables
    reach = np.empty(stops.shape[1])
    length = stops.shape[1] // parents_passing.shape[1]
    for parent in range(len(parents_passing)):
        for place in range(len(reach)):
            reach[place] = parents_passing[parent, place // length]
        for row in range(np.uint64(siblings[parent]), np.uint64(siblings[parent + 1])):
            for place in range(len(reach)):
                mass = reach[place] * stops[row, place]
                stopping[row, place], passing[row, place] = mass, reach[place] - mass
                average[row, place] += share * (mass - average[row, place])


@_kernel
def add_gram_rows(matrix: Sparse, chosen: Ints, gram: Floats, share: int, shares: int) -> None:
    """Add the lower half of rowᵀ row for the chosen rows, to every `shares`-th row of `gram`.

    The matrix is (row starts, sorted columns, values). Neighbouring rows meet the same inputs, so
    `gram` is filled in bands that stay in the cache.
    """
    starts, columns, values = matrix
    cursors = starts[chosen]
    for band, end in enumerate(range(_BAND, len(gram) + _BAND, _BAND)):
        for place, row in enumerate(chosen):
            entry = cursors[place]
            while entry < starts[row + 1] and columns[entry] < end:
                if band % shares == share:
                    target, value = gram[columns[entry]], values[entry]
                    for other in range(starts[row], np.uint32(entry + 1)):
                        target[columns[other]] += value * values[other]
                entry += 1
            cursors[place] = entry
