"""What taking an arrival gains against a labelled adversary, weighed as in a stream of greens.

Let A be the members of the best K overall that have come, and S the reds' ranks. The members of A
hold the first |A| places among the best so far, in order. The gain of a place is

    Σ_A Σ_S P(A and the count) · [A's member in that place is big under S] · mean of Y_S.

Y_S is the table's chance, divided by the masses of the reds' labels. A red in A has the label of
its place, and the mean is over the labels of the other reds. So each term depends on the labels in
at most R places, and terms with the same places are added up first. Ranks and places count from 0.

An array over states has an axis for the label in each of the K places, and then one for the count.
An axis has length 1 where the label does not matter.
"""

from dataclasses import dataclass
from functools import reduce
from itertools import combinations, product

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import LabelledAdversary

Places = tuple[int, ...]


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
        if states.shape[place] == 1:
            return states
        before, cell = (slice(None),) * place, self.cell
        earlier, later = (states[*before, label : label + 1] for label in (cell, cell + 1))
        return self.new[0] * earlier + self.new[1] * later


class Gains:
    """The gains against one adversary. `masses` holds the integral of each label's weight."""

    def __init__(self, adversary: LabelledAdversary, masses: Floats) -> None:
        self._reds, self._best = reds, best = adversary.reds, adversary.best
        chances = np.array(adversary.table, float) / float(sum(map(sum, adversary.table)))
        green = reduce(np.multiply.outer, [masses] * reds, np.ones(()))
        self._likelihoods = chances.reshape((-1, *green.shape)) / green
        self._ways = [_ways(best, reds, seen) for seen in range(reds + 1)]

    def of_new_arrivals(self, come: Floats, labels: Labels) -> list[Floats]:
        """For each place, the mean gain of a new arrival there. `come` is that of `Counts`."""
        terms: list[dict[Places, Floats]] = [{} for _ in range(self._best)]
        for seen, ways in enumerate(self._ways):
            means = self._means(seen, labels)
            tables = means.T @ (ways @ come)  # [place, the reds' places, their labels, count]
            for column, places in enumerate(combinations(range(self._best), seen)):
                shape = [labels.cell + 2 if each in places else 1 for each in range(self._best)]
                for place, table in enumerate(tables[:, column].reshape(self._best, *shape, -1)):
                    terms[place][places] = labels.mean(table, place)
        return [self._sum(each, (), 0) for each in terms]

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

    def _sum(self, terms: dict[Places, Floats], places: Places, first: int) -> Floats:
        """All terms whose places before `first` are these. In this order most sums are small."""
        if first == self._best or len(places) == self._reds:
            return terms[places]
        return self._sum(terms, places, first + 1) + self._sum(terms, (*places, first), first + 1)


def _ways(best: int, reds: int, seen: int) -> Floats:
    """[place, the reds' places, which reds have come and S, |A|]: the number of sets A that hold
    `seen` reds, and have a big element in that place."""
    place_sets = list(combinations(range(best), seen))
    sources = list(product(combinations(range(reds), seen), combinations(range(best), reds)))
    ways = np.zeros((best, len(place_sets), len(sources), best + 1))
    for source, (which, ranks) in enumerate(sources):
        last_big = max(rank for rank in range(best) if rank not in ranks)  # The target-th green.
        for size in range(best + 1):
            for come in combinations(range(best), size):
                if tuple(red for red in range(reds) if ranks[red] in come) == which:
                    places = place_sets.index(tuple(come.index(ranks[red]) for red in which))
                    big = sum(rank <= last_big for rank in come)
                    ways[:big, places, source, size] += 1
    return ways
