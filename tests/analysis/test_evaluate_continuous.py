"""`evaluate` in continuous time, against a quadrature that shares nothing with it."""

import math
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
import real_time
import timed_rules
from false_claims import claiming
from hypothesis import given, settings
from hypothesis import strategies as st
from timed_rules import CASES, Case

from byzsec.algorithms import Dynkin, KnapsackSecretary
from byzsec.analysis import Attack, Quantity, evaluate, evaluate_continuous, plot_leaks, simulate
from byzsec.analysis.judging import finding
from byzsec.analysis.judging.finding import searched
from byzsec.analysis.judging.integration import Integrator, TimedReds
from byzsec.analysis.judging.pickers import FunctionPicker, StrategyPicker, slots_of
from byzsec.analysis.search.judge import Budget
from byzsec.cli.commands.evaluate import _game
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.discretize.grid import slot_of
from byzsec.game import InputError, TooLargeError
from byzsec.solvers import load_solution, solve, verify

SAMPLES = Path(__file__).parents[1] / "samples"
THREE = ContinuousGame(3)
CLASSIC = 0.465088  # The worst red just after 1/e: 1 − (1 − 1/e)² − 1/e² = 2(1 − 1/e)/e.
OWN = """
import math
from byzsec.game import Algorithm, Rule

def timed(history, n):
    print("thinking")
    return len(history) == n or (history[-1][1] == 1 and history[-1][0] > 1 / math.e)

class Late(Rule):
    def wants(self, arrival):
        return arrival.time > 0.5

class Mine(Algorithm):
    def draw(self, n, random):
        return Late()
"""


@pytest.fixture(scope="module")
def optimum():
    return solve(THREE, method="shifted-grid", cells=3)


