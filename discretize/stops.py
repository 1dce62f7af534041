"""Tables of stop probabilities: one for each layer of a tree of histories.

With several picks, a best response and the primal-dual method tell apart how many are left. Their
tables are *by picks left*: those for 1, 2, ... picks stand side by side, and the ones that are left
out at the end always take. On a tree, one table of `tree.py` does as much. Two picks, of which the
first is taken with the chance 1/2 and the other is kept until there is no choice:

>>> from byzsec.discretize.tree import slot_tree
>>> tree = slot_tree((0, 0), picks=2)
>>> stops = merged_stops(tree, [np.array([[0, 0.5]]), np.zeros((1, 2))])
>>> stops
[array([[0.5]]), array([[0.5, 0.5]])]
>>> by_picks_left(tree, stops)[-1]
array([[0., 0.]])
"""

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
    left: Numbers = np.full((1, 1), tree.picks)
    for layer, mass in zip(tree.layers, plan, strict=False):
        left = layer.from_parents(left)
        reach = tree.reach(left)
        stop = mass / np.where(reach > 0, reach, 1)
        stops.append(stop if stop.dtype == object else snapped(stop, snap))
        left = tree.divide(left, stops[-1])[1]
    return stops


def passed_on(flow: Numbers, taking: Numbers, columns: int) -> Numbers:
    """Both are by picks left, in tables of so many columns. What takes goes on with one fewer."""
    passing = flow - taking
    passing[:, :-columns] += taking[:, columns:]
    return passing


def merged_stops(tree: HistoryTree, tables: Sequence[Numbers], snap: float = 0.0) -> list[Numbers]:
    """The stop probabilities that take each arrival as often as these tables by picks left do."""
    if tree.picks == 1:
        return list(tables)
    plan, flow = [], np.eye(1, tree.picks, tree.picks - 1, np.int64)
    for layer, table in zip(tree.layers, tables, strict=True):
        flow, (rows, columns) = layer.from_parents(flow), layer.shape
        taking = flow.astype(np.result_type(flow, table))
        taking[:, : table.shape[1]] *= table
        plan.append(taking.reshape(rows, -1, columns).sum(axis=1))
        if layer is not tree.layers[-1]:
            flow = passed_on(flow, taking, columns)
    return stops_of_plan(tree, plan, snap)


def by_picks_left(tree: HistoryTree, stops: Sequence[Numbers]) -> list[Numbers]:
    """The inverse, in floats. Under systematic sampling, those with the most picks take first.

    The last decision gets only the table for one pick, since two can take both elements.
    """
    if tree.picks == 1:
        return list(stops)
    tables, left = [], np.full((1, 1), float(tree.picks))
    for layer, stop in zip(tree.layers, stops, strict=True):
        before = layer.from_parents(left)
        left = tree.divide(before, stop)[1]
        counts = range(1, 2 if layer is tree.layers[-1] else tree.picks + 1)
        tables.append(np.hstack([stop_with(count, before, stop) for count in counts]))
    return tables


def chance_of_having(count: int, left: Numbers) -> Numbers:
    """The probability that exactly `count` picks are left, from the mean number that are."""
    chance = np.clip(left - count + 1, 0, 1) - np.clip(left - count, 0, 1)
    return np.where(chance > _NEGLIGIBLE, chance, 0)


def stop_with(count: int, left: Numbers, stop: Numbers) -> Numbers:
    """The probability of taking with exactly `count` picks left; `stop` where that never is."""
    having, with_more = chance_of_having(count, left), np.clip(left - count, 0, 1)
    share = (np.minimum(left, 1) * stop - with_more) / np.where(having > 0, having, 1)
    return np.where(having > 0, np.clip(share, 0, 1), stop)


def on_stop_grid(stops: Numbers) -> Numbers:
    rounded: Numbers = np.round(stops * STOP_GRID) / STOP_GRID
    return rounded


def snapped(stops: Numbers, snap: float) -> Numbers:
    """The floats, changed in place: 0 for those under `snap`, and 1 for those over 1 − `snap`."""
    stops[stops < max(snap, _NEGLIGIBLE)] = 0
    stops[stops > 1 - max(snap, _NEGLIGIBLE)] = 1
    return stops
