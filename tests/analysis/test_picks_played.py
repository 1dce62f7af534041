"""Solutions of several picks in `simulate`, `attack` and `compare`, and all that refuses them."""

import csv
import math
from functools import cache
from random import Random

import numpy as np
import pytest

from byzsec import algorithms as named
from byzsec import analysis
from byzsec.algorithms.ordinal.known_adversary import telling_inputs
from byzsec.analysis import Against, attack, compare, evaluate, simulate
from byzsec.analysis.guarantees import random_picks_against
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.game import InputError, Instance
from byzsec.solvers import solve
from byzsec.solvers.finite.belief_response import best_response_value

GAMES = {
    "lose": FiniteGame(4, 6, "lose", reds=1, picks=2),
    "random": FiniteGame(4, 2, "random", picks=2),
    "real": ContinuousGame(4, picks=2),
    "target 1": ContinuousGame(3, target=1, picks=2),
    "no reds": ContinuousGame(12, reds=0, picks=3),
}
SLACK = 0.005
"""Many 95% intervals are checked, and the true ratio may be the bound itself."""


@cache
def solved(kind):
    return solve(GAMES[kind], gap=0.01 if kind in ("real", "target 1") else None)


def always(history, n):
    return True


def valued(game, shape, random):
    """The reds come at the ends, or about where a rule starts to take."""
    level = shape if isinstance(shape, int) else 1
    reds = random.sample(range(game.n), game._most_reds(level))
    times = [random.choice([0, 0.3, 0.5, 1]) if k in reds else None for k in range(game.n)]
    least_big = [k for k in range(game.n) if k not in reds][level + game.target - 2]
    values = {
        "geometric": [0.6**k for k in range(game.n)],
        "random": sorted((random.random() for _ in times), reverse=True),
    }
    return Instance(values.get(shape, [float(k <= least_big) for k in range(game.n)]), times)


@pytest.mark.parametrize("shape", [1, 2, "geometric", "random"])
@pytest.mark.parametrize("kind", GAMES)
def test_no_values_hold_a_strategy_under_its_bound(kind, shape):
    solution, random = solved(kind), Random(f"{kind}{shape}")
    for seed in range(2):
        found = simulate(solution, valued(solution.game, shape, random), 600, seed)
        assert found.measure == "value"
        assert found.high + SLACK >= solution.lower


@pytest.mark.parametrize("kind", GAMES)
def test_its_own_adversary_holds_it_to_the_games_ratio(kind):
    solution = solved(kind)
    found = simulate(solution, solution, 3000, 1)
    assert found.interval_holds
    assert found.high - found.low < 0.07
    assert found.low - SLACK <= solution.upper
    assert found.high + SLACK >= solution.lower


@pytest.mark.parametrize("kind", ["lose", "random", "real", "no reds"])
def test_an_attack_ends_near_the_bound_and_not_under_it(kind):
    solution = solved(kind)
    found = attack(solution, search_trials=2500, trials=1500, seed=1)
    assert solution.lower - SLACK <= found.estimate.high < solution.upper + 0.12
    assert set(found.instance.values.round(9)) <= {0, 1}


@pytest.mark.parametrize("kind", GAMES)
def test_no_run_asks_for_more_than_its_picks(kind):
    game, random, nature = GAMES[kind], Random(1), np.random.default_rng(1)
    algorithm, counts = named.as_algorithm(solved(kind)), set()
    for _ in range(200):
        instance, run = valued(game, "random", random), algorithm.draw(game.n, random)
        counts.add(sum(map(run.wants, instance.arrivals(*instance.draw_order(nature)))))
    assert max(counts) == game.picks


def test_a_step_keeps_the_order_and_ends_at_its_level():
    law = Distribution({PureInput([(1, 2)], level=2): 1}, n=6, slots=4)
    values = Against(law).draw(np.random.default_rng(0)).values
    assert np.argsort(-values).tolist() == [1, 0, 2, 3, 4, 5]
    assert len(set(values)) == 6
    assert values.round(9).tolist() == [1, 1, 1, 1, 0, 0]


def test_random_picks_against_a_mixture_are_the_mean_of_its_draws():
    solution, nature = solved("target 1"), np.random.default_rng(1)
    sampler = solution.adversary._sampler()
    drawn = [sampler.draw(nature) for _ in range(3000)]
    ratios = [2 / 3 * each.values.sum() / each.values[each.greens].sum() for each in drawn]
    exact = float(random_picks_against(solution.game, solution.adversary))
    assert np.mean(ratios) == pytest.approx(exact, abs=4 * np.std(ratios) / math.sqrt(3000))


