"""A rule's run against several listings, as one Markov chain (docs/mathematics/few-reds.md).

A *node* is a listing of the elements so far. A *state* is a memory, or else the rank so far of the
element that the rule has taken. A vector has an entry for each number of ticks so far, each node
and each state: the chance of that state, given the ticks and the node.

Up to one of the reds, the *middle* one, the chain runs forward, and all listings share its nodes.
From the end back to that red, each listing and each choice of the later reds has nodes of its own.

At a blurred node the labels below the listed elements are unknown. The chain then takes an arrival
with the least chance that any such labels give, passes it with the least, and loses the rest.
"""

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby, product
from math import prod

import numpy as np

from ...discretize.arrays import Floats, Ints
from .listings import BAR, GREEN, RED, count_big, earlier_listings, places_of, without

TAKE, PASS, PASS_UNLISTED = range(3)
"""An unlisted arrival is never taken. Its rank so far may be worse than the given one."""
NONE = -1
_ALL = 2**31

Nodes = dict[tuple[int, str], int]
"""The number of each node, by its choice, or NONE if it is shared, and its listing so far."""
Offer = tuple[int, ...]
"""An arrival as the rule meets it: its rank so far, from 0; the first columns of its chances of
being taken and passed; the distance between memories that differ in a known label; and the first
column, the number and the stride of its labels."""


class Answers:
    """The layout of a rule's chances. A row has those of the labels, and then a block for each
    number of known labels, by answer, rank so far and memory.

    Attributes:
        after: By rank and memory, the memory once an arrival has been passed with the label 0.
    """

    def __init__(self, labels: tuple[int, ...], ranks: int) -> None:
        self.labels, self.ranks, self.memories = labels, ranks, prod(labels)
        self.states = self.memories + ranks
        sizes = [3 * ranks * prod(labels[:known]) for known in range(len(labels) + 1)]
        self.blocks: list[int] = np.cumsum([sum(labels), *sizes]).tolist()
        self.after = np.zeros((ranks, self.memories), np.int64)
        old = np.indices(labels).reshape(len(labels), self.memories)
        for rank, (j, count) in product(range(len(labels)), enumerate(labels)):
            label = old[j] * (j < rank) + old[j - 1] * count // labels[j - 1] * (j > rank)
            self.after[rank] += label * prod(labels[j + 1 :])

    def extremes(self, stops: Floats) -> list[tuple[Floats, Floats]]:
        """For each number of known labels, the least and the most that the others allow."""
        found = [(stops, stops)]
        for count in reversed(self.labels):
            least, most = (np.stack([x[..., i::count] for i in range(count)]) for x in found[0])
            found.insert(0, (least.min(axis=0), most.max(axis=0)))
        return found

    def chances(self, stops: Floats, labels: Floats, whole: int = 1) -> Floats:
        """The table, from the stops and the labels' chances in each row, in parts of `whole`."""
        columns = [labels]
        for least, most in self.extremes(stops):
            onward = np.maximum.accumulate(most[:, ::-1], axis=1)[:, ::-1]
            columns += [x.reshape(len(stops), -1) for x in (least, whole - most, whole - onward)]
        return np.hstack(columns) / whole

    def offer(self, rank: int, earlier: str, is_listed: bool = True) -> Offer:
        """An arrival that finds the node `earlier`."""
        labels = self.labels
        known = min(earlier.index(BAR), len(labels)) if BAR in earlier else len(labels)
        size, alike = prod(labels[:known]), prod(labels[known:])
        take, passing, unlisted = (
            self.blocks[known] + (answer * self.ranks + rank) * size
            for answer in (TAKE, PASS, PASS_UNLISTED)
        )
        if rank >= self.ranks:
            return self.ranks, NONE, NONE, alike, 0, 0, 0
        if not is_listed:
            return rank, NONE, unlisted, alike, 0, 0, 0
        if rank >= len(labels):
            return rank, take, passing, alike, 0, 0, 0
        return (
            rank,
            take,
            passing,
            alike,
            sum(labels[:rank]),
            labels[rank],
            prod(labels[rank + 1 :]),
        )


