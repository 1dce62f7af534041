"""The compiled loops of the interior-point method. A variable comes after its ancestors.

They keep to plain loops, which numba compiles several times faster than its array functions.
"""

import math

import numpy as np

from ...discretize.arrays import Floats, Ints, Numbers, Sparse
from ...support.compiled import lean_kernel

_BAND = 32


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
    """rows(h) = (gains(h) − Σ_{d after h} shares(d) √pivots(d) rows(d)) / √pivots(h).

    `zeros` has two rows. The second becomes each column's sum of squares.
    """
    starts, columns, values = rows
    for h in range(len(pivots) - 1, -1, -1):
        for entry in range(gains[0][h], gains[0][h + 1]):
            zeros[0, gains[1][entry]] = gains[2][entry]
        for link in range(later[0][h], later[0][h + 1]):
            d = later[1][link]
            share = shares[d] * math.sqrt(pivots[d])
            for entry in range(starts[d], starts[d + 1]):
                zeros[0, columns[entry]] -= share * values[entry]
        scale = 1 / math.sqrt(pivots[h])
        for entry in range(starts[h], starts[h + 1]):
            values[entry] = value = scale * zeros[0, columns[entry]]
            zeros[1, columns[entry]] += value * value
            zeros[0, columns[entry]] = 0


@lean_kernel
def keep_entries(rows: Sparse, least: Floats, kept: Sparse) -> None:
    """Copy the entries of at least their column's `least` size."""
    starts, columns, values = rows
    count = 0
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            kept[1][count], kept[2][count] = columns[entry], values[entry]
            count += abs(values[entry]) >= least[columns[entry]]
        kept[0][row + 1] = count


@lean_kernel
def spread_rows(rows: Sparse, chosen: Ints, dense: Floats, touched: Floats, tile: int) -> None:
    """Write the chosen rows out in full, and mark the tiles of columns that each has entries in."""
    starts, columns, values = rows
    for place in range(len(chosen)):
        for entry in range(starts[chosen[place]], starts[chosen[place] + 1]):
            dense[place, columns[entry]] = values[entry]
            touched[columns[entry] // np.uint32(tile), place] = 1


@lean_kernel
def add_gram_rows(
    rows: Sparse, spans: tuple[Numbers, Numbers, Numbers], gram: Floats, share: int, shares: int
) -> None:
    """Add the upper half of rowᵀ row for some rows, to every `shares`-th band of `gram`.

    `spans` has each row's first entry, its end, and its first column, and is used up. Neighbouring
    rows meet the same inputs, so `gram` is filled in bands that stay in the cache.
    """
    (_, columns, values), (cursors, ends, upcoming) = rows, spans
    for band in range((len(gram) + _BAND - 1) // _BAND):
        for place in range(len(cursors)):
            while upcoming[place] < (band + 1) * _BAND:
                entry, last = cursors[place], ends[place]
                if band % shares == share:
                    column, value = columns[entry], values[entry]
                    for other in range(entry, last):
                        gram[column, columns[other]] += value * values[other]
                cursors[place] = entry + 1
                upcoming[place] = columns[entry + 1] if entry + 1 < last else len(gram) + _BAND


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
