"""Both best responses, a piece of a layer at a time, to need little room.

Every term is non-negative, and with one pick nothing is subtracted but a stop probability from 1.
"""

from collections.abc import Callable, Sequence
from functools import partial, reduce
from operator import add

import numpy as np
from scipy.sparse import csc_array, csr_array

from ..discretize.arrays import Floats, Ints, Numbers, distinct, narrow
from ..discretize.payoff import Payoff, multiply
from ..discretize.tree import HistoryTree, Layer


def wins_of(payoff: Payoff, stops: Sequence[Numbers]) -> Floats:
    """The win probability of these stop probabilities on each input."""
    if not stops:
        return payoff.wins([np.ones((1, 1))]) / payoff.denominator
    tree = payoff.tree
    wins, left = np.zeros(payoff.inputs.size), np.full((1, 1), float(tree.picks))
    for layer, factors, table in zip(tree.layers, payoff.factors, stops, strict=False):
        past, is_last = factors.time.past, layer.length == len(stops)
        keys, passed = [np.zeros((past.shape[1], factors.width)) for _ in range(1 + is_last)], []
        job = partial(_forward, tree, layer, left, table)
        for used, sums, passing in layer.in_pieces(job, past, layer.links):
            for own, each in zip(keys, sums, strict=True):
                own[used] += each
            passed += [] if is_last else [passing]
        wins += payoff.from_keys(factors, keys.pop(0))
        left = left if is_last else np.concatenate(passed)
    wins += payoff.from_keys(payoff.factors[-1], keys.pop())
    return wins / payoff.denominator


def _forward(
    tree: HistoryTree,
    layer: Layer,
    left: Floats,
    stops: Numbers,
    rows: slice,
    past: csr_array,
    links: csr_array,
) -> tuple[Ints | slice, list[Numbers], Numbers]:
    """Some keys, what these rows of the plan add to them, and the picks that are left."""
    arriving = np.repeat(links @ left, layer.length, axis=1)
    taking, passing = tree.divide(arriving, stops[rows].astype(float))
    used, back = _transposed(past)
    plan = [taking, tree.reach(passing)] if layer is tree.layers[-1] else [taking]
    return used, [multiply(back, table) for table in plan], passing


def _transposed(matrix: csr_array) -> tuple[Ints | slice, csc_array]:
    """Some columns, which hold all entries, and their transpose."""
    if matrix.nnz > matrix.shape[1]:
        return slice(None), matrix.T
    used, places = distinct(matrix.indices)
    entries = matrix.data, narrow(places), matrix.indptr
    return used, csc_array(entries, (len(used), matrix.shape[0]))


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

    def backward(
        length: int,
        keys: Numbers,
        below: Numbers | None,
        rows: slice,
        past: csr_array,
        links: csr_array,
    ) -> tuple[Ints | slice, Numbers, Numbers | None]:
        stopping = multiply(past, keys)
        passing = multiply(past, last_keys) if below is None else below[rows]
        if picks > 1:
            passing = np.tile(passing, picks) if below is None else passing
            stopping = np.tile(stopping, picks)
            stopping[:, keys.shape[1] :] += passing[:, : -keys.shape[1]]
        worth, (used, back) = np.maximum(stopping, passing), _transposed(links)
        of_parents = multiply(back, reduce(add, (worth[:, r::length] for r in range(length))))
        return used, of_parents, record(stopping, passing) if record else None

    for layer, factors in zip(payoff.tree.layers[::-1], payoff.factors[-2::-1], strict=True):
        keys, recorded = payoff.to_keys(factors, weights), []
        above = np.zeros((layer.links.shape[1], picks * factors.width // layer.length), keys.dtype)
        job = partial(backward, layer.length, keys, below)
        for used, worth, table in layer.in_pieces(job, factors.time.past, layer.links):
            above[used] += worth
            recorded += [] if table is None else [table]
        below = above
        if recorded:
            tables.append(np.concatenate(recorded))
    return above.item(-1), tables[::-1]
