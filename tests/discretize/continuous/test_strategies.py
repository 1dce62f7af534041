from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, Knots, ShiftedAdversary, ShiftedStrategy
from byzsec.discretize.continuous.above import Above
from byzsec.game import InputError


@given(st.integers(1, 2000), st.floats(0.25, 4))
def test_graded_knots_rise_and_follow_their_formula(cells, grading):
    times = Knots.graded(cells, grading).times
    assert all(a < b for a, b in pairwise(times))
    assert float(times[cells // 2]) == pytest.approx(1 - (1 - cells // 2 / cells) ** grading)


@given(st.floats(0, 1), st.floats(0, 1, exclude_max=True))
def test_a_slot_is_the_shifted_coordinate_rounded_down(time, shift):
    knots = Knots([0, Fraction(1, 4), 1])
    z = 4 * Fraction(time) if time < 0.25 else 1 + (4 * Fraction(time) - 1) / 3
    assert z + Fraction(shift) - 1 - 1e-12 < knots.slot(time, shift) <= min(z + shift + 1e-12, 2)


@pytest.mark.parametrize("times", [[], [0], [0, 0.5], [0.1, 1], [0, 0.5, 0.5, 1], [0, 0.6, 0.4, 1]])
def test_knots_that_do_not_rise_from_0_to_1_are_refused(times):
    with pytest.raises(InputError, match="must rise"):
        Knots(times)


def test_the_pick_probability_is_linear_between_the_knots():
    strategy = ShiftedStrategy(ContinuousGame(2), Knots([0, 0.5, 1]), [np.array([[0], [0.4], [1]])])
    assert strategy.pick_probability([(0.125, 1)]) == pytest.approx(0.1)
    assert strategy.pick_probability([(0.75, 1), (0.9, 2)]) == pytest.approx(0.3)
    with pytest.raises(InputError, match="cannot occur"):
        strategy.stop_probability(((3, 1),))


@pytest.mark.parametrize(("n", "reds"), [(3, 1), (4, 2), (5, 2), (5, 3)])
def test_the_masses_from_ticks_equal_those_from_integration(n, reds):
    game, knots = ContinuousGame(n, reds), Knots.graded(3, 1.7)
    rule = Above(game, knots)
    adversary = ShiftedAdversary(game, knots, np.ones(rule.inputs().blocks[0].shape))
    assert adversary.chances.sum(axis=1) == pytest.approx(rule.masses[0] / rule.masses[0].sum())


def test_drawn_times_follow_the_density():
    game, knots, random = ContinuousGame(4), Knots([0, 0.8, 1]), np.random.default_rng(1)
    table = np.zeros((10, 12))
    table[:, 5] = random.random(10) ** 3
    adversary = ShiftedAdversary(game, knots, table)
    drawn = [adversary.draw(random) for _ in range(6000)]
    assert {tuple(rank for _, rank in reds) for reds in drawn} == {(2, 4)}
    points = np.sort(random.random((3000, 2)), axis=1)
    density = np.array([adversary.density(times)[5] for times in points])
    times = np.array([[time for time, _ in reds] for reds in drawn if reds[-1][0] < 1])
    assert times.mean(axis=0) == pytest.approx(density @ points / density.sum(), abs=0.02)
    at_end = adversary.chances[adversary.slots[:, -1] == 3].sum()
    assert 1 - len(times) / len(drawn) == pytest.approx(at_end, abs=0.02)
