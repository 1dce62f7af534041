"""Solutions whose two sides come from different methods, or from other games."""

from dataclasses import replace
from pathlib import Path

import pytest

from byzsec.analysis import compare, evaluate, optimum, plot_comparison, plot_values, sweep
from byzsec.analysis import evaluate_continuous as judging
from byzsec.discretize import ContinuousGame, FiniteGame
from byzsec.game import TooLargeError
from byzsec.game.certificates import keep_better
from byzsec.solvers import load_solution, solve, verify
from byzsec.solvers.methods import METHODS

GAME, LONGER = ContinuousGame(4, reds=1), ContinuousGame(9, reds=1)
SAMPLES = Path(__file__).parents[1] / "samples"


@pytest.fixture(scope="module")
def sources():
    return {
        "shifted": solve(GAME, method="shifted-grid", cells=1),
        "few": solve(GAME, method="few-reds", gap=0.2),
        "endless": load_solution(SAMPLES / "solution-v3-few-reds-endless.json"),
        "more reds": solve(ContinuousGame(4), method="shifted-grid", cells=1),
        "shorter": solve(ContinuousGame(3), method="shifted-grid", cells=1),
        "no reds": solve(ContinuousGame(4, reds=0), exact=True),
    }


@pytest.fixture(
    params=[
        ("few", "shifted", GAME),
        ("shifted", "few", GAME),
        ("more reds", "shorter", GAME),
        ("shifted", "no reds", GAME),
        ("endless", "shifted", LONGER),
        ("endless", "few", LONGER),
    ],
    ids=lambda each: f"{each[0]} and {each[1]}",
)
def mixed(request, sources):
    below, above, game = request.param
    sides = sources[below].lower_certificate, sources[above].upper_certificate
    lower, upper = keep_better(game, sides)
    return replace(sources[below], game=game, lower_certificate=lower, upper_certificate=upper)


@pytest.mark.slow
def test_compare_takes_each_bound_from_its_side(mixed):
    found = compare(mixed, trials=60, seed=1)
    scores = found.algorithms
    assert float(scores["optimal"].worst_case) == mixed.lower
    assert float(scores["best-response"].against) == mixed.upper
    assert all(0 < each.against.high <= mixed.upper for each in scores.values())
    assert str(mixed.game) in plot_comparison(found).get_suptitle()
    assert plot_values([mixed]).axes[0].lines[0].get_ydata()[0] == mixed.value


def test_evaluate_proves_the_algorithm_anew(mixed, tmp_path):
    found = evaluate(mixed, mixed, trials=500)
    assert mixed.lower - 1e-9 <= found.lower < mixed.lower + 1e-3
    assert (found.game, found.is_rounded) == (mixed.game, False)
    found.save(tmp_path / "s.json")
    assert verify(tmp_path / "s.json").valid


def test_a_sweep_resumes_from_it(mixed, tmp_path):
    n = mixed.game.n
    mixed.save(tmp_path / f"n{n}-continuous-reds-1-target2.json")
    done = sweep(tmp_path, n, reds=1, continuous=True, gap=mixed.loss, workers=0)
    assert (done.skipped, done.rows[0]["lower"], done.rows[0]["upper"]) == (
        1,
        mixed.lower,
        mixed.upper,
    )


def test_an_adversary_of_another_length_bounds_only_what_it_proves(sources):
    def best_response(n, name):
        short = sources["shifted"].upper_certificate
        solution = replace(sources["endless"], game=ContinuousGame(n, 1), upper_certificate=short)
        return compare(solution, sources[name], trials=5).algorithms["best-response"].against

    assert best_response(9, "endless") is None  # On a short stream one can win more.
    for name in "shifted", "no reds":  # The greens that are added can only hinder.
        bound = best_response(9, name)
        assert (bound.kind, bound.low, float(bound)) == ("upper_bound", 0, sources[name].upper)
    assert best_response(4, "shifted").low == sources["shifted"].lower


def test_a_rule_for_every_length_can_be_saved_for_a_long_stream(sources):
    assert judging.check_provable(sources["endless"], LONGER) is None
    with pytest.raises(TooLargeError, match="at most 7"):
        judging.check_provable(sources["endless"], ContinuousGame(9, reds=2))


def test_a_proof_that_is_too_large_does_not_cost_the_search(sources, monkeypatch):
    def refuse(certificate):
        raise TooLargeError("too large")

    monkeypatch.setattr(judging, "proved_anew", refuse)
    found = evaluate(sources["shifted"], sources["shifted"], trials=500)
    assert (found.lower, found.notes[-1].endswith("too large to verify")) == (None, True)


@pytest.mark.parametrize("step", [1, -1])
def test_no_gap_lifts_the_time_limit_of_either_method(step, monkeypatch):
    both = [replace(METHODS[0], quick_gap=lambda _, gap=gap: gap) for gap in (0.1, None)][::step]
    monkeypatch.setattr(optimum, "chosen_methods", lambda request: both)
    assert optimum.quick_gap(GAME) is None


@pytest.mark.parametrize(
    ("grid", "first", "second"),
    [
        ({"slots": 4}, {"gap": 0.01, "method": "large-game"}, "sequence-form"),
        ({"continuous": True, "reds": 1}, {"gap": 0.05, "method": "shifted-grid"}, "few-reds"),
    ],
)
def test_a_sweep_cut_short_with_another_method_keeps_the_bounds(grid, first, second, tmp_path):
    (old,) = sweep(tmp_path, 4, **grid, **first, workers=0).solutions
    again = sweep(tmp_path, 4, **grid, method=second, gap=0, time_limit=1e-9, workers=0)
    assert again.skipped == 0
    for new in *again.solutions, load_solution(tmp_path / again.rows[0]["file"]):
        assert old.lower <= new.lower <= new.upper <= old.upper


def test_what_one_method_has_finished_is_not_finished_for_another(sources, tmp_path):
    done = replace(sources["shifted"], status="games_solved")
    done.save(tmp_path / "n4-continuous-reds-1-target2.json")

    def skipped(method):
        options = {"method": method, "time_limit": 1e-9, "workers": 0}
        return sweep(tmp_path, 4, reds=1, continuous=True, **options).skipped

    assert (skipped("shifted-grid"), skipped("few-reds")) == (1, 0)


def test_games_with_no_reds_are_swept_and_evaluated(tmp_path):
    for options in {"slots": 6}, {"continuous": True}:
        first, again = (sweep(tmp_path, [4, 50], reds=0, workers=0, **options) for _ in range(2))
        assert ({row["method"] for row in first.rows}, again.skipped) == ({"no-reds"}, 2)
        solution = first.solutions[0]
        trials = None if isinstance(solution.game, FiniteGame) else 500
        found = evaluate(solution, solution.game, trials=trials)
        assert (found.lower, found.distance.low) == (
            pytest.approx(solution.lower),
            pytest.approx(0),
        )
