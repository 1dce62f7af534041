"""The ordinal algorithms' exact wins in continuous time, by listing where every green may fall."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import combinations_with_replacement, pairwise, permutations
from math import ceil, factorial, log2, prod
from types import SimpleNamespace

import naive_algorithms as rules


def outcomes(n, reds, cuts):
    """Each order of arrival as (time, rank), with its chance. A green is put amid its piece."""
    greens = sorted(set(range(1, n + 1)) - {rank for _, rank in reds})
    pieces = list(pairwise(sorted({Fraction(0), Fraction(1), *cuts, *(time for time, _ in reds)})))
    for chosen in combinations_with_replacement(pieces, len(greens)):
        counts = Counter(chosen).items()
        chance = prod((end - start) ** k / factorial(k) for (start, end), k in counts)
        times = [(start + end) / 2 for start, end in chosen]
        for order in permutations(greens):
            yield chance, sorted([*reds, *zip(times, order, strict=True)], key=lambda e: e[0])


def total(n, reds, target, cuts, picks):
    """`picks(outcome)` maps names to lotteries over the rank taken."""
    big = sorted(set(range(1, n + 1)) - {rank for _, rank in reds})[target - 1]
    found = defaultdict(Fraction)
    for chance, outcome in outcomes(n, reds, cuts):
        for name, lottery in picks(outcome).items():
            found[name] += chance * sum(p for p, rank in lottery if rank and rank <= big)
    return found


def with_whole(branches):
    return {**branches, "known-distribution": rules.evenly(*branches.values())}


def win(name, n, reds, target=2, count=None):
    """On the reds (time, rank). The posterior must not matter, as it does not to n = 6."""
    game, half = SimpleNamespace(n=n, slots=1), Fraction(1, 2)
    count = count or max(1, ceil(log2(n)))

    def baselines(outcome):
        return {
            "random": rules.one_of([rank for _, rank in outcome]),
            "two-checkpoints": rules.one_of([rules.after_best_of(game, outcome, -1, half)]),
            "dynkin": rules.dynkin(game, outcome),
        }

    def known(outcome):
        return with_whole(rules.known_branches(game, outcome, {}, count))

    def argue(outcome):
        return {"argue-ordinal": rules.argue(game, outcome)}

    cuts, picks = rules.ends_of(count), known
    if name in ("random", "two-checkpoints", "dynkin"):
        cuts, picks = [half], baselines
    elif name == "argue-ordinal":
        cuts, picks = rules.ends_of(2 * ceil(log2(n)) + 4), argue
    return total(n, reds, target, cuts, picks)[name]


def rounded_wins(game, masses, count, reds):
    """§4.1 with the posterior `masses` of a finite game, where it sees each time rounded up."""

    def known(outcome):
        seen = [(ceil(time * game.slots), rank) for time, rank in outcome]
        return with_whole(rules.known_branches(game, seen, masses, count))

    return total(game.n, reds, 2, [Fraction(s, game.slots) for s in range(game.slots)], known)
