"""A user's own rules in the table of `compare`."""

import csv
import io
import math
from fractions import Fraction
from pathlib import Path

import naive
import pytest
import timed_rules
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import on_slots, random_rule, small_games

from byzsec.algorithms import Dynkin, SampleThreshold
from byzsec.analysis import compare, evaluate, plot_comparison
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.game import InputError, UniformMatroid
from byzsec.solvers import load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
EXACT, IN_TIME = SAMPLES / "solution-v1-exact.json", SAMPLES / "solution-v2-continuous.json"
FEW = {"trials": 300, "seed": 1}
SOURCE = """
print("loading")

def first(history, n):
    print("thinking")
    return True

def last(history, n):
    return len(history) == n

def late(history, n):
    return 1 / (1 - history[-1][0]) > 2

random = solution = last
"""


def last(history, n):
    return len(history) == n


def holds(quantity, truth):
    """Twice the 95% interval."""
    return abs(quantity.value - Fraction(truth)) <= quantity.high - quantity.low


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.py").write_text(SOURCE)


@settings(max_examples=6)
@given(small_games(sizes=(2, 3)), st.integers(0, 99))
def test_on_a_grid_its_figures_equal_enumeration(game, seed):
    rule, solution = random_rule(seed), solve(game)
    score, seen = compare(solution, rules={"mine": rule}).algorithms["mine"], on_slots(rule, game)
    assert score.worst_case.value == naive.worst_case(game, seen)
    wins = (p * naive.win_probability(game, seen, each.reds) for each, p in solution.adversary)
    assert score.against.value == sum(wins)


def test_in_continuous_time_its_figures_are_the_quadratures():
    told = Distribution({PureInput([(3, 3)]): 1}, slots=4)
    found = compare(load_solution(IN_TIME), told, rules=[timed_rules.classic], **FEW)
    score, case = found.algorithms["classic"], timed_rules.CASES["classic"]
    assert score.worst_case.low <= 2 * (1 - 1 / math.e) / math.e <= score.worst_case.high
    assert holds(score.against, timed_rules.win_probability(case, 3, [(0.75, 3)]))
    assert "just after a jump" in str(found)
    assert "the guarantee may be lower" in str(found)
    assert "found, 95" in found.to_latex()


def test_an_algorithm_is_searched_in_continuous_time_and_refused_on_a_grid():
    score = compare(load_solution(IN_TIME), rules={"mine": Dynkin}, **FEW).algorithms["mine"]
    assert score.worst_case.value == 0 < score.against.low
    with pytest.raises(InputError, match=r"mine: on a grid, .* --continuous"):
        compare(FiniteGame(3, 4), rules={"mine": Dynkin})


def test_past_the_tables_it_is_simulated_beside_the_exact_figures():
    game, told = FiniteGame(4, 1000, "random"), Distribution({PureInput([(500, 4)]): 1})
    found = compare(game, told, rules=[last], **FEW)
    assert found.algorithms["dynkin"].against.kind == "exact"
    assert found.algorithms["last"].worst_case is None
    assert holds(found.algorithms["last"].against, 7 / 8 * 2 / 3)
    assert "300 trials" in str(found)


def test_with_no_reds_its_one_figure_is_its_worst_case():
    score = compare(ContinuousGame(9, 0), rules={"first": lambda h, n: 1}, trials=20)
    assert score.algorithms["first"].worst_case == score.algorithms["first"].against


@pytest.mark.slow
def test_with_picks_a_function_takes_while_one_is_left():
    def last_two(history, n):
        return len(history) > n - 2

    solution = solve(FiniteGame(4, 2, "random", picks=2))
    rules = {"mine": last_two, "saved": solution, "values": SampleThreshold(UniformMatroid(2))}
    found = compare(solution, rules=rules, trials=20, seed=1).algorithms
    assert found["mine"].worst_case == evaluate(last_two, solution).worst_case
    assert found["saved"].against == found["optimal"].against
    assert found["values"].worst_case == found["sample-threshold"].worst_case
    real = compare(ContinuousGame(5, 0, picks=2), rules=[last_two], **FEW).algorithms["last_two"]
    assert holds(real.against, 2 * 3 / 5 / 2)
    assert holds(real.worst_case, 2 * 3 / 5 / 2)
    with pytest.raises(InputError, match=r"Dynkin: the game has 2 picks.*UniformMatroid\(2\)"):
        compare(solution, rules=[Dynkin])


