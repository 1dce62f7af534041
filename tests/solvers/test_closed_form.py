"""Candidate rules and the staircase, held to enumeration, simulation and the known values."""

import math
from collections import Counter
from fractions import Fraction

import naive_candidates
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats

from byzsec.analysis import attack, simulate
from byzsec.discretize import CandidateRule, ContinuousGame, Staircase
from byzsec.game import Instance, play
from byzsec.proof.closed_form import prove_consistency, prove_lower
from byzsec.solvers import solve

ENDLESS = math.inf
SLOW = pytest.mark.slow


def closed(*game):
    return solve(ContinuousGame(*game), method="closed-form")


def rule_for(reds, target, picks, start, ranks, among):
    rule = CandidateRule(
        ContinuousGame(ENDLESS, reds, target, picks), Fraction(start), ranks, among
    )
    return rule, prove_lower(rule, reds).bound


@pytest.mark.parametrize(
    ("n", "rule"),
    [
        (4, (1, 2, 1, "0.5", (1, 2), 1)),
        (4, (1, 3, 1, "0.66", (2, 2), 1)),
        (4, (1, 3, 1, "0.66", (3, 3), 1)),
        (4, (1, 3, 1, "0.66", (1, 1), 1)),
        (4, (1, 1, 1, "0.38", (2, 2), 3)),
        (4, (1, 1, 1, "0.38", (1, 1), 3)),
        (4, (1, 1, 1, "0.38", (2, 2), 1)),
        (4, (1, 2, 2, "0.45", (4, 4), 4)),
        (4, (2, 2, 1, "0.5", (1, 3), 1)),
        (5, (0, 4, 2, "0.5", (2, 3), 2)),
        pytest.param(5, (2, 2, 1, "0.4", (4, 4), 6), marks=SLOW),
        pytest.param(5, (2, 3, 1, "0.6", (1, 4), 1), marks=SLOW),
        pytest.param(5, (3, 2, 1, "0.5", (1, 4), 1), marks=SLOW),
        pytest.param(5, (1, 4, 2, "0.5", (3, 4), 2), marks=SLOW),
    ],
    ids=str,
)
def test_no_input_of_a_short_stream_beats_the_bound(n, rule):
    made, bound = rule_for(*rule)
    assert bound <= naive_candidates.least_score(made, n, rule[0])


@pytest.mark.parametrize(("n", "reds", "target", "picks"), [(4, 2, 2, 1), (4, 2, 1, 2)])
def test_a_random_pick_has_its_exact_worst_case(n, reds, target, picks):
    found = closed(n, reds, target, picks)
    assert found.lower_certificate.bound == naive_candidates.least_score(found.algorithm, n, reds)


@pytest.mark.parametrize("reds", [0, 1, 5, 40, 10**5])
def test_one_of_the_best_of_the_first_half_wins_a_quarter_over_the_reds_and_one(reds):
    _, bound = rule_for(reds, 2, 1, "0.5", (1, reds + 1), 1)
    assert float(bound) >= 1 / (4 * (reds + 1)) - 1e-20
    assert closed(ENDLESS, reds).lower >= 1.8 * (1 / (4 * (reds + 1)))


@pytest.mark.parametrize(("reds", "rank", "among"), [(0, 1, 1), (3, 5, 9), (900, 901, 1900)])
def test_the_bound_is_the_chance_of_coming_before_too_many_candidates(reds, rank, among):
    def in_time(time):
        return stats.poisson.cdf(among - reds - 1, rank * math.log(time / 0.3))

    chance, _ = integrate.quad(in_time, 0.3, 1, epsabs=1e-13)
    _, bound = rule_for(reds, 1, 1, "0.3", (rank, rank), among)
    assert float(bound) == pytest.approx(chance / among, rel=1e-9)


@given(st.permutations(range(1, 8)), st.integers(1, 4), st.integers(1, 3), st.integers(0, 9))
def test_it_plays_as_it_is_described(ranks, rank, picks, start):
    rule, _ = rule_for(1, 2, picks, Fraction(start, 10), (rank, rank), picks)
    times = [at / 10 for at in range(1, 8)]
    taken = play(rule, [(time, -rank) for time, rank in zip(times, ranks, strict=True)])
    chances = naive_candidates.picks(rule, times, ranks)
    assert taken == [at for at, chance in enumerate(chances, 1) if chance]


