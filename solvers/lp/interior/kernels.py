"""The compiled loops of the interior-point method. A variable comes after its ancestors."""

import numpy as np

from ....discretize.arrays import Floats, Ints, Sparse
from ....support.compiled import kernel

_BAND = 32


@kernel
def eliminate_tree(parents: Ints, costs: Floats, pivots: Floats, shares: Floats) -> None:
    """Factor the tree's block from the leaves up. `costs` is z/x and then u/q.

    Stopping and passing act like two resistors side by side: `shares` is the part of a change in a
    history's reach that goes to stopping.
    """
    count = len(parents)
    passing = costs[count : 2 * count].copy()
    for h in range(count - 1, -1, -1):
        pivots[h] = costs[h] + passing[h]
        shares[h] = passing[h] / pivots[h]
        if parents[h] >= 0:
            passing[parents[h]] += costs[h] * shares[h]


@kernel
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


@kernel
def reduce_rows(
    gains: Sparse, later: Sparse, pivots: Floats, shares: Floats, rows: Sparse, squares: Floats
) -> None:
    """rows(h) = (gains(h) − Σ_{d after h} shares(d) √pivots(d) rows(d)) / √pivots(h).

    Each column's sum of squares is added to `squares`.
    """
    starts, columns, values = rows
    work = np.zeros(len(squares))
    for h in range(len(pivots) - 1, -1, -1):
        for entry in range(gains[0][h], gains[0][h + 1]):
            work[gains[1][entry]] = gains[2][entry]
        for d in later[1][later[0][h] : later[0][h + 1]]:
            share = shares[d] * np.sqrt(pivots[d])
            for entry in range(starts[d], starts[d + 1]):
                work[columns[entry]] -= share * values[entry]
        scale = 1 / np.sqrt(pivots[h])
        for entry in range(starts[h], starts[h + 1]):
            values[entry] = scale * work[columns[entry]]
            squares[columns[entry]] += values[entry] ** 2
            work[columns[entry]] = 0


@kernel
def keep_entries(rows: Sparse, least: Floats, kept: Sparse) -> None:
    """Copy the entries of at least their column's `least` size."""
    starts, columns, values = rows
    count = 0
    for row in range(len(starts) - 1):
        for entry in range(starts[row], starts[row + 1]):
            kept[1][count], kept[2][count] = columns[entry], values[entry]
            count += abs(values[entry]) >= least[columns[entry]]
        kept[0][row + 1] = count


@kernel
def spread_rows(rows: Sparse, chosen: Ints, dense: Floats, touched: Floats, tile: int) -> None:
    """Write the chosen rows out in full, and mark the tiles of columns that each has entries in."""
    starts, columns, values = rows
    for place, row in enumerate(chosen):
        for entry in range(starts[row], starts[row + 1]):
            dense[place, columns[entry]] = values[entry]
            touched[columns[entry] // np.uint32(tile), place] = 1


@kernel
def add_gram_rows(rows: Sparse, chosen: Ints, gram: Floats, share: int, shares: int) -> None:
    """Add the upper half of rowᵀ row for the chosen rows, to every `shares`-th band of `gram`.

    Neighbouring rows meet the same inputs, so `gram` is filled in bands that stay in the cache.
    """
    starts, columns, values = rows
    cursors, ends = starts[chosen], starts[chosen + 1]
    upcoming = columns[cursors]
    for band, end in enumerate(range(_BAND, len(gram) + _BAND, _BAND)):
        for place in range(len(chosen)):
            while upcoming[place] < end:
                entry, last = cursors[place], ends[place]
                if band % shares == share:
                    target, value = gram[columns[entry]], values[entry]
                    for other in range(entry, last):
                        target[columns[other]] += value * values[other]
                cursors[place] = entry + 1
                upcoming[place] = columns[entry + 1] if entry + 1 < last else len(gram) + _BAND


@kernel
def fastest_falls(point: Floats, move: Floats, more: Floats, shares: Floats, falls: Floats) -> None:
    """For each share, raise `falls` to the largest −(move + share · more) / point.

    The shares go down from 1 and are not negative.
    """
    least = falls.min()
    for k in range(len(point)):
        if -move[k] - min(more[k], 0.0) > least * point[k]:
            for place, share in enumerate(shares):
                falls[place] = max(falls[place], -(move[k] + share * more[k]) / point[k])
            least = falls.min()
