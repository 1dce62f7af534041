"""A plainer algorithm with the same bound, for a run that ends with the primal-dual method.

That method's averages stay fractional where little depends on them. There the best response to the
adversary decides, a level at a time, and a change is kept only if the proved bound does not fall
by more than a sliver of the gap.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ....discretize.arrays import Bools, Floats
from ...best_responses import backward_induction, wins_of
from ...bracket import Bracket

_MOST_HISTORIES = 2_000_000
"""Up to here it takes a second or two."""
_CLEAR = 0.5
"""One choice is clearly better if it gains this share of both together more than the other."""
_FAINT = 0.1, 0.01, 0.001
"""The adversary's weight on a history, against the mean of its level."""
_SLIVER = 0.01


def tidy(bracket: Bracket, gap: float) -> None:
    """Replace the bracket's algorithm by a plainer one, which still closes it to `gap`."""
    payoff, best = bracket.payoff, bracket.best
    if best.exact is not None or payoff.tree.size > _MOST_HISTORIES:
        return
    least = max(best.lower - _SLIVER * best.gap, min(best.lower, best.upper - gap))
    worths = backward_induction(payoff, best.weights, lambda *both: np.dstack(both))[1]
    for place in reversed(range(len(worths))):
        stopping, passing = worths[place][..., 0], worths[place][..., 1]
        for chosen in _candidates(stopping, passing):
            stops = list(bracket.best.stops)
            chosen &= stops[place] % 1 > 0
            if bracket.is_stopped() or not chosen.any():
                continue
            stops[place] = np.where(chosen, stopping > passing, stops[place])
            lower = float(wins_of(payoff, stops).min()) * (1 - bracket.margin)
            if lower >= least:
                bracket.best = replace(bracket.best, stops=stops, lower=lower)


def _candidates(stopping: Floats, passing: Floats) -> Iterator[Bools]:
    both = stopping + passing
    yield np.abs(stopping - passing) > _CLEAR * both
    yield from ((both > 0) & (both < share * both.mean()) for share in _FAINT)
