"""The upper bound against a labelled adversary."""

import math
from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from naive_labels import best_response, choices, naive_upper, product_adversary, small_adversaries

from byzsec.discretize.few_reds.adversary import LabelledAdversary
from byzsec.proof.few_reds import upper_counts
from byzsec.proof.few_reds.upper import prove_upper
from byzsec.support.errors import TooLargeError


@pytest.mark.parametrize(
    ("sizes", "bound"),
    [
        ((5, 1, 2, 2, 4), 0.901095920),
        ((12, 1, 2, 3, 12), 0.737892510),
        ((12, 2, 2, 2, 8), 0.810067563),
        ((9, 1, 1, 2, 6), 0.564025915),
        ((math.inf, 1, 2, 3, 12), 0.677165743),
        ((math.inf, 2, 2, 2, 8), 0.746967835),
    ],
)
def test_it_gives_the_values_of_an_independent_program(sizes, bound):
    assert float(prove_upper(product_adversary(*sizes))) == pytest.approx(bound, abs=1e-9)


@settings(max_examples=15)
@given(small_adversaries())
def test_it_is_the_exact_worth_rounded_up(adversary):
    assert 0 <= prove_upper(adversary) - naive_upper(adversary) < 1e-10


@pytest.mark.parametrize("n", [5, math.inf])
def test_it_is_the_exact_worth_with_three_reds(n):
    table = tuple(tuple((3 * row + column) ** 2 % 7 for column in range(8)) for row in range(4))
    adversary = LabelledAdversary(n, 3, 1, n, (0, 1), (2,), table)
    assert 0 < prove_upper(adversary) - naive_upper(adversary) < 1e-10


@pytest.mark.parametrize(
    ("n", "reds", "target"),
    [(math.inf, 2, 1), (4, 2, 1), pytest.param(4, 3, 1, marks=pytest.mark.slow)],
)
def test_it_is_the_exact_worth_when_reds_rise(n, reds, target):
    rows = len(choices(reds, reds + target))
    table = [[(3 * row + column) ** 2 % 7 for column in range(2**reds)] for row in range(rows)]
    if reds + target > 3:  # Fractions are slow.
        table = [[weight * (row > rows - 3) for weight in table[row]] for row in range(rows)]
    adversary = LabelledAdversary(n, reds, target, n, (0, 1), (2,), tuple(map(tuple, table)))
    assert 0 < prove_upper(adversary) - naive_upper(adversary) < 1e-10


@pytest.mark.parametrize(
    ("n", "reds", "target", "steps"),
    [(5, 2, 2, 4), (5, 3, 1, 4), (5, 4, 1, 4), pytest.param(6, 4, 2, 3, marks=pytest.mark.slow)],
)
def test_if_labels_tell_nothing_it_is_the_best_response_over_all_histories(n, reds, target, steps):
    weights = [
        1 + row % 3 + 9 * len(each[1]) for row, each in enumerate(choices(reds, reds + target))
    ]
    table = tuple((weight,) * 2**reds for weight in weights)
    bound = prove_upper(LabelledAdversary(n, reds, target, n, (0, 1), (steps,), table))
    assert 0 < bound - best_response(n, reds, target, weights, steps) < 1e-10


def test_counts_that_are_left_out_count_as_wins(monkeypatch):
    adversary = product_adversary(120, 1, 2, 2, 8)
    usual = prove_upper(adversary)
    monkeypatch.setattr(upper_counts, "_RARE", 0)
    whole = prove_upper(adversary)
    monkeypatch.setattr(upper_counts, "_RARE", 1e-3)
    assert whole < usual < whole + 1e-7
    assert whole + 1e-3 < prove_upper(adversary) < whole + 0.1


def test_long_streams_come_down_to_the_endless_one():
    bounds = [prove_upper(product_adversary(n, 1, 2, 2, 4)) for n in (30, 300, 3000, math.inf)]
    assert bounds == sorted(bounds, reverse=True)
    assert bounds[2] - bounds[3] < 1e-3


@pytest.mark.parametrize("sizes", [(1, 1, 2, 6), (2, 2, 2, 4), (3, 1, 1, 3)])
def test_the_excess_over_the_endless_bound_falls_as_the_root_of_n(sizes):
    endless = prove_upper(product_adversary(math.inf, *sizes))
    short, long = (prove_upper(product_adversary(n, *sizes)) - endless for n in (100, 1600))
    assert abs(long) < 1.2 * abs(short) / 4


@pytest.mark.parametrize(("n", "value"), [(math.inf, 1 / math.e), (10, 3349 / 8400)])
def test_with_no_reds_it_nears_the_classical_value(n, value):
    assert value < prove_upper(product_adversary(n, 0, 1, 1, 400)) < value + 2e-3


@pytest.mark.parametrize("chance", [Fraction(1, 3), Fraction(1, 2**40), Fraction(999, 1000)])
def test_binomial_chances_are_within_their_stated_roundings(chance):
    for successes, found in enumerate(upper_counts.binomial(60, chance)):
        exact = math.comb(60, successes) * chance**successes * (1 - chance) ** (60 - successes)
        assert exact * (1 - Fraction(12 * 60 + 2, 2**53)) <= found <= exact * 1.000001 + 2.0**-499


def test_it_can_be_stopped():
    calls = iter(range(3))
    with pytest.raises(StopIteration):
        prove_upper(product_adversary(9, 1, 2, 2, 8), calls.__next__)


def test_a_proof_that_would_not_end_is_refused():
    with pytest.raises(TooLargeError, match="too large to prove"):
        prove_upper(replace(product_adversary(math.inf, 1, 5, 40, 40), proved_n=20_000))
