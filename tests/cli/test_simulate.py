import json
from dataclasses import replace
from pathlib import Path

import pytest
from known_inputs import THREE

from byzsec.cli.algorithm_options import ALGORITHMS
from byzsec.discretize import ContinuousGame
from byzsec.solvers import load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "three.json").write_text(json.dumps(THREE.to_json()))
    (tmp_path / "i.csv").write_text("value,color,time\n9,red,0\n3,green,\n2,green,\n1,green,\n")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_runs_beside_its_baseline(byzsec, name):
    options = "--capacity 5" if "capacity" in ALGORITHMS[name].options else ""
    words = f"simulate {name} --attack hard-intervals -n 40 --trials 10 --baseline --json {options}"
    result = byzsec(words).json
    assert result["low"] <= result["mean"] <= result["high"] > result["low"]
    assert (result["trials"], result["baseline"]["measure"]) == (10, result["measure"])
    assert byzsec(words, "--seed", result["seed"]).json == result


OTHER_THAN_DEFAULT = {
    "intervals": 2,
    "t1": 0.3,
    "t2": 0.7,
    "epsilon": 0.4,
    "printed": "",
    "estimate": 40,
    "sample": 0.7,
}


@pytest.mark.parametrize(
    ("name", "option"),
    [(name, key) for name, entry in ALGORITHMS.items() for key in entry.keywords],
)
def test_every_option_of_an_algorithm_changes_its_score(byzsec, name, option):
    words = f"simulate {name} --attack none -n 40 --trials 200 --seed 1 --measure value --json"
    words += " --capacity 5" * ("capacity" in ALGORITHMS[name].options)
    changed = byzsec(f"{words} --{option} {OTHER_THAN_DEFAULT[option]}")
    assert changed.json["mean"] != byzsec(words).json["mean"]


def test_the_finite_game_agrees_with_compare(byzsec):
    game = "-n 3 --slots 4 --ties random --against three.json --json"
    exact = byzsec(f"compare {game}").json["algorithms"]
    for name in ("known-distribution", "argue-ordinal"):
        result = byzsec(f"simulate {name} {game} --trials 3000 --seed 1").json
        assert result["low"] < exact[name]["against"] < result["high"]


def test_a_saved_strategy_meets_its_own_adversary(byzsec):
    assert byzsec("solve -n 3 --slots 4 -o best.json").status == 0
    result = byzsec("simulate best.json --ties lose --trials 3000 --seed 1 --json").json
    assert result["low"] < 33 / 116 < result["high"]


def test_rules_with_no_adversary_do_not_meet_an_honest_stream_unasked(byzsec):
    rules = SAMPLES / "thresholds-v1.json"
    assert "has no adversary with a bound, so give" in byzsec("simulate -n 100", rules).refusal
    assert byzsec("simulate -n 100 --trials 5 --attack none --json", rules).json["reds"] == 0


def test_an_adversary_far_above_the_guarantee_is_not_passed_off_as_the_worst(byzsec):
    def warning(cells):
        solve(ContinuousGame(3), cells=cells).save("c.json")
        outcome = byzsec("simulate c.json --trials 5")
        assert "win rate" in outcome.out
        return outcome.err

    assert "may do worse than against its adversary" in warning(1)
    assert "made for n = 3" in byzsec("simulate c.json --unknown-n guess").refusal
    assert warning(8) == ""


def test_a_solution_keeps_its_n_though_its_rule_suits_every_length(byzsec):
    rules = load_solution(SAMPLES / "thresholds-v1.json", check=False).lower_certificate
    solution = solve(ContinuousGame(3), cells=1)
    replace(solution, lower_certificate=rules).save("s.json")
    assert "n = 3, 1 red" in byzsec("simulate s.json --attack decoys --trials 5").out
    assert byzsec("attack s.json --search-trials 20 --json").json["n"] == 3
    assert "n = 4, 1 red" in byzsec("simulate s.json --instance i.csv --trials 5").out


@pytest.mark.parametrize("words", ["attack known-distribution", "play known-distribution i.csv"])
def test_a_guess_of_n_does_not_set_the_grid_of_a_distribution(byzsec, words):
    assert "--slots" in byzsec(words, "--against", "three.json", "--unknown-n", "guess").refusal


def test_the_json_says_whether_the_interval_holds(byzsec):
    words = "--attack none -n 20 --trials 5 --json"
    assert byzsec(f"simulate dynkin {words}").json["interval_holds"] is True
    by_value = byzsec(f"simulate single-value --measure value {words}").json
    assert (by_value["interval_holds"], "guaranteed" in by_value) == (False, False)


def test_an_instance_file(byzsec):
    out = byzsec("simulate dynkin --instance i.csv --trials 100").out
    assert "win rate     0.0000, 95% interval [0.0000, 0.0363]" in out


def test_a_curve(byzsec, tmp_path):
    words = "simulate uniform-matroid --attack decoys -n 200 --trials 4 --vary capacity=5,50"
    points = byzsec(words, "--json", "--plot", "k.svg").json["points"]
    assert [point["capacity"] for point in points] == [5, 50]
    assert "capacity K" in (tmp_path / "k.svg").read_text()


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dynkin -n 5", "give --instance"),
        ("dynkin --attack none", "-n"),
        ("dynkin --attack flood -n 5", "no attack 'flood'"),
        ("dynkin --attack none -n 1000000000", "at most"),
        ("dynkin --attack none -n 5 --instance i.csv", "only one"),
        ("dynkin --attack none -n 5 --reds 2", "sets its number of reds"),
        ("dynkin --attack decoys -n 5 --red-share 2", "share"),
        ("dynkin --attack decoys -n 5 --sizes 0,2", "sizes"),
        ("dynkin --attack none -n 5 --slots 9", "needs --ties"),
        ("dynkin --attack none -n 5 --plot x.gif", "must end in"),
        ("dynkin --attack none -n 5 --vary t=1", "--vary takes"),
        ("dynkin --instance i.csv -n 5", "has 4 elements"),
        ("dynkin --against three.json -n 2", "rank 3"),
        ("dynkin --against three.json -n 3 --reds 0", "number of reds"),
        ("known-distribution --attack staircase -n 50", "no finite distribution"),
    ],
)
def test_refusals(byzsec, words, message):
    assert message in byzsec(f"simulate {words}").refusal
