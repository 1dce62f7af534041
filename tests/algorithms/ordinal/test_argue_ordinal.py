from random import Random

import naive_algorithms
import pytest

from byzsec.algorithms import ArgueOrdinal
from byzsec.discretize import FiniteGame
from byzsec.game import Arrival


@pytest.mark.parametrize("n", [5, 16, 60])
def test_every_rule_takes_what_a_direct_reading_takes(n):
    game = FiniteGame(n, 4 * 12 * 16, reds=0)
    for seed in range(15):
        chance = Random(seed)
        slots = sorted(chance.choices(range(0, game.slots, (1, 8)[seed % 2]), k=n))
        outcome = list(zip(slots, chance.sample(range(1, n + 1), n), strict=True))
        stream = [Arrival(slot / game.slots, n + 1 - rank) for slot, rank in outcome]
        picks = [
            (weight / 2, next((n + 1 - each.value for each in stream if rule.wants(each)), None))
            for branch in ArgueOrdinal().branches(n)
            for weight, rule in branch.weighted_runs()
        ]
        assert picks == naive_algorithms.argue(game, outcome)
