"""The commands on a solution with several picks and no reds."""

import json
from pathlib import Path

import pytest

SHORT = "-n 12 --reds 0 --picks 2 --target 1"
ENDLESS = "-n inf --reds 0 --picks 2 --target 1"


@pytest.fixture(autouse=True)
def in_a_new_folder_with_a_short_clock(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("byzsec.solvers.no_reds.MOST_ELEMENTS", 2000)


@pytest.mark.parametrize("name", ["s.json", "s.npz"])
@pytest.mark.parametrize(
    "game",
    [
        f"{SHORT} --exact",
        f"{SHORT} --ties random",
        f"{SHORT} --continuous",
        ENDLESS,
        "-n 9999 --reds 0 --picks 3 --continuous",
    ],
)
def test_it_is_saved_verified_and_resumed(byzsec, game, name):
    found, again = (byzsec(f"solve {game} -o {name} --resume --json").json for _ in range(2))
    verdict = byzsec(f"verify {name} --json").json
    assert found["lower"] <= verdict["lower"] <= verdict["upper"] <= found["upper"]
    assert [again[key] for key in ("cutoffs", "lower")] == [found["cutoffs"], found["lower"]]


LEVEL_ONE = {"adversary": {"inputs": [{"weight": 1, "level": 1, "reds": []}]}}


@pytest.mark.parametrize(
    ("game", "change", "fault"),
    [
        (SHORT, {"algorithm": {"cutoffs": [[5, 9], [5, 9]]}}, "no reds, at level 2"),
        (SHORT, {"algorithm": {"cutoffs": [5, 9]}}, "each of the 2 picks"),
        (SHORT, {"algorithm": {"cutoffs": [[5, 9]]}}, "each of the 2 picks"),
        (SHORT, {"algorithm": {"cutoffs": [[5, 9], [3, 7, 12]]}}, "more cutoffs"),
        (SHORT, {"algorithm": {"cutoffs": [[5, 9], [3, 7]], "steps": 12}}, "endless"),
        (SHORT, LEVEL_ONE, 'more than "upper"'),
        (ENDLESS, LEVEL_ONE, "at level 2"),
        (ENDLESS, {"algorithm": {"cutoffs": [[3, 7], [2, 5]], "steps": 10}}, 'less than "lower"'),
        (ENDLESS, {"algorithm": {"cutoffs": [[2, 5], [3, 7]], "steps": 10}}, "more picks left"),
        (ENDLESS, {"algorithm": {"cutoffs": [[3, 7], [2]], "steps": 10}}, "more picks left"),
        (ENDLESS, {"algorithm": {"cutoffs": [[3, 7], [2, 5]], "steps": 6}}, "steps = 6"),
        (ENDLESS, {"algorithm": {"cutoffs": [[], []], "steps": 0}}, "at least 1"),
        (ENDLESS, {"algorithm": {"cutoffs": [[3, 7], [2, 5]]}}, '"steps"'),
    ],
)
def test_a_corrupted_file_is_rejected(byzsec, game, change, fault):
    byzsec(f"solve {game} -o s.json")
    Path("s.json").write_text(json.dumps(json.loads(Path("s.json").read_text()) | change))
    outcome = byzsec("verify s.json")
    assert (outcome.status, fault in outcome.out) == (1, True), outcome


@pytest.mark.parametrize(
    ("game", "words", "row"),
    [
        (SHORT, "with 2 picks left, second-best so far: take it from arrival 7 on", "2,2,7"),
        (ENDLESS, "with 1 pick left, second-best so far: take it from time 0.667", "1,2,0.667"),
    ],
)
def test_it_is_shown(byzsec, game, words, row):
    byzsec(f"solve {game} -o s.json")
    text = byzsec("show s.json --plot p.svg").out
    assert words in text
    assert "level 2" in text
    assert "2 picks left" in Path("p.svg").read_text()
    header, *rows = byzsec("show s.json --as table --format csv").out.splitlines()
    assert (header.startswith("picks left,rank,"), len(rows)) == (True, 4)
    assert any(each.startswith(row) for each in rows)


def test_a_long_rule_is_summarized_by_its_first_pick_and_its_last(byzsec):
    text = byzsec("solve -n 30 --reds 0 --picks 12 --continuous").out
    assert [text.count(f"with {left} pick") for left in (12, 11, 1)] == [13, 0, 13]


@pytest.mark.parametrize("game", [f"{SHORT} --continuous", f"{SHORT} --ties random", ENDLESS])
def test_it_is_simulated_near_its_value_against_its_own_adversary(byzsec, game):
    value = byzsec(f"solve {game} -o s.json --json").json["value"]
    length = "-n 60" * (game == ENDLESS)
    found = byzsec(f"simulate s.json --against s.json {length} --trials 1000 --seed 1 --json").json
    assert found["mean"] == pytest.approx(value, abs=0.04)
