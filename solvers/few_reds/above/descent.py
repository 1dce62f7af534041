"""L-BFGS on the square roots of a table's chances.

The roots need no constraint, and they put a rare entry and a common one on about the same scale.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from ....discretize.arrays import Floats

_MEMORY = 20


def descend(
    function: Callable[[Floats], tuple[float, Floats]], table: Floats, calls: int
) -> Floats:
    """A table of chances with a lower value, from at most so many calls of the function.

    The function gives its value and its gradient, and must scale with the table.
    """

    def at(roots: Floats) -> tuple[float, Floats]:
        total = roots @ roots
        value, gradient = function((roots**2 / total).reshape(table.shape))
        return value, 2 * roots * (gradient.ravel() - value) / total

    roots = np.sqrt(table.ravel() / table.sum())
    value, gradient = at(roots)
    pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_MEMORY)
    direction, length = -gradient, 1.0
    for _ in range(calls - 1):
        move = length * direction
        new_value, new_gradient = at(roots + move)
        if not new_value <= value + 1e-4 * (gradient @ move):
            length /= 3
            if length < 1e-6:
                break
            continue
        change = new_gradient - gradient
        if (curvature := float(change @ move)) > 1e-30:
            pairs.append((move, change, curvature))
        roots, value, gradient = roots + move, new_value, new_gradient
        direction, length = -_newton_step(gradient, pairs), 1.0
    return np.reshape(roots**2 / (roots @ roots), table.shape)


def _newton_step(gradient: Floats, pairs: deque[tuple[Floats, Floats, float]]) -> Floats:
    """The two-loop recursion."""
    step, factors = gradient.copy(), []
    for move, change, curvature in reversed(pairs):
        factors.append(move @ step / curvature)
        step -= factors[-1] * change
    if pairs:
        _, change, curvature = pairs[-1]
        step *= curvature / (change @ change)
    for (move, change, curvature), factor in zip(pairs, reversed(factors), strict=True):
        step += (factor - change @ step / curvature) * move
    return step
