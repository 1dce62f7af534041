import random
from fractions import Fraction

import naive_algorithms
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from known_inputs import SEVEN, THREE, mixture
from small_games import random_distribution, small_games

from byzsec.algorithms.exact.against import branch_probabilities_against, win_probabilities_against
from byzsec.algorithms.exact.tabulate import branch_plans, constructive_plans
from byzsec.discretize import FiniteGame
from byzsec.game import InputError, TooLargeError
from byzsec.solvers.finite.responses import Performance

NAMES = ["known-distribution", "argue-ordinal", "two-checkpoints", "dynkin", "random"]


def figures(text):
    return dict(zip(NAMES, map(Fraction, text.split()), strict=True))


def assert_both_routes_match_enumeration(game, known, intervals, other):
    counted = win_probabilities_against(game, known, intervals)
    counted |= branch_probabilities_against(game, known, intervals)
    expected = naive_algorithms.win_probabilities(game, known, known, intervals)
    assert counted == {name: expected[name] for name in counted}
    if other is not None:
        elsewhere = naive_algorithms.win_probabilities(game, known, other, intervals)
        plans = constructive_plans(game, known, intervals) | branch_plans(game, known, intervals)
        assert plans.keys() == counted.keys()
        for name, plan in plans.items():
            performance = Performance.of_plan(game, plan)
            assert performance.against(known) == expected[name], name
            assert performance.against(other) == elsewhere[name], name


@pytest.mark.parametrize(
    ("game", "expected"),
    [
        (FiniteGame(3, 8), "11/96 35/256 0 0 7/16"),
        (FiniteGame(3, 27), "751/4374 2257/11664 0 0 1300/2187"),
        (FiniteGame(3, 8, "random"), "61/384 27/128 0 23/192 2/3"),
    ],
)
def test_worst_cases(game, expected):
    plans = constructive_plans(game, THREE)
    worst = {name: Performance.of_plan(game, plan).worst_case for name, plan in plans.items()}
    assert worst == figures(expected)


@pytest.mark.parametrize(
    ("game", "distribution", "expected"),
    [
        (FiniteGame(3, 8), THREE, "4183/18432 1007/4096 67/512 35/128 35/64"),
        (FiniteGame(7, 12), SEVEN, "2191/10368 119/720 7/48 59/288 5/24"),
    ],
)
def test_figures_against_a_distribution(game, distribution, expected):
    assert win_probabilities_against(game, distribution) == figures(expected)
    branches = branch_probabilities_against(game, distribution)
    assert sum(branches.values()) / 3 == figures(expected)["known-distribution"]


@settings(max_examples=25)
@given(small_games(sizes=(1, 2, 3, 3, 4, 4)), st.integers(0, 99), st.sampled_from([None, 1, 3]))
def test_every_option_matches_enumeration(game, seed, intervals):
    known, other = random_distribution(game, seed), random_distribution(game, seed + 100)
    assert_both_routes_match_enumeration(game, known, intervals, other)


@pytest.mark.parametrize(("slots", "ties"), [(8, "lose"), (6, "random")])
def test_with_one_interval_five_elements_depend_on_the_distribution(slots, ties):
    game = FiniteGame(5, slots, ties, reds=(2, 3))
    hard = mixture(("2/3", [(0, 5), (1, 4), (3, 1)]), ("1/3", [(0, 4), (3, 2)]))
    other = mixture(("1/2", [(0, 5), (0, 4), (3, 1)]), ("1/2", [(0, 5), (1, 4), (3, 3)]))
    assert_both_routes_match_enumeration(game, hard, 1, other)
    told, untold = (
        Performance.of_plan(game, branch_plans(game, known, 1)["centre"]).numerators.tolist()
        for known in (hard, mixture((1, [(0, 1), (0, 2)])))
    )
    assert told != untold


@pytest.mark.parametrize("seed", range(6))
def test_hard_inputs_match_enumeration(seed):
    chance = random.Random(seed)
    game = FiniteGame(7, 8, ["lose", "random"][seed % 2])

    def hard_input():
        big = zip(
            (chance.choice([3, 4]), chance.choice([5, 6])), chance.sample([1, 2], 2), strict=True
        )
        slots = sorted(chance.choices(range(3), k=3))
        return [*zip(slots, chance.sample(range(4, 8), 3), strict=True), *big]

    known = mixture(*(("1/4", hard_input()) for _ in range(4)))
    assert_both_routes_match_enumeration(game, known, 2, None)


def test_candidates_halve_past_ten_as_enumeration_says():
    early = [(0, rank) for rank in range(15, 4, -1)]
    known = mixture((1, [*early, (3, 1), (5, 2)]))
    assert_both_routes_match_enumeration(FiniteGame(15, 8), known, 2, None)


def test_seven_elements_on_their_own_grid():
    game = FiniteGame(7)
    wins = win_probabilities_against(game, mixture((1, [(100, 1), (150, 2), (230, 3), (343, 7)])))
    apart = Fraction(340 * 339 * 338, 343**3)
    assert wins["random"] == apart * Fraction(5, 7)
    assert wins["two-checkpoints"] == 0


def test_known_distribution_needs_a_distribution_and_target_two():
    assert list(constructive_plans(FiniteGame(3, 4), None)) == NAMES[1:]
    assert list(constructive_plans(FiniteGame(3, 4, target=1), THREE)) == NAMES[1:]
    assert branch_plans(FiniteGame(3, 4), None) == {}


def test_refusals():
    for game in (FiniteGame(12), FiniteGame(10_000), FiniteGame(3, 10**13)):
        with pytest.raises(TooLargeError):
            win_probabilities_against(game, THREE)
    with pytest.raises(TooLargeError):
        constructive_plans(FiniteGame(7), SEVEN)
    with pytest.raises(InputError, match="intervals"):
        constructive_plans(FiniteGame(3, 4), THREE, 0)
    with pytest.raises(InputError, match="out of range"):
        win_probabilities_against(FiniteGame(7, 11), SEVEN)