@pytest.fixture
def own(tmp_path, monkeypatch, optimum):
    """A folder with a user's file, where the commands need not solve the game again."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(evaluate_continuous, "optimum", lambda *_, **__: optimum)
    Path("own.py").write_text(OWN)
    Path("bids.csv").write_text("time,value\n0.2,1\n0.36,2\n0.37,3\n0.9,4\n")


def integrator(picker, game):
    return Integrator(picker, game, Budget(math.inf, math.inf, None))


def pairs(found):
    return [(red["time"], red["rank"]) for red in found.to_json()["worst_input"]["reds"]]


@pytest.mark.parametrize(
    ("name", "n", "streams"),
    [
        ("cutoffs", 3, 10_000),
        ("window", 3, 200_000),
        ("instant", 3, 10_000),
        ("smooth", 4, 80_000),
    ],
)
def test_the_worst_case_is_the_quadratures(name, n, streams):
    case = CASES[name]
    found = searched(FunctionPicker(case.rule), ContinuousGame(n), streams, math.inf, 1, None)
    there = timed_rules.win_probability(case, n, list(zip(*found.reds, strict=True)))
    assert found.wins.low <= there <= found.wins.high < found.wins.low + 0.01
    assert there == pytest.approx(timed_rules.worst_case(case, n, steps=4), abs=1e-3)


def test_a_jump_that_follows_an_earlier_red_is_met_on_its_worse_side():
    found = searched(FunctionPicker(timed_rules.gap), ContinuousGame(4), 100_000, math.inf, 1, None)
    (first, second), ranks = found.reds
    assert (ranks, first) == ((4, 3), pytest.approx(0, abs=0.02))
    assert 0.21 < second - first < 0.21 + 1e-9


@settings(max_examples=10)
@given(st.data(), st.integers(3, 4), st.integers(1, 3))
def test_a_rule_of_cutoffs_is_integrated_exactly(data, n, target):
    count = data.draw(st.integers(max(n - 3, 0), n - target))
    times = st.lists(st.sampled_from([0, 0.3, 0.5, 0.93, 1]), min_size=count, max_size=count)
    ranks = data.draw(st.permutations(range(1, n + 1)))[:count]
    reds, case = TimedReds(tuple(sorted(data.draw(times))), tuple(ranks)), CASES["cutoffs"]
    summing = integrator(FunctionPicker(case.rule), ContinuousGame(n, count, target))
    summing.cuts = case.times
    exact = timed_rules.win_probability(case, n, list(zip(*reds, strict=True)), target)
    assert summing.wins([reds], 250, seed=0)[0] == pytest.approx(exact, abs=1e-12)


def test_the_interval_covers_where_the_jumps_are_unknown():
    summing = integrator(FunctionPicker(timed_rules.classic), THREE)
    reds, seeds = TimedReds((0.6,), (3,)), np.random.default_rng(0)
    truth = timed_rules.win_probability(CASES["classic"], 3, [(0.6, 3)])
    found = [summing.estimate(reds, 1000, seeds) for _ in range(20)]
    assert sum(each.low <= truth <= each.high for each in found) >= 18


def test_a_long_stream_is_lost_to_one_early_red():
    picker = FunctionPicker(lambda history, n: history[-1][1] == 1 and history[-1][0] > 0.4)
    found = searched(picker, ContinuousGame(20, reds=1), 4000, math.inf, 0, None)
    assert (found.wins.value, found.reds.ranks) == (0, (1,))


def test_every_figure_and_the_saved_proof(optimum, tmp_path):
    found = evaluate(timed_rules.classic, optimum, trials=8000)
    assert float(found.worst_case) == pytest.approx(CLASSIC, abs=1e-6)
    assert pairs(found) == [(math.nextafter(1 / math.e, 1), 3)]
    assert "just after a jump" in str(found)
    assert found.distance.low == Fraction(optimum.lower) - found.worst_case.high
    assert found.distance.high == Fraction(optimum.upper) - found.worst_case.low
    assert CLASSIC - 1e-3 < found.lower <= CLASSIC + 1e-6
    found.save(tmp_path / "rounded.json")
    assert verify(tmp_path / "rounded.json").valid
    assert load_solution(tmp_path / "rounded.json").lower == found.lower
    curves = {line.get_ydata().min().round(2) for line in plot_leaks(found).axes[0].lines}
    assert min(curves) == 0.47


def test_a_saved_algorithm_is_judged_as_it_stands(optimum):
    found = evaluate(optimum, optimum, trials=100_000)
    truth = real_time.win_probability(optimum.algorithm, pairs(found))
    assert found.worst_case.low <= truth <= found.worst_case.high
    assert found.lower == pytest.approx(optimum.lower)
    assert not found.to_json()["rounded"]


def test_a_table_on_slots_picks_as_its_function_does():
    strategy, draws = solve(FiniteGame(3, 5)).algorithm, np.random.default_rng(0)
    times, secrets = np.sort(draws.random((200, 3))), np.zeros(200)
    ranks = draws.permuted(np.tile([1, 2, 3], (200, 1)), axis=1)
    both = (
        each.picks(times, ranks, secrets)
        for each in (StrategyPicker(strategy), FunctionPicker(strategy._as_rule()))
    )
    assert next(both) == pytest.approx(next(both))
    edges = [math.nextafter(s / 100, way) for s in range(101) for way in (0, s / 100, 1)]
    assert slots_of(np.array(edges), 100).tolist() == [slot_of(time, 100) for time in edges]


def test_a_rule_is_not_asked_about_histories_that_cannot_occur(optimum):
    def rule(history, n):
        return len(history) > 1 and min(1, 0.1 / (history[-1][0] - history[-2][0]))

    assert evaluate(rule, optimum, trials=3000).lower > 0


@pytest.mark.parametrize("answer", [None, "1", 1.5, -0.1, math.nan, [1], StopIteration, SystemExit])
def test_a_fault_at_one_instant_shows_its_history(answer, optimum):
    def rule(history, n):
        if history == ((1.0, 1),) or history[-1] == (1.0, 3):
            if isinstance(answer, type):
                raise answer
            return answer
        return False

    with pytest.raises(InputError, match=r"the rule (raised|returned) .* history .*\(1\.0, 3\)\)$"):
        evaluate(rule, optimum, trials=3000)


@pytest.mark.parametrize("seed", range(4))
def test_a_few_trials_still_find_the_leak(seed, optimum):
    found = evaluate(timed_rules.classic, optimum, trials=1, seed=seed)
    assert float(found.worst_case) == pytest.approx(CLASSIC, abs=0.01)


def test_every_stage_of_the_search_runs_on_the_least_budget():
    picker = FunctionPicker(timed_rules.classic)
    found = [searched(picker, THREE, 500, math.inf, seed, None) for seed in range(4)]
    assert max(each.wins.value for each in found) < 0.76  # The game's value is over that.


def test_a_search_that_ends_above_the_optimum_goes_on(optimum, monkeypatch):
    budgets = []

    def blind_at_first(picker, game, streams, *others):
        budgets.append(streams)
        found = searched(picker, game, streams, *others)
        return found if len(budgets) > 1 else replace(found, wins=Quantity.estimate(1, 0.99, 1))

    monkeypatch.setattr(finding, "searched", blind_at_first)
    found = evaluate(timed_rules.classic, optimum, trials=5000)
    assert budgets == [5000, 20_000]
    assert float(found.worst_case) == pytest.approx(CLASSIC, abs=1e-3)


def test_a_search_that_stays_above_the_optimum_says_that_it_failed(optimum):
    found = evaluate(timed_rules.classic, claiming(optimum, 0.2, 0.3), trials=5000)
    assert found.distance is found.to_json()["distance"] is None
    assert "unknown, as the search has failed" in str(found)
    assert any("every algorithm to 0.3000" in note for note in found.notes)


@pytest.mark.usefixtures("own")
def test_a_saved_rules_proof_is_checked_and_shown_wherever_it_holds(byzsec):
    rules = load_solution(SAMPLES / "thresholds-v1.json")
    claiming(rules, Fraction(9, 10), 1).save("t.json")
    found = byzsec("evaluate t.json -n 3 --trials 500 --json").json
    assert rules.lower <= found["lower"] <= found["low"] < 0.9
    assert not any("proved" in note for note in found["notes"])
    more = byzsec(f"evaluate t.json -n 5 --reds {rules.game.reds[-1] + 1} --trials 500 --json").json
    assert more["lower"] is None
    assert any("proof covers only" in note for note in more["notes"])


def test_a_solution_whose_rule_suits_every_length_is_judged_in_its_own_game():
    nine = load_solution(SAMPLES / "solution-v4-borrowed.json")
    assert _game(nine, None, True, None, None, None, None, None) == nine.game


def test_a_proof_holds_for_fewer_reds_and_a_larger_target():
    saved = solve(ContinuousGame(8, reds=0), method="no-reds")
    found = evaluate(saved, ContinuousGame(8, reds=0, target=3), trials=500)
    assert found.lower == pytest.approx(saved.lower, abs=1e-12)
    assert evaluate(saved, ContinuousGame(8, reds=0, target=1), trials=500).lower is None


def test_what_cannot_be_judged_is_refused_before_the_rule_is_asked():
    for game in ContinuousGame(9), ContinuousGame(1001, 1), ContinuousGame(math.inf, 1):
        with pytest.raises(TooLargeError, match="n up to 1,000 and up to 6 reds"):
            evaluate(lambda history, n: 1 / 0, game)
    with pytest.raises(InputError, match="many items"):
        evaluate(KnapsackSecretary(2), THREE)
    with pytest.raises(InputError, match="ContinuousGame"):
        evaluate(Dynkin, FiniteGame(3, 4))


def test_simulate_gives_real_times():
    truth = timed_rules.win_probability(Case(timed_rules.classic, (1 / math.e,)), 3, [])
    found = simulate(timed_rules.classic, Attack("none", 3), 1000, seed=1)
    assert found.low <= truth <= found.high


@pytest.mark.usefixtures("own")
def test_the_command_keeps_the_rules_prints_out_of_its_json(byzsec):
    found = byzsec("evaluate own.py:timed -n 3 --continuous --trials 3000 -o a.json --json").json
    assert found["low"] <= CLASSIC <= found["high"]
    assert found["kinds"] == {
        "worst_case": "estimate",
        "lower": "lower_bound",
        "distance": "estimate",
    }
    again = byzsec("evaluate a.json --trials 30000 --json").json
    assert (again["lower"], again["game"]) == (found["lower"], found["game"])
    assert again["worst_input"]["reds"] == [
        {"time": pytest.approx(1 / math.e, abs=1e-6), "rank": 3}
    ]


@pytest.mark.usefixtures("own")
def test_the_commands_take_a_rule_or_a_class(byzsec):
    assert byzsec("play own.py:timed bids.csv --json").json["selected"] == [3]
    search = "-n 3 --search-trials 100"
    by_value = byzsec(f"attack own.py:Mine {search} --json")
    assert by_value.json["measure"] == "value"
    assert "--measure wins" in by_value.err
    by_wins = byzsec("evaluate own.py:Mine -n 3 --trials 800 --json").json
    assert by_wins["low"] < 0.3 > by_wins["worst_case"]  # A small red at 1/2 leaves it nothing.
    assert by_wins["lower"] is None
    with pytest.raises(InputError, match="no proved rule"):
        evaluate(Dynkin, THREE, trials=500).save("never.json")


@pytest.mark.usefixtures("own")
@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("timed -n 3 -o a.json", "-o goes with --continuous"),
        ("timed --continuous", "-n"),
        ("timed -n 3 --continuous --slots 4", "no --slots"),
        ("timed -n 3 --continuous --ties lose", "--ties"),
        ("timed -n 3 --continuous --time-limit 0", "positive"),
        ("timed -n 8 --continuous -o a.json", "at most 7"),
        ("timed -n 3 --continuous --reds 0 --plot a.png", "no reds"),
        ("Mine -n 3 --slots 4", "use --continuous"),
        ("Mine -n 3 --continuous -o a.json", "only a function"),
    ],
)
def test_the_command_refuses_in_one_line(words, cause, byzsec):
    assert cause in byzsec(f"evaluate own.py:{words}").refusal
