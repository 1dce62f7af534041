"""A threshold rule's chance to win with endlessly many greens, forward in time.

The state is the set of elements seen, out of the best few. It uses neither the product's account of
"no stop yet" nor its walk down the ranks.
"""

from fractions import Fraction
from itertools import combinations, pairwise

import numpy as np
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

from byzsec.discretize.thresholds import StreamInput, ThresholdMixture, ThresholdRule, TimedRed


def rule_wins(rule, reds, target):
    """`reds` are TimedReds in order of arrival."""
    start, times = float(rule.start), [float(time) for time in rule.times]
    ranks = [red.rank for red in reds]
    greens = [r for r in range(1, max([len(reds) + target, *ranks]) + 1) if r not in ranks]
    states = [seen for size in range(len(greens) + 1) for seen in combinations(greens, size)]
    index = {seen: number for number, seen in enumerate(states)}
    reds_seen = []

    def takes(element, seen, now):
        better = sum(other < element for other in (*seen, *reds_seen))
        return better < len(times) and now >= times[better]

    # An entry is the chance of no stop and of seeing its greens; the last one sums the wins. That
    # each other green is unseen has the chance 1 − (t − start), put in only where it is needed.
    def flow(first, last):
        middle = (first + last) / 2
        moves = np.zeros((len(states), len(states)))
        stops, wins = np.zeros(len(states)), np.zeros(len(states))
        for seen, number in index.items():
            for green in set(greens) - set(seen):
                if not takes(green, seen, middle):
                    moves[index[tuple(sorted((*seen, green)))], number] = 1
                elif green <= greens[target - 1]:
                    wins[number] += 1
            # The endless rest brings each rank below the seen ones at the rate 1/(t − start).
            stops[number] = sum(middle >= time for time in times[len(seen) + len(reds_seen) :])
        others = np.array([max(len(greens) - len(seen) - 1, 0) for seen in states])

        def rates(now, entries):
            mass, span = entries[:-1], now - start
            change = moves @ mass - stops * mass / max(span, 1e-300)
            return [*change, wins * (1 - span) ** others @ mass]

        return rates

    entries = np.zeros(len(states) + 1)
    entries[0] = 1
    moments = [float(red.time) - 1e-12 * red.just_before for red in reds]
    edges = sorted({start, *times, 1.0, *(moment for moment in moments if moment > start)})
    for first, last in pairwise([*edges, None]):
        for rank in (rank for rank, moment in zip(ranks, moments, strict=True) if moment == first):
            for seen, number in index.items():
                if takes(rank, seen, first):
                    unseen = (1 - (first - start)) ** (len(greens) - len(seen))
                    entries[-1] += entries[number] * unseen * (rank < greens[target - 1])
                    entries[number] = 0
            reds_seen.append(rank)
        if last is not None:
            run = solve_ivp(flow(first, last), (first, last), entries, rtol=1e-9, atol=1e-11)
            entries = run.y[:, -1]
    return entries[-1]


def mixture_wins(mixture, stream):
    return sum(rule.weight * rule_wins(rule, stream.reds, mixture.target) for rule in mixture.rules)


@st.composite
def mixtures(draw, most_reds=3, most_rules=3, grid=10):
    reds = draw(st.integers(0, most_reds))
    target = draw(st.integers(1, 4 if reds < 3 else 3))
    shares = draw(st.lists(st.integers(1, 5), min_size=1, max_size=most_rules))
    rules = []
    for share in shares:
        start = draw(st.sampled_from([0, 0, 1, 2]))
        steps = st.lists(st.integers(start + 1, grid - 1), min_size=1, max_size=reds + target)
        times = tuple(Fraction(step, grid) for step in sorted(draw(steps)))
        rules.append(ThresholdRule(Fraction(share, sum(shares)), Fraction(start, grid), times))
    return ThresholdMixture(reds, target, tuple(rules))


@st.composite
def streams(draw, most_reds, lowest_rank=6):
    """Reds on thresholds, just before them, between them, together, and at times 0 and 1."""
    count = most_reds - draw(st.sampled_from([0, 0, 0, min(1, most_reds)]))
    ranks = draw(st.permutations(range(1, lowest_rank + 1)))[:count]
    time = st.sampled_from([10, 10, 997]).flatmap(
        lambda grid: st.integers(0, grid).map(lambda step: Fraction(step, grid))
    )
    moments = [(moment := draw(time), not moment or draw(st.booleans())) for _ in ranks]
    if count > 1 and draw(st.booleans()):
        moments[0] = moments[1]
    pairs = zip(ranks, sorted(moments), strict=True)
    return StreamInput(tuple(TimedRed(rank, time, not on) for rank, (time, on) in pairs))
