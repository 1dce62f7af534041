import json
import os
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from byzsec.discretize import FiniteGame, Strategy
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve, verify, worst_case

SAMPLES = Path(__file__).parents[1] / "samples"
SAMPLE = (SAMPLES / "solution-v1-exact.json").read_text()


@pytest.mark.parametrize(
    ("name", "game", "value"),
    [
        ("solution-v1-exact.json", FiniteGame(3, 4), Fraction(33, 116)),
        ("solution-v1-float.json", FiniteGame(4, 2, "random"), Fraction(575251, 937872)),
        ("solution-v2-exact.npz", FiniteGame(3, 4), Fraction(33, 116)),
        ("solution-v2-float.npz", FiniteGame(4, 2, "random"), Fraction(575251, 937872)),
    ],
)
def test_every_released_format_opens_whole(name, game, value, tmp_path):
    solution = load_solution(SAMPLES / name)
    assert solution.game == game
    assert solution.lower <= worst_case(solution.algorithm) <= value <= solution.upper
    assert verify(SAMPLES / name).valid
    solution.save(tmp_path / "s.json")
    old = json.loads((SAMPLES / name.replace("v2", "v1").replace(".npz", ".json")).read_text())
    old["game"]["picks"] = 1
    assert json.loads((tmp_path / "s.json").read_text()).items() >= (old | {"version": 4}).items()


@pytest.mark.parametrize("exact", [False, True])
@pytest.mark.parametrize("game", [FiniteGame(1, target=1), FiniteGame(4, 5)], ids=str)
def test_a_saved_solution_comes_back_unchanged(game, exact, tmp_path):
    solution = solve(game, method="sequence-form", exact=exact, output=tmp_path / "s.json")
    loaded = load_solution(tmp_path / "s.json")
    assert loaded.to_json() == solution.to_json()
    assert list(loaded.algorithm.rows()) == list(solution.algorithm.rows())
    assert loaded.adversary == solution.adversary


def test_fractions_past_pythons_digit_limit_are_whole_in_files_and_short_on_screen(
    byzsec, tmp_path
):
    solution = solve(FiniteGame(3, 4), exact=True)
    long = Fraction(10**5000, 3 * 10**5000 + 1)
    stops = [table.copy() for table in solution.algorithm.stops]
    stops[0][3, 0] = long  # A first arrival in the last slot is already lost.
    below = replace(solution.lower_certificate, strategy=Strategy(solution.game, stops))
    replace(solution, lower_certificate=below).save(tmp_path / "s.json")
    assert load_solution(tmp_path / "s.json").algorithm(((3, 1),)) == long
    assert verify(tmp_path / "s.json").exact == Fraction(33, 116)
    assert "00000001 (5,001 digits)" in byzsec("show --as table", tmp_path / "s.json").out


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be"])
def test_a_file_saved_again_on_windows_reads_alike(encoding, tmp_path):
    (tmp_path / "s.json").write_text(SAMPLE, encoding, newline="\r\n")
    assert verify(tmp_path / "s.json").exact == load_solution(tmp_path / "s.json").exact


@pytest.mark.parametrize("command", ["show", "verify", "compare", "solve -n 3 --start"])
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (SAMPLE[:400], "cut short"),
        ("", "is empty"),
        ("time,value\n0.1,3\n", "not valid JSON"),
        ('{"inputs": []}', "not a byzsec solution"),
        (SAMPLE.replace('"version": 1', '"version": 5'), "install a newer byzsec"),
        (SAMPLE.replace('"adversary"', '"other"'), '"adversary" is missing'),
        ("\x89PNG\0\0\0", "not a text file"),
    ],
    ids=lambda text: text[-12:],
)
def test_a_file_that_is_no_solution_gets_one_line(command, content, cause, byzsec, tmp_path):
    (tmp_path / "s.json").write_text(content)
    assert cause in byzsec(command, tmp_path / "s.json").refusal


def test_an_unwritable_output_is_reported_before_solving(monkeypatch, tmp_path):
    monkeypatch.setattr("byzsec.solvers.supervisor.Run.__init__", None)
    for path in (tmp_path, tmp_path / "missing" / "s.json"):
        with pytest.raises(InputError, match="cannot write"):
            solve(FiniteGame(3), output=path)


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(28, "No space"), InputError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_whole(fault, raised, monkeypatch, tmp_path):
    def fail(_):
        raise fault

    (tmp_path / "s.json").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        solve(FiniteGame(2)).save(tmp_path / "s.json")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"s.json": "old"}
