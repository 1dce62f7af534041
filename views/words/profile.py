"""What a strategy does in each situation, by the arrival's slot and the one before.

The summary in words and the picture are both made from this, so they agree. It counts only the
histories that matter: those that the algorithm reaches with a chance of `RARE` or more and, where
a collision loses, that can still be won and repeat no slot. With several picks a situation
also has a number of picks left, and the chance of reaching a history is that of having so many.

It goes through a layer one last slot at a time. The child of the timing p in the slot s is the row

    sibling_starts[p] + s − the last slot of p.

>>> from byzsec.discretize.tree import slot_tree
>>> layer = slot_tree((2, 2)).layers[1]
>>> layer.slots[layer.sibling_starts[1] + 2 - 1]
array([1, 2])
"""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from math import factorial

import numpy as np

from ...discretize.arrays import Bools, Floats, Ints, Numbers
from ...discretize.grid import Grid, StopTable
from ...discretize.stops import chance_of_having, stop_with
from ...discretize.terms import rank_sequences
from ...discretize.tree import ROOT, Layer
from ...support.numerals import counted, ordinal, rank_name

RARE = 0.01
SURE = 0.005
"""A chance so near to 0 or 1 is printed as that."""
_MOST_SEQUENCES = 6
"""Past this many rank sequences at one arrival, situations go by the last rank alone."""


@dataclass(frozen=True, eq=False)
class Situation:
    """One arrival with its ranks so far. Of the first arrival, the slot before is 0.

    Attributes:
        picks_left: How many the algorithm has when the element arrives.
        reached: [slot before, slot]: the weight of the histories that count.
        taken: The part of that weight with which the algorithm stops.
        least: For each slot, the smallest stop probability of those histories.
        most: And the largest.
    """

    name: str
    arrival: int
    picks_left: int
    reached: Floats
    taken: Floats
    least: Floats
    most: Floats

    @property
    def always_takes(self) -> bool:
        return bool(self.least.min() > 1 - SURE)


def situation_name(ranks: tuple[int, ...], only_last: bool = False) -> str:
    """An arrival with these ranks so far, in words."""
    arrival = f"{ordinal(len(ranks))} arrival"
    if len(ranks) == 1:
        return arrival
    name = f"{arrival}, {rank_name(ranks[-1])} so far"
    if only_last or len(ranks) == 2:
        return name
    if len(ranks) == 3:
        return f"{name}, after a {'rise' if ranks[1] == 1 else 'fall'}"
    return f"{name}, after the ranks {' '.join(map(str, ranks[:-1]))}"


def picks_name(count: int) -> str:
    """How many picks are left, in a game of several."""
    return f"with {counted(count, 'pick')} left"


def by_arrival(situations: list[Situation]) -> Iterator[list[Situation]]:
    """A profile in groups, each of one arrival and one number of picks left."""
    groups = groupby(situations, lambda each: (each.picks_left, each.arrival))
    return (list(group) for _, group in groups)


def profile(strategy: StopTable) -> list[Situation]:
    """The situations that the strategy can meet, from the most picks left, by arrival and ranks."""
    situations: list[Situation] = []
    grid, tree = strategy._grid, strategy._grid.tree
    before, left = ROOT, np.full((1, 1), float(tree.picks))
    for layer, stops in zip(tree.layers, strategy.stops, strict=True):
        for count in range(tree.picks, max(tree.picks - layer.length, 0), -1):
            situations += _at_layer(grid, before, layer, stops, left, count)
        if layer.length < len(strategy.stops):
            before, left = layer, tree.divide(layer.from_parents(left), stops.astype(float))[1]
    situations.sort(key=lambda each: -each.picks_left)
    return [each for each in situations if each.reached.any()]


def _at_layer(
    grid: Grid, before: Layer, layer: Layer, stops: Numbers, left: Floats, count: int
) -> Iterator[Situation]:
    """Those with `count` picks left. `left` has the mean number after each history before."""
    has_several = grid.tree.picks > 1
    having = chance_of_having(count, left) if has_several else left
    weights = np.where(having >= RARE, having, 0) * grid.timing_weights(before)[:, None]
    length, slots = layer.length, grid.last_slot + 1
    by_last = factorial(length) > _MOST_SEQUENCES
    cases = rank_sequences(length)[: length if by_last else None]
    reached, taken = np.zeros((2, len(cases), slots if length > 1 else 1, slots))
    least, most = np.ones((len(cases), slots)), np.zeros((len(cases), slots))
    earlier = before.slots[:, -1] if length > 1 else np.zeros(1, np.int64)
    # A pair is a timing before with one of its rank sequences.
    timings, sequences = np.nonzero(weights)
    order = np.argsort(sequences, kind="stable")
    timings, sequences = timings[order], sequences[order]
    pair_weights, pair_slots = weights[timings, sequences], earlier[timings]
    by_pair = stops.reshape(len(stops), -1, length)
    for slot in range(int(layer.slots[-1, -1]) + 1):
        rows = layer.sibling_starts[:-1] + slot - earlier
        pairs = np.flatnonzero(_counts(grid, layer, rows, slot - earlier)[timings])
        groups = sequences[pairs] * (not by_last)
        for group in range(len(cases) // length):
            own = pairs[slice(*np.searchsorted(groups, [group, group + 1]))]
            chances = by_pair[rows[timings[own]], sequences[own]].T.astype(float, order="C")
            if has_several:
                chances = stop_with(count, left[timings[own], sequences[own]], chances)
            weight, previous = pair_weights[own], pair_slots[own]
            mass = np.bincount(previous, weight, reached.shape[1])
            for case, chance in enumerate(chances, group * length):
                reached[case, :, slot] = mass
                taken[case, :, slot] = np.bincount(previous, weight * chance, len(mass))
                least[case, slot], most[case, slot] = chance.min(initial=1), chance.max(initial=0)
    for ranks, *tables in zip(cases, reached, taken, least, most, strict=True):
        yield Situation(situation_name(ranks, by_last), length, count, *tables)


def _counts(grid: Grid, layer: Layer, rows: Ints, waits: Ints) -> Bools:
    """Which parents have a child that counts in these rows, this many slots after their own."""
    if not grid.collisions_lose:
        return waits >= 0
    counts = waits >= (layer.length > 1)
    counts[counts] = grid.live_timings(Layer(layer.slots[rows[counts]], rows[:0]))
    return counts
