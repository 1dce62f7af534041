"""Every version of the file opens whole, and no edit of one is passed on as proved."""

import json
import subprocess
import sys
import zipfile
from fractions import Fraction
from math import inf
from pathlib import Path

import numpy as np
import pytest
from random_solutions import random_strategies

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.files.strategy_types import STRATEGY_TYPES, type_of
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve, verify
from byzsec.support.errors import InputWarning

SAMPLES = Path(__file__).parents[1] / "samples"
SOLUTIONS = sorted(SAMPLES.glob("solution-*"))
BORROWED, THRESHOLDS = SAMPLES / "solution-v4-borrowed.json", SAMPLES / "thresholds-v1.json"


def stored(path):
    """All that a file holds, without byzsec's reader."""
    if not zipfile.is_zipfile(path):
        return json.loads(path.read_text())
    with np.load(path) as archive:
        arrays = {name: archive[name].tolist() for name in archive}
    return json.loads(arrays.pop("header")) | arrays


def edited(source, folder, edit):
    content = stored(source)
    edit(content)
    (folder / source.name).write_text(json.dumps(content))
    return folder / source.name


@pytest.mark.parametrize("path", SOLUTIONS, ids=lambda path: path.name)
def test_a_sample_verifies_and_loses_nothing_when_saved_again(path, tmp_path):
    assert verify(path).faults == ()
    load_solution(path, check=False).save(tmp_path / path.name)
    old, new = stored(path), stored(tmp_path / path.name)
    for part in old, *old.get("certificates", {}).values():
        part.get("game", {}).setdefault("picks", 1)
    if old["version"] == 4:
        assert new | {"consistency": 0} == old | {"consistency": 0}
    assert ("consistency" in new) == (new["game"]["picks"] == 1)
    if old["game"].get("continuous"):
        old["game"]["reds"] = list(range(max(old["game"]["reds"]) + 1))
    if old.pop("kind", None) == "no-reds":
        old["method"] = "no-reds"
        if "weights0_ones" in new:  # In an archive the one input has become a table.
            del old["adversary"]
    assert new.items() >= (old | {"version": 4}).items()


def test_the_samples_have_every_strategy_type():
    sides = [side for path in SOLUTIONS for side in load_solution(path, check=False).certificates]
    assert {type_of(side.strategy) for side in sides} == set(STRATEGY_TYPES)


def test_each_side_keeps_its_method():
    solution = load_solution(SAMPLES / "solution-v4-two-methods.json")
    assert solution.to_json()["methods"] == {"lower": "few-reds", "upper": "shifted-grid"}
    assert solution.is_checked
    assert (solution.lower, solution.upper) == pytest.approx((0.6955737, 11 / 15), abs=1e-9)


@pytest.mark.parametrize("ending", [".json", ".npz"])
def test_a_borrowed_side_keeps_its_game(ending):
    solution = load_solution(BORROWED.with_suffix(ending))
    games = solution.algorithm.game, solution.game, solution.adversary.game
    assert games == tuple(ContinuousGame(n, 1) for n in (inf, 9, 4))
    assert solution.is_checked
    assert solution.adversary._sampler().n == 9


@pytest.mark.parametrize(
    ("name", "change", "player"),
    [
        ("borrowed", {"n": 3}, "adversary"),
        ("borrowed", {"reds": [0]}, "adversary"),
        ("borrowed", {"reds": [0, 1, 2]}, "algorithm"),
        ("borrowed", {"target": 1}, "algorithm"),
        ("borrowed", {"target": 3}, "adversary"),
        ("borrowed", {"slots": 9, "ties": "random", "continuous": False}, "algorithm"),
        ("two-methods", {"n": 5}, "algorithm"),
        ("two-methods", {"n": None}, "algorithm"),
        ("no-reds", {"reds": [0, 1]}, "algorithm"),
        ("exact", {"slots": 8}, "algorithm"),
        ("exact", {"ties": "random"}, "algorithm"),
        ("exact", {"slots": None, "ties": None, "continuous": True}, "algorithm"),
    ],
)
def test_a_certificate_that_does_not_hold_in_the_files_game_is_refused(
    name, change, player, byzsec, tmp_path
):
    def move_the_game(content):
        for entry in content["certificates"].values():
            entry.setdefault("game", content["game"])
        content["game"] = content["game"] | change

    path = edited(SAMPLES / f"solution-v4-{name}.json", tmp_path, move_the_game)
    (fault,) = verify(path).faults
    assert fault.startswith(f"the {player}'s game")
    assert "proves nothing of" in byzsec("show", path).refusal