def test_the_command_runs_a_file_once_and_keeps_its_prints_apart(byzsec):
    found = byzsec(f"compare {EXACT} --rule mine.py:first --rule ./mine.py:last --json")
    assert list(found.json["algorithms"])[-2:] == ["first", "last"]
    assert found.err.count("loading") == 1
    saved = byzsec(f"compare {EXACT} --json --rule", EXACT).json["algorithms"]
    assert saved[str(EXACT)]["fractions"]["against"] == saved["optimal"]["fractions"]["against"]


def test_files_of_two_folders_keep_their_own_neighbours(byzsec):
    for place, helper, answer in ("a", "help_a", 1), ("b", "help_b", 0), ("c", "help_a", 0):
        Path(place).mkdir()
        Path(place, f"{helper}.py").write_text(f"ANSWER = {answer}")
        rule = f"def {place}(history, n):\n    import {helper}\n    return {helper}.ANSWER"
        Path(place, "idea.py").write_text(rule)
    both = f"compare {EXACT} --json --rule a/idea.py:a --rule"
    found = byzsec(both, "b/idea.py:b").json["algorithms"]
    assert found["a"]["against"] > found["b"]["against"] == 0
    assert "`import help_a` would get the module in" in byzsec(both, "c/idea.py:c").refusal
    alone = byzsec(f"compare {EXACT} --json --rule c/idea.py:c").json
    assert alone["algorithms"]["c"]["against"] == 0


def test_a_name_stays_text_in_every_format():
    name = r"=1+$\frac_{x}$ & <b>, 50%"
    found = compare(load_solution(EXACT), rules={name: last})
    assert name in str(found)
    assert name in found.to_json()["algorithms"]
    assert list(csv.reader(io.StringIO(found.to_csv())))[-1][0] == f"'{name}"
    assert r"=1+\$\textbackslash{}frac\_\{x\}\$ \& $<$b$>$, 50\%" in found.to_latex()
    assert "<b>," not in found._repr_html_()
    assert plot_comparison(found, "a.svg").axes[0].get_yticklabels()[-1].get_text() == name


@pytest.mark.parametrize(
    ("rules", "cause"),
    [
        ("mine.py:random", "has a row named random already"),
        ("mine.py:solution", "has a row named solution already"),
        ("mine.py:last --rule other.py:last", "two rules are named last"),
        ("dynkin2", "FILE.py:FUNCTION"),
        ("other.py:last", "other.py"),
    ],
)
def test_the_command_refuses_in_one_line(rules, cause, byzsec):
    assert cause in byzsec(f"compare -n 3 --rule {rules}").refusal


def test_a_fault_names_its_rule(byzsec):
    found = byzsec(f"compare {EXACT} --rule mine.py:last --rule mine.py:late")
    assert found.status == 2
    assert "late: the rule raised ZeroDivisionError" in found.err


@pytest.mark.parametrize("rules", [last, "last", {"": last}, {"a\nb": last}, {3: last}, [last] * 2])
def test_python_refuses_rules_without_names_of_their_own(rules):
    with pytest.raises(InputError, match="rule"):
        compare(FiniteGame(3, 4), rules=rules)


def test_a_worst_input_of_many_reds_is_cut_short_in_the_table():
    solution = solve(ContinuousGame(40), method="closed-form")
    found = compare(solution, rules=[timed_rules.classic], trials=20, seed=1)
    reds = found.to_json()["algorithms"]["classic"]["worst_input"]["reds"]
    (line,) = (each for each in str(found).splitlines() if "red at time" in each)
    assert line.count(" is red ") == 5
    assert line.endswith(f", then {len(reds) - 5} more reds, which --json lists")
