"""The constructive algorithms as exact plans of a finite game.

They are plans and not `Strategy` objects, because a strategy always takes the n-th element and
these algorithms do not. `Performance.of_plan` in `solvers/finite/` evaluates one. For
games too large to tabulate, see `against.py`.

A rule sees a slot only through its *cell*, a run of slots between two checkpoints. So `stops.py`
runs the rules on cells, and only their sum is spread out over the slots.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise
from math import comb, factorial, lcm

import numpy as np

from ...discretize import Distribution, FiniteGame
from ...discretize.arrays import Ints, Numbers, find_rows
from ...discretize.finite.size import check_tabulable
from ...discretize.finite.tables import history_tree
from ...discretize.payoff import PlanPiece
from ...discretize.tree import ROOT
from ...game import TooLargeError
from ..lottery import Branch, DeterministicRun, weighted_runs
from .against import constructive_branches, interval_starts, separate_branches
from .stops import RunOnCells, cell_sequences, stop_tables

_MOST_ENTRIES = 400_000_000
_MOST_WATCHED_HISTORIES = 10_000_000


def constructive_plans(
    game: FiniteGame, distribution: Distribution | None, intervals: int | None = None
) -> dict[str, "ConstructivePlan"]:
    """Each ordinal algorithm by name; `known-distribution` needs a distribution and target 2."""
    check_tabulable(game)
    algorithms = constructive_branches(game, distribution, intervals)
    return {name: ConstructivePlan(game, branches) for name, branches in algorithms.items()}


def branch_plans(
    game: FiniteGame, distribution: Distribution | None, intervals: int | None = None
) -> dict[str, "ConstructivePlan"]:
    """The branches of §4.1, each as a whole algorithm: `checkpoints`, `centre` and `candidate`.

    `known-distribution` is their average. Where it is not defined, there are none.
    """
    check_tabulable(game)
    algorithms = separate_branches(game, distribution, intervals)
    return {name: ConstructivePlan(game, branches) for name, branches in algorithms.items()}


class ConstructivePlan:
    """An algorithm's probability of stopping at each history. It iterates as `PlanPiece`s."""

    def __init__(self, game: FiniteGame, branches: Sequence[Branch]) -> None:
        self._game = game
        self._rules = [
            (weight, rule, _cell_starts(rule, game)) for weight, rule in weighted_runs(branches)
        ]
        self._starts = np.array(sorted({start for *_, own in self._rules for start in own}))
        self._denominator = lcm(*(weight.denominator for weight, *_ in self._rules))
        n = game.n
        entries = len(self._rules) * comb(len(self._starts) + n - 1, n) * factorial(n)
        # A rule that watches for reds forgets nothing, but only once I_0 holds three elements.
        watched = sum(
            comb(game.slots // 4 + 3, 3) * comb(len(own) + n - 4, n - 3) * factorial(n)
            for _, rule, own in self._rules
            if rule.landmarks
        )
        if entries > _MOST_ENTRIES or watched > _MOST_WATCHED_HISTORIES:
            raise TooLargeError(
                f"the constructive algorithms are too large to tabulate for {game}; use fewer slots"
            )

    def __iter__(self) -> Iterator[PlanPiece]:
        game, starts = self._game, self._starts
        cell_of = np.searchsorted(starts, np.arange(game.slots + 1), side="right") - 1
        layers = history_tree(game).layers
        for layer, (sequences, _), table in zip(layers, self._cells, self._tables, strict=False):
            rows = find_rows(sequences, cell_of[layer.slots])
            yield PlanPiece(layer.length, table[rows], self._denominator)
        earlier = cell_of[(ROOT, *layers)[-1].slots]
        sequences, table = self._cells[-1][0], self._tables[-1]
        end = game.last_slot(game.n) + 1
        for cell, (start, stop) in enumerate(pairwise([*starts[starts < end].tolist(), end])):
            if not table[sequences[:, -1] == cell].any():
                continue
            possible = np.flatnonzero((earlier <= cell).all(axis=1))
            wanted = np.column_stack([earlier[possible], np.full(len(possible), cell)])
            numerators = np.zeros((len(earlier), table.shape[1]), np.int64)
            numerators[possible] = table[find_rows(sequences, wanted)]
            yield PlanPiece(game.n, numerators, self._denominator, range(start, stop))

    @cached_property
    def _cells(self) -> list[tuple[Ints, Ints]]:
        return cell_sequences(len(self._starts), self._game.n)

    @cached_property
    def _tables(self) -> list[Numbers]:
        """For each length 1..n, the numerators by sequence of cells and sequence of ranks."""
        rules = [
            RunOnCells(
                int(weight * self._denominator),
                rule,
                [start / self._game.slots for start in own],
                tuple((np.searchsorted(own, self._starts, side="right") - 1).tolist()),
            )
            for weight, rule, own in self._rules
        ]
        return stop_tables(rules, self._game.n, np.dtype(np.int64))


def _cell_starts(rule: DeterministicRun, game: FiniteGame) -> list[int]:
    starts = interval_starts(rule, game.slots)
    return list(range(starts[-1] + 1)) if rule.landmarks else starts
