import os
import shutil
from importlib import import_module
from inspect import signature
from pathlib import Path
from typing import get_args

import pytest
import typer
from processes import command, finished, posix_only

from byzsec.cli.app import COMMANDS
from byzsec.cli.overwriting import READ_TEXTS, WRITTEN

pytestmark = posix_only
SAMPLES = Path(__file__).parents[1] / "samples"
SPELLINGS = "m.py", "./m.py", "m.py/", "here/m.py", "parts/../m.py", "no/../m.py", "hard.json"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("m.py").write_text("open('ran', 'w')\nfrom parts.helper import rule\n")
    Path("parts").mkdir()
    Path("parts/helper.py").write_text("def rule(history, n):\n    return history[-1][0] > 0.5\n")
    Path("t.csv").write_text("value,color,time\n1,green,\n2,green,\n3,green,\n")
    shutil.copy(SAMPLES / "solution-v1-exact.json", "s.json")
    for link, file in ("m.png", "m.py"), ("s.png", "s.json"), ("t.png", "t.csv"), ("here", "."):
        Path(link).symlink_to(file)
    os.link("m.py", "hard.json")


def contents():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "words",
    [
        *(f"evaluate m.py:rule -n 3 --continuous -o {spelling}" for spelling in SPELLINGS),
        "evaluate here/m.py:rule -n 3 --continuous -o m.py",
        "evaluate m.py:rule -n 3 --continuous --plot m.png",
        "evaluate m.py:rule -n 3 --continuous -o parts/helper.py",
        "evaluate s.json --continuous -o s.json",
        "attack m.py:rule -n 5 -o m.py",
        "attack s.json -o s.json",
        "attack known-distribution --against s.json -o s.json",
        "simulate dynkin --instance t.csv --plot t.png",
        "simulate dynkin --against s.json --plot s.png",
        "compare s.json --plot s.png",
        "show s.png --plot s.png",
        "simplify s.json --plot s.png",
    ],
)
def test_a_file_that_is_read_is_not_written(words, byzsec):
    before = contents()
    assert "would replace" in byzsec(words).refusal
    assert contents() == before


def test_two_results_do_not_go_to_one_file(byzsec):
    assert "same file" in byzsec("simplify s.json -o new.png --plot here/new.png").refusal


@pytest.mark.parametrize("table", ["t.csv", "-"])
def test_answers_are_not_added_to_the_table_that_is_played(table):
    before = contents()
    with open("t.csv") as source, open("t.csv", "a") as sink:
        done = finished(command("play dynkin --row-order", table), stdin=source, stdout=sink)
    assert (done.returncode, "standard output goes into" in done.stderr) == (2, True)
    assert contents() == before


def test_what_loses_nothing_is_allowed(byzsec):
    assert byzsec("solve -n 3 --slots 4 -o new.json").status == 0
    assert byzsec("solve -n 3 --slots 4 --start new.json -o new.json").status == 0
    assert byzsec("solve -n 3 --slots 4 --resume -o new.json").status == 0
    assert byzsec("simplify new.json --knots 2 -o new.json").status == 0
    Path("dynkin").touch()
    assert byzsec("attack dynkin -n 4 --trials 200 -o dynkin").status == 0


@pytest.mark.parametrize("name", COMMANDS)
def test_every_parameter_that_may_name_a_file_is_known(name):
    run = import_module(f"byzsec.cli.commands.{name}").run
    for key, parameter in signature(run).parameters.items():
        kind, info = get_args(parameter.annotation)
        if kind in (Path, Path | None):
            assert key in (*WRITTEN, "file", "against", "instance", "start")
        elif isinstance(info, type(typer.Argument())):
            assert key in READ_TEXTS
