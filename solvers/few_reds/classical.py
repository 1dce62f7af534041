"""The best rule for no reds, with what it guarantees against a few: one end of a trade-off."""

from fractions import Fraction

import numpy as np

from ...discretize import ContinuousGame, CutoffStrategy, LabelledRule, ThresholdMixture
from ...discretize.few_reds.rule import SCALE
from ...discretize.thresholds import ThresholdRule
from ...files.few_reds import MOST_COUNTED
from ...files.strategy_types import proved_anew, type_of
from ...game.certificates import Certificate, LowerCertificate

_CLOCK = 1000
"""Times are rounded to so many steps, which costs about a millionth."""
_QUICK_SECONDS = 1.0
"""No time limit ends the proof, so a guarantee of next to nothing is worth only so long."""


def classical_rule(game: ContinuousGame, best: CutoffStrategy) -> LowerCertificate:
    """The best rule for no reds, with its guarantee in this game.

    It counts the arrivals if a file's rule may count so many. Else it goes by the clock, and `best`
    may be for a shorter stream.
    """
    reds, target, n = game.reds[-1], game.target, best.game.length
    # If the best `target` elements are red and come first, it takes nothing before the last.
    is_helpless = reds >= target
    if game.n <= MOST_COUNTED[reds]:
        stops = np.zeros((n, reds + target, 1), np.int64)
        for rank, cutoff in enumerate(best.cutoffs):
            stops[cutoff - 1 :, rank] = SCALE
        stops[-1] = SCALE
        counting = LabelledRule(reds, target, (), stops, np.zeros((n, 0), np.int64))
        nothing: LowerCertificate = Certificate(counting, Fraction(), "")
        is_slow = type_of(counting).proof_seconds(counting) > _QUICK_SECONDS
        return nothing if is_helpless and is_slow else proved_anew(nothing)
    times = tuple(Fraction(round(_CLOCK * (cutoff - 1) / n), _CLOCK) for cutoff in best.cutoffs)
    timed = ThresholdMixture(reds, target, (ThresholdRule(Fraction(1), Fraction(), times),))
    nothing = Certificate(timed, Fraction(), "")
    return nothing if is_helpless else proved_anew(nothing)
