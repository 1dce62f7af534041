"""Where the search keeps its numbers, while the first `labels` labels are in use.

The *extended* table is Y with two more places on each red's axis: Y's mean over the label of a red
that comes just now, and over that of a red still to come. A *source* is a choice of the reds' ranks
and of a role for each red: old, new or unseen. It is a slice of the extended table, with an axis
for each old red. The gain of a rank is a sum of tables, one for each set of places among the old
best K − 1 so far, and each of those is a sum of sources. With one red and target 1, the sources
with no old red are these:

>>> _sources(1, 2, 0)
[((0,), ('new',)), ((0,), ('unseen',)), ((1,), ('new',)), ((1,), ('unseen',))]
"""

from functools import cache
from itertools import combinations, product

import numpy as np

from ....discretize.arrays import Floats, Ints
from .kernels import Places

_OLD, _NEW, _UNSEEN = "old", "new", "unseen"


class StateLayout:
    """The index arrays of `kernels.py`, and `sources[r][source, the labels of its r old reds]`."""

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
