"""Saved strategies for several picks keep their guarantees in play, whatever the values are."""

import math
from functools import cache
from itertools import product
from random import Random

import numpy as np
import pytest

from byzsec.analysis import attack, simulate
from byzsec.analysis.many_items import algorithms_for
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game import Arrival, Instance, play
from byzsec.solvers import solve

GAMES = {
    "lose": FiniteGame(4, 6, picks=2),
    "random": FiniteGame(4, 3, "random", picks=2),
    "three picks": FiniteGame(4, 2, "random", target=1, picks=3),
    "continuous": ContinuousGame(4, picks=2),
    "no reds": ContinuousGame(7, 0, picks=3),
    "endless": ContinuousGame(math.inf, 0, picks=2),
}


@cache
def solved(kind):
    return solve(GAMES[kind], **{"gap": 0.02} if kind == "continuous" else {})


def length(game):
    return 30 if game.is_endless else game.n


def bad_reds(game, random):
    """Lists of (time, rank): none, the best first, the worst first or spread out, and any."""
    yield []
    n = length(game)
    for count in range(1, game.reds[-1] + 1):
        yield [(0.0, rank) for rank in range(count, 0, -1)]
        yield [(0.3 * place, n - place) for place in range(count)]
        yield list(zip(np.sort(random.random(count)), random.permutation(n) + 1, strict=False))


def valuations(game, greens, random):
    """Values by rank: the step of each level that there are greens for, geometric, and random."""
    ranks = np.arange(1, length(game) + 1)
    for least_big in greens[game.target - 1 :][: game.picks]:
        yield (ranks <= least_big) + 1e-9 / ranks
    yield 0.7**ranks
    yield np.sort(random.random(len(ranks)))[::-1]


def instances(game):
    random, n = np.random.default_rng(5), length(game)
    for reds in bad_reds(game, random):
        red_ranks = [rank for _, rank in reds]
        greens = [rank for rank in range(1, n + 1) if rank not in red_ranks]
        times = [time for time, _ in reds] + [math.nan] * len(greens)
        for values in valuations(game, greens, random):
            yield Instance(values[np.array(red_ranks + greens) - 1], times)


def is_near_or_over(estimate, bound):
    """Of so many 95% intervals some must miss, so each gets half its width more."""
    return estimate.high + (estimate.high - estimate.low) / 2 >= bound


@pytest.mark.parametrize("trials", [150, pytest.param(1500, marks=pytest.mark.slow)])
@pytest.mark.parametrize("kind", GAMES)
def test_no_values_put_a_strategy_under_its_guarantee(kind, trials):
    solution, means = solved(kind), []
    for seed, instance in enumerate(instances(GAMES[kind])):
        estimate = simulate(solution, instance, trials, seed)
        assert is_near_or_over(estimate, solution.lower), (instance.values, instance.times)
        means.append(estimate.mean)
    assert min(means) < solution.lower + 0.08  # So some of these instances are hard.


@pytest.mark.parametrize("kind", GAMES)
def test_its_own_adversary_holds_a_strategy_to_its_bounds(kind):
    solution = solved(kind)
    n = 100 if kind == "endless" else GAMES[kind].n
    estimate = simulate(solution, solution.adversary._sampler(n), 3000, 1)
    assert (estimate.measure, estimate.picks) == ("value", GAMES[kind].picks)
    assert estimate.interval_holds
    assert estimate.high - estimate.low < 0.05
    assert solution.lower <= estimate.high
    assert estimate.low <= solution.upper + 0.01 * (kind == "endless")


@pytest.mark.parametrize("kind", GAMES)
def test_an_attack_comes_near_the_guarantee_and_does_not_beat_it(kind):
    solution, game = solved(kind), GAMES[kind]
    found = attack(solution, length(game), search_trials=2500, trials=1500, seed=2)
    assert is_near_or_over(found.estimate, solution.lower)
    assert found.estimate.low < solution.upper + 0.05
    assert found.reds <= game.reds[-1]
    assert set(found.instance.values.round(9)) <= {0, 1}


@pytest.mark.parametrize("kind", GAMES)
def test_no_run_asks_for_more_than_its_picks(kind):
    game, algorithm, counts = GAMES[kind], solved(kind).algorithm._online(), set()
    random = np.random.default_rng(3)
    for instance, seed in product(instances(game), range(20)):
        rule = algorithm.draw(instance.n, Random(seed))  # With no constraint to stop it.
        counts.add(sum(map(rule.wants, instance.arrivals(*instance.draw_order(random)))))
    assert max(counts) == game.picks
    assert game.is_endless or counts == {game.picks}


@pytest.mark.parametrize("name", algorithms_for(2))
def test_no_compared_algorithm_takes_more_than_the_picks(name):
    rising = [Arrival(place / 20, 1.3**place) for place in range(20)]
    assert max(len(play(algorithms_for(2)[name], rising, seed=s)) for s in range(200)) in (1, 2)