def test_an_adversary_is_not_lent_to_a_stream_shorter_than_its_proof(tmp_path):
    """Its "proved_n" counts, whatever game its certificate names."""

    def shorten(content):
        content["game"]["n"] = 50

    source = tmp_path / "source.json"
    load_solution(SAMPLES / "solution-v3-few-reds-endless.json", check=False).save(source)
    assert "proved at a length" in verify(edited(source, tmp_path, shorten)).faults[0]


@pytest.mark.parametrize("command", ["show", "verify"])
def test_a_short_list_of_inputs_for_a_long_stream_gets_one_line(command, byzsec, tmp_path):
    def lengthen(content):
        content["game"]["n"] = content["certificates"]["adversary"]["game"]["n"] = 200

    assert "over 20 elements" in byzsec(command, edited(BORROWED, tmp_path, lengthen)).refusal


@pytest.mark.parametrize("read", [load_solution, verify])
@pytest.mark.parametrize("name", ["other", "inputs"])
def test_a_type_that_is_not_the_players_is_named(read, name, tmp_path):
    path = edited(BORROWED, tmp_path, lambda c: c["certificates"]["algorithm"].update(type=name))
    with pytest.raises(InputError, match=rf"of the type '{name}'.*install a newer byzsec"):
        read(path)


@pytest.mark.parametrize("read", [load_solution, verify])
def test_an_unknown_kind_of_version_3_is_named(read, tmp_path):
    path = edited(SAMPLES / "solution-v3-no-reds.json", tmp_path, lambda c: c.update(kind="other"))
    with pytest.raises(InputError, match="'other' is no kind of solution"):
        read(path)


def claim_too_much(content):
    content.update(lower=0.9, value=0.9, upper=0.91, exact=None)


@pytest.mark.parametrize(
    "path", [*sorted(SAMPLES.glob("*-v[14]-*.json")), THRESHOLDS], ids=lambda path: path.name
)
def test_edited_bounds_give_way_to_the_proved_ones(path, byzsec, tmp_path):
    true, false = load_solution(path), edited(path, tmp_path, claim_too_much)
    assert not verify(false).valid
    with pytest.warns(InputWarning, match="which its strategies do not prove"):
        loaded = load_solution(false)
    assert (loaded.lower, loaded.upper) == pytest.approx((true.lower, true.upper), abs=1e-4)
    assert "0.9100" not in byzsec("show", false).out


@pytest.mark.parametrize("command", ["show", "compare"])
def test_bounds_too_long_to_check_are_called_as_saved(command, byzsec, tmp_path, monkeypatch):
    monkeypatch.setattr("byzsec.solvers.loading._QUICK_SECONDS", 0)
    path = edited(SAMPLES / "solution-v4-exact.json", tmp_path, claim_too_much)
    assert not load_solution(path).is_checked
    assert "as saved" in byzsec(command, path).out


def test_a_long_stream_on_few_slots_is_not_taken_for_a_quick_proof():
    """Its tables are small, but the check lists all 9! rankings for each colouring."""
    for strategy in random_strategies(FiniteGame(9, 1, "random", 4), 1):
        assert type_of(strategy).proof_seconds(strategy) > 10


@pytest.mark.parametrize(
    "game", [FiniteGame(12, 12, reds=0), FiniteGame(3, 10**6, reds=0)], ids=str
)
def test_the_short_verifier_takes_a_game_with_no_reds_of_any_size(game):
    solution = solve(game, exact=True)
    with pytest.warns(InputWarning, match="one verifier only"):
        assert verify(solution, reference=True).exact == solution.exact


def test_a_rank_of_a_worst_input_may_have_a_decimal_point(tmp_path):
    (tmp_path / "s.json").write_text(BORROWED.read_text().replace('"rank": 3,', '"rank": 3.0,'))
    assert load_solution(tmp_path / "s.json").algorithm == load_solution(BORROWED).algorithm


def test_a_fact_stands_once_in_a_file(tmp_path):
    solve(ContinuousGame(20, 0), output=tmp_path / "s.json")
    assert not {"checked", "methods", "proved_at", "cutoffs"} & stored(tmp_path / "s.json").keys()


def test_each_threshold_rule_has_a_line(tmp_path):
    load_solution(BORROWED, check=False).save(tmp_path / "s.json")
    lines = (tmp_path / "s.json").read_text().splitlines()
    rules = [json.loads(line.rstrip(",")) for line in lines if '"start"' in line]
    assert rules == stored(BORROWED)["algorithm"]["rules"]


def test_threshold_rules_come_through_a_pipe():
    code = (
        "from byzsec.solvers import load_solution\n"
        "print(load_solution('/dev/stdin', check=False).lower_certificate.bound)"
    )
    command, text = [sys.executable, "-c", code], THRESHOLDS.read_text()
    done = subprocess.run(command, input=text, capture_output=True, text=True, check=True)
    assert Fraction(done.stdout) == Fraction("0.4381")
