"""The constructive algorithms as exact plans of a finite game.

They are plans and not `Strategy` objects, because a strategy always takes the n-th element and
these algorithms do not. `Performance.of_plan` in `solvers/finite/` evaluates one. For
games too large to tabulate, see `against.py`.

A rule sees a slot only through its *cell*, a run of slots between two checkpoints. So each rule is
run once on each sequence of cells and ranks, runs that leave it with the same memory are merged,
and only the sum over the rules is spread out over the slots.
"""

from collections.abc import Hashable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import comb, factorial, lcm

import numpy as np

from ...discretize import Distribution, FiniteGame
from ...discretize.arrays import Ints, Numbers, extend_sorted, find_rows
from ...discretize.finite.size import check_tabulable
from ...discretize.finite.tables import history_tree
from ...discretize.payoff.payoff import PlanPiece
from ...discretize.tree import ROOT
from ...game import Arrival, TooLargeError
from ..lottery import Branch, DeterministicRule
from .branches import constructive_branches, interval_starts, separate_branches, weighted_rules

_MOST_ENTRIES = 400_000_000
_MOST_WATCHED_HISTORIES = 10_000_000
_TAKEN, _GONE = -1, -2

_RuleState = tuple[DeterministicRule, tuple[float, ...], int]
"""A rule, the values that it has seen from best to worst, and its last cell."""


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
            (weight, rule, _cell_starts(rule, game)) for weight, rule in weighted_rules(branches)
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
        levels = history_tree(game).levels
        for level, (sequences, _), table in zip(levels, self._cells, self._tables, strict=False):
            rows = find_rows(sequences, cell_of[level.slots])
            yield PlanPiece(level.length, table[rows], self._denominator)
        earlier = cell_of[(ROOT, *levels)[-1].slots]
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
        """For each length 1..n, the sequences of cells, and the row of each one's parent."""
        levels = [(ROOT.slots, ROOT.parents)]
        for _ in range(self._game.n):
            levels.append(extend_sorted(levels[-1][0], len(self._starts) - 1))
        return levels[1:]

    @cached_property
    def _tables(self) -> list[Numbers]:
        """For each length 1..n, the numerators by sequence of cells and sequence of ranks."""
        tables = [
            np.zeros((len(sequences), factorial(length)), np.int64)
            for length, (sequences, _) in enumerate(self._cells, 1)
        ]
        for weight, rule, own_starts in self._rules:
            share = int(weight * Fraction(self._denominator))
            own_cell = np.searchsorted(own_starts, self._starts, side="right") - 1
            times = [start / self._game.slots for start in own_starts]
            runs: list[_RuleState] = [(rule, (), 0)]
            states = np.zeros((1, 1), np.int32)
            for length, (sequences, parents) in enumerate(self._cells, 1):
                moves, runs = _step(runs, times, length, is_last=length == self._game.n)
                states = moves[states[parents], own_cell[sequences[:, -1:]]]
                states = states.reshape(len(sequences), -1)
                tables[length - 1][states == _TAKEN] += share
        return tables


def _cell_starts(rule: DeterministicRule, game: FiniteGame) -> list[int]:
    starts = interval_starts(rule, game.slots)
    return list(range(starts[-1] + 1)) if rule.landmarks else starts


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
        offers = [(above + below) / 2 for above, below in pairwise((1.0, *values, 0.0))]
        waiting = rule.copy()
        for cell in range(earliest, len(times)):
            waiting.reach(times[cell])
            for rank, value in enumerate(offers):
                twin = waiting.copy()
                if twin.wants(Arrival(times[cell], value)):
                    moves[number, cell, rank] = _TAKEN
                elif not is_last:
                    seen = (*values[:rank], value, *values[rank:])
                    key = (seen, cell, twin.memory())
                    if key not in numbers:
                        numbers[key] = len(following)
                        following.append((twin, seen, cell))
                    moves[number, cell, rank] = numbers[key]
    return moves, following
