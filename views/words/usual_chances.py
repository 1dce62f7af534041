"""What a labelled rule usually does, for its summary and its picture. None of it is proved."""

from collections.abc import Iterator
from math import ceil, comb
from typing import NamedTuple

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.rule import SCALE, LabelTables, memories_after
from .profile import RARE

_LONGEST_STEP, _MOST_STEPS = 0.02, 50


class UsualChances(NamedTuple):
    """The stop chances that matter, by knot or arrival, and by rank so far."""

    mean: Floats
    least: Floats
    most: Floats


def usual_chances(rule: LabelTables) -> UsualChances:
    """For each knot, or for each arrival whatever the ticks before it."""
    by_row = _timed_shares(rule) if rule.knots else _counted_shares(rule)
    shares = np.array(list(by_row)).reshape(-1, 1, (rule.ticks + 1) * rule.memories)
    stops = rule.stops.reshape(len(shares), rule.ticks + 1, -1, rule.memories) / SCALE
    stops = stops.swapaxes(1, 2).reshape(len(shares), -1, shares.shape[2])
    counts = shares >= np.minimum(RARE, shares.max(axis=2, keepdims=True))
    least, most = np.where(counts, stops, 1).min(axis=2), np.where(counts, stops, 0).max(axis=2)
    return UsualChances((stops * shares).sum(axis=2), least, most)


def _timed_shares(rule: LabelTables) -> Iterator[Floats]:
    """About the law of the memory at each knot, among greens, given that nothing is taken."""
    shares, after = np.eye(rule.memories)[0], memories_after(rule.labels)
    for row, length in enumerate(np.diff(np.log(rule.knots))):
        yield shares
        steps = min(ceil(length / _LONGEST_STEP), _MOST_STEPS)
        for _ in range(steps):
            change = _change(rule, after, row, shares, rule.reds + rule.target)
            shares = _normalized(shares + min(length / steps, _LONGEST_STEP) * change, shares)
    yield shares


def _counted_shares(rule: LabelTables) -> Iterator[Floats]:
    """The same at each arrival, jointly with the ticks. All orders of both are equally likely."""
    width, after = rule.ticks + 1, memories_after(rule.labels)
    n, to_come = len(rule.stops) // width, range(rule.ticks, -1, -1)
    passed = np.eye(1, width * rule.memories).reshape(width, -1)
    for arrival in range(n):
        there = passed.cumsum(axis=0)
        onward = np.array([comb(n - arrival - 1 + ticks, ticks) for ticks in to_come], float)
        yield _normalized(there * onward[:, None], np.eye(1, there.size).reshape(width, -1))
        ranks = min(arrival + 1, rule.reds + rule.target)
        changes = [_change(rule, after, arrival * width + t, there[t], ranks) for t in range(width)]
        passed = _normalized(there + np.array(changes) / (arrival + 1), there)


def _change(
    rule: LabelTables, after: list[list[Ints]], row: int, shares: Floats, ranks: int
) -> Floats:
    """What one arrival of each of the first ranks so far does to the law, added up."""
    change = -ranks * shares
    for rank in range(ranks):
        passed = shares * (1 - rule.stops[row, rank] / SCALE)
        if rank >= len(after):
            change += passed
            continue
        for label, new in enumerate(after[rank]):
            drawn = max(1 - abs(rule.mean_labels[row, rank] / SCALE - label), 0)
            change += drawn * np.bincount(new, passed, rule.memories)
    return change


def _normalized(masses: Floats, otherwise: Floats) -> Floats:
    return masses / float(masses.sum()) if masses.sum() > 1e-9 else otherwise
