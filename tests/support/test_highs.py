import pickle
import sys

import numpy as np
import pytest
from processes import finished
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
    assert found.x.sum() > 0
    assert found.x == pytest.approx(found.x.round(), abs=1e-6)
    assert (transposed.T @ found.x <= room + 1e-6).all()


def test_an_lp_that_is_cut_short_gives_nothing():
    assert minimize(*hard_knapsack()).x.any()
    with pytest.raises(HighsFailure, match="Interrupt"):
        minimize(*hard_knapsack(), lambda: True)


@pytest.mark.parametrize("integers", [None, np.ones(1, bool)])
def test_an_infeasible_program_fails(integers):
    with pytest.raises(HighsFailure, match="Infeasible"):
        minimize(*knapsack([1], [[1]], [-1]), integers=integers)


def test_an_unknown_option_is_refused():
    with pytest.raises(HighsFailure, match="setOptionValue"):
        minimize(*hard_knapsack(), options={"no_such_option": 1})


@pytest.mark.parametrize("cost", [[1, 0, 0], [0, 1, 0]])
def test_a_tie_break_stays_among_the_optima(cost):
    found = minimize(*knapsack([2, 2, 1], [[1], [1], [1]], [1]))
    assert found.with_tie_break(np.array(cost, float)).x.tolist() == [cost[1], cost[0], 0]


_FORKING = """
import multiprocessing, pickle, sys
import highspy, numpy as np
from byzsec.analysis import GameModel
from byzsec.discretize import FiniteGame
from byzsec.game import Instance, Knapsack, leave_one_out
from byzsec.solvers import solve
from byzsec.support.highs import minimize

def work():
    sizes = np.random.default_rng(0).random(40)
    search = minimize(*program, integers=np.ones(40, bool), options={"mip_max_nodes": 5})
    return [
        search.x.tolist(),
        leave_one_out(Instance(sizes + 0.1, sizes=sizes), Knapsack(5)),
        solve(FiniteGame(3, 4), method="sequence-form", exact=True).exact,
    ]

def users_model(threads):
    own = highspy.Highs()
    own.silent()
    own.setOptionValue("threads", threads)
    own.maximize(own.addVariable(0, 1))
    assert own.getObjectiveValue() == 1

program = pickle.load(sys.stdin.buffer)
%s
with multiprocessing.get_context("fork").Pool(1) as pool:
    assert pool.apply_async(work).get(60) == expected
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only there is it safe to fork")
@pytest.mark.parametrize(
    "before",
    [
        "expected = work(); GameModel(FiniteGame(2, 2)).solve(); users_model(3)",
        "users_model(3); expected = work(); users_model(3)",
    ],
    ids=["ours first", "the user's first"],
)
def test_neither_a_fork_nor_a_users_own_threads_disturb_it(before):
    script = [sys.executable, "-c", _FORKING % before]
    done = finished(script, input=pickle.dumps(hard_knapsack()), text=False)
    assert done.returncode == 0, done.stderr.decode()
