import csv
import io
import json
import subprocess
import sys
from decimal import Decimal
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest
from known_inputs import SEVEN

from byzsec.cli.algorithm_options import ALGORITHMS
from byzsec.cli.app import run

ROWS = "time,value\n0.1,5\n0.3,4\n0.6,7\n0.9,8\n"
OWN = """
from byzsec.game import Algorithm, Knapsack, Rule
print("loaded")

class Greedy(Algorithm, Rule):
    constraint = property(lambda self: Knapsack(self.capacity))

    def __init__(self, capacity):
        self.capacity = capacity

    def draw(self, n, random):
        return self

    def wants(self, arrival):
        print("sizes", arrival.size, "of", self.capacity)
        return True
"""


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


@pytest.mark.parametrize("name", ALGORITHMS)
def test_every_algorithm_plays_and_repeats_with_its_printed_seed(byzsec, rows, name):
    rows.write_text(
        "time,value,size,part\n" + "".join(f"{k / 7},{k},0.5,{k % 2}\n" for k in range(7))
    )
    rows.with_name("b.json").write_text(json.dumps(SEVEN.to_json()))
    options = "--capacity 2" if "capacity" in ALGORITHMS[name].options else ""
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
    rows.write_text("Bid\n7\n9\n8\n")
    played = byzsec("play best.json rows.csv --value-column bid --json").json
    assert (played["value"], played["optimum"]) == ([7, 9, 8][played["selected"][0] - 1], 9)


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


@pytest.mark.parametrize(
    ("text", "words", "message"),
    [
        ("Bids\nWho,Bid\nA,1", "", "give --value-column one of its columns: 'Who', 'Bid'"),
        ("value,kg\n1,5", "--size-column lb", "no column named lb; give --size-column one of"),
        ("time,value\n5,1", "", "[0, 1], not 5.0; --time-column time"),
        ("time,value\n2024-01-01,1", "", "--time-column time"),
        ("value,size\n1,5", "", "[0, 1], not 5.0; --size-column size"),
        ("value,kg\n1,-2", "--size-column kg", "row 2, column kg: a size must be finite and"),
        ("value\n-1", "", "row 2, column value: the value -1.0 is negative, which only an ordinal"),
        ("value\n1", "--date-format %d", "--date-format goes with --time-column"),
        ("value,t\n1,1", "--time-column t --date-format dd.mm", "--date-format takes a pattern"),
        ("value\n70\n2.400", "", "give --decimal-mark comma for 2400, or --decimal-mark point"),
        ("value,kg\n1,5", "--size-column kg --largest-size 4", "5 is more than --largest-size 4"),
        ("value\n1", "--last-time 3", "goes with --time-column"),
        ("value\n1", "--echo --json", "not both"),
    ],
)
def test_a_refusal_names_the_flag_that_helps(byzsec, rows, text, words, message):
    rows.write_text(text)
    assert message in byzsec(f"play knapsack rows.csv --capacity 2 {words}").refusal


def test_a_public_table_plays_as_it_comes(byzsec):
    path = Path(find_spec("matplotlib").origin).parent / "mpl-data/sample_data/msft.csv"
    words = "play knapsack --value-column volume --size-column close --time-column date --seed 1"
    assert "--first-time and --last-time" in byzsec(f"{words} --capacity 300", path).refusal
    span = "--first-time 19-Jun-03 --last-time 19-Sep-03"
    played = byzsec(f"{words} {span} --capacity 300 --json", path)
    days = list(csv.DictReader(path.read_text().splitlines()))
    taken = [days[k - 1] for k in played.json["selected"]]
    assert played.json["value"] == sum(int(day["Volume"]) for day in taken) > 0
    assert played.json["size"] == float(sum(Decimal(day["Close"]) for day in taken)) <= 300
    best = np.zeros(30_001)
    for day in days:
        cents = int(100 * Decimal(day["Close"]))
        best[cents:] = np.maximum(best[cents:], best[:-cents] + int(day["Volume"]))
    assert (played.json["optimum"], played.json["kinds"]["optimum"]) == (best[-1], "exact")
    assert "from 19-Jun-03 to 19-Sep-03" in played.err
    assert "divided by the largest, 29.96" in played.err
    answers = byzsec(f"{words} {span} --capacity 300 --echo", path).out
    echoed = csv.DictReader(answers.splitlines())
    assert [day for day in echoed if day.pop("answer") == "take"] == taken


