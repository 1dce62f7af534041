"""What taking an arrival gains against a labelled adversary, weighed as in a stream of greens.

Let A be the members of the best K overall that have come, and S the reds' ranks. The members of A
hold the first |A| places among the best so far, in order. The gain of a place is

    Σ_A Σ_S P(A and the count) · [A's member in that place is big under S] · mean of Y_S.

Y_S is the table's chance, divided by the masses of the reds' labels. A red in A has the label of
its place, and the mean is over the labels of the other reds. So each term depends on the labels in
at most R places, and terms with the same places are added up first. Places count from 0.

If some reds rise, Y_S is summed over the orders of their labels, and is 0 unless they come from the
worst to the best. So those in A must be the worst of them, and each must have come before the one
above it. The other m rise with the chance 1/m!, whatever the set of their times is.

An array over states has an axis for each of the K places, which is 1 if its element came before the
one just above. Then it has one for the label in each place, and one for the count. An axis has
length 1 where it does not matter.
"""

import math
from collections import defaultdict
from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import LabelledAdversary, RedRanks

Places = tuple[int, ...]
_Term = tuple[int, Places, int]
"""The new arrival's place, the reds' places, and how many of the last of those must be earlier."""


@dataclass(frozen=True)
class Labels:
    """The labels in one step. Only `cell` and `cell + 1` have weight, and no later one has come.

    Attributes:
        new: Those two weights.
        unseen: The law of the label of an element that comes after the step.
    """

    cell: int
    new: tuple[float, float]
    unseen: Floats

    def mean(self, states: Floats, place: int) -> Floats:
        """The mean over the label in that place, if its element came in this step."""
        axis = states.ndim // 2 + place
        if states.shape[axis] == 1:
            return states
        before, cell = (slice(None),) * axis, self.cell
        earlier, later = (states[*before, label : label + 1] for label in (cell, cell + 1))
        return self.new[0] * earlier + self.new[1] * later


class Gains:
    """The gains against one adversary. `masses` holds the integral of each label's weight."""

    def __init__(self, adversary: LabelledAdversary, masses: Floats) -> None:
        self._reds, self._best = reds, best = adversary.reds, adversary.best
        green = reduce(np.multiply.outer, [masses] * reds, np.ones(()))
        total = float(sum(map(sum, adversary.table)))
        rows, likelihoods = [], []
        for row, weights in zip(adversary.rows, adversary.table, strict=True):
            if any(weights):
                chances = np.array(weights, float).reshape(green.shape) / total
                rows.append(row)
                likelihoods.append(row.in_any_order(chances) / green)
        self._likelihoods = np.array(likelihoods)
        self._ways = [_ways(best, rows, seen) for seen in range(reds + 1)]

    def of_new_arrivals(self, come: Floats, labels: Labels) -> list[Floats]:
        """For each place, the mean gain of a new arrival there. `come` is that of `Counts`."""
        best = self._best
        nothing: tuple[Places, Floats] = (), np.zeros((1,) * (2 * best + 1))
        found = [[nothing] for _ in range(best)]
        for seen, (terms, ways) in enumerate(self._ways):
            tables = self._means(seen, labels).T @ (ways @ come)  # [term, the reds' labels, count]
            for (place, places, earlier), table in zip(terms, tables, strict=True):
                shape = [labels.cell + 2 if each in places else 1 for each in range(best)]
                mean = labels.mean(table.reshape(*(1,) * best, *shape, -1), place)
                for each in places[seen - earlier :]:
                    mean = np.concatenate([np.zeros_like(mean), mean], axis=each)
                found[place].append((places, mean))
        return [self._sum(each, 0) for each in found]

    def _means(self, seen: int, labels: Labels) -> Floats:
        """[which reds have come and S, their labels]: the mean of Y_S over the others' labels."""
        means = []
        for which in combinations(range(self._reds), seen):
            mean = self._likelihoods
            for red in reversed(range(self._reds)):
                if red in which:
                    mean = mean[*(slice(None),) * (red + 1), : labels.cell + 2]
                else:
                    mean = np.moveaxis(mean, red + 1, -1) @ labels.unseen
            means.append(mean.reshape(len(mean), -1))
        return np.concatenate(means)

    def _sum(self, terms: list[tuple[Places, Floats]], first: int) -> Floats:
        """Of terms that agree on their places before `first`. In this order most sums are small."""
        if first == self._best or len(terms) == 1:
            return reduce(np.add, [table for _, table in terms])
        halves = [[term for term in terms if (first in term[0]) == has] for has in (False, True)]
        return reduce(np.add, [self._sum(half, first + 1) for half in halves if half])


def _ways(best: int, rows: list[RedRanks], seen: int) -> tuple[list[_Term], Floats]:
    """The terms with `seen` reds, and [term, which reds have come and S, |A|]: the number of sets A
    with a big element in the term's place, times the chance that the reds still to come rise."""
    reds, overall = len(rows[0].ranks), range(1, best + 1)
    sources = list(product(combinations(range(reds), seen), rows))
    ways: dict[_Term, Floats] = defaultdict(lambda: np.zeros((len(sources), best + 1)))
    for source, (which, (ranks, rising)) in enumerate(sources):
        last_big = max(rank for rank in overall if rank not in ranks)  # The target-th green.
        risen = [red for red in which if red >= reds - rising]
        if risen != list(range(reds - len(risen), reds)):
            continue
        for come in (each for size in overall for each in combinations(overall, size)):
            if tuple(red for red in range(reds) if ranks[red] in come) == which:
                places = tuple(come.index(ranks[red]) for red in which)
                for place in range(sum(rank <= last_big for rank in come)):
                    term = place, places, max(len(risen) - 1, 0)
                    ways[term][source, len(come)] += 1 / math.factorial(rising - len(risen))
    return list(ways), np.reshape(list(ways.values()), (len(ways), len(sources), best + 1))
