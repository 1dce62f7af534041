"""Bounds that were not checked are called "as saved", and nothing proved is made of them."""

import csv
import json
import shutil
from pathlib import Path

import pytest
import timed_rules
from false_claims import as_saved, edit

from byzsec.analysis import compare, evaluate, plot_comparison, plot_leaks, plot_values, sweep
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.solvers import load_solution, solve, verify

FALSE = {"lower": 0.9, "value": 0.905, "upper": 0.91}
RELEASED = Path(__file__).parents[1] / "samples" / "sweep-release"


@pytest.fixture(scope="module")
def on_grid():
    return solve(FiniteGame(3, 4))


@pytest.fixture(scope="module")
def in_time():
    return solve(ContinuousGame(3), method="shifted-grid", cells=2)


def texts(figure):
    return "\n".join(each.get_text() for each in figure.findobj(lambda o: hasattr(o, "get_text")))


def test_compare_marks_all_that_rests_on_them(in_time, tmp_path):
    found = compare(as_saved(in_time, tmp_path / "s.json", **FALSE), trials=1500, seed=1)
    kinds = {name: each["kinds"] for name, each in found.to_json()["algorithms"].items()}
    assert kinds["optimal"]["worst_case"] == kinds["best-response"]["against"] == "as_saved"
    assert {each["ratio"] for each in kinds.values() if "ratio" in each} == {"as_saved"}
    assert found.algorithms["optimal"].against.high < 0.9  # It is not cut down to the claim.
    assert "(as saved" in str(found).splitlines()[1]
    assert "0.910001] as saved" in str(found)
    row = next(csv.DictReader(found.to_csv().splitlines()))
    assert (row["algorithm"], row["worst_case_kind"]) == ("solution", "as_saved")
    (line,) = (
        each
        for each in found.to_latex().splitlines()
        if "0.9000" in each and "&" in each and "solution" in each
    )
    assert ("as saved" in line, "proved" in line) == (True, False)
    assert "as saved" in texts(plot_comparison(found))


def test_a_saved_upper_bound_cuts_no_estimate_down(in_time, tmp_path):
    low = as_saved(in_time, tmp_path / "s.json", lower=0.01, value=0.01, upper=0.02)
    for source, against in (low, None), (in_time, low):
        scores = compare(source, against, trials=200, seed=1).algorithms
        assert scores["best-response"].against.kind == "as_saved"
        assert scores["dynkin"].against.low > 0.1


def test_on_a_grid_compare_proves_bounds_of_its_own(on_grid, tmp_path):
    saved = as_saved(on_grid, tmp_path / "s.json", **FALSE)
    found = compare(saved)
    assert on_grid.lower <= found.value.low <= found.value.high <= on_grid.upper
    assert found.to_csv() == compare(on_grid).to_csv()
    for form in str(found), found.to_latex(), found.to_json()["notes"][0]:
        assert "are as saved, and not checked" in form
    other = compare(saved, Distribution({PureInput(): 1}))
    assert other.value.kind == other.algorithms["random"].ratio.kind == "as_saved"
    assert "computed exactly" not in str(other)


def test_a_saved_fraction_is_not_called_exact(tmp_path):
    solution = solve(ContinuousGame(4, reds=0), exact=True)
    saved = as_saved(solution, tmp_path / "s.json", **FALSE, exact="181/200")
    optimal = compare(saved, trials=5).to_json()["algorithms"]["optimal"]
    assert (optimal["kinds"]["worst_case"], optimal["fractions"]) == ("as_saved", {})


def test_the_command_goes_by_what_an_edited_file_proves(on_grid, byzsec, tmp_path):
    as_saved(on_grid, tmp_path / "s.json", **FALSE)
    done = byzsec("compare", tmp_path / "s.json")
    assert ("0.91" in done.out, "in [0.28448" in done.out) == (False, True)
    assert "do not prove" in done.err


