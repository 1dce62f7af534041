"""The sequence-form LP over the decisions that are really open.

Against the inputs that are kept, some decisions are dominated: taking an element that cannot be
big, and, at the last real decision, whichever choice is never the better one. Those are fixed.
Every other history h is *free*, with a variable x(h), the probability of stopping exactly there.
Stopping at h takes that much away from each fixed stop below h, the n-th element among them, so the
plan is affine in x. The LP is

    maximize v  subject to  v ≤ base(i) + Σ_h gains(h, i) x(h)  for each input i that is kept,
                            Σ x ≤ 1 along each path,  x ≥ 0.
"""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, sparse
from ...discretize.payoff.payoff import Payoff
from ...discretize.payoff.timing import RandomTies
from ...discretize.tree import flatten
from .max_min import MaxMinLP

BYTES_PER_ENTRY = 70
"""The memory that building the LP takes, for each entry of the payoff matrix."""


@dataclass(frozen=True, eq=False)
class ReducedLP(MaxMinLP):
    """The LP together with the order of its variables in the tree."""

    before: csr_array
    """[variable, variable]: 1 where the first history lies strictly before the second."""


def needed_inputs(payoff: Payoff) -> Ints:
    """With random ties, an input with fewer reds is a mixture of inputs with the most."""
    first = payoff.inputs.offsets[-2] if isinstance(payoff.rule, RandomTies) else 0
    return np.arange(first, payoff.inputs.size)


def reduced_lp(payoff: Payoff, inputs: Ints, fix_dominated: bool = True) -> ReducedLP:
    """The LP of the game in which the adversary has only these inputs, given in order."""
    tree = payoff.tree
    matrix = payoff.matrix(inputs).T.tocsr()
    free, stopping = np.zeros((2, matrix.shape[0]), bool)
    free[: tree.size] = stopping[tree.size :] = True
    if fix_dominated and tree.size:
        free &= np.diff(matrix.indptr) > 0
        last = slice(tree.offsets[-3], tree.size)
        advantage = matrix[last] - matrix[tree.size :]
        can_gain, can_lose = _rows_with(advantage, 1), _rows_with(advantage, -1)
        free[last], stopping[last] = can_gain & can_lose, can_gain & ~can_lose
        stopping[tree.size :] = ~stopping[last]
        del advantage
    variables, fixed = np.flatnonzero(free), np.flatnonzero(stopping)
    count, number = len(variables), np.cumsum(free) - 1

    def free_ancestors(entries: Ints) -> tuple[Ints, Ints, Floats]:
        places, ancestors = tree.ancestors(entries)
        kept = free[ancestors]
        return number[ancestors[kept]], places[kept], np.ones(kept.sum())

    rows, places, ones = free_ancestors(fixed)
    own = (np.arange(count), variables, np.ones(count))
    at_zero = (np.full(len(fixed), count), fixed, np.ones(len(fixed)))
    plans = sparse([own, (rows, fixed[places], -ones), at_zero], (count + 1, len(free)))
    wins = plans @ matrix
    before = sparse([free_ancestors(variables)], (count, count))
    base = wins[count:].toarray()[0]
    paths, tie_break = _longest_paths(before), _tidiness(payoff)[variables]
    return ReducedLP(payoff, inputs, plans, wins[:count], base, paths, tie_break, before)


def _tidiness(payoff: Payoff) -> Floats:
    """Where it makes no difference, stop, and at late slots first: regions form, not speckle."""
    costs = []
    for level in payoff.tree.levels:
        lateness = (1 + level.slots / payoff.game.slots).prod(axis=1)
        costs.append(np.repeat(-lateness / payoff.game.slots**level.length, level.shape[1]))
    return flatten(costs) * float(payoff.game.slots ** len(costs))


def _longest_paths(before: csr_array) -> csr_array:
    """The paths that no other contains, leaving out single variables, whose bound says as much."""
    count = before.shape[0]
    has_later = np.diff(before.indptr) > 0
    has_earlier = np.bincount(before.indices, minlength=count) > 0
    paths = csr_array(before + eye_array(count, format="csr"))
    return paths[:, np.flatnonzero(has_earlier & ~has_later)]


def _rows_with(matrix: csr_array, sign: int) -> Bools:
    entries = np.flatnonzero(matrix.data * sign > 0)
    return np.diff(np.searchsorted(entries, matrix.indptr)) > 0
