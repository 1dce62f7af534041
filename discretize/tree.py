"""The tree of histories as arrays.

A history is a *timing*, its slots, together with a *rank sequence*, its ranks so far. Each timing
goes with each rank sequence, so the histories of length k fill a table: a row for each timing, a
column for each of the k! rank sequences, both in lexicographic order.

The ranks r_1..r_k are in column Σ_j (r_j − 1) k!/j!, and the parent of column c is c // k. With
three slots, ((0, 1), (2, 2)) has the timing (0, 2), which is row 2 of (0, 0), (0, 1), (0, 2), ...,
and the rank sequence (1, 2), which is column 1 of (1, 1), (1, 2):

>>> tree = slot_tree(last_slots=(2, 3))
>>> tree.locate(((0, 1), (2, 2)))
(2, 1)
>>> int(tree.layers[1].parents[2]), 1 // 2
(0, 0)

A *plan* is the sequence form of an algorithm: the probability of stopping exactly at each history.
It has n tables. The n-th element is always taken, so the last table has the shape of the one before
it, and holds the probability of passing that history.

With K picks, a plan has the probability of taking the end of each history, and sums to at most K
along each path. A stop probability is that of taking *if a pick is left*. The picks are drawn by
systematic sampling, so if L of them are left on average, one is left with the probability
min(L, 1). Here is one path, with two picks and the stop probabilities 3/4, 3/4 and 1/2:

>>> tree = slot_tree((0, 0, 0), picks=2)
>>> [float(table[0, 0]) for table in tree.plan([np.array([[s]]) for s in (0.75, 0.75, 0.5)])]
[0.75, 0.75, 0.25, 0.25]
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, partial
from itertools import accumulate
from math import factorial

import numpy as np
from scipy.sparse import csr_array

from ..support.threads import Result, Threads
from .arrays import Ints, Numbers, extend_sorted, narrow, sparse
from .terms import History

_PIECE, _MOST_THREADS = 2**20, 8
_MOST_DOUBLES = 2**25


@dataclass(frozen=True, eq=False)
class Layer:
    """The timings of one length. Every timing of the length before has at least one child."""

    slots: Ints
    parents: Ints

    @property
    def length(self) -> int:
        return int(self.slots.shape[1])

    @cached_property
    def shape(self) -> tuple[int, int]:
        return len(self.slots), factorial(self.length)

    @property
    def stop_type(self) -> type[np.floating]:
        """The floats of a table of stop probabilities: single ones if it is very large."""
        return np.float32 if self.shape[0] * self.shape[1] > _MOST_DOUBLES else np.float64

    @cached_property
    def sibling_starts(self) -> Ints:
        """The rows `sibling_starts[p]` up to `sibling_starts[p + 1]` have the parent p."""
        return np.searchsorted(self.parents, np.arange(self.parents[-1] + 2))

    @cached_property
    def links(self) -> csr_array:
        """[timing, timing before]: the share of a parent's flow that reaches a child."""
        rows = len(self.parents)
        entries = np.ones(rows), narrow(self.parents), narrow(np.arange(rows + 1))
        return csr_array(entries, (rows, self.parents[-1] + 1))

    def in_pieces(self, job: Callable[..., Result], *matrices: csr_array) -> Iterator[Result]:
        """job(rows, those rows of each matrix), for ranges whose tables are small, on all cores."""
        rows, step = self.shape[0], max(1, _PIECE // self.shape[1])
        if rows <= step:
            return iter([job(slice(None), *matrices)])

        def on(piece: slice) -> Result:
            return job(piece, *(each[piece] for each in matrices))

        pieces = (slice(start, min(start + step, rows)) for start in range(0, rows, step))
        return Threads(_MOST_THREADS).stream(partial(on, piece) for piece in pieces)

    def from_parents(self, table: Numbers) -> Numbers:
        """Give each history the entry of its parent in the table before."""
        return np.repeat(table[self.parents], self.length, axis=1)

    def to_parents(self, table: Numbers) -> Numbers:
        """Give each parent the sum of its children's entries."""
        by_timing = np.add.reduceat(table, self.sibling_starts[:-1], axis=0)
        summed: Numbers = by_timing.reshape(len(by_timing), -1, self.length).sum(axis=2)
        return summed


@dataclass(frozen=True, eq=False)
class GraphLayer(Layer):
    """Timings with several weighted parents each. `parents` is empty, and a plan is a flow."""

    weighted_parents: csr_array

    @classmethod
    def of(cls, slots: Ints, links: csr_array) -> "GraphLayer":
        return cls(slots, np.zeros(0, np.int64), links)

    @cached_property
    def links(self) -> csr_array:
        return self.weighted_parents

    def from_parents(self, table: Numbers) -> Numbers:
        return np.repeat(self.links @ table, self.length, axis=1)

    def to_parents(self, table: Numbers) -> Numbers:
        summed: Numbers = self.links.T @ table.reshape(len(table), -1, self.length).sum(axis=2)
        return summed


ROOT = Layer(np.zeros((1, 0), np.int64), np.zeros(1, np.int64))


class HistoryTree:
    """The histories shorter than n. `layers[k - 1]` holds those of length k."""

    def __init__(self, layers: Sequence[Layer], picks: int = 1) -> None:
        self.layers, self.picks = tuple(layers), picks
        self.plan_layers = (*layers, layers[-1] if layers else ROOT)
        sizes = (rows * columns for rows, columns in (layer.shape for layer in self.plan_layers))
        self.offsets = (0, *accumulate(sizes))
        self.size = self.offsets[-2]

    def split(self, flat: Numbers) -> list[Numbers]:
        """The tables, as views, of a vector over the histories or over a plan's entries."""
        return [
            flat[start:stop].reshape(layer.shape)
            for layer, start, stop in zip(
                self.plan_layers, self.offsets, self.offsets[1:], strict=False
            )
            if stop <= len(flat)
        ]

    def locate(self, history: History) -> tuple[int, int] | None:
        """The row and column of a history, or None if the tree does not hold it."""
        if not 1 <= len(history) <= len(self.layers):
            return None
        row = column = earliest = 0
        for layer, (slot, rank) in zip(self.layers, history, strict=False):
            if not (earliest <= slot <= layer.slots[-1, -1] and 1 <= rank <= layer.length):
                return None
            row = layer.sibling_starts[row] + slot - earliest
            column, earliest = column * layer.length + rank - 1, slot
        return int(row), column

    def reach(self, left: Numbers) -> Numbers:
        """The probability that a pick is left, from the mean number that are."""
        return left if self.picks == 1 else np.minimum(left, 1)

    def divide(self, left: Numbers, stop: Numbers) -> tuple[Numbers, Numbers]:
        """The probability of taking, and the mean number of picks that are left after that."""
        reach = self.reach(left)
        passing = reach * (1 - stop)
        return reach * stop, passing if self.picks == 1 else passing + (left - reach)

    def plan(self, stops: Sequence[Numbers]) -> list[Numbers]:
        """The plan of the algorithm with these stop probabilities."""
        plan: list[Numbers] = []
        left: Numbers = np.full((1, 1), self.picks)
        for layer, stop in zip(self.layers, stops, strict=True):
            taking, left = self.divide(layer.from_parents(left), stop)
            plan.append(taking)
        return [*plan, self.reach(left)]

    @cached_property
    def flat_parents(self) -> Ints:
        """For each entry of a flattened plan, the place of its parent, or −1."""
        places = [np.full((1, 1), -1), *self.split(np.arange(self.size))]
        parents = [layer.from_parents(up) for layer, up in zip(self.layers, places, strict=False)]
        return flatten([*parents, places[-1]])

    def ancestors(self, entries: Ints) -> tuple[Ints, Ints]:
        """Every pair of a place in `entries` and a history strictly before that plan entry."""
        all_places, all_ancestors = [], []
        places = np.arange(len(entries))
        for _ in self.plan_layers:
            entries = self.flat_parents[entries]
            places, entries = places[entries >= 0], entries[entries >= 0]
            all_places.append(places)
            all_ancestors.append(entries)
        return np.concatenate(all_places), np.concatenate(all_ancestors)

    def paths(self) -> csr_array:
        """[path, plan entry]: the entries along each path from the root to the end."""
        ends = np.arange(self.size, self.offsets[-1])
        own, earlier = (np.arange(len(ends)), ends), self.ancestors(ends)
        parts = [(paths, entries, np.ones(len(paths))) for paths, entries in (own, earlier)]
        return sparse(parts, (len(ends), self.offsets[-1]))


def flatten(tables: Sequence[Numbers]) -> Numbers:
    """The tables end to end, as one vector."""
    return np.concatenate([table.ravel() for table in tables]) if tables else np.zeros(0)


@lru_cache(maxsize=2)
def slot_tree(last_slots: tuple[int, ...], picks: int = 1) -> HistoryTree:
    """The tree in which each arrival has any slot from the one before it up to its last."""
    layers = [ROOT]
    for last in last_slots:
        layers.append(Layer(*extend_sorted(layers[-1].slots, last)))
    return HistoryTree(layers[1:], picks)


def rank_columns(overall_ranks: Ints) -> Ints:
    """The column that arrivals with these overall ranks, along the last axis, fall in."""
    columns = np.zeros(overall_ranks.shape[:-1], np.int64)
    for position in range(1, overall_ranks.shape[-1]):
        better = overall_ranks[..., :position] < overall_ranks[..., position, None]
        columns = columns * (position + 1) + better.sum(axis=-1)
    return columns


def history_at(layer: Layer, row: int, column: int) -> History:
    """The history in one cell of a layer's table."""
    ranks = np.unravel_index(column, range(1, layer.length + 1))
    return tuple(
        (int(slot), int(rank) + 1) for slot, rank in zip(layer.slots[row], ranks, strict=True)
    )
