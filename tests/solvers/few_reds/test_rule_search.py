import math
from dataclasses import replace
from itertools import islice

import naive_labelled_rule as naive
import numpy as np
import pytest

from byzsec.discretize import ContinuousGame
from byzsec.files import few_reds as stored
from byzsec.proof.few_reds.chain import Answers, Chain
from byzsec.proof.few_reds.lower import prove_consistency, prove_lower
from byzsec.solvers.few_reds.rule_ascent import Cooling, whole_listings
from byzsec.solvers.few_reds.rule_gradient import SlopedWins
from byzsec.solvers.few_reds.rule_search import climb, first_tables, improving_rules
from byzsec.solvers.few_reds.rule_stages import RuleSize, rule_sizes
from byzsec.solvers.few_reds.rule_steps import CountedSteps, TimedSteps
from byzsec.solvers.few_reds.rule_tables import Chances, filled

LISTINGS = [[""], ["gr", "g|r"], ["rg|r", "rgr"], ["rgrgr", "gr|rr"]]


def carry_on():
    pass


def evaluated(chain, steps, stops, means):
    chances = Chances(chain.answers, stops, means, steps.mixings[0])
    wins = SlopedWins(chain, steps, chances.table, chances.slopes, carry_on)
    blocks = dict(wins.blocks())
    return steps.at_times(blocks, len(chain.listings)), chances, wins, blocks


@pytest.mark.parametrize("listings", LISTINGS)
@pytest.mark.parametrize("is_timed", [False, True])
def test_the_gradient_is_the_slope(listings, is_timed):
    """Both kinds have more places than lanes. Only the timed steps' gradient is approximate."""
    random, reds = np.random.default_rng(1), listings[0].count("r")
    steps = TimedSteps(reds, np.geomspace(0.4, 1, 9), 4) if is_timed else CountedSteps(reds, 18, 2)
    answers = Answers((3, 2)[: reds + 1], reds + 1)
    chain = Chain(listings, 1, answers)
    point = [
        random.uniform(0.1, 0.6, (len(steps.times), reds + 1, answers.memories)),
        random.uniform(0.1, 0.9, (len(steps.times), len(answers.labels))),
    ]
    at_times, chances, wins, blocks = evaluated(chain, steps, *point)
    weights = random.dirichlet(np.ones(at_times.size)).reshape(at_times.shape)
    wins.pull(dict(zip(blocks, steps.at_places(weights, blocks), strict=True)))
    for which, gradient in enumerate(chances.gradient()):
        ends = []
        for sign in 1, -1:
            moved = list(point)
            moved[which] = point[which] + sign * 2e-4 * np.sign(gradient)
            ends.append((evaluated(chain, steps, *moved)[0] * weights).sum())
        slope = (ends[0] - ends[1]) / 4e-4
        assert slope == pytest.approx(abs(gradient).sum(), rel=0.03 if is_timed else 1e-3)


@pytest.mark.slow
def test_the_search_sees_the_worst_case_that_enumeration_finds():
    rule = naive.random_rule(3, 2, 2, (3, 2), n=4, ticks=2)
    chain = Chain(whole_listings(2, 2, 2), 2, Answers((3, 2), 4))
    at_times, *_ = evaluated(
        chain, CountedSteps(2, 4, 2), rule.stops / 1000, rule.mean_labels / 1000
    )
    assert at_times.min() == pytest.approx(naive.worst_on_grid(rule, 25), abs=1e-3)


@pytest.mark.parametrize("clock", [{"n": 5, "ticks": 2}, {"knots": (0.2, 0.3, 0.5, 0.7, 1.0)}])
def test_filling_the_memories_that_cannot_occur_changes_no_pick(clock):
    rule = naive.random_rule(1, 1, 2, (4, 3), **clock)
    rule.mean_labels[:] = (
        rule.mean_labels * rule.row_times[:, None] ** 2 * (rule.row_times[:, None] > 0.35)
    )
    same = replace(rule, stops=filled(rule.stops, rule.mean_labels / 1000, rule.labels, rule.ticks))
    picks = naive.timed_picks if rule.knots else naive.counted_picks
    assert (same.stops != rule.stops).mean() > 0.2
    for ranks in (5, 4, 3, 2, 1), (2, 4, 1, 5, 3):
        stream = (0.25, 0.4, 0.45, 0.6, 0.9), ranks
        assert picks(same, *stream) == pytest.approx(picks(rule, *stream), abs=1e-12)


