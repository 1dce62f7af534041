"""`simulate` as a table and over the reds, the reds that `attack` prints, and swept targets."""

import csv
import io

import pytest

from byzsec.algorithms import Dynkin
from byzsec.analysis import Attack, Simulations, plot_values, simulate, sweep
from byzsec.analysis.search.schedule import schedule
from byzsec.game import InputError, Instance, read_instance

FEW = "--trials 60 --seed 1 --workers 0"


def test_each_number_of_reds_gets_the_run_that_it_would_get_alone(byzsec):
    words = f"simulate random --attack decoys -n 10 {FEW}"
    points = byzsec(f"{words} --vary reds=0,3..4 --json").json["points"]
    assert [each.pop("reds_allowed") for each in points] == [0, 3, 4]
    assert points == [byzsec(f"{words} --reds {reds} --json").json for reds in (0, 3, 4)]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("--against d.json --vary reds=0,1", "goes with --attack"),
        ("--attack early-spike --vary reds=1,2", "sets its number of reds to 1"),
        ("--attack decoys --vary reds=0.5", "whole numbers"),
        ("--attack decoys --format csv --json", "not both"),
        ("--attack decoys --format html", "csv or latex"),
    ],
)
def test_simulate_refuses_in_one_line(words, cause, byzsec):
    assert cause in byzsec(f"simulate dynkin -n 9 {words}").refusal


@pytest.mark.parametrize("algorithm", ["argue-ordinal", "sample-threshold --capacity 2"])
def test_the_csv_has_a_row_for_each_point_of_each_curve(algorithm, byzsec):
    words = f"simulate {algorithm} --attack decoys --vary n=8,12 --baseline {FEW}"
    found = byzsec(f"{words} --json").json
    rows = list(csv.DictReader(io.StringIO(byzsec(f"{words} --format csv").out)))
    for row, point in zip(rows, found["points"] + found["baseline"]["points"], strict=True):
        assert (int(row["n"]), float(row["mean"])) == (point["n"], point["mean"])
        assert float(row["low"]) <= point["low"] < point["high"] <= float(row["high"])
        assert ("capped_mean" in row) == bool(point["capped"])
        assert not point["capped"] or float(row["capped_mean"]) == point["capped"]["mean"]


def test_python_makes_the_same_table_and_a_name_stays_text():
    wins, value = (
        simulate(Dynkin, Attack("none", 5), 10, 1, measure=each) for each in ("wins", "value")
    )
    table = Simulations({"=a_b": [(5, wins)]}, "n")
    assert table.to_csv().splitlines()[1].startswith(f"'=a_b,5,{wins.mean},")
    assert r"=a\_b & 5 &" in table.to_latex()
    with pytest.raises(InputError, match="one measure"):
        Simulations({"a": [(5, wins), (6, value)]})


def test_attack_prints_the_reds_of_the_instance_that_it_saves(byzsec, tmp_path):
    words = "attack argue-ordinal -n 6 --search-trials 300 --seed 1"
    found = byzsec(f"{words} --json -o", tmp_path / "a.csv").json
    saved = read_instance(tmp_path / "a.csv")
    pairs = zip(saved.times, saved.values, strict=True)
    reds = sorted((time, 1 + sum(saved.values > value)) for time, value in pairs if time >= 0)
    assert reds == sorted(zip(found["red_times"], found["red_ranks"], strict=True)) != []
    rows = [line.split() for line in byzsec(words).out.splitlines()[-len(reds) :]]
    assert [float(time) for time, _ in rows] == pytest.approx(found["red_times"])
    assert [int(rank) for _, rank in rows] == found["red_ranks"]


def test_many_reds_are_shown_as_runs():
    times = [0] * 30 + [0.5 + k / 1000 for k in range(50)] + [1, None, None]
    table = schedule(Instance(range(1, 84), times), slots=10, has_values=True)
    assert table.rows == [
        ["30", "0", "0", "83 to 54", "1 to 30"],
        ["50", "0.5 to 0.549", "5", "53 to 4", "31 to 80"],
        ["1", "1", "10", "3", "81"],
    ]


def test_a_sweep_takes_a_list_of_targets(byzsec, tmp_path):
    words = "sweep -n 4 --reds 0 --continuous --workers 0 --json --target 1..2,5 -o"
    games = byzsec(words, tmp_path).json["games"]
    assert [each["target"] for each in games] == [1, 2, 5]
    assert [each["value"] for each in games] == [pytest.approx(11 / 24), pytest.approx(0.75), None]
    assert sweep(tmp_path, 4, reds=0, target=[2, 1], continuous=True).skipped == 2


def test_each_target_has_a_colour_of_its_own(tmp_path):
    done = sweep(tmp_path, 3, [2, 3], ties="random", target=(1, 2), workers=0)
    curves = plot_values(done).axes[0].containers
    assert len({each.lines[0].get_color() for each in curves}) == 2
