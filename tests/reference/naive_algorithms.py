"""The ordinal algorithms from their definitions, on whole outcomes, sharing no product code.

An outcome is a list of (slot, overall rank). Each function lists (probability, the rank taken or
None). Posteriors come from listing every outcome of every input.
"""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import pairwise
from math import ceil, inf, log2

import naive


def ends_of(count):
    return [Fraction(1, 4) + Fraction(i, 2 * count) for i in range(count + 1)]


def ranks_in(game, outcome, start, end):
    return [rank for slot, rank in outcome if start < Fraction(slot, game.slots) <= end]


def first_after(game, outcome, time, threshold):
    return next((rank for rank in ranks_in(game, outcome, time, 1) if rank <= threshold), None)


def after_best_of(game, outcome, start, end):
    return first_after(game, outcome, end, min(ranks_in(game, outcome, start, end), default=inf))


def evenly(*lotteries):
    return [(chance / len(lotteries), rank) for each in lotteries for chance, rank in each]


def one_of(ranks):
    return [(Fraction(1, len(ranks)), rank) for rank in ranks]


def dynkin_passes(n):
    def wins(r):
        return Fraction(r, n) * sum(Fraction(1, k) for k in range(r, n)) if r else Fraction(1, n)

    return max(range(n), key=wins)


def dynkin(game, outcome):
    ranks, passes = [rank for _, rank in outcome], dynkin_passes(game.n)
    best = min(ranks[:passes], default=inf)
    return one_of([next((rank for rank in ranks[passes:] if rank < best), None)])


def argue(game, outcome):
    ends = ends_of(2 * ceil(log2(game.n)) + 4)
    sample = previous = ranks_in(game, outcome, -1, ends[0])
    structure, marks = [], []
    for start, end in pairwise(ends):
        structure.append(after_best_of(game, outcome, start, end))
        best_marked = min((mark for mark in marks if mark), default=inf)
        between = sorted(r for r in sample if min(previous, default=inf) <= r < best_marked)
        median = between[(len(between) - 1) // 2] if between else inf
        previous = ranks_in(game, outcome, start, end)
        marks.append(next((rank for rank in previous if rank <= median), None))
    return evenly(one_of(structure), one_of(marks))


def counted_outcomes(game, reds):
    for chance, outcome, collided in naive.outcomes(game, reds):
        if not (collided and game.ties == "lose"):
            yield chance, outcome


def seen_by(game, outcome, end):
    return naive.history_of([each for each in outcome if Fraction(each[0], game.slots) <= end])


def posteriors(game, distribution, count):
    """(i, history up to T_i) → the mass of each position being g2, with None for all the mass."""
    ends, masses = ends_of(count), defaultdict(Counter)
    for pure_input, weight in distribution:
        reds, second = pure_input.reds, naive.greens_of(game, pure_input.reds)[1]
        bests = [min(ranks_in(game, reds, *ends[i : i + 2]), default=inf) for i in range(count)]
        if max(bests) < second:
            for chance, outcome in counted_outcomes(game, reds):
                position = [rank for _, rank in outcome].index(second)
                for i, end in enumerate(ends):
                    mass = masses[i, seen_by(game, outcome, end)]
                    mass[position] += weight * chance
                    mass[None] += weight * chance
    return dict(masses)


def known_branches(game, outcome, masses, count):
    ends, ranks = ends_of(count), [rank for _, rank in outcome]
    sets = [sorted(ranks_in(game, outcome, -1, ends[0]), reverse=True)]
    for i in range(1, count + 1):
        top = sets[-1][len(sets[-1]) // 2 + 1 :]
        mass = masses.get((i, seen_by(game, outcome, ends[i])), Counter())
        keep_top = any(mass[ranks.index(rank)] for rank in top)
        sets.append(top if keep_top else [rank for rank in sets[-1] if rank not in top])
    centres = [members[len(members) // 2] if members else inf for members in sets]
    k = next((i for i, members in enumerate(sets) if len(members) <= 10), count)
    return {
        "checkpoints": one_of(
            [after_best_of(game, outcome, *ends[i : i + 2]) for i in range(count)]
        ),
        "centre": one_of([first_after(game, outcome, *p) for p in zip(ends, centres, strict=True)]),
        "candidate": one_of([first_after(game, outcome, ends[k], r) for r in sets[k] or [inf]]),
    }


def win_probabilities(game, known, played, intervals=None):
    """Each algorithm and each branch of §4.1, told `known`, against `played`."""
    count = intervals or max(1, ceil(log2(game.n)))
    masses = posteriors(game, known, count) if game.target == 2 else None
    wins = defaultdict(Fraction)
    for pure_input, weight in played:
        big = naive.greens_of(game, pure_input.reds)[game.target - 1]
        for chance, outcome in counted_outcomes(game, pure_input.reds):
            picks = {
                "random": one_of([rank for _, rank in outcome]),
                "two-checkpoints": one_of([after_best_of(game, outcome, -1, Fraction(1, 2))]),
                "dynkin": dynkin(game, outcome),
                "argue-ordinal": argue(game, outcome),
            }
            if masses is not None:
                branches = known_branches(game, outcome, masses, count)
                picks |= {**branches, "known-distribution": evenly(*branches.values())}
            for name, lottery in picks.items():
                wins[name] += weight * chance * sum(p for p, r in lottery if r and r <= big)
    return wins
