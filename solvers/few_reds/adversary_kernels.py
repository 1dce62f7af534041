"""The decisions at one moment, for every count and all labels, and their derivatives.

A state is a row, which stands for the labels of the best K − 2 so far, and a last label. The gain
of a rank is a sum of small tables. `plain[row]` says where the row's entry lies in each table that
ignores the last label, and `varying[row]` where its entries start in each of the others.

The larger of a gain G and a worth C is rounded off where |G − C| < b, with b = μ(G + C):

    (G + C)/2 + b(1 + x²)/4,    x = (G − C)/b.

That is convex, and scales with G and C. The *lean* x, cut off at −1 and 1, gives both derivatives.
"""

from functools import cache
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from ...discretize.arrays import Floats, Ints
from ...support.compiled import kernel

Places = NDArray[np.uint32]
Leans = NDArray[np.float32]

_OLD, _NEW, _UNSEEN = "old", "new", "unseen"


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


class StateLayout:
    """The kernels' index arrays, while the first `labels` labels are in use.

    The *extended* table is Y with two more places on each red's axis: Y's mean over the label of a
    red that comes just now, and over that of a red still to come. A *source* is a choice of the
    reds' ranks and of a role for each red: old, new or unseen. It is a slice of the extended table,
    with an axis for each old red: `sources[r]` is [source, the labels of its r old reds]. The gain
    of a rank is a sum of tables, one for each set of places among the old best K − 1 so far, and
    each of those is a sum of sources. With one red and target 1, those with no old red are:

    >>> _sources(1, 2, 0)
    [((0,), ('new',)), ((0,), ('unseen',)), ((1,), ('new',)), ((1,), ('unseen',))]
    """

    def __init__(self, reds: int, best: int, labels: int) -> None:
        rows = np.indices((labels,) * (best - 2)).reshape(best - 2, labels ** (best - 2))
        states = np.vstack([rows, np.zeros(rows.shape[1], np.int64)])
        plain: list[Ints] = []
        varying: list[Ints] = []
        self.size = 0
        for old in range(reds + 1):
            for places in combinations(range(best - 1), old):
                starts = self.size + _flat(states[list(places)], labels)
                (varying if best - 2 in places else plain).append(starts)
                self.size += labels**old
        self.plain, self.varying = _by_row(plain), _by_row(varying)
        pushed = [
            _by_row(
                [_flat(np.insert(rows, rank, labels - back, axis=0), labels) for back in (2, 1)]
            )
            for rank in range(best - 1)
        ]
        self.pushed = np.stack(pushed)
        self.sources = [_source_entries(reds, best, old, labels) for old in range(reds + 1)]


@cache
def ways(reds: int, target: int, old: int) -> Floats:
    """[a, rank, places, source]: in how many ways a of the best have come, such that the new
    arrival of that rank is big, and the source's old reds are in those places."""
    best = reds + target
    sources, sets = _sources(reds, best, old), list(combinations(range(best - 1), old))
    found = np.zeros((best + 1, best, len(sets), len(sources)))
    for ranks, size in product(combinations(range(best), reds), range(1, best + 1)):
        last_big = max(set(range(best)) - set(ranks))
        for come, rank in product(combinations(range(best), size), range(size)):
            earlier = come[:rank] + come[rank + 1 :]
            places = tuple(earlier.index(red) for red in ranks if red in earlier)
            if come[rank] <= last_big and len(places) == old:
                roles = [_OLD if r in earlier else _NEW if r in come else _UNSEEN for r in ranks]
                found[size, rank, sets.index(places), sources.index((ranks, tuple(roles)))] += 1
    return found


def _sources(reds: int, best: int, old: int) -> list[tuple[tuple[int, ...], tuple[str, ...]]]:
    return [
        (ranks, roles)
        for ranks in combinations(range(best), reds)
        for roles in product((_OLD, _NEW, _UNSEEN), repeat=reds)
        if roles.count(_OLD) == old and roles.count(_NEW) <= 1
    ]


def _source_entries(reds: int, best: int, old: int, labels: int) -> Ints:
    choices = list(combinations(range(best), reds))
    shape = (len(choices),) + (labels + 2,) * reds
    entries = np.arange(np.prod(shape)).reshape(shape)
    part: dict[str, slice | int] = {_OLD: slice(labels), _NEW: labels, _UNSEEN: labels + 1}
    return np.stack(
        [
            entries[choices.index(ranks)][tuple(part[role] for role in roles)].ravel()
            for ranks, roles in _sources(reds, best, old)
        ]
    )


def _flat(digits: Ints, base: int) -> Ints:
    return base ** np.arange(len(digits))[::-1] @ digits


def _by_row(columns: list[Ints]) -> Places:
    return np.stack(columns, axis=1).astype(np.uint32)
