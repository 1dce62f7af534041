import math
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, combinations_with_replacement, permutations, product

import naive_labelled_rule as naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.discretize import LabelledRule
from byzsec.proof.few_reds import lower
from byzsec.proof.few_reds.chain import Chain
from byzsec.proof.few_reds.listings import continued, first_listing
from byzsec.proof.few_reds.lower import prove_consistency, prove_lower
from byzsec.proof.few_reds.timings import Spans, timings_of
from byzsec.proof.few_reds.wins import Wins

KNOTS = 0.25, 0.5, 0.8, 1.0


def carry_on():
    pass


def wins_at_places(timings, listing, later_reds=0):
    """For each input, as the reds' places in order of rank."""
    chain, found = Chain([listing], timings.rule.target, timings.answers, later_reds), {}
    for path, block in Wins(chain, timings, timings.chances, carry_on).blocks():
        start = path[-1][1] if path else 0
        for (row, choice, later, lane), win in np.ndenumerate(block):
            places = [*(place for _, place in path), start + row]
            last = divmod(choice, len(path) + 1)[::-1] if later_reds else [choice]
            axes = [*(axis for axis, _ in path), *last]
            if path:
                places[0] = min(places[0] + lane, places[1])
            if later_reds:
                places.append(max(start + len(block) - 1 - later, places[-1]))
            by_rank = []
            for turn, (axis, place) in enumerate(zip(axes, places, strict=True)):
                by_rank.insert(axis, (place, turn))
            found[tuple(by_rank)] = win
    return found


def in_spans(rule, spans):
    """Its only part, cut into so many."""
    return Spans(rule, float(Spans(rule).toll) / (spans - 0.01) ** 2)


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
            (2, 0, 2, 0),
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
    ("n", "target", "ticks"), [(5, 1, 1), pytest.param(6, 2, 0, marks=pytest.mark.slow)]
)
def test_four_reds_are_proved_to_win_what_enumeration_finds(n, target, ticks):
    rule = naive.random_rule(2, 4, target, (2, 2), n=n, ticks=ticks)
    found = naive.worst_on_grid(rule, points=9)
    assert found - 2e-3 < prove_lower(rule)[0] <= found


def test_a_counting_rule_wins_with_no_reds_what_enumeration_finds():
    rule = naive.random_rule(4, 2, 2, (3, 2), n=5, ticks=1)
    wins = [naive.wins_on_order(rule, order, 2) for order in permutations([1, 2, 3, 4, 5, None])]
    assert np.mean(wins) - 2e-7 < prove_consistency(rule) <= np.mean(wins)


@pytest.mark.parametrize(
    ("listing", "places", "reds"),
    [
        ("ggggr", [(4, 0)], [(0.5 - 1e-9, 5)]),
        ("ggr", [(6, 0)], [(0.65 - 1e-9, 3)]),
        ("rggr", [(0, 0), (7, 1)], [(0.1, 1), (0.65 + 1e-9, 4)]),
        ("grggr", [(9, 1), (5, 0)], [(0.5 + 1e-9, 5), (0.8 + 1e-9, 2)]),
        ("rggrr", [(4, 1), (11, 2), (2, 0)], [(0.375 - 1e-9, 5), (0.5 - 1e-9, 1), (0.9 + 1e-9, 4)]),
        pytest.param(
            "rrggrr",
            [(2, 1), (0, 0), (11, 3), (6, 2)],
            [(0.1, 2), (0.375 - 1e-9, 1), (0.65 - 1e-9, 6), (0.9 + 1e-9, 5)],
            marks=pytest.mark.slow,
        ),
    ],
)
def test_a_timed_rule_wins_at_a_place_what_integration_finds(listing, places, reds):
    rule = naive.random_rule(1, len(reds), 2, (3, 2), knots=KNOTS, parts=2)
    timings = Spans(rule)
    timings._dropped /= 10**8
    wins = wins_at_places(timings, listing, timings.later_reds)[tuple(places)]
    assert wins == pytest.approx(naive.endless_wins(rule, reds), abs=1e-7)


