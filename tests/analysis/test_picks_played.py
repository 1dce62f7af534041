"""Solutions of several picks as steps and in `compare`, and all that refuses them."""

import csv
import math
from functools import cache

import numpy as np
import pytest

from byzsec import algorithms as named
from byzsec import analysis
from byzsec.algorithms.ordinal.known_adversary import telling_inputs
from byzsec.analysis import Against, attack, compare, evaluate, simulate
from byzsec.analysis.guarantees import random_picks_against
from byzsec.analysis.many_items import worst_instance
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.game import InputError
from byzsec.solvers import solve
from byzsec.solvers.finite.belief_response import best_response_value

GAMES = {
    "random": FiniteGame(4, 2, "random", picks=2),
    "real": ContinuousGame(4, picks=2),
    "target 1": ContinuousGame(3, target=1, picks=2),
    "no reds": ContinuousGame(12, reds=0, picks=3),
}


@cache
def solved(kind):
    return solve(GAMES[kind], gap=0.01 if kind in ("real", "target 1") else None)


def always(history, n):
    return True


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
    assert "may be lower" in str(result)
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


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 3])
def test_a_short_search_finds_the_burst_after_the_printed_rules_sample(seed):
    # `attack` gets to 0.113 in 20 seconds.
    game, printed = ContinuousGame(6, picks=2), named.UniformMatroidSecretary(2, printed=True)
    opponent = Against(Distribution({PureInput(level=2): 1}), 6)
    found = worst_instance(printed, game, opponent, 4000, seed, lambda share: None)
    assert found.estimate.mean < 0.135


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
        "compare -n 4 --picks 1 --against FILE",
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
