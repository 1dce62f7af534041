"""Grids that files record, relative weights, and refusals that can be acted on."""

import json
import re
from fractions import Fraction
from importlib import import_module

import pytest

from byzsec.discretize import FiniteGame, read_distribution
from byzsec.solvers import solve
from byzsec.support.errors import InputWarning


@pytest.fixture
def saved(byzsec, tmp_path):
    """A solution on 8 slots, and its adversary."""
    solve(FiniteGame(3, 8), exact=True, output=tmp_path / "s.json")
    (tmp_path / "d.json").write_text(byzsec("show --as adversary", tmp_path / "s.json").out)
    return tmp_path / "s.json", tmp_path / "d.json"


@pytest.mark.parametrize("words", ["compare --json --against", "compare -n 3 --json --against"])
def test_a_file_supplies_its_grid(words, saved, byzsec):
    value = json.loads(saved[0].read_text())["exact"]
    for file in saved:
        outcome = byzsec(words, file)
        assert (outcome.json["game"]["slots"], outcome.err) == (8, "")
        assert outcome.json["algorithms"]["best-response"]["fractions"]["against"] == value


def test_another_grid_is_used_with_one_warning(saved, byzsec):
    outcome = byzsec("compare -n 3 --slots 9 --json --against", saved[1])
    assert outcome.json["game"]["slots"] == 9
    assert re.fullmatch("byzsec: warning: .* 8 slots, .* 9 slots.*\n", outcome.err)
    with pytest.warns(InputWarning, match="8 slots.*27 slots"):
        read_distribution(saved[1], FiniteGame(3))


def test_relative_weights_in_a_file_without_a_grid(byzsec, tmp_path):
    file = tmp_path / "old.json"
    inputs = [{"weight": 3, "reds": []}, {"weight": 0.5, "reds": [{"slot": 1, "rank": 3}]}]
    file.write_text(json.dumps({"inputs": inputs}))
    assert "normalize" in byzsec("compare -n 3 --against", file).refusal
    outcome = byzsec("compare -n 3 --normalize --json --against", file)
    assert (outcome.json["game"]["slots"], outcome.err) == (27, "")
    assert read_distribution(file, normalize=True).weights == (Fraction(6, 7), Fraction(1, 7))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("[" * 100_000, "nested"),
        ('{"inputs":\n[{"weight": ' + "1" * 5000 + "}]}", "line 2: a number of 5,000 digits"),
        ('{"slots": 0, "inputs": [{"weight": 1, "reds": []}]}', "slots must be at least 1"),
    ],
    ids=["deep", "long", "grid"],
)
def test_a_refusal_speaks_of_the_file(text, cause, byzsec, tmp_path):
    (tmp_path / "d.json").write_text(text)
    assert cause in byzsec("compare -n 3 --against", tmp_path / "d.json").refusal


@pytest.mark.parametrize(
    ("slots", "cause"),
    [("1..10001", "too long"), ("9..4", "write 4..9"), ("9" * 101, "100 digits")],
)
def test_a_bad_range_is_named(slots, cause, byzsec, tmp_path):
    assert cause in byzsec(f"sweep -n 3 --slots {slots} -o", tmp_path).refusal


@pytest.mark.parametrize("name", ["g.efg", "g.nfg", "g.mps"])
@pytest.mark.parametrize("game", ["-n 3 --slots 1000000000", "-n 12 --slots 30 --ties random"])
def test_export_accepts_its_own_advice(game, name, byzsec, tmp_path, monkeypatch):
    refusal = byzsec(f"export {game} -o", tmp_path / name).refusal
    n, slots = re.search(r"; (?:n = (\d+) and )?([\d,]+) slots? would fit", refusal).groups()
    advice = f"--slots {slots.replace(',', '')}" + (f" -n {n}" if n else "")
    export = import_module("byzsec.discretize.finite.export")
    monkeypatch.setattr(export, "write_text", lambda path, lines: path.write_text(""))
    assert byzsec(f"export {game} {advice} -o", tmp_path / name).status == 0
