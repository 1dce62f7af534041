"""A candidate rule, read straight from its description, and its exact score on short streams."""

from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations, product
from math import factorial, prod


def picks(rule, times, ranks):
    """The chance that each arrival is taken."""
    first, last = rule.ranks
    chances = [Fraction(0)] * len(ranks)
    for drawn in range(first, last + 1):
        candidates = [
            at
            for at, rank in enumerate(ranks)
            if times[at] >= float(rule.start) and sum(other < rank for other in ranks[:at]) < drawn
        ]
        for at in candidates[: rule.among]:
            chances[at] += Fraction(rule.game.picks, rule.among * (last - first + 1))
    return chances


def streams(n, reds, start):
    """Each order of arrival and side of the start, with its chance. `reds` has (time, rank)."""
    greens = [rank for rank in range(1, n + 1) if rank not in {rank for _, rank in reds}]
    gaps = list(pairwise(sorted({Fraction(0), start, Fraction(1), *(time for time, _ in reds)})))
    for used in combinations_with_replacement(gaps, len(greens)):
        chance = prod(b - a for a, b in used) / prod(factorial(used.count(gap)) for gap in gaps)
        for order in permutations(greens):
            timed = [((a + b) / 2, rank) for (a, b), rank in zip(used, order, strict=True)]
            times, ranks = zip(*sorted([*reds, *timed], key=lambda each: each[0]), strict=True)
            yield chance, list(map(float, times)), ranks


def least_score(rule, n, reds):
    """Over all levels, all ranks of so many reds, and times at and around the start."""
    game, start = rule.game, rule.start
    moments = sorted({Fraction(0), start, (1 + start) / 2, Fraction(1)})
    timings, scores = combinations_with_replacement(moments, reds), []
    for times, red_ranks in product(timings, permutations(range(1, n + 1), reds)):
        taken = [Fraction(0)] * (n + 1)
        for chance, *stream in streams(n, list(zip(times, red_ranks, strict=True)), start):
            for rank, own in zip(stream[1], picks(rule, *stream), strict=True):
                taken[rank] += chance * own
        greens = [rank for rank in range(1, n + 1) if rank not in red_ranks]
        levels = enumerate(greens[game.target - 1 :][: game.picks], 1)
        scores += [sum(taken[: last + 1]) / level for level, last in levels]
    return min(scores)
