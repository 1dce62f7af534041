"""The values that a level stands for: 1 for the big elements, and 0 for all others.

At level j the big elements are those no worse than the (j + target − 1)-th best green. So V* is j,
and the value taken over V* is the game's payoff. Equal values would have an ordinal algorithm draw
lots, so the step has a slope, too slight to show in any figure:

>>> values = step_values(np.array([3, 1, 4, 2]), least_big=2)
>>> values.round(9).tolist(), np.argsort(-values).tolist()
([0.0, 1.0, 0.0, 1.0], [1, 3, 0, 2])
"""

import numpy as np

from .instance import MOST_SIMULATED, Floats, Indices, Instance

_SLOPE = 2.0**-46
"""From one rank to the next. It survives a logarithm and its inverse."""
_LOW = 2.0**-50
HIGHEST_STEP = 1 + _SLOPE * MOST_SIMULATED
"""No value of a step is higher."""


def step_values(ranks: Indices, least_big: int) -> Floats:
    """The values of all elements, from their ranks, which count from 1."""
    low = _LOW * (len(ranks) + 1 - ranks) / len(ranks)
    return np.where(ranks <= least_big, 1 + _SLOPE * (least_big - ranks), low)


def as_step(instance: Instance, greens: int) -> Instance:
    """The same order and times, with so many big greens, or all that there are."""
    ranks = np.argsort(np.argsort(-instance.values, kind="stable")) + 1
    least_big = np.sort(ranks[instance.greens])[:greens].max(initial=0)
    return Instance(step_values(ranks, least_big), instance.times)
