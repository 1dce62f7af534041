"""Figures in a table have few digits, so they are whole numbers of some unit, such as 5 cents.

>>> counts, unit = in_whole_units(np.array([0.25, 0.1]))
>>> counts.tolist(), unit, down_to(0.349, unit)
([5, 2], Fraction(1, 20), 0.3)
"""

from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..benchmark import solve_milp
from ..instance import Floats, Indices

_MOST_PLACES = 12
# Limits of work and not of time, so that a result is the same on every machine.
_MOST_CELLS = 400_000_000
_MOST_ROOM = 5_000_000
_MOST_NODES = 200


def in_whole_units(numbers: Floats) -> tuple[NDArray[np.int64], Fraction] | None:
    """The numbers, as the decimals that they print as, in the largest unit that divides all."""
    for places in range(_MOST_PLACES + 1):
        if not 0 < numbers.max(initial=0) < 10 ** (15 - places):
            break
        digits = np.rint(numbers * 10.0**places)
        if (digits / 10.0**places == numbers).all():
            divisor = int(np.gcd.reduce(counts := digits.astype(np.int64)))
            return counts // divisor, Fraction(divisor, 10**places)
    return None


def down_to(number: float, unit: Fraction) -> float:
    """The most whole units that the number holds, or the number if no float prints as those."""
    exact = Fraction(repr(float(number))) // unit * unit
    return float(exact) if Fraction(repr(float(exact))) == exact else number


def solve_core(values: Floats, sizes: Floats, room: float) -> tuple[Indices, bool]:
    """The best packing found, and whether it is the best of all.

    Dynamic programming is quick where branching is hopeless: if values go with sizes, as they
    often do in a table.
    """
    if room >= 0 and (whole := in_whole_units(sizes)):
        counts, unit = whole
        units = min(Fraction(repr(room)) // unit, int(counts.sum()))
        if units <= _MOST_ROOM and units * len(values) <= _MOST_CELLS:
            return _bellman(values.tolist(), counts.tolist(), units), True
    return solve_milp(values, sizes, room, _MOST_NODES)


def _bellman(values: list[float], sizes: list[int], room: int) -> Indices:
    """best[r] is the most value within r units, from the elements so far."""
    best, gains = np.zeros(room + 1), []
    for value, size in zip(values, sizes, strict=True):
        with_it = best[: max(room + 1 - size, 0)] + value
        gains.append(np.packbits(with_it > best[size:], bitorder="little"))
        np.maximum(best[size:], with_it, out=best[size:])
    chosen = []
    for element in reversed(range(len(values))):
        rest = room - sizes[element]
        if rest >= 0 and gains[element][rest // 8] >> rest % 8 & 1:
            chosen.append(element)
            room = rest
    return np.array(chosen, dtype=np.intp)
