"""The upper bound of a labelled adversary, straight from its definition, in fractions.

Unlike the proof it keeps all K labels and every count, and its worths are given the count. If reds
rise, it keeps the whole order of arrival of the best K so far, and sorts each draw of the times.
"""

import math
from collections import defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations, pairwise, permutations, product
from math import comb, prod

from hypothesis import strategies as st

from byzsec.discretize.few_reds.adversary import LabelledAdversary


def steps_and_weights(adversary):
    """The ends of all steps, and each label's weight in each step."""
    knots = [Fraction(knot, adversary.knots[-1]) for knot in adversary.knots]
    times, weights = [Fraction(0)], []
    for cell, steps in enumerate(adversary.steps):
        for step in range(steps):
            times.append(knots[cell] + (knots[cell + 1] - knots[cell]) * (step + 1) / steps)
            late = Fraction(2 * step + 1, 2 * steps)
            weights.append([{cell: 1 - late, cell + 1: late}.get(c, 0) for c in range(len(knots))])
    return times, weights


def choices(reds, best):
    """For each row of a full table: the reds' ranks from 0, and the ranks of those that rise."""
    plain = list(combinations(range(best), reds))
    small = {ranks: [r for r in ranks if set(range(r, best)) <= set(ranks)] for ranks in plain}
    return [(ranks, []) for ranks in plain] + [
        (ranks, small[ranks]) for ranks in plain if len(small[ranks]) > 1
    ]


def naive_upper(adversary):
    n, reds, best = adversary.proved_n, adversary.reds, adversary.reds + adversary.target
    times, weights = steps_and_weights(adversary)
    labels, lengths = range(len(adversary.knots)), [b - a for a, b in pairwise(times)]
    total = sum(map(sum, adversary.table))

    @cache
    def mass(label, first):
        return sum(lengths[step] * weights[step][label] for step in range(first, len(lengths)))

    draws = []  # The reds' ranks, those that rise, the label that each rank ends up with, a chance.
    for (ranks, rising), row in zip(choices(reds, best), adversary.table, strict=False):
        for given, weight in zip(product(labels, repeat=reds), row, strict=True):
            for drawn_for in permutations(rising) if weight else ():
                label = dict(zip(ranks, given, strict=True))
                label |= {rank: label[other] for rank, other in zip(rising, drawn_for, strict=True)}
                draws.append((ranks, rising, label, Fraction(weight, total)))
    has_order = any(rising for _, rising, _, _ in draws)

    @cache
    def gain(step, count, held, turns, place):
        time, found = times[step], 0
        for size in range(place + 1, len(held) + 1):
            if n == math.inf:
                chance = time**size * (1 - time) ** (best - size)
            else:
                chance = Fraction(comb(n - best, count - size), comb(n, count))
            for come, (ranks, rising, label, weight) in product(
                combinations(range(best), size), draws
            ):
                greens = [rank for rank in range(best) if rank not in ranks]
                if not chance or come[place] > greens[adversary.target - 1]:
                    continue
                when = [turns[come.index(rank)] if rank in come else best for rank in rising]
                if when == sorted(when, reverse=True):
                    found += (chance * weight / math.factorial(when.count(best))) * prod(
                        (
                            held[come.index(rank)] == c
                            if rank in come
                            else mass(c, step) / (1 - time)
                        )
                        / mass(c, 0)
                        for rank, c in label.items()
                    )
        return found

    def arrivals(step, count):
        """The next count, the new places among the best so far, and their chance."""
        start, end = times[step : step + 2]
        if n == math.inf:
            q = (end - start) / end
            for size in range(best + 1):
                for new in combinations(range(best), size):
                    yield count, new, q**size * (1 - q) ** (best - size)
            return
        p = (end - start) / (1 - start)
        for m in range(n - count + 1):
            chance = comb(n - count, m) * p**m * (1 - p) ** (n - count - m)
            for ranks in combinations(range(count + m), m):
                yield count + m, tuple(r for r in ranks if r < best), chance / comb(count + m, m)

    @cache
    def choose(step, count, held, turns, new, order):
        turns = list(turns)
        for place, turn in zip(new, order, strict=True):
            turns.insert(place, best + turn)
        turns = tuple(sorted(turns[:best]).index(turn) * has_order for turn in turns[:best])
        options = [0] * (len(new) + 1)
        for drawn in product([c for c in labels if weights[step][c]], repeat=len(new)):
            after = list(held)
            for place, label in zip(new, drawn, strict=True):
                after.insert(place, label)
            state = step + 1, count, tuple(after[:best]), turns
            chance = prod(weights[step][label] for label in drawn)
            outcomes = [worth(*state), *(gain(*state, place) for place in new)]
            options = [a + chance * b for a, b in zip(options, outcomes, strict=True)]
        return max(options)

    @cache
    def worth(step, count, held, turns):
        found = 0
        for later, new, chance in arrivals(step, count) if step < len(lengths) else ():
            orders = list(permutations(range(len(new)))) if has_order else [(0,) * len(new)]
            for order in orders if chance else ():
                found += chance * choose(step, later, held, turns, new, order) / len(orders)
        return found

    return worth(0, 0, (), ())


