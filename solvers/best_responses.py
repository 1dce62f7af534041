"""Both best responses, a piece of a layer at a time, to need little room.

Every term is non-negative, and with one pick nothing is subtracted but a stop probability from 1.
"""

from collections.abc import Callable, Sequence
from functools import reduce
from operator import add

import numpy as np

from ..discretize.arrays import Floats, Numbers
from ..discretize.payoff import Payoff, multiply


def wins_of(payoff: Payoff, stops: Sequence[Numbers]) -> Floats:
    """The win probability of these stop probabilities on each input."""
    if not stops:
        return payoff.wins([np.ones((1, 1))]) / payoff.denominator
    tree = payoff.tree
    wins, left = np.zeros(payoff.inputs.size), np.full((1, 1), float(tree.picks))
    for layer, factors, table in zip(tree.layers, payoff.factors, stops, strict=False):
        is_last, past = layer.length == len(stops), factors.time.past
        keys = np.zeros((1 + is_last, past.shape[1], factors.width))
        passed = []
        for rows, own_past, links in layer.pieces(past, layer.links):
            arriving = np.repeat(links @ left, layer.length, axis=1)
            taking, passing = tree.divide(arriving, table[rows].astype(float))
            keys[0] += own_past.T @ taking
            if is_last:
                keys[1] += own_past.T @ tree.reach(passing)
            else:
                passed.append(passing)
        wins += payoff.from_keys(factors, keys[0])
        if not is_last:
            left = np.concatenate(passed)
    wins += payoff.from_keys(payoff.factors[-1], keys[1])
    return wins / payoff.denominator


def most_against(payoff: Payoff, weights: Floats) -> float:
    """The most that any algorithm wins against weights that sum to 1."""
    return float(backward_induction(payoff, weights)[0]) / payoff.denominator


def backward_induction(
    payoff: Payoff, weights: Numbers, record: Callable[[Numbers, Numbers], Numbers] | None = None
) -> tuple[float, list[Numbers]]:
    """The most that any plan gains against the weights: a count, and exact if they are integers.

        worth(h) = max(stopping(h), passing(h)),    passing(h) = Σ worth(h's children).

    With several picks, the worths are by picks left (`stops.py`), and stopping also gains the worth
    of passing with one fewer. With `record`, it also gives each layer's table of
    `record(stopping, passing)`.
    """
    if not payoff.tree.layers:
        return payoff.gains(weights)[0].item(), []
    last_keys, below, tables = payoff.to_keys(payoff.factors[-1], weights), None, []
    picks = payoff.tree.picks
    for layer, factors in zip(payoff.tree.layers[::-1], payoff.factors[-2::-1], strict=True):
        keys, length, recorded = payoff.to_keys(factors, weights), layer.length, []
        above = np.zeros((layer.links.shape[1], picks * factors.width // length), keys.dtype)
        for rows, past, links in layer.pieces(factors.time.past, layer.links):
            stopping = multiply(past, keys)
            passing = multiply(past, last_keys) if below is None else below[rows]
            if picks > 1:
                passing = np.tile(passing, picks) if below is None else passing
                stopping = np.tile(stopping, picks)
                stopping[:, factors.width :] += passing[:, : -factors.width]
            if record is not None:
                recorded.append(record(stopping, passing))
            worth = np.maximum(stopping, passing)
            del stopping, passing  # Each is as large as the piece.
            above += multiply(links.T, reduce(add, (worth[:, r::length] for r in range(length))))
        below = above
        if recorded:
            tables.append(np.concatenate(recorded))
    return above.item(-1), tables[::-1]
