"""The chain of docs/mathematics/few-reds.md for one listing, as moves whose rates have gradients.

A move's rate is a product of three factors: a weight, which counts the greens that it stands for; a
chance of taking or passing; and the chance of a label.
"""

from dataclasses import dataclass
from itertools import accumulate, groupby, product

import numpy as np

from ...discretize.arrays import Floats, Ints
from .rule_kernels import Array, flows, move_rates, pull_rates
from .rule_tables import Answer, ChainTables, LabelMemory, Steps

GREEN = -1

Span = tuple[int, int]
"""Greens by their ranks among the greens so far. A reversed span is what leaves a state: it has a
negative weight, and counts the ticks too."""
_ONE, _TICK = (0, 1), (-1, -1)


@dataclass(frozen=True)
class RankListing:
    """The best elements in order: GREEN, or a red's place in the reds' order of arrival.

    The reds that it leaves out are somewhere below. It always lists all big elements.

    >>> [each.elements for each in first_listings(1, 1)]
    [(-1,), (0, -1)]
    """

    reds: int
    elements: tuple[int, ...] = ()

    @property
    def greens(self) -> int:
        return self.elements.count(GREEN)

    @property
    def unlisted(self) -> list[int]:
        return [red for red in range(self.reds) if red not in self.elements]

    def groups(self, target: int) -> list[tuple[int, int, bool]]:
        """Each red, and each run of greens that are alike: the element, its size, and if it is big.

        >>> RankListing(1, (GREEN, GREEN, GREEN, 0)).groups(2)
        [(-1, 2, True), (-1, 1, False), (0, 1, False)]
        """
        above = accumulate((element == GREEN for element in self.elements), initial=0)
        kinds = zip(self.elements, (greens < target for greens in above), strict=False)
        return [(element, len([*alike]), is_big) for (element, is_big), alike in groupby(kinds)]

    def longer(self, most_greens: float) -> list["RankListing"]:
        """One for each element that can come next."""
        following = [GREEN] * (self.greens < most_greens) + self.unlisted
        return [RankListing(self.reds, (*self.elements, element)) for element in following]


def first_listings(reds: int, target: int) -> list[RankListing]:
    """All that end with the least big element."""

    def completed(listing: RankListing) -> list[RankListing]:
        if listing.greens == target:
            return [listing]
        return [each for longer in listing.longer(target) for each in completed(longer)]

    return completed(RankListing(reds))


class Moves:
    """Those of one kind of arrival, in each step or at each place.

    There is a copy of the states, and of the moves, for each number of ticks so far. `weights` is
    by step, ticks and weight's column.
    """

    def __init__(self, draft: "_Draft", states: int, weights: Floats, rows: Ints) -> None:
        table = np.hstack(draft.parts)
        # Most labels have no chance in a given step, and sorted moves are skipped faster.
        table = table[:, np.argsort(table[4], kind="stable")]
        copies = table[:2, None] + states * np.arange(weights.shape[1])[:, None]
        self.sources, self.targets = np.maximum(copies, 0).reshape(2, -1).astype(np.uint32)
        self._factors = table[2:].astype(np.uint32, order="C")
        self._weights, self._rows = weights.astype(np.float32), rows

    def ends(self, back: bool) -> tuple[Array, Array]:
        return (self.targets, self.sources) if back else (self.sources, self.targets)

    def rates(self, tables: ChainTables) -> Array:
        rates = np.zeros((*self._weights.shape[:2], self._factors.shape[1]), np.float32)
        move_rates(*self._reading(tables), rates)
        return rates.reshape(len(rates), -1)

    def pull(self, tables: ChainTables, widths: Ints, masses: Array, worths: Array) -> None:
        """Add to the tables the gradient of the masses' worth after a move."""
        by_rate = np.empty((len(self._rows), len(self.sources)), np.float32)
        widths, masses, worths = map(np.ascontiguousarray, (widths, masses, worths))
        flows(self.sources, self.targets, widths, masses, worths, by_rate)
        by_rate = by_rate.reshape(*self._weights.shape[:2], -1)
        pull_rates(*self._reading(tables), by_rate, tables.by_chance, tables.by_label)

    def _reading(self, tables: ChainTables) -> tuple[Array, Array, Array, Array, Array]:
        return self._factors, self._weights, tables.chances, tables.labels, self._rows


