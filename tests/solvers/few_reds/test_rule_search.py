import math
from itertools import islice

import naive_labelled_rule as naive
import numpy as np
import pytest

from byzsec.discretize import ContinuousGame
from byzsec.files import few_reds as stored
from byzsec.proof.few_reds.lower import prove_lower
from byzsec.solvers.few_reds.rule_ascent import Cooling, Wins
from byzsec.solvers.few_reds.rule_chain import GREEN, Chain, RankListing, first_listings
from byzsec.solvers.few_reds.rule_search import (
    RuleSize,
    climb,
    first_tables,
    improving_rules,
    rule_sizes,
)
from byzsec.solvers.few_reds.rule_tables import ChainTables, CountedSteps, LabelMemory, TimedSteps

G = GREEN
LISTINGS = [(0, (G,)), (1, (G, 0)), (2, (1, G, G)), (3, (2, G, 0, G, 1)), (3, (G, 1))]


def carry_on():
    pass


@pytest.mark.parametrize(("reds", "elements"), LISTINGS)
@pytest.mark.parametrize("is_timed", [False, True])
def test_the_gradient_is_the_slope(reds, elements, is_timed):
    random = np.random.default_rng(1)
    steps = TimedSteps(reds, np.geomspace(0.4, 1, 9), 4) if is_timed else CountedSteps(reds, 6, 2)
    memory = LabelMemory((3, 2)[: reds + 1], reds + 1)
    chain = Chain(RankListing(reds, elements), 1, memory, steps)
    point = [
        random.uniform(0.1, 0.6, (len(steps.times), reds + 1, memory.size)),
        random.uniform(0.1, 0.9, (len(steps.times), len(memory.labels))),
    ]
    tables = ChainTables(memory, *point, steps)
    wins = Wins(chain, tables)
    weights = random.dirichlet(np.ones(wins.at_times.size)).astype(np.float32)
    weights = weights.reshape(wins.at_times.shape)
    wins.pull(weights)
    for which, gradient in enumerate(tables.gradient()):
        ends = []
        for sign in 1, -1:
            moved = list(point)
            moved[which] = point[which] + sign * 1e-3 * np.sign(gradient)
            at_times = Wins(chain, ChainTables(memory, *moved, steps)).at_times
            ends.append(float((at_times * weights).sum(dtype=float)))
        slope = (ends[0] - ends[1]) / 2e-3
        assert slope == pytest.approx(abs(gradient).sum(), rel=0.03, abs=2e-4)


@pytest.mark.slow
def test_the_search_sees_the_worst_case_that_enumeration_finds():
    rule = naive.random_rule(3, 2, 2, (3, 2), n=4, ticks=2)
    steps, memory = CountedSteps(2, 4, 2), LabelMemory((3, 2), 4)
    tables = ChainTables(memory, rule.stops / 1000, rule.mean_labels / 1000, steps)
    listings, least = first_listings(2, 2), 1.0
    for listing in listings:
        if listing.unlisted:
            listings += listing.longer(2)
        else:
            least = min(least, Wins(Chain(listing, 2, memory, steps), tables).at_times.min())
    assert least == pytest.approx(naive.worst_on_grid(rule, 25), abs=1e-3)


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


def test_a_start_is_carried_over_to_more_labels():
    rule = naive.random_rule(1, 1, 2, (2,), n=6)
    stops, means = first_tables(CountedSteps(1, 6), LabelMemory((3, 2), 3), 0.15, rule)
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


@pytest.mark.parametrize("reds", range(4))
@pytest.mark.parametrize("n", [6, 40, 60, 100, 300, math.inf])
def test_every_stage_fits_a_file(n, reds):
    for size in rule_sizes(n, reds, 6 - reds):
        knots = np.linspace(0.1, 1, size.knots).tolist()
        rule = naive.random_rule(1, reds, 6 - reds, size.labels, n, knots, size.parts, size.ticks)
        again = stored.read_rule(rule.to_json(), ContinuousGame(n, reds, 6 - reds))
        assert again.to_json() == rule.to_json()
