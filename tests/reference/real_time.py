"""Both sides of continuous time by integration over real times. It knows no marks and no ticks."""

from collections import Counter, defaultdict
from itertools import (
    combinations,
    combinations_with_replacement,
    pairwise,
    permutations,
    product,
)
from math import factorial, prod

import naive
import naive_picks
import numpy as np


def win_probability(strategy, reds, level=1):
    """Against reds given as (time, rank). Between two jumps it is a polynomial in the shift.

    With several picks it is the mean number that are big at the level, over the level.
    """
    game, knots = strategy.game, [float(time) for time in strategy.knots.times]
    z = np.interp([time for time, _ in reds], knots, range(len(knots)))
    nodes, weights = np.polynomial.legendre.leggauss(game.n // 2 + 1)
    return sum(
        (b - a) * weight / 2 * _under_shift(strategy, reds, level, z, a + (b - a) * (node + 1) / 2)
        for a, b in pairwise(np.unique([0, 1, *(-z % 1)]))
        for node, weight in zip(nodes, weights, strict=True)
    )


def _under_shift(strategy, reds, level, z, shift):
    """The slots' edges and the reds cut time into pieces; greens in one piece take any order."""
    game, knots = strategy.game, [float(time) for time in strategy.knots.times]
    edges = np.unique([0, len(knots) - 1, *z, *(np.arange(1, len(knots)) - shift)])
    middles = (edges[1:] + edges[:-1]) / 2
    lengths = np.diff(np.interp(edges, range(len(knots)), knots))
    greens = naive.greens_of(game, reds)
    total = 0.0
    for pieces in combinations_with_replacement(range(len(middles)), len(greens)):
        chance = prod(lengths[list(pieces)]) / prod(map(factorial, Counter(pieces).values()))
        for ranks in permutations(greens):
            placed = [*zip(z, (rank for _, rank in reds), strict=True)]
            placed += zip(middles[list(pieces)], ranks, strict=True)
            arrivals = [(int(at + shift), rank) for at, rank in sorted(placed, key=lambda e: e[0])]
            history, left = naive.history_of(arrivals), game.picks
            for length, (_, rank) in enumerate(arrivals, 1):
                taking = min(left, 1) * float(strategy.stop_probability(history[:length]))
                total += chance * taking * (rank <= greens[level + game.target - 2])
                left -= taking
    return total / level


def best_response(adversary, steps):
    """The most that an algorithm wins which sees times on a fine grid, by the midpoint rule."""
    parts = getattr(adversary, "parts", {1: adversary})
    gains, mass = defaultdict(float), 0.0
    for level, part in parts.items():
        mass += _add_gains(gains, part, adversary.game, level, steps)
    return float(naive_picks.best_stopping(gains, adversary.game.picks)) / mass


def _add_gains(gains, adversary, game, level, steps):
    """What each history scores against one level's table. The result is the table's mass."""
    count = adversary.ranks.shape[1]
    edges = 1 - (1 - np.arange(steps + 1) / steps) ** 2
    times, lengths = np.append((edges[1:] + edges[:-1]) / 2, 1), np.append(np.diff(edges), 1)
    columns = {tuple(ranks): column for column, ranks in enumerate(adversary.ranks.tolist())}
    densities = {
        cells: adversary.density(times[list(cells)])
        for cells in combinations_with_replacement(range(steps + 1), count)
    }
    mass = 0.0
    for cells in combinations_with_replacement(range(steps + 1), game.n):
        shared = Counter(cell for cell in cells if cell < steps).values()
        volume = prod(lengths[list(cells)]) / prod(map(factorial, shared))
        for reds, ranking in product(
            combinations(range(game.n), count), permutations(range(1, game.n + 1))
        ):
            greens = [place for place in range(game.n) if place not in reds]
            density = densities[tuple(cells[place] for place in reds)]
            weight = volume * density[columns[tuple(ranking[place] for place in reds)]]
            if weight and cells[greens[-1]] < steps:
                mass += weight
                history = naive.history_of(list(zip(cells, ranking, strict=True)))
                least_big = sorted(ranking[place] for place in greens)[level + game.target - 2]
                for length, rank in enumerate(ranking, 1):
                    gains[history[:length]] += weight * (rank <= least_big) / level
    return mass