@pytest.mark.parametrize("claim", [FALSE, {"lower": 0.01, "value": 0.01, "upper": 0.02}])
@pytest.mark.parametrize("name", ["on_grid", "in_time"])
def test_evaluate_marks_the_optimum_and_the_distance(name, claim, request, tmp_path):
    saved = as_saved(request.getfixturevalue(name), tmp_path / "s.json", **claim)
    found = evaluate(timed_rules.classic, saved, trials=1000 if name == "in_time" else None)
    lines = [each for each in str(found).splitlines() if each.startswith(("Optimum", "Distance"))]
    assert [("as saved" in each, "proved" in each) for each in lines] == [(True, False)] * 2
    assert "has failed" not in str(found)
    kinds = found.to_json()["kinds"]
    assert kinds["optimum"] == kinds.get("distance", "as_saved") == "as_saved"
    if name == "in_time":
        assert verify(found.proved).valid
        assert "the optimum (as saved)" in texts(plot_leaks(found))


def test_the_plots_of_values_mark_them(on_grid, in_time, tmp_path):
    grid, time = (as_saved(each, tmp_path / "s.json", **FALSE) for each in (on_grid, in_time))
    labels = plot_values([grid], [time]).legends[0].get_texts()
    assert [each.get_text().endswith("(as saved)") for each in labels] == [True, True]
    alone = texts(plot_values([time]))
    assert ("intervals as saved" in alone, "(as saved)" in alone, "proved" in alone) == (1, 1, 0)
    beside = plot_values([time, in_time])
    assert "as saved" not in texts(beside)
    assert beside.axes[0].lines[0].get_ydata()[0] == in_time.value


def test_a_resumed_sweep_goes_by_what_an_edited_file_proves(tmp_path):
    edit(tmp_path / sweep(tmp_path, 3, 4, workers=0).rows[0]["file"], **FALSE)
    with pytest.warns(UserWarning, match="do not prove"):
        done = sweep(tmp_path, 3, 4, gap=0.05, workers=0)
    assert done.rows[0]["lower"] == pytest.approx(33 / 116)
    assert "0.91" not in str(done) + (tmp_path / "summary.csv").read_text()


@pytest.mark.usefixtures("too_long_to_check")
def test_a_resumed_sweep_marks_a_file_that_is_too_long_to_check(tmp_path):
    shutil.copytree(RELEASED, tmp_path, dirs_exist_ok=True)
    done = sweep(tmp_path, 3, 4, exact=True, workers=0)
    assert (done.skipped, done.rows[0]["exact"]) == (1, None)
    assert load_solution(tmp_path / done.rows[0]["file"]).exact is not None
    summary, row = (tmp_path / "summary.csv").read_text(), done.to_json()["games"][0]
    for form in str(done), done.to_csv(), done.to_latex(), row["message"], summary:
        assert ("as saved" in form, "proved" in form) == (True, False)


@pytest.mark.usefixtures("too_long_to_check")
def test_a_failure_does_not_take_the_mark_off_a_row(tmp_path):
    sweep(tmp_path, 3, 4, workers=0)
    (row,) = sweep(tmp_path, 3, 4, method="shifted-grid", workers=0).rows
    assert (row["status"], row["lower"]) == ("failed", pytest.approx(33 / 116))
    assert "as saved" in row["message"]


def test_a_workers_warning_comes_back_to_the_caller(tmp_path, capfd):
    path = tmp_path / sweep(tmp_path, 3, 4, workers=0).rows[0]["file"]
    edit(
        path,
        algorithm=[
            row | {"stop": [0] * len(row["stop"])}
            for row in json.loads(path.read_text())["algorithm"]
        ],
    )
    with pytest.warns(UserWarning, match="do not prove") as caught:
        sweep(tmp_path, 3, 4, workers=1)
    assert (len(caught), capfd.readouterr().err) == (2, "")  # The sweep's own, and its worker's.
