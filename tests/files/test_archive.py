import io
import json
import os
import zipfile
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from random_solutions import KINDS, random_solution

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.files import archive, document
from byzsec.files.solution_file import check_format
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve, verify

KNOTS = (0, Fraction(1, 3), 1), (0, Fraction(1, 2), Fraction(7, 8), 1)
GAMES = [
    *(FiniteGame(1, target=1), FiniteGame(4, 4), FiniteGame(3, 2, "random", [0, 2], 1)),
    *(ContinuousGame(1, target=1), ContinuousGame(3, 0), ContinuousGame(4)),
]


@pytest.fixture(scope="module")
def good(tmp_path_factory):
    path = tmp_path_factory.mktemp("archive") / "good.npz"
    random_solution(FiniteGame(3, 4), 1).save(path)
    return path


def resaved(good, folder, header=(), **changes):
    with np.load(good) as old:
        arrays = dict(old) | {"header": json.dumps(json.loads(old["header"].item()) | dict(header))}
    for name, change in changes.items():
        arrays[name] = change(arrays[name])
    np.savez(folder / "s.npz", **{name: each for name, each in arrays.items() if each is not None})
    return folder / "s.npz"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("game", GAMES, ids=str)
def test_both_forms_hold_every_number_exactly(game, kind, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "_AT_ONCE", 16)
    solution = random_solution(
        game, 1, kind, KNOTS if isinstance(game, ContinuousGame) else ((), ())
    )
    solution.algorithm._stated_rule = {"rule": {"steps": [1, "2/3"]}}
    for path in (tmp_path / "s.json", tmp_path / "s.npz"):
        solution.save(path)
        loaded = load_solution(path)
        assert loaded.to_json() == solution.to_json()
        assert list(loaded.algorithm.rows()) == list(solution.algorithm.rows())
        assert loaded.adversary.table.tolist() == solution.adversary.table.tolist()
        assert loaded.algorithm._stated_rule == solution.algorithm._stated_rule
        assert verify(path).valid
    assert [t.dtype for t in loaded.algorithm.stops] == [t.dtype for t in solution.algorithm.stops]


def test_the_name_picks_the_form_and_the_content_tells_it(byzsec, tmp_path):
    assert byzsec("solve -n 3 --slots 4 --exact -o", tmp_path / "s.NpZ").status == 0
    assert zipfile.is_zipfile(tmp_path / "s.NpZ")
    load_solution(tmp_path / "s.NpZ").save(tmp_path / "s.npz.json")
    assert json.loads((tmp_path / "s.npz.json").read_text())["version"] == 4
    (tmp_path / "s.NpZ").rename(tmp_path / "binary.json")
    (tmp_path / "s.npz.json").rename(tmp_path / "text.npz")
    for path in (tmp_path / "binary.json", tmp_path / "text.npz"):
        assert verify(path).exact == load_solution(path).exact == Fraction(33, 116)
        assert byzsec("show", path).status == byzsec("solve -n 3 --start", path).status == 0


def test_numpy_alone_unpacks_a_table_as_the_docs_say(good):
    with np.load(good, allow_pickle=False) as file:
        table = np.unpackbits(file["stops2_ones"]).astype(float)
        table[np.unpackbits(file["stops2_others"]) == 1] = file["stops2_values"]
    assert table[:20].tolist() == load_solution(good).algorithm.stops[1].ravel().tolist()


def test_an_archive_saved_again_by_numpy_reads_alike(good, tmp_path):
    path = resaved(good, tmp_path, stops1_values=lambda values: values.astype(">f8"))
    assert verify(path) == verify(good)


@given(st.data())
def test_damaged_bytes_are_refused_or_change_nothing(good, data):
    content, path = bytearray(good.read_bytes()), good.with_name("damaged.npz")
    place = data.draw(st.integers(4, len(content) - 1))
    content[place] ^= data.draw(st.integers(1, 255))
    path.write_bytes(content[: data.draw(st.sampled_from([place, None, None]))])
    try:
        outcome = verify(path)
    except InputError as error:
        outcome = str(error)
    assert outcome == verify(good) or (outcome.startswith(str(path)) and "\n" not in outcome)


def game(**changes):
    return {"game": FiniteGame(3, 4).to_json() | changes}


