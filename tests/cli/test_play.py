import io
import json
import subprocess
import sys

import pytest
from known_inputs import SEVEN

from byzsec.cli.algorithm_options import OPTIONS_OF

ROWS = "time,value\n0.1,5\n0.3,4\n0.6,7\n0.9,8\n"


@pytest.fixture
def rows(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rows.csv").write_text(ROWS)
    return tmp_path / "rows.csv"


def test_each_row_gets_a_line(byzsec, rows):
    assert byzsec("play dynkin rows.csv").out == "pass\npass\ntake\npass\n"
    assert byzsec("play two-checkpoints rows.csv --t2 0.7 --json").json["selected"] == [4]


def test_a_line_is_answered_before_the_next_is_sent():
    command = [sys.executable, "-c", "from byzsec.cli import main; main()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True, "bufsize": 1}
    with subprocess.Popen([*command, "play", "dynkin", "-", "-n", "3"], **pipes) as process:
        answers = []
        for line in ("time,value\n0.1,5\n", "0.5,6\n"):
            process.stdin.write(line)
            answers.append(process.stdout.readline())
    assert (answers, process.returncode) == (["pass\n", "take\n"], 0)


def test_standard_input_is_counted_when_n_is_not_given(byzsec, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ROWS.encode("utf-16"))))
    assert byzsec("play dynkin - --json").json["selected"] == [3]


@pytest.mark.parametrize("name", OPTIONS_OF)
def test_every_algorithm_plays_and_repeats_with_its_printed_seed(byzsec, rows, name):
    rows.write_text(
        "time,value,size,part\n" + "".join(f"{k / 7},{k},0.5,{k % 2}\n" for k in range(7))
    )
    rows.with_name("b.json").write_text(json.dumps(SEVEN.to_json()))
    options = "--capacity 2" if "capacity" in OPTIONS_OF[name] else ""
    options += "--against b.json --slots 12" if name == "known-distribution" else ""
    first = byzsec(f"play {name} rows.csv --json {options}").json
    assert byzsec(f"play {name} rows.csv --json {options} --seed {first['seed']}").json == first
    assert (
        byzsec(f"play {name} rows.csv --json {options} --unknown-n estimate").json["arrivals"] == 7
    )


def test_a_saved_strategy_and_streams_of_the_wrong_length(byzsec, rows):
    assert byzsec("solve -n 3 --slots 8 -o best.json").status == 0
    assert "4 arrivals, more than n = 3" in byzsec("play best.json rows.csv").refusal
    rows.write_text("time,value\n0.5,1\n0.5,1\n1,1\n")
    assert len(byzsec("play best.json rows.csv --json").json["selected"]) == 1
    rows.write_text("time,value\n0,1\n")
    short = byzsec("play best.json rows.csv")
    assert short.status == 0
    assert "ended after 1 arrival of n = 3" in short.err


def test_likely_slips_are_pointed_out(byzsec, rows):
    assert "every size is 1" in byzsec("play knapsack rows.csv --capacity 2").err
    rows.write_text("time,value,part\n0.5,1,north\n")
    assert "'North' has" in byzsec("play partition-matroid rows.csv --part-capacities North=2").err


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("dynkn rows.csv", "neither a file nor"),
        ("dynkin none.csv", "cannot read"),
        ("dynkin rows.csv --capacity 0", "--capacity is not an option of dynkin"),
        ("dynkin rows.csv -n 0", "n must be"),
        ("dynkin rows.csv --seed -1", "seed"),
        ("knapsack rows.csv", "needs --capacity"),
        ("known-distribution rows.csv", "needs --against"),
        ("partition-matroid rows.csv", "no column named part"),
        ("partition-matroid rows.csv --part-capacities a", "a=2,b=1"),
        ("two-checkpoints rows.csv --t1 0.9", "t1 <= t2"),
    ],
)
def test_refusals(byzsec, rows, words, message):
    assert message in byzsec(f"play {words}").refusal
