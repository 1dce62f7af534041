from math import comb, perm

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from byzsec.discretize import ContinuousGame, Knots, ShiftedAdversary


@given(st.integers(0, 3), st.integers(1, 4), st.integers(0, 1000))
def test_the_exact_law_agrees_with_quadrature(reds, cells, seed):
    shape = comb(cells + 1 + reds, reds), perm(5, reds)
    table = np.random.default_rng(seed).random(shape)
    adversary = ShiftedAdversary(ContinuousGame(5, reds), Knots.graded(cells, 1.5), table)
    ranks, chances = zip(*adversary._rank_chances(), strict=True)
    assert sum(chances) == 1
    assert list(ranks) == adversary.ranks.tolist()
    assert list(map(float, chances)) == pytest.approx(adversary.chances.sum(axis=0), rel=1e-12)
