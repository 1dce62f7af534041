import json
from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from known_inputs import SEVEN, THREE

from byzsec.analysis import Quantity, compare, plot_comparison
from byzsec.discretize import ContinuousGame, CutoffStrategy, Distribution, FiniteGame, Strategy
from byzsec.solvers import Certificate, solve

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
    assert [scores[name].worst_case.value for name in CONSTRUCTIVE] == fractions(worst)
    assert (
        scores["best-response"].against
        == scores["optimal"].worst_case
        == Quantity.exact(solution.exact)
    )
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
    found = compare(solution)
    for name, score in found.algorithms.items():
        if score.worst_input is not None:
            told = found.lessons.get(name)
            against = Distribution({score.worst_input: 1})
            alone = compare(solution, against, intervals=told and told.intervals)
            assert alone.algorithms[name.removesuffix("-tuned")].against == score.worst_case


def test_branches_add_up_and_ratios_are_to_the_optimum():
    comparison = compare(solve(FiniteGame(3, 8), exact=True), THREE)
    assert sum(each.against.value for each in comparison.branches.values()) / 3 == Fraction(
        4183, 18432
    )
    assert sum(each.share.value for each in comparison.branches.values()) == 1
    assert comparison.algorithms["random"].ratio.value == Fraction(7, 16) / Fraction(7245, 14489)


def test_target_one_has_no_known_distribution():
    comparison = compare(FiniteGame(3, 4, "random", target=1))
    assert comparison.to_json()["algorithms"]["known-distribution"]["against"] is None
    assert "target 2 only" in str(comparison)


def test_a_game_worth_nothing_has_no_ratio():
    assert compare(FiniteGame(3, 1)).algorithms["random"].ratio is None


def test_results_display_as_tables_in_a_notebook():
    solution = solve(FiniteGame(3, 8))
    assert "second arrival, best so far" in solution._repr_html_()
    assert "known-distribution</td>" in compare(solution)._repr_html_()


def test_a_solution_that_was_cut_off_is_not_called_optimal():
    solved = solve(game := FiniteGame(3, 8), exact=True)
    hasty = Strategy(game, [np.ones(table.shape) for table in solved.algorithm.stops])
    nothing = Certificate(hasty, Fraction(0), "large-game")
    cut_off = replace(solved, lower_certificate=nothing, status="time_limit")
    found = compare(cut_off)
    labels = [each.get_text() for each in plot_comparison(found).axes[0].get_yticklabels()]
    assert labels[0] == found.to_csv().splitlines()[1].split(",")[0] == "solution"
    assert not any(line.split()[:1] == ["optimal"] for line in str(found).splitlines())
    assert "short of optimal, as its run was cut short" in found.to_json()["notes"][0]
    # The random pick proves more than this solution does, and the ratios are to the true value.
    assert found.value.low == Fraction(7, 16)
    for score in found.algorithms.values():
        if score.worst_case is not None:
            assert score.ratio.low <= score.worst_case.value / solved.exact <= score.ratio.high <= 1
    assert found.algorithms["random"].ratio.high == 1
    assert "computed exactly" not in str(found)
    assert compare(solved).to_csv().splitlines()[1].startswith("optimal,")


@pytest.mark.parametrize("game", [FiniteGame(4, 5, reds=0), ContinuousGame(4, 0)], ids=str)
def test_with_no_reds_every_figure_of_a_small_game_is_exact(game):
    found = compare(game)
    scores = [found.algorithms[name] for name in ("optimal", *CONSTRUCTIVE)]
    assert (found.solution.method, len(found.branches)) == ("no-reds", 3)
    assert {each.kind for s in scores for each in (s.worst_case, s.against, s.ratio)} == {"exact"}
    assert float(scores[0].worst_case) == pytest.approx(found.solution.value)


def test_no_ratio_is_said_to_pass_one():
    found = compare(FiniteGame(30, reds=0), trials=20, seed=1)
    assert max(each.ratio.high for each in found.algorithms.values() if each.ratio) == 1


@pytest.mark.parametrize("ties", ["lose", "random"])
def test_cutoffs_on_a_small_grid_get_exact_figures(ties):
    solution = solve(FiniteGame(4, 5, ties, reds=0), method="no-reds", exact=True)
    assert isinstance(solution.algorithm, CutoffStrategy)
    scores = compare(solution).algorithms
    exact = Quantity.exact(solution.exact)
    assert scores["optimal"].worst_case == scores["best-response"].against == exact
    assert scores["dynkin"].against.kind == "exact"


def test_a_large_grid_with_no_reds_is_simulated_near_its_exact_figures():
    game = FiniteGame(6, 200, reds=0)
    found = compare(game, trials=1500, seed=1)
    exact = compare(game, found.solution.adversary)
    assert found.algorithms["random"].against == exact.algorithms["random"].against
    pairs = [(found.algorithms[name], exact.algorithms[name]) for name in CONSTRUCTIVE]
    pairs += [(found.branches[name], score) for name, score in exact.branches.items()]
    assert len(pairs) == 8
    for estimated, score in pairs:
        wins = estimated.against
        assert abs(wins.value - score.against.value) <= wins.high - wins.low
