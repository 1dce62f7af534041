"""One round of the primal-dual method on whole tables, with no lanes, tiles, keys or threads."""

import numpy as np


def algorithm_move(payoff, stops, preconditioner, weights, step):
    """New stop probabilities, from the last decision up. An infinite scale holds one still."""
    *gains, passing = (table / payoff.denominator for table in payoff.gains(weights))
    moved = []
    for layer, take, stop, scale in reversed(
        list(zip(payoff.tree.layers, gains, stops, preconditioner, strict=True))
    ):
        moved.append(np.clip(stop + step * (take - passing) / scale, 0, 1))
        passing = layer.to_parents(moved[-1] * take + (1 - moved[-1]) * passing)
    return moved[::-1]


def wins(payoff, stops):
    return payoff.wins(payoff.tree.plan(stops)) / payoff.denominator


def adversary_move(weights, wins, shift, rate, baseline):
    """The new weights, and their extrapolation."""
    moved = (weights + shift) * np.clip(1 - rate * (wins - baseline) / 16, 0.5, 1.25) ** 16
    used = weights > 0
    shifted = np.maximum(moved * (1 + shift * used.sum()) / moved[used].sum(), shift)
    return shifted - shift, np.maximum(shifted**2 / (weights + shift) - shift, 0)


def best_response(payoff, weights):
    *gains, passing = payoff.gains(weights)
    for layer, take in zip(payoff.tree.layers[::-1], gains[::-1], strict=True):
        passing = layer.to_parents(np.maximum(take, passing))
    return passing.item() / payoff.denominator
