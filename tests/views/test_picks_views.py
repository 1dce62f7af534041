"""The words, rows and policies of several picks, against playing each interval of U by hand."""

import csv
import json
import re
from collections import defaultdict
from fractions import Fraction
from itertools import accumulate, pairwise
from math import ceil

import naive_picks
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.analysis import plot_adversary, plot_algorithm
from byzsec.discretize import (
    ContinuousGame,
    FiniteGame,
    Knots,
    ShiftedMixture,
    ShiftedStrategy,
    Strategy,
)
from byzsec.discretize.finite.distribution import SolvedDistribution
from byzsec.discretize.finite.tables import history_tree
from byzsec.discretize.tree import slot_tree
from byzsec.solvers import policy_mixture
from byzsec.views.strategies import adversary_view, algorithm_view
from byzsec.views.words.profile import RARE, profile, situation_name

GAMES = [
    FiniteGame(4, 2, "random", picks=2),
    FiniteGame(5, 1, "random", picks=3),
    FiniteGame(3, 2, "random", target=1, picks=3),
]
CHANCES = [Fraction(each, 16) for each in (0, 3, 8, 13, 16)]


def scattered(game, seed, kind=float):
    random, layers = np.random.default_rng(seed), history_tree(game).layers
    return Strategy(game, [random.choice(CHANCES, each.shape).astype(kind) for each in layers])


def running_sums(strategy, history):
    sums = [Fraction()]
    for length in range(1, len(history) + 1):
        room = min(strategy.game.picks - sums[-1], 1)
        sums.append(sums[-1] + room * Fraction(strategy.stop_probability(history[:length])))
    return sums


def by_hand(strategy, history):
    """For each number of picks left: the chance of having it, and of then taking the arrival."""
    *_, before, after = running_sums(strategy, history)
    having, taking = defaultdict(Fraction), defaultdict(Fraction)
    for low, high in pairwise(sorted({0, before % 1, after % 1, 1})):
        made, made_after = (ceil(each - Fraction(low + high, 2)) for each in (before, after))
        having[strategy.game.picks - made] += high - low
        taking[strategy.game.picks - made] += (high - low) * (made_after - made)
    return {left: (having[left], taking[left] / having[left]) for left in having if left}


def listed(view, form, *options):
    lines = list(view.listing(form, *options))
    return json.loads("".join(lines)) if form == "json" else list(csv.DictReader(lines))


@settings(max_examples=12)
@given(st.sampled_from(GAMES), st.integers(0, 99), st.sampled_from([float, object]))
def test_the_profile_and_the_rows_are_those_of_playing_by_hand(game, seed, kind):
    strategy, found, rows = scattered(game, seed, kind), defaultdict(list), []
    for history, _ in strategy.rows():
        slots, ranks = zip(*history, strict=True)
        rows.append(cases := by_hand(strategy, history))
        for left, (having, stop) in cases.items():
            if having >= RARE:
                name = situation_name(ranks, len(ranks) > 3)
                found[left, name].append(((0, *slots)[-2:], float(having), float(stop)))
    assert {(each.picks_left, each.name) for each in profile(strategy)} == set(found)
    for each in profile(strategy):
        reached, taken, stops = 0 * each.reached, 0 * each.taken, defaultdict(list)
        for cell, having, stop in found[each.picks_left, each.name]:
            reached[cell] += having
            taken[cell] += having * stop
            stops[cell[1]].append(stop)
        assert np.allclose([each.reached, each.taken], [reached, taken])
        for slot, own in stops.items():
            assert (each.least[slot], each.most[slot]) == pytest.approx((min(own), max(own)))
    view, wanted = algorithm_view(strategy), [sorted(each.items())[::-1] for each in rows]
    assert [row["by_picks_left"] for row in listed(view, "json", None)["rows"]] == [
        pytest.approx({str(left): float(stop) for left, (_, stop) in each}) for each in wanted
    ]
    sheet = [(int(row["picks left"]), float(row["stop"])) for row in listed(view, "csv", None)]
    assert np.allclose(sheet, [(left, float(stop)) for each in wanted for left, (_, stop) in each])


@pytest.mark.parametrize("seed", range(4))
def test_rows_after_a_start_have_the_chances_of_the_whole_table(seed):
    view = algorithm_view(scattered(GAMES[0], seed, object))
    whole, part = (list(view.listing("text", start))[1:] for start in (None, "1:1 1:2"))
    start = "(slot 1, rank 1) (slot 1, rank 2)"
    assert part == [line for line in whole if line.startswith(start)]
    assert any(" left" in line for line in part)


@pytest.mark.parametrize("seed", range(3))
def test_each_printed_mean_is_that_of_playing_by_hand(seed):
    strategy = scattered(FiniteGame(4, 3, "random", picks=2), seed)
    pattern = r"with (\d) picks? left, (.*): it depends .*mean chance ([\d.]+)\)$"
    means = re.findall(pattern, str(strategy), re.MULTILINE)
    assert means
    for left, name, mean in means:
        own = (h for h, _ in strategy.rows() if situation_name(tuple(r for _, r in h)) == name)
        cases = [by_hand(strategy, history).get(int(left), (0, 0)) for history in own]
        weights, stops = np.array([each for each in cases if each[0] >= RARE], float).T
        assert float(mean) == pytest.approx(np.average(stops, weights=weights), abs=0.00501)


