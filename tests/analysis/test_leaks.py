"""What `evaluate` shows beside the worst case: other leaks, its tables and its notes."""

import csv
import io
import math
import sys
from dataclasses import replace
from itertools import combinations, product
from pathlib import Path

import naive
import pytest
import timed_rules
from hypothesis import given, settings
from hypothesis import strategies as st
from small_games import on_slots, random_rule, small_games

from byzsec.algorithms import RandomElement
from byzsec.analysis import Quantity, evaluate, evaluate_continuous
from byzsec.analysis.judging import finding
from byzsec.analysis.judging.integration import TimedReds
from byzsec.discretize import FiniteGame
from byzsec.solvers import load_solution

SAMPLES = Path(__file__).parents[1] / "samples"
EXACT, IN_TIME = SAMPLES / "solution-v1-exact.json", SAMPLES / "solution-v2-continuous.json"
RULE = "def rule(history, n):\n    return len(history) == n or history[-1] > (0.3, 0)\n"


@pytest.fixture(scope="module")
def optimum():
    return load_solution(IN_TIME)


@pytest.fixture
def own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(RULE)


@settings(max_examples=15)
@given(small_games(sizes=(3,)), st.integers(0, 99))
def test_on_a_grid_each_leak_is_a_local_worst_and_shares_no_red(game, seed):
    rule = random_rule(seed)
    leaks, seen = evaluate(rule, game).worst_inputs, on_slots(rule, game)
    assert [wins.value for _, wins in leaks] == sorted(wins.value for _, wins in leaks)
    for each, wins in leaks:
        assert wins.value == naive.win_probability(game, seen, each.reds)
        for (place, (slot, rank)), way in product(enumerate(each.reds), (-1, 1)):
            moved = [*each.reds[:place], (slot + way, rank), *each.reds[place + 1 :]]
            slots = [0, *(slot for slot, _ in moved), game.slots]
            if slots == sorted(slots):
                assert wins.value <= naive.win_probability(game, seen, moved) + 1e-15
    for (one, _), (other, _) in combinations(leaks, 2):
        assert one != other
        for a, b in product(one.reds, other.reds):
            assert a.rank != b.rank or abs(a.slot - b.slot) >= game.slots / 5


def test_a_cutoff_leaks_just_after_it_and_at_the_end_on_a_grid():
    found = evaluate(timed_rules.classic, FiniteGame(3, 27))
    assert [each.reds for each, _ in found.worst_inputs] == [((10, 3),), ((26, 3),), ()]


def test_and_so_it_does_in_continuous_time(optimum):
    found = evaluate(timed_rules.classic, optimum, trials=8000).to_json()["worst_inputs"]
    reds = [[(red["time"], red["rank"]) for red in each["reds"]] for each in found]
    assert reds == [[(pytest.approx(1 / math.e), 3)], [(1, 3)], []]
    for each, pairs in zip(found, reds, strict=True):
        truth = timed_rules.win_probability(timed_rules.CASES["classic"], 3, pairs)
        assert each["low"] <= truth <= each["high"]


def test_the_slope_down_to_a_leak_is_no_leak_of_its_own(optimum):
    def rule(history, n):
        time, rank = history[-1]
        return 1 if len(history) == n else time * (rank == 1)

    case, found = timed_rules.Case(rule), evaluate(rule, optimum, trials=3000)
    for each in found.to_json()["worst_inputs"]:
        reds = [(red["time"], red["rank"]) for red in each["reds"]]
        for (time, rank), way in product(reds, (-0.1, 0.1)):
            moved = [(min(max(time + way, 0), 1), rank)]
            here, there = (timed_rules.win_probability(case, 3, one) for one in (reds, moved))
            assert here < there + 0.002


