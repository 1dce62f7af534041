"""The tables that an ascent starts from: a plain guess, or what an earlier rule does."""

from itertools import zip_longest

import numpy as np

from ....discretize.arrays import Floats
from ....discretize.few_reds.rule import SCALE, LabelledRule
from .tables import LabelMemory

_FIRST_CUTOFF, _LAST_LABEL = 0.25, 0.7
"""The guess takes the best so far from the first of these times, and gives its last label from
the second."""


def first_tables(
    times: Floats, memory: LabelMemory, first_label: float, earlier: LabelledRule | None
) -> tuple[Floats, Floats]:
    """Stops and mean labels for rows at these times. `earlier` may have other rows and labels."""
    cutoffs = 1 - (1 - _FIRST_CUTOFF) / np.arange(1, memory.ranks + 1)
    stops = np.clip(3 * (times[:, None] - cutoffs), 0, 1)[:, :, None].repeat(memory.size, axis=2)
    shares = np.clip(np.log(times / first_label) / np.log(_LAST_LABEL / first_label), 0, 1)
    means = shares[:, None] * (np.array(memory.labels, float) - 1)
    if earlier is None:
        return stops, means
    rows = len(earlier.stops)
    mixing = np.array([np.interp(times, earlier.row_times, row) for row in np.eye(rows)]).T / SCALE
    # A new label mixes the two old ones around it, and a newly remembered rank changes nothing.
    alike: Floats = np.ones((1, 1))
    for rank, (new, old) in enumerate(zip_longest(memory.labels, earlier.labels, fillvalue=1)):
        scaled = np.linspace(0, old - 1, new)[:, None]
        alike = np.asarray(np.kron(alike, np.maximum(1 - abs(scaled - np.arange(old)), 0)), float)
        if min(new, old) > 1:
            means[:, rank] = mixing @ earlier.mean_labels[:, rank] * (new - 1) / (old - 1)
    return np.tensordot(mixing, earlier.stops, axes=1) @ alike.T, means
