"""The circuit of the game below against its plain matrices, and against the short verifier."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.sparse import csr_array

from byzsec.discretize import ContinuousGame, Knots
from byzsec.discretize.arrays import sorted_sequences
from byzsec.discretize.continuous.below import Below
from byzsec.discretize.continuous.below_payoff import BelowPayoff
from byzsec.discretize.continuous.boxes import circuit_of, members, tightened
from byzsec.discretize.payoff import Payoff
from byzsec.proof.continuous_reference import wins_below
from byzsec.proof.layout import ContinuousLayout
from byzsec.solvers.best_responses import wins_of


def matrix_of(circuit):
    return circuit.outputs(np.eye(circuit.nodes, circuit.sources))


@given(st.integers(1, 3), st.integers(1, 20), st.integers(0, 999))
def test_a_circuit_and_its_transpose_sum_over_the_members(reds, last, seed):
    chance, timings = np.random.default_rng(seed), sorted_sequences(reds, last)
    boxes = np.sort(chance.integers(0, last + 1, (12, reds, 2)))
    inside = [
        [all(a <= p <= b for p, (a, b) in zip(t, box, strict=True)) for t in timings]
        for box in boxes
    ]
    kept = tightened(boxes)
    assert kept.tolist() == [any(row) for row in inside]
    boxes, inside = boxes[kept], np.array(inside)[kept]
    assert (members(boxes, timings).toarray() == inside).all()
    past = chance.integers(0, 3, (5, len(boxes))) * (chance.random((5, len(boxes))) < 0.4) * 1.0
    circuit = circuit_of(csr_array(past), boxes, timings)
    assert (matrix_of(circuit) == (past @ inside).T).all()
    if len(timings) < 300:
        assert (matrix_of(circuit.transposed()) == past @ inside).all()


@pytest.mark.parametrize(
    ("game", "cells"),
    [((2, 1, 1), 5), ((3, 0), 2), ((3, 1), 3), ((3, 2, 1), 2), ((4, 1), 1), ((4, 2), 2)],
)
def test_the_least_wins_are_those_of_plain_enumeration(game, cells):
    game, knots, chance = (
        ContinuousGame(*game),
        Knots.graded(cells, 2),
        np.random.default_rng(cells),
    )
    payoff = BelowPayoff(Below(game, knots))
    stops = [chance.random(layer.shape) for layer in payoff.tree.layers]
    least = {}
    for win, _, ranks in wins_below(ContinuousLayout(game, knots.times), stops):
        least[ranks] = min(least.get(ranks, 1), win)
    expected = [float(least[ranks]) for ranks in sorted(least)]
    assert payoff.least_wins(stops) == pytest.approx(expected, rel=payoff.roundings * 2.0**-52)


@pytest.mark.parametrize(("n", "reds"), list(product((5, 6), (1, 3))))
def test_both_orders_of_the_factors_agree(n, reds):
    law, chance = Below(ContinuousGame(n, reds), Knots.graded(2, 0.75)), np.random.default_rng(n)
    payoff = Payoff(law)
    stops = [chance.random(layer.shape) for layer in payoff.tree.layers]
    (wins,) = payoff.inputs.split(wins_of(payoff, stops))
    assert BelowPayoff(law).least_wins(stops) == pytest.approx(wins.min(axis=0), rel=1e-12)
