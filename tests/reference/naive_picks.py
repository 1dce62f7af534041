"""The game of several picks by plain enumeration. It shares no code with the product."""

from collections import defaultdict
from fractions import Fraction
from functools import cache

import naive
import numpy as np
from scipy.optimize import linprog
from scipy.sparse import dok_array


def inputs(game):
    """Each level, with each list of reds that leaves it enough greens."""
    for level in range(1, game.picks + 1):
        for reds in naive.pure_inputs(game):
            if game.n - len(reds) >= level + game.target - 1:
                yield level, reds


@cache
def scores(game, level, reds):
    """For each history up to length n, its chance times what taking its last element scores."""
    least_big = naive.greens_of(game, reds)[level + game.target - 2]
    found = defaultdict(Fraction)
    for chance, arrivals, collided in naive.outcomes(game, reds):
        if not (collided and game.ties == "lose"):
            history = naive.history_of(arrivals)
            for length, (_, rank) in enumerate(arrivals, 1):
                if rank <= least_big:
                    found[history[:length]] += chance / level
    return dict(found)


def worst_case(game, stop):
    """`stop(history)` is the chance of taking if a pick is left, for histories shorter than n."""

    @cache
    def taking(history):
        used = sum(taking(history[:length]) for length in range(1, len(history)))
        wanted = Fraction(stop(history)) if len(history) < game.n else 1
        return wanted * min(game.picks - used, 1)

    return min(
        sum(score * taking(history) for history, score in scores(game, *each).items())
        for each in inputs(game)
    )


def _children(histories):
    children = defaultdict(set)
    for history in histories:
        for length in range(len(history)):
            children[history[:length]].add(history[: length + 1])
    return children


def best_stopping(gains, picks):
    """The most that a policy collects, given what taking the end of each history gains."""
    children = _children(gains)

    @cache
    def after(history, left):
        return sum(
            max(gains.get(child, 0) + after(child, left - 1), after(child, left))
            for child in (children[history] if left else ())
        )

    return after((), picks)


def best_response(game, weights):
    """`weights` follow the order of `inputs`, and are divided by their sum."""
    gains, weights = defaultdict(Fraction), list(map(Fraction, weights))
    for each, weight in zip(inputs(game), weights, strict=True):
        for history, score in scores(game, *each).items() if weight else ():
            gains[history] += weight * score
    return best_stopping(gains, game.picks) / sum(weights)


def value(game):
    """By an LP whose variables are the chances of taking, and of passing, with so many picks left.

    Unlike the product's, it has no bound on the sum along a path, and forces no last pick.
    """
    table = [scores(game, *each) for each in inputs(game)]
    histories = sorted(set().union(*_children(set().union(*table)).values()))
    lefts = range(1, game.picks + 1)
    states = {state: row for row, state in enumerate((h, k) for h in histories for k in lefts)}
    size = len(states)  # The columns are the takes, the passes, and the value.
    flows, starts = dok_array((size, 2 * size + 1)), np.zeros(size)
    for (history, left), row in states.items():
        flows[row, row] = flows[row, size + row] = 1
        if len(history) == 1:
            starts[row] = left == game.picks
            continue
        flows[row, size + states[history[:-1], left]] = -1
        if left < game.picks:
            flows[row, states[history[:-1], left + 1]] = -1
    shortfalls = dok_array((len(table), 2 * size + 1))
    for row, own in enumerate(table):
        shortfalls[row, 2 * size] = 1
        for history, score in own.items():
            for left in lefts:
                shortfalls[row, states[history, left]] = -float(score)
    costs = np.append(np.zeros(2 * size), -1)
    result = linprog(costs, shortfalls.tocsr(), np.zeros(len(table)), flows.tocsr(), starts)
    assert result.success
    return -result.fun
