"""A face of the reduced LP: which decisions are mixed on it, and which inputs are tight."""

from dataclasses import dataclass

import numpy as np

from ...discretize.arrays import Bools, Floats
from ...discretize.stops import stops_of_plan
from ...discretize.tree import flatten
from .reduced_lp import ReducedLP


@dataclass(frozen=True, eq=False)
class Face:
    """A face with a point inside it. Nothing in it is proved."""

    lp: ReducedLP
    """Its variables are the mixed decisions; all others are fixed."""
    tight: Bools
    stopping: Floats
    passing: Floats
    """The probabilities of stopping at each variable's history, and of going on from it."""
    weights: Floats
    """The duals of the inputs' rows."""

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
