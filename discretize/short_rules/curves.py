"""Which curve of a short rule answers each history.

A short rule has a *curve* for each *case*: a chance of taking at each of a few knots. What tells
its cases apart is its *memory*:

    nothing   the arrival's number and its rank so far
    ranks     the ranks so far of all arrivals
    time      as `nothing`, and the knot at which the best of the earlier arrivals came

Cases are numbered by arrival, then by the remembered knot, then by ranks. Three elements have:

>>> cases(3, "nothing", knots=2)
[Case(arrival=1, ranks=(1,), best_at=None), Case(arrival=2, ranks=(1,), best_at=None), \
Case(arrival=2, ranks=(2,), best_at=None)]

With `time` and two knots, the second arrival's cases are 1, 2 after knot 0 and 3, 4 after knot 1:

>>> from byzsec.discretize.tree import slot_tree
>>> curve_numbers(slot_tree((1, 1)).levels[1], "time", np.array([0, 1]))  # Slots 00, 01, 11.
array([[1, 2],
       [1, 2],
       [3, 4]])
"""

from typing import Literal, NamedTuple, get_args

import numpy as np

from ..arrays import Ints
from ..terms import rank_sequences
from ..tree import Level

Memory = Literal["nothing", "ranks", "time"]
MEMORIES: tuple[Memory, ...] = get_args(Memory)


class Case(NamedTuple):
    """`ranks` are the ranks so far that count, the arrival's own last. `best_at` numbers a knot."""

    arrival: int
    ranks: tuple[int, ...]
    best_at: int | None = None


def cases(n: int, remember: Memory, knots: int) -> list[Case]:
    """Every case, in the order of the curves."""
    if remember == "ranks":
        return [Case(k, ranks) for k in range(1, n) for ranks in rank_sequences(k)]
    return [
        Case(k, (rank,), best_at)
        for k in range(1, n)
        for best_at in (range(knots) if remember == "time" and k > 1 else [None])
        for rank in range(1, k + 1)
    ]


def curve_numbers(level: Level, remember: Memory, knot_slots: Ints) -> Ints:
    """The curve of each history of a level, as a table or one row for all. Slots round down."""
    length = level.length
    first, columns = len(cases(length, remember, len(knot_slots))), np.arange(level.shape[1])
    if remember == "ranks":
        return first + columns[None]
    if remember == "nothing" or length == 1:
        return first + columns[None] % length
    # The best of the earlier arrivals is the last one that was the best so far.
    is_record = np.array(rank_sequences(length))[:, :-1] == 1
    best = length - 2 - is_record[:, ::-1].argmax(axis=1)
    knots = np.searchsorted(knot_slots, level.slots, side="right") - 1
    numbers: Ints = first + knots[:, best] * length + columns % length
    return numbers
