from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from byzsec.algorithms import ArgueOrdinal, Dynkin, KnapsackSecretary, RandomElement
from byzsec.analysis import Attack, attack, evaluate, simulate
from byzsec.analysis.search import guesses, stages
from byzsec.analysis.search.edits import edited
from byzsec.analysis.search.sketch import Arena, Sketch
from byzsec.analysis.simulation.waves import Wave
from byzsec.discretize import FiniteGame
from byzsec.game import (
    Algorithm,
    GraphicMatroid,
    InputError,
    Knapsack,
    PartitionMatroid,
    Rule,
    UniformMatroid,
    read_instance,
)


@pytest.fixture
def _no_named_attacks(monkeypatch):
    monkeypatch.setattr(stages, "ATTACK_NAMES", ())


@pytest.mark.usefixtures("_no_named_attacks")
def test_one_red_takes_dynkin_to_nothing():
    worst = attack(Dynkin(), 20, reds=1, search_trials=3000, seed=1)
    assert (worst.estimate.mean, worst.reds, worst.instance.n) == (0, 1, 20)


@pytest.mark.usefixtures("_no_named_attacks")
def test_it_finds_a_hole_in_a_small_knapsack():
    worst = attack(KnapsackSecretary(5), 40, search_trials=2500, trials=50, seed=1)
    assert worst.estimate.capped.mean < 0.3


class _Sulky(Algorithm):
    """It has room for everything, but takes no more after an arrival in (0.12, 0.14)."""

    constraint = UniformMatroid(3)

    def draw(self, n, random):
        return _SulkyRule()


class _SulkyRule(Rule):
    willing = True

    def wants(self, arrival):
        self.willing &= not 0.12 < arrival.time < 0.14
        return self.willing


def test_it_finds_a_narrow_weakness_that_no_named_attack_has():
    worst = attack(_Sulky, 3, search_trials=8000, seed=1)
    assert 0.12 < np.nanmin(worst.instance.times) < 0.14
    assert worst.estimate.capped.mean == pytest.approx(1 - 0.87**2, abs=0.04)


def test_it_comes_close_to_the_exact_worst_case():
    def rule(history, n):
        return len(history) == n or (history[-1][0] >= 1 / 3 and history[-1][1] == 1)

    exact = evaluate(rule, FiniteGame(3, 27, "random")).worst_case
    found = attack(rule, 3, search_trials=8000, seed=1).estimate
    assert found.mean == pytest.approx(float(exact), abs=0.04)


def test_it_nears_the_proved_worst_case_of_a_lottery():
    # `compare -n 4 --continuous` proves 0.14575.
    found = attack(ArgueOrdinal(), 4, search_trials=25_000, trials=4000, seed=1).estimate
    assert 0.13 < found.mean < 0.17


def test_it_adds_a_flood_to_the_gallop(monkeypatch):
    monkeypatch.setattr(stages, "ATTACK_NAMES", ("gallop",))
    algorithm = KnapsackSecretary(25)
    start = simulate(algorithm, Attack("gallop", 120), 200, 1)
    found = attack(algorithm, 120, search_trials=5000, trials=200, seed=1)
    assert found.origin == "the attack gallop, then edited"
    assert found.estimate.capped.high < start.capped.low


def test_one_edit_can_hide_the_greens_behind_several_falling_reds():
    own = Sketch(Arena(UniformMatroid(1), 50, 48, 2, None), (Wave(2, 0, 0), Wave(48, -9, -9)), 2)
    waves = [wave for seed in range(200) for wave in edited(own, [], Random(seed)).waves]
    big = [wave for wave in waves if wave.start is not None and wave.first > wave.last > 0]
    assert sum(wave.count > 1 and wave.start < wave.end for wave in big) > 25


def test_a_splice_keeps_a_waves_distance_from_the_greens():
    arena = Arena(UniformMatroid(1), 50, 48, 2, None)
    own = Sketch(arena, (Wave(2, 0, 0), Wave(48, -9, -9, 0, 0)), 2)
    donor = Sketch(arena, (Wave(47, 100, 100), Wave(3, 107, 107, 0.123, 0.456)), 2)
    children = (edited(own, [donor], Random(seed)) for seed in range(100))
    assert any(Wave(3, 7, 7, 0.123, 0.456) in child.waves for child in children)


def test_a_knapsack_below_the_size_1_gets_elements_that_fit():
    worst = attack(KnapsackSecretary(1e-4), 5, search_trials=100, seed=1)
    assert np.count_nonzero(worst.instance.sizes <= 1e-4) >= 1


def test_the_figure_owes_nothing_to_the_selection(tmp_path):
    # Every instance with two greens and small reds gives 2/n, and the luckiest far less.
    worst = attack(RandomElement(), 10, search_trials=2000, trials=3000, seed=3)
    assert worst.estimate.high > 0.2
    worst.save(tmp_path / "i.csv")
    assert simulate(RandomElement(), read_instance(tmp_path / "i.csv"), 3000, 3) == worst.estimate


def test_a_seed_repeats_a_search_that_counts_trials():
    first, second = (attack(Dynkin(), np.int32(6), 0, search_trials=300, seed=5) for _ in "12")
    assert first.to_json() == second.to_json()
    assert first.reds == 0


def test_ctrl_c_keeps_the_worst_so_far():
    stops = iter([True])

    def progress(done):
        if done > 0.5 and next(stops, False):
            raise KeyboardInterrupt

    worst = attack(Dynkin(), 10, search_trials=1000, seed=1, progress=progress)
    assert (worst.interrupted, worst.estimate.mean) == (True, 0)


@settings(max_examples=60)
@given(
    st.sampled_from([UniformMatroid(1), Knapsack(7.5), PartitionMatroid(), GraphicMatroid()]),
    st.sampled_from([2, 3, 9, 60]),
    st.sampled_from([0, 1, 5, 99]),
    st.sampled_from([1, 2]),
    st.integers(0, 9999),
)
def test_every_candidate_is_legal(constraint, n, reds, target, seed):
    arena = Arena(constraint, n, min(reds, n - target), target, None)
    random = Random(seed)
    sketch, donor = guesses.sketch(random, arena), guesses.sketch(random, arena)
    for _ in range(8):
        instance = sketch.instance()
        assert instance.n == n
        assert n - len(instance.greens) <= arena.most_reds
        assert isinstance(constraint, Knapsack) or (instance.sizes == 1).all()
        for label in instance.labels or [None]:
            constraint.check_label(label)
        sketch = edited(sketch, [donor], random)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "number of elements"),
        ({"n": 1}, "at least 2"),
        ({"n": 10**7}, "up to 1,000,000"),
        ({"n": 5, "reds": -1}, "reds"),
        ({"n": 5, "time_limit": 0}, "time limit"),
        ({"n": 5, "time_limit": float("nan")}, "time limit"),
        ({"n": 5, "trials": 0}, "trials"),
        ({"n": 5, "search_trials": 0}, "search trials"),
    ],
)
def test_refusals(options, message):
    with pytest.raises(InputError, match=message):
        attack(Dynkin(), **options)
