"""Targets past 2, through every game and command, against the naive enumerations."""

import math
from fractions import Fraction

import highspy
import naive
import pytest
import real_time
from naive_thresholds import mixture_wins
from random_solutions import prove, random_strategies
from small_games import random_distribution

from byzsec.algorithms import Dynkin, GuessedN, KnownDistribution, RandomElement
from byzsec.algorithms.exact.against import win_probabilities_against
from byzsec.analysis import Attack, attack, compare, plot_continuous_values, simulate
from byzsec.analysis.simulation.designs import DESIGNS
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput, export
from byzsec.game import InputError, Instance, leave_one_out
from byzsec.game.matroids import UniformMatroid
from byzsec.solvers import solve, solve_thresholds, verify
from byzsec.solvers.finite.belief_response import best_response_value

GAMES = [
    FiniteGame(4, 4, "lose", target=3),
    FiniteGame(5, 1, "random", 2, 3),
    FiniteGame(5, 5, "lose", 1, 4),
    FiniteGame(5, 1, "random", target=4),
]


def weighted(distribution):
    return [(each.reds, weight) for each, weight in distribution]


def without_reds(n, target):
    """The classical value, by backward induction over the arrival's number and its rank so far."""

    def is_big(arrival, rank):
        ways = sum(
            math.comb(overall - 1, rank - 1) * math.comb(n - overall, arrival - rank)
            for overall in range(1, target + 1)
        )
        return Fraction(ways, math.comb(n, arrival))

    value = 0
    for k in range(n, 0, -1):
        value = sum(max(is_big(k, rank), value) for rank in range(1, k + 1)) / k
    return value


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_a_finite_solution_is_optimal_by_enumeration(game, tmp_path):
    solution = solve(game, exact=True)
    assert naive.worst_case(game, solution.algorithm) == solution.exact > 0
    assert naive.best_response(game, weighted(solution.adversary)) == solution.exact
    solution.save(tmp_path / "s.json")
    for reference in False, True:
        verdict = verify(tmp_path / "s.json", reference=reference)
        assert (verdict.valid, verdict.lower, verdict.upper) == (True, *[solution.exact] * 2)

    export(game, tmp_path / "g.mps")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "g.mps"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(solution.value, abs=1e-9)


@pytest.mark.parametrize("game", GAMES, ids=str)
def test_figures_against_a_distribution_match_enumeration(game):
    known = random_distribution(game, 1)
    assert best_response_value(game, known) == naive.best_response(game, weighted(known))

    def random_pick(history):
        return Fraction(1, game.n + 1 - len(history))

    wins = sum(w * naive.win_probability(game, random_pick, reds) for reds, w in weighted(known))
    assert win_probabilities_against(game, known)["random"] == wins


def test_with_no_reds_the_value_is_the_classical_one():
    assert without_reds(20, 3) == Fraction(62489, 83600)  # From an independent implementation.
    for n, target in (6, 3), (6, 4), (3, 3):
        expected = without_reds(n, target)
        for method in "no-reds", "sequence-form":
            game = FiniteGame(n, 1, "random", 0, target)
            assert solve(game, method=method, exact=True).exact == expected
        assert solve(ContinuousGame(n, 0, target)).value == pytest.approx(expected, abs=1e-9)


@pytest.mark.parametrize(("n", "target"), [(4, 3), (5, 4)])
def test_continuous_bounds_hold_in_real_time(n, target):
    solution = solve(ContinuousGame(n, 1, target), cells=1)
    inputs = [[(time, rank)] for time in (0, 0.6, 1) for rank in (1, n)]
    least = min(real_time.win_probability(solution.algorithm, reds) for reds in inputs)
    assert target / n < solution.lower <= least + 1e-9 < solution.upper + 0.02
    if n == 4:
        assert (
            solution.lower < real_time.best_response(solution.adversary, 4) < solution.upper + 2e-3
        )


def test_the_continuous_verifiers_agree():
    knots = (Fraction(0), Fraction(1))
    for each in random_strategies(ContinuousGame(4, 1, 3), 1, knots=(knots, knots)):
        assert prove(each).bound == prove(each, reference=True).bound


@pytest.mark.parametrize(("reds", "target"), [(1, 3), (1, 4)])
def test_threshold_rules_win_what_is_proved(reds, target, tmp_path):
    found = solve_thresholds(reds, target, grid=5)
    mixture = found.algorithm
    assert 0 <= mixture_wins(mixture, mixture.worst_inputs[0]) - found.lower < 5e-4
    found.save(tmp_path / "rules.json")
    assert verify(tmp_path / "rules.json").valid
    assert f"the {['third', 'fourth'][target - 3]}-best green" in str(found)


def test_a_simulation_counts_the_third_best_green_as_big():
    instance = Instance([9, 5, 4, 3.5, 3, 2], [0.0, None, None, 0.5, None, None])
    estimate = simulate(RandomElement(), instance, 2000, seed=1, target=3)
    assert estimate.mean == pytest.approx(5 / 6, abs=0.03)
    assert leave_one_out(instance, UniformMatroid(2), target=3).lower == 3 + 2
    with pytest.raises(InputError, match="needs 5 greens"):
        simulate(Dynkin(), instance, target=5)


@pytest.mark.parametrize("name", DESIGNS)
def test_a_fixed_attack_has_the_greens_that_the_target_needs(name):
    assert len(Attack(name, 40, target=12).instance().greens) >= 12
    assert simulate(Dynkin(), Attack(name, 40), 1, target=12).trials == 1


def test_the_search_finds_the_worst_case_of_a_random_pick():
    worst = attack(RandomElement(), 8, target=4, search_trials=4000, trials=2000, seed=1)
    assert len(worst.instance.greens) >= 4
    assert worst.estimate.mean == pytest.approx(4 / 8, abs=0.04)


def test_known_distribution_says_that_it_is_for_target_2(byzsec):
    line = "known-distribution is defined for target 2 only"
    assert line in byzsec("simulate known-distribution --attack none -n 8 --target 3").refusal
    assert line in byzsec("attack known-distribution -n 8 --target 3").refusal
    assert line in byzsec("compare -n 4 --slots 4 --target 3").out
    wrapped = GuessedN(KnownDistribution(Distribution({PureInput(): 1}), 8))
    for target, measure in [(3, "wins"), (1, "wins"), (1, "value")]:
        for algorithm in (wrapped, wrapped.inner):
            with pytest.raises(InputError, match=line):
                simulate(algorithm, Attack("none", 8), target=target, measure=measure)


def test_a_continuous_comparison_and_its_plot():
    solution, counts = solve(ContinuousGame(4, target=3), cells=1), []
    found = compare(solution, trials=50, seed=1, trial_progress=lambda *now: counts.append(now))
    assert found.algorithms["random"].worst_case.value == Fraction(3, 4)
    assert counts[-1] == (150, 150)
    (axes,) = plot_continuous_values([solution]).axes
    assert "third-best green" in axes.get_ylabel()
    assert any("for every n ≥ 4" in text.get_text() for text in axes.get_legend().get_texts())


@pytest.mark.parametrize(("target", "words"), [(0, "at least 1"), (5, "needs 5 greens")])
def test_a_target_out_of_range_is_refused(byzsec, target, words):
    assert words in byzsec(f"solve -n 4 --target {target}").refusal
