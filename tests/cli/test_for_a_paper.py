"""Figures with no title and no caption, tables with a number to a cell, and printed rules."""

import re
from pathlib import Path

import pytest

from byzsec.analysis import plot_adversary, plot_algorithm
from byzsec.discretize import FiniteGame
from byzsec.solvers import load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
EXACT, FEW_REDS = SAMPLES / "solution-v1-exact.json", SAMPLES / "solution-v3-few-reds.npz"
IN_TIME = SAMPLES / "solution-v2-continuous.json"
LABELS = r"95\\%$|, L = \d+$|element is red"


def texts_of(svg):
    return " ".join(re.findall(r"<!-- (.*?) -->", svg.read_text(encoding="utf-8")))


@pytest.mark.parametrize(
    ("words", "dropped", "kept"),
    [
        (f"show {EXACT}", ["When the algorithm", "always taken"], "chance of taking it"),
        (f"show {FEW_REDS}", ["The algorithm", "A line is"], "taking it"),
        (f"show {IN_TIME} --as adversary", ["What the adversary", "The area"], "density"),
        (f"show {EXACT} --as diagram", ["decision diagram", "Begin at"], "STATE"),
        (f"simplify {EXACT} --knots 2 --time-limit 0.1", ["A rule that", "proved"], "its slot"),
        (f"compare {EXACT}", ["compared"], "win probability"),
        ("tradeoff -n 3 --slots 4 --points 2", ["The price"], "robustness:"),
        ("sweep -n 3 --reds 0 --continuous --workers 0 -o out", ["of the game in"], "elements"),
        ("simulate dynkin --attack none -n 5 --trials 9 --workers 0", ["Against"], "win rate"),
        ("evaluate own.py:rule -n 3 --continuous --trials 2000", ["leaks", "Worst input"], "red"),
    ],
    ids=lambda value: value.split()[0] if isinstance(value, str) else "",
)
def test_bare_drops_the_title_and_the_caption_alone(
    words, dropped, kept, byzsec, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    Path("own.py").write_text("def rule(history, n):\n    return history[-1][0]\n")
    assert "--bare goes with --plot" in byzsec(f"{words} --bare").refusal
    assert byzsec(f"{words} --plot bare.svg --bare").status == 0
    texts = texts_of(Path("bare.svg"))
    assert kept in texts
    assert [text for text in dropped if text in texts] == []


@pytest.mark.parametrize(
    "words",
    [
        f"show {EXACT} --as table",
        f"show {EXACT} --as adversary",
        f"show {SAMPLES / 'thresholds-v1.json'}",
        f"compare {EXACT}",
        f"compare {IN_TIME} --trials 20",
        f"evaluate {EXACT} {EXACT}",
        "simulate dynkin --attack decoys -n 9 --vary reds=0,2 --trials 9 --workers 0",
        "tradeoff -n 3 --slots 4 --points 2",
        "sweep -n 3 --slots 4 --reds 1 --workers 0 -o out",
    ],
    ids=lambda words: words.split()[0],
)
def test_a_latex_cell_holds_one_number(words, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    body = byzsec(f"{words} --format latex").out.split("\\hline\n")[2]
    cells = [cell for row in body.splitlines() for cell in row.removesuffix(" \\\\").split(" & ")]
    numbers = [cell for cell in cells if re.search(r"\d", cell) and not re.search(LABELS, cell)]
    assert numbers
    assert [cell for cell in numbers if not re.fullmatch(r"[\d.]+(e-\d+)?", cell)] == []


def test_the_latex_of_a_summary_names_no_command(byzsec):
    assert "show --as table" in byzsec(f"show {IN_TIME}").out
    assert "table" not in byzsec(f"show {IN_TIME} --format latex").out


def test_the_latex_of_a_continuous_comparison_encloses_its_json(byzsec):
    words = f"compare {IN_TIME} --trials 20 --seed 1"
    scores = byzsec(f"{words} --json").json["algorithms"]
    row = re.search(r"\ndynkin & (.*) \\\\", byzsec(f"{words} --format latex").out)[1].split(" & ")
    ends = scores["dynkin"]["intervals"]["against"]
    assert row[:3] + row[5:6] == ["0.0000", "0.0000", "proved", "95\\%"]
    assert 0 <= ends["low"] - float(row[3]) < 1e-4 > float(row[4]) - ends["high"] >= 0


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("solution-*")), ids=lambda path: path.name)
def test_an_algorithm_prints_as_its_rules(path):
    solution = load_solution(path)
    assert re.search("[Tt]ake (it|the first)", words := str(solution.algorithm))
    assert (words in str(solution)) == (solution.rule is None)  # A short rule prints as its curves.


def test_threshold_rules_print_with_their_guarantee():
    assert "Guarantee" in str(load_solution(SAMPLES / "thresholds-v1.json"))


def test_each_red_element_has_a_panel():
    solution = solve(FiniteGame(4, 8))
    used = {red.rank for each, weight in solution.adversary for red in each.reds if weight > 1e-3}
    panels = plot_adversary(solution).axes[1:]
    assert [len(axes.lines) for axes in panels] == [1] * len(used)
    assert len({axes.get_title() for axes in panels}) == len(used) > 1


def test_the_edge_of_a_fine_grid_is_left_out_and_the_caption_says_so():
    figure = plot_algorithm(solve(FiniteGame(3, 12)))
    shown = ~figure.axes[2].images[0].get_array().mask
    assert shown.any(axis=0).nonzero()[0].max() == 10  # The last green still needs slot 11.
    first = [bar.get_height() for bar in figure.axes[0].patches]
    assert first[10] == 1  # A missing bar would read as a pass.
    assert "grid's edge" in " ".join(figure.get_supxlabel().split())
    assert "edge" not in plot_algorithm(solve(FiniteGame(3, 11))).get_supxlabel()
