import csv
import io
import json
from fractions import Fraction
from pathlib import Path

import naive_real_times
import numpy as np
import pytest
from false_claims import claiming

from byzsec.algorithms import Dynkin, RandomElement, TwoCheckpoints
from byzsec.algorithms.exact.worst_case import worst_case
from byzsec.analysis import (
    GameModel,
    Quantity,
    compare,
    evaluate,
    plot_comparison,
    plot_continuous_values,
    plot_values,
    simulate,
)
from byzsec.analysis.guarantees import Guarantees
from byzsec.discretize import (
    ContinuousGame,
    Distribution,
    FiniteGame,
    PureInput,
    export,
    read_distribution,
)
from byzsec.game import InputError, Instance
from byzsec.solvers import load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"
FILE = SAMPLES / "solution-v2-continuous.json"


@pytest.fixture(scope="module")
def four():
    return solve(ContinuousGame(4), method="shifted-grid", cells=1)


def holds(quantity, truth):
    """Twice the 95% interval."""
    return abs(quantity.value - Fraction(float(truth))) <= quantity.high - quantity.low


def test_each_figure_says_its_kind(byzsec):
    solution = load_solution(FILE)
    found = byzsec("compare --trials 300 --seed 1 --json", FILE).json
    scores = found["algorithms"]
    assert scores["optimal"]["worst_case"] == solution.lower
    assert scores["best-response"]["against"] == solution.upper
    assert {name: each["kinds"]["against"] for name, each in scores.items()} == {
        "optimal": "lower_bound",
        "best-response": "upper_bound",
        "random": "exact",
        **dict.fromkeys(["known-distribution", "argue-ordinal", "two-checkpoints"], "estimate"),
        **dict.fromkeys(["known-distribution-tuned", "dynkin"], "estimate"),
    }
    assert scores["random"]["fractions"]["worst_case"] == "2/3"
    assert Fraction(scores["random"]["ratio"]) >= Fraction(2, 3) / Fraction(solution.lower)
    interval = scores["dynkin"]["intervals"]["against"]
    assert interval["low"] < scores["dynkin"]["against"] < interval["high"]
    assert sum(each["share"] for each in found["branches"].values()) == pytest.approx(1)
    assert found["hard_share"] == 0
    assert found == byzsec("compare --trials 300 --seed 1 --json", FILE).json


def test_a_random_pick_is_exact_and_a_wide_interval_gives_way_to_trials(four):
    scores = compare(four, trials=1100, seed=1).algorithms
    ranks = [set(each) for each in four.adversary.ranks.tolist()]
    big = [sorted({1, 2, 3, 4} - reds)[1] for reds in ranks]
    mean = four.adversary.chances.sum(axis=0) @ big / 4
    assert float(scores["random"].against) == pytest.approx(mean, rel=1e-12)
    optimal = scores["optimal"].against
    assert optimal.kind == "estimate"
    assert holds(optimal, four.lower)


@pytest.mark.parametrize("seed", range(3))
def test_no_estimate_reaches_past_what_is_proved(four, seed):
    given = Distribution({PureInput([(0, 4), (0, 3)]): 1}, n=4, slots=8)
    for against, most in (None, four.upper), (given, 1):
        found = compare(four, against, trials=12, seed=seed)
        for score in *found.algorithms.values(), *found.branches.values():
            if score.worst_case is not None and score.against is not None:
                assert score.worst_case.low <= score.against.low <= score.against.high <= most
    assert found.algorithms["optimal"].against.kind == "estimate"


def test_with_no_reds_the_figures_are_the_classical_values():
    scores = compare(ContinuousGame(4, 0, target=1), trials=1000, seed=1).algorithms
    assert (
        scores["dynkin"].against == scores["dynkin"].worst_case == Quantity.exact(Fraction(11, 24))
    )
    assert scores["random"].against == scores["random"].worst_case == Quantity.exact(Fraction(1, 4))
    assert scores["known-distribution"].against is None


