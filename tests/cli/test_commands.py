import json
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

import pytest

from byzsec.cli.app import COMMANDS
from byzsec.discretize import FiniteGame
from byzsec.solvers import solve


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("solutions") / "s.json"
    solve(FiniteGame(3), output=path)
    return path


def test_solve_prints_the_agreed_keys(byzsec):
    found = byzsec("solve -n 3 --slots 4 --ties RANDOM --reds 1 --target 1 --exact --json").json
    assert found.keys() >= {"value", "lower", "upper", "exact", "status", "method", "seconds"}
    assert (found["exact"], found["status"]) == ("2151/5264", "optimal")


def test_solve_says_what_kind_of_number_it_prints_and_what_both_players_do(byzsec):
    text = byzsec("solve -n 3").out
    assert "[0.680132727303, 0.680132727304] (proved bounds)" in text
    assert "second arrival, best so far: take it\n" in text
    assert "the third-best element is red in slot" in text


def test_the_table_has_every_history(byzsec, saved):
    rows = byzsec("show --as table --json", saved).json["rows"]
    assert len(rows) == 783 == len(byzsec("show --as table", saved).out.splitlines()) - 1
    assert rows[27]["history"] == [[0, 1], [0, 1]]


@pytest.mark.parametrize("flag", ["", "--json"])
def test_the_adversary_is_a_distribution_file_that_holds_the_value(flag, byzsec, saved, tmp_path):
    (tmp_path / "d.json").write_text(byzsec(f"show --as adversary {flag}", saved).out)
    found = byzsec("compare --json", saved, "--against", tmp_path / "d.json").json["algorithms"]
    assert found["best-response"]["against"] == pytest.approx(0.6801327273, abs=1e-9)


def test_the_mixture_lists_its_policies(byzsec, saved):
    found = byzsec("show --as mixture --json", saved).json
    assert found["guarantee"] == pytest.approx(0.6801327273, abs=1e-9)
    assert sum(Fraction(policy["exact"]) for policy in found["policies"]) == 1
    assert "the heaviest 2 of" in byzsec("show --as mixture --top 2", saved).out


@pytest.mark.parametrize(("view", "key"), [("rules", "rules"), ("diagram", "edges")])
def test_other_views_print_one_json_object(view, key, byzsec, saved):
    assert byzsec(f"show --as {view} --json", saved).json[key]


def test_verify_says_where_there_is_no_second_verifier(byzsec, saved):
    rules = Path(__file__).parents[1] / "samples" / "thresholds-v1.json"
    alone, both = (byzsec("verify --reference", file) for file in (rules, saved))
    assert (alone.status, both.status, both.err) == (0, 0, "")
    assert "one verifier only" in alone.err


def test_tradeoff_prints_its_points(byzsec, tmp_path):
    words = "tradeoff -n 3 --slots 2 --ties random --points 3 --json --plot"
    points = byzsec(words, tmp_path / "t.svg").json["points"]
    assert (points[0]["consistency"], points[2]["robustness"]) == pytest.approx((5 / 6, 60 / 79))
    assert (tmp_path / "t.svg").exists()


def test_describe_counts_and_lists(byzsec):
    counts = byzsec("describe -n 3 --slots 4 --json").json
    assert (counts["inputs"], counts["histories"], counts["policies"]) == (16, 24, 5525)
    assert len(byzsec("describe -n 3 --slots 3 --list policies").out.splitlines()) == 85
    assert byzsec("describe -n 3 --list inputs --limit 1").out == "no reds\n"
    assert "too many to count" in byzsec("describe -n 9").out


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("solve -n 0", "n must be at least 1"),
        ("solve -n 3 --reds 2", "too many reds"),
        ("solve -n 3 --reds one", "--reds takes whole numbers"),
        ("solve -n 3 --slots 0", "slots must be at least 1"),
        ("solve -n three", "-n"),
        ("solve", "Missing option"),
        ("solve -n 9", "would fit"),
        ("solve -n 3 --method normal-form", "would fit"),
        ("compare", "name a game"),
        ("compare s.json -n 3", "not both"),
        ("compare -n 9", "would fit"),
        ("compare -n 3 --intervals 0", "intervals"),
        ("compare -n 3 --plot a.gif", "must end in"),
        ("show nothing.json", "cannot read"),
        ("show s.json --as poem", "--as must be one of"),
        ("tradeoff -n 3 --points 1", "number of points"),
        ("dance", "No such command"),
    ],
)
def test_bad_input_gets_one_line(words, cause, byzsec):
    assert cause in byzsec(words).refusal


@pytest.mark.parametrize("command", COMMANDS)
def test_every_command_has_help(command, byzsec):
    assert f"Usage: byzsec {command}" in byzsec(f"{command} --help").out


@pytest.mark.parametrize(
    ("words", "unwanted"),
    [
        ("--help", {"numpy", "scipy"}),
        ("solve -n 3", {"numba", "cvxpy", "matplotlib", "networkx", "flint"}),
    ],
)
def test_quick_commands_leave_heavy_libraries_alone(words, unwanted):
    code = f"import sys, json; from byzsec.cli.app import run; run({words.split()})"
    code += "; print(json.dumps(list(sys.modules)))"
    out = subprocess.run([sys.executable, "-c", code], capture_output=True, check=True).stdout
    assert not unwanted & set(json.loads(out.splitlines()[-1]))
