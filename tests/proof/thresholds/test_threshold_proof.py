import json
import math
from fractions import Fraction
from itertools import combinations_with_replacement, permutations
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from naive_thresholds import mixture_wins, mixtures, streams

from byzsec.discretize.thresholds import ThresholdMixture, ThresholdRule
from byzsec.game import TooLargeError
from byzsec.proof.thresholds.orders import extensions, first_orders, least_win
from byzsec.proof.thresholds.tangents import GREEN, ONE
from byzsec.proof.thresholds.timings import Timings, _shortest_paths, cell_edges
from byzsec.solvers import load_solution, verify
from byzsec.solvers.thresholds.chain import NEVER, win_table
from byzsec.solvers.thresholds.restricted_game import input_arrays

SAMPLE = Path(__file__).parents[2] / "samples" / "thresholds-v1.json"


def float_wins(mixture, ranks, times):
    """By the search's chain, which its own tests hold to a naive one and to simulation."""
    rows = [[*map(float, (rule.start, *rule.times)), *[NEVER] * 6][:7] for rule in mixture.rules]
    weights = np.array([float(rule.weight) for rule in mixture.rules])
    return weights @ win_table(np.array(rows), np.array(ranks), np.array(times), mixture.target)


def test_the_classical_rule_is_proved_from_below():
    proved, _ = least_win(ThresholdMixture(0, 1, (ThresholdRule(1, 0, (0.25,)),)))
    assert 0 < 0.25 * math.log(4) - proved < 1e-5


@pytest.mark.slow
@given(st.data())
def test_no_input_wins_less_than_the_guarantee(data):
    mixture = data.draw(mixtures(most_reds=2))
    stream = data.draw(streams(mixture.reds))
    lower, worst = least_win(mixture)
    assert mixture_wins(mixture, stream) >= lower - 1e-8
    assert -1e-5 < float_wins(mixture, *input_arrays([worst]))[0] - lower < 1e-3


@settings(max_examples=120)
@given(st.data())
def test_each_timing_of_each_order_is_bounded_from_below(data):
    """On steps as long as cells, where a missing toll or a wrong tangent would show."""
    mixture = data.draw(mixtures().filter(lambda mixture: mixture.reds))
    reds, target = mixture.reds, mixture.target
    order = data.draw(st.sampled_from(list(first_orders(reds, target))))
    while extensions(order, reds) and data.draw(st.booleans()):
        order = data.draw(st.sampled_from(extensions(order, reds)))
    whole = order
    while extensions(whole, reds):
        whole = (*whole, *[GREEN] * data.draw(st.sampled_from([0, 0, 1, 9])))
        whole = data.draw(st.sampled_from(extensions(whole, reds)[1:]))
    found = Timings(mixture).least_wins(order, data.draw(st.sampled_from([1, 20])))

    edges, grid = cell_edges(mixture)
    cells = np.array(list(combinations_with_replacement(range(len(edges) - 1), reds)))
    cells = np.repeat(cells, 12, axis=0)
    parts = np.random.default_rng(0).choice([0, 0.3, 0.5, 0.8, 1 - 1e-9], cells.shape)
    times = np.sort(np.array(edges)[cells] + parts * np.diff(edges)[cells]) / grid
    ranks = [[whole.index(red) + 1 for red in range(reds)]] * len(times)
    bounds = np.repeat(found.bounds, 12) / (8 * found.steps * ONE)
    assert (float_wins(mixture, ranks, times) >= bounds - 1e-5).all()


def test_the_toll_covers_a_least_win_in_the_middle_of_a_step():
    """One step, with the greens' density 4 before the red and 8 (1 − t) after it.

    The win is 4 t + 4 (1 − t)², which is 4 at both ends and 3 at t = 1/2.
    """
    lines, won = np.zeros((2, 2, 1, 2), np.int64), np.zeros((2, 2), np.int64)
    lines[0, :, 0] = [[4, 0], [0, 8]]
    views, parents, cells = np.array([[0], [1]]), np.array([0, 0]), np.array([[0, 0], [0, 1]])
    _shortest_paths(won, won.copy(), lines, views, parents, cells)
    assert won[1, -1] / 8 == 3


@pytest.mark.parametrize(("reds", "target"), [(0, 2), (1, 1), (2, 2), (3, 2), (2, 4)])
def test_every_ranking_begins_with_exactly_one_order(reds, target):
    orders = list(first_orders(reds, target))
    longer = [each for order in orders for each in extensions(order, reds) or [order]]
    for ranks in permutations(range(7), reds):
        whole = tuple(ranks.index(place) if place in ranks else GREEN for place in range(9))
        for cover in (orders, longer):
            assert sum(whole[: len(order)] == order for order in cover) == 1


@pytest.mark.parametrize("times", [(0.3,), (0.3, 0.6)])
def test_reds_at_time_0_defeat_a_rule_with_too_few_ranks(times):
    lower, _ = least_win(ThresholdMixture(len(times), 1, (ThresholdRule(1, 0, times),)))
    assert lower == 0


def test_the_sample_is_proved_and_its_proof_is_tight():
    verdict, mixture = verify(SAMPLE), load_solution(SAMPLE).algorithm
    assert verdict.valid
    assert "an endless stream, continuous time, 0 or 1 reds" in str(verdict)
    assert 0 < mixture_wins(mixture, least_win(mixture)[1]) - verdict.lower < 3e-5


def swap_weights(document):
    first, second = document["rules"][:2]
    first["weight"], second["weight"] = second["weight"], first["weight"]


def first_rule(**changes):
    return lambda document: document["rules"][0].update(changes)


@pytest.mark.parametrize(
    ("corrupt", "words"),
    [
        (lambda document: document.update(lower=0.4382), "proved to win about 0.4381"),
        (lambda document: document.update(reds=2), 'less than "lower"'),
        (lambda document: document.update(target=1, reds=2), 'less than "lower"'),
        (swap_weights, 'less than "lower"'),
        (first_rule(times=[0.15, 0.46, 0.7]), 'less than "lower"'),
        (first_rule(start=0.1), 'less than "lower"'),
        (first_rule(weight=0.5), "add up to"),
        (first_rule(weight=-0.1), "from 0 to 1"),
        (first_rule(times=[0.5, 0.15]), "must not fall"),
        (first_rule(times=[0, 0.5]), "later than the start"),
        (first_rule(times=[0.1, 0.2, 0.3, 0.4]), "rank 4"),
        (first_rule(times=[0.1, float("nan")]), "not a number"),
        (lambda document: document["rules"].pop(), "add up to"),
        (lambda document: document["rules"].clear(), "add up to 0"),
    ],
)
def test_a_corrupted_file_is_rejected(tmp_path, corrupt, words):
    document = json.loads(SAMPLE.read_text())
    corrupt(document)
    (tmp_path / "rules.json").write_text(json.dumps(document))
    verdict = verify(tmp_path / "rules.json")
    assert not verdict.valid
    assert words in str(verdict)


def test_a_target_too_large_to_prove_is_refused():
    with pytest.raises(TooLargeError, match="up to target 10"):
        least_win(ThresholdMixture(1, 10**9, (ThresholdRule(1, 0, (0.5,)),)))


@pytest.mark.parametrize(
    ("reds", "times"),
    [(5, [0.5]), (1, [0.123456]), (4, [Fraction(step, 101) for step in range(1, 101)])],
)
def test_a_mixture_too_large_to_prove_is_refused(reds, times):
    rules = [ThresholdRule(Fraction(1, len(times)), 0, (time,)) for time in times]
    with pytest.raises(TooLargeError):
        least_win(ThresholdMixture(reds, 2, rules))
