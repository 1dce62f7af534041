"""One step of the interior-point method.

It is Mehrotra's predictor and corrector, with Colombo and Gondzio's weighted correctors.
"""

from contextlib import suppress

import numpy as np

from ...discretize.arrays import Floats
from .kernels import fastest_falls
from .newton import Newton, Point, Residuals

_ERROR_SHARE, LEAST_ERROR = 0.03, 1e-13
"""What a step may leave in the inputs' equations: a share of the point's distance from optimal."""
_MOST_LAG = 300
"""The gap waits for residuals that are larger by this, or it would close on another LP's face."""
_CORRECTORS = 6
_SPREAD = 3
_TO_BOUNDARY = 0.995
_STALLED = 1e-4
_SHARES = np.linspace(0, 1, 7)


def step(
    newton: Newton, point: Point, residuals: Residuals, pulls: Floats, distance: float
) -> Point:
    """The next point, or this one if rounding has left no way on.

    `pulls` has the pairs' weights in the barrier. `distance` is about how far the point is from
    optimal, as a probability.
    """
    error = max(_ERROR_SHARE * max(distance, abs(residuals.inputs).max()), LEAST_ERROR)
    with np.errstate(all="ignore"), suppress(np.linalg.LinAlgError):
        newton.factor(point)
        move, lengths = _best_move(newton, point, residuals, pulls, error)
        moved = _moved(point, move, lengths * max(_TO_BOUNDARY * lengths.min(), 0.9))
        is_inside = moved.primal.min() > 0 and moved.dual.min() > 0 and moved.gap < np.inf
        if is_inside and lengths.max() > _STALLED:
            return moved
    return point


def _best_move(
    newton: Newton, point: Point, residuals: Residuals, pulls: Floats, error: float
) -> tuple[Point, Floats]:
    """A direction, and how far the primal and the dual can follow it."""
    products = point.primal * point.dual
    move = newton.direction(-products, error, residuals)
    lengths = _lengths(point, move, move, np.zeros(1))[:, 0]
    gap = (_products_after(point, move, lengths).sum() / point.gap) ** 3 * point.gap
    target = max(gap, min(point.gap, abs(residuals.inputs).max() / _MOST_LAG)) / pulls.sum() * pulls
    correction = newton.direction(target - move.primal * move.dual, error)
    move, lengths = _corrected(point, move, correction, lengths)
    for _ in range(_CORRECTORS):
        if lengths.min() > 0.9:
            break
        trial = _products_after(point, move, np.minimum(1.5 * lengths + 0.1, 1))
        centred = np.clip(trial, target / _SPREAD, target * _SPREAD)
        correction = newton.direction(np.maximum(centred - trial, -target * _SPREAD), error)
        corrected, longer = _corrected(point, move, correction, lengths)
        if longer.sum() < 1.01 * lengths.sum():
            break
        move, lengths = corrected, longer
    return move, lengths


def _moved(point: Point, move: Point, lengths: Floats) -> Point:
    primal, dual = lengths.tolist()
    return Point(
        point.primal + primal * move.primal,
        point.dual + dual * move.dual,
        point.value + primal * move.value,
    )


def _products_after(point: Point, move: Point, lengths: Floats) -> Floats:
    moved = _moved(point, move, lengths)
    return moved.primal * moved.dual


def _corrected(point: Point, move: Point, more: Point, lengths: Floats) -> tuple[Point, Floats]:
    """Add as much of a correction as gives each side its longest step, and give the lengths."""
    shares = 1 - _SHARES * (1 - max(lengths[0] * lengths[1], 0.05))
    reached = _lengths(point, move, more, shares)
    return _moved(move, more, shares[reached.argmax(axis=1)]), reached.max(axis=1)


def _lengths(point: Point, move: Point, more: Point, shares: Floats) -> Floats:
    """[side, share]: how far, up to 1, a side stays positive along move + share · more."""
    falls = np.ones((2, len(shares)))
    fastest_falls(point.primal, move.primal, more.primal, shares, falls[0])
    fastest_falls(point.dual, move.dual, more.dual, shares, falls[1])
    return 1 / falls
