"""The exact volume of a row of a continuous adversary's table.

A row, with j_s reds in slot s, has the volume ∫ Π_s ℓ_s(U)^j_s / j_s! dU, where
ℓ_s(U) = U·w_{s−1} + (1 − U)·w_s. The integrand is a polynomial in U. With one cell and two reds,
ℓ_0 = 1 − U and ℓ_1 = U:

>>> widths = [Fraction(1)]
>>> [str(volume(slots, widths)) for slots in ([0, 0], [0, 1], [1, 2], [2, 2])]
['1/6', '1/6', '1/2', '1']
"""

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise
from math import factorial, prod


def volume(slots: Sequence[int], widths: Sequence[Fraction]) -> Fraction:
    padded = [Fraction(), *widths, Fraction()]
    before_end = [slot for slot in slots if slot <= len(widths)]
    powers = [Fraction(1)]  # The coefficients of 1, U, U², ...
    for slot in before_end:
        constant, slope = padded[slot + 1], padded[slot] - padded[slot + 1]
        pairs = pairwise([Fraction(), *powers, Fraction()])
        powers = [constant * own + slope * lower for lower, own in pairs]
    integral = sum((each / power for power, each in enumerate(powers, 1)), Fraction())
    return integral / prod(map(factorial, Counter(before_end).values()))
