"""The compiled loops of the descent."""

import numpy as np

from ...discretize.arrays import Floats, Ints, Sparse
from ...support.compiled import kernel


@kernel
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


@kernel
def table_times_sparse(table: Floats, matrix: Sparse, product: Floats) -> None:
    """product = table @ matrix, for a matrix as (rows, columns, values)."""
    sources, targets, values = matrix
    for row in range(len(table)):
        for place in range(product.shape[1]):
            product[row, place] = 0.0
        for entry in range(len(values)):
            product[row, targets[entry]] += values[entry] * table[row, sources[entry]]


@kernel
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


@kernel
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