def test_a_rule_reads_by_the_picks_left():
    """After a half, three quarters is: surely with both picks, and half the time with one."""
    game = ContinuousGame(4, picks=2)
    stops = [np.full(layer.shape, 0.5) for layer in slot_tree((1, 1, 1)).layers]
    stops[1][:], stops[2][:] = (0.75, 0.25), 1
    strategy = ShiftedStrategy(game, Knots([0, 1]), stops)
    assert [line for (line,) in algorithm_view(strategy).summary().rows] == [
        "with 2 picks left, first arrival: take it with chance 0.50",
        "with 2 picks left, second arrival, best so far: take it",
        "with 2 picks left, second arrival, second-best so far: take it with chance 0.50",
        "with 2 picks left, third arrival: take it",
        "with 1 pick left, second arrival, best so far: take it with chance 0.50",
        "with 1 pick left, second arrival, second-best so far: pass",
        "with 1 pick left, third arrival: take it",
        "fourth arrival: take it if a pick is left",
    ]
    assert "simplify" not in str(strategy)
    figure = plot_algorithm(strategy)
    panels = {each.get_title(): each.images[0].get_array() for each in figure.axes if each.images}
    assert {title: drawn.mean() for title, drawn in panels.items()} == pytest.approx(
        {
            "With 2 picks left\nSecond arrival, best so far": 1,
            "With 2 picks left\nSecond arrival, second-best so far": 0.5,
            "With 1 pick left\nSecond arrival, best so far": 0.5,
            "With 1 pick left\nSecond arrival, second-best so far": 0,
        }
    )
    assert "With 1 pick left it always takes the third arrival" in figure.get_supxlabel()


@pytest.mark.parametrize("kind", [float, object])
@pytest.mark.parametrize("game", [FiniteGame(4, 3, "random", picks=2), GAMES[1]], ids=str)
def test_the_policies_add_up_to_the_strategy(game, kind):
    random, layers = np.random.default_rng(0), history_tree(game).layers
    quarters = [Fraction(each, 4) for each in range(5)]
    strategy = Strategy(game, [random.choice(quarters, e.shape).astype(kind) for e in layers])
    mixture = list(policy_mixture(strategy))
    assert sum(weight for weight, _ in mixture) == 1
    for history in game.histories():
        *_, before, after = running_sums(strategy, history)
        assert sum(weight for weight, policy in mixture if policy(history)) == after - before
    assert str(mixture[0][1]).endswith("the last if a pick is left")


def test_merged_policies_keep_to_their_picks_and_guarantee_what_is_said():
    game, random = FiniteGame(4, 2, "random", 1, picks=2), np.random.default_rng(0)
    strategy = Strategy(game, [random.random(each.shape) for each in history_tree(game).layers])
    mixture, taking = policy_mixture(strategy), defaultdict(Fraction)
    assert len(mixture) <= game.count_inputs() < game.count_histories()
    for weight, policy in mixture:
        for history in game.histories():
            *_, made = accumulate(policy(history[: k + 1]) for k in range(len(history)))
            assert made <= 2
            taking[history] += weight * policy(history)
            taking[history, "last"] += weight * (made < 2)
    assert mixture.guarantee == min(
        sum(
            score * taking[history if len(history) < 4 else (history[:-1], "last")]
            for history, score in naive_picks.scores(game, *each).items()
        )
        for each in naive_picks.inputs(game)
    )
    assert mixture.guarantee > naive_picks.worst_case(game, strategy) - 0.03


def test_a_grids_adversary_names_its_levels():
    game = GAMES[0]
    weights = np.random.default_rng(0).random(game.count_inputs())
    levels = np.array([level for level, _ in naive_picks.inputs(game)])
    wanted = {level: weights[levels == level].sum() / weights.sum() for level in (1, 2)}
    view = adversary_view(adversary := SolvedDistribution(game, weights / weights.sum()))
    assert view.levels() == pytest.approx(wanted)
    for rows in listed(view, "json", None, False)["inputs"], listed(view, "csv", None, False):
        second = sum(float(row["weight"]) for row in rows if int(row["level"]) == 2)
        assert second == pytest.approx(wanted[2])
    assert all(re.search(r"at level [12]$", text) for _, text in view.summary().rows[:-1])
    assert heights(adversary, "Which level") == pytest.approx(list(wanted.values()))
    assert sum(heights(adversary, "How many reds")) == pytest.approx(1)


def heights(adversary, title):
    (axes,) = (each for each in plot_adversary(adversary).axes if each.get_title() == title)
    return [bar.get_height() for bar in axes.patches]


def test_a_continuous_adversary_gives_each_choice_with_its_level():
    """With one cell, each rank of the one red has the mass 2, and level 2 the mass 4."""
    table = np.append(np.ones(9), 4)
    adversary = ShiftedMixture(ContinuousGame(3, picks=2), Knots([0, 1]), table)
    view = adversary_view(adversary)
    text = "\n".join(view.listing("text", None, False))
    assert "0.6000  level 1: the elements down to the second-best green are worth" in text
    assert "0.4000  level 2: the elements down to the third-best green are worth" in text
    assert "0.4000  level 2  no reds" in text
    assert "0.2000  level 1  the best element at time 1 with chance 0.50" in text
    rows = listed(view, "csv", None, False)
    assert [row["level"] for row in rows] == list("2111")
    assert [float(row["probability"]) for row in rows] == pytest.approx([0.4, 0.2, 0.2, 0.2])
    levels = listed(view, "json", None, False)["levels"]
    assert [each["probability"] for each in levels] == pytest.approx([0.6, 0.4])
    assert [each["probability"] for each in levels[0]["orders"]] == pytest.approx([1 / 3] * 3)
    assert heights(adversary, "Which are red") == pytest.approx([0.1] * 6)
