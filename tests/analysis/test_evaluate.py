from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import on_slots, random_rule, small_games

from byzsec.analysis import evaluate
from byzsec.discretize import CutoffStrategy, FiniteGame
from byzsec.game import InputError, TooLargeError
from byzsec.solvers import solve


@settings(max_examples=20)
@given(small_games(sizes=(1, 2, 3, 3)), st.integers(0, 99))
def test_guarantee_and_worst_input_equal_enumeration(game, seed):
    rule = random_rule(seed)
    found = evaluate(rule, game)
    worst, seen = found.worst_case.value, on_slots(rule, game)
    assert worst == naive.worst_case(game, seen)
    assert worst == naive.win_probability(game, seen, found.worst_input.reds)
    assert found.distance.low <= solve(game, exact=True).exact - worst <= found.distance.high


def test_the_rule_decides_about_the_last_element_too():
    game = FiniteGame(3, 8, "random")
    dynkin = evaluate(lambda history, n: len(history) > 1 and history[-1][1] == 1, game)
    assert dynkin.worst_case.value == Fraction(23, 192)
    assert evaluate(lambda *_: np.False_, game).worst_case.value == 0


def test_a_saved_strategy_keeps_its_own_slots_on_another_grid():
    strategy, finer = solve(FiniteGame(3, 4, "random"), exact=True).algorithm, FiniteGame(3, 8)

    def halved(history):
        return strategy(
            tuple((min(slot // 2, 3 + (k > 1)), r) for k, (slot, r) in enumerate(history))
        )

    assert evaluate(strategy, finer).worst_case.value == naive.worst_case(finer, halved)
    with pytest.raises(InputError, match="is for n = 3"):
        evaluate(strategy, FiniteGame(4, 4))


def test_cutoffs_are_a_rule():
    game = FiniteGame(4, 3, "random", reds=0, target=1)
    assert evaluate(CutoffStrategy(game, [2]), game).worst_case.value == Fraction(11, 24)


def test_a_solutions_algorithm_is_a_rule():
    solution = solve(FiniteGame(3, 8), exact=True)
    assert evaluate(solution.algorithm, solution).worst_case.value == Fraction(7245, 14489)


@pytest.mark.parametrize("answer", [None, "yes", 1.5, -0.1, float("nan"), [1], 1j])
def test_an_answer_that_is_no_probability_shows_its_history(answer):
    def rule(history, n):
        return answer if history == ((0.25, 1), (0.5, 2)) else 0

    with pytest.raises(
        InputError, match=r"probability, at the history \(\(0.25, 1\), \(0.5, 2\)\)"
    ):
        evaluate(rule, FiniteGame(3, 4))


def test_too_many_histories_are_refused_before_the_rule_is_asked():
    with pytest.raises(TooLargeError, match="fewer slots"):
        evaluate(lambda *_: 1 / 0, FiniteGame(3, 500))


def test_command_keeps_the_rules_prints_out_of_its_json(byzsec, tmp_path):
    source = "print('loading')\ndef rule(history, n):\n    return 1 / (n - len(history) + 1)"
    (tmp_path / "r.py").write_text(source, "utf-8-sig")
    found = byzsec("evaluate -n 3 --slots 8 --json", f"{tmp_path}/r.py:rule").json
    assert found["worst_case"] == pytest.approx(7 / 16)
    assert found["worst_input"].keys() == {"reds"}


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        (
            "def rule(h, n): return 1 / h[0][0]",
            ":rule",
            "division by zero at the history ((0.0, 1),)",
        ),
        ("def rule(h): return 1", ":rule", "called as rule(history, n)"),
        ("def rule(:", ":rule", "SyntaxError"),
        ("rule = 3", ":rule", "no function named rule"),
        ("", "", "FILE.py:FUNCTION"),
    ],
)
def test_a_faulty_rule_gets_one_line(source, name, cause, byzsec, tmp_path):
    (tmp_path / "r.py").write_text(source)
    assert cause in byzsec("evaluate -n 3", f"{tmp_path}/r.py{name}").refusal
