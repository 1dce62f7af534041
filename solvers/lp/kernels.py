"""The compiled loops of the interior-point method. A variable comes after its ancestors.

They keep to plain loops, which numba compiles several times faster than its array functions.
"""

import math

import numpy as np

from ...discretize.arrays import Floats, Ints, Numbers, Sparse
from ...support.compiled import lean_kernel
from ...support.vectors import load, store, vector_kernel

_RUN = (0,) * 8


@lean_kernel
def eliminate_tree(parents: Ints, costs: Floats, pivots: Floats, shares: Floats) -> None:
    """Factor the tree's block from the leaves up. `costs` is z/x and then u/q.

    Stopping and passing act like two resistors side by side: `shares` is the part of a change in a
    history's reach that goes to stopping. Until it is known, it holds the cost of passing.
    """
    count = len(parents)
    for h in range(count):
        shares[h] = costs[count + h]
    for h in range(count - 1, -1, -1):
        pivots[h] = costs[h] + shares[h]
        shares[h] /= pivots[h]
        if parents[h] >= 0:
            shares[parents[h]] += costs[h] * shares[h]


@lean_kernel
def solve_tree(
    parents: Ints, costs: Floats, pivots: Floats, shares: Floats, rhs: Floats, moves: Floats
) -> None:
    """Add to `moves`, of x and then q, the solution of the tree's block. It overwrites `rhs`.

    x and q each get a formula of their own: either may be too small to be found as a difference.
    """
    count = len(parents)
    for h in range(count - 1, -1, -1):
        if parents[h] >= 0:
            rhs[count + parents[h]] += shares[h] * rhs[h] + costs[h] / pivots[h] * rhs[count + h]
    for h in range(count):
        reach = rhs[count + parents[h]] if parents[h] >= 0 else 0.0
        shift = (rhs[h] - rhs[count + h]) / pivots[h]
        rhs[count + h] = costs[h] / pivots[h] * reach - shift
        moves[h] += shares[h] * reach + shift
        moves[count + h] += rhs[count + h]


@lean_kernel
def reduce_rows(
    gains: Sparse, later: Sparse, pivots: Floats, shares: Floats, rows: Sparse, zeros: Floats
) -> None:
    """rows(h) = (gains(h) − Σ_{d after h} shares(d) √pivots(d) rows(d)) / √pivots(h)."""
    starts, columns, values = rows
    for h in range(len(pivots) - 1, -1, -1):
        for entry in range(gains[0][h], gains[0][h + 1]):
            zeros[gains[1][entry]] = gains[2][entry]
        for link in range(later[0][h], later[0][h + 1]):
            d = later[1][link]
            share = shares[d] * math.sqrt(pivots[d])
            for entry in range(starts[d], starts[d + 1]):
                zeros[columns[entry]] -= share * values[entry]
        scale = 1 / math.sqrt(pivots[h])
        for entry in range(starts[h], starts[h + 1]):
            values[entry] = scale * zeros[columns[entry]]
            zeros[columns[entry]] = 0


@lean_kernel
def list_by_columns(rows: Sparse, heads: Ints, cursors: Ints, entries: Numbers) -> None:
    """For each entry: its place, the first place of its row in its chain, and its row's end.

    `heads` has the first column of each column's chain, and `cursors` where its list starts.
    """
    starts, columns, _ = rows
    for row in range(len(starts) - 1):
        first = starts[row]
        for entry in range(starts[row], starts[row + 1]):
            column = columns[entry]
            if columns[first] < heads[column]:
                first = entry
            place = cursors[column]
            entries[place, 0], entries[place, 1], entries[place, 2] = entry, first, starts[row + 1]
            cursors[column] += 1


@vector_kernel
def gram_rows(
    rows: Sparse,
    by_columns: tuple[Ints, Numbers],
    chains: Ints,
    span: tuple[int, int],
    shift: float,
    kept: tuple[Numbers, Ints],
    zeros: Floats,
    results: tuple[Floats, Floats],
) -> None:
    """For a span of the chains: the diagonal of MᵀM, and its upper half on the columns kept.

    `rows` has M's differences, whose squares grow by the share `shift`. `kept` has those columns,
    and how many of them lie before each column. `zeros` has two rows.
    """
    (_, columns, values), (starts, entries) = rows, by_columns
    (sums, running), (chosen, before), (squares, gram) = (zeros[0], zeros[1]), kept, results
    for chain in range(*span):
        for column in range(chains[chain], len(running)):
            running[column] = 0
        for row in range(chains[chain], chains[chain + 1]):
            for place in range(starts[row], starts[row + 1]):
                value = values[entries[place, 0]]
                entry, end = np.uint64(entries[place, 1]), np.uint64(entries[place, 2])
                while entry < end:
                    at, last = columns[entry], entry + np.uint64(len(_RUN) - 1)
                    if last < end and columns[last] - at == len(_RUN) - 1:
                        store(sums, at, load(sums, at, _RUN) + value * load(values, entry, _RUN))
                        entry = last
                    else:
                        sums[at] += value * values[entry]
                    entry += np.uint64(1)
            sums[row] *= 1 + shift
            for other in range(chain, len(chains) - 1):
                total = 0.0
                for column in range(np.uint64(chains[other]), np.uint64(chains[other + 1])):
                    total += sums[column]
                    sums[column] = 0
                    running[column] += total
            squares[row] = running[row]
            if before[row] < before[row + 1]:
                for place in range(np.uint64(before[row]), np.uint64(len(chosen))):
                    gram[before[row], place] = running[chosen[place]]


@lean_kernel
def times(rows: Sparse, chains: Ints, vector: Floats, sums: Floats, product: Floats) -> None:
    """product = M @ vector, from M's differences."""
    starts, columns, values = rows
    for chain in range(len(chains) - 1):
        total = 0.0
        for column in range(chains[chain + 1] - 1, chains[chain] - 1, -1):
            total += vector[column]
            sums[column] = total
    for row in range(len(starts) - 1):
        total = 0.0
        for entry in range(starts[row], starts[row + 1]):
            total += values[entry] * sums[columns[entry]]
        product[row] = total


@lean_kernel
def transposed_times(rows: Sparse, chains: Ints, vector: Floats, zeros: Floats) -> None:
    """`zeros` becomes Mᵀ @ vector, from M's differences."""
    starts, columns, values = rows
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            zeros[columns[entry]] += values[entry] * vector[row]
    for chain in range(len(chains) - 1):
        for column in range(chains[chain] + 1, chains[chain + 1]):
            zeros[column] += zeros[column - 1]


@lean_kernel
def fastest_falls(point: Floats, move: Floats, more: Floats, shares: Floats, falls: Floats) -> None:
    """For each share, raise `falls` from 1 to the largest −(move + share · more) / point.

    The shares go down from 1 and are not negative.
    """
    least = 1.0
    for k in range(len(point)):
        if -move[k] - (more[k] if more[k] < 0 else 0.0) > least * point[k]:
            least = 1e300
            for place in range(len(shares)):
                fall = -(move[k] + shares[place] * more[k]) / point[k]
                falls[place] = fall = fall if fall > falls[place] else falls[place]
                least = fall if fall < least else least
