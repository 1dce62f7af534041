"""First points for the interior-point method, near strategies that are already good."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ....discretize.arrays import Floats
from ....discretize.tree import flatten
from ..face import Face
from ..reduced_lp import ReducedLP
from .newton import Newton, Point

_GAP_FACTOR, _LEAST_GAP = 3, 1e-6
"""A start as sharp as the guess itself leaves too little room to mend its errors."""
_UNSURE_SLACK = 0.002
"""An input with no weight gets that of an input with this much more slack."""
_EDGE = 0.2
"""A decision that is indifferent starts at least this far from 0 and 1."""
_UNBOUNDED = 1e16
"""No step brings a dual of this size near zero, so its row acts as an equation."""
_TIDY_PRODUCT = 0.03


@dataclass(frozen=True, eq=False)
class InitialGuess:
    """Strategies that are about `gap` from optimal, and what the algorithm wins on each input."""

    stops: Sequence[Floats]
    weights: Floats
    wins: Floats
    gap: float


def near_guess(newton: Newton, guess: InitialGuess) -> Point:
    """A point whose pairs all have one product. It pays for that with residuals in the equations.

    Each decision moves off its bound as far as costs its share of the gap.
    """
    lp, gap = newton.lp, max(_GAP_FACTOR * guess.gap, _LEAST_GAP)
    product = gap / (2 * lp.variables + len(lp.inputs))
    value = float(guess.weights @ guess.wins)
    slacks = np.maximum(guess.wins[lp.inputs] - value, 0) + _UNSURE_SLACK
    y = guess.weights[lp.inputs] + product / slacks
    no_margin = np.zeros(lp.variables)
    advantages = np.add(*_prices(lp, newton.gains @ y, no_margin, no_margin))  # One is zero.
    wanted = flatten(guess.stops)[lp.histories]
    x, q = np.zeros(lp.variables), np.ones(lp.variables + 1)  # The last q is the root's.
    for own in lp.generations:
        reach = q[lp.parents[own]]
        edge = product / (advantages[own] * reach + product / _EDGE)
        x[own] = reach * np.clip(wanted[own], edge, 1 - edge)
        q[own] = reach * np.clip(1 - wanted[own], edge, 1 - edge)
    tree = np.append(x, q[:-1])
    return Point(np.append(tree, product / y), np.append(product / tree, y), value - guess.gap)


def inside_face(newton: Newton, face: Face, rewards: Floats) -> Point:
    """A point of the LP that maximizes rewards · x over a face. Its dual has no residuals."""
    wins = newton.wins(face.stopping)
    value = float(np.median(wins[face.tight]))
    slacks = np.where(face.tight, _TIDY_PRODUCT / _UNBOUNDED, np.maximum(wins - value, 1e-12))
    y = _TIDY_PRODUCT / slacks
    stopping = rewards + newton.gains @ np.where(face.tight, 0, y)
    least = _TIDY_PRODUCT / face.stopping, _TIDY_PRODUCT / face.passing
    primal = np.concatenate([face.stopping, face.passing, slacks])
    return Point(primal, np.concatenate([*_prices(newton.lp, stopping, *least), y]), value)


def _prices(lp: ReducedLP, stopping: Floats, least_z: Floats, least_u: Floats) -> list[Floats]:
    """z and u: how much a history is worth above what stopping and passing there gain."""
    worth, passing = np.zeros(lp.variables), np.zeros(lp.variables + 1)
    for own in lp.generations[::-1]:
        worth[own] = np.maximum(stopping[own] + least_z[own], passing[own] + least_u[own])
        np.add.at(passing, lp.parents[own], worth[own])
    return [np.maximum(worth - stopping, least_z), np.maximum(worth - passing[:-1], least_u)]
