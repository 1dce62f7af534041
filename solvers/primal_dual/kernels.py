"""The compiled loops of the method. `tests/reference/plain_primal_dual.py` says what they compute.

All tables are flat. A table over timings has `lanes` numbers to a row, a multiple of the vectors'
width. A table over inputs is cut into *tiles* of 16 timings: [tile, order of the reds' ranks,
timing]. A `Share` is the share of one thread: a range of rows and a range of lanes.
"""

from typing import Any

import numpy as np

from ...discretize.arrays import Numbers, Sparse
from ...support.compiled import helper
from ...support.vectors import (
    ACROSS,
    Width,
    lane,
    larger,
    load,
    load_across,
    prefetch,
    smaller,
    store,
    store_across,
    vector_kernel,
    where_positive,
    zeros,
)

Share = tuple[int, int, int, int]
Tiles = tuple[int, int]

TILE = 16
_TILE = (0,) * TILE

MOVE, PRECONDITION, RESPOND = range(3)

_WIDE, _AHEAD = 16, 160
"""Tables of vectors this wide outgrow the cache, so rows are fetched so many entries early."""


@helper
def _gather(matrix: Sparse, row: int, table: Numbers, lanes: int, first: int, width: Width) -> Any:
    """Some lanes of one row of matrix @ table."""
    starts, columns, values = matrix
    even, odd = zeros(table, width), zeros(table, width)
    entry, end = np.uint64(starts[row]), np.uint64(starts[row + 1])
    while entry + np.uint64(1) < end:  # Two sums, so that no addition waits for the last.
        other = entry + np.uint64(1)
        even += values[entry] * load(table, columns[entry] * lanes + first, width)
        odd += values[other] * load(table, columns[other] * lanes + first, width)
        entry += np.uint64(2)
    if entry < end:
        even += values[entry] * load(table, columns[entry] * lanes + first, width)
    return even + odd


@helper
def _look_ahead(
    columns: Numbers, entry: Any, table: Numbers, lanes: int, first: int, width: Width
) -> None:
    ahead = min(entry + np.uint64(_AHEAD), np.uint64(len(columns) - 1))
    prefetch(table, columns[ahead] * lanes + first, width)


@helper
def _gather_far(
    matrix: Sparse, row: int, table: Numbers, lanes: int, first: int, width: Width
) -> Any:
    """`_gather` from a table that may be large."""
    if len(width) < _WIDE:
        return _gather(matrix, row, table, lanes, first, width)
    (starts, columns, values), total = matrix, zeros(table, width)
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        _look_ahead(columns, entry, table, lanes, first, width)
        total += values[entry] * load(table, columns[entry] * lanes + first, width)
    return total


@helper
def _scatter(
    matrix: Sparse,
    row: int,
    vector: Any,
    table: Numbers,
    lanes: int,
    first: int,
    width: Width,
    is_far: bool,
) -> None:
    """Add one row's share of matrixᵀ @ vectors to the table."""
    starts, columns, values = matrix
    for entry in range(np.uint64(starts[row]), np.uint64(starts[row + 1])):
        if is_far and len(width) >= _WIDE:
            _look_ahead(columns, entry, table, lanes, first, width)
        place = columns[entry] * lanes + first
        store(table, place, load(table, place, width) + values[entry] * vector)


@vector_kernel
def multiply(
    part: Share, matrix: Sparse, table: Numbers, product: Numbers, lanes: int, width: Width
) -> None:
    """product = matrix @ table."""
    for row in range(np.uint64(part[0]), np.uint64(part[1])):
        for first in range(part[2], part[3], len(width)):
            vector = _gather_far(matrix, row, table, lanes, first, width)
            store(product, np.int64(row) * lanes + first, vector)


