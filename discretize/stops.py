"""Tables of stop probabilities: one for each layer of a tree of histories."""

from collections.abc import Sequence

import numpy as np

from .arrays import Numbers
from .tree import HistoryTree

STOP_GRID = 2**24
"""Single floats become multiples of its inverse, which keeps exact work on them quick."""


_NEGLIGIBLE = 1e-14


def stops_of_plan(tree: HistoryTree, plan: Sequence[Numbers], snap: float = 0.0) -> list[Numbers]:
    """The stop probabilities of a plan. A float under `snap` becomes 0, one over 1 − `snap` 1."""
    stops = []
    passing: Numbers = np.ones((1, 1), np.int64)
    for layer, mass in zip(tree.layers, plan, strict=False):
        reach = layer.from_parents(passing)
        stop = mass / np.where(reach > 0, reach, 1)
        stop = stop if stop.dtype == object else snapped(stop, snap)
        stops.append(stop)
        passing = reach * (1 - stop)
    return stops


def snapped(stops: Numbers, snap: float) -> Numbers:
    """The floats, changed in place: 0 for those under `snap`, and 1 for those over 1 − `snap`."""
    stops[stops < max(snap, _NEGLIGIBLE)] = 0
    stops[stops > 1 - max(snap, _NEGLIGIBLE)] = 1
    return stops
