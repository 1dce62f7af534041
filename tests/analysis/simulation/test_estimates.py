import json
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.stats import binomtest

from byzsec.analysis.simulation.estimates import (
    Estimate,
    Interval,
    betting_bound,
    bounded_interval,
    unbounded_interval,
    win_interval,
)


@pytest.mark.parametrize("wins", [0, 7, 40])
def test_win_rates_match_scipy(wins):
    ours = win_interval(wins, 40)
    assert ours.mean == wins / 40
    assert (ours.low, ours.high) == pytest.approx(binomtest(wins, 40).proportion_ci())


@pytest.mark.parametrize(
    ("usual", "rare", "chance"), [(0.001, 1, 0.03), (0.001, 1, 0.1), (0.99, 0, 0.08), (0, 1, 0.5)]
)
def test_rare_outcomes_are_covered(usual, rare, chance):
    random, mean = np.random.default_rng(1), usual + (rare - usual) * chance
    samples = np.where(random.random((300, 40)) < chance, rare, usual * 1.0)
    intervals = [bounded_interval(scores, scores) for scores in samples]
    assert np.mean([each.low <= mean <= each.high for each in intervals]) >= 0.95


@given(st.lists(st.floats(0.1, 1), min_size=3, max_size=30))
def test_the_bound_is_where_the_gambler_first_reaches_forty(scores):
    def richest(mean):
        wealth, best, squares = 1, 1, 0.05
        for seen, score in enumerate(scores, 1):
            stake = math.sqrt(2 * math.log(40) * seen / (len(scores) * squares))
            wealth *= 1 + min(stake, 0.9 / mean) * (score - mean)
            best = max(best, wealth)
            squares += (score - np.mean(scores[:seen])) ** 2
        return best

    bound = betting_bound(np.array(scores))
    assert richest(bound + 1e-6) < 40
    assert bound == 0 or richest(bound) >= 40


def test_the_interval_is_short():
    scores = np.random.default_rng(0).normal(0.8, 0.05, 2000)
    interval = bounded_interval(scores, scores)
    student, hoeffding = 2 * 1.96 * 0.05 / math.sqrt(2000), 2 * math.sqrt(math.log(40) / 4000)
    assert student < interval.high - interval.low < 1.6 * student < hoeffding / 8
    # No valid interval is shorter than Clopper and Pearson's when nothing was ever won.
    assert win_interval(0, 40).high < bounded_interval(np.zeros(40), np.zeros(40)).high < 0.1


def test_each_end_uses_its_own_end_of_the_bracket():
    least, most = np.full(500, 0.4), np.full(500, 0.6)
    for interval in (bounded_interval(least, most), unbounded_interval(least, most)):
        assert (interval.low, interval.mean, interval.high) == pytest.approx(
            (0.4, 0.4, 0.6), abs=0.01
        )
        assert interval.low < 0.4 < 0.6 < interval.high


def test_a_ceiling_sets_what_a_missed_outcome_could_be_worth():
    scores = np.full(40, 0.5)
    assert bounded_interval(scores, scores, 100).high == pytest.approx(0.5 + 9.7, abs=0.3)
    assert bounded_interval(scores, scores, 0.5) == Interval(
        0.5, pytest.approx(0.45, abs=0.01), 0.5
    )
    assert bounded_interval(4 * scores, 4 * scores).mean == 1


def test_what_lies_above_one_gets_students_bound():
    scores = np.array([2.0, 4.0] * 8)
    assert unbounded_interval(scores, scores).high == pytest.approx(
        3 + 2.1314 / math.sqrt(15), 1e-4
    )
    assert unbounded_interval(scores[:1], scores[:1]).high > 10


def test_an_estimate_says_what_it_is():
    capped = Interval(0.5, 0.4, 0.6)
    huge = Estimate(2.0, 1.23456789, 1.23451e40, 5, 1, "value", capped)
    assert huge.rows()[0] == ("value / V*", "2, 95% interval [1.2345, 1.2346e+40]")
    assert "huge reds" in huge.notes()[0]
    loose = Estimate(0.5, 0.4, 0.6, 5, 1, "value", capped, 0.001, interval_holds=False)
    assert ["1.0e-03" in loose.notes()[0], "approximate" in loose.notes()[1]] == [True, True]
    assert Estimate(0.5, 0.4, 0.6, 5, 1, "value", capped).notes() == []
    assert json.loads(json.dumps(loose.to_json()))["capped"]["high"] == 0.6
