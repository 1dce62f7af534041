"""Every view of every kind of solution, in every format."""

import csv
import re
import shutil
import subprocess
import tracemalloc
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest

from byzsec.analysis import plot_adversary, plot_algorithm, plot_diagram
from byzsec.cli.commands.show import VIEWS
from byzsec.discretize import ContinuousGame, FiniteGame, Strategy
from byzsec.discretize.finite import size
from byzsec.discretize.finite.distribution import SolvedDistribution
from byzsec.discretize.finite.tables import history_tree
from byzsec.solvers import Certificate, Solution, load_solution, solve
from byzsec.solvers.simplify import simplify
from byzsec.views.strategies.table import Listing

THRESHOLDS = Path(__file__).parents[1] / "samples" / "thresholds-v1.json"
IN_TIME = "rules", "table", "adversary", "diagram"


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    folder = tmp_path_factory.mktemp("show")
    solve(FiniteGame(3, 6), exact=True, output=folder / "finite")
    continuous = solve(ContinuousGame(3), cells=4, output=folder / "continuous")
    simplify(continuous, "time", knots=3, time_limit=0.1).save(folder / "rule")
    return folder


@pytest.mark.parametrize("view", IN_TIME)
def test_a_continuous_solution_is_shown_in_times(view, files, byzsec, tmp_path):
    picture = tmp_path / "p.svg"
    for options in "", "--json", "--format csv", f"--plot {picture}":
        shown = byzsec(f"show --as {view} {options}", files / "continuous")
        assert shown.status == 0
        assert "time" in shown.out
        assert "slot" not in shown.out.replace('"slots": null', "")
    assert "slot" not in picture.read_text()


def test_the_printout_describes_both_strategies(byzsec):
    printed = byzsec("solve -n 3 --continuous --cells 6").out
    assert "second arrival, best so far: take it\n" in printed
    assert re.search(r"1.0000 +the third-best element .*around time 0.6", printed)


@pytest.mark.parametrize("options", ["-n 1 --target 1", "-n 2", "-n 3 --reds 0", "-n 3 --target 1"])
def test_odd_continuous_games_are_shown(options, byzsec, tmp_path):
    assert byzsec(f"solve --continuous --cells 2 {options} -o", tmp_path / "s").status == 0
    for view in IN_TIME:
        for flag in "", "--json", "--format latex":
            assert byzsec(f"show --as {view} {flag}", tmp_path / "s").status == 0
    for plot in plot_algorithm, plot_adversary, plot_diagram:
        assert "continuous time" in plot(load_solution(tmp_path / "s")).get_suptitle()


def test_a_time_between_knots_lists_both(files, byzsec):
    strategy = load_solution(files / "continuous").algorithm
    rows = byzsec("show --as table --json --history 0.3:1", files / "continuous").json["rows"]
    assert {row["history"][0][0] for row in rows} == {0.25, 0.5}
    for row in rows:
        slots = tuple((round(4 * time), rank) for time, rank in row["history"])
        assert row["stop"] == strategy.stop_probability(slots)


@pytest.mark.parametrize(
    ("words", "name", "cause"),
    [
        ("--as mixture --plot p.png", "continuous", "infinitely many policies"),
        ("--as table --history 2:1 --plot p.png", "continuous", "times run from 0 to 1"),
        ("--history 1:1", "finite", "--as table only"),
        ("--format excel", "finite", "csv or latex"),
        ("--format csv --json", "finite", "not both"),
    ],
)
def test_refusals(words, name, cause, files, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert cause in byzsec(f"show {words}", files / name).refusal
    assert not list(tmp_path.iterdir())


def test_csv_holds_the_numbers(files, byzsec):
    def read(view):
        shown = byzsec(f"show --format csv --as {view}", files / "finite")
        return list(csv.DictReader(shown.out.splitlines()))

    solution = load_solution(files / "finite")
    for row, (history, stop) in zip(read("table"), solution.algorithm.rows(), strict=True):
        last = (int(row[f"{key} {len(history)}"]) for key in ("slot", "rank"))
        assert (tuple(last), float(row["stop"])) == (history[-1], float(stop))
    weights = [float(row["weight"]) for row in read("adversary")]
    assert weights == list(map(float, solution.adversary.weights))
    by_policy = {row["policy"]: float(row["weight"]) for row in read("mixture")}
    assert sum(by_policy.values()) == pytest.approx(1)


@pytest.mark.parametrize("view", ["rules", "table", "mixture", "adversary"])
def test_a_decimal_stands_before_every_fraction(view, files, byzsec):
    lines = byzsec(f"show --as {view}", files / "finite").out.splitlines()
    befores = [line[: line.index("/")] for line in lines if re.search(r"\d/\d", line)]
    assert befores
    assert all(re.search(r"\d\.\d", before) for before in befores)


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_the_latex_compiles_and_fits_the_page(files, byzsec, tmp_path):
    shown = [(view, files / "finite") for view in VIEWS]
    shown += [(view, files / "continuous") for view in IN_TIME]
    shown += [("rules", files / "rule"), ("rules", THRESHOLDS)]
    parts = [byzsec(f"show --format latex --as {view}", path).out for view, path in shown]
    assert all(r"\begin{tabular}" in part for part in parts)
    text = "\n".join([r"\documentclass{article}\begin{document}", *parts, r"\end{document}"])
    (tmp_path / "all.tex").write_text(text)
    command = "pdflatex", "-interaction=nonstopmode", "-halt-on-error", "all.tex"
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert all(float(by) < 20 for by in re.findall(r"Overfull .*?([\d.]+)pt", done.stdout))


def test_a_large_solution_is_read_without_an_object_for_each_history():
    game = FiniteGame(5, 48)
    stops = [np.full(layer.shape, 0.25, np.float32) for layer in history_tree(game).layers]
    weights = np.full(game.count_inputs(), 1 / game.count_inputs())
    lower = Certificate(Strategy(game, stops), Fraction(0), "none")
    upper = Certificate(SolvedDistribution(game, weights), Fraction(1), "none")
    solution = Solution(game, lower, upper, "time_limit", 0)
    tracemalloc.start()
    summary, rows = str(solution), list(Listing(solution.algorithm, "3:1 9:2 40:1"))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "fourth arrival, best so far: take it with chance 0.25\n" in summary
    assert len(rows) == 1 + 9 * 4
    assert peak < 8 * game.count_histories()


def test_views_that_are_too_large_are_refused(files, byzsec, monkeypatch):
    monkeypatch.setattr("byzsec.views.strategies.table.MOST_ROWS", 20)
    monkeypatch.setattr("byzsec.views.strategies.inputs._MOST_INPUTS", 2)
    assert "--history" in byzsec("show --as table", files / "finite").refusal
    assert byzsec("show --as table --history 1", files / "finite").status == 0
    assert "--top" in byzsec("show --as adversary", files / "finite").refusal
    top = byzsec("show --as adversary --top 2 --json", files / "finite").json["inputs"]
    heaviest = sorted(load_solution(files / "finite").adversary.weights)[:-3:-1]
    assert [each["weight"] for each in top] == list(map(str, heaviest))
    monkeypatch.setattr(size, "is_evaluable", lambda game: False)
    assert "too large" in byzsec("show --as mixture", files / "finite").refusal
