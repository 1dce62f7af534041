"""The sequence-form LP over the decisions that are really open.

Against the inputs that are kept, some decisions are dominated: taking an element that cannot be
big, and, at the last real decision, whichever choice is never the better one. Those are fixed.
Every other history h is *free*, with a variable x(h), the probability of stopping exactly there.
Stopping at h takes that much away from each fixed stop below h, the n-th element among them, so the
plan is affine in x. The LP is

    maximize v  subject to  v ≤ base(i) + Σ_h gains(h, i) x(h)  for each input i that is kept,
                            Σ x ≤ 1 along each path,  x ≥ 0.

With K picks a stop takes nothing from later ones. So every entry of the plan that can gain is a
variable, the n-th element's too, with x ≤ 1 and Σ x ≤ K.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.sparse import csr_array, eye_array

from ...discretize.arrays import Bools, Floats, Ints, Numbers, sparse
from ...discretize.payoff import Payoff
from ...discretize.stops import stops_of_plan
from ...discretize.tree import HistoryTree, flatten
from .chains import Chained, chained_wins
from .max_min import MaxMinLP

BYTES_PER_ENTRY = 70
"""The memory that building the LP takes, for each entry of the payoff matrix."""


@dataclass(frozen=True, eq=False)
class ReducedLP(MaxMinLP):
    """The LP together with the order of its variables in the tree."""

    before: csr_array
    """[variable, variable]: 1 where the first history lies strictly before the second."""
    histories: Ints
    """Each variable's place in a flattened plan."""

    @cached_property
    def parents(self) -> Ints:
        """The last variable before each, or −1."""
        parents = np.full(self.variables, -1)
        earlier = np.repeat(np.arange(self.variables), np.diff(self.before.indptr))
        np.maximum.at(parents, self.before.indices, earlier)
        return parents

    @cached_property
    def generations(self) -> list[Ints]:
        """The variables with none before them, those with one, and so on."""
        depths = np.bincount(self.before.indices, minlength=self.variables)
        return [np.flatnonzero(depths == depth) for depth in range(depths.max(initial=-1) + 1)]

    def restricted(self, mixed: Bools, stopping: Bools) -> "ReducedLP":
        """The LP in the `mixed` variables alone. The others stop for certain, or else pass.

        No variable that is mixed or `stopping` may lie after one that is `stopping`.
        """
        later = self.before[mixed]
        taken = later[:, stopping].tocoo()
        at_zero = np.flatnonzero(np.append(stopping, True))
        change = _plan_map(np.flatnonzero(mixed), at_zero, taken.row, taken.col, self.variables + 1)
        before = later[:, mixed]
        return replace(
            self,
            plans=change @ self.plans,
            chained=self.chained.after(change[:-1, :-1]),
            base=self.base + self.chained.total(stopping),
            paths=_longest_paths(before),
            tie_break=None if self.tie_break is None else change[:-1, :-1] @ self.tie_break,
            before=before,
            histories=self.histories[mixed],
        )

    def on(self, is_kept: Bools) -> "ReducedLP":
        """The LP with the same variables, and only some of its inputs."""
        chained = self.chained.on(is_kept)
        return replace(self, inputs=self.inputs[is_kept], chained=chained, base=self.base[is_kept])

    def with_inputs(self, more: Ints) -> "ReducedLP":
        """The LP with the same variables, and more inputs after the others."""
        gains, base = _gains_and_base(self.payoff, more, self.plans)
        return replace(
            self,
            inputs=np.append(self.inputs, more),
            chained=self.chained.beside(gains),
            base=np.append(self.base, base),
        )

    def widened(self, more: Ints, guide: Sequence[Floats]) -> "ReducedLP":
        """`with_inputs` for a whole LP, which also opens the decisions that they call for."""
        inputs = np.append(self.inputs, more)
        variables, fixed = _decisions(self.payoff, inputs, True, guide)
        if len(variables) == self.variables and np.array_equal(fixed, self.plans[-1:].indices):
            return self.with_inputs(more)
        return reduced_lp(self.payoff, inputs, guide=guide)


def reduced_lp(
    payoff: Payoff, inputs: Ints, fix_dominated: bool = True, guide: Sequence[Floats] | None = None
) -> ReducedLP:
    """The LP of the game in which the adversary has only these inputs. Their rows keep their order.

    A decision that matters to none of them passes, or else follows the stops of the `guide`, which
    keeps the algorithm good on the inputs that are left out.
    """
    variables, fixed = _decisions(payoff, inputs, fix_dominated, guide)
    count, numbers = len(variables), np.full(payoff.tree.offsets[-1], -1)
    numbers[variables] = np.arange(count)

    def free_ancestors(entries: Ints) -> tuple[Ints, Ints, Floats]:
        places, ancestors = payoff.tree.ancestors(entries)
        kept = numbers[ancestors] >= 0
        return numbers[ancestors[kept]], places[kept], np.ones(kept.sum())

    plans = _plan_map(variables, fixed, *free_ancestors(fixed)[:2], len(numbers))
    gains, base = _gains_and_base(payoff, inputs, plans)
    before = sparse([free_ancestors(variables)], (count, count))
    paths, tie_break = _longest_paths(before), _tie_break(payoff)[variables]
    return ReducedLP(payoff, inputs, plans, gains, base, paths, tie_break, before, variables)


