"""The tables that an ascent starts from: a plain guess, or what an earlier rule does."""

from itertools import zip_longest

import numpy as np

from ....discretize.arrays import Floats
from ....discretize.few_reds.labels import SCALE
from ....discretize.few_reds.rule import LabelledRule
from .steps import Steps
from .tables import LabelMemory

_FIRST_CUTOFF, _LAST_LABEL = 0.25, 0.7
"""The guess takes the best so far from the first of these times, and gives its last label from
the second."""


def first_tables(
    steps: Steps, memory: LabelMemory, first_label: float, earlier: LabelledRule | None
) -> tuple[Floats, Floats]:
    """Stops and mean labels for these steps. `earlier` may have other rows and labels."""
    times = steps.times
    cutoffs = 1 - (1 - _FIRST_CUTOFF) / np.arange(1, memory.ranks + 1)
    stops = np.clip(3 * (times[:, None] - cutoffs), 0, 1)[:, :, None].repeat(memory.size, axis=2)
    shares = np.clip(np.log(times / first_label) / np.log(_LAST_LABEL / first_label), 0, 1)
    means = shares[:, None] * (np.array(memory.labels, float) - 1)
    if earlier is None:
        return stops, means
    mixing = _row_shares(steps, earlier) / SCALE
    # A newly remembered rank changes nothing.
    alike: Floats = np.ones((1, 1))
    for rank, (new, old) in enumerate(zip_longest(memory.labels, earlier.labels, fillvalue=1)):
        alike = np.asarray(np.kron(alike, _stretching(old, new)), float)
        if min(new, old) > 1:
            means[:, rank] = mixing @ earlier.mean_labels[:, rank] * (new - 1) / (old - 1)
    return np.tensordot(mixing, earlier.stops, axes=1) @ alike.T, means


def _row_shares(steps: Steps, earlier: LabelledRule) -> Floats:
    """Rows of the same arrival mix by their shares of the ticks, and all others by their times."""
    if earlier.n == steps.most_greens + steps.reds:
        by_ticks = _stretching(earlier.ticks + 1, steps.ticks + 1)
        return np.asarray(np.kron(np.eye(earlier.n), by_ticks), float)
    order = np.argsort(earlier.row_times)
    units = np.eye(len(order))[:, order]
    return np.array([np.interp(steps.times, earlier.row_times[order], unit) for unit in units]).T


def _stretching(old: int, new: int) -> Floats:
    """Each of `new` evenly spaced points, as a mixture of the two of `old` around it."""
    return np.maximum(1 - abs(np.linspace(0, old - 1, new)[:, None] - np.arange(old)), 0)
