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
    stops, shares = _stops(rule), _shares(rule, late_from=0).sum(axis=0)
    counts = shares >= np.minimum(RARE, shares.max(axis=2, keepdims=True))
    least, most = np.where(counts, stops, 1).min(axis=2), np.where(counts, stops, 0).max(axis=2)
    return UsualChances((stops * shares).sum(axis=2), least, most)


def chances_by_best(rule: LabelTables, late_from: int) -> Floats:
    """The mean chances if the best so far came before this knot or arrival, and if it did not.

    A case that cannot occur has the chance 0.
    """
    shares = _shares(rule, late_from)
    return np.asarray((_stops(rule) * shares).sum(axis=3) / shares.sum(axis=3).clip(min=1e-12))


def _stops(rule: LabelTables) -> Floats:
    """By knot or arrival, by rank, and by the ticks and the memory together."""
    stops = rule.stops.reshape(-1, rule.ticks + 1, *rule.stops.shape[1:]).swapaxes(1, 2)
    return stops.reshape(*stops.shape[:2], -1) / SCALE


def _shares(rule: LabelTables, late_from: int) -> Floats:
    """The law that goes with `_stops`, after an axis for whether the best so far came late."""
    by_row = np.array(list((_timed_shares if rule.knots else _counted_shares)(rule, late_from)))
    return np.moveaxis(by_row, -2, 0).reshape(2, len(by_row), 1, -1)


def _timed_shares(rule: LabelTables, late_from: int) -> Iterator[Floats]:
    """About the law of the memory at each knot, among greens, given that nothing is taken."""
    shares, after = np.eye(1, 2 * rule.memories).reshape(2, -1), memories_after(rule.labels)
    for row, length in enumerate(np.diff(np.log(rule.knots))):
        yield shares
        steps = min(ceil(length / _LONGEST_STEP), _MOST_STEPS)
        for _ in range(steps):
            change = _change(rule, after, row, shares, rule.reds + rule.target, row >= late_from)
            shares = _normalized(shares + min(length / steps, _LONGEST_STEP) * change, shares)
    yield shares


def _counted_shares(rule: LabelTables, late_from: int) -> Iterator[Floats]:
    """The same at each arrival, jointly with the ticks. All orders of both are equally likely."""
    width, after = rule.ticks + 1, memories_after(rule.labels)
    n, to_come = len(rule.stops) // width, range(rule.ticks, -1, -1)
    passed = at_first = np.eye(1, width * 2 * rule.memories).reshape(width, 2, -1)
    for arrival in range(n):
        there = passed.cumsum(axis=0)
        onward = np.array([comb(n - arrival - 1 + ticks, ticks) for ticks in to_come], float)
        yield _normalized(there * onward[:, None, None], at_first)
        ranks, is_late = min(arrival + 1, rule.reds + rule.target), arrival >= late_from
        changes = [
            _change(rule, after, arrival * width + ticks, there[ticks], ranks, is_late)
            for ticks in range(width)
        ]
        passed = _normalized(there + np.array(changes) / (arrival + 1), there)


def _change(
    rule: LabelTables, after: list[list[Ints]], row: int, shares: Floats, ranks: int, is_late: bool
) -> Floats:
    """What one arrival of each of the first ranks so far does to the law, added up."""
    change = -ranks * shares
    for rank in range(ranks):
        passed = shares * (1 - rule.stops[row, rank] / SCALE)
        if is_late and rank == 0:
            passed = np.outer([0, 1], passed.sum(axis=0))
        if rank >= len(after):
            change += passed
            continue
        for label, new in enumerate(after[rank]):
            if (drawn := 1 - abs(rule.mean_labels[row, rank] / SCALE - label)) > 0:
                np.add.at(change.T, new, drawn * passed.T)
    return change


def _normalized(masses: Floats, otherwise: Floats) -> Floats:
    return masses / float(masses.sum()) if masses.sum() > 1e-9 else otherwise
