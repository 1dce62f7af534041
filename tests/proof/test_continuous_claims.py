"""`verify` on continuous solutions: what it proves in real time, and what it rejects."""

import json
from fractions import Fraction
from pathlib import Path

import numpy as np
import pytest
from random_solutions import random_solution

from byzsec.discretize import ContinuousGame
from byzsec.proof import continuous, continuous_reference
from byzsec.proof.layout import ContinuousLayout
from byzsec.solvers import load_solution, verify

SAMPLES = Path(__file__).parents[1] / "samples"
THIRDS = (0, Fraction(1, 3), Fraction(2, 3), 1)


def bounds(layout, stop, weights, reference):
    """`stop(k)` is one row of stop probabilities for all the histories of length k."""
    below = ContinuousLayout(layout.game, (0, 1))
    stops = [np.full(below.stops_shape(k), stop(k), object) for k in range(1, layout.game.n)]
    verifier = continuous_reference if reference else continuous
    upper = verifier.prove_upper(layout, {layout.blocks[0]: weights})
    return verifier.prove_lower(below, stops).bound, upper.bound


@pytest.mark.parametrize("reference", [False, True])
@pytest.mark.parametrize(("target", "value"), [(1, Fraction(11, 24)), (2, Fraction(3, 4))])
def test_with_no_reds_it_proves_the_classical_value(target, value, reference):
    # Pass the first and then take a record; with target 2, also a third that is second-best.
    rows = {1: [0], 2: [1, 0], 3: [1, target - 1, 0] * 2}
    layout = ContinuousLayout(ContinuousGame(4, 0, target), (0, Fraction(1, 5), 1))
    assert bounds(layout, rows.get, np.ones((1, 1)), reference) == (value, value)


@pytest.mark.parametrize("reference", [False, True])
def test_a_red_that_imitates_the_worst_green_changes_nothing(reference):
    layout = ContinuousLayout(ContinuousGame(3), (0, Fraction(1, 7), Fraction(1, 2), 1))
    weights = np.zeros(layout.weights_shape(1))
    weights[:-1, 2] = 1
    random_pick = bounds(layout, lambda k: Fraction(1, 4 - k), weights, reference)
    assert random_pick == (Fraction(2, 3), Fraction(5, 6))
    weights[:-1, 2], weights[-1, 2] = 0, 1  # At END it leaves the first arrival sure to be big.
    assert bounds(layout, lambda k: 1, weights, reference) == (0, 1)