@pytest.mark.parametrize("listings", [["gr", "r"], ["rr", "grr", "rgr"], ["rrr", "grgrr"]])
def test_each_listing_gets_the_least_of_its_own_wins(listings):
    rule = naive.random_rule(1, listings[0].count("r"), 1, (2,), knots=(0.5, 0.8, 1.0))
    timings = Spans(rule)
    chain = Chain(listings, 1, timings.answers, timings.later_reds)
    blocks = list(Wins(chain, timings, timings.chances, carry_on).blocks())
    alone = [min(wins_at_places(timings, each).values()) for each in listings]
    assert timings.least(chain, blocks, 1, carry_on) == pytest.approx(alone, abs=1e-3)
    for _, block in blocks[0], blocks[-1]:
        for corner in 0, -1:
            block.flat[corner], old = -1, block.flat[corner]
            assert timings.least(chain, blocks, 1, carry_on)[corner] == -1
            block.flat[corner] = old


@pytest.mark.parametrize("enough", [0.2, 0.3, 0.37, 1])
def test_a_bound_that_is_enough_is_still_true(enough):
    """These are the coefficients of (1 − t)⁴ + t⁴ + 1/4 − t/8 on five places."""
    coefficients = np.array([1, 0, 0, 0, 1]) + 1 / 4 - np.arange(5) / 32
    t = np.linspace(0, 1, 1001)
    least = ((1 - t) ** 4 + t**4 + 1 / 4 - t / 8).min()
    timings = timings_of(naive.random_rule(1, 1, 1, (), n=5))
    assert min(enough, least - 1e-3) <= timings._subdivided(coefficients, enough, True) <= least


@pytest.mark.parametrize("listing", ["rgrgr", "gr|rr"])
def test_every_input_is_met_and_wins_the_same_whichever_red_is_the_middle_one(listing):
    """Its 19 places fill more than one set of lanes."""
    timings = Spans(naive.random_rule(1, 3, 1, (2, 2), knots=KNOTS, parts=3))
    last, middle = (wins_at_places(timings, listing, later) for later in (0, 1))
    assert len(last) == 6 * math.comb(19 + 2, 3)
    assert middle == pytest.approx(last, abs=1e-13)


@given(st.integers(1, 4), st.integers(1, 4), st.integers(0, 3))
def test_each_input_has_exactly_one_listing(reds, greens, more):
    cover = continued(first_listing(reds), greens, greens + more)
    for ranks in combinations(range(reds + greens + more), reds):
        order = "".join("r" if rank in ranks else "g" for rank in range(reds + greens + more))
        assert sum(order.startswith(each.partition("|")[0]) for each in cover) == 1


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("clock", [{"n": 7, "ticks": 2}, {"knots": KNOTS}])
def test_a_listing_bounds_all_that_continue_it(seed, clock):
    rule = naive.random_rule(seed, 2, 1, (2, 2), **clock)
    if not seed:  # Then an unlisted red makes the greens below it likelier to be taken.
        rule.stops[:] = np.array([50, 100, 1000])[:, None]
    timings = Spans(rule, 0.05) if rule.knots else timings_of(rule)

    def wins(listing):
        return np.array(list(wins_at_places(timings, listing).values()))

    for blurred in "rg|r", "g|rr":
        whole = [each for each in continued(blurred, 4) if "|" not in each]
        least = np.min([wins(each) for each in whole], axis=0)
        assert (wins(blurred) <= least + 1e-3 * bool(rule.knots) + 1e-12).all()
        assert wins(blurred).mean() > 0.1 * least.mean()


def test_an_arrival_that_an_unknown_label_may_take_is_not_counted_as_passed():
    """A best so far that comes second is taken if the old one has the label 1, as all do."""
    stops, means = np.zeros((5, 2, 2), int), np.full((5, 1), 1000)
    stops[1, 0, 1] = stops[2:, 0] = 1000
    timings = timings_of(LabelledRule(1, 1, (2,), stops, means))
    blurred, whole = (wins_at_places(timings, each) for each in ("ggg|r", "gggr"))
    assert all(blurred[place] <= whole[place] + 1e-12 for place in whole)