def _decisions(
    payoff: Payoff, inputs: Ints, fix_dominated: bool, guide: Sequence[Floats] | None
) -> tuple[Ints, Ints]:
    """The entries of a plan that are variables, and those that are fixed to stop."""
    tree, is_kept = payoff.tree, np.bincount(inputs, minlength=payoff.inputs.size).astype(float)
    can_win = flatten(payoff.gains(is_kept)) > 0
    free, stopping = np.zeros((2, len(can_win)), bool)
    free[: tree.size] = stopping[tree.size :] = True
    if tree.picks > 1:
        free = can_win
        stopping[:] = False
    elif fix_dominated and tree.size:
        free &= can_win
        last = slice(tree.offsets[-3], tree.size)
        can_gain, can_lose = (_can_be_better(payoff, is_kept, sign) for sign in (1, -1))
        free[last], stopping[last] = can_gain & can_lose, can_gain & ~can_lose
        if guide is not None:
            idle = _idle(tree, can_win, ~can_gain & ~can_lose)
            stopping[: tree.size] |= idle & (flatten(guide) > 0.5)
        stopping = flatten(tree.plan(tree.split(stopping[: tree.size].astype(np.int8)))) > 0
    return np.flatnonzero(free), np.flatnonzero(stopping)


def _gains_and_base(payoff: Payoff, inputs: Ints, plans: csr_array) -> tuple[Chained, Floats]:
    wins = chained_wins(payoff, inputs, plans)
    is_last = np.arange(plans.shape[0]) == plans.shape[0] - 1
    return replace(wins, differences=wins.differences[:-1]), wins.total(is_last)


def _can_be_better(payoff: Payoff, weights: Floats, sign: int) -> Bools:
    """The last decisions at which stopping, or for −1 passing, is better for some colouring."""
    stopping, passing = payoff.factors[-2:]
    ranks = [
        (sign * (a - b)).maximum(0) for a, b in zip(stopping.ranks, passing.ranks, strict=True)
    ]
    keys = payoff.to_keys(replace(stopping, ranks=ranks), weights)
    return np.asarray(stopping.time.past @ keys > 0).ravel()


def _plan_map(free: Ints, fixed: Ints, earlier: Numbers, later: Numbers, size: int) -> csr_array:
    """`MaxMinLP.plans`, where each variable in `earlier` precedes the `fixed` stop in `later`."""
    count = len(free)
    own = np.arange(count), free, np.ones(count)
    taken = earlier, fixed[later], -np.ones(len(later))
    at_zero = np.full(len(fixed), count), fixed, np.ones(len(fixed))
    return sparse([own, taken, at_zero], (count + 1, size))


def _idle(tree: HistoryTree, can_win: Bools, last_is_tied: Bools) -> Bools:
    """The histories after which no decision, their own included, changes any payoff."""
    can_win_at = tree.split(can_win)
    idle, below = [last_is_tied], can_win_at[-1] | can_win_at[-2]
    for layer, own in zip(tree.layers[:0:-1], can_win_at[-3::-1], strict=True):
        below = own | (layer.to_parents(below.astype(np.int64)) > 0)
        idle.append(~below)
    return flatten(idle[::-1])


def _tie_break(payoff: Payoff) -> Floats:
    """Where it makes no difference, stop, and at late slots first: regions form, not speckle."""
    costs = []
    for layer in payoff.tree.layers:
        lateness = (1 + layer.slots / payoff.slots).prod(axis=1)
        costs.append(np.repeat(-lateness / payoff.slots**layer.length, layer.shape[1]))
    last = payoff.tree.offsets[-1] - payoff.tree.size
    return np.pad(flatten(costs) * float(payoff.slots ** len(costs)), (0, last))


def _longest_paths(before: csr_array) -> csr_array:
    """The paths that no other contains, leaving out single variables, whose bound says as much."""
    count = before.shape[0]
    has_later = np.diff(before.indptr) > 0
    has_earlier = np.bincount(before.indices, minlength=count) > 0
    paths = csr_array(before + eye_array(count, format="csr"))
    return paths[:, np.flatnonzero(has_earlier & ~has_later)]


@dataclass(frozen=True, eq=False)
class Face:
    """Which decisions are mixed and which inputs are tight, with a point. Nothing is proved."""

    lp: ReducedLP
    """Its variables are the mixed decisions; all others are fixed."""
    tight: Bools
    stopping: Floats
    passing: Floats
    """The probabilities of stopping at each variable's history, and of going on from it."""
    weights: Floats
    """The duals of the inputs' rows."""

    def on(self, is_kept: Bools) -> "Face":
        """The same point, with only some of the inputs."""
        tight, weights = self.tight[is_kept], self.weights[is_kept]
        return replace(self, lp=self.lp.on(is_kept), tight=tight, weights=weights)

    def plan(self) -> list[Floats]:
        """The point's plan, in which every fixed decision is exactly 0 or 1."""
        tree = self.lp.payoff.tree
        stops = flatten(stops_of_plan(tree, self.lp.plan(np.zeros(self.lp.variables))))
        stops[self.lp.histories] = self.stopping / (self.stopping + self.passing)
        return tree.plan(tree.split(stops))


def face_of(lp: ReducedLP, primal: Floats, is_positive: Bools, weights: Floats) -> Face:
    """The face on which only some of (x, q, s) are positive: stopping, passing, and the slacks."""
    cuts = [lp.variables, 2 * lp.variables]
    (x, q, _), (stops, passes, is_slack) = np.split(primal, cuts), np.split(is_positive, cuts)
    is_reached = lp.before.T @ (~passes).astype(float) == 0
    mixed = is_reached & stops & passes
    face = lp.restricted(mixed, is_reached & ~passes)
    # What the other decisions still held of the probability goes back to the mixed ones.
    x, q = x[mixed], np.append(q[mixed], 1)  # The last q is the root's.
    for own in face.generations:
        scale = q[face.parents[own]] / (x[own] + q[own])
        x[own] *= scale
        q[own] *= scale
    return Face(face, ~is_slack, x, q[:-1], weights)