def test_only_a_knapsacks_capacity_is_scaled_and_ones_own_file_runs_once(byzsec, rows):
    rows.write_text("time,value,kg\nlunch,1,20\nlunch,2,50\ndinner,4,10\n")
    rows.with_name("mine.py").write_text(OWN)
    words = "rows.csv --size-column kg --row-order --capacity"
    own = byzsec(f"play mine.py:Greedy {words} 30")
    assert own.out == "take\npass\ntake\n"
    assert own.err.count("loaded") == 1
    for part in ("sizes 0.4 of 0.6", "Capacity used      30 of 30", "to be in random order"):
        assert part in own.err
    assert byzsec(f"play uniform-matroid {words} 2 --json").json["optimum"] == 6


class Pipe(io.BytesIO):
    """Gives a line at a time, and is interrupted when none is left."""

    def read1(self, size=-1):
        if line := self.readline():
            return line
        raise KeyboardInterrupt


def test_a_pipe_is_asked_for_its_figures_and_reports_after_ctrl_c(byzsec, monkeypatch):
    def piped(words):
        monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(Pipe(b"value,kg\n5,2\n7,4\n")))
        return byzsec(f"play knapsack - --capacity 40 --size-column kg --seed 1 {words}")

    assert (
        "give -n (the number of rows, to draw their times) and --largest-size" in piped("").refusal
    )
    stopped = piped("-n 9 --largest-size 4")
    assert (stopped.status, len(stopped.out.split())) == (130, 2)
    assert "interrupted" in stopped.err
    assert "Best in hindsight  12 (exact)" in stopped.err


def test_the_report_covers_the_rows_answered_before_the_reader_left(byzsec, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO(ROWS.encode())))
    monkeypatch.setattr("byzsec.cli.commands.play.reader_left", lambda: True)
    left = byzsec("play dynkin - -n 4")
    assert (left.status, left.out) == (0, "pass\n")
    assert "Best in hindsight  5 (exact), in row 2" in left.err
    assert "ended after" not in left.err


def test_echo_keeps_formulas_as_text_and_numbers_as_numbers(byzsec, rows):
    rows.write_text("@who,value,note\n=A1,-4,+1+2\n -B2,-$2.50,-\nAl,+3,2024-05-06\n")
    echoed = csv.reader(byzsec("play random rows.csv --echo").out.splitlines())
    assert [row[1:] for row in echoed] == [
        ["'@who", "value", "note"],
        ["'=A1", "-4", "'+1+2"],
        ["'-B2", "-$2.50", "-"],
        ["Al", "+3", "2024-05-06"],
    ]


def test_echo_keeps_a_cell_of_several_lines_in_one_cell(byzsec, rows):
    rows.write_bytes(b'who,value\n"a\r=A1",4\n')
    assert byzsec("play random rows.csv --echo").out == 'answer,who,value\ntake,"a\r=A1",4\n'


def test_csv_is_printed_in_utf8_on_any_console(rows, monkeypatch):
    rows.write_text("city,value\nŌsaka 大阪,1\n", encoding="utf-8")
    for words in "play dynkin rows.csv --echo", "tradeoff -n 2 --slots 2 --format csv":
        monkeypatch.setattr(sys, "stdout", console := io.TextIOWrapper(io.BytesIO(), "utf-16"))
        assert run(words.split()) == 0
        assert console.buffer.getvalue().decode("utf-8-sig").split(",")[0].isidentifier()
        assert ("Ōsaka 大阪".encode() in console.buffer.getvalue()) == ("--echo" in words)


def test_dates_that_look_like_numbers_are_asked_about_and_then_played_in_order(byzsec, rows):
    rows.write_text("Day,value\n28.01,1\n03.02,2\n")
    words = "play dynkin rows.csv --time-column day"
    assert "give --date-format %d.%m or --date-format number" in byzsec(words).refusal
    assert "from 28.01 to 03.02" in byzsec(f"{words} --date-format %d.%m").err
    assert "from 03.02 to 28.01" in byzsec(f"{words} --date-format number").err


def test_an_instance_is_asked_for_its_decimal_mark(byzsec, rows):
    rows.write_text("value\tcolor\n700\tgreen\n1.100\tgreen\n")
    words = "simulate random --instance rows.csv --measure value --trials 50 --seed 1"
    assert "give --decimal-mark comma for 1100" in byzsec(words).refusal
    grouped = byzsec(f"{words} --decimal-mark comma").out
    rows.write_text("value,color\n700,green\n1100,green\n")
    assert byzsec(words).out == grouped


def test_a_message_quotes_the_users_own_text_as_it_is(byzsec, rows):
    rows.write_text("`unit_price`,`n`\n1,2\n")
    refusal = byzsec("play dynkin rows.csv").refusal
    assert "give --value-column one of its columns: '`unit_price`', '`n`'" in refusal
