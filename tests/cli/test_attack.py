import json
from pathlib import Path

import pytest
from known_inputs import THREE

from byzsec.cli.algorithm_options import ALGORITHMS

THRESHOLDS = Path(__file__).parents[1] / "samples" / "thresholds-v1.json"
OWN = """
from dataclasses import dataclass
from byzsec.game import Algorithm, Knapsack, Rule

print("loading")

@dataclass
class Late(Algorithm, Rule):
    capacity: float = 1

    @property
    def constraint(self):
        return Knapsack(self.capacity)

    def draw(self, n, random):
        print("drawing")
        return self

    def wants(self, arrival):
        return arrival.time > 0.5

class Broken(Late):
    def wants(self, arrival):
        raise EOFError("no more")

class NoRule(Late):
    def draw(self, n, random):
        pass

pair = Late(2)
number = 3

def second(history, n):
    print("asked")
    return len(history) == 2
"""


@pytest.fixture(autouse=True)
def _files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text(OWN)
    Path("bids.csv").write_text("time,value\n0.1,5\n0.6,4\n0.7,7\n")


@pytest.mark.parametrize("name", ALGORITHMS)
def test_simulate_repeats_the_figure_from_the_saved_instance(byzsec, name):
    name += " --capacity 3" * ("capacity" in ALGORITHMS[name].options and name != "general-matroid")
    found = byzsec(f"attack {name} -n 12 --reds 5 --search-trials 120 -o i.csv --json").json
    again = f"simulate {name} --instance i.csv --trials {found['trials']} --seed {found['seed']}"
    assert byzsec(again, "--json").json.items() <= found.items()
    assert Path("i.csv").read_text().count("red") == found["reds"] <= 5


def test_saved_files_bring_their_own_game(byzsec):
    assert byzsec("solve -n 3 --slots 4 --reds 0 --target 1 -o s.json").status == 0
    found = byzsec("attack s.json --search-trials 600 --seed 1 --json").json
    assert (found["n"], found["reds"]) == (3, 0)
    assert found["high"] < 0.7
    found = byzsec("attack -n 9 --search-trials 200 --json", THRESHOLDS).json
    assert found["reds"] <= json.loads(THRESHOLDS.read_text())["reds"]
    outcome = byzsec("attack -n 9 --reds 7 --search-trials 20", THRESHOLDS)
    assert "covers only" in outcome.err
    assert "fresh trials" in outcome.out
    assert byzsec("play", THRESHOLDS, "bids.csv").status == 0
    assert byzsec("simulate --attack none -n 9 --trials 5", THRESHOLDS).status == 0


def test_a_users_own_algorithm(byzsec):
    def selected(words):
        return byzsec(f"play {words} bids.csv --json").json["selected"]

    assert selected("own.py:Late") == [2]
    assert selected("own.py:pair") == selected("own.py:Late --capacity 2") == [2, 3]
    assert selected("own.py:second") == [2]
    assert byzsec("attack own.py:Late -n 5 --search-trials 400 --seed 1 --json").json["mean"] < 0.01
    words = "simulate own.py:second --attack none -n 2 --trials 9 --json"
    assert byzsec(words).json["mean"] == 1


def test_it_runs_on_a_worker(byzsec):
    words = "simulate own.py:pair --attack none -n 9 --trials 9 --seed 1 --json --workers"
    assert byzsec(words, 1).json == byzsec(words, 0).json
    assert "own.py, line 24," in byzsec(words.replace("pair", "Broken"), 1).err


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("own.py:Broken", "own.py, line 24, raised EOFError: no more"),
        ("own.py:NoRule", "must return a Rule"),
        ("own.py:number", "not int"),
        ("own.py:Rule", "not the class Rule"),
        ("own.py:Algorithm", "needs a method draw"),
        ("own.py:absent", "nothing named absent"),
        ("own.py", "own.py:NAME"),
        ("gone.py:Late", "cannot read gone.py"),
        ("own.py:pair --capacity 2", "not an option"),
        ("dynkin --printed", "not an option"),
        ("dynkin --groups 3", "--groups goes with"),
        ("dynkin --slots 9", "options of known-distribution only"),
        ("dynkin -o nowhere/i.csv", "cannot write"),
    ],
)
def test_refusals(byzsec, name, message):
    outcome = byzsec(f"attack {name} -n 5")
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err.splitlines()[-1]