@pytest.mark.parametrize(("n", "target"), [(2, 1), (3, 1), (3, 2), (6, 2)])
def test_one_early_red_does_hold_two_algorithms_to_nothing(n, target):
    for algorithm in Dynkin(), TwoCheckpoints():
        red = 0.5 if (n, algorithm) == (2, Dynkin()) else 100
        instance = Instance([red, *range(1, n)], [0] + [np.nan] * (n - 1))
        assert simulate(algorithm, instance, 100, seed=1, target=target).mean == 0


def test_against_a_distribution_it_nears_the_exact_figures_of_a_fine_grid():
    inputs = {PureInput([(0, 1)]): "1/2", PureInput([(600_000_000, 3)]): "1/2"}
    given = Distribution(inputs, n=3, slots=10**9)
    exact = compare(FiniteGame(3, 10**9, "random"), given)
    found = compare(load_solution(FILE), given, trials=1200, seed=1)
    assert found.algorithms["random"].against == exact.algorithms["random"].against
    for name in ("known-distribution", "argue-ordinal", "two-checkpoints", "dynkin"):
        assert holds(found.algorithms[name].against, exact.algorithms[name].against)
    for name, score in found.branches.items():
        assert holds(score.against, exact.branches[name].against)
        assert holds(score.share, exact.branches[name].share)
    assert found.algorithms["best-response"].against is None


def test_each_worst_case_has_an_interval_and_an_input(byzsec):
    found = byzsec("compare --trials 5 --seed 1 --json", FILE).json
    scores = {**found["algorithms"], **found["branches"]}
    del scores["optimal"], scores["best-response"]
    for name, score in scores.items():
        ends = score["intervals"]["worst_case"]
        assert ends["low"] <= score["worst_case"] <= ends["high"] < ends["low"] + 1e-6
        if name not in found["branches"]:
            assert (
                score["ratio"] * found["algorithms"]["optimal"]["worst_case"]
                >= ends["high"] - 1e-15
            )
        reds = [(Fraction(red["time"]), red["rank"]) for red in score["worst_input"]["reds"]]
        count = found["lessons"].get(name, {}).get("intervals")
        win = naive_real_times.win(name.removesuffix("-tuned"), 3, reds, count=count)
        assert float(win) == pytest.approx(ends["high"], abs=1e-15)
    assert scores["argue-ordinal"]["kinds"]["worst_case"] == "lower_bound"
    assert "[0.197916, 0.197917]" in byzsec("compare --trials 5", FILE).out


@pytest.mark.parametrize(
    ("n", "reds", "target"), [(2, 1, 1), (3, 2, 1), (4, [0, 2], 2), (4, 1, 3), (5, [2, 3], 2)]
)
def test_the_evident_worst_cases_are_what_the_rules_give(n, reds, target):
    game = ContinuousGame(n, reds, target)
    for algorithm in Dynkin(), TwoCheckpoints(), RandomElement():
        figure, worst = Guarantees(game).of(algorithm.name, [])
        assert worst_case(game, algorithm.branches(n)).high == figure.value
        assert len(worst.reds) in game.reds
        stated = [(red.time, red.rank) for red in worst.reds]
        assert naive_real_times.win(algorithm.name, n, stated, target) == figure.value


@pytest.mark.slow
def test_threshold_rules_are_compared_and_their_adversary_is_not_called_hard():
    rules = load_solution(SAMPLES / "thresholds-v1.json")
    found = compare(rules, trials=5, seed=1)
    assert float(found.algorithms["optimal"].worst_case) == rules.lower
    assert "its adversary may be an easy one" in found.notes[0]


def test_a_long_stream_with_one_red_is_solved_by_few_reds(byzsec):
    found = byzsec("compare -n 9 --reds 1 --continuous --gap 0.3 --trials 5 --json").json
    assert set(found["solution"]["methods"].values()) == {"few-reds"}


