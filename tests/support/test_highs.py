import numpy as np
import pytest
from scipy.sparse import csr_array

from byzsec.support.highs import HighsFailure, minimize


def knapsack(values, sizes, room):
    columns = np.zeros(len(values)), np.ones(len(values))
    rows = np.full(len(room), -np.inf), np.array(room, float)
    return -np.array(values, float), csr_array(np.array(sizes, float)), columns, rows


def hard_knapsack():
    sizes = np.random.default_rng(0).uniform(1, 2, (40, 5))
    return knapsack(sizes.sum(axis=1), sizes, sizes.sum(axis=0) / 2)


def test_a_search_that_hits_its_limit_gives_its_incumbent():
    _, transposed, _, (_, room) = program = hard_knapsack()
    found = minimize(*program, integers=np.ones(40, bool), options={"mip_max_nodes": 1})
    assert not found.is_optimal
    assert found.x.sum() > 0
    assert found.x == pytest.approx(found.x.round(), abs=1e-6)
    assert (transposed.T @ found.x <= room + 1e-6).all()


def test_an_lp_that_is_cut_short_gives_nothing():
    assert minimize(*hard_knapsack()).is_optimal
    with pytest.raises(HighsFailure, match="Interrupt"):
        minimize(*hard_knapsack(), lambda: True)


@pytest.mark.parametrize("integers", [None, np.ones(1, bool)])
def test_an_infeasible_program_fails(integers):
    with pytest.raises(HighsFailure, match="Infeasible"):
        minimize(*knapsack([1], [[1]], [-1]), integers=integers)


def test_the_optimum_of_a_program_that_lost_an_entry_is_not_called_optimal():
    found = minimize(*knapsack([1, 1], [[1], [1e-11]], [1]), integers=np.ones(2, bool))
    assert not found.is_optimal


def test_an_unknown_option_is_refused():
    with pytest.raises(HighsFailure, match="setOptionValue"):
        minimize(*hard_knapsack(), options={"no_such_option": 1})


@pytest.mark.parametrize("cost", [[1, 0, 0], [0, 1, 0]])
def test_a_tie_break_stays_among_the_optima(cost):
    found = minimize(*knapsack([2, 2, 1], [[1], [1], [1]], [1]))
    assert found.with_tie_break(np.array(cost, float)).x.tolist() == [cost[1], cost[0], 0]
