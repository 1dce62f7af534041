"""A threshold rule's chance to win on one input with endlessly many greens, in floats.

The search steers by these numbers, and the proof does not use them. A rule has not stopped by time
t exactly if, for each j, the j-th best element that it has seen came before its time T_j. So go
down the ranks, and keep the chance of each count p of elements seen, all of them early enough: a
green is unseen with chance 1 − (t − start), and seen early enough with chance T_(p+1) − start.

With no reds and the one time T, that leaves T/t at time t, and the classical T ln(1/T) in all:

>>> rule, no_reds = np.array([[0.0, 0.25]]), np.zeros((1, 0))
>>> round(float(win_table(rule, no_reds.astype(int), no_reds, 1)[0, 0]), 5)
0.34657
"""

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...support.compiled import kernel

GREEN = -1
NEVER = 2.0
"""The time of a rank that is never taken."""

_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(3)


def win_table(rules: Floats, ranks: Ints, times: Floats, target: int) -> Floats:
    """[rule, input]: the chance of a win.

    A row of `rules` is a start and a time for each rank. A row of `ranks` and one of `times` are an
    input's reds, in order of arrival.
    """
    table = np.empty((len(rules), len(ranks)))
    _fill(table, rules, ranks, times, target)
    return table


@kernel
def _fill(table: Floats, rules: Floats, ranks: Ints, times: Floats, target: int) -> None:
    reds = ranks.shape[1]
    chances = np.empty((2, rules.shape[1]))
    for column in range(len(ranks)):
        # For each rank down to the last that is red or big: the red's place in time, or GREEN.
        length = reds + target
        for rank in ranks[column]:
            length = max(length, rank)
        order = np.full(length, GREEN)
        for red in range(reds):
            order[ranks[column, red] - 1] = red
        big = np.flatnonzero(order == GREEN)[target - 1] + 1
        red_times = times[column]
        for row in range(len(rules)):
            rule, win = rules[row], 0.0
            for rank in range(big):
                red = order[rank]
                if red != GREEN and red_times[red] >= rule[1]:
                    win += _taken(rule, order, big, red_times[:red], red, red_times[red], chances)
            now, come = rule[1], 0
            while now < 1:
                while come < reds and red_times[come] <= now:
                    come += 1
                # A piece holds no jump, and keeps its distance from the pole at the start.
                end = min(1.0, now + 0.5 * (now - rule[0]))
                if come < reds:
                    end = min(end, red_times[come])
                for time in rule[2:]:
                    if now < time < end:
                        end = time
                half = (end - now) / 2
                for node in range(len(_NODES)):
                    time = now + half * (1 + _NODES[node])
                    density = _taken(rule, order, big, red_times[:come], GREEN, time, chances)
                    win += half * _WEIGHTS[node] * density
                now = end
            table[row, column] = win


@kernel
def _taken(
    rule: Floats, order: Ints, big: int, red_times: Floats, who: int, now: float, chances: Floats
) -> float:
    """The chance that the red `who`, or one of the big greens, is taken if it comes `now`.

    `red_times` holds the reds that have come, and `chances` is room to work in.
    """
    start, open_ranks = rule[0], 1
    while open_ranks + 1 < len(rule) and rule[open_ranks + 1] <= now:
        open_ranks += 1
    unseen = 1 - (now - start)
    # chances[0, p] counts p elements seen above the one that comes now; [1, p] once it is placed.
    for count in range(open_ranks + 1):
        chances[0, count] = chances[1, count] = 0.0
    chances[0, 0] = 1.0
    for rank in range(len(order)):
        red = order[rank]
        seen = 0 <= red < len(red_times) and red_times[red] >= start
        candidate = red == who and rank < big
        for count in range(open_ranks - 1, -1, -1):
            above, placed = chances[0, count], chances[1, count]
            if red == GREEN:
                early, away = rule[count + 1] - start, unseen
            elif seen:
                early, away = 1.0 if red_times[red] < rule[count + 1] else 0.0, 0.0
            else:
                early, away = 0.0, 1.0
            chances[0, count + 1] += early * above
            chances[1, count + 1] += early * placed
            chances[0, count] = away * above
            chances[1, count] = away * placed + (above if candidate else 0.0)
    total = 0.0
    for count in range(open_ranks):
        total = (total + chances[1, count]) * (rule[count + 1] - start) / (now - start)
    return float(total + chances[1, open_ranks])
