"""Each command on a solution with no reds."""

import json
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[1] / "samples/solution-v3-no-reds.json"
GAME = "-n 20 --reds 0 --target 3"


@pytest.fixture(autouse=True)
def in_a_new_folder(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", ["s.json", "s.npz"])
@pytest.mark.parametrize("grid", ["--continuous", "--ties random", "--slots 19", ""])
def test_it_is_saved_verified_and_resumed(byzsec, grid, name):
    words = f"solve {GAME} {grid} -o {name} --resume --json"
    assert byzsec(words).json["exact"] == {"--slots 19": "0/1"}.get(grid)  # Its bounds meet.
    exact = byzsec(f"{words} --exact").json["exact"]
    assert byzsec(f"verify {name} --json").json["exact"] == exact
    known = {"--slots 19": "0/1", "": json.loads(SAMPLE.read_text())["exact"]}
    assert exact == known.get(grid, "62489/83600")


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        ({"algorithm": {"cutoffs": [8, 13, 16]}}, 'less than "exact"'),
        ({"algorithm": {"cutoffs": [7, 13]}}, 'less than "lower"'),
        ({"algorithm": {"cutoffs": [13, 7, 16]}}, "never fall"),
        ({"algorithm": {"cutoffs": [7, 13, 21]}}, "between 1 and n"),
        ({"algorithm": {"cutoffs": [7, 13, 16, 20]}}, "more cutoffs"),
        ({"algorithm": {"cutoffs": [7, None]}}, "whole number"),
        ({"algorithm": {}}, '"cutoffs"'),
        ({"adversary": {"inputs": []}}, "no input"),
        ({"upper": 0.7, "lower": 0.7, "value": 0.7, "exact": None}, 'more than "upper"'),
        ({"game": {"slots": 7999}}, 'less than "lower"'),
        ({"game": {"ties": "random"}}, 'more than "upper"'),
        ({"game": {"reds": [0, 1]}}, "no reds"),
        ({"game": {"n": None, "slots": None, "ties": None, "continuous": True}}, "finite n"),
    ],
)
def test_a_corrupted_file_is_rejected(byzsec, change, fault):
    fields = json.loads(SAMPLE.read_text())
    game = fields["game"] | change.get("game", {})
    Path("s.json").write_text(json.dumps(fields | change | {"game": game}))
    outcome = byzsec("verify s.json")
    assert (outcome.status, fault in outcome.out) == (1, True), outcome


def test_it_is_shown(byzsec):
    text = byzsec("show --plot p.svg", SAMPLE).out
    assert "third-best so far: take it from arrival 16 on" in text
    assert "Collisions" in text
    assert "from 13" in Path("p.svg").read_text()
    assert byzsec("show --json", SAMPLE).json["cutoffs"] == [7, 13, 16]
    assert byzsec("show --as table --format csv", SAMPLE).out.split()[1:] == ["1,7", "2,13", "3,16"]
    assert byzsec("show --as adversary", SAMPLE).json["slots"] == 8000


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("show --as mixture", "too large"),
        ("show --as table --history 1", "--history needs a table"),
        ("show --as diagram", "--as diagram needs a table"),
        ("simplify --knots 3 -o short.json", "has no knots"),
        ("solve -n 21 --reds 0 --target 3 --start", "another game"),
        (f"solve {GAME} --method few-reds --cells 2 --start", "cells belong to continuous time"),
    ],
)
def test_what_has_no_meaning_gets_one_line(byzsec, words, cause):
    assert cause in byzsec(words, SAMPLE).refusal


def test_tables_start_from_cutoffs(byzsec):
    cutoffs = byzsec("solve -n 3 --reds 0 -o s.json --json").json
    table = byzsec("solve -n 3 --reds 0 --method sequence-form --start s.json --json").json
    assert cutoffs["lower"] <= table["lower"] <= table["upper"] <= cutoffs["upper"]


@pytest.mark.parametrize("grid", ["--slots 6", "--slots 3 --ties random", "--continuous"])
def test_a_small_game_has_every_view_of_a_table(byzsec, grid):
    found = byzsec(f"solve -n 4 --reds 0 {grid} -o s.json --json").json
    assert (found["method"], found["cutoffs"]) == ("no-reds", [2, 3])
    for row in byzsec("show s.json --as table --json").json["rows"]:
        assert row["stop"] == (row["history"][-1][1] < len(row["history"]))
    assert len(byzsec("show s.json --as table --history 0:1 --json").json["rows"]) > 1
    assert "State 3.1" in byzsec("show s.json --as diagram --plot d.graphml").out
    adversary = byzsec("show s.json --as adversary --json").json
    if grid == "--continuous":
        assert adversary["orders"] == [{"probability": 1, "reds": []}]
        assert adversary["elements"][0]["red_before"] == [0] * len(adversary["times"])
    else:
        mixture = byzsec("show s.json --as mixture --json").json
        assert (mixture["count"], mixture["guarantee"]) == (1, found["lower"])
    assert [each["reds"] for each in adversary["inputs"]] == [[]]
    for view, drawn in ("rules", "from 3"), ("diagram", "STATE"), ("adversary", "no reds"):
        assert byzsec(f"show s.json --as {view} --plot p.svg --format latex").status == 0
        assert drawn in Path("p.svg").read_text()
    assert byzsec("show s.json --plot p.html").status == 0
    short = byzsec("simplify s.json --knots 2 --json").json
    assert short["lower"] == pytest.approx(found["lower"])


def test_it_is_played_simulated_and_attacked(byzsec):
    values = [9, 1, 2, 3, 4, 5, 8, 0, 0, 0, 0, 0, 8.5, 10]
    Path("a.csv").write_text("time,value\n" + "".join(f"0.5,{value}\n" for value in values))
    assert byzsec("play --json", SAMPLE, "a.csv").json["selected"] == [13]
    value = byzsec("show --json", SAMPLE).json["value"]
    found = byzsec("simulate --ties lose --trials 2000 --seed 1 --workers 0 --json", SAMPLE).json
    assert found["mean"] == pytest.approx(value, abs=0.04)  # Four standard errors.
    assert byzsec("attack --search-trials 200 --seed 1 --json", SAMPLE).json["reds"] == 0


@pytest.mark.parametrize(("grid", "apart"), [("--continuous", 1), ("--slots 400", 0.617)])
def test_it_is_compared(byzsec, grid, apart):
    scores = byzsec(f"compare -n 20 --reds 0 {grid} --trials 300 --seed 1 --json").json[
        "algorithms"
    ]
    assert scores["optimal"]["worst_case"] == pytest.approx(0.6046 * apart, abs=1e-3)
    assert scores["random"]["against"] == pytest.approx(0.1 * apart, abs=1e-3)
    dynkin = scores["dynkin"]["intervals"]["against"]
    assert dynkin["low"] < 0.53 * apart < dynkin["high"]


def test_it_is_swept(byzsec):
    for skipped in 0, 2:
        words = (
            "sweep -n 20,1000 --reds 0 --target 3 --continuous --exact -o out --workers 0 --json"
        )
        done = byzsec(words).json
        assert (done["games"][0]["exact"], done["skipped"]) == ("62489/83600", skipped)
    rows = byzsec("sweep -n 3,5000 --reds 0 --method few-reds -o out --workers 0 --json").json[
        "games"
    ]
    assert {(row["method"], Path(row["file"]).suffix) for row in rows} == {("no-reds", ".json")}
