"""The frontier for a few reds, against simulations and against bounds from other code."""

import math
from pathlib import Path

import naive_labelled_rule
import naive_thresholds
import pytest

from byzsec.analysis import simulate, tradeoff
from byzsec.discretize import ContinuousGame
from byzsec.discretize.thresholds import StreamInput, TimedRed
from byzsec.game import Instance
from byzsec.solvers import Solution, load_solution, solve, verify
from byzsec.solvers.few_reds.classical import classical_rule

CERTIFICATES = Path(__file__).parents[2] / "certificates"
ENDLESS_BOUNDS = {0: 0.4713, 0.3: 0.4920, 0.7: 0.5296, 0.9: 0.5552, 1: 0.5741}
"""By the share of no reds, with one red. The true optima are at most about 0.005 lower."""


def classical(game, n):
    best = solve(ContinuousGame(n, 0, game.target))
    return Solution(
        game, classical_rule(game, best.algorithm), best.upper_certificate, "optimal", 0
    )


def test_the_classical_rule_counts_on_a_short_stream():
    found = classical(ContinuousGame(5, 1), 5)
    assert found.consistency == pytest.approx(0.7, abs=1e-6)
    assert 0 <= naive_labelled_rule.worst_on_grid(found.algorithm, 11) - found.lower < 1e-3
    longer = classical(ContinuousGame(100, 1), 100)
    assert longer.consistency == pytest.approx(0.579560923, abs=1e-6)


def test_the_classical_rule_goes_by_the_clock_on_a_long_one():
    found = classical(ContinuousGame(math.inf, 1), 2000)
    assert found.consistency == pytest.approx(0.573567, abs=1e-5)
    inputs = [StreamInput((TimedRed(rank, time),)) for rank in (1, 2, 3) for time in (0, 0.3, 1)]
    worst = min(naive_thresholds.mixture_wins(found.algorithm, each) for each in inputs)
    assert 0 <= worst - found.lower < 1e-4
    two = classical(ContinuousGame(math.inf, 2), 2000)
    first = StreamInput((TimedRed(1, 0), TimedRed(2, 0)))
    assert two.lower == naive_thresholds.mixture_wins(two.algorithm, first) == 0


def test_no_long_proof_is_spent_on_a_guarantee_of_nothing(monkeypatch):
    """It would run outside the time limit."""
    monkeypatch.delattr("byzsec.proof.few_reds.lower.prove_lower")
    found = classical(ContinuousGame(100, 3), 100)
    assert found.lower == 0
    assert verify(found).valid


def test_with_four_reds_the_robust_end_is_left_to_solve(monkeypatch):
    def solved(game, **options):
        return solve(game, method="closed-form" if game.reds[-1] else "no-reds")

    monkeypatch.setattr("byzsec.solvers.frontier.solve", solved)
    monkeypatch.setattr("byzsec.solvers.frontier.Run", None)
    game = ContinuousGame(500, 4)
    assert tradeoff(game, 2).points[-1].robustness == solved(game).lower


@pytest.mark.slow
def test_the_endless_frontier_with_one_red():
    points = tradeoff(ContinuousGame(math.inf, 1), 4, gap=0.02).points
    assert len(points) == 4
    assert points[0].consistency <= 0.573567 <= points[0].consistency + points[0].gap
    whole = load_solution(CERTIFICATES / "endless-reds1.npz", check=False)
    assert whole.lower - 0.02 <= points[-1].robustness <= whole.upper
    assert whole.lower <= points[-1].solution.upper
    assert all(point.gap <= 0.02 and verify(point.solution).valid for point in points)
    for share, bound in ENDLESS_BOUNDS.items():
        best = max(share * p.consistency + (1 - share) * p.robustness for p in points)
        assert bound - 0.03 < best <= bound
    for point in points[1:]:
        mean, error = naive_labelled_rule.simulated(point.strategy, [], 150, 30_000, seed=1)
        assert point.consistency == pytest.approx(mean, abs=4 * error + 0.003)
        for red in (0.0, 1), (0.2, 1), (0.8, 3):
            mean, error = naive_labelled_rule.simulated(point.strategy, [red], 150, 10_000, seed=2)
            assert point.robustness < mean + 4 * error


@pytest.mark.slow
def test_the_points_win_what_they_state_when_they_are_played():
    points = tradeoff(ContinuousGame(12, 2), 3, gap=0.15).points
    assert len(points) == 3
    adversary, upper = points[1].solution.adversary, points[1].solution.upper
    for point in points:
        calm = simulate(point.solution, Instance(range(1, 13)), 10_000, seed=1)
        assert calm.mean == pytest.approx(point.consistency, abs=0.02)
        mixed = adversary.floor * point.consistency + (1 - adversary.floor) * point.robustness
        against = simulate(point.solution, adversary, 10_000, seed=2)
        assert mixed - 0.02 < against.mean < upper + 0.02
