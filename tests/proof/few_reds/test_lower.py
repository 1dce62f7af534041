import math
from dataclasses import replace
from fractions import Fraction
from itertools import permutations, product

import naive_labelled_rule as naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.discretize import LabelledRule
from byzsec.proof.few_reds.chain import Chain
from byzsec.proof.few_reds.lower import prove_lower
from byzsec.proof.few_reds.timings import CountedPlaces, TimedPlaces

KNOTS = 0.25, 0.5, 0.8, 1.0


def carry_on():
    pass


@settings(max_examples=12)
@given(
    st.integers(0, 10**6),
    st.sampled_from(
        [
            (3, 1, 1, 2),
            (4, 1, 2, 1),
            (5, 1, 2, 0),
            (4, 2, 1, 2),
            (5, 2, 2, 0),
            (4, 3, 1, 1),
            (4, 0, 3, 1),
        ]
    ),
    st.sampled_from([(), (3,), (3, 2), (2, 3)]),
)
def test_a_counting_rule_is_proved_to_win_what_enumeration_finds(seed, game, labels):
    n, reds, target, ticks = game
    rule = naive.random_rule(seed, reds, target, labels, n=n, ticks=ticks)
    found = naive.worst_on_grid(rule, points=25)
    assert found - 1e-3 < prove_lower(rule)[0] <= found


