import numpy as np
import pytest

from byzsec.discretize import ContinuousGame, Knots, ShiftedAdversary
from byzsec.discretize.continuous.adversary import by_rank
from byzsec.views.strategies.shifted_adversary import heaviest_orders


@pytest.mark.parametrize(("knots", "rows"), [([0, 1], 6), ([0, 0.8, 1], 10)])
def test_the_reds_times_are_those_of_the_adversarys_draws(knots, rows):
    random = np.random.default_rng(0)
    table = random.random((rows, 12)) ** 2
    table[:, 5] *= 30
    adversary = ShiftedAdversary(ContinuousGame(4, 2), Knots(knots), table)
    draws = np.array([adversary.draw(random) for _ in range(2500)])
    times, arrived, at_end = by_rank(adversary)
    assert arrived[:, -1] + at_end == pytest.approx(
        [adversary.chances[:, (adversary.ranks == r).any(axis=1)].sum() for r in (1, 2, 3, 4)]
    )
    for rank in range(4):
        own = draws[draws[:, :, 1] == rank + 1][:, 0]
        seen = (own[:, None] < times).sum(axis=0) / len(draws)
        assert np.abs(seen - arrived[rank]).max() < 0.035
    ((chance, reds),) = heaviest_orders(adversary, 1)
    chosen = draws[(draws[:, :, 1] == [red.rank for red in reds]).all(axis=1), :, 0]
    assert len(chosen) / len(draws) == pytest.approx(chance, abs=0.035)
    for red, own in zip(reds, chosen.T, strict=True):
        assert (own == 1).mean() == pytest.approx(red.at_end, abs=0.05)
        assert np.median(own[own < 1]) == pytest.approx(red.quartiles[1], abs=0.06)
