"""A rule in floats, as the tables that a chain reads, and the way back for a gradient.

A rule is `stops`, by row, rank so far and memory, and `means`, the mean label by row and rank.
"""

from itertools import pairwise

import numpy as np
from scipy.sparse import csr_array

from ...discretize.arrays import Floats
from ...proof.few_reds.chain import PASS, PASS_UNLISTED, TAKE, Answers

EDGE = 1e-4
"""A mean label stays this far inside its range, where it has a slope."""


class Chances:
    """A rule as a chain reads it, and the way back for a gradient.

    Attributes:
        table: As `Answers` lays it out, with a row for each of the mixing's.
        slopes: Chains add their gradients to this.
    """

    def __init__(self, answers: Answers, stops: Floats, means: Floats, mixing: csr_array) -> None:
        self._answers, self._mixing, labels = answers, mixing, answers.labels
        self._owners = np.repeat(np.eye(len(labels)), labels, axis=1)
        self._offsets = means @ self._owners - [label for count in labels for label in range(count)]
        self._stops = (mixing @ stops.reshape(len(stops), -1)).reshape(-1, *stops.shape[1:])
        self.table = answers.chances(self._stops, mixing @ np.maximum(1 - abs(self._offsets), 0))
        self.slopes = np.zeros_like(self.table)

    def gradient(self) -> tuple[Floats, Floats]:
        """By the stops, and by the mean labels. All that reach an extreme share its slope."""
        answers, shape = self._answers, self._stops.shape
        by_least = by_most = np.zeros((*shape[:2], 1))
        extremes = answers.extremes(self._stops)
        for known, (start, end) in enumerate(pairwise(answers.blocks)):
            (least, most), own = extremes[known], self.slopes[:, start:end]
            own = own.reshape(len(own), 3, *least.shape[1:])
            if known:
                count, (lower, upper) = answers.labels[known - 1], extremes[known - 1]
                by_least, by_most = (
                    _shared(by_least, lower, least, count),
                    _shared(by_most, upper, most, count),
                )
            by_least, by_most = by_least + own[:, TAKE], by_most - own[:, PASS]
            for rank in np.flatnonzero(own[:, PASS_UNLISTED].any(axis=(0, 2))):
                is_most = most[:, rank:] == most[:, rank:].max(axis=1, keepdims=True)
                by_most[:, rank:] -= (
                    own[:, PASS_UNLISTED, rank, None] * is_most / is_most.sum(axis=1, keepdims=True)
                )
        by_stop = self._mixing.T @ (by_least + by_most).reshape(shape[0], -1)
        by_label = self._mixing.T @ self.slopes[:, : answers.blocks[0]]
        by_mean = (by_label * -np.sign(self._offsets) * (abs(self._offsets) < 1)) @ self._owners.T
        return by_stop.reshape(-1, *shape[1:]), by_mean


def _shared(slopes: Floats, extremes: Floats, entries: Floats, count: int) -> Floats:
    """Each extreme is of `count` neighbouring entries."""
    if not slopes.any():
        return np.zeros_like(entries)
    reaches = entries == extremes.repeat(count, axis=-1)
    ties = sum(reaches[..., label::count] for label in range(count))
    return np.asarray((slopes / ties).repeat(count, axis=-1) * reaches)


def filled(stops: Floats, means: Floats, labels: tuple[int, ...], ticks: int) -> Floats:
    """Each memory that cannot occur yet gets the stops of the nearest that can.

    That changes no win, but a blurred listing would count on the worst of them.
    """
    by_ticks = len(stops) // (ticks + 1), ticks + 1, len(labels)
    given = np.ceil(means - EDGE).astype(int).reshape(by_ticks)
    given = np.maximum.accumulate(np.maximum.accumulate(given), axis=1)
    # A row of a rule with knots is used up to the next knot.
    tops = np.concatenate([given[1:], given[-1:]]).reshape(means.shape)
    table = stops.reshape(*stops.shape[:2], *labels)
    for rank, count in enumerate(labels):
        if rank:
            tops[:, rank] = np.maximum(tops[:, rank], tops[:, rank - 1] * count // labels[rank - 1])
        nearest = np.minimum(np.arange(count), tops[:, rank, None])
        shape = len(stops), 1, *(count if j == rank else 1 for j in range(len(labels)))
        table = np.take_along_axis(table, nearest.reshape(shape), axis=2 + rank)
    return table.reshape(stops.shape)
