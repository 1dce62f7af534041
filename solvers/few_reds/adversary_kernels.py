"""The decisions at one moment, for every state and count, and their derivatives.

A state has a *digit* for each of the best K − 1 so far: twice its label, plus 1 if it came before
the one just above it. The states' beginnings make a tree. If a of the best K overall have come, a
new arrival's gain depends on the first a − 1 digits alone, so a gain is a sum along a path of it.

The larger of a gain G and a worth C is rounded off where |G − C| < b, with b = μ(G + C):

    (G + C)/2 + b(1 + x²)/4,    x = (G − C)/b.

That is convex, and scales with G and C. The *lean* x, cut off at −1 and 1, gives both derivatives.
"""

import math
from collections.abc import Iterator
from itertools import combinations, permutations, product

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.adversary import RedRanks
from ...support.compiled import kernel

Singles = NDArray[np.float32]
Leans = NDArray[np.int16]
Tree = tuple[Ints, Ints, Ints]
"""For each *stem*, the first K − 2 digits of a state: its path, its first state, and `pushed`."""

_FULL_LEAN = 2**14
_NEW, _UNSEEN = -2, -1


@kernel
def decide(
    gains: Singles,
    passing: Singles,
    tree: Tree,
    late: np.float32,
    come: Singles,
    shares: Singles,
    softness: np.float32,
    leans: Leans,
) -> Singles:
    """[state, count]: the worth of an arrival among the best K so far, before it is decided on.

    `gains` is [node, rank], and `come` is [a − 1, count]. `passing[pushed[stem, rank, side]]` is
    the worth of passing it, if it gets the earlier or the later label; `late` is the chance of the
    later one. `shares[rank, count]` is the chance of each rank. The leans are written to `leans`.
    """
    paths, firsts, pushed = tree
    ranks, counts = shares.shape
    one, half, leaves = np.float32(1), np.float32(0.5), len(gains) - len(passing)
    worths = np.zeros_like(passing)
    common, kept = np.empty(counts, np.float32), np.empty(counts, np.float32)
    for stem in range(len(paths)):
        for rank in range(ranks):
            for count in range(counts):
                common[count] = 0
            for depth in range(rank, ranks - 1):
                part = gains[paths[stem, depth], rank]
                for count in range(counts):
                    common[count] += part * come[depth, count]
            if rank < ranks - 1:
                earlier, later = pushed[stem, rank, 0], pushed[stem, rank, 1]
                for count in range(counts):
                    kept[count] = (one - late) * passing[earlier, count]
                    kept[count] += late * passing[later, count]
            for state in range(firsts[stem], firsts[stem + 1]):
                part = gains[leaves + state, rank]
                for count in range(counts):
                    gain = common[count] + part * come[ranks - 1, count]
                    worth = kept[count] if rank < ranks - 1 else passing[state, count]
                    both, lead = gain + worth, gain - worth
                    band = softness * both + np.float32(1e-20)
                    x = min(one, max(-one, lead / band))
                    leans[rank, state, count] = np.int32(x * np.float32(_FULL_LEAN))
                    larger = half * (both + x * lead + half * band * (one - x * x))
                    worths[state, count] += shares[rank, count] * larger
    return worths


@kernel
def spread(
    reached: Singles,
    tree: Tree,
    late: np.float32,
    come: Singles,
    shares: Singles,
    softness: np.float32,
    leans: Leans,
    by_gains: Singles,
) -> Singles:
    """Carry a derivative by the result of `decide` back to `passing`, and add to `by_gains`."""
    paths, firsts, pushed = tree
    ranks, counts = shares.shape
    one, half, leaves = np.float32(1), np.float32(0.5), len(by_gains) - len(reached)
    by_passing = np.zeros_like(reached)
    taken, passed = np.empty(counts, np.float32), np.empty(counts, np.float32)
    for stem in range(len(paths)):
        for rank in range(ranks):
            for count in range(counts):
                taken[count] = passed[count] = 0
            for state in range(firsts[stem], firsts[stem + 1]):
                part = np.float32(0)
                for count in range(counts):
                    x = np.float32(leans[rank, state, count]) * np.float32(1 / _FULL_LEAN)
                    weight = half * reached[state, count] * shares[rank, count]
                    even = one + half * softness * (one - x * x)
                    taken[count] += weight * (even + x)
                    part += weight * (even + x) * come[ranks - 1, count]
                    if rank < ranks - 1:
                        passed[count] += weight * (even - x)
                    else:
                        by_passing[state, count] += weight * (even - x)
                by_gains[leaves + state, rank] = part
            for depth in range(rank, ranks - 1):
                part = np.float32(0)
                for count in range(counts):
                    part += taken[count] * come[depth, count]
                by_gains[paths[stem, depth], rank] += part
            if rank < ranks - 1:
                for side in range(2):
                    state, weight = pushed[stem, rank, side], late if side else one - late
                    for count in range(counts):
                        by_passing[state, count] += weight * passed[count]
    return by_passing


