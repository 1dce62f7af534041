"""The decisions at one moment, for every count and all labels, and their derivatives.

A state is a row, which stands for the labels of the best K − 2 so far, and a last label. The gain
of a rank is a sum of small tables. `plain[row]` says where the row's entry lies in each table that
ignores the last label, and `varying[row]` where its entries start in each of the others.

The larger of a gain G and a worth C is rounded off where |G − C| < b, with b = μ(G + C):

    (G + C)/2 + b(1 + x²)/4,    x = (G − C)/b.

That is convex, and scales with G and C. The *lean* x, cut off at −1 and 1, gives both derivatives.
"""

import numpy as np
from numpy.typing import NDArray

from ....discretize.arrays import Floats
from ....support.compiled import kernel

Places = NDArray[np.uint32]
Leans = NDArray[np.float32]


@kernel
def decide(
    gains: Floats,
    passing: Floats,
    plain: Places,
    varying: Places,
    pushed: Places,
    late: float,
    shares: Floats,
    softness: float,
    leans: Leans,
) -> Floats:
    """[count, state]: the worth of an arrival among the best K so far, before it is decided on.

    `passing[count, pushed[rank, row, side]]` is the worth of passing it, if it gets the earlier or
    the later label; `late` is the chance of the later one. `shares[count, rank]` is the chance of
    each rank. The leans are written to `leans[count, rank, state]`.
    """
    counts, ranks, _ = gains.shape
    labels = np.uint64(passing.shape[1] // len(plain))
    worths = np.zeros_like(passing)
    gain, kept = np.empty(labels), np.empty(labels)
    for count in range(counts):
        after, worth = passing[count], worths[count]
        for rank in range(ranks):
            tables, lean, share = gains[count, rank], leans[count, rank], shares[count, rank]
            for row in range(len(plain)):
                first = np.uint64(row) * labels
                common = 0.0
                for table in range(plain.shape[1]):
                    common += tables[plain[row, table]]
                if rank < ranks - 1:
                    worth_of_passing = (1 - late) * after[pushed[rank, row, 0]]
                    worth_of_passing += late * after[pushed[rank, row, 1]]
                    for last in range(labels):
                        gain[last], kept[last] = common, worth_of_passing
                else:
                    for last in range(labels):
                        gain[last], kept[last] = common, after[first + last]
                for table in range(varying.shape[1]):
                    start = varying[row, table]
                    for last in range(labels):
                        gain[last] += tables[start + last]
                for last in range(labels):
                    both, lead = gain[last] + kept[last], gain[last] - kept[last]
                    band = softness * both + 1e-30
                    x = min(1.0, max(-1.0, lead / band))
                    lean[first + last] = x
                    worth[first + last] += share * (both + x * lead + band * (1 - x * x) / 2) / 2
    return worths


@kernel
def spread(
    reached: Floats,
    plain: Places,
    varying: Places,
    pushed: Places,
    late: float,
    shares: Floats,
    softness: float,
    leans: Leans,
    by_gains: Floats,
) -> Floats:
    """Carry a derivative by the result of `decide` back to `passing`, and add to `by_gains`."""
    counts, ranks, _ = by_gains.shape
    labels = np.uint64(reached.shape[1] // len(plain))
    by_passing = np.zeros_like(reached)
    taken, passed = np.empty(labels), np.empty(labels)
    for count in range(counts):
        after, reach = by_passing[count], reached[count]
        for rank in range(ranks):
            tables, lean, share = by_gains[count, rank], leans[count, rank], shares[count, rank]
            for row in range(len(plain)):
                first = np.uint64(row) * labels
                all_taken = all_passed = 0.0
                for last in range(labels):
                    x, half = lean[first + last], reach[first + last] * share / 2
                    even = 1 + softness * (1 - x * x) / 2
                    taken[last], passed[last] = half * (even + x), half * (even - x)
                    all_taken += half * (even + x)
                    all_passed += half * (even - x)
                if rank < ranks - 1:
                    after[pushed[rank, row, 0]] += (1 - late) * all_passed
                    after[pushed[rank, row, 1]] += late * all_passed
                else:
                    for last in range(labels):
                        after[first + last] += passed[last]
                if all_taken > 0:
                    for table in range(plain.shape[1]):
                        tables[plain[row, table]] += all_taken
                    for table in range(varying.shape[1]):
                        start = varying[row, table]
                        for last in range(labels):
                            tables[start + last] += taken[last]
    return by_passing
