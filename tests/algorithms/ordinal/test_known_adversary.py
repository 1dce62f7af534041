"""`known-distribution`, told an adversary on real times."""

import math
import pickle
from collections import Counter

import numpy as np
import pytest

from byzsec.algorithms import KnownAdversary
from byzsec.algorithms.ordinal.known_adversary import telling_inputs, told_slots
from byzsec.algorithms.ordinal.posterior import Posterior
from byzsec.discretize import ContinuousGame, Distribution, Knots, PureInput
from byzsec.discretize.arrays import sorted_sequences
from byzsec.discretize.continuous.adversary import ShiftedAdversary
from byzsec.discretize.few_reds.adversary import LabelledAdversary, table_rows
from byzsec.game import InputError, play


def sparse(shape):
    random = np.random.default_rng(1)
    return random.integers(1, 9, shape) * (random.random(shape) < 0.2)


def shifted(n, reds):
    table = sparse((math.comb(3 + reds, reds), math.perm(n, reds)))
    return ShiftedAdversary(ContinuousGame(n, reds), Knots([0, 0.6875, 1]), table)


def labelled(n, reds):
    table = sparse((len(table_rows(reds, 2)), 3**reds)).tolist()
    return LabelledAdversary(n, reds, 2, n, (0, 2, 7), (2, 3), tuple(map(tuple, table)))


def rounded(adversary, slots):
    timings = sorted_sequences(adversary._made_for().most_reds, slots - 1) + 1
    orders, chances = adversary._rounded_up(timings, slots)
    return {
        PureInput(zip(timings[row].tolist(), orders[column].tolist(), strict=True)): chance
        for (row, column), chance in np.ndenumerate(chances)
        if chance
    }


@pytest.mark.parametrize(
    "adversary", [shifted(5, 3), labelled(5, 3), labelled(6, 4), labelled(9, 1)], ids=repr
)
def test_the_rounded_law_has_the_exact_law_of_the_ranks(adversary):
    found = Counter()
    for pure_input, chance in rounded(adversary, 3).items():
        found[tuple(red.rank for red in pure_input.reds)] += chance
    exact = {tuple(ranks): float(chance) for ranks, chance in adversary._rank_chances() if chance}
    assert found == pytest.approx(exact, rel=1e-12)


@pytest.mark.parametrize("adversary", [shifted(4, 2), labelled(4, 2)], ids=repr)
def test_the_rounded_law_is_that_of_the_draws(adversary):
    random, draws, law = np.random.default_rng(2), 1500, rounded(adversary, 3)
    counts = Counter(
        PureInput((math.ceil(3 * time), rank) for time, rank in adversary.draw(random))
        for _ in range(draws)
    )
    assert set(counts) <= set(law)
    for pure_input, chance in law.items():
        assert abs(counts[pure_input] - draws * chance) < 4 * math.sqrt(draws * chance) + 1


def test_a_slot_that_a_label_only_touches_gets_nothing():
    adversary = LabelledAdversary(9, 1, 1, 9, (0, 1, 3), (7, 7), ((0, 0, 1), (0, 0, 0)))
    assert {each.reds[0].slot for each in rounded(adversary, 12)} == set(range(5, 13))


@pytest.mark.parametrize(
    ("adversary", "n", "intervals"),
    [(shifted(5, 3), 5, 1), (shifted(6, 2), 6, 2), (labelled(6, 3), 6, 2), (labelled(9, 1), 9, 1)],
    ids=repr,
)
def test_it_is_told_just_the_inputs_that_can_sway_it(adversary, n, intervals):
    slots = told_slots(intervals)

    def telling(distribution):
        found = Posterior(distribution, n, slots, "random", intervals)._telling
        total = sum(each.weight for each in found)
        return {str(each.bursts): float(each.weight / total) for each in found}

    told = telling_inputs(adversary, n, intervals)
    whole = telling(Distribution(rounded(adversary, slots), normalize=True))
    assert telling(told) == pytest.approx(whole)
    assert len(told) == len(whole)


@pytest.mark.parametrize(
    ("adversary", "n", "intervals"),
    [(shifted(4, 2), 4, 1), (shifted(5, 3), 5, 2), (labelled(6, 3), 6, 2), (shifted(4, 2), 4, 3)],
    ids=repr,
)
def test_the_hard_share_is_that_of_the_draws(adversary, n, intervals):
    def is_hard(reds):
        g2 = sorted(set(range(1, n + 1)) - {rank for _, rank in reds})[1]
        holding = {math.ceil((time - 1 / 4) * 2 * intervals) for time, rank in reds if rank < g2}
        return holding >= set(range(1, intervals + 1))

    random, draws = np.random.default_rng(3), 1500
    hard = sum(is_hard(adversary.draw(random)) for _ in range(draws))
    expected = draws * KnownAdversary(adversary, intervals).hard_share(n)
    assert abs(hard - expected) <= 4 * math.sqrt(expected)
    assert (hard > 20) == (intervals < 3)


def test_a_copy_plays_alike_and_a_wrong_adversary_is_refused():
    algorithm = KnownAdversary(labelled(9, 1), intervals=1)
    stream = [(0.1, 1), (0.2, 5), (0.25, 3), (0.5, 9), (0.8, 4), (0.9, 6)]
    picks = [play(algorithm, stream, 9, seed) for seed in range(20)]
    copy = pickle.loads(pickle.dumps(algorithm))
    assert picks == [play(copy, stream, 9, seed) for seed in range(20)]
    assert [6] in picks
    assert KnownAdversary(shifted(5, 3)).start(6).n == 6
    with pytest.raises(InputError, match="at least 5 elements, not 4"):
        KnownAdversary(shifted(5, 3)).start(4)
    with pytest.raises(InputError, match="on a grid already"):
        KnownAdversary(Distribution({PureInput(): 1}))