def test_the_toll_covers_a_red_between_the_ends_of_a_part():
    stops, means = np.array([[[0, 1000], [1000, 0]]] * 2), np.full((2, 1), 1000)
    rule = LabelledRule(1, 1, (2,), stops, means, knots=(0.8, 1.0))
    _, start, middle, end = wins_at_places(in_spans(rule, 2), "gr").values()
    assert Spans(rule).toll / 6 < (start + end) / 2 - middle < Spans(rule).toll


def test_the_toll_counts_only_the_ranks_that_a_part_takes_or_remembers():
    stops = np.zeros((3, 4, 2), int)
    stops[:, 0], stops[2, 2, 1] = 500, 1
    rule = LabelledRule(2, 2, (2,), stops, np.zeros((3, 1), int), knots=(0.5, 0.75, 1.0))
    early, late = Fraction(1 * 2, 2**2), Fraction(3 * 4, 3**2)
    assert Spans(rule).toll == 2 * max(early, late) / 4
    stops[2, 2, 1] = 0
    assert Spans(rule).toll == 2 * early / 4
    stops[0, 1, 0] = 1
    assert Spans(rule).toll == 2 * Fraction(2 * 3, 2**2) / 4
    stops[:] = 0
    remembering = replace(rule, labels=(2, 1, 1), mean_labels=np.zeros((3, 3), int))
    assert Spans(remembering).toll == 2 * Fraction(3 * 4, 2**2) / 4


def test_the_toll_is_that_of_a_parts_first_span():
    rule = naive.random_rule(1, 1, 1, (), knots=(0.5, 1.0))
    assert in_spans(rule, 4).toll == Spans(rule).toll / 4**2


def test_rounding_is_taken_off_even_a_sure_win():
    rule = LabelledRule(0, 1, (), np.full((1, 1, 1), 1000), np.zeros((1, 0), int))
    assert 1 - 2e-7 < prove_lower(rule)[0] < 1


@pytest.mark.parametrize(("reds", "target"), [(1, 1), (1, 2), (2, 2), (3, 2)])
def test_the_toll_is_half_the_pairs_of_candidates_for_each_red(reds, target):
    """Each of the best 14 greens that come by 0.51 does so before 0.5, or after."""
    best, pairs = reds + target, 0.0
    for is_late in product((False, True), repeat=14):
        early = [rank for rank, late in enumerate(is_late) if not late]
        candidates = sum(is_late[: early[best - 1]] if len(early) >= best else is_late)
        pairs += math.comb(candidates, 2) * 50 ** len(early) / 51**14
    rule = naive.random_rule(1, reds, target, (), knots=(0.5, 1.0), parts=50)
    assert float(Spans(rule).toll) == pytest.approx(reds * pairs / 2, rel=1e-8)


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("listing", ["grr", "rr", "rgggr"])
def test_two_reds_in_a_part_win_nearly_what_their_gaps_share_out(seed, listing):
    """Place 1 is the start of the only part, and place 7 its end. Odd seeds take only two ranks."""
    rule = naive.random_rule(seed, 2, 1, (2, 2), knots=(0.9, 1.0))
    rule.stops[:] = 1000 * np.random.default_rng(seed).integers(2, size=rule.stops.shape[1:])
    rule.stops[:, 2] *= 1 - seed % 2
    sixths = in_spans(rule, 6)
    sixths._dropped /= 10**6
    wins = wins_at_places(sixths, listing)
    for order in 1, -1:
        at_the_ends = [wins[((a, 0), (b, 1))[::order]] for a, b in ((7, 7), (1, 7), (1, 1))]
        for first, second in combinations_with_replacement(range(1, 8), 2):
            shares = np.diff([1, first, second, 7]) / 6
            mixed, split = shares @ at_the_ends, 1 - shares @ shares
            assert (
                abs(wins[((first, 0), (second, 1))[::order]] - mixed)
                <= split * Spans(rule).toll + 1e-9
            )