def test_a_leak_that_only_chance_has_put_lowest_is_not_the_worst_found(optimum, monkeypatch):
    flattered = [(TimedReds((1.0,), (3,)), Quantity.estimate(0.3, 0.29, 0.31))]
    monkeypatch.setattr(evaluate_continuous, "leaks_in_time", lambda *_: flattered)
    found = evaluate(timed_rules.classic, optimum, trials=8000)
    assert [float(wins) for _, wins in found.worst_inputs] == pytest.approx(
        [0.465, 0.632], abs=0.02
    )


def test_a_leak_that_is_worse_than_the_worst_found_takes_its_place(optimum, monkeypatch):
    searched, late = finding.searched, TimedReds((1.0,), (3,))

    def missing(*arguments):
        return replace(searched(*arguments), reds=late, wins=Quantity.estimate(0.63, 0.62, 0.64))

    monkeypatch.setattr(finding, "searched", missing)
    found = evaluate(timed_rules.classic, optimum, trials=8000)
    assert found.worst_case.high < 0.55
    assert found.worst_inputs[1][0] == late.as_input()
    assert found.instance.times[0] == found.worst_input.reds[0].moment < 0.5
    assert found.instance.values[0] == 1


def test_an_algorithm_that_is_only_run_has_other_leaks_too(optimum):
    leaks = evaluate(RandomElement, optimum, trials=1000).worst_inputs
    assert len(leaks) > 1
    assert all(abs(wins.value - 2 / 3) < wins.high - wins.low for _, wins in leaks)


def test_a_rough_search_is_noted_only_where_no_proof_meets_it(optimum):
    assert evaluate(timed_rules.classic, optimum, trials=8000).notes == ()
    assert "rough" not in str(lost := evaluate(lambda history, n: False, optimum, trials=2000))
    assert "may exist" not in str(lost)
    too_long_to_round = load_solution(SAMPLES / "solution-v4-borrowed.json")
    assert "was rough" in str(evaluate(lambda history, n: 0.5, too_long_to_round, trials=500))


@pytest.mark.usefixtures("own")
@pytest.mark.parametrize(("file", "more"), [(EXACT, ""), (IN_TIME, "--trials 2000")])
def test_a_saved_solution_stands_for_the_game(file, more, byzsec, monkeypatch):
    for module in evaluate_continuous.__name__, evaluate.__module__:
        monkeypatch.setitem(vars(sys.modules[module]), "optimum", None)
    found, saved = byzsec(f"evaluate own.py:rule {file} {more} --json"), load_solution(file)
    assert found.json["game"] == saved.game.to_json()
    assert found.json["optimum"]["upper"] == pytest.approx(saved.upper)
    assert found.err == ""
    assert "not both" in byzsec(f"evaluate own.py:rule {file} -n 4").refusal


@pytest.mark.usefixtures("own")
def test_the_grid_is_pointed_out_only_where_it_was_not_asked_for(byzsec):
    assert "add --continuous" in byzsec("evaluate own.py:rule -n 2").err
    assert byzsec("evaluate own.py:rule -n 2 --slots 8").err == ""
    assert "drop --continuous" in byzsec(f"evaluate own.py:rule {EXACT} --continuous").refusal


@pytest.mark.usefixtures("own")
def test_the_csv_has_the_figures_of_the_json(byzsec):
    words = f"evaluate own.py:rule {IN_TIME} --trials 2000"
    found = byzsec(f"{words} --json").json
    rows = list(csv.DictReader(io.StringIO(byzsec(f"{words} --format csv").out)))
    leaks = [float(row["value"]) for row in rows if row["input"]]
    assert leaks == [each["wins"] for each in found["worst_inputs"]]
    named = {row["figure"]: row for row in rows}
    assert named["worst found"]["kind"] == "estimate"
    assert 0 <= found["lower"] - float(named["rounded rule's guarantee"]["value"]) < 1e-9
    assert 0 <= float(named["optimum"]["high"]) - found["optimum"]["upper"] < 1e-9
    assert "not both" in byzsec(f"{words} --format csv --json").refusal
