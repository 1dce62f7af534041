"""The game by plain enumeration of the greens' outcomes. It shares no code with the product."""

from collections import Counter, defaultdict
from fractions import Fraction
from functools import cache
from itertools import combinations_with_replacement, permutations, product


def pure_inputs(game):
    """Each pure input as a tuple of (slot, rank)."""
    for count in game.reds:
        for slots in combinations_with_replacement(range(game.slots + 1), count):
            for ranks in permutations(range(1, game.n + 1), count):
                yield tuple(zip(slots, ranks, strict=True))


def greens_of(game, reds):
    return sorted(set(range(1, game.n + 1)) - {rank for _, rank in reds})


def outcomes(game, reds):
    """(probability, arrivals as (slot, overall rank), collided) for each outcome."""
    greens = greens_of(game, reds)
    for slots in product(range(game.slots), repeat=len(greens)):
        load = Counter([*slots, *(slot for slot, _ in reds)])
        collided = any(load[slot] > 1 for slot in slots)
        orders = [list(reds)]
        for green in zip(slots, greens, strict=True):
            grown = (
                [*order[:place], green, *order[place:]]
                for order in orders
                for place in range(len(order) + 1)
            )
            orders = [order for order in grown if order == sorted(order, key=lambda e: e[0])]
        for order in orders:
            yield Fraction(1, game.slots ** len(greens) * len(orders)), order, collided


def history_of(arrivals):
    return tuple(
        (slot, 1 + sum(other < rank for _, other in arrivals[:position]))
        for position, (slot, rank) in enumerate(arrivals)
    )


@cache
def winning_histories(game, reds):
    """For each history up to length n, the chance that it occurs, with a big last element."""
    least_big = greens_of(game, reds)[game.target - 1]
    chances = defaultdict(Fraction)
    for probability, arrivals, collided in outcomes(game, reds):
        if not (collided and game.ties == "lose"):
            history = history_of(arrivals)
            for length, (_, rank) in enumerate(arrivals, 1):
                if rank <= least_big:
                    chances[history[:length]] += probability
    return dict(chances)


def win_probability(game, rule, reds):
    """`rule(history)` is the probability of taking the last element."""
    total = Fraction()
    for history, chance in winning_histories(game, tuple(reds)).items():
        for length in range(1, len(history)):
            chance *= 1 - Fraction(rule(history[:length]))
        total += chance * Fraction(rule(history))
    return total


def worst_case(game, rule):
    return min(win_probability(game, rule, reds) for reds in pure_inputs(game))


def best_stopping(gains):
    """The most that a policy collects, given what stopping at each history gains."""
    passing = defaultdict(Fraction)
    histories = {history[:length] for history in gains for length in range(1, len(history) + 1)}
    for history in sorted(histories, key=len, reverse=True):
        passing[history[:-1]] += max(gains.get(history, 0), passing[history])
    return passing[()]


def best_response(game, weighted):
    """`weighted` holds (reds, weight); the weights are divided by their sum."""
    gains = defaultdict(Fraction)
    for reds, weight in weighted:
        for history, chance in winning_histories(game, tuple(reds)).items():
            gains[history] += Fraction(weight) * chance
    return best_stopping(gains) / sum(Fraction(weight) for _, weight in weighted)
