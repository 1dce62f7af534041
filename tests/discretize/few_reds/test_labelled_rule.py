from itertools import permutations
from random import Random

import naive_labelled_rule as naive
import numpy as np
import pytest

from byzsec.algorithms import as_algorithm
from byzsec.discretize import LabelledRule
from byzsec.game import InputError, play

TRIALS = 4000


def share_of_wins(rule, stream, least_value):
    algorithm, wins = as_algorithm(rule), 0
    for seed in range(TRIALS):
        arrivals = stream(Random(-seed))
        wins += any(arrivals[p - 1][1] >= least_value for p in play(algorithm, arrivals, seed=seed))
    return wins / TRIALS


def assert_near(share, chance):
    assert abs(share - chance) < 4 * (chance * (1 - chance) / TRIALS) ** 0.5


def test_a_counting_rule_plays_as_described():
    rule, order = naive.random_rule(2, 1, 2, (3, 2), n=6), [4, 6, 3, 5, 1, 2]
    rule.stops[:4] //= 4
    rule.stops[4:] = 1000 * (np.arange(6) % 4 == 1)
    share = share_of_wins(rule, lambda random: [(0.5, 7 - rank) for rank in order], 5)
    assert_near(share, naive.wins_on_order(rule, order, 2))
    with pytest.raises(InputError, match="for n = 6"):
        as_algorithm(rule).start(7)


def test_ticks_are_uniform_times():
    """It takes the first arrival if just one of its two ticks has come."""
    rule = LabelledRule(
        0, 1, (), np.array([0, 1000, 0]).reshape(3, 1, 1), np.zeros((3, 0)), ticks=2
    )
    assert_near(share_of_wins(rule, lambda random: [(0.2, 1)], 1), 2 * 0.2 * 0.8)


def test_a_timed_rule_plays_as_described():
    rule = naive.random_rule(4, 1, 2, (3, 2), knots=(0.3, 0.6, 1.0), parts=2)

    def stream(random):
        return sorted([(0.7, 28), *((random.random(), v) for v in range(1, 31) if v != 28)])

    assert_near(
        share_of_wins(rule, stream, 29), naive.simulated(rule, [(0.7, 3)], 30, 40_000, 1)[0]
    )


@pytest.mark.parametrize(("time", "chance"), [(0.19, 0), (0.2, 1 / 8), (0.45, 3 / 8), (1, 7 / 8)])
def test_a_part_has_the_chance_at_its_middle(time, chance):
    stops = np.array([[[0]], [[1000]]])
    rule = LabelledRule(0, 1, (), stops, np.zeros((2, 0), int), (0.2, 1.0), 4)
    assert share_of_wins(rule, lambda random: [(time, 1)], 1) == pytest.approx(chance, abs=0.03)


def test_a_short_stream_is_filled_with_imagined_greens():
    """It takes a new best if the old one came after time 0.2, which at 0.8 has the chance 3/4."""
    stops, means = np.array([[[0, 1000]]] * 2), np.array([[1000]] * 2)
    rule = LabelledRule(0, 1, (2,), stops, means, (0.2, 1.0))
    assert_near(share_of_wins(rule, lambda random: [(0.8, 1)], 1), 3 / 4)


def test_equal_values_are_ordered_by_lot():
    rule = naive.random_rule(1, 1, 1, (2,), n=3)
    taken = np.mean([naive.wins_on_order(rule, order, 3) for order in permutations([1, 2, 3])])
    assert_near(share_of_wins(rule, lambda random: [(0.5, 1)] * 3, 1), taken)


def test_imagined_greens_follow_the_matrix_exponential():
    rule = naive.random_rule(3, 1, 2, (3, 2), knots=(0.1, 0.6, 1.0), parts=2)
    rule.stops[:, :] = 1000 * (np.arange(6) % 2)  # It goes by the second label alone.
    chance = naive.timed_picks(rule, [0.5, 0.9], [2, 1])[0]
    assert 0.05 < chance < 0.95
    taken = [play(as_algorithm(rule), [(0.5, 1)], seed=seed) == [1] for seed in range(TRIALS)]
    assert_near(np.mean(taken), chance)