def test_the_baseline_knows_the_rank_of_the_graph(byzsec):
    words = "simulate general-matroid --attack none -n 1000 --groups 32 --baseline --trials 10"
    assert byzsec(words, "--seed", 1, "--json").json["baseline"]["mean"] > 0.65


def test_a_distribution_brings_its_grid(byzsec):
    assert byzsec("solve -n 3 --slots 8 -o s.json").status == 0
    content = THREE.to_json()
    Path("old.json").write_text(json.dumps(content))
    Path("new.json").write_text(json.dumps({**content, "n": 3, "slots": 8}))
    for entry in content["inputs"]:
        entry["weight"] = "7"
    Path("loose.json").write_text(json.dumps({**content, "n": 3, "slots": 8}))

    def run(words):
        return byzsec(f"simulate {words} --trials 200 --seed 1 --json")

    for name in ("dynkin", "known-distribution", "s.json"):
        assert run(f"{name} --against new.json") == run(f"{name} --against old.json -n 3 --slots 8")
    other = run("dynkin --against new.json --slots 27")
    assert other.json == run("dynkin --against old.json -n 3").json
    assert ["8 slots" in other.err, "27 slots" in other.err, other.err.count("\n")] == [1, 1, 1]
    assert run("s.json --against s.json").json == run("s.json").json
    assert "normalize" in run("dynkin --against loose.json").refusal
    assert run("dynkin --against loose.json --normalize").status == 0
    assert byzsec("play known-distribution bids.csv --against loose.json --normalize").status == 0


def test_a_files_name_stays_text(byzsec):
    Path("a[").mkdir()
    assert byzsec("solve -n 3 --slots 4 -o a[/_$x$b].json").status == 0
    outcome = byzsec("simulate a[/_$x$b].json --trials 5 --plot p.svg")
    assert "a[/_$x$b].json (estimated" in outcome.out
    assert "a[/_$x$b].json" in Path("p.svg").read_text()


@pytest.mark.parametrize("file", ["c.json", "c.npz"])
def test_a_continuous_solution(byzsec, file):
    solved = byzsec(f"solve -n 3 --continuous --cells 4 -o {file} --json").json
    own = byzsec(f"simulate {file} --trials 1500 --seed 1 --json").json
    assert own["low"] < solved["upper"]
    assert own["high"] > solved["lower"]
    other = byzsec(f"simulate random --against {file} --trials 500 --seed 1 --json").json
    assert other["low"] < solved["upper"]
    assert len(byzsec(f"play {file} bids.csv --json").json["selected"]) == 1
    found = byzsec(f"attack {file} --search-trials 3000 --seed 1 --json").json
    assert found["high"] > solved["lower"]
    assert "no --ties" in byzsec(f"simulate {file} --ties lose").refusal
    assert "n = 4, up to 1 red" in byzsec(f"simulate random --against {file} -n 4 --trials 9").out
    assert "at least 3 elements" in byzsec(f"simulate random --against {file} -n 2").refusal


def test_known_distribution_is_told_a_continuous_solution(byzsec):
    byzsec("solve -n 4 --reds 1 --continuous --cells 2 -o c.json")
    proved = byzsec("compare c.json --trials 1 --json").json["algorithms"]["known-distribution"]
    told, runs = "known-distribution --against c.json", "--seed 1 --json"
    found = byzsec(f"attack {told} --search-trials 1500 -o worst.csv {runs}").json
    assert (found["n"], found["reds"] <= 1) == (4, True)
    assert found["high"] > proved["worst_case"]
    again = byzsec(f"simulate {told} --instance worst.csv --trials {found['trials']} {runs}").json
    assert again["mean"] == found["mean"]
    assert byzsec(f"simulate {told} --trials 200 {runs}").json["low"] > proved["worst_case"]
    assert byzsec(f"play {told} bids.csv").status == 0
    Path("five.csv").write_text("value\n1\n2\n3\n4\n5\n")
    assert byzsec(f"play {told} five.csv --json").json["arrivals"] == 5
    assert "no --ties or --slots" in byzsec(f"attack {told} --slots 8").refusal
    assert "at least 4 elements" in byzsec(f"attack {told} -n 3").refusal
