"""Step 1 of the proof: lines below the chance that a rule takes a big element at time t.

*Orders.* An order lists the best elements from the top, as GREEN or as a red's place in time (0 for
the first to come). It goes down at least to the last big element. Below it lie endlessly many
greens, and anywhere among them the reds that it leaves out.

*No stop yet.* A rule with the times T_1 ≤ T_2 ≤ … has not stopped so far exactly if, for each j,
the j-th best element that it has seen came before T_j. At a time t that has reached c of the T_j,
this asks something of the best c only. The rule then takes an element with fewer than c above it.

*The chain.* Go down the order with p, the number of elements seen so far, and drop each outcome in
which one of them came too late. With u = t − start, and while p < c,

    a green  is unseen with chance 1 − u, and seen in time with chance T_(p+1) − start;
    a red    is unseen, or seen in time, or too late, as its own time says.

Below the order, each of the places p+1..c goes to a green that is uniform over the time seen, and
so in time with chance (T_j − start)/u. A left-out red that came before T_(p+1) could only raise
that to 1. If one came later, the outcome is counted as lost.

*Tangents.* Time is cut into equal steps, with every start and T_j on a step's edge. Within a step
the result is a sum of terms a (1 − u)^m / u^k with a ≥ 0, so it is convex and falling, and lies
above its tangent at the step's end. A *line* is (the value there, the rise back to the step's
beginning). Both come from sums and products of numbers ≥ 0, so rounding down keeps the line below.
"""

import numpy as np
from numpy.typing import NDArray

from ...support.compiled import kernel

Ints = NDArray[np.int64]

GREEN = -1
UNSEEN = -1
"""The time of a red that has not come yet, or that came before the rule's start."""

ONE = 2**40
"""Chances are whole multiples of 1/ONE, and times are whole numbers of steps."""

MOST_STEPS = 10_000
"""A line's value plus its rise is below the function at the step's beginning, and that is at most
target · ONE. Times 8 times this, it fits in 63 bits for any target up to 100."""


@kernel
def _fill_lines(
    lines: Ints, weight: int, rule: Ints, red_times: Ints, order: Ints, big: int, who: int
) -> None:
    """Set lines[step] below `weight` times the chance that `who` is big and is taken in that step.

    `rule` is (start, T_1, T_2, …), and the first `big` elements of the order are big. `who` is a
    red, given that it comes then; or GREEN, for the density of any big green.

    With no reds and T_1 = 1/4 the density is 1/(4t). On the last of four steps it ends at 1/4, with
    the slope −1/4, which is a rise of 1/16:

    >>> lines, none = np.zeros((4, 2), np.int64), np.zeros(0, np.int64)
    >>> _fill_lines(lines, ONE, np.array([0, 1]), none, np.array([GREEN]), 1, GREEN)
    >>> lines[3] / ONE
    array([0.25  , 0.0625])
    """
    steps, start, times = len(lines), rule[0], rule[1:]
    latest, latest_left_out = UNSEEN, UNSEEN
    for red, time in enumerate(red_times):
        latest = max(latest, time)
        if red not in order:
            latest_left_out = max(latest_left_out, time)
    # [0, p] while the element that comes now is still to be met in the order, [1, p] after it.
    value = np.zeros((2, len(times) + 1), np.int64)
    rise = np.zeros((2, len(times) + 1), np.int64)
    reached = 0
    for step in range(max(times[0], latest), steps):
        while reached < len(times) and times[reached] <= step:
            reached += 1
        seen = step + 1 - start
        value[:], rise[:] = 0, 0
        value[0, 0] = weight

        for place, element in enumerate(order):
            for p in range(reached - 1, -1, -1):
                above_value, above_rise = value[0, p], rise[0, p]
                for met in range(2):
                    v, r = value[met, p], rise[met, p]
                    if element == GREEN:
                        value[met, p + 1] += v * (times[p] - start) // steps
                        rise[met, p + 1] += r * (times[p] - start) // steps
                        value[met, p] = v * (steps - seen) // steps
                        rise[met, p] = (r * (steps - seen) + v) // steps
                    elif red_times[element] != UNSEEN:
                        if red_times[element] < times[p]:
                            value[met, p + 1] += v
                            rise[met, p + 1] += r
                        value[met, p], rise[met, p] = 0, 0
                if element == who and place < big:
                    value[1, p] += above_value
                    rise[1, p] += above_rise

        for p in range(reached):
            if latest_left_out < times[p]:
                v = value[1, p] * (times[p] - start) // seen
                value[1, p + 1] += v
                rise[1, p + 1] += (rise[1, p] * (times[p] - start) + v) // seen
        lines[step, 0], lines[step, 1] = value[1, reached], rise[1, reached]


@kernel
def fill_views(
    lines: Ints, weights: Ints, rules: Ints, red_times: Ints, come: Ints, order: Ints, big: int
) -> None:
    """For each rule with so many reds come: lines[0] for the greens, lines[1] for the next red."""
    for view in range(len(come)):
        weight, rule, times = weights[view], rules[view], red_times[view]
        _fill_lines(lines[0, view], weight, rule, times, order, big, GREEN)
        for place in range(big):
            if order[place] == come[view]:
                _fill_lines(lines[1, view], weight, rule, times, order, big, come[view])