class _Draft:
    """Collects moves. A block is the states of one count of greens; its last one has won."""

    def __init__(self, memory: LabelMemory, is_blurred: bool) -> None:
        self._memory, self._is_blurred = memory, is_blurred
        self.parts: list[Ints] = []
        self.spans: dict[Span, int] = {}

    def unseen(self, source: int, target: int, span: Span, listed: int) -> None:
        states = np.append(self._memory.knowing(self._known(listed)), self._memory.size)
        self._add(source + states, target + states, span)

    def offer(
        self, source: int, target: int, span: Span, listed: int, rank: int, passing: Answer
    ) -> None:
        """An arrival that finds `listed` listed elements there."""
        memory, known = self._memory, self._known(listed)
        if rank >= memory.ranks:
            return self.unseen(source, target, span, listed)
        old = memory.knowing(known)
        self._add(source + memory.size, target + memory.size, span)
        if passing == Answer.PASS_BIG:
            taking = memory.chance_column(Answer.TAKE_BIG, known, rank) + old
            self._add(source + old, target + memory.size, span, taking)
        chances = memory.chance_column(passing, known, rank) + old
        if passing == Answer.PASS_UNLISTED or rank >= len(memory.labels):
            return self._add(source + old, target + old, span, chances)
        for label, new in enumerate(memory.after[rank]):
            drawn = memory.label_column(rank, label)
            self._add(source + old, target + new[old], span, chances, drawn)

    def _known(self, listed: int) -> int:
        return listed if self._is_blurred else len(self._memory.labels)

    def _add(
        self,
        source: Ints | int,
        target: Ints | int,
        span: Span,
        chance: Ints | int = 0,
        label: int = 0,
    ) -> None:
        weight = self.spans.setdefault(span, len(self.spans))
        columns = np.broadcast_arrays(source, target, weight, chance, label)
        self.parts.append(np.array(columns).reshape(5, -1))


class Chain:
    """`greens[r]` is the change in a step after r reds, and `reds[r]` the next red's arrival."""

    def __init__(
        self, listing: RankListing, target: int, memory: LabelMemory, steps: Steps
    ) -> None:
        self.steps, self._listing, self._memory = steps, listing, memory
        self._groups = listing.groups(target)
        counts = product(*(range(size + 1 if red == GREEN else 1) for red, size, _ in self._groups))
        self._blocks = {count: place * (memory.size + 1) for place, count in enumerate(counts)}
        self._states = len(self._blocks) * (memory.size + 1)
        self.start, self.end = np.zeros((2, (steps.ticks + 1) * self._states), np.float32)
        self.start[:: memory.size + 1] = self.end[-1] = 1
        self.greens, self.reds = [], []
        for reds in range(listing.reds + 1):
            draft = self._green_moves(reds)
            weights = self._green_weights(list(draft.spans))
            self.greens.append(Moves(draft, self._states, weights, steps.green_rows(reds)))
        for red in range(listing.reds):
            weights = self._is_possible(np.append(0, steps.greens))
            self.reds.append(
                Moves(self._red_moves(red), self._states, weights, steps.red_rows(red))
            )

    def _is_possible(self, events: Floats) -> Array:
        """Whether so many greens and ticks together can have this many ticks."""
        greens = events[:, None, None] - np.arange(self.steps.ticks + 1)[:, None]
        possible: Array = (greens >= 0) & (greens <= self.steps.most_greens)
        return possible

    def _green_weights(self, spans: list[Span]) -> Floats:
        ticks = np.arange(self.steps.ticks + 1)[:, None]
        greens = self.steps.greens[:, None, None] - ticks
        starts, ends = (np.minimum(each, greens) for each in np.array(spans).T)
        by_tick = [1 if span == _TICK else -(span[1] == 0) for span in spans]
        counts = ends - starts + ticks * by_tick
        return np.asarray(
            self.steps.rates[:, None, None] * counts * self._is_possible(self.steps.greens)
        )

    def _there(self, count: tuple[int, ...], reds: int) -> list[int]:
        """How many of each group have come."""
        pairs = zip(self._groups, count, strict=True)
        return [greens if red == GREEN else int(red < reds) for (red, _, _), greens in pairs]

    def _green_moves(self, reds: int) -> _Draft:
        draft = _Draft(self._memory, bool(self._listing.unlisted))
        below = Answer.PASS_UNLISTED if self._listing.unlisted else Answer.PASS_SMALL
        for count, block in self._blocks.items():
            there = self._there(count, reds)
            listed, ranks = sum(there), self._memory.ranks
            for group in np.flatnonzero(count).tolist():
                fewer = self._blocks[(*count[:group], count[group] - 1, *count[group + 1 :])]
                first = sum(there[:group])
                seen = range(first, min(first + count[group], ranks))
                for rank in seen:
                    draft.offer(fewer, block, _ONE, listed - 1, rank, self._passing(group))
                if len(seen) < count[group]:
                    draft.unseen(fewer, block, (0, count[group] - len(seen)), listed - 1)
            greens = sum(count)
            for rank in range(listed, ranks):
                draft.offer(block, block, (greens, greens + 1), listed, rank, below)
                greens += 1
            draft.unseen(block, block, (greens, 0), listed)
            if self.steps.ticks:
                draft.unseen(block - self._states, block, _TICK, listed)
        return draft

    def _red_moves(self, red: int) -> _Draft:
        draft = _Draft(self._memory, bool(self._listing.unlisted))
        owners = [owner for owner, _, _ in self._groups]
        group = owners.index(red) if red in owners else len(owners)
        passing = self._passing(group) if red in owners else Answer.PASS_UNLISTED
        for count, block in self._blocks.items():
            there = self._there(count, red)
            draft.offer(block, block, _ONE, sum(there), sum(there[:group]), passing)
        return draft

    def _passing(self, group: int) -> Answer:
        return Answer.PASS_BIG if self._groups[group][2] else Answer.PASS_SMALL
