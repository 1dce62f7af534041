import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, Knots, ShiftedAdversary
from byzsec.discretize.arrays import sorted_sequences
from byzsec.discretize.continuous.knots import at_knots, like_places

knots = st.builds(Knots.graded, st.integers(1, 6), st.sampled_from([0.75, 1, 2]))


@given(knots, knots)
def test_an_adversary_keeps_its_density_at_the_new_knots(old, new):
    old_rows, new_rows = (sorted_sequences(2, each.cells + 1) for each in (old, new))
    table = np.random.default_rng(old.cells).random((len(old_rows), 12))
    adversary = ShiftedAdversary(ContinuousGame(4), old, table)
    times = np.array([*map(float, new.times[:-1]), 1 - 1e-12, 1])
    expected = [adversary.density(times[row]) for row in new_rows]
    assert at_knots(table, old, new, old_rows, new_rows) == pytest.approx(np.array(expected))


@given(knots, knots, st.integers(2, 4))
def test_a_place_takes_after_one_within_a_cell(old, new, marks):
    old_rows, new_rows = (sorted_sequences(1, marks * each.cells + 1) for each in (old, new))
    *rows, end = like_places(old, new, marks, old_rows, new_rows)
    assert end == len(old_rows) - 1
    for place, row in enumerate(rows):
        assert abs(old.coordinate(new.time_at(place / marks)) - row / marks) < 1
        assert row % marks == place % marks or row in (0, marks * old.cells)
    same = like_places(old, old, marks, old_rows, old_rows)
    assert same.tolist() == list(range(len(old_rows)))
