"""Both best responses in double floats, a piece of a level at a time, to need little room.

Every term is non-negative, and nothing is subtracted but a stop probability from 1.
"""

from collections.abc import Sequence

import numpy as np

from ...discretize.arrays import Floats, Numbers
from ...discretize.payoff.payoff import Payoff


def wins_of(payoff: Payoff, stops: Sequence[Numbers]) -> Floats:
    """The win probability of these stop probabilities on each input."""
    if not stops:
        return payoff.wins([np.ones((1, 1))]) / payoff.denominator
    wins, passing = np.zeros(payoff.inputs.size), np.ones((1, 1))
    for level, factors, table in zip(payoff.tree.levels, payoff.factors, stops, strict=False):
        is_last, past = level.length == len(stops), factors.time.past
        keys = np.zeros((1 + is_last, past.shape[1], factors.width))
        passed = []
        for rows, own_past, links in level.pieces(past, level.links):
            reach, stop = (
                np.repeat(links @ passing, level.length, axis=1),
                table[rows].astype(float),
            )
            keys[0] += own_past.T @ (reach * stop)
            if is_last:
                keys[1] += own_past.T @ (reach * (1 - stop))
            else:
                passed.append(reach * (1 - stop))
        wins += payoff.from_keys(factors, keys[0])
        if not is_last:
            passing = np.concatenate(passed)
    wins += payoff.from_keys(payoff.factors[-1], keys[1])
    return wins / payoff.denominator


def most_against(payoff: Payoff, weights: Floats) -> float:
    """The most that any algorithm wins against weights that sum to 1, by backward induction."""
    if not payoff.tree.levels:
        return float(payoff.gains(weights)[0].item()) / payoff.denominator
    last_keys, passing = payoff.to_keys(payoff.factors[-1], weights), None
    for level, factors in zip(payoff.tree.levels[::-1], payoff.factors[-2::-1], strict=True):
        keys = payoff.to_keys(factors, weights)
        above = np.zeros((level.links.shape[1], factors.width // level.length))
        for rows, past, links in level.pieces(factors.time.past, level.links):
            worth = np.maximum(past @ keys, past @ last_keys if passing is None else passing[rows])
            above += links.T @ sum(worth[:, rank :: level.length] for rank in range(level.length))
        passing = above
    return float(above.item()) / payoff.denominator
