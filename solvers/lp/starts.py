"""The points from which the interior-point method starts, or goes on in a wider LP."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.tree import flatten
from .newton import Newton, Point
from .reduced_lp import Face, ReducedLP

NEAR_INPUT = 0.002
"""An input with less slack than this may soon be tight."""
_GAP_FACTOR, _LEAST_GAP = 3, 1e-6
"""A start as sharp as the guess itself leaves too little room to mend its errors."""
_EDGE = 0.02
"""A decision that is indifferent keeps about this far from 0 and 1."""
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
    """A point with the products of the path, for which it has residuals in the equations.

    Each decision moves off its bound as far as costs its share of the gap.
    """
    lp, gap = newton.lp, max(_GAP_FACTOR * guess.gap, _LEAST_GAP)
    product = gap / (2 * lp.variables + len(lp.inputs))
    value = float(guess.weights @ guess.wins)
    slacks = np.maximum(guess.wins[lp.inputs] - value, 0) + NEAR_INPUT
    y = guess.weights[lp.inputs] + product / slacks
    products = product * pulls_towards(lp, guess.stops)
    edges = products[: 2 * lp.variables].reshape(2, -1).min(axis=0)
    tree = _off_bounds(newton, _shares(lp, guess.stops), y, edges)
    primal = np.append(tree, product / y)
    return Point(primal, products / primal, value - guess.gap)


def pulls_towards(lp: ReducedLP, stops: Sequence[Floats]) -> Floats:
    """Each pair's weight in the barrier. An indifferent decision stays near these stops.

    With equal weights it would drift to a half, and lose on inputs that the stops did well on.
    """
    return np.append(np.minimum(2 * _shares(lp, stops) + _EDGE, 1), np.ones(len(lp.inputs)))


def _shares(lp: ReducedLP, stops: Sequence[Floats]) -> Floats:
    """[2, variable]: the probabilities of stopping and of passing."""
    stopping = flatten(stops)[lp.histories]
    return np.array([stopping, 1 - stopping], float)


def _off_bounds(newton: Newton, shares: Floats, y: Floats, products: Floats) -> Floats:
    """x and q, with each decision as far off its bound as costs its product against y."""
    lp, no_margin = newton.lp, np.zeros(newton.count)
    advantages = np.add(*_prices(lp, newton.gains(y), no_margin, no_margin))  # One is zero.
    flows = np.ones((2, newton.count + 1))  # The last q is the root's.
    for own in lp.generations:
        reach = flows[1, lp.parents[own]]
        cost = np.maximum(advantages[own] * reach + products[own] / _EDGE, np.finfo(float).tiny)
        edge = products[own] / cost
        flows[:, own] = reach * np.clip(shares[:, own], edge, 1 - edge)
    return flows[:, :-1].ravel()


def carried(
    newton: Newton, old: ReducedLP, point: Point, wins: Floats, guide: Sequence[Floats]
) -> Point:
    """A point of `old` in an LP with more inputs, and perhaps more variables.

    Those follow the `guide`. Old pairs keep their products, and new ones get theirs on the path.
    """
    lp, tree, product = newton.lp, 2 * old.variables, point.gap / len(point.dual)
    slacks = wins[lp.inputs[len(old.inputs) :]] - point.value
    # An input that is lost starts with an error.
    slacks = np.where(slacks > NEAR_INPUT / 2, slacks, np.maximum(-slacks, NEAR_INPUT))
    s, y = np.append(point.primal[tree:], slacks), np.append(point.dual[tree:], product / slacks)
    products = product * pulls_towards(lp, guide)[: 2 * lp.variables].reshape(2, -1)
    shares, places = _shares(lp, guide), np.searchsorted(lp.histories, old.histories)
    flows = point.primal[:tree].reshape(2, -1)
    shares[:, places], products[:, places] = flows / flows.sum(axis=0), 0
    primal = _off_bounds(newton, shares, y, products.min(axis=0))
    products[:, places] = flows * point.dual[:tree].reshape(2, -1)
    return Point(np.append(primal, s), np.append(products.ravel() / primal, y), point.value)


def inside_face(newton: Newton, face: Face, rewards: Floats) -> Point:
    """A point of the LP that maximizes rewards · x over a face. Its dual has no residuals."""
    wins = newton.wins(face.stopping)
    value = float(np.median(wins[face.tight]))
    slacks = np.where(face.tight, _TIDY_PRODUCT / _UNBOUNDED, np.maximum(wins - value, 1e-12))
    y = _TIDY_PRODUCT / slacks
    stopping = rewards + newton.gains(np.where(face.tight, 0, y))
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
