import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import eye_array
from small_games import small_games

from byzsec.discretize import FiniteGame
from byzsec.discretize.finite.ties import game_payoff
from byzsec.solvers.lp.chains import chained_wins, in_chains
from byzsec.solvers.lp.reduced_lp import reduced_lp


@given(small_games(), st.integers(0, 99))
def test_differences_add_up_to_the_payoff_on_any_inputs(game, seed):
    payoff, chance = game_payoff(game), np.random.default_rng(seed)
    matrix = payoff.matrix().toarray().T
    inputs = in_chains(payoff.inputs, np.unique(chance.integers(payoff.inputs.size, size=40)))
    chained = chained_wins(payoff, inputs, eye_array(len(matrix), format="csr"))
    assert (chained.whole.toarray() == matrix[:, inputs]).all()
    kept, rows = chance.random(len(inputs)) < 0.6, chance.random(len(matrix)) < 0.5
    assert (chained.on(kept).whole.toarray() == matrix[:, inputs[kept]]).all()
    assert (chained.total(rows) == matrix[rows][:, inputs].sum(axis=0)).all()


def test_most_gains_cancel():
    payoff = game_payoff(FiniteGame(3, 40, target=1))
    lp = reduced_lp(payoff, in_chains(payoff.inputs, payoff.needed_inputs()))
    assert lp.chained.differences.nnz < lp.gains.nnz / 2


@given(small_games(), st.integers(0, 99))
def test_a_widened_lp_is_the_lp_of_all_its_inputs(game, seed):
    payoff, chance = game_payoff(game), np.random.default_rng(seed)
    inputs = chance.permutation(payoff.inputs.size)[: chance.integers(2, 60)]
    guide = [chance.random(layer.shape) for layer in payoff.tree.layers]
    if len(inputs) > 1:
        widened = reduced_lp(payoff, inputs[:-1], guide=guide).widened(inputs[-1:], guide)
        whole = reduced_lp(payoff, inputs, guide=guide)
        assert (widened.plans != whole.plans).nnz == (widened.gains != whole.gains).nnz == 0
        assert (widened.base == whole.base).all()
