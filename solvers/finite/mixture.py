"""A strategy as Appendix C has it: a weighted list of deterministic policies.

Draw one uniform U, and stop at the first history where the running sum of the plan passes U. Each
interval between two values of the running sums is then one policy. A vertex of the LP has no more
such intervals than the game has pure inputs. A large game's solution is no vertex, so its closest
running sums are merged, and then moved a little to win back what the merging lost.

With K picks the sums run up to K, and an arrival is taken when they pass U plus a whole number. So
the intervals lie between the sums' fractional parts. Merged ones are not moved.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from scipy.sparse import csr_array

from ...discretize import ContinuousGame, FiniteGame, Policy, Strategy
from ...discretize.arrays import Floats, Ints, Numbers, common_denominator, sparse
from ...discretize.finite.size import check_evaluable
from ...discretize.finite.tables import history_tree
from ...discretize.finite.ties import game_payoff
from ...discretize.payoff import Payoff, PlanPiece
from ...discretize.tree import HistoryTree, flatten, history_at
from ...game.interfaces import AlgorithmStrategy, part_of
from ...support.errors import InputError
from ..solution import Solution
from .responses import Performance, finite_strategy

_SAME_SUM = 1e-12
_TIGHT = 2e-5
_MOST_TIGHT_INPUTS = 6000
_RIDGES = (1e-4, 1e-6, 1e-8, 1e-8, 1e-9)
_COLUMNS_AT_ONCE = 4096
_GRID, _PICKS_GRID = 2**53, 2**48


@dataclass(frozen=True, eq=False, repr=False)
class Mixture:
    """Deterministic policies with exact weights. It iterates as (weight, policy).

    Attributes:
        game: The game.
        weights: They sum to 1. There are at most as many as the game has pure inputs.
        guarantee: The mixture's exact win probability, or its ratio to V*, on its worst input.
    """

    game: FiniteGame
    weights: tuple[Fraction, ...]
    guarantee: Fraction
    _stopped_by: Ints
    """For each history, the picks made there or before, summed over the policies.

    The first policies are the first to make each pick.
    """

    def policy(self, number: int) -> Policy:
        """The policy with `weights[number]`."""
        strategy = self.strategy(number)
        matter = strategy._grid.decisions_that_matter(strategy.stops)
        tables = zip(history_tree(self.game).layers, strategy.stops, matter, strict=True)
        takes = (
            history_at(layer, row, column)
            for layer, stops, matters in tables
            for row, column in np.argwhere(matters & (stops == 1))
        )
        return Policy(self.game.n, frozenset(takes), self.game.picks)

    def strategy(self, number: int) -> Strategy:
        """That policy as a table of zeros and ones, which prints as its rules."""
        tree = history_tree(self.game)
        made = -((range(len(self))[number] - self._stopped_by) // len(self))
        stops = made > 0 if tree.picks == 1 else _plan(tree, made, 1)[: tree.size]
        return Strategy(self.game, tree.split(stops.astype(float)))

    def __len__(self) -> int:
        return len(self.weights)

    def __iter__(self) -> Iterator[tuple[Fraction, Policy]]:
        return ((weight, self.policy(number)) for number, weight in enumerate(self.weights))

    def __repr__(self) -> str:
        policies = "1 policy" if len(self) == 1 else f"{len(self):,} policies"
        return f"<Mixture of {policies} for {self.game}>"


def policy_mixture(strategy: AlgorithmStrategy | Solution) -> Mixture:
    """The strategy as a mixture of no more policies than its game has pure inputs."""
    if isinstance(part_of(strategy, "game"), ContinuousGame):
        raise InputError(
            "in continuous time there are infinitely many policies, so no list of them is made; "
            "the algorithm's table has it whole"
        )
    strategy = finite_strategy(strategy)
    check_evaluable(strategy.game)
    game, payoff = strategy.game, game_payoff(strategy.game)
    tree = payoff.tree
    wholes, parts = _running_sums(strategy)
    values, places = np.unique(np.append(parts, [0, 1]), return_inverse=True)
    places = places[: tree.size]
    if not strategy.is_exact or len(values) - 1 > payoff.inputs.size:
        values, places = _merged(payoff, values.astype(float), places)
    numerators, denominator = common_denominator(values)
    sums = numerators[places]
    if game.picks > 1:
        sums = sums + wholes.astype(object) * denominator
    plan = tree.split(_plan(tree, sums, denominator))
    pieces = (PlanPiece(length, table, denominator) for length, table in enumerate(plan, 1))
    weights = tuple(Fraction(int(step), denominator) for step in np.diff(numerators))
    guarantee = Performance.of_plan(game, pieces).worst_case
    return Mixture(game, weights, guarantee, places + wholes * len(weights))


def _running_sums(strategy: Strategy) -> tuple[Ints, Numbers]:
    """The plan's sum up to each history, as a whole number under K and a part from 0 to 1."""
    tree, tables = strategy.tree, []
    left: Numbers = np.full((1, 1), tree.picks)
    for layer, stop in zip(tree.layers, strategy.stops, strict=True):
        before = layer.from_parents(left)
        left = tree.divide(before, stop if strategy.is_exact else stop.astype(float))[1]
        if tree.picks > 1 and not strategy.is_exact:
            # On this grid sums are exact, so no rounding makes one fall, or rise by more than 1.
            left = np.clip(np.round(left * _PICKS_GRID) / _PICKS_GRID, before - 1, before)
        tables.append(left)
    sums = tree.picks - flatten(tables)
    wholes = np.minimum(sums // 1, tree.picks - 1).astype(np.int64)
    return wholes, sums - wholes


def _plan(tree: HistoryTree, sums: Numbers, one: int) -> Numbers:
    """The flattened plan with these running sums."""
    last = np.full(tree.offsets[-1] - tree.size, tree.picks * one, sums.dtype)
    padded = np.concatenate([sums, last, np.zeros(1, sums.dtype)])
    plan: Numbers = padded[:-1] - padded[tree.flat_parents]
    return plan if tree.picks == 1 else np.minimum(plan, one)


def _merged(payoff: Payoff, values: Floats, places: Ints) -> tuple[Floats, Ints]:
    """Fewer running sums, from 0 to 1, and each history's place among them."""
    most = payoff.inputs.size
    distinct = group = np.cumsum(np.diff(values, prepend=-1) > _SAME_SUM) - 1
    if too_many := distinct[-1] > most:
        # Many inputs hang on the sum of a short history, so each keeps its own value if possible.
        short = np.isin(distinct, distinct[places[: payoff.tree.offsets[-3]]])
        kept_apart = (np.diff(distinct) > 0) & (short[1:] | short[:-1])
        kept_apart &= kept_apart.sum() < most // 2
        cells = 2.0**40
        while group[-1] > most:
            cells //= 1.2
            cuts = kept_apart | (np.diff(np.round(values * max(cells, 1))) > 0)
            group = np.append(0, np.cumsum(cuts))
    merged = np.bincount(group, values) / np.bincount(group)
    merged[[0, -1]] = 0, 1
    sums = merged[group[places]]
    if too_many and payoff.tree.picks == 1:
        sums = _restored(payoff, values[places], merged, group[places])
    # On this grid the differences of the sums are exact.
    values, places = np.unique(np.round(np.append(sums, [0, 1]) * _GRID), return_inverse=True)
    return values / _GRID, places[:-2]


def _restored(payoff: Payoff, original: Floats, merged: Floats, groups: Ints) -> Floats:
    """Move the merged sums as little as gives the tight inputs their old win probabilities."""
    tree = payoff.tree

    def wins(sums: Floats) -> Floats:
        return payoff.wins(tree.split(_plan(tree, sums, 1))) / payoff.denominator

    wanted, best = wins(original), merged[groups]
    tight = np.flatnonzero(wanted < wanted.min() + _TIGHT)
    if len(tight) > _MOST_TIGHT_INPUTS:
        return best
    matrix, parents = payoff.matrix(tight) * (1 / payoff.denominator), tree.flat_parents
    children = np.flatnonzero(parents >= 0)
    below = children[children < tree.size]
    room = np.sqrt(np.minimum(merged, 1 - merged))  # A sum near 0 or 1 should hardly move.
    for ridge in _RIDGES:
        own = np.arange(tree.size), groups, room[groups]
        inherited = children, groups[parents[children]], -room[groups[parents[children]]]
        effects = matrix @ sparse([own, inherited], (len(parents), len(merged)))
        errors = (wanted - wins(merged[groups]))[tight]
        merged = np.clip(merged + room * _least_squares(effects, errors, ridge), 0, 1)
        for _ in tree.layers:  # A sum that fell under its parent's joins it.
            fallen = below[merged[groups[below]] < merged[groups[parents[below]]]]
            groups[fallen] = groups[parents[fallen]]
        best = max(best, merged[groups], key=lambda sums: wins(sums).min())
    return best


def _least_squares(matrix: csr_array, right: Floats, ridge: float) -> Floats:
    """The shortest x that makes matrix @ x close to `right`."""
    columns, gram = matrix.tocsc(), np.zeros((len(right), len(right)))
    for start in range(0, matrix.shape[1], _COLUMNS_AT_ONCE):
        block = columns[:, start : start + _COLUMNS_AT_ONCE].toarray()
        gram += block @ block.T
    np.fill_diagonal(gram, gram.diagonal() * (1 + ridge) + 1e-30)
    shortest: Floats = matrix.T @ np.linalg.solve(gram, right)
    return shortest
