"""Every function of `analysis`, and its four commands: each answers for two picks, or refuses."""

import csv
import io
import math
import re

import pytest

from byzsec import analysis
from byzsec.algorithms import KnapsackSecretary, UniformMatroidSecretary
from byzsec.analysis import (
    Against,
    Attack,
    GameModel,
    attack,
    compare,
    decision_diagram,
    evaluate,
    explore,
    plot_comparison,
    plot_diagram,
    plot_leaks,
    simulate,
    tradeoff,
)
from byzsec.analysis.many_items import algorithms_for
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve

GRID = FiniteGame(4, 2, "random", picks=2)
ONE_PICK = re.compile(r"\bwin(s| rate| probabilit)", re.IGNORECASE)
FEW = {"trials": 5, "seed": 0}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("picks")
    solve(GRID, output=folder / "grid.json")
    solve(FiniteGame(4, 2, "random"), output=folder / "one.json")
    solve(ContinuousGame(4, picks=2), cells=1, output=folder / "real.json")
    solve(ContinuousGame(6, 0, picks=2), output=folder / "cutoffs.json")
    solve(ContinuousGame(math.inf, 0, picks=2), output=folder / "endless.json")
    (folder / "rule.py").write_text("def late(history, n):\n    return len(history) > n - 2\n")
    (folder / "four.csv").write_text("value,color,time\n9,red,0\n3,green,\n2,green,\n1,green,\n")
    return folder


@pytest.fixture
def two(folder, monkeypatch):
    monkeypatch.chdir(folder)
    return load_solution("grid.json")


def words_of(figure):
    return " ".join(each.get_text() for each in figure.findobj(lambda a: hasattr(a, "get_text")))


def late(history, n):
    return len(history) > n - 2


ANSWERS = {
    "Against": lambda two: simulate(two, Against(two), **FEW)._setting(),
    "Attack": lambda two: simulate(two, Attack("early-spike", 4), **FEW)._setting(),
    "GameModel": lambda two: str(GameModel(two).solve().game),
    "attack": lambda two: str(attack(two, search_trials=50, **FEW)),
    "compare": lambda two: compare(two, **FEW)._repr_html_(),
    "evaluate": lambda two: str(evaluate(late, two)),
    "plot_adversary": lambda two: words_of(analysis.plot_adversary(two)),
    "plot_algorithm": lambda two: words_of(analysis.plot_algorithm(two)),
    "plot_comparison": lambda two: words_of(plot_comparison(compare(two, **FEW))),
    "simulate": lambda two: simulate(two.algorithm, two, **FEW)._setting(),
}
REFUSALS = {
    "decision_diagram": decision_diagram,
    "explore": explore,
    "plot_diagram": plot_diagram,
    "plot_leaks": lambda two: plot_leaks(evaluate(two, two)),
    "tradeoff": tradeoff,
}
# Results, and what takes a list of games or figures. The tests of `sweep` have those.
TAKE_NO_SOLUTION = {
    *("Comparison", "Estimate", "Evaluation", "Page", "Quantity", "Score", "WorstInstance"),
    *("Tradeoff", "TradeoffPoint", "plot_tradeoff", "plot_simulations", "Lesson", "Simulations"),
    *("Sweep", "sweep", "plot_values", "plot_continuous_values"),
}


def test_no_public_name_is_left_out():
    assert set(analysis.__all__) <= {*ANSWERS, *REFUSALS, *TAKE_NO_SOLUTION}


@pytest.mark.parametrize("name", ANSWERS)
def test_a_function_answers_for_two_picks(name, two):
    text = ANSWERS[name](two)
    assert "2 picks" in text
    assert not ONE_PICK.search(text)


@pytest.mark.parametrize("name", REFUSALS)
def test_a_function_refuses_in_one_line(name, two):
    with pytest.raises(InputError, match=r"^.*\bpick.*$"):
        REFUSALS[name](two)


QUICK = {
    "evaluate": "",
    "compare": "--trials 5 --seed 0",
    "simulate": "--trials 5 --workers 0",
    "attack": "--search-trials 50 --trials 5",
}
WORKING = """
evaluate grid.json
evaluate grid.json --slots 5 --ties lose --reds 1 --target 1
evaluate cutoffs.json --slots 1 --ties random
evaluate endless.json -n 4 --slots 3 --ties random
evaluate rule.py:late -n 4 --slots 2 --ties random --picks 2
compare real.json
compare cutoffs.json
compare endless.json --trials 1
compare grid.json --against one.json
compare real.json --against grid.json
compare --against grid.json --ties random
compare --against real.json --gap 0.2
compare -n 4 --slots 2 --ties random --picks 2 --target 1 --reds 1 --time-limit 60
compare -n 30 --reds 0 --picks 2
compare -n 12 --continuous --reds 2 --against real.json --gap 0.6
simulate grid.json --baseline --measure value
simulate grid.json --continuous --target 1
simulate grid.json --instance four.csv --ties lose --slots 9
simulate grid.json --against one.json
simulate real.json --attack staircase --reds 1
simulate real.json --against grid.json
simulate cutoffs.json --attack early-spike --spike 5 --log-sigma 2 --reds 1
simulate endless.json --vary n=5,9
simulate endless.json -n 9 --unknown-n guess
attack grid.json --reds 1 --target 1 -o worst.csv
attack grid.json --continuous --measure value
attack real.json
attack endless.json -n 9 --reds 2
"""
REFUSED = """
evaluate real.json
evaluate grid.json --picks 3
evaluate grid.json --trials 9
evaluate grid.json --time-limit 9
evaluate grid.json --seed 9
evaluate real.json --slots 4
evaluate one.json --picks 2
evaluate rule.py:late -n 4 --picks 2 --continuous
compare grid.json --picks 1
compare one.json --against grid.json
simulate grid.json --measure wins
simulate grid.json --capacity 1
simulate grid.json --vary capacity=1,2
simulate grid.json --target 3
simulate one.json --against grid.json
attack grid.json --measure wins
attack grid.json --capacity 1
attack grid.json --groups 2
"""


def quickly(line):
    command, _, rest = line.partition(" ")
    return f"{command} {QUICK[command]} {rest}"


@pytest.mark.parametrize("line", WORKING.strip().splitlines())
def test_a_command_answers_for_two_picks(line, two, byzsec):
    result = byzsec(quickly(line))
    assert result.status == 0, result.err
    assert "2 picks" in result.out
    assert not ONE_PICK.search(result.out)


@pytest.mark.parametrize("line", REFUSED.strip().splitlines())
def test_a_command_refuses_in_one_line(line, two, byzsec):
    assert byzsec(quickly(line)).refusal


def test_each_figure_of_a_comparison_has_its_kind(two, byzsec):
    found = byzsec(quickly("compare grid.json --json")).json["algorithms"]
    sheet = byzsec(quickly("compare grid.json --format csv"))
    rows = {row["algorithm"]: row for row in csv.DictReader(io.StringIO(sheet.out))}
    assert list(found) == list(rows) == ["optimal", "best-response", *algorithms_for(2), "random"]
    for name, entry in found.items():
        kind = "estimate" if name in algorithms_for(2) else "exact"
        assert set(entry["kinds"].values()) == {kind} == {rows[name]["against_kind"]}
    assert "may be lower" in sheet.err
    assert r"found, 95\%" in byzsec(quickly("compare grid.json --format latex")).out


def test_the_knapsack_would_repeat_the_uniform_matroid(two):
    own = simulate(UniformMatroidSecretary(2), two, 200, 1)
    assert simulate(KnapsackSecretary(2), two, 200, 1).mean == own.mean > 0
