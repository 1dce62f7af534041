"""Version 3 of the file, apart from any kind."""

import json
import math
from fractions import Fraction

import pytest

from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.files.document import Document
from byzsec.files.statement import kind_named, read_statement, write_statement
from byzsec.game import InputError
from byzsec.solvers import load_solution, solve, verify

ENDLESS = ContinuousGame(math.inf, reds=1)
ALGORITHM = {"rows": [[0.1 * k] * 30 for k in range(3)], "steps": {"count": 3}}


def write(path, game=ENDLESS):
    facts = {"value": 0.5, "lower": 0.25, "upper": "3/4", "exact": None, "game": game.to_json()}
    write_statement(path, "other", facts, ALGORITHM, {})
    return path


@pytest.mark.parametrize("name", ["s.json", "s.npz"])
@pytest.mark.parametrize("game", [ENDLESS, ContinuousGame(50, 2), FiniteGame(20, 7, "random", 0)])
def test_a_statement_is_read_as_it_was_written(tmp_path, name, game):
    document = Document(write(tmp_path / name, game))
    read = read_statement(document)
    assert (kind_named(document), document.is_archive) == ("other", name == "s.npz")
    assert (read.game, read.algorithm, read.adversary) == (game, ALGORITHM, {})
    assert read.numbers == {"lower": 0.25, "value": 0.5, "upper": Fraction(3, 4)}


def test_each_row_has_a_line(tmp_path):
    lines = write(tmp_path / "s.json").read_text().splitlines()
    assert [
        json.loads(line.rstrip(",")) for line in lines if line.startswith("    [")
    ] == ALGORITHM["rows"]


@pytest.mark.parametrize("read", [load_solution, verify])
def test_an_unknown_kind_is_named(tmp_path, read):
    with pytest.raises(InputError, match=r"of the kind 'other'.*install a newer byzsec"):
        read(write(tmp_path / "s.json"))


def test_the_endless_stream_is_a_game_that_no_table_holds():
    assert (ENDLESS.n, ENDLESS.is_endless, ENDLESS.to_json()["n"]) == (math.inf, True, None)
    assert str(ENDLESS) == "an endless stream, continuous time, 1 red, target 2"
    assert not ContinuousGame(5).is_endless
    with pytest.raises(InputError, match="needs a number of reds"):
        ContinuousGame(math.inf)
    with pytest.raises(InputError, match="endless stream"):
        solve(ContinuousGame(math.inf, reds=50))
