"""A mixture's chance of stopping at each sequence of cells and ranks so far.

A *cell* is a part of the time in which a rule cannot tell one moment from another. Each rule is run
once on each sequence of its own cells and ranks, runs that leave it with the same memory are
merged, and only the sum over the rules is spread out over the cells that they have in common.
"""

from collections import defaultdict
from collections.abc import Hashable, Mapping, Sequence
from itertools import pairwise
from math import factorial
from typing import Any, NamedTuple

import numpy as np

from ...discretize.arrays import Ints, Numbers, extend_sorted, find_rows
from ...discretize.tree import ROOT
from ...game import Arrival
from ..lottery import DeterministicRun

_TAKEN, _GONE = -1, -2
# The values that a rule is offered lie strictly between these, so none equals a time or a count.
_ABOVE_ALL, _BELOW_ALL = 3.0, 2.0

_RuleState = tuple[DeterministicRun, tuple[float, ...], int]
"""A rule, the values that it has seen from best to worst, and its last cell."""


class RunOnCells(NamedTuple):
    """A rule with its whole `share`, a time in each of its own cells, and which of those holds
    each of the common cells."""

    share: int
    rule: DeterministicRun
    times: Sequence[float]
    own_cells: tuple[int, ...]


def cell_sequences(cells: int, n: int) -> list[tuple[Ints, Ints]]:
    """For each length 1..n, the sequences of cells, and the row of each one's parent."""
    layers = [(ROOT.slots, ROOT.parents)]
    for _ in range(n):
        layers.append(extend_sorted(layers[-1][0], cells - 1))
    return layers[1:]


def stop_tables(rules: Sequence[RunOnCells], n: int, dtype: np.dtype[Any]) -> list[Numbers]:
    """For each length 1..n, the shares that stop there, by sequence of cells and of ranks."""
    alike = defaultdict(list)
    for each in rules:
        alike[each.own_cells].append(each)
    common = cell_sequences(len(rules[0].own_cells), n)
    tables = _empty_tables(common, dtype)
    for own_cells, group in alike.items():
        layers = cell_sequences(own_cells[-1] + 1, n)
        own_tables = _empty_tables(layers, dtype)
        for each in group:
            _add_stops(own_tables, layers, each)
        for length, table in enumerate(tables):
            rows = find_rows(layers[length][0], np.array(own_cells)[common[length][0]])
            table += own_tables[length][rows]
    return tables


def _empty_tables(layers: Sequence[tuple[Ints, Ints]], dtype: np.dtype[Any]) -> list[Numbers]:
    return [np.zeros((len(rows), factorial(rows.shape[1])), dtype) for rows, _ in layers]


def _add_stops(
    tables: list[Numbers], layers: Sequence[tuple[Ints, Ints]], each: RunOnCells
) -> None:
    runs: list[_RuleState] = [(each.rule, (), 0)]
    states: Numbers = np.zeros((1, 1), np.int32)
    for length, (table, (sequences, parents)) in enumerate(zip(tables, layers, strict=True), 1):
        moves, runs = _step(runs, each.times, length, is_last=length == len(tables))
        states = moves[states[parents], sequences[:, -1:]].reshape(table.shape)
        table += (states == _TAKEN) * table.dtype.type(each.share)


def _step(
    runs: Sequence[_RuleState], times: Sequence[float], length: int, is_last: bool
) -> tuple[Numbers, list[_RuleState]]:
    """Offer each run every next arrival: moves[run, cell, rank − 1] is the run that follows."""
    # The two extra rows are those that _TAKEN and _GONE index.
    moves = np.full((len(runs) + 2, len(times), length), _GONE, np.int32)
    numbers: dict[Hashable, int] = {}
    following: list[_RuleState] = []
    for number, (rule, values, earliest) in enumerate(runs):
        # A new value goes halfway between its neighbours, so that no earlier value has to change.
        offers = [(high + low) / 2 for high, low in pairwise((_ABOVE_ALL, *values, _BELOW_ALL))]
        seen = [(*values[:rank], value, *values[rank:]) for rank, value in enumerate(offers)]
        names = [{value: f"rank {k}" for k, value in enumerate(each, 1)} for each in seen]
        waiting = rule.copy()
        for cell in range(earliest, len(times)):
            waiting.reach(times[cell])
            for rank, value in enumerate(offers):
                twin = waiting.copy()
                if twin.wants(Arrival(times[cell], value)):
                    moves[number, cell, rank] = _TAKEN
                elif not is_last:
                    key = cell, _by_rank(twin.memory(), names[rank])
                    if key not in numbers:
                        numbers[key] = len(following)
                        following.append((twin, seen[rank], cell))
                    moves[number, cell, rank] = numbers[key]
    return moves, following


def _by_rank(memory: Hashable, names: Mapping[float, str]) -> Hashable:
    """The memory with each value named by its rank, which is all that an ordinal rule sees."""
    if isinstance(memory, float):
        return names.get(memory, memory)
    if isinstance(memory, tuple | frozenset):
        return type(memory)([_by_rank(part, names) for part in memory])
    if memory is None or isinstance(memory, int):
        return memory
    raise TypeError(f"a rule's memory cannot hold a {type(memory).__name__}")