class StateLayout:
    """The states and their gains, while the first `labels` labels are in use.

    The *extended* table is Y with two more places on each red's axis: Y's mean over the label of a
    red that comes just now, and over that of a red still to come. Labels two apart leave only one
    order, so three labels in two places make 16 states, and not 18:

    >>> len(StateLayout([RedRanks((2, 3), rising=2)], best=3, labels=3).states)
    16

    Attributes:
        states: [state, place]: the digits, in lexicographic order.
        gains: The matrix that takes the extended table to [node, rank].
    """

    def __init__(self, rows: list[RedRanks], best: int, labels: int) -> None:
        self._has_order = has_order = any(row.rising for row in rows)
        levels = [np.zeros((1, 0), np.int64)]
        for _ in range(best - 1):
            levels.append(_longer(levels[-1], labels, has_order))
        stems, self.states = levels[-2:]
        self._base = 2 * labels
        starts = np.cumsum([0, *map(len, levels)])
        paths = [starts[k] + self._find(stems[:, :k], levels[k]) for k in range(best - 1)]
        firsts = np.searchsorted(self._find(self.states[:, :-1], stems), np.arange(len(stems) + 1))
        pushed = np.empty((len(stems), best - 1, 2), np.int64)
        for rank, side in product(range(best - 1), range(2)):
            after = np.insert(stems, rank, 2 * (labels - 2 + side), axis=1)
            after[:, rank + 1 : rank + 2] |= has_order
            pushed[:, rank, side] = self.find(after)
        self.tree: Tree = np.stack(paths, axis=1), firsts, pushed
        shape = (len(rows),) + (labels + 2,) * len(rows[0].ranks)
        terms = []
        for number, row in enumerate(rows):
            for size, rank, places, ordered, weight in _ways(row, best):
                level = levels[size - 1]
                nodes = np.flatnonzero((level[:, size - 1 - ordered :] & 1).all(axis=1))
                entries = np.full(len(nodes), number)
                for place in places:
                    label = level[nodes, place] >> 1 if place >= 0 else labels + 2 + place
                    entries = entries * (labels + 2) + label
                weights = np.full(len(nodes), weight, np.float32)
                terms.append((weights, (starts[size - 1] + nodes) * best + rank, entries))
        weights, *at = map(np.concatenate, zip(*terms, strict=True))
        sizes = starts[-1] * best, math.prod(shape)
        self.gains = coo_array((weights, tuple(each.astype(np.int32) for each in at)), sizes)
        self.by_gains = self.gains.T

    def at_first(self) -> Floats:
        """The law of the state at the start, when all labels are 0 and the order is uniform."""
        times = np.array(list(permutations(range(self.states.shape[1]))))
        found = self.find((np.diff(times, prepend=-1) < 0) * int(self._has_order))
        return np.bincount(found, minlength=len(self.states)) / len(times)

    def find(self, states: Ints) -> Ints:
        return self._find(states, self.states)

    def _find(self, some: Ints, among: Ints) -> Ints:
        powers = self._base ** np.arange(some.shape[1])[::-1]
        return np.searchsorted(among @ powers, some @ powers)


def _longer(level: Ints, labels: int, has_order: bool) -> Ints:
    """Each with every digit that can follow it."""
    label, is_earlier = np.divmod(np.arange(2 * labels), 2)
    is_possible = np.broadcast_to(is_earlier == 0, (len(level), 2 * labels))
    if has_order and level.size:
        later_by = label - level[:, -1:] // 2
        is_possible = np.where(is_earlier, later_by <= 1, later_by >= -1)
    shorter, digits = np.nonzero(is_possible)
    return np.column_stack([level[shorter], digits])


def _ways(row: RedRanks, best: int) -> Iterator[tuple[int, int, list[int], int, float]]:
    """Each set of the best K that can have come, with a big one of them as the new arrival.

    It gives their number, the new one's rank so far, each red's place among the others, how many
    of the last places must have come before the one above, and the chance that the rest rise.
    """
    overall = range(1, best + 1)
    last_big, rising = max(set(overall) - set(row.ranks)), overall[best - row.rising :]
    for size in overall:
        for come, rank in product(combinations(overall, size), range(size)):
            seen = [red for red in rising if red in come]
            if come[rank] <= last_big and seen == list(rising[len(rising) - len(seen) :]):
                old = come[:rank] + come[rank + 1 :]
                places = [
                    old.index(red) if red in old else _NEW if red in come else _UNSEEN
                    for red in row.ranks
                ]
                weight = 1 / math.factorial(len(rising) - len(seen))
                yield size, rank, places, max(len(seen) - 1, 0), weight