def test_the_algorithm_wins_its_lower_bound_in_real_time():
    """Without ticks, on a fine grid of real times and shifts. Only a red of rank 3 is not big."""
    solution = random_solution(ContinuousGame(3), 1, knots=((0, Fraction(3, 4), 1), (0, 1)))
    algorithm, grid = solution.algorithm, (np.arange(24) + 0.5) / 24
    shift, *greens = (each.ravel() for each in np.meshgrid(grid + 0.007, grid, grid + 0.003))
    wins = []
    for red in np.linspace(0, 1, 9):
        times = np.array([*greens, np.full(len(shift), red)])
        ranks = times.argsort(axis=0) + 1
        a, b, _ = (algorithm.knots.coordinate(np.sort(times, axis=0)) + shift).astype(int)
        first = algorithm.stops[0][a, 0]
        second = algorithm.stops[1][a * (5 - a) // 2 + b, 1 * (ranks[1] > ranks[0])]
        taken = np.array([first, (1 - first) * second, (1 - first) * (1 - second)])
        wins.append((taken * (ranks < 3)).sum(axis=0).mean())
    assert solution.lower - 0.005 <= min(wins) <= solution.lower + 0.05


@pytest.mark.parametrize("ending", ["json", "npz"])
def test_the_samples_open_whole_and_prove_their_games_values(ending, tmp_path):
    path = SAMPLES / f"solution-v2-continuous.{ending}"
    verdict = verify(path)
    assert verdict.valid
    assert verdict == verify(path, reference=True)
    assert (verdict.lower, verdict.upper) == pytest.approx((0.7610470233, 0.7669780364), abs=1e-9)
    load_solution(path).save(tmp_path / "s.json")
    again = json.loads((tmp_path / "s.json").read_text())
    old = json.loads(path.with_suffix(".json").read_text()) | {"version": 4}
    old["game"]["picks"] = 1
    assert again.items() >= old.items()


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    path = tmp_path_factory.mktemp("continuous") / "s.json"
    random_solution(ContinuousGame(4), 1, knots=(THIRDS, (0, Fraction(3, 4), 1))).save(path)
    assert verify(path).valid
    return path.read_text()


def rows(document):
    return document["algorithm"]["rows"]


def inputs(document):
    return document["adversary"]["inputs"]


def slots(document, *given):
    for red, slot in zip(inputs(document)[0]["reds"], given, strict=True):
        red["slot"] = slot


@pytest.mark.parametrize(
    ("change", "named"),
    [
        (lambda d: d.update(lower=np.nextafter(d["lower"], 1)), 'less than "lower"'),
        (lambda d: d.update(upper=np.nextafter(d["upper"], 0)), 'more than "upper"'),
        (lambda d: d.update(value=1), '"value" is 1, outside'),
        (lambda d: d.update(exact=d["value"]), 'than "exact"'),
        (lambda d: rows(d)[0].update(stop=[1]), "is red at place 0, near time 0"),
        (lambda d: rows(d)[3].update(stop=[1.5]), "(slot 3, rank 1) the algorithm has no prob"),
        (lambda d: rows(d)[4].update(stop=[0, "x"]), "(slot 0, rank 2) the algorithm has no prob"),
        (lambda d: rows(d).pop(), "no complete row for the history (slot 3, rank 1)"),
        (lambda d: d["algorithm"].update(knots=[0, 0.01, 0.02, 1]), 'less than "lower"'),
        (lambda d: d["algorithm"].update(knots=[0, 0.5, 1]), "knots allow no row"),
        (lambda d: d["algorithm"].update(knots=[0, 0.2, 0.4, 0.6, 1]), "no complete row"),
        (lambda d: d["algorithm"].update(knots=[0, 0.6, 0.3, 1]), "knots must rise"),
        (lambda d: d["algorithm"].update(knots=[0, 0.3, 0.3, 1]), "knots must rise"),
        (lambda d: d["algorithm"].update(knots=[0.1, 0.3, 0.6, 1]), "knots must rise"),
        (lambda d: d["adversary"].update(knots=[0, 0.75, 2]), "adversary's knots must rise"),
        (lambda d: d["adversary"].update(knots=[]), "knots must rise"),
        (lambda d: d["adversary"].update(knots=[0, None, 1]), "knot of the adversary is not a"),
        (lambda d: d["adversary"].update(knots=[0, 1]), "slot 2 is out of range"),
        (lambda d: inputs(d)[0].update(weight=9), 'more than "upper"'),
        (lambda d: inputs(d).append(inputs(d)[0] | {"weight": 9.0}), 'more than "upper"'),
        (lambda d: inputs(d)[0].update(weight=-1e-30), "input 1: its weight is negative"),
        (lambda d: inputs(d)[0].update(weight=float("inf")), "its weight is not a number"),
        (lambda d: inputs(d).clear(), "no input with a positive weight"),
        (lambda d: inputs(d)[0]["reds"].pop(), "its number of reds is 1"),
        (lambda d: slots(d, "end", 2), 'only "end" can follow "end"'),
        (lambda d: slots(d, 0, 3), "slot 3 is out of range"),
        (lambda d: slots(d, 1, 0), "out of order"),
        (lambda d: slots(d, -1, 0), "slots start at 0"),
        (lambda d: d["game"].update(target=1), 'less than "lower"'),
        (lambda d: d["game"].update(reds=[0, 1]), "its number of reds is 2"),
    ],
)
def test_a_corrupted_solution_is_rejected(change, named, saved, byzsec, tmp_path):
    document = json.loads(saved)
    change(document)
    (tmp_path / "s.json").write_text(json.dumps(document))
    outcome = byzsec("verify", tmp_path / "s.json")
    assert outcome.status == 1
    assert named in outcome.out


def test_a_file_typed_another_way_proves_the_same(saved, tmp_path):
    (tmp_path / "a.json").write_text(saved)
    retyped = saved.replace('"end"', '" END"').replace('"slot": 1', '"Slot": "1"')
    (tmp_path / "b.json").write_text(retyped.replace('"3/4"', "0.75"), "utf-16")
    assert verify(tmp_path / "a.json") == verify(tmp_path / "b.json")
