"""A rule's run against reds of given ranks, as a Markov chain (docs/mathematics/few-reds.md).

A *listing* names the best elements in order: None for a green, or a red's place in the reds' order
of arrival. It includes all big elements. Reds that it leaves out are somewhere below it.

Listed greens that no red, and not the end of the big ones, separates form a *run*. A state says how
many ticks, and how many greens of each run, have come. It also gives the rule's memory, or says
that it has won. A vector over the states holds the chance of that memory, given any one set of
ticks and greens with those counts.

Where a red is left out, the labels below the listed elements are unknown. The chain then takes a
big element with the least chance that any such labels give, and a small one with the greatest.
"""

from collections.abc import Iterator
from functools import cache
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.rule import SCALE, LabelledRule

RankListing = tuple[int | None, ...]
_UNSEEN, _BIG, _SMALL, _UNLISTED = range(4)


class Offer(NamedTuple):
    """An arrival as the rule meets it. Its rank so far is from 0; if unlisted, it may be worse."""

    kind: int
    rank: int = 0
    known_labels: int = 0
    ticks: int = 0


class Effect(NamedTuple):
    """What an offer does to the memory: moves, and their chances in each row."""

    sources: Ints
    targets: Ints
    chances: Floats


class Effects:
    """A rule's answers. Each row of `mixings[ticks]` mixes the rule's rows, by whole weights."""

    def __init__(self, rule: LabelledRule, mixings: list[csr_array]) -> None:
        self.rule, self._mixings = rule, mixings
        flat, shape = rule.stops.reshape(len(rule.stops), -1), (-1, *rule.stops.shape[1:])
        self._stops = [(mixing @ flat).reshape(shape) for mixing in mixings]
        self._memories = list(product(*map(range, rule.labels)))
        self._numbers = {memory: number for number, memory in enumerate(self._memories)}
        self.won = len(self._memories)
        self.of = cache(self._effect)

    def _effect(self, offer: Offer) -> Effect:
        moves = [(self.won, self.won, np.ones(len(self._stops[0]))), *self._moves(offer)]
        sources, targets, chances = zip(*moves, strict=True)
        return Effect(np.array(sources), np.array(targets), np.stack(chances, axis=1))

    def _moves(self, offer: Offer) -> Iterator[tuple[int, int, Floats]]:
        kind, rank, known, ticks = offer
        mixing, labels = self._mixings[ticks], self.rule.labels
        whole = SCALE * mixing.sum(axis=1)
        alike = prod(labels[known:])  # They differ in unknown labels; the first stands for all.
        for memory in range(0, self.won, alike):
            if kind == _UNSEEN:
                yield memory, memory, np.ones(len(whole))
                continue
            ranks = slice(rank, None if kind == _UNLISTED else rank + 1)
            possible = self._stops[ticks][:, ranks, memory : memory + alike]
            stop = possible.min(axis=(1, 2)) if kind == _BIG else possible.max(axis=(1, 2))
            if kind == _BIG:
                yield memory, self.won, stop / whole
            passing = (whole - stop) / whole
            if kind == _UNLISTED or rank >= len(labels):
                yield memory, memory, passing
                continue
            for label in range(labels[rank]):
                distance = abs(self.rule.mean_labels[:, rank] - label * SCALE)
                drawn = mixing @ np.maximum(SCALE - distance, 0) / whole
                yield memory, self._after(memory, rank, label), passing * drawn

    def _after(self, memory: int, rank: int, label: int) -> int:
        old, labels = self._memories[memory], self.rule.labels
        moved = (old[j - 1] * labels[j] // labels[j - 1] for j in range(rank + 1, len(labels)))
        return self._numbers[(*old[:rank], label, *moved)]


class Piece(NamedTuple):
    """One way for an arrival to come, between two counts of greens.

    It stands for the greens whose ranks among the greens so far, from 0, are in `greens`. Ticks
    count as greens here, and come first in that order.
    """

    source: int
    target: int
    offer: Offer
    greens: range


class Transition:
    """The matrix of one arrival, with a row for each state before it."""

    def __init__(self, effects: Effects, pieces: list[Piece], states: int) -> None:
        offers = list(dict.fromkeys(piece.offer for piece in pieces))
        self._effects = [effects.of(offer) for offer in offers]
        sizes = [len(effect.sources) for effect in self._effects]
        starts = dict(zip(offers, np.cumsum([0, *sizes]).tolist(), strict=False))
        moves = []
        for number, piece in enumerate(pieces):
            sources, targets, _ = effects.of(piece.offer)
            rows, columns = (count * (effects.won + 1) for count in piece[:2])
            places = starts[piece.offer] + np.arange(len(sources))
            moves.append([rows + sources, columns + targets, places, np.full_like(places, number)])
        table = np.hstack(moves)
        rows, columns, self._places, self._pieces = table[:, np.argsort(table[0], kind="stable")]
        self._columns = columns.astype(np.int32)
        self._starts = np.searchsorted(rows, np.arange(states + 1)).astype(np.int32)
        self._greens = np.array([(piece.greens.start, piece.greens.stop) for piece in pieces])
        self._shape = states, states

    def matrix(self, row: int, greens: int = 1) -> csr_array:
        """For a green, the arrival is equally likely to be each of `greens` that are there now."""
        first, end = np.minimum(self._greens, greens).T
        chances = np.concatenate([effect.chances[row] for effect in self._effects])
        entries = chances[self._places] * ((end - first) / greens)[self._pieces]
        matrix = csr_array((entries, self._columns, self._starts), self._shape, copy=True)
        matrix.eliminate_zeros()
        return matrix


class Run(NamedTuple):
    """A red, or greens that are neighbours in a listing."""

    red: int | None
    size: int
    is_big: bool


def runs_of(listing: RankListing, target: int) -> list[Run]:
    """
    >>> [run.size for run in runs_of((None, None, None, 0, None), target=2)]
    [2, 1, 1, 1]
    """
    runs: list[Run] = []
    for place, red in enumerate(listing):
        is_big = listing[:place].count(None) < target
        joins = red is None and bool(runs) and runs[-1].red is None and runs[-1].is_big == is_big
        runs.append(Run(red, 1 + (runs.pop().size if joins else 0), is_big))
    return runs


def count_states(listing: RankListing, rule: LabelledRule) -> int:
    runs = runs_of(listing, rule.target)
    counts = prod(run.size + 1 for run in runs if run.red is None)
    return (rule.ticks + 1) * counts * (rule.memories + 1)


class Chain:
    """`greens[r]` is the arrival of a green after r reds, and `reds[r]` that of the next red."""

    def __init__(self, effects: Effects, listing: RankListing) -> None:
        rule = effects.rule
        self._runs, self._ranks = runs_of(listing, rule.target), rule.stops.shape[1]
        self._remembered = len(rule.labels)
        self._is_whole = all(red in listing for red in range(rule.reds))
        counts = product(*(range(run.size + 1 if run.red is None else 1) for run in self._runs))
        self._counts = {count: number for number, count in enumerate(counts)}
        states = count_states(listing, rule)
        self.tracked = max(listing.count(None), self._ranks)
        """The arrival of a green with this many better ones before it changes no state."""
        self.start, self.end = np.zeros((states, 1)), np.zeros((states, 1))
        self.start[:: effects.won + 1] = self.end[-1] = 1
        self.greens, self.reds = [], []
        for reds in range(rule.reds + 1):
            pieces = self._for_all_ticks(list(self._green_pieces(reds)), rule.ticks, is_green=True)
            self.greens.append(Transition(effects, list(pieces), states))
        for red in range(rule.reds):
            pieces = self._for_all_ticks(list(self._red_pieces(red)), rule.ticks, is_green=False)
            self.reds.append(Transition(effects, list(pieces), states))

    def _for_all_ticks(self, pieces: list[Piece], most: int, is_green: bool) -> Iterator[Piece]:
        """A tick comes as a green does, and changes only the number of ticks so far."""
        counts, unseen = len(self._counts), Offer(_UNSEEN, 0, self._remembered)
        for ticks in range(most + 1):
            first, ahead = ticks * counts, ticks * is_green
            for source, target, offer, greens in pieces:
                shifted = range(ahead + greens.start, ahead + greens.stop)
                yield Piece(first + source, first + target, offer._replace(ticks=ticks), shifted)
            for count in range(first, first + counts) if ahead else ():
                yield Piece(count - counts, count, unseen, range(ticks))

    def _present(self, count: tuple[int, ...], reds: int) -> list[int]:
        """The run of each listed element that has come, from the best on."""
        return [
            number
            for number, run in enumerate(self._runs)
            for _ in range(count[number] if run.red is None else run.red < reds)
        ]

    def _offer(self, kind: int, rank: int, listed_before: int) -> Offer:
        known = self._remembered if self._is_whole else min(listed_before, self._remembered)
        return Offer(kind, rank, known) if rank < self._ranks else Offer(_UNSEEN, 0, known)

    def _listed_offer(self, present: list[int], rank: int) -> Offer:
        kind = _BIG if self._runs[present[rank]].is_big else _SMALL
        return self._offer(kind, rank, len(present) - 1)

    def _green_pieces(self, reds: int) -> Iterator[Piece]:
        """Ask, of the greens that are there, which came last."""
        for count, number in self._counts.items():
            present, green = self._present(count, reds), 0
            for rank, run in enumerate(present):
                if self._runs[run].red is None:
                    before = self._counts[(*count[:run], count[run] - 1, *count[run + 1 :])]
                    offer = self._listed_offer(present, rank)
                    yield Piece(before, number, offer, range(green, green + 1))
                    green += 1
            kind, listed = _SMALL if self._is_whole else _UNLISTED, len(present)
            for rank in range(listed, self._ranks):
                yield Piece(
                    number, number, self._offer(kind, rank, listed), range(green, green + 1)
                )
                green += 1
            yield Piece(number, number, self._offer(kind, self._ranks, listed), range(green, 2**31))

    def _red_pieces(self, red: int) -> Iterator[Piece]:
        for count, number in self._counts.items():
            present = self._present(count, red + 1)
            reds = [self._runs[run].red for run in present]
            if red in reds:
                offer = self._listed_offer(present, reds.index(red))
            else:
                offer = self._offer(_UNLISTED, len(present), len(present))
            yield Piece(number, number, offer, range(1))