@pytest.mark.slow
@pytest.mark.parametrize("kind", ["random", "real", "no reds"])
def test_a_comparison_labels_each_figure_and_its_instances_replay(kind):
    solution = solved(kind)
    game, result = solution.game, compare(solution, trials=300, seed=1)
    kinds = {name: each["kinds"] for name, each in result.to_json()["algorithms"].items()}
    found = [name for name, own in kinds.items() if own.get("worst_case") == "estimate"]
    assert len(found) == 5
    assert list(kinds) == ["optimal", "best-response", *found, "random"]
    assert result.algorithms["random"].worst_case.value * game.n == game.picks + 1
    assert "only from above" in str(result)
    score, grid = result.algorithms["uniform-matroid"], game._made_for()
    instance, default = score.worst_input.instance, named.UniformMatroidSecretary(game.picks)
    again = simulate(default, instance, 300, 1, ties=grid.ties, slots=grid.slots)
    assert again.mean == float(score.worst_case)
    assert score.worst_case.low <= score.against.high
    assert instance.n - len(instance.greens) <= game.reds[-1]


@pytest.mark.slow
def test_compare_writes_each_format(byzsec, tmp_path):
    command = "compare -n 4 --slots 2 --ties random --picks 2 --trials 40 --seed 1"
    sheet = byzsec(command, "--format", "csv", "--plot", tmp_path / "two.svg")
    rows = {row["algorithm"]: row for row in csv.DictReader(sheet.out.splitlines())}
    assert float(rows["optimal"]["worst_case"]) == pytest.approx(0.8483515040)
    assert rows["sample-threshold"]["worst_case_kind"] == "estimate"
    assert "may be lower" in sheet.err
    assert "may be lower" in (tmp_path / "two.svg").read_text()
    assert "Ratios to V" in byzsec(command, "--format", "latex").out


ONE_PICK = {
    "wins": lambda s: simulate(s, s, 10, measure="wins"),
    "attack by wins": lambda s: attack(s, search_trials=10, measure="wins"),
    "an algorithm of one pick": lambda s: simulate(named.Dynkin(), s, 10),
    "a rule of one pick": lambda s: simulate(always, s, 10),
    "a higher target": lambda s: simulate(s, s, 10, target=4),
    "real times": lambda s: evaluate(always, ContinuousGame(4, picks=2)),
    "it on real times": lambda s: evaluate(s, ContinuousGame(4)),
    "it on a grid": lambda s: evaluate(s, FiniteGame(4, 2)),
    "a strategy of one pick": lambda s: evaluate(solve(FiniteGame(4, 1)), GAMES["random"]),
    "against on a grid": lambda s: compare(FiniteGame(4, 2, "random"), s),
    "against on real times": lambda s: compare(ContinuousGame(4), s),
    "intervals": lambda s: compare(s, intervals=2),
    "known-distribution": named.KnownDistribution,
    "known adversary": named.KnownAdversary,
    "rounding": lambda s: s.adversary._rounded_up(np.ones((1, 2), int), 8),
    "beliefs": lambda s: best_response_value(GAMES["random"], solved("random").adversary),
    "leaks": lambda s: analysis.plot_leaks(evaluate(always, solved("random"))),
    "saving": lambda s: evaluate(always, solved("random")).save("never.json"),
    "telling": lambda s: telling_inputs(s.adversary, 9, 1),
}


@pytest.mark.parametrize("job", ONE_PICK)
@pytest.mark.parametrize("kind", ["random", "real"])
def test_what_is_only_for_one_pick_refuses_in_one_line(kind, job):
    with pytest.raises(InputError, match=r"pick|level|many items|greens|continuous") as refusal:
        ONE_PICK[job](solved(kind))
    assert "\n" not in str(refusal.value)


@pytest.mark.parametrize(
    "command",
    [
        "simulate dynkin --against FILE",
        "simulate known-distribution --against FILE",
        "attack known-distribution -n 4 --against FILE",
        "compare -n 4 --against FILE",
        "compare FILE --intervals 2",
        "evaluate FILE --continuous",
        "evaluate FILE --picks 1",
        "evaluate FILE -o OUT.json",
        "evaluate FILE --plot OUT.png",
    ],
)
@pytest.mark.parametrize("kind", ["random", "real"])
def test_the_commands_refuse_it_too(kind, command, byzsec, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    solved(kind).save("two.json")
    refusal = byzsec(command.replace("FILE", "two.json")).refusal
    assert "pick" in refusal or "many items" in refusal