def test_a_share_for_no_reds_buys_consistency_with_robustness():
    size = RuleSize((), 100, knots=16, parts=8)
    robust, mixed = (climb(size, math.inf, 1, 2, None, carry_on, share=each) for each in (0, 0.8))
    assert prove_consistency(robust) + 0.02 < prove_consistency(mixed) < 0.5736
    assert prove_lower(mixed)[0] < prove_lower(robust)[0] - 0.02


@pytest.mark.slow
def test_memory_beats_every_threshold_mixture():
    """Those tend to about 0.451 against one red."""
    plain, remembering = islice(improving_rules(math.inf, 1, 2, carry_on), 2)
    assert 0.435 < prove_lower(plain)[0] < 0.446
    assert prove_lower(remembering)[0] > 0.455


def test_ticks_come_close_to_the_value_for_three():
    """The value is 0.76306, and a rule that ignores the time gets 3/4."""
    blind, ticking = (
        climb(RuleSize((), 200, ticks=ticks), 3, 1, 2, None, carry_on) for ticks in (0, 8)
    )
    assert 0.745 < prove_lower(blind)[0] <= 0.75
    assert 0.76 < prove_lower(ticking)[0] < 0.76306


def test_a_rule_that_counts_is_not_left_open_to_reds_that_are_all_small():
    """Aimed only at reds near the top, it wins far less against the three worst."""
    assert prove_lower(climb(RuleSize((), 30), 20, 3, 2, None, carry_on))[0] > 0.22


@pytest.mark.slow
def test_on_a_short_stream_no_rank_of_the_reds_is_left_open():
    """With no survey it wins 0.460, against reds of the ranks 3 and 10."""
    rule = None
    for size in rule_sizes(12, 2, 2)[:3]:
        rule = climb(size, 12, 2, 2, rule, carry_on)
    assert prove_lower(rule)[0] > 0.47


def test_a_few_rounds_get_further_from_a_draft():
    alone = RuleSize((2,), 3)
    drafted = alone._replace(draft=RuleSize((2,), 100, 8, 8))
    cold, warm = (
        prove_lower(climb(size, 40, 1, 2, None, carry_on))[0] for size in (alone, drafted)
    )
    assert warm > max(cold + 0.02, 0.45)


def test_a_start_is_carried_over_to_more_labels():
    rule = naive.random_rule(1, 1, 2, (2,), n=6)
    stops, means = first_tables(CountedSteps(1, 6), Answers((3, 2), 3), 0.15, rule)
    low, high = rule.stops[..., 0], rule.stops[..., 1]
    expected = np.stack([low, (low + high) / 2, high], axis=-1).repeat(2, axis=-1)
    assert 1000 * stops == pytest.approx(expected)
    assert 1000 * means[:, 0] == pytest.approx(2 * rule.mean_labels[:, 0])


def test_a_start_skips_the_smaller_stages():
    start = naive.random_rule(1, 1, 2, (4, 2), n=4)
    assert next(improving_rules(4, 1, 2, carry_on, start)).labels == (4, 2)


def test_a_stage_that_is_short_of_time_cools_faster(monkeypatch):
    clock = iter(range(100))
    monkeypatch.setattr("time.monotonic", lambda: next(clock))
    assert list(Cooling(1000, 0.01, 0.001, seconds=4).progress()) == [0.25, 0.5, 0.75]


@pytest.mark.parametrize("reds", range(5))
@pytest.mark.parametrize("n", [6, 16, 40, 100, 300, math.inf])
def test_every_stage_fits_a_file(n, reds):
    for size in rule_sizes(n, reds, 6 - reds):
        knots = np.linspace(0.1, 1, size.knots).tolist()
        rule = naive.random_rule(1, reds, 6 - reds, size.labels, n, knots, size.parts, size.ticks)
        again = stored.read_rule(rule.to_json(), ContinuousGame(n, reds, 6 - reds))
        assert again.to_json() == rule.to_json()
