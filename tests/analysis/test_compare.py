import json
from fractions import Fraction

import pytest
from known_inputs import SEVEN, THREE

from byzsec.analysis import compare
from byzsec.discretize import Distribution, FiniteGame
from byzsec.solvers import solve

CONSTRUCTIVE = ("known-distribution", "argue-ordinal", "two-checkpoints", "dynkin", "random")


def fractions(text):
    return [Fraction(each) for each in text.split()]


@pytest.mark.parametrize(
    ("game", "worst"),
    [
        (FiniteGame(3, 8), "11/96 35/256 0 0 7/16"),
        (FiniteGame(3, 27), "751/4374 2257/11664 0 0 1300/2187"),
        (FiniteGame(3, 8, "random"), "61/384 27/128 0 23/192 2/3"),
    ],
    ids=str,
)
def test_known_worst_cases(game, worst):
    solution = solve(game, exact=True)
    scores = compare(solution).algorithms
    assert [scores[name].worst_case for name in CONSTRUCTIVE] == fractions(worst)
    assert scores["best-response"].against == scores["optimal"].worst_case == solution.exact
    assert scores["best-response"].worst_case is None


@pytest.mark.parametrize(
    ("words", "distribution", "against"),
    [
        ("-n 3 --slots 8", THREE, "4183/18432 1007/4096 67/512 35/128 35/64 161/256"),
        ("-n 7 --slots 12", SEVEN, "2191/10368 119/720 7/48 59/288 5/24 7/24"),
    ],
)
def test_known_figures_against_a_file(words, distribution, against, byzsec, tmp_path):
    (tmp_path / "d.json").write_text(json.dumps(distribution.to_json()))
    found = byzsec(f"compare {words} --json --against", tmp_path / "d.json").json["algorithms"]
    names = (*CONSTRUCTIVE, "best-response")
    assert [found[name]["against"] for name in names] == list(map(float, fractions(against)))
    is_solved = distribution is THREE
    assert (found["optimal"]["against"] is not None) == is_solved
    assert (found["random"]["worst_case"] is not None) == is_solved


def test_each_algorithm_wins_its_worst_case_on_its_worst_input():
    solution = solve(FiniteGame(4, 5, "random"))
    for name, score in compare(solution).algorithms.items():
        if score.worst_input is not None:
            alone = compare(solution, Distribution({score.worst_input: 1}))
            assert alone.algorithms[name].against == score.worst_case


def test_branches_add_up_and_ratios_are_to_the_optimum():
    comparison = compare(solve(FiniteGame(3, 8), exact=True), THREE)
    assert sum(score.against for score in comparison.branches.values()) / 3 == Fraction(4183, 18432)
    assert sum(map(comparison.share, comparison.branches)) == 1
    assert comparison.ratio("random") == Fraction(7, 16) / Fraction(7245, 14489)


def test_target_one_has_no_known_distribution():
    comparison = compare(FiniteGame(3, 4, "random", target=1))
    assert comparison.to_json()["algorithms"]["known-distribution"]["against"] is None
    assert "target 2 only" in str(comparison)


def test_a_game_worth_nothing_has_no_ratio():
    assert compare(FiniteGame(3, 1)).ratio("random") is None


def test_results_display_as_tables_in_a_notebook():
    solution = solve(FiniteGame(3, 8))
    assert "second arrival, best so far" in solution._repr_html_()
    assert "known-distribution</td>" in compare(solution)._repr_html_()