@pytest.mark.parametrize("command", ["show", "verify"])
@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        ({"stops2_ones": lambda _: None}, "is damaged: it has no array stops2_ones"),
        ({"stops2_ones": lambda bits: bits[:-1]}, "stops2_ones does not fit the game"),
        ({"stops2_others": lambda bits: bits[:-1]}, "stops2_others does not fit the game"),
        ({"stops2_ones": lambda bits: bits | 255}, "arrays of stops2 do not agree"),
        ({"stops2_values": lambda values: values[1:]}, "arrays of stops2 do not agree"),
        ({"stops2_values": lambda values: values.astype(object)}, "of the wrong kind"),
        ({"stops2_values": lambda values: values.astype(int)}, "of the wrong kind"),
        ({"stops2_values": lambda values: values[None]}, "of the wrong kind"),
        ({"stops2_values": lambda _: np.frombuffer(b"1/0\n", "u1")}, "line that is no fraction"),
        ({"header": game(slots=10**12)}, "does not fit the game"),
        ({"header": game(n=10**6)}, "no file can hold a table for over 20 elements"),
        ({"header": {"version": 5}}, "install a newer byzsec"),
        ({"header": {"game": None}}, '"game" is missing'),
        ({"header": {"format": "other"}}, "not a byzsec solution"),
    ],
)
def test_a_misshapen_archive_gets_one_line(changes, cause, command, good, byzsec, tmp_path):
    assert cause in byzsec(command, resaved(good, tmp_path, **changes)).refusal


@pytest.mark.parametrize(
    "arrays", [{}, {"x": [1.0]}, {"header": [1.0]}, {"header": "a title"}, {"header": "[" * 10**5}]
)
def test_a_foreign_archive_gets_one_line(arrays, byzsec, tmp_path):
    np.savez(tmp_path / "s.npz", **arrays)
    assert "is not a byzsec solution" in byzsec("verify", tmp_path / "s.npz").refusal


def test_an_array_that_claims_an_absurd_length_is_not_allocated(good, byzsec, tmp_path):
    head = io.BytesIO()
    fields = {"descr": "<f8", "fortran_order": False, "shape": (10**15,)}
    np.lib.format.write_array_header_1_0(head, fields)
    path = resaved(good, tmp_path, stops1_values=lambda _: None)
    with zipfile.ZipFile(path, "a") as file:
        file.writestr("stops1_values.npy", head.getvalue())
    assert "stops1_values is not as long as it says" in byzsec("show", path).refusal


def test_files_past_the_memory_are_refused_unread(good, byzsec, tmp_path, monkeypatch):
    load_solution(good).save(tmp_path / "s.json")
    for module in (archive, document):
        monkeypatch.setattr(module, "fits_in_memory", lambda size: size < 100)
    assert "would need about" in byzsec("verify", good).refusal
    assert "too large to read as JSON" in byzsec("verify", tmp_path / "s.json").refusal


@pytest.mark.parametrize("number", [-0.5, np.nan, np.inf])
@pytest.mark.parametrize(
    ("name", "cause"), [("stops2_values", "no probability"), ("weights1_values", "has a weight")]
)
def test_a_number_out_of_range_is_a_fault(name, cause, number, good, byzsec, tmp_path):
    path = resaved(good, tmp_path, **{name: lambda values: np.append(values[:-1], number)})
    assert cause in verify(path).faults[0]
    assert cause in byzsec("show", path).refusal


def test_json_is_refused_only_for_a_game_too_large_for_it(monkeypatch):
    monkeypatch.setattr("byzsec.files.solution_file.fits_in_memory", lambda size: size < 2e10)
    large, small = FiniteGame(5).count_histories(), FiniteGame(5, 64).count_histories()
    with pytest.raises(InputError, match=r"too large for JSON; save it as five\.npz"):
        check_format("five.json", large)
    check_format("five.NPZ", large)
    check_format("five.json", small)


def test_a_failed_write_leaves_the_old_archive_whole(monkeypatch, tmp_path):
    def fail(_):
        raise OSError(28, "No space")

    (tmp_path / "s.npz").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(InputError, match="No space"):
        solve(FiniteGame(2)).save(tmp_path / "s.npz")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"s.npz": "old"}