@vector_kernel
def backward_pass(
    part: Share,
    parents: Numbers,
    maps: tuple[Sparse, Sparse],
    tables: tuple[Numbers, Numbers, Numbers, Numbers],
    lanes: int,
    width: Width,
    picks: Width,
    mode: int,
    factor: float,
) -> None:
    """Gather what stopping gains at each history, and add the history's worth to its parents.

    In the mode MOVE it first steps along the advantage of stopping, by `factor` over the
    preconditioner. PRECONDITION lets the preconditioner fade by `factor`, and raises it to the
    worth of both choices. RESPOND makes the better choice, and changes nothing: it is backward
    induction, but only for an estimate. At the last decision `passing` is empty.

    All tables but `keys` have a row's lanes once for each number of picks left. Their count is the
    length of `picks`, and so is known when compiling.
    """
    (past, links), (keys, passing, preconditioner, stops) = maps, tables
    for row in range(np.uint64(part[0]), np.uint64(part[1])):
        for first in range(part[2], part[3], len(width)):
            take = _gather_far(past, row, keys, lanes, first, width)
            with_fewer, whole = zeros(keys, width), len(picks) * lanes
            for left in range(len(picks)):
                own = left * lanes + first
                place = np.int64(row) * whole + own
                leave = load(passing, place, width) if len(passing) else zeros(keys, width)
                stop, advantage = load(stops, place, width), take + with_fewer - leave
                if mode == MOVE:
                    stop += factor * advantage / load(preconditioner, place, width)
                    stop = smaller(larger(stop, 0), 1)
                    store(stops, place, stop)
                elif mode == PRECONDITION:
                    faded = factor * load(preconditioner, place, width)
                    store(preconditioner, place, larger(faded, take + leave + 1e-30))
                else:
                    stop = where_positive(advantage, 1)
                _scatter(links, row, leave + stop * advantage, parents, whole, own, width, False)
                with_fewer = leave


@vector_kernel
def forward_pass(
    part: Share,
    keys: Numbers,
    maps: tuple[Sparse, Sparse],
    tables: tuple[Numbers, Numbers, Numbers, Numbers],
    lanes: int,
    width: Width,
    picks: Width,
    sum_weight: float,
) -> None:
    """Turn stop probabilities into a plan, add it to the sum of plans, and scatter it to the keys.

    With a `sum_weight` of 0, the sum itself is scattered.
    """
    (past, links), (parents, passing, stops, sums) = maps, tables
    for row in range(np.uint64(part[0]), np.uint64(part[1])):
        for first in range(part[2], part[3], len(width)):
            mass, with_more, whole = zeros(keys, width), zeros(keys, width), len(picks) * lanes
            for spent in range(len(picks)):
                own = whole - (spent + 1) * lanes + first
                place = np.int64(row) * whole + own
                stopping = so_far = load(sums, place, width)
                if sum_weight:
                    reach = _gather(links, row, parents, whole, own, width)
                    stopping = reach * load(stops, place, width)
                    if len(passing):
                        store(passing, place, reach - stopping + with_more)
                    store(sums, place, so_far + sum_weight * stopping)
                mass += stopping
                with_more = stopping
            _scatter(past, row, mass, keys, lanes, first, width, True)


@vector_kernel
def fold(table: Numbers, columns: Numbers, folded: Numbers) -> None:
    """Set each column of `folded` to the sum of the lanes that `columns` assigns to it."""
    for row in range(len(table)):
        for column in range(folded.shape[1]):
            folded[row, column] = 0
        for place in range(len(columns)):
            folded[row, columns[place]] += table[row, place]


@vector_kernel
def unfold(folded: Numbers, columns: Numbers, table: Numbers) -> None:
    """Give each lane the entry of its column."""
    for row in range(len(table)):
        for place in range(len(columns)):
            table[row, place] = folded[row, columns[place]]