def test_three_reds_that_are_worst_at_inner_times():
    rule = naive.random_rule(5, 3, 2, (2, 2), n=5)
    rule.stops[:] = np.where(np.arange(5)[:, None, None] % 2, rule.stops // 3, 900)
    found, at_the_ends = (naive.worst_on_grid(rule, points) for points in (25, 2))
    assert found - 1e-3 < prove_lower(rule)[0] <= found <= at_the_ends


@pytest.mark.parametrize(
    ("listing", "places", "reds"),
    [
        ((None, None, 0), (6, 0, 0), [(0.65, 3)]),
        ((0, None, None, 1), (7, 0, 0), [(0.1, 1), (0.65 + 1e-9, 4)]),
        ((None, 1, None, None, 0), (9, 5, 0), [(0.5 + 1e-9, 5), (0.8 + 1e-9, 2)]),
        ((1, None, None, 2, 0), (4, 2, 1), [(0.375, 5), (0.5, 1), (0.9 + 1e-9, 4)]),
    ],
)
def test_a_timed_rule_wins_at_a_place_what_a_simulation_finds(listing, places, reds):
    rule = naive.random_rule(1, len(reds), 2, (3, 2), knots=KNOTS, parts=2)
    timings = TimedPlaces(rule, carry_on)
    wins = list(timings._wins(Chain(timings.effects, listing)))[places[0]][places[1:]]
    mean, error = naive.simulated(rule, reds, n=45, trials=40_000, seed=1)
    assert abs(wins - mean) < 4 * error


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("clock", [{"n": 7, "ticks": 2}, {"knots": KNOTS}])
def test_a_listing_bounds_all_that_continue_it(seed, clock):
    rule = naive.random_rule(seed, 2, 1, (2, 2), **clock)
    if not seed:  # Then an unlisted red makes the greens below it likelier to be taken.
        rule.stops[:] = np.array([50, 100, 1000])[:, None]
    timings = (TimedPlaces if rule.knots else CountedPlaces)(rule, carry_on)

    def wins(listing):
        return np.concatenate(
            [each.ravel() for each in timings._wins(Chain(timings.effects, listing))]
        )

    for start, rest in ((0, None), (1, None, None)), ((None,), (0, 1, None)):
        least = np.min([wins(start + each) for each in set(permutations(rest))], axis=0)
        assert (wins(start) <= least + 1e-5).all()
        assert wins(start).mean() > 0.1 * least.mean()


def test_the_toll_covers_a_red_between_the_ends_of_a_part():
    """The rows are equal, so two parts are the same rule as one, and show its middle."""
    stops, means = np.array([[[0, 1000], [1000, 0]]] * 2), np.full((2, 1), 1000)
    rule = LabelledRule(1, 1, (2,), stops, means, knots=(0.8, 1.0))
    whole, halves = (TimedPlaces(replace(rule, parts=parts), carry_on) for parts in (1, 2))
    (_, start, end), (_, _, middle, *_) = (
        [wins.item() for wins in each._wins(Chain(each.effects, (None, 0)))]
        for each in (whole, halves)
    )
    assert whole.toll / 6 < (start + end) / 2 - middle < whole.toll


@pytest.mark.parametrize(("reds", "target"), [(1, 1), (1, 2), (2, 2), (3, 2)])
def test_the_toll_is_half_the_pairs_of_candidates_for_each_red(reds, target):
    """Each of the best 14 greens that come by 0.51 does so before 0.5, or after."""
    best, pairs = reds + target, 0.0
    for is_late in product((False, True), repeat=14):
        early = [rank for rank, late in enumerate(is_late) if not late]
        candidates = sum(is_late[: early[best - 1]] if len(early) >= best else is_late)
        pairs += math.comb(candidates, 2) * 50 ** len(early) / 51**14
    rule = naive.random_rule(1, reds, target, (), knots=(0.5, 1.0), parts=50)
    assert float(TimedPlaces(rule, carry_on).toll) == pytest.approx(reds * pairs / 2, rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("listing", [(None, 0, 1), (1, 0, None), (0, None, None, None, 1)])
def test_two_reds_in_a_part_win_nearly_what_their_gaps_share_out(seed, listing):
    """Place 1 is the start of the only part, and place 7 its end."""
    rule = naive.random_rule(seed, 2, 1, (2, 2), knots=(0.9, 1.0))
    rule.stops[:] = 1000 * np.random.default_rng(seed).integers(2, size=rule.stops.shape[1:])
    sixths, toll = TimedPlaces(rule, carry_on, spans=6), TimedPlaces(rule, carry_on).toll
    wins = [each.ravel() for each in sixths._wins(Chain(sixths.effects, listing))]
    at_the_ends = wins[7][7], wins[7][1], wins[1][1]
    for second in range(1, 8):
        for first in range(1, second + 1):
            shares = np.diff([1, first, second, 7]) / 6
            split = 1 - shares @ shares
            assert abs(wins[second][first] - shares @ at_the_ends) <= split * toll + 1e-9


@pytest.mark.parametrize(
    ("listing", "reds"), [((None, None, 0), [(0.3125, 3)]), ((0, None, None), [(0.725, 1)])]
)
def test_halved_parts_are_the_same_rule_with_a_place_in_the_middle(listing, reds):
    rule = naive.random_rule(1, 1, 2, (3, 2), knots=KNOTS, parts=2)
    whole, halved = (
        np.ravel(list(each._wins(Chain(each.effects, listing))))
        for each in (TimedPlaces(rule, carry_on, spans) for spans in (1, 2))
    )
    assert np.delete(halved, np.s_[2::3]) == pytest.approx(whole, abs=2e-5)
    middles = dict(zip((0.3125, 0.4375, 0.575, 0.725, 0.85, 0.95), halved[2::3], strict=True))
    mean, error = naive.simulated(rule, reds, n=45, trials=20_000, seed=1)
    assert abs(middles[reds[0][0]] - mean) < 4 * error


@pytest.mark.parametrize("reds", [1, 2])
def test_a_claim_is_met_by_halving_the_parts_but_is_never_taken_on_trust(reds):
    rule = naive.random_rule(2, reds, 1, (), knots=(0.5, 0.7, 1.0), parts=10)
    plain, toll = prove_lower(rule)[0], TimedPlaces(rule, carry_on).toll
    within_reach, out_of_reach = plain + toll * Fraction(7, 10), plain + toll * Fraction(9, 10)
    assert plain > 0
    assert within_reach <= prove_lower(rule, claimed=within_reach)[0] < out_of_reach
    assert within_reach <= prove_lower(rule, claimed=0.9)[0] < out_of_reach


def test_the_toll_is_taken_off():
    stops, means = np.full((2, 2, 1), 500), np.zeros((2, 0), int)
    rule = LabelledRule(1, 1, (), stops, means, knots=(0.5, 1.0), parts=8)
    timings = TimedPlaces(rule, carry_on)
    listings = (None, 0), (0, None), (None, None, 0)
    at_places = min(timings.least(Chain(timings.effects, each), 1) for each in listings)
    assert 0 < prove_lower(rule)[0] <= at_places - timings.toll


def test_a_proof_that_is_out_of_work_is_weaker_but_ends(monkeypatch):
    rule = naive.random_rule(1, 2, 1, (2, 2), n=6)
    whole, _ = prove_lower(rule)
    monkeypatch.setattr("byzsec.proof.few_reds.lower.MOST_WORK", 0)
    bound, where = prove_lower(rule)
    assert 0 < bound < whole
    assert "a rank past" in where


def test_the_classical_rule_wins_one_over_e():
    stops = np.full((2, 1, 1), 1000)
    rule = LabelledRule(0, 1, (), stops, np.zeros((2, 0), int), knots=(1 / math.e, 1.0), parts=20)
    assert 1 / math.e - 2e-5 < prove_lower(rule)[0] < 1 / math.e


def test_one_early_red_defeats_it():
    stops = np.array([[[1000], [0]]] * 2)
    rule = LabelledRule(1, 1, (), stops, np.zeros((2, 0), int), knots=(1 / math.e, 1.0), parts=20)
    assert prove_lower(rule) == (0, "a red of rank 1")