def test_a_game_that_no_method_solves_is_simulated_against_a_file(byzsec, tmp_path):
    (tmp_path / "d.json").write_text(json.dumps({"inputs": [{"weight": 1, "reds": []}]}))
    words = "compare -n 20 --continuous --gap 0.6 --trials 30 --seed 1 --json"
    found = byzsec(words, "--against", tmp_path / "d.json").json
    scores = found["algorithms"]
    assert (scores["optimal"]["worst_case"], scores["random"]["against"]) == (
        pytest.approx(0.1),
        0.1,
    )
    assert (scores["argue-ordinal"]["worst_case"], scores["dynkin"]["worst_case"]) == (None, 0)
    assert "proved for argue-ordinal or known-distribution" in found["notes"][-2]
    assert "as the proof stops at n = 8" in found["notes"][-2]


def test_csv_is_one_table_with_bounds_rounded_outward(byzsec):
    solution = load_solution(FILE)
    text = byzsec("compare --trials 20 --format csv", FILE).out
    rows = {row["algorithm"]: row for row in csv.DictReader(io.StringIO(text))}
    assert len(rows) == 8
    assert 0 <= Fraction(solution.lower) - Fraction(rows["solution"]["worst_case"]) < 1e-10
    assert 0 <= Fraction(rows["best-response"]["against"]) - Fraction(solution.upper) < 1e-10
    finite = compare(solve(FiniteGame(3, 8))).to_csv().splitlines()
    assert finite[0] == "algorithm,worst_case,against,ratio"
    assert finite[-1].startswith("random,0.4375,")


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("compare -n 3 --continuous --slots 4", "no --slots"),
        ("compare -n 3 --trials 5", "continuous time"),
        ("compare -n 4 --continuous --trials 0", "number of trials"),
        ("compare -n 3 --slots 4 --against solution-v2-continuous.json", "no slots"),
        ("compare -n 2 --against solution-v2-continuous.npz", "at least 3 elements"),
        ("compare solution-v2-exact.npz --continuous", "finite game"),
        ("compare -n 3 --against thresholds-v1.json", "threshold rules"),
        ("compare -n 5", "too large"),
        ("describe -n 5 --list policies", "too large"),
    ],
)
def test_commands_refuse_in_one_line(words, cause, byzsec, monkeypatch):
    monkeypatch.chdir(SAMPLES)
    assert cause in byzsec(words).refusal


@pytest.mark.parametrize(
    "call",
    [
        lambda given: evaluate(given, FiniteGame(3, 2)),
        lambda given: compare(FiniteGame(3, 2), given),
        lambda given: export(given, "never.mps"),
        lambda given: read_distribution(FILE, given),
        GameModel,
        plot_comparison,
    ],
)
def test_what_needs_a_grid_refuses_the_rest(call):
    solution = load_solution(FILE)
    rules = load_solution(SAMPLES / "thresholds-v1.json")
    for given in solution, solution.game, solution.algorithm, solution.adversary, rules:
        with pytest.raises(InputError, match=r"\A.*\Z"):
            call(given)


def test_the_pictures_show_the_figures(four):
    three = load_solution(FILE)
    tighter = claiming(four, 0, 0.64)
    axes = plot_continuous_values([four, three, tighter]).axes[0]
    bars = np.array(axes.containers[0].lines[2][0].get_segments())
    assert bars[:, :, 1].ravel() == pytest.approx([three.lower, three.upper, four.lower, 0.64])
    lines = {line.get_label(): list(line.get_ydata()) for line in axes.lines}
    assert lines["a random pick: 2/n"] == [2 / 3, 1 / 2]
    assert lines["any reds: at most 0.641\nfor every n ≥ 4"] == [0.64, 0.64]
    assert len(plot_values([solve(FiniteGame(3, 2)), three]).axes[0].patches) == 1
    small = plot_comparison(compare(FiniteGame(4, 4))).axes[0]
    assert 7 / 128 < small.get_xlim()[1] < 0.07
