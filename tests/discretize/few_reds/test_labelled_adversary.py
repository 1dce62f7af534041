"""The law of a labelled adversary's reds, and where it may play."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given, settings
from naive_labels import choices, product_adversary, small_adversaries, steps_and_weights
from scipy.stats import chisquare

from byzsec.discretize import ContinuousGame
from byzsec.discretize.few_reds.adversary import LabelledAdversary
from byzsec.game import InputError


def step_law(adversary):
    """The chance of the reds' ranks, a step for each, and the number that do not rise."""
    times, weights = steps_and_weights(adversary)
    masses = np.array(weights) * np.diff(times)[:, None]
    given_label, law = masses / masses.sum(axis=0), Counter()
    total = sum(map(sum, adversary.table))
    rows = choices(adversary.reds, adversary.best)
    for (ranks, rising), row in zip(rows, adversary.table, strict=False):
        plain = adversary.reds - len(rising)
        columns = product(range(len(adversary.knots)), repeat=adversary.reds)
        for labels, weight in zip(columns, row, strict=True):
            options = [np.flatnonzero(given_label[:, label]).tolist() for label in labels]
            for steps in product(*options) if weight else ():
                chance = math.prod(given_label[at] for at in zip(steps, labels, strict=True))
                risen = *steps[:plain], *sorted(steps[plain:], reverse=True)
                law[tuple(r + 1 for r in ranks), risen, plain] += Fraction(weight, total) * chance
    return law


@settings(max_examples=15)
@given(small_adversaries(most_best=4))
def test_the_orders_of_arrival_have_their_exact_chances(adversary):
    expected = Counter()
    for (ranks, steps, plain), chance in step_law(adversary).items():
        orders = permutations(range(adversary.reds))
        orders = [order for order in orders if [steps[red] for red in order] == sorted(steps)]
        rising = list(reversed(range(plain, adversary.reds)))
        orders = [order for order in orders if [red for red in order if red >= plain] == rising]
        for order in orders:
            expected[tuple(ranks[red] for red in order)] += chance / len(orders)
    assert {tuple(ranks): chance for ranks, chance in adversary._rank_chances()} == expected


@settings(max_examples=15)
@given(small_adversaries(most_best=4))
def test_its_floor_of_uniform_times_lies_under_its_law(adversary):
    adversary = replace(adversary, table=tuple(tuple(w + 2 for w in r) for r in adversary.table))
    lengths, law = np.diff(steps_and_weights(adversary)[0]), step_law(adversary)
    for steps in product(range(len(lengths)), repeat=adversary.reds):
        ranks = tuple(range(adversary.target + 1, adversary.best + 1))
        assert (
            law[ranks, steps, adversary.reds] >= adversary.floor * math.prod(lengths[[*steps]]) > 0
        )


def test_its_floor_is_the_largest_share_of_no_reds():
    """The labels' masses are 1/8, 1/2 and 3/8, and the middle one has the least to spare."""
    adversary = LabelledAdversary(9, 1, 1, 9, (0, 1, 4), (2, 2), ((9, 0, 0), (2, 4, 5)))
    assert adversary.floor == Fraction(2, 5)
    assert replace(adversary, table=((0, 0, 0), (1, 4, 3))).floor == 1
    assert replace(adversary, table=((1, 4, 3), (0, 4, 3))).floor == 0


def test_it_draws_from_its_law():
    table = (5, 0, 1, 0, 0, 3, 0, 0, 0), (0,) * 9, (0, 2, 0, 0, 4, 0, 6, 0, 3)
    table = *table, (0, 0, 7, 0, 1, 2, 0, 0, 0)
    adversary = LabelledAdversary(8, 2, 1, 8, (0, 1, 4), (2, 3), table)
    ends, law = np.array(steps_and_weights(adversary)[0], float), Counter()
    for (ranks, steps, _), chance in step_law(adversary).items():
        law[ranks, steps] += chance
    random, seen = np.random.default_rng(1), Counter()
    for _ in range(4000):
        reds = adversary.draw(random)
        assert reds == sorted(reds)
        ranks, times = zip(*sorted((rank, time) for time, rank in reds), strict=True)
        seen[ranks, tuple(np.searchsorted(ends, times) - 1)] += 1
    assert set(seen) <= set(law)
    assert chisquare([seen[key] for key in law], [4000 * float(p) for p in law.values()])[1] > 0.01


def test_it_plays_on_any_stream_that_has_room_for_it():
    endless = product_adversary(math.inf, 2, 2, 2, 4)
    instance = endless._sampler(30).draw(np.random.default_rng(0))
    assert (instance.n, len(instance.greens)) == (30, 28)
    assert instance.values[~np.isnan(instance.times)].min() > 26
    assert replace(endless, n=9, proved_n=5)._sampler().n == 9
    endless._check_in_continuous_time(ContinuousGame(5, 2))
    with pytest.raises(InputError, match="give it a length"):
        endless._sampler()
    with pytest.raises(InputError, match="at least 4 elements"):
        endless._sampler(3)
    with pytest.raises(InputError, match="too many reds"):
        endless._check_in_continuous_time(ContinuousGame(5, 1))