class Chain:
    """The arrivals between its nodes, as tables of *pieces*.

    A piece is a row: the nodes before and after; the range of greens that it stands for, by their
    ranks among the greens so far; and an offer.

    Attributes:
        middle: The number of reds before the middle one, which is the last or the one before.
        sizes: By the number of reds so far, the number of nodes.
        greens: By the number of reds so far, the arrival of a green.
        reds: For each red before the middle one, a table for each of its places among the reds so
            far, in order of rank. Any other has one table.
        joints: The nodes that the middle red comes from. For each, the shared node that is like it,
            and the number of its *choice*: of a listing, and of the reds from the middle one on.
        end: The worth of each of the last nodes and each state, once all has come.
        tracked: The arrival of a green with this many better ones before it changes nothing.
    """

    def __init__(
        self, listings: Sequence[str], target: int, answers: Answers, later_reds: int = 0
    ) -> None:
        self.listings, self.answers, reds = listings, answers, listings[0].count(RED)
        self.middle, self.choices = reds - 1 - later_reds, len(listings)
        self.tracked = max(answers.ranks, *(each.count(GREEN) for each in listings))
        self._green_arrivals, self._red_arrival = cache(self._by_green), cache(self._by_red)
        nodes = _numbered(
            (i, node) for i, each in enumerate(listings) for node in earlier_listings([each])
        )
        self.end = np.zeros((len(nodes), answers.states))
        for i, listing in enumerate(listings):
            self.end[nodes[i, listing], answers.memories :][: count_big(listing, target)] = 1
        self.sizes, self.greens = [len(nodes)], [self._green_pieces(nodes)]
        self.reds: list[list[Ints]] = []
        for red in reversed(range(reds)):
            is_shared, later = red < self.middle, nodes
            ways = [
                ((NONE if is_shared else owner * (red + 1) + axis, old), new, axis, offer)
                for (owner, node), new in later.items()
                for axis in range(red + 1)
                for old, offer in [self._red_arrival(node, axis)]
            ]
            nodes = _numbered(way[0] for way in ways)
            pieces = _table((nodes[old], new, 0, 1, *offer) for old, new, _, offer in ways)
            axes = red + 1 if is_shared else 1
            self.reds.insert(0, [pieces[axis::axes].copy() for axis in range(axes)])
            self.choices *= 1 if is_shared else red + 1
            if red == self.middle:
                own, nodes = nodes, _numbered((NONE, node) for _, node in nodes)
                self.joints = _table((nodes[NONE, node], choice) for choice, node in own)
            self.sizes.insert(0, len(nodes))
            self.greens.insert(0, self._green_pieces(nodes))

    def _green_pieces(self, nodes: Nodes) -> Ints:
        return _table(
            (nodes[owner, old], new, *rest)
            for (owner, node), new in nodes.items()
            for old, rest in self._green_arrivals(node)
        )

    def _by_green(self, node: str) -> list[tuple[str, tuple[int, ...]]]:
        """Ask which green came last. Each answer is the node before, and the rest of a piece."""
        listed, bar, _ = node.partition(BAR)
        ranks = self.answers.ranks
        ways = []
        for rank in places_of(listed.ljust(ranks, GREEN) + GREEN, GREEN):
            earlier = without(node, rank) if rank < len(listed) else node
            is_listed = rank < len(listed) or not bar
            ways.append((earlier, self.answers.offer(rank, earlier, is_listed)))
        pieces, first = [], 0
        for (earlier, offer), alike in groupby(ways):
            end = first + len(list(alike))
            pieces.append((earlier, (first, end if end < len(ways) else _ALL, *offer)))
            first = end
        return pieces

    def _by_red(self, node: str, axis: int) -> tuple[str, Offer]:
        place, listed = places_of(node, RED)[axis], len(node.partition(BAR)[0])
        earlier = without(node, place)
        return earlier, self.answers.offer(min(place, listed), earlier, place < listed)


def _numbered(nodes: Iterable[tuple[int, str]]) -> Nodes:
    """Those of one listing so far are neighbours, which keeps their masses in the cache."""
    in_order = sorted(set(nodes), key=lambda node: node[::-1])
    return {node: number for number, node in enumerate(in_order)}


def _table(rows: Iterator[tuple[int, ...]]) -> Ints:
    return np.array(list(rows), np.int64, ndmin=2)
