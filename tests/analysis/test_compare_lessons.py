"""What `compare` says of the distribution that `known-distribution` is told, and of its L."""

from fractions import Fraction
from itertools import product
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.algorithms import KnownDistribution
from byzsec.algorithms.exact.against import win_probabilities_against
from byzsec.analysis import Against, Quantity, compare, simulate
from byzsec.analysis.guarantees import is_given_away
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.game import TooLargeError
from byzsec.solvers import solve

EXACT = Path(__file__).parents[1] / "samples" / "solution-v1-exact.json"
KNOWN, TUNED = "known-distribution", "known-distribution-tuned"
NO_REDS = Distribution({PureInput(): 1})
# The one interval holds the slots 11 to 30 of 40. A pile below g2, a big red, a bait and a prize.
HARD = PureInput([(0, 6), (0, 7), (20, 2), (31, 5), (40, 1)])
EASY = PureInput([(0, 6), (0, 7), (20, 5), (31, 2), (40, 1)])
MIXED = Distribution({HARD: "1/3", EASY: "2/3"})


@pytest.fixture(scope="module")
def solved():
    return solve(ContinuousGame(12), time_limit=0.1)


@pytest.mark.parametrize("form", ["", "--format csv", "--format latex", "--json"])
def test_every_format_says_that_it_learned_nothing(form, byzsec):
    found = byzsec(f"compare {EXACT} {form}")
    if form == "--json":
        assert found.json["hard_share"] == 0
        assert found.json["lessons"][KNOWN]["can_learn"] is False
    else:
        assert "learned nothing" in (found.err if "csv" in form else found.out)


def test_hard_inputs_are_weighed_and_the_posterior_is_set_beside_none():
    game = FiniteGame(7, 40, "random")
    found = compare(game, MIXED, intervals=1)
    lesson = found.lessons[KNOWN]
    assert (found.hard_share, lesson.can_learn) == (Fraction(1, 3), True)
    untold = KnownDistribution(NO_REDS, 40, "random", 1)
    played = simulate(untold, Against(MIXED, 7, 40), 2000, seed=1, ties="random")
    assert lesson.untold.kind == "exact"
    assert played.low <= lesson.untold.value <= played.high
    assert lesson.untold.value < found.algorithms[KNOWN].against.value
    assert "33.3% of the distribution is hard; told no reds instead" in str(found)


def test_a_hard_input_that_cannot_sway_it_teaches_nothing():
    found = compare(FiniteGame(3, 4), Distribution({PureInput([(2, 1)]): 1}), intervals=1)
    assert (found.hard_share, found.lessons[KNOWN].can_learn) == (1, False)
    assert "100% of the distribution is hard, but" in str(found)
    assert "learned nothing" in str(found)


@pytest.mark.parametrize("game", [FiniteGame(3, 8), FiniteGame(3, 16, "random")], ids=str)
def test_the_tuned_row_is_the_best_of_the_numbers_that_it_names(game):
    found = compare(solution := solve(game))
    wins = {
        count: win_probabilities_against(game, solution, count)[KNOWN] for count in (1, 2, 4, 8)
    }
    best = found.lessons[TUNED].intervals
    assert found.algorithms[TUNED].against.value == wins[best] == max(wins.values()) > wins[2]
    assert f"of L = 1, 2, 4 and 8 intervals, {best} did best" in str(found)
    assert f"known-distribution, L = {best} " in str(found)
    assert ("more may do better still" in str(found)) == (best == 8)
    assert "separate trials" not in str(found)


def test_estimates_choose_a_clearly_better_number_and_count_their_trials(solved):
    """After the last checkpoint only the best element comes, and just before it junk."""
    junk = [(slot, 16 - slot) for slot in range(4, 13)]
    told = Distribution({PureInput([*junk, (13, 1)]): 1}, slots=16)
    reports = []
    found = compare(solved, told, trials=400, seed=1, trial_progress=lambda *a: reports.append(a))
    assert found.algorithms[TUNED].against.low > found.algorithms[KNOWN].against.high
    assert found.algorithms[TUNED].against.kind == "estimate"
    assert "did best against this adversary in a few separate trials" in str(found)
    assert reports[-1][0] == reports[-1][1]
    assert all(done <= total for done, total in reports)


def test_other_games_have_no_hard_share():
    found = compare(FiniteGame(3, 4, "random", target=1))
    assert found.hard_share is found.to_json()["hard_share"] is None
    assert "L = " not in str(found)


def inputs(n):
    ranks = st.lists(st.integers(1, n), unique=True, max_size=n - 2)
    return ranks.flatmap(
        lambda each: st.lists(st.integers(0, 2), min_size=len(each), max_size=len(each)).map(
            lambda slots: PureInput(zip(sorted(slots), each, strict=True))
        )
    )


@settings(max_examples=150)
@given(st.lists(inputs(5), min_size=1, max_size=3))
def test_a_distribution_is_given_away_just_if_some_policy_on_the_reds_always_wins(listed):
    def views(each):
        ranks = [red.rank for red in each.reds]
        g2 = sorted(set(range(1, 6)) - set(ranks))[1]
        seen = [(red.slot, sum(r < red.rank for r in ranks[:k])) for k, red in enumerate(each.reds)]
        return [(tuple(seen[: k + 1]), rank < g2) for k, rank in enumerate(ranks)]

    streams = list(map(views, listed))
    histories = list({history for stream in streams for history, _ in stream})
    policies = (
        dict(zip(histories, each, strict=True)) for each in product((0, 1), repeat=len(histories))
    )
    expected = any(
        all(next((big for history, big in stream if takes[history]), False) for stream in streams)
        for takes in policies
    )
    given = Distribution([(each, 1) for each in listed], slots=2, normalize=True)
    assert is_given_away(ContinuousGame(5), given) == expected


def test_the_best_response_to_reds_that_give_themselves_away_is_exact(solved):
    told = Distribution({PureInput([(0, 12), (2, 1)]): 1}, slots=4)
    found = compare(solved, told, trials=5, seed=1)
    assert found.algorithms["best-response"].against == Quantity.exact(Fraction(1))
    assert KnownDistribution(told, intervals=1).hard_share(12) == 1


def test_where_tuning_would_take_too_long_the_rest_stands(monkeypatch):
    def refuse(*_):
        raise TooLargeError("no")

    monkeypatch.setattr("byzsec.analysis.scoring.exact.win_probability_against", refuse)
    found = compare(FiniteGame(7, 40, "random"), MIXED)
    assert found.algorithms[TUNED].against is None
    assert found.algorithms[KNOWN].against.kind == "exact"
    assert "known-distribution is not tuned" in str(found)
    assert "known-distribution, L" not in str(found)