@vector_kernel
def rank_forward(
    tiles: Tiles, timings: int, weights: Numbers, ranks: Sparse, places: Numbers, stack: Numbers
) -> None:
    """stack = weights @ ranksᵀ. Column j of timing t is at places[j, 0] + t · places[j, 1]."""
    for tile in range(*tiles):
        count, first = timings - tile * TILE, tile * weights.shape[1] * TILE
        for column in range(0, len(places), ACROSS):
            vectors = (
                _gather(ranks, column, weights, TILE, first, _TILE),
                _gather(ranks, column + 1, weights, TILE, first, _TILE),
                _gather(ranks, column + 2, weights, TILE, first, _TILE),
                _gather(ranks, column + 3, weights, TILE, first, _TILE),
            )
            place, stride = places[column, 0] + tile * TILE * places[column, 1], places[column, 1]
            if count >= TILE:
                store_across(stack, place, stride, vectors)
            else:
                for timing in range(count):
                    for beside in range(ACROSS):
                        stack[place + timing * stride + beside] = lane(vectors[beside], timing)


@vector_kernel
def rank_backward(
    tiles: Tiles, wins: Numbers, ranks: Sparse, places: Numbers, stack: Numbers
) -> None:
    """wins += stack @ ranks. The last tile reads up to 15 rows past its block."""
    for tile in range(*tiles):
        first = tile * wins.shape[1] * TILE
        for column in range(0, len(places), ACROSS):
            if ranks[0][column] < ranks[0][column + ACROSS]:
                stride = places[column, 1]
                vectors = load_across(
                    stack, places[column, 0] + tile * TILE * stride, stride, _TILE
                )
                for beside in range(ACROSS):
                    _scatter(
                        ranks, column + beside, vectors[beside], wins, TILE, first, _TILE, False
                    )


@helper
def _total(vector: Any) -> float:
    total = lane(vector, 0)
    for timing in range(1, TILE):
        total += lane(vector, timing)
    return total


@helper
def _decay(exponent: Any) -> Any:
    """(1 − x/16)¹⁶, which stands in for exp(−x)."""
    power = smaller(larger(1 - exponent * 0.0625, 0.5), 1.25)
    for _ in range(4):
        power *= power
    return power


@vector_kernel
def reweigh(
    tiles: Tiles,
    orders: Numbers,
    tables: tuple[Numbers, Numbers],
    shift: float,
    rate: float,
    baseline: float,
) -> tuple[float, float]:
    """Replace each win by (weight + shift) · exp(−rate · (win − baseline)).

    Returns the sum of that over the inputs in use, and their number.
    """
    weights, wins = tables
    total = count = 0.0
    for tile in range(*tiles):
        sums, counts = zeros(wins, _TILE), zeros(wins, _TILE)
        for order in orders:
            place = (tile * wins.shape[1] + order) * TILE
            weight = load(weights, place, _TILE)
            moved = (weight + shift) * _decay(rate * (load(wins, place, _TILE) - baseline))
            store(wins, place, moved)
            sums += where_positive(weight, moved)
            counts += where_positive(weight, 1)
        total += _total(sums)
        count += _total(counts)
    return total, count


@vector_kernel
def rescale(
    tiles: Tiles,
    orders: Numbers,
    tables: tuple[Numbers, Numbers, Numbers, Numbers],
    shift: float,
    scale: float,
    sum_weight: float,
) -> float:
    """Make the moved weights the new ones, extrapolate them, add them up, and clear the wins.

    Returns the product of this move with the last one.
    """
    weights, wins, extrapolated, sums = tables
    with_last = 0.0
    for tile in range(*tiles):
        turns = zeros(wins, _TILE)
        for order in orders:
            place = (tile * wins.shape[1] + order) * TILE
            weight = load(weights, place, _TILE)
            shifted = larger(scale * load(wins, place, _TILE), shift)
            new, growth = shifted - shift, shifted / (weight + shift)
            turns += (growth - 1) * (load(extrapolated, place, _TILE) - weight)
            store(weights, place, new)
            store(extrapolated, place, larger(shifted * growth - shift, 0))
            store(sums, place, load(sums, place, _TILE) + sum_weight * new)
            store(wins, place, zeros(wins, _TILE))
        with_last += _total(turns)
    return with_last
