"""Hypothesis strategies for small games with every option."""

import random
from fractions import Fraction

from hypothesis import strategies as st

from byzsec.discretize import Distribution, FiniteGame

MOST_SLOTS = {1: 4, 2: 5, 3: 4, 4: 3, 5: 1}


@st.composite
def small_games(draw, sizes=(1, 2, 3, 3, 3, 4, 4, 5)):
    n = draw(st.sampled_from(sizes))
    target = draw(st.integers(1, n))
    return FiniteGame(
        n,
        draw(st.integers(1, MOST_SLOTS[n])),
        draw(st.sampled_from(["lose", "random"])),
        draw(st.sets(st.integers(0, n - target), min_size=1, max_size=3)),
        target,
    )


def random_rule(seed):
    """A rule with arbitrary but repeatable probabilities, also for the n-th element."""

    def rule(history, n):
        return Fraction(hash((seed, history)) % 5, 4)

    return rule


def on_slots(rule, game):
    """A rule of real times, for the histories of slots that the enumeration has."""
    return lambda history: rule(tuple((s / game.slots, rank) for s, rank in history), game.n)


def random_distribution(game, seed):
    chance = random.Random(seed)
    inputs = chance.choices(list(game.inputs()), k=4)
    weights = [chance.randint(1, 9) for _ in inputs]
    return Distribution(zip(inputs, (Fraction(w, sum(weights)) for w in weights), strict=True))
