"""A saved strategy plays the game that it was proved in, and no setting is ignored."""

from pathlib import Path

import numpy as np
import pytest

from byzsec import algorithms as named
from byzsec.analysis import Attack, attack, simulate
from byzsec.analysis.simulation.attacks import ATTACK_NAMES
from byzsec.discretize import ContinuousGame, Distribution, FiniteGame, PureInput
from byzsec.game import InputError, Instance, PartitionMatroid, TooLargeError
from byzsec.solvers import solve

THRESHOLDS = Path(__file__).parents[2] / "samples" / "thresholds-v1.json"


@pytest.fixture(scope="module")
def coarse():
    return solve(FiniteGame(4, 4, "random"))


@pytest.fixture(scope="module")
def one_red():
    return solve(FiniteGame(4, 3, "random", reds=1, target=3))


def test_random_ties_keep_their_guarantee_by_default(coarse):
    own = simulate(coarse, coarse, 6000, 1)
    assert (own.ties, own.slots, own.reds) == ("random", 4, 2)
    assert own.low < coarse.lower < own.high
    real = simulate(coarse, coarse, 6000, 1, continuous=True)
    assert (real.ties, real.slots) == (None, None)
    assert real.high < coarse.lower


def test_the_search_finds_nothing_under_the_guarantee(coarse):
    def worst(**options):
        return attack(coarse, search_trials=4000, trials=4000, seed=1, **options).estimate

    assert worst(continuous=True).high < coarse.lower < worst().high


def test_the_search_keeps_to_the_only_number_of_reds():
    solution = solve(FiniteGame(4, 4, "lose", reds=2))
    assert simulate(solution, Attack("none", 4), 3000, 1).high < solution.lower
    worst = attack(solution, search_trials=3000, trials=3000, seed=1)
    assert (worst.reds, worst.estimate.ties) == (2, "lose")
    assert worst.estimate.high > solution.lower


def test_any_adversary_is_put_on_the_strategys_grid(coarse):
    finer = Distribution({PureInput([(5, 1)]): 1}, n=4, slots=16)
    for adversary in (finer, solve(ContinuousGame(4, reds=0))):
        found = simulate(coarse, adversary, 1000, 1)
        assert (found.ties, found.slots) == ("random", 4)
        assert found.high > coarse.lower


@pytest.mark.parametrize("name", sorted(set(ATTACK_NAMES) - {"hard-intervals"}))
def test_a_named_attack_keeps_to_the_reds_and_the_target(one_red, name):
    found = simulate(one_red, Attack(name, 4), 300, 1)
    assert (found.reds <= 1, found.target) == (True, 3)
    assert found.high > one_red.lower


def test_a_grid_too_fine_to_draw_from_points_to_real_times():
    solution = solve(FiniteGame(3, 10**13, reds=0))
    with pytest.raises(TooLargeError, match="--continuous"):
        simulate(solution, solution, 5)
    assert simulate(solution, solution, 500, 1, continuous=True).high > solution.lower


def test_the_target_holds_by_value_too(one_red):
    assert simulate(one_red, Instance([4, 3, 2, 1]), 5, 1, measure="value").target == 3


def test_the_command_says_what_it_played(byzsec, coarse, tmp_path):
    coarse.save(file := tmp_path / "s.json")
    assert "n = 4, up to 2 reds, N = 4, ties random" in byzsec("simulate --trials 5", file).out
    assert "in continuous time" in byzsec("simulate --trials 5 --continuous", file).out
    assert "N = 4, ties random" in byzsec("attack --search-trials 9", file).out
    both = byzsec("simulate --trials 5 --attack decoys --baseline --json", file).json
    assert [(each["reds"], each["ties"]) for each in (both, both["baseline"])] == [
        (2, "random")
    ] * 2
    assert "no ties" in byzsec("simulate --continuous --ties lose", file).refusal


def test_more_reds_than_a_rule_covers_must_be_asked_for(byzsec):
    def run(words):
        return byzsec(f"simulate -n 100 --trials 5 --attack {words}", THRESHOLDS)

    kept = run("decoys")
    assert ("n = 100, 1 red," in kept.out, kept.err) == (True, "")
    assert "give --reds 7" in run("hard-intervals").refusal
    for words, reds in [("decoys --red-share 0.05", 5), ("hard-intervals --reds 7", 7)]:
        assert f"{reds} reds" in run(words).out
        assert "covers only --reds 1" in run(words).err
    curve = byzsec("simulate dynkin --attack decoys --trials 5 --vary n=40,100").out
    assert "n = 40, 2 reds" in curve


@pytest.mark.parametrize("way", ["guess", "estimate"])
def test_n_cannot_be_kept_from_a_strategy_for_one_n(byzsec, coarse, tmp_path, way):
    with pytest.raises(InputError, match="made for n = 4"):
        {"guess": named.GuessedN, "estimate": named.EstimatedN}[way](coarse)
    coarse.save(file := tmp_path / "s.json")
    (table := tmp_path / "t.csv").write_text("value\n1\n2\n3\n4\n")
    for command, *more in [("simulate",), ("attack",), ("play", table)]:
        assert "made for n = 4" in byzsec(f"{command} --unknown-n {way}", file, *more).refusal


@pytest.mark.parametrize("target", [1, 2, 5])
def test_the_staircase_ends_just_under_the_last_big_green(target):
    instance = Attack("staircase", 30, reds=9, target=target).draw(np.random.default_rng(1))
    steps = [instance.green_value(target + 1), *instance.values[:9], instance.green_value(target)]
    assert steps == sorted(set(steps))
    # No red is big, so a random pick wins with the big greens alone.
    found = simulate(named.RandomElement(), Attack("staircase", 30, reds=9), 1500, 1, target=target)
    assert found.low < target / 30 < found.high


@pytest.mark.parametrize(
    ("run", "message"),
    [
        (lambda: simulate(named.Dynkin(), Attack("none", 5), slots=9), "no grid"),
        (lambda: simulate(named.Dynkin(), Attack("none", 5, groups=3)), "--groups"),
        (lambda: simulate(named.Dynkin(), Attack("none", 5, sizes=(1, 1))), "--sizes"),
        (lambda: simulate(named.Dynkin(), Attack("none", 5, target=3)), "for target 3"),
        (lambda: Attack("none", 5, red_share=0.5), "its own number of reds"),
        (lambda: Attack("decoys", 5, red_share=0.5, reds=1), "only one"),
        (lambda: named.KnapsackSecretary(9, epsilon=0.1, estimate=1), "no epsilon"),
        (
            lambda: attack(named.PartitionMatroidSecretary(PartitionMatroid({1: 1})), 5, groups=3),
            "--groups",
        ),
    ],
)
def test_a_setting_with_no_effect_is_refused(run, message):
    with pytest.raises(InputError, match=message):
        run()


@pytest.mark.parametrize("name", ["knapsack", "uniform-matroid"])
def test_the_price_rule_is_said_to_be_ours(byzsec, tmp_path, name):
    (table := tmp_path / "t.csv").write_text("value,size\n1,1\n2,1\n3,1\n")
    for words in (
        f"simulate {name} --attack none -n 9 --trials 2",
        f"attack {name} -n 9 --search-trials 9",
        f"play {name} {table}",
    ):
        assert "our own price rule" in byzsec(words, "--capacity", 2).err
        assert "our own" not in byzsec(words, "--capacity", 2, "--printed").err
