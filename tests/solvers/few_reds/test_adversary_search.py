"""The search for a labelled adversary, and what its bounds say about real streams."""

import math
from dataclasses import replace
from fractions import Fraction
from itertools import islice, product

import numpy as np
import pytest
from naive_labels import product_adversary

from byzsec.discretize import ContinuousGame
from byzsec.discretize.few_reds.adversary import LabelledAdversary, table_rows
from byzsec.proof.few_reds.upper import prove_upper
from byzsec.proof.few_reds.upper_size import check_size
from byzsec.solvers import solve
from byzsec.solvers.few_reds import adversary_search
from byzsec.solvers.few_reds.adversary_estimate import WinEstimate
from byzsec.solvers.few_reds.adversary_search import improving_adversaries
from byzsec.solvers.few_reds.adversary_stages import SearchStage, search_stages
from byzsec.support.errors import InputError


def go_on():
    pass


@pytest.fixture
def small_stages(monkeypatch):
    def stages(n, reds, target):
        length = min(n, 12)
        return [
            SearchStage(
                reds, reds + target, cells, 10, math.inf if cells < 5 else length, length, 60
            )
            for cells in (3, 5)
        ]

    monkeypatch.setattr(adversary_search, "search_stages", stages)


@pytest.mark.parametrize("sizes", [(math.inf, 1, 1), (math.inf, 3, 2), (7, 2, 2)])
def test_the_estimate_is_the_limit_of_the_proof_and_has_its_gradient(sizes):
    adversary = product_adversary(*sizes, 2, 20)
    if rising := adversary.table[: len(table_rows(*sizes[1:])) - len(adversary.table)]:
        adversary = replace(adversary, table=adversary.table + adversary.table[-len(rising) :])
    table, rows, best = adversary.chances, adversary.rows, adversary.best
    estimate = WinEstimate(sizes[0], rows, best, adversary.knot_times, np.array([120, 70]), go_on)
    limit = 2 * prove_upper(replace(adversary, steps=(20, 20))) - prove_upper(adversary)
    assert estimate(table, 1e-9)[0] == pytest.approx(float(limit), abs=2e-3)
    move = table * np.random.default_rng(0).normal(size=table.shape) * 1e-2
    change = (estimate(table + move, 0.1)[0] - estimate(table - move, 0.1)[0]) / 2
    assert np.vdot(estimate(table, 0.1)[1], move) == pytest.approx(change, rel=1e-2)


def test_the_first_real_stages_improve_on_each_other():
    bounds = [prove_upper(each) for each in islice(improving_adversaries(math.inf, 1, 2, go_on), 4)]
    assert bounds == sorted(bounds, reverse=True)
    assert 0.444 < bounds[-1] < 0.5


@pytest.mark.usefixtures("small_stages")
def test_no_proved_algorithm_beats_the_bound():
    *_, adversary = improving_adversaries(3, 1, 2, go_on)
    lower = solve(ContinuousGame(3, 1), method="shifted-grid", cells=2).lower
    assert lower <= prove_upper(adversary) < lower + 0.06


@pytest.mark.usefixtures("small_stages")
@pytest.mark.parametrize("n", [12, 30])
def test_no_threshold_rule_beats_the_bound_on_sampled_streams(n):
    """The bound is proved at 12 elements, and borrowed for 30."""
    *_, adversary = improving_adversaries(n, 1, 2, go_on)
    random, trials = np.random.default_rng(1), 4000
    times, last_big = random.random((trials, n)), np.empty(trials)  # From the best element.
    for trial in range(trials):
        [(time, rank)] = adversary.draw(random)
        times[trial, rank - 1], last_big[trial] = time, 1 if rank == 3 else 2
    better_before = np.tril(times[:, None, :] < times[:, :, None]).sum(axis=2)
    rates = []
    for cutoffs in [(a, b, c) for a in (0.2, 0.3, 0.4) for b in (0.5, 0.7) for c in (0.8, 1)]:
        wanted = times > np.array([*cutoffs, 1])[np.minimum(better_before, 3)]
        taken = np.where(wanted, times, 2).argmin(axis=1)
        rates.append(np.mean(wanted.any(axis=1) & (taken <= last_big)))
    bound = prove_upper(adversary)
    assert bound - 0.15 < max(rates) < bound + 0.02


@pytest.mark.usefixtures("small_stages")
def test_it_is_repeatable_and_goes_on_from_a_start():
    _, coarse, fine = improving_adversaries(6, 1, 1, go_on)
    assert list(improving_adversaries(6, 1, 1, go_on, coarse))[1:] == [fine]
    [other] = list(improving_adversaries(20, 1, 1, go_on, fine))[1:]
    assert (other.n, other.proved_n, other.knots) == (20, 12, fine.knots)
    with pytest.raises(InputError, match="other reds"):
        next(improving_adversaries(6, 2, 1, go_on, fine))


@pytest.mark.slow
def test_with_a_floor_it_nears_the_bounds_of_an_independent_program():
    *_, start = islice(improving_adversaries(math.inf, 1, 2, go_on, floor=0.7), 5)
    for floor, bound in (0.3, 0.4920), (0.9, 0.5552), (1, 0.5741):
        _, found = islice(improving_adversaries(math.inf, 1, 2, go_on, start, floor), 2)
        assert bound - 0.004 < prove_upper(found) < bound + 0.001


@pytest.mark.usefixtures("small_stages")
@pytest.mark.parametrize("floor", [1e-12, 0.1, Fraction(1, 3), 1 - 1e-12, 1])
@pytest.mark.parametrize("reds", [0, 1, 3])
def test_every_adversary_has_the_floor_that_was_asked_for(reds, floor):
    found = list(improving_adversaries(math.inf, reds, 1, go_on, floor=floor))
    assert len(found) == 3
    assert all(each.floor >= floor for each in found)


@pytest.mark.parametrize("floor", [-0.1, 1.1, math.nan])
def test_a_floor_is_a_chance(floor):
    with pytest.raises(InputError, match="from 0 to 1"):
        next(improving_adversaries(9, 1, 2, go_on, floor=floor))


@pytest.mark.parametrize("reds", range(5))
def test_the_knots_of_every_grid_rise(reds):
    for n, cells in product((reds + 1, 20, math.inf), range(2, 61)):
        assert min(np.diff(SearchStage(reds, reds + 1, cells, 1, n, n, 50).knots)) > 0


def test_it_can_be_stopped_within_a_stage():
    calls = iter(range(100))

    def check():
        if next(calls, None) is None:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        list(islice(improving_adversaries(9, 2, 2, check), 2))


@pytest.mark.parametrize(
    "sizes",
    [
        (1, 0, 1),
        (100, 3, 3),
        (10**7, 0, 6),
        (10**7, 3, 3),
        (20_000, 2, 2),
        (math.inf, 1, 5),
        (math.inf, 4, 2),
        (100, 4, 2),
    ],
)
def test_the_finest_stage_is_within_the_limits_of_a_file(sizes):
    n, reds, target = sizes
    stage = search_stages(*sizes)[-1]
    table = ((1,) * len(stage.knots) ** reds,) * len(table_rows(reds, target))
    check_size(LabelledAdversary(*sizes, stage.proved_n, stage.knots, stage.steps, table))
    assert stage.proved_n >= min(n, 50)
