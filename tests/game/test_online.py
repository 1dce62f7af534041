import math

import pytest

from byzsec.algorithms import Dynkin, PartitionMatroidSecretary, RandomElement, TwoCheckpoints
from byzsec.game import InputError, play


@pytest.mark.parametrize(
    ("offer", "message"),
    [
        ((0.1, 1), "in order"),
        ((1.5, 1), r"\[0, 1\]"),
        ((math.nan, 1), r"\[0, 1\]"),
        ((0.6, -math.inf), "not finite"),
        ((0.6, math.inf), "not finite"),
        ((0.6, None), "numbers"),
        ((0.6, 1, -0.1), "size"),
    ],
)
def test_a_refused_offer_changes_nothing(offer, message):
    player = Dynkin().start(3)
    assert not player.offer(0.5, 2)
    with pytest.raises(InputError, match=f"arrival 2: .*{message}"):
        player.offer(*offer)
    assert [player.offer(0.6, 3), player.offer(0.7, 4)] == [True, False]
    assert player.selected == [2]


def test_a_seed_repeats_the_answers():
    arrivals = [(k / 50, k) for k in range(50)]
    picks = [play(RandomElement(), arrivals, seed=seed) for seed in range(30)]
    assert picks == [play(RandomElement(), arrivals, seed=seed) for seed in range(30)]
    assert len({tuple(each) for each in picks}) > 15


def test_n_and_labels_are_asked_for_only_where_needed():
    assert TwoCheckpoints().start().offer(0.9, 1)
    with pytest.raises(InputError, match="must be told n"):
        Dynkin().start()
    with pytest.raises(InputError, match="part"):
        PartitionMatroidSecretary().start(5).offer(0.1, 1)