def test_its_draws_are_uniform():
    rule, _ = rule_for(1, 2, 2, "0.2", (1, 3), 4)
    times, ranks = [at / 10 for at in range(1, 9)], [5, 7, 4, 6, 8, 2, 3, 1]
    arrivals = [(time, -rank) for time, rank in zip(times, ranks, strict=True)]
    counts = Counter(at for seed in range(4000) for at in play(rule, arrivals, seed=seed))
    expected = list(map(float, naive_candidates.picks(rule, times, ranks)))
    assert [counts[at] / 4000 for at in range(1, 9)] == pytest.approx(expected, abs=0.025)


@pytest.mark.parametrize(("reds", "target"), [(5, 2), (5, 7), (9, 14)])
def test_with_no_reds_it_wins_its_consistency_and_little_more(reds, target):
    found = closed(ENDLESS, reds, target)
    wins = simulate(found, Instance(range(80)), 3000, seed=2)
    assert wins.low - 0.06 < found.consistency < wins.high


@pytest.mark.parametrize("ranks", [(1, 1), (1, 4), (3, 5), (4, 4)], ids=str)
def test_no_stream_of_greens_is_won_less_often_than_the_consistency(ranks):
    rule, _ = rule_for(1, 3, 1, "0.6", ranks, 1)
    assert 0 < prove_consistency(rule) <= naive_candidates.least_score(rule, 5, 0)


@SLOW
@pytest.mark.parametrize("game", [(5, 1, 1), (5, 2, 1), (5, 7, 1), (3, 2, 2), (2, 14, 2)], ids=str)
def test_the_search_for_a_worst_input_finds_none_under_the_bound(game):
    found = closed(ENDLESS, *game)
    worst = attack(found, 40, search_trials=8000, trials=5000, seed=1).estimate
    assert found.lower <= worst.high < 1


def test_nothing_tells_the_best_green_from_the_steps_before_it():
    sampler, random = Staircase(3)._sampler(6), np.random.default_rng(1)
    places, second_times = [], {2: [], 3: [], 4: []}
    for _ in range(3000):
        reds = sampler._reds(random)
        times, ranks = zip(*sorted([*reds, (random.random(), 1)]), strict=True)
        places.append(place := ranks.index(1) + 1)
        assert list(ranks[:place]) == sorted(ranks[:place], reverse=True)
        second_times.get(place, []).append(times[1])
    assert np.bincount(places)[1:] / 3000 == pytest.approx([1 / 4] * 4, abs=0.025)
    assert list(map(np.mean, second_times.values())) == pytest.approx([2 / 5] * 3, abs=0.025)


@pytest.mark.parametrize("game", [(3, 2, 1, 1), (4, 1, 1, 1), (3, 2, 1, 2), (4, 2, 2, 1)], ids=str)
def test_the_bounds_agree_with_the_tables(game):
    tables, found = solve(ContinuousGame(*game), method="shifted-grid", gap=0.03), closed(*game)
    assert found.lower <= tables.upper
    assert tables.lower <= found.upper


@pytest.mark.parametrize("picks", [1, 2])
def test_a_random_pick_meets_the_staircases_bound(picks):
    found = closed(5, 4, 1, picks)
    assert found.exact == Fraction(picks, 5)
    score = simulate(found, found, 3000, seed=1)
    assert score.low < picks / 5 < score.high


@given(st.integers(0, 60), st.integers(1, 60), st.integers(1, 9), st.integers(0, 300))
def test_no_bound_passes_the_value_with_no_reds(reds, target, picks, more):
    n = reds + target + picks + more
    found = closed(n, reds, target, picks)
    assert (target + picks - 1) / n <= found.lower + 1e-15
    assert found.lower <= min(found.upper, solve(ContinuousGame(n, 0, target, picks)).upper)
