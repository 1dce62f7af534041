"""Exact figures for several picks, held to plain enumerations."""

from fractions import Fraction
from functools import cache
from itertools import combinations, product
from random import Random

import naive
import naive_picks
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.analysis import compare, evaluate
from byzsec.analysis.guarantees import random_picks_against
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.discretize.finite.plans import rule_plan
from byzsec.solvers import best_response, solve, win_probability, worst_case
from byzsec.solvers.finite.responses import Performance, exact_most_against

GAMES = [
    FiniteGame(3, 3, "lose", picks=2),
    FiniteGame(3, 2, "random", target=1, picks=3),
    FiniteGame(4, 2, "random", reds=1, picks=2),
]


def coin_rule(seed):
    return lambda history, n: Fraction(Random(f"{seed}{history}").choice([0, 1, 2, 3, 3]), 3)


def naive_ratio(game, rule, level, reds):
    """It goes through every way in which the earlier coins can fall."""
    total = Fraction()
    for history, score in naive_picks.scores(game, level, reds).items():
        timed = tuple((slot / game.slots, rank) for slot, rank in history)
        *before, last = (rule(timed[: end + 1], game.n) for end in range(len(timed)))
        for coins in product((0, 1), repeat=len(before)):
            chance = Fraction(sum(coins) < game.picks)
            for coin, stop in zip(coins, before, strict=True):
                chance *= stop if coin else 1 - stop
            total += score * chance * last
    return total


def mixed_inputs(game, seed):
    weights = Random(seed).choices(range(3), k=game.count_inputs())
    pairs = zip(naive_picks.inputs(game), weights, strict=True)
    law = Distribution({PureInput(reds, j): w for (j, reds), w in pairs}, normalize=True)
    return weights, law


@settings(max_examples=4)
@given(st.sampled_from(GAMES), st.integers(0, 1000))
def test_a_rule_scores_on_each_input_what_independent_coins_give(game, seed):
    rule = coin_rule(seed)
    found = Performance.of_plan(game, rule_plan(game, rule))
    expected = [naive_ratio(game, rule, *each) for each in naive_picks.inputs(game)]
    assert [Fraction(each, found.denominator) for each in found.numerators] == expected


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_evaluate_names_the_worst_input_and_its_level(game):
    rule = coin_rule(5)
    result = evaluate(rule, game)
    least = min(naive_ratio(game, rule, *each) for each in naive_picks.inputs(game))
    worst = result.worst_input
    assert result.worst_case.value == least == naive_ratio(game, rule, worst.level, worst.reds)
    assert float(result.optimum.high) == pytest.approx(naive_picks.value(game))
    assert f"at level {worst.level}" in str(result)


def test_a_saved_strategy_keeps_its_shared_coin_on_any_grid():
    solution = solve(FiniteGame(4, 2, "random", picks=2), exact=True)
    assert evaluate(solution, solution).worst_case.value == solution.exact == worst_case(solution)
    finer = FiniteGame(4, 3, "random", reds=1, picks=2)

    def stop(history):
        last = solution.game.last_slot
        seen = ((min(s * 2 // 3, last(k)), rank) for k, (s, rank) in enumerate(history, 1))
        return solution.algorithm(tuple(seen))

    assert evaluate(solution, finer).worst_case.value == naive_picks.worst_case(finer, stop)


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_a_best_response_reads_the_levels(game):
    weights, law = mixed_inputs(game, 1)
    best = best_response(game, law)
    assert best.value == exact_most_against(game, law) == naive_picks.best_response(game, weights)
    assert win_probability(best.algorithm, law) == best.value


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_random_picks_score_what_every_set_of_places_does(game):
    def ratio(level, reds):
        least_big = naive.greens_of(game, reds)[level + game.target - 2]
        places = list(combinations(range(game.n), game.picks))
        return sum(
            chance * sum(order[each][1] <= least_big for own in places for each in own)
            for chance, order, collided in naive.outcomes(game, reds)
            if not (collided and game.ties == "lose")
        ) / (level * len(places))

    weights, law = mixed_inputs(game, 2)
    ratios = [ratio(*each) for each in naive_picks.inputs(game)]
    mean = sum(w * each for w, each in zip(weights, ratios, strict=True)) / sum(weights)
    assert random_picks_against(game, law).value == mean
    last = Distribution({PureInput((), game.picks): 1})
    assert random_picks_against(game, last).value == min(ratios)


def test_a_rule_is_not_asked_once_its_picks_are_gone():
    def rule(history, n):
        assert len(history) <= 2
        return True

    assert evaluate(rule, FiniteGame(4, 2, "random", 0, picks=2)).worst_case.value == Fraction(3, 4)


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_a_saved_solution_is_judged_as_it_plays(game, byzsec, tmp_path):
    solution = solve(game, output=tmp_path / "saved.json")
    found = byzsec("evaluate --json", tmp_path / "saved.json").json
    assert Fraction(found["exact"]) == naive_picks.worst_case(game, solution.algorithm)
    assert found["worst_case"] == pytest.approx(solution.upper, abs=1e-8)
    assert all(each["level"] in game._levels for each in found["worst_inputs"])


def test_saved_cutoffs_are_judged(byzsec, tmp_path):
    byzsec("solve -n 4 --reds 0 --picks 2 --slots 3 --ties random -o", path := tmp_path / "c.json")
    assert byzsec("evaluate --json", path).json["exact"] == "41/48"


@pytest.mark.parametrize("n", [4, float("inf")])
def test_cutoffs_of_continuous_time_are_judged_among_reds(n):
    cutoffs, game = solve(ContinuousGame(n, 0, picks=2)).algorithm, GAMES[2]
    player = cutoffs._online()

    @cache
    def taking(history):
        values = []
        for _, rank in history:
            values = [value + (value >= rank) for value in values] + [rank]
        run = player.start(game.n, 0)
        times = (slot / game.slots for slot, _ in history)
        return [run.offer(time, 9 - value) for time, value in zip(times, values, strict=True)][-1]

    def ratio(*each):
        return sum(s * taking(history) for history, s in naive_picks.scores(game, *each).items())

    found = evaluate(cutoffs, game)
    assert found.worst_case.value == min(ratio(*each) for each in naive_picks.inputs(game))
    assert len(found.worst_inputs) > 1
    for each, wins in found.worst_inputs:
        assert wins.value == ratio(each.level, each.reds)


@pytest.mark.parametrize("game", GAMES[::2], ids=str)
def test_a_comparison_has_the_ordinal_figures_exactly(game):
    weights, law = mixed_inputs(game, 3)
    found = compare(game, law, trials=5, seed=0)
    own, best, blind = (found.algorithms[name] for name in ("optimal", "best-response", "random"))
    assert own.worst_case.value == naive_picks.worst_case(game, found.solution.algorithm)
    assert best.against.value == naive_picks.best_response(game, weights)
    assert blind.against == random_picks_against(game, law)
    assert blind.worst_input == PureInput((), game.picks)
