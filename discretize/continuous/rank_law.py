"""The exact chance that a continuous adversary gives its reds each sequence of ranks.

A row of its table, with j_s reds in slot s, has the volume ∫ Π_s ℓ_s(U)^j_s / j_s! dU, where
ℓ_s(U) = U·w_{s−1} + (1 − U)·w_s. The integrand is a polynomial in U. With one cell and two reds,
ℓ_0 = 1 − U and ℓ_1 = U:

>>> widths = [Fraction(1)]
>>> [str(_volume(slots, widths)) for slots in ([0, 0], [0, 1], [1, 2], [2, 2])]
['1/6', '1/6', '1/2', '1']
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import factorial, prod

import numpy as np

from ..finite.plans import common_denominator
from .adversary import ShiftedAdversary


def rank_chances(adversary: ShiftedAdversary) -> list[tuple[list[int], Fraction]]:
    """Each sequence of the reds' ranks that it uses, with its probability."""
    widths = [end - start for start, end in pairwise(adversary.knots.times)]
    is_used = adversary.table != 0
    rows, columns = np.flatnonzero(is_used.any(axis=1)), np.flatnonzero(is_used.any(axis=0))
    volumes = np.array([_volume(slots, widths) for slots in adversary.slots[rows].tolist()])
    entries, _ = common_denominator(adversary.table[np.ix_(rows, columns)])
    masses = common_denominator(volumes)[0].astype(object) @ entries.astype(object)
    total = sum(masses)
    ranks = adversary.ranks[columns].tolist()
    return [(each, Fraction(mass, total)) for each, mass in zip(ranks, masses, strict=True)]


def _volume(slots: Sequence[int], widths: Sequence[Fraction]) -> Fraction:
    padded = [Fraction(), *widths, Fraction()]
    before_end = [slot for slot in slots if slot <= len(widths)]
    powers = [Fraction(1)]  # The coefficients of 1, U, U², ...
    for slot in before_end:
        constant, slope = padded[slot + 1], padded[slot] - padded[slot + 1]
        pairs = pairwise([Fraction(), *powers, Fraction()])
        powers = [constant * own + slope * lower for lower, own in pairs]
    integral = sum((each / power for power, each in enumerate(powers, 1)), Fraction())
    return integral / prod(map(factorial, Counter(before_end).values()))
