"""The proof of an exact value: both best responses, in whole numbers and over the whole game."""

from collections.abc import Callable
from fractions import Fraction

import numpy as np

from ....discretize.arrays import Numbers
from ....support.numerals import float_above, float_below
from ...best_responses import backward_induction
from ...bracket import Incumbent
from ..max_min import MaxMinLP
from .lifting import Rationals

_ANSWERS = np.array([Fraction(0), Fraction(1)])


def certify(
    lp: MaxMinLP, x: Rationals, duals: Numbers, check_stop: Callable[[], None]
) -> Incumbent | None:
    """None unless `x` is an algorithm, `duals` a multiple of a distribution, and both optimal."""
    payoff, tree = lp.payoff, lp.payoff.tree
    plan, reaches, passing = lp.plan(*x)[:-1], [], np.full((1, 1), x[1], object)
    for level, stopping in zip(tree.levels, plan, strict=True):
        reaches.append(level.from_parents(passing))
        passing = reaches[-1] - stopping
    plan.append(passing)
    weights = lp.weights(duals)
    total = int(weights.sum())
    if total <= 0 or any((numbers < 0).any() for numbers in (weights, *plan)):
        return None
    check_stop()
    lower = Fraction(int(payoff.wins(plan).min()), x[1] * payoff.denominator)
    check_stop()
    most = backward_induction(payoff, weights)[0]
    if lower != Fraction(int(most), total * payoff.denominator):
        return None
    stops = [_ratios(*tables) for tables in zip(plan, reaches, strict=False)]
    shares = _ratios(weights, np.full(len(weights), total, object))
    return Incumbent(stops, shares, float_below(lower), float_above(lower), lower)


def _ratios(parts: Numbers, wholes: Numbers) -> Numbers:
    """Nearly all are 0 or 1, and need no greatest common divisor."""
    ratios: Numbers = _ANSWERS[(parts != 0).astype(int)]
    mixed = (parts != 0) & (parts != wholes)
    ratios[mixed] = [Fraction(*pair) for pair in zip(parts[mixed], wholes[mixed], strict=True)]
    return ratios
