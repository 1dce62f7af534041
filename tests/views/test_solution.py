"""A solution whose two sides differ: in their method, their game, or in being checked."""

import json
import re
from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import pytest

from byzsec.analysis import explore, plot_adversary, plot_algorithm
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game.certificates import keep_better
from byzsec.solvers import Solution, load_solution, solve
from byzsec.solvers.simplify import simplify

SAMPLES = Path(__file__).parents[1] / "samples"
THRESHOLDS = SAMPLES / "thresholds-v1.json"


def borrowing(game, algorithms_file, solution):
    lower = load_solution(SAMPLES / algorithms_file, check=False).lower_certificate
    sides = keep_better(game, (replace(lower, is_checked=True), solution.upper_certificate))
    return Solution(game, *sides, "gap_reached", 1.0)


def three():
    return load_solution(SAMPLES / "solution-v2-continuous.json")


def everything_said(solution):
    captions = (plot(solution).get_supxlabel() for plot in (plot_algorithm, plot_adversary))
    return [str(solution), solution._repr_html_(), solution.to_latex(), *captions]


@pytest.mark.parametrize("sample", sorted(SAMPLES.glob("*.*")), ids=lambda path: path.name)
def test_an_unchecked_bound_is_as_saved(sample):
    solution = load_solution(sample, check=False)
    text = str(solution)
    claims = re.findall(r"^(?:Value|Status|Guarantee) .*|.*its loss.*", text, re.MULTILINE)
    assert claims
    assert [line for line in claims if not re.search("as saved", line)] == []
    # A short rule's chances are exact, whatever they guarantee.
    assert not re.search(r"proved|(?<!arrival )\(exact\)", text + solution.to_latex())


def test_an_unchecked_short_rule_is_as_saved(tmp_path):
    simplify(solve(FiniteGame(3, 4)), knots=2).save(tmp_path / "r.json")
    for check, word, other in (True, "proved", "as saved"), (False, "as saved", "proved"):
        said = everything_said(load_solution(tmp_path / "r.json", check=check))
        said = [" ".join(text.split()) for text in said]
        assert all(f"({word}" in text for text in said[:4])
        assert not any(other in text for text in said)


def test_a_borrowed_adversary_is_shown_in_the_game_that_borrows_it(byzsec, tmp_path):
    game, path = ContinuousGame(9, 2), tmp_path / "s.json"
    solution = borrowing(game, "solution-v3-few-reds-endless-two.npz", three())
    text = str(solution)
    assert "few-reds for the algorithm and shifted-grid for the adversary" in text
    assert re.search("Lower +borrowed from an endless.*\nUpper +borrowed from n = 3", text)
    figure = plot_adversary(solution)
    assert str(game) in figure.get_suptitle()
    for words in text, " ".join(figure.get_supxlabel().split()):
        assert "always plays 1 red;" in words
    solution.save(path)
    assert byzsec("show --as adversary --json", path).json["n"] == 9
    assert str(game) in byzsec("show --as adversary --format latex", path).out
    page = json.loads(re.search(r'application/json">(.*?)</script>', explore(solution).html)[1])
    assert (page["game"]["n"], page["game"]["upperFrom"]) == (9, 3)


def test_an_adversary_without_reds_has_a_choice_where_the_game_has_some():
    no_reds = solve(ContinuousGame(4, 0))
    assert "no choice" in str(no_reds)
    text = str(borrowing(ContinuousGame(9, 1), "solution-v3-few-reds-endless.json", no_reds))
    assert "It plays no reds, though" in text


def test_threshold_rules_have_a_value_only_beside_an_adversary(byzsec, tmp_path):
    alone = byzsec("show --json", THRESHOLDS).json
    assert (alone["lower"], alone["checked"], "value" in alone) == (0.4381, True, False)
    solution = borrowing(ContinuousGame(9, 1), THRESHOLDS, three())
    assert "in [0.438100, 0.766979]" in str(solution)
    solution.save(tmp_path / "s.json")
    shown = byzsec("show --json", tmp_path / "s.json").json
    assert (shown["rules"], shown["upper"]) == (alone["rules"], solution.upper)
    assert Fraction(shown["lower"]) <= Fraction("0.4381")


def test_a_solved_grid_says_what_would_narrow_it():
    assert "only finer cells would narrow it" in str(three())


def test_one_input_is_not_inputs():
    assert "The adversary's 1 input (" in str(solve(FiniteGame(2, 1, target=1, reds=1)))
