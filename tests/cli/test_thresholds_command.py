import json
from pathlib import Path

import pytest

SAMPLE = Path(__file__).parents[1] / "samples" / "thresholds-v1.json"


def test_its_file_is_shown_verified_and_played(byzsec, tmp_path):
    rules, bids = tmp_path / "rules.json", tmp_path / "bids.csv"
    found = byzsec("thresholds --reds 2 --target 1 --grid 5 --json -o", rules).json
    assert found["lower"] > 0.05
    assert sum(rule["weight"] for rule in found["rules"]) == pytest.approx(1)
    assert byzsec("show --json", rules).json.items() >= found.items()
    assert f"at least {found['lower']} (proved)" in byzsec("show", rules).out
    verdict = byzsec("verify --json", rules).json
    assert verdict["valid"]
    assert found["lower"] <= verdict["lower"] < found["lower"] + 1e-4
    bids.write_text("time,value\n0,5\n0.9,6\n0.95,7\n")
    assert byzsec("play --seed 1 --json", rules, bids).json["selected"] == [2]


def test_a_false_claim_fails_the_check(byzsec, tmp_path):
    (tmp_path / "rules.json").write_text(
        json.dumps(json.loads(SAMPLE.read_text()) | {"lower": 0.44})
    )
    outcome = byzsec("verify", tmp_path / "rules.json")
    assert outcome.status == 1
    assert "red of rank" in outcome.out


def test_bad_requests_are_refused_before_the_search(byzsec, tmp_path):
    assert "out of reach" in byzsec("thresholds --reds 9").refusal
    assert (
        "cannot write" in byzsec("thresholds --reds 4 -o", tmp_path / "no" / "rules.json").refusal
    )
