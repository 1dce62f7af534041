import numpy as np
import pytest
from scipy.sparse import csr_array

from byzsec.solvers.lp.max_min import maximize_least

PENNIES, ONE_CHOICE = csr_array(np.eye(2)), csr_array(np.ones((2, 1)))


def test_matching_pennies():
    found = maximize_least(PENNIES, np.zeros(2), ONE_CHOICE, 1, bool)
    assert found.x == pytest.approx([0.5, 0.5, 0.5])
    assert found.duals[:2] / found.duals[:2].sum() == pytest.approx([0.5, 0.5])
    assert found.duals.min() > 0


def test_an_input_that_is_not_counted_only_has_a_floor():
    base, counted = np.array([0, -0.2]), np.array([True, False])
    found = maximize_least(PENNIES, base, ONE_CHOICE, 1, bool, counted=counted)
    assert found.x == pytest.approx([0.8, 0.2, 0.8])
