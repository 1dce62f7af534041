"""The enclosing games against plain enumerations of their definitions, and against known values."""

from collections import Counter, defaultdict
from fractions import Fraction
from itertools import permutations, product

import naive
import numpy as np
import pytest

from byzsec.discretize import FiniteGame
from byzsec.discretize.payoff.enclosing import Above, Below, two_greens
from byzsec.discretize.payoff.payoff import Payoff
from byzsec.solvers import bounds, solve
from byzsec.solvers.solution.responses import backward_induction


def below_outcomes(game, reds, gaps):
    """`gaps[green][slot]` is the number of that slot's reds that the green follows."""
    greens = naive.greens_of(game, reds)
    placed = [
        ((slot, [s for s, _ in reds[:k]].count(slot), 2), rank)
        for k, (slot, rank) in enumerate(reds)
    ]
    for slots, turns in product(product(range(game.slots), repeat=2), permutations(range(2))):
        keyed = [((slots[g], gaps[g].get(slots[g], 0), turns[g]), greens[g]) for g in range(2)]
        arrivals = [(key[0], rank) for key, rank in sorted(placed + keyed)]
        yield Fraction(1, 2 * game.slots**2), arrivals, naive.history_of(arrivals)


def above_outcomes(game, reds):
    for chance, arrivals, _ in naive.outcomes(game, reds):
        load = Counter(slot for slot, _ in arrivals)
        yield chance, arrivals, tuple((*step, load[step[0]]) for step in naive.history_of(arrivals))


def below_inputs(game):
    for reds in naive.pure_inputs(game):
        load = Counter(slot for slot, _ in reds if slot < game.slots)
        choices = [
            dict(zip(load, gaps, strict=True))
            for gaps in product(*(range(c + 1) for c in load.values()))
        ]
        yield from ((reds, gaps) for gaps in product(choices, repeat=2))


def best_response(game, weighted_outcomes):
    gains = defaultdict(Fraction)
    for weight, reds, outcomes in weighted_outcomes:
        for chance, arrivals, history in outcomes:
            for length, (_, rank) in enumerate(arrivals, 1):
                gains[history[:length]] += (
                    weight * chance * (rank <= naive.greens_of(game, reds)[1])
                )
    return naive.best_stopping(gains)


def fast_best_response(payoff, weights):
    return Fraction(backward_induction(payoff.tree, payoff.gains(weights))[0], payoff.denominator)


@pytest.mark.parametrize(("n", "slots"), [(2, 3), (3, 3), (4, 3), (5, 2)])
def test_the_game_above_follows_its_definition(n, slots):
    game = two_greens(n, slots)
    payoff, inputs = Payoff(Above(game)), list(naive.pure_inputs(game))
    weights = np.random.default_rng(n).integers(1, 9, len(inputs)) ** 4
    weighted = [
        (int(w), reds, above_outcomes(game, reds)) for w, reds in zip(weights, inputs, strict=True)
    ]
    assert fast_best_response(payoff, weights) == best_response(game, weighted)


@pytest.mark.parametrize(("n", "slots"), [(2, 3), (3, 3), (4, 3), (5, 2)])
def test_the_game_below_follows_its_definition(n, slots):
    game = two_greens(n, slots)
    payoff = Payoff(Below(game))
    (block,) = payoff.inputs.blocks
    listed = []
    for red_slots, first in zip(block.slots.tolist(), block.green_first, strict=True):
        gaps = tuple(
            {
                s: sum(t == s and not f for t, f in zip(red_slots, green, strict=True))
                for s in red_slots
                if s < slots
            }
            for green in first
        )
        listed += [
            (tuple(zip(red_slots, (ranks + 1).tolist(), strict=True)), gaps)
            for ranks in block.ranks
        ]
    assert sorted(map(str, listed)) == sorted(map(str, below_inputs(game)))
    chance = np.random.default_rng(n)
    weights = np.bincount(chance.integers(0, len(listed), 300), minlength=len(listed)) ** 3
    weighted = [
        (int(weights[k]), listed[k][0], below_outcomes(game, *listed[k]))
        for k in np.flatnonzero(weights)
    ]
    assert fast_best_response(payoff, weights) == best_response(game, weighted)


@pytest.mark.parametrize(
    ("n", "slots", "below", "above"),
    [
        (2, 4, 1, 1),
        (3, 1, 0.75, 0.8333333333),
        (3, 4, 0.7414578588, 0.7760183109),
        (3, 27, 0.7584912036, 0.7649436077),
        (4, 2, 0.5503514773, 0.6583333333),
    ],
)
def test_known_brackets(n, slots, below, above, byzsec):
    found = byzsec(f"bounds -n {n} --slots {slots} --json").json
    assert (found["lower"], found["upper"]) == pytest.approx((below, above), abs=1e-10)


def test_brackets_of_different_grids_overlap_and_lie_above_the_lose_value():
    coarse, fine = bounds(4, 3), bounds(4, 10, gap=1e-3)
    assert coarse.lower < fine.lower < fine.upper < coarse.upper
    assert solve(FiniteGame(4, 10)).upper < fine.lower


@pytest.mark.parametrize(
    ("words", "cause"), [("-n 1", "at least 2"), ("-n 6 --slots 99", "would fit")]
)
def test_refusals(words, cause, byzsec):
    assert cause in byzsec(f"bounds {words}").refusal