def best_response(n, reds, target, weights, steps):
    """The most that an algorithm wins which sees a whole step, with no labels and no states.

    Row i of a full table has the weight `weights[i]`, and all times are uniform before they are
    sorted. It goes through every order of arrival, and every history.
    """
    best, streams = reds + target, []
    for order in permutations(range(n)):
        wins = [0] * n
        for (ranks, rising), weight in zip(choices(reds, best), weights, strict=True):
            if [rank for rank in order if rank in rising] == rising[::-1]:
                last_big = [rank for rank in range(n) if rank not in ranks][target - 1]
                chance = Fraction(weight * math.factorial(len(rising)), sum(weights))
                wins = [old + chance * (r <= last_big) for old, r in zip(wins, order, strict=True)]
        so_far = tuple(sum(other < rank for other in order[:i]) for i, rank in enumerate(order))
        streams.append((so_far, wins))

    def worth(streams, come, left):
        found = 0
        for end in range(come, n + 1) if left > 1 else [n]:
            by_history = defaultdict(list)
            for so_far, wins in streams:
                by_history[so_far[:end]].append((so_far, wins))
            chance = comb(n - come, end - come) * Fraction(
                (left - 1) ** (n - end), left ** (n - come)
            )
            for alike in by_history.values():
                taking = [sum(wins[i] for _, wins in alike) for i in range(come, end)]
                found += chance * max([worth(alike, end, left - 1) if left > 1 else 0, *taking])
        return found

    return worth(streams, 0, steps) / math.factorial(n)


@st.composite
def small_adversaries(draw, most_best=3):
    reds = draw(st.integers(0, min(3, most_best - 1)))
    best = draw(st.integers(reds + 1, most_best))
    n = draw(st.sampled_from([best, best + 1, best + 3, math.inf]))
    knots = draw(st.sampled_from([(0, 1), (0, 1, 5), (0, 5, 7)]))
    steps = tuple(draw(st.integers(1, 2)) for _ in knots[1:])
    random = draw(st.randoms(use_true_random=True))
    rows = [
        [random.choice([0, 0, 1, 9]) for _ in range(len(knots) ** reds)]
        for _ in range(draw(st.sampled_from([len(choices(reds, best)), comb(best, reds)])))
    ]
    rows[-1][-1] += 1
    return LabelledAdversary(n, reds, best - reds, n, knots, steps, tuple(map(tuple, rows)))


def product_adversary(n, reds, target, cells, steps):
    """Even knots and steps, and a likelihood in proportion to Π (1 + label × rank)."""
    masses = [1, *[2] * (cells - 1), 1]
    table = tuple(
        tuple(
            prod(
                (1 + label * rank) * masses[label]
                for label, rank in zip(labels, ranks, strict=True)
            )
            for labels in product(range(cells + 1), repeat=reds)
        )
        for ranks in combinations(range(1, reds + target + 1), reds)
    )
    return LabelledAdversary(
        n, reds, target, n, tuple(range(cells + 1)), (steps // cells,) * cells, table
    )