@pytest.mark.parametrize(("listing", "rank"), [("ggr", 3), ("r", 1)])
def test_a_part_in_two_spans_has_a_place_in_the_middle(listing, rank):
    rule = naive.random_rule(1, 1, 2, (3, 2), knots=(0.4, 1.0))
    halves = in_spans(rule, 2)
    halves._dropped /= 10**4
    mean, error = naive.simulated(rule, [(0.7, rank)], n=45, trials=20_000, seed=1)
    assert abs(wins_at_places(halves, listing)[((2, 0),)] - mean) < 4 * error


@pytest.mark.parametrize("reds", [1, 2])
def test_a_claim_is_met_on_shorter_spans_but_is_never_taken_on_trust(reds):
    rule = naive.random_rule(2, reds, 1, (), knots=(0.5, 0.7, 1.0), parts=10)
    plain, toll = prove_lower(rule, claimed=1e-9)[0], Spans(rule).toll
    within_reach, out_of_reach = plain + toll * Fraction(9, 10), plain + toll * Fraction(11, 10)
    assert plain > 0
    assert within_reach <= prove_lower(rule, claimed=within_reach)[0] < out_of_reach
    assert within_reach <= prove_lower(rule, claimed=0.9)[0] < out_of_reach


def test_a_claim_is_met_even_if_the_first_toll_is_many_times_as_large():
    rule = naive.random_rule(2, 2, 1, (), knots=(0.3, 1.0), parts=1)
    claim = prove_lower(rule)[0] / 2
    assert 0 < 20 * claim < Spans(rule).toll
    assert prove_lower(rule, claimed=claim)[0] >= claim


def test_only_a_patient_proof_takes_spans_that_are_not_worth_their_time(monkeypatch):
    rule = naive.random_rule(2, 1, 1, (), knots=(0.5, 1.0), parts=10)
    monkeypatch.setattr(lower, "_SECONDS_PER_TOLL", 0)
    hasty, patient = (
        [bound for bound, _ in lower.lower_bounds(rule, carry_on, False, 0, is_patient)]
        for is_patient in (False, True)
    )
    assert hasty == patient[:1]
    assert patient[-1] > hasty[0] + Spans(rule).toll / 2


def test_the_toll_is_taken_off():
    stops, means = np.full((2, 2, 1), 500), np.zeros((2, 0), int)
    rule = LabelledRule(1, 1, (), stops, means, knots=(0.5, 1.0), parts=8)
    timings = Spans(rule)
    at_places = min(min(wins_at_places(timings, each).values()) for each in ("gr", "r", "ggr"))
    assert 0 < prove_lower(rule, claimed=1e-9)[0] <= at_places - timings.toll


def test_a_proof_that_is_out_of_work_is_weaker_but_ends(monkeypatch):
    rule = naive.random_rule(1, 2, 1, (2, 2), n=6)
    whole, _ = prove_lower(rule)
    monkeypatch.setattr(lower, "MOST_SECONDS", 0)
    bound, where = prove_lower(rule)
    assert 0 < bound < whole
    assert "a rank past" in where


def test_listings_that_do_not_fit_together_prove_the_same_apart(monkeypatch):
    rule = naive.random_rule(1, 2, 2, (2, 2), n=7, ticks=1)
    together, _ = prove_lower(rule)
    monkeypatch.setattr("byzsec.proof.few_reds.lower_size._MOST_TOGETHER", 1)
    assert prove_lower(rule)[0] == pytest.approx(together, abs=2e-7)


def test_the_classical_rule_wins_one_over_e():
    stops = np.full((2, 1, 1), 1000)
    rule = LabelledRule(0, 1, (), stops, np.zeros((2, 0), int), knots=(1 / math.e, 1.0), parts=20)
    assert 1 / math.e - 2e-5 < prove_lower(rule)[0] < 1 / math.e


def test_one_early_red_defeats_it():
    stops = np.array([[[1000], [0]]] * 2)
    rule = LabelledRule(1, 1, (), stops, np.zeros((2, 0), int), knots=(1 / math.e, 1.0), parts=20)
    assert prove_lower(rule) == (0, "a red of rank 1")
