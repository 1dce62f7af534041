"""What must hold of every algorithm, and of every kind of saved strategy."""

import pickle
from functools import cache
from pathlib import Path
from random import Random

import pytest

from byzsec import algorithms
from byzsec.algorithms import as_algorithm
from byzsec.discretize import ContinuousGame, Distribution, PureInput
from byzsec.game import (
    Algorithm,
    ArrivalTable,
    GraphicMatroid,
    InputError,
    Knapsack,
    PartitionMatroid,
    play,
    play_table,
)
from byzsec.solvers import load_solution, solve

SAMPLES = Path(__file__).parents[1] / "samples"


def late_record(history, n):
    time, rank = history[-1]
    return 0.5 if time > 0.4 and rank == 1 else 0


def sample(name):
    return load_solution(SAMPLES / f"solution-{name}")


HARD = Distribution({PureInput([(400, 1), (600, 2)]): 1})
SAVED = {
    "grid": lambda: sample("v2-float.npz"),
    "exact grid": lambda: sample("v2-exact.npz"),
    "shifted grid": lambda: sample("v2-continuous.npz"),
    "few reds": lambda: sample("v3-few-reds.npz"),
    "endless": lambda: sample("v3-few-reds-endless.json"),
    "no reds": lambda: solve(ContinuousGame(30, reds=0)),
    "thresholds": lambda: load_solution(SAMPLES / "thresholds-v1.json"),
}
MAKERS = SAVED | {
    "argue": algorithms.ArgueOrdinal,
    "dynkin": algorithms.Dynkin,
    "random": algorithms.RandomElement,
    "two checkpoints": algorithms.TwoCheckpoints,
    "single value": algorithms.SingleValue,
    "known distribution": lambda: algorithms.KnownDistribution(HARD, 1000, intervals=2),
    "known adversary": lambda: algorithms.KnownAdversary(sample("v2-continuous.npz")),
    "knapsack": lambda: algorithms.KnapsackSecretary(4),
    "printed knapsack": lambda: algorithms.KnapsackSecretary(12, printed=True),
    "uniform": lambda: algorithms.UniformMatroidSecretary(4),
    "partition": algorithms.PartitionMatroidSecretary,
    "general": lambda: algorithms.GeneralMatroidSecretary(GraphicMatroid(rank=3)),
    "sample": lambda: algorithms.SampleThreshold(Knapsack(3)),
    "sample by part": lambda: algorithms.SampleThreshold(PartitionMatroid()),
    "guessed": lambda: algorithms.GuessedN(algorithms.ArgueOrdinal()),
    "estimated": lambda: algorithms.EstimatedN(algorithms.Dynkin()),
    "function": lambda: late_record,
}


@cache
def algorithm(name):
    return as_algorithm(MAKERS[name]())


def stream(name, seed):
    random = Random(seed)
    n = algorithm(name).own_n or 30
    return [
        (time, random.randrange(1, 40), random.uniform(0.1, 1), tuple(random.sample(range(5), 2)))
        for time in sorted(random.random() for _ in range(n))
    ]


def test_no_algorithm_is_left_out_here():
    public = (getattr(algorithms, name) for name in algorithms.__all__)
    classes = {each for each in public if isinstance(each, type) and issubclass(each, Algorithm)}
    assert classes <= {type(algorithm(name)) for name in MAKERS}


@pytest.mark.parametrize("name", MAKERS)
def test_a_player_that_is_pickled_at_any_point_answers_the_same(name):
    taken = 0
    for seed in range(12):
        arrivals = stream(name, seed)
        player = algorithm(name).start(len(arrivals), seed)
        for arrival in arrivals:
            player = pickle.loads(pickle.dumps(player))
            player.offer(*arrival)
        assert player.selected == play(algorithm(name), arrivals, len(arrivals), seed)
        taken += len(player.selected)
    assert taken


@pytest.mark.parametrize("name", MAKERS)
def test_only_what_ignores_the_clock_plays_without_the_span_of_the_times(name, tmp_path):
    rows = [f"{100 * time},{value},{u},{v},{u}" for time, value, _, (u, v) in stream(name, 0)]
    (path := tmp_path / "t.csv").write_text("\n".join(["day,value,u,v,part", *rows]))
    chosen = algorithm(name)
    assert play_table(chosen, ArrivalTable(path, time_column="day", first_time=0, last_time=100))
    assert chosen.reads_clock == (name not in ("dynkin", "random", "no reds"))
    for ends in ({}, {"first_time": 0}, {"last_time": 100}):
        table = ArrivalTable(path, time_column="day", **ends)
        if chosen.reads_clock:
            with pytest.raises(InputError, match="give both `first_time` and `last_time`"):
                play_table(chosen, table)
        else:
            at_once = [(0.0, *rest) for _, *rest in stream(name, 0)]
            assert play_table(chosen, table, seed=1).selected == play(chosen, at_once, seed=1)


@pytest.mark.parametrize("name", SAVED)
def test_a_solution_stands_for_its_algorithm(name, tmp_path):
    saved, arrivals = SAVED[name](), stream(name, 1)
    rows = [f"{time},{value}" for time, value, *_ in arrivals]
    (path := tmp_path / "t.csv").write_text("\n".join(["time,value", *rows]))
    for given in (saved, saved.algorithm):
        for seed in range(3):
            expected = play(algorithm(name), arrivals, seed=seed)
            assert play(given, arrivals, seed=seed) == expected
            assert play_table(given, path, seed=seed).selected == expected
        with pytest.raises(InputError, match="with a capacity"):
            play_table(given, path, capacity=2)
