from fractions import Fraction

import naive
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import random_rule, small_games

from byzsec.analysis import evaluate
from byzsec.discretize import FiniteGame
from byzsec.game import InputError, TooLargeError
from byzsec.solvers import solve


@settings(max_examples=20)
@given(small_games(sizes=(1, 2, 3, 3)), st.integers(0, 99))
def test_guarantee_and_worst_input_equal_enumeration(game, seed):
    rule = random_rule(seed)
    found = evaluate(rule, game)
    assert found.worst_case == naive.worst_case(game, rule)
    assert found.worst_case == naive.win_probability(game, rule, found.worst_input.reds)
    low, high = found.distance
    assert low <= solve(game, exact=True).exact - found.worst_case <= high


def test_the_rule_decides_about_the_last_element_too():
    game = FiniteGame(3, 8, "random")
    dynkin = evaluate(lambda history, n, slots: len(history) > 1 and history[-1][1] == 1, game)
    assert dynkin.worst_case == Fraction(23, 192)
    assert evaluate(lambda *_: np.False_, game).worst_case == 0


def test_a_solutions_algorithm_is_a_rule():
    solution = solve(FiniteGame(3, 8), exact=True)
    assert evaluate(solution.algorithm, solution).worst_case == Fraction(7245, 14489)


@pytest.mark.parametrize("answer", [None, "yes", 1.5, -0.1, float("nan"), [1], 1j])
def test_an_answer_that_is_no_probability_shows_its_history(answer):
    def rule(history, n, slots):
        return answer if history == ((1, 1), (2, 2)) else 0

    with pytest.raises(InputError, match=r"no probability, at the history \(\(1, 1\), \(2, 2\)\)"):
        evaluate(rule, FiniteGame(3, 4))


def test_too_many_histories_are_refused_before_the_rule_is_asked():
    with pytest.raises(TooLargeError, match="fewer slots"):
        evaluate(lambda *_: 1 / 0, FiniteGame(3, 500))


def test_command_keeps_the_rules_prints_out_of_its_json(byzsec, tmp_path):
    source = "print('loading')\ndef rule(history, n, slots):\n    return 1 / (n - len(history) + 1)"
    (tmp_path / "r.py").write_text(source, "utf-8-sig")
    found = byzsec("evaluate -n 3 --slots 8 --json", f"{tmp_path}/r.py:rule").json
    assert found["worst_case"] == pytest.approx(7 / 16)
    assert found["worst_input"].keys() == {"reds"}


@pytest.mark.parametrize(
    ("source", "name", "cause"),
    [
        (
            "def rule(h, n, s): return 1 / h[0][0]",
            ":rule",
            "ZeroDivisionError: division by zero at the history ((0, 1),)",
        ),
        ("def rule(h): return 1", ":rule", "TypeError"),
        ("def rule(:", ":rule", "SyntaxError"),
        ("rule = 3", ":rule", "no function named rule"),
        ("", "", "FILE.py:FUNCTION"),
    ],
)
def test_a_faulty_rule_gets_one_line(source, name, cause, byzsec, tmp_path):
    (tmp_path / "r.py").write_text(source)
    assert cause in byzsec("evaluate -n 3", f"{tmp_path}/r.py{name}").refusal
