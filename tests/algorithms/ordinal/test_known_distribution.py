from fractions import Fraction
from itertools import pairwise

import naive_algorithms
import numpy as np
import pytest
from known_inputs import SEVEN, mixture

from byzsec.algorithms import KnownDistribution
from byzsec.analysis import Against
from byzsec.discretize import FiniteGame
from byzsec.game import Arrival, InputError

OVERLAPPING = mixture(
    ("1/2", [(0, 5), (2, 1)]), ("1/3", [(3, 2), (4, 4)]), ("1/6", [(2, 3), (2, 1), (5, 5)])
)


@pytest.mark.parametrize(
    ("game", "distribution", "intervals"),
    [
        (FiniteGame(7, 12), SEVEN, 3),
        (FiniteGame(5, 7), OVERLAPPING, 1),
        (FiniteGame(5, 4, "random"), mixture(("1/2", [(3, 1), (3, 2)]), ("1/2", [(3, 2)])), 1),
        (FiniteGame(5, 5, "random"), OVERLAPPING, 1),
    ],
)
def test_posteriors_match_enumeration(game, distribution, intervals):
    algorithm = KnownDistribution(distribution, game.slots, game.ties, intervals)
    masses = naive_algorithms.posteriors(game, distribution, intervals)
    assert len(masses) > 50
    for (i, history), mass in masses.items():
        order = []
        for position, (_, rank) in enumerate(history):
            order.insert(rank - 1, position)
        seen = [(slot / game.slots, 9 - order.index(k)) for k, (slot, _) in enumerate(history)]
        expected = [mass[position] / mass[None] for position in range(len(history))]
        assert algorithm.posterior(seen, game.n, i) == expected


def test_a_continuous_posterior_is_the_limit_of_fine_grids():
    def posterior(slots, ties):
        known = mixture(("1/2", [(slots // 2, 1)]), ("1/2", [(slots // 2, 2), (slots, 3)]))
        seen = [(0.1, 2), (0.2, 1), (0.5, 3)]
        return KnownDistribution(known, slots, ties, 1).posterior(seen, 5, 1)

    # Two seen greens of four (6 ways, 2 unseen), or of the second input's three (the red is on
    # top, so the best green is unseen: 1 way, 1 unseen). g2 is the better in 2 + 1, the worse in 1.
    first, second = Fraction(1, 16), Fraction(1, 4)
    total = 6 * first + second
    assert posterior(10, None) == [(2 * first + second) / total, first / total, 0]
    assert posterior(10**7, "lose") == pytest.approx(posterior(10, None), abs=1e-5)


def test_a_red_on_time_rules_out_the_inputs_that_lack_it():
    known = mixture(("1/100", [(1, 4), (5, 1)]), ("99/100", [(5, 1)]))
    algorithm = KnownDistribution(known, 10, intervals=1)
    assert algorithm.posterior([(0.1, 7)], 4, 0) == [0]
    assert algorithm.posterior([(0.11, 7)], 4, 0) == [Fraction(1, 3)]
    assert algorithm.posterior([(0.11, 7)], 4, 1) is None


def test_candidate_sets_halve_and_keep_the_second_best_green():
    n, slots = 1024, 4000
    known = mixture((1, [(1050 + 200 * i, i + 1) for i in range(10)]))
    instance = Against(known, n, slots).draw(np.random.default_rng(0))
    second_best, kept = instance.green_value(2), 0
    for seed in range(24):
        arrivals = list(instance.arrivals(*instance.draw_order(np.random.default_rng(seed))))
        sets = KnownDistribution(known, slots).candidate_sets(arrivals, n)
        assert len(sets[0]) > 200
        assert len(sets[-1]) <= 2
        for before, after in pairwise(sets):
            assert after in (before[: len(before) // 2 + 1], before[len(before) // 2 + 1 :])
        if second_best == max(sets[0]):
            assert second_best in sets[-1]
            kept += 1
    assert kept


@pytest.mark.parametrize("intervals", [1, 2, 3])
def test_the_distribution_matters_from_four_more_elements_than_intervals(intervals):
    slots = 8 * intervals
    big = [(2 * intervals + 4 * i + 2, i + 1) for i in range(intervals)]

    def kept(n):
        known = mixture((1, big))
        early = [(0.01 * k, k) for k in range(1, n - intervals)]
        seen = early + [(slot / slots, 99 - rank) for slot, rank in big]
        return KnownDistribution(known, slots, intervals=intervals).candidate_sets(seen, n)[1]

    assert kept(intervals + 3) == [1, 2]
    assert kept(intervals + 4) == [3]


def test_refusals():
    algorithm = KnownDistribution(SEVEN, 12)
    with pytest.raises(InputError, match="rank 7"):
        algorithm.start(6)
    with pytest.raises(InputError, match="at most 3"):
        algorithm.posterior([], 7, 4)
    with pytest.raises(InputError, match="differ"):
        algorithm.candidate_sets([(0, 1), (0.1, 1)], 7)


@pytest.mark.parametrize("reds", [[(0, 4), (2, 1)], [(3, 1), (3, 4)]])
def test_every_branch_takes_what_a_direct_reading_takes(reds):
    # One has a red just under g2 in I_0, and the other a burst exactly on the checkpoint 3/4.
    game = FiniteGame(5, 4, "random")
    known = mixture(("1/2", reds), ("1/4", [(3, 1), (4, 5)]), ("1/4", [(2, 2)]))
    algorithm = KnownDistribution(known, 4, "random", 1)
    algorithm.branches(6)  # Its posterior for another n must not be used again.
    masses = naive_algorithms.posteriors(game, known, 1)
    for _, outcome in naive_algorithms.counted_outcomes(game, known.inputs[0].reds):
        expected = naive_algorithms.known_branches(game, outcome, masses, 1)
        stream = [Arrival(slot / 4, 6 - rank) for slot, rank in outcome]
        for branch in algorithm.branches(5)[:2]:
            picks = [
                (weight, next((6 - each.value for each in stream if rule.wants(each)), None))
                for weight, rule in branch.weighted_runs()
            ]
            assert picks == expected[branch.name]
        seen = [each[:2] for each in stream if each.time <= 0.75]
        mass = masses[1, naive_algorithms.seen_by(game, outcome, 0.75)]
        assert algorithm.posterior(seen, 5, 1) == [mass[k] / mass[None] for k in range(len(seen))]


def test_the_checkpoints_branch_watches_each_interval_in_turn():
    branch = KnownDistribution(mixture((1, [])), intervals=2).branches(4)[0]
    watched = [rule.checkpoints for _, rule in branch.weighted_runs()]
    assert watched == [(0.25, 0.5), (0.5, 0.75)]


def test_a_red_just_below_the_second_best_green_can_fill_the_bottom_part():
    algorithm = KnownDistribution(mixture((1, [(0, 4), (2, 1)])), 4, intervals=1)
    assert algorithm.candidate_sets([(0, 2), (0.1, 1), (0.2, 3), (0.5, 9)], 5)[-1] == [3]
