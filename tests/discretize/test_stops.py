"""Several picks as one table of stop probabilities, against a walk along each path."""

import pickle
from collections import Counter
from fractions import Fraction
from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.algorithms import OnlineStrategy
from byzsec.discretize import ContinuousGame, FiniteGame, Knots, ShiftedStrategy, Strategy
from byzsec.discretize.finite.strategy import completed_strategy
from byzsec.discretize.stops import by_picks_left, merged_stops, stops_of_plan
from byzsec.discretize.terms import rank_sequences
from byzsec.discretize.tree import flatten, slot_tree
from byzsec.game import InputError, play

CHANCES = np.array([Fraction(0), Fraction(1, 3), Fraction(4, 5), Fraction(1)])


def paths(tree):
    """The cell of each arrival, for every history of n − 1."""
    last = tree.layers[-1]
    for slots, ranks in product(last.slots.tolist(), rank_sequences(last.length)):
        history = tuple(zip(slots, ranks, strict=True))
        yield [tree.locate(history[:length]) for length in range(1, last.length + 1)]


def taken_by_picks_left(tree, tables, path):
    law, chances = Counter({tree.picks: 1}), []
    for layer, table, (row, column) in zip(tree.layers, tables, path, strict=True):
        stops = [0, *table[row, column :: layer.shape[1]], *[1] * tree.picks]
        chances.append(sum(chance * stops[left] for left, chance in law.items()))
        for left in sorted(law):
            law[left - 1] += law[left] * stops[left]
            law[left] *= 1 - stops[left]
    return chances


@given(st.integers(2, 3), st.integers(0, 99))
def test_both_forms_take_each_arrival_equally_often(picks, seed):
    tree, random = slot_tree((1, 1, 1), picks), np.random.default_rng(seed)
    tables = [random.choice(CHANCES, (len(e.slots), picks * e.shape[1])) for e in tree.layers]
    stops = merged_stops(tree, tables)
    plan = tree.plan(stops)
    again = by_picks_left(tree, [each.astype(float) for each in stops])
    assert all(0 <= stop <= 1 for stop in flatten(stops))
    assert (flatten(tree.plan(stops_of_plan(tree, plan))) == flatten(plan)).all()
    assert (tree.paths().toarray().astype(int) @ flatten(plan) <= picks).all()
    for path in paths(tree):
        chances = [table[cell] for table, cell in zip(plan, path, strict=False)]
        assert chances == taken_by_picks_left(tree, tables, path)
        assert chances[:-1] == pytest.approx(taken_by_picks_left(tree, again, path)[:-1])


@pytest.mark.parametrize(
    "stops",
    [
        np.array([0.25 - 2**-26, 0.75, 1, 1], np.float32),
        np.array([Fraction(1, 2), Fraction(1, 2) - Fraction(1, 10**20), Fraction(1), Fraction(1)]),
    ],
    ids=["single floats", "fractions"],
)
def test_a_decision_that_is_seldom_reached_is_kept(stops):
    game = FiniteGame(5, 1, "random", 0, picks=2)
    tables = [np.full((1, size), stop) for size, stop in zip((1, 2, 6, 24), stops, strict=True)]
    assert (completed_strategy(game, tables).stops[-1] == 1).all()


def random_strategy(game, seed):
    random, layers = np.random.default_rng(seed), slot_tree((2,) * (game.n - 1)).layers
    stops = [random.choice([0.2, 0.5, 0.9], layer.shape) for layer in layers]
    return ShiftedStrategy(game, Knots.graded(2), stops)


@pytest.mark.parametrize("picks", [2, 3])
def test_a_player_takes_each_arrival_as_its_plan_says_and_no_more(picks):
    strategy = random_strategy(ContinuousGame(5, picks=picks), picks)
    times, values, ranks = (0.1, 0.3, 0.45, 0.7, 0.9), (3, 1, 4, 2, 5), (1, 2, 1, 3, 1)
    online, stream = OnlineStrategy(strategy), list(zip(times, values, strict=True))
    runs = [play(online, stream, seed=seed) for seed in range(3000)]
    chances = [
        strategy.pick_probability([*zip(times, ranks, strict=True)][:k]) for k in range(1, 6)
    ]
    taken = Counter(position for run in runs for position in run)
    assert [taken[k] / len(runs) for k in range(1, 6)] == pytest.approx(chances, abs=0.03)
    assert max(map(len, runs)) == picks


def test_a_player_of_two_picks_can_be_pickled_between_them():
    game = FiniteGame(4, 1, "random", picks=2)
    halves = [np.full((game.count_timings(k), size), 0.5) for k, size in ((1, 1), (2, 2), (3, 6))]
    for seed in range(8):
        player = OnlineStrategy(Strategy(game, halves)).start(seed=seed)
        first = player.offer(0.1, 5)
        copy = pickle.loads(pickle.dumps(player))
        answers = [[each.offer(0.5, value) for value in (1, 7, 2)] for each in (player, copy)]
        assert answers[0] == answers[1] == [not first, first, not first]


@pytest.mark.parametrize("kind", [FiniteGame, ContinuousGame])
@pytest.mark.parametrize(
    ("picks", "cause"), [(0, "at least 1"), (4, "at most n - target . 1 = 3"), (1.5, "whole")]
)
def test_picks_out_of_range_are_refused(kind, picks, cause):
    with pytest.raises(InputError, match=cause):
        kind(4, picks=picks)


def test_with_several_picks_reds_means_at_most():
    game = FiniteGame(4, 2, reds=2, picks=2)
    assert game == FiniteGame(4, 2, picks=2) != FiniteGame(4, 2)
    most = {level: len(each.reds) for each in game.inputs() for level in [each.level]}
    assert most == {1: 2, 2: 1}
    assert game.count_inputs() == len(set(game.inputs())) == (1 + 12 + 72) + (1 + 12)
