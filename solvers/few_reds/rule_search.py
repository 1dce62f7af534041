"""Better and better rules: each stage has more memory or finer times, and starts from the last."""

import time
from collections.abc import Callable, Iterator
from itertools import zip_longest
from math import inf

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.rule import SCALE, LabelledRule
from ...proof.few_reds.chain import Answers
from .rule_ascent import Aims, Ascent, Cooling, Tied, deep_listings, hiding_listings, whole_listings
from .rule_stages import RuleSize, rule_sizes
from .rule_steps import CountedSteps, Steps, TimedSteps

_FIRST_KNOT = 0.25, 0.15, 0.15, 0.15, 0.15
"""By the number of reds: a little before the best rules begin to take anything."""
_KNOT_POWER = 0.3
"""The knots are even in this power of the time."""
_SMALL_GREENS = 0, 3, 2, 2, 1
"""By the number of reds: the most greens in a whole listing of the search, beyond the target."""
_SHORT = 0, 16, 16, 13, 0
"""With so few greens a rule can tell all ranks apart, and the search can survey all listings."""

_COLD, _WARM, _LAST_TEMPERATURE = 0.01, 0.004, 0.0005
_SEARCH_SHARE = 0.55
"""Of the time that is left. The rest is for the proof."""

_FIRST_CUTOFF, _LAST_LABEL, _LATER_BY_RANK = 0.25, 0.42, 0.11
"""The guess takes the best so far from the first of these times, and gives it its last label from
the second. Each further rank gets its last label so much later."""


def improving_rules(
    n: float,
    reds: int,
    target: int,
    check: Callable[[], None],
    start: LabelledRule | None = None,
    deadline: float = inf,
    share: float = 0,
) -> Iterator[LabelledRule]:
    """After `start`, only the stages that are at least as large follow.

    The win with no reds counts with `share`, and the worst case with the rest.
    """
    least = start.memories * (start.ticks + 1) if start else 0
    rule = start
    for size in rule_sizes(n, reds, target):
        if size.states >= least:
            seconds = _SEARCH_SHARE * max(deadline - time.monotonic(), 1e-3)
            rule = climb(size, n, reds, target, rule, check, seconds, share)
            yield rule


def climb(
    size: RuleSize,
    n: float,
    reds: int,
    target: int,
    start: LabelledRule | None,
    check: Callable[[], None],
    seconds: float = inf,
    share: float = 0,
) -> LabelledRule:
    """A rule of this size. With knots it is for every length."""
    if size.draft:
        began = time.monotonic()
        start = climb(size.draft, inf, reds, target, start, check, seconds / 2, share)
        seconds = max(seconds - (time.monotonic() - began), 1e-3)
    first, answers = _FIRST_KNOT[reds], Answers(size.labels, reds + target)
    knots = np.round(np.linspace(first**_KNOT_POWER, 1, size.knots) ** (1 / _KNOT_POWER), 4)
    steps: Steps = (
        TimedSteps(reds, knots, size.parts)
        if size.knots
        else CountedSteps(reds, int(n), size.ticks)
    )
    tables = first_tables(steps, answers, first, start)
    heat = _WARM if start else _COLD
    cooling = Cooling(size.rounds, heat, _LAST_TEMPERATURE, seconds, size.draft is not None)
    ascent = Ascent(steps, target, answers, *tables, share)
    ascent.run(_listings(steps, target, size.depth), cooling, check)
    stops, means = (np.rint(SCALE * table).astype(np.int64) for table in tables)
    clock = tuple(knots.tolist()), size.parts, size.ticks
    return LabelledRule(reds, target, size.labels, stops, means, *clock)


def climb_tied(frame: LabelledRule, tied: Tied, rounds: int, seconds: float) -> None:
    """Improve the tied chances in place, on the frame's clock and with its labels."""
    reds, target = frame.reds, frame.target
    steps: Steps = (
        TimedSteps(reds, np.array(frame.knots), frame.parts)
        if frame.n is None
        else CountedSteps(reds, frame.n, frame.ticks)
    )
    tables = (tied.shares @ tied.chances).reshape(frame.stops.shape), frame.mean_labels / SCALE
    listings = _listings(steps, target, rule_sizes(frame.game.n, reds, target)[0].depth)
    ascent = Ascent(steps, target, Answers(frame.labels, reds + target), *tables, share=0)
    ascent.run(listings, Cooling(rounds, _COLD, _LAST_TEMPERATURE, seconds), lambda: None, tied)


def _listings(steps: Steps, target: int, depth: int) -> Aims:
    reds, most = steps.reds, steps.most_greens
    whole = whole_listings(reds, target + _SMALL_GREENS[reds], most)
    whole += hiding_listings(reds, most) if most < inf and not depth else []
    deep = deep_listings(reds, target, target + depth, most) if depth else []
    return Aims(whole, deep, whole_listings(reds, int(most), most) if most <= _SHORT[reds] else [])


def first_tables(
    steps: Steps, answers: Answers, first_label: float, earlier: LabelledRule | None
) -> tuple[Floats, Floats]:
    """The first stops and mean labels: a guess, or what an earlier rule of any size does."""
    times = steps.times
    cutoffs = 1 - (1 - _FIRST_CUTOFF) / np.arange(1, answers.ranks + 1)
    stops = np.clip(3 * (times[:, None] - cutoffs), 0, 1)[:, :, None].repeat(
        answers.memories, axis=2
    )
    last_labels = _LAST_LABEL + _LATER_BY_RANK * np.arange(len(answers.labels))
    shares = np.log(times[:, None] / first_label) / np.log(last_labels / first_label)
    means = np.clip(shares, 0, 1) * (np.array(answers.labels, float) - 1)
    if earlier is None:
        return stops, means
    mixing = _row_shares(steps, earlier) / SCALE
    # A newly remembered rank changes nothing.
    alike: Floats = np.ones((1, 1))
    for rank, (new, old) in enumerate(zip_longest(answers.labels, earlier.labels, fillvalue=1)):
        alike = np.asarray(np.kron(alike, _stretching(old, new)), float)
        if min(new, old) > 1:
            means[:, rank] = mixing @ earlier.mean_labels[:, rank] * (new - 1) / (old - 1)
    return np.tensordot(mixing, earlier.stops, axes=1) @ alike.T, means


def _row_shares(steps: Steps, earlier: LabelledRule) -> Floats:
    """Rows of the same arrival mix by their shares of the ticks, and all others by their times."""
    if earlier.n == steps.most_greens + steps.reds:
        by_ticks = _stretching(earlier.ticks + 1, steps.ticks + 1)
        return np.asarray(np.kron(np.eye(earlier.n), by_ticks), float)
    order = np.argsort(earlier.row_times)
    units = np.eye(len(order))[:, order]
    return np.array([np.interp(steps.times, earlier.row_times[order], unit) for unit in units]).T


def _stretching(old: int, new: int) -> Floats:
    """Each of `new` evenly spaced points, as a mixture of the two of `old` around it."""
    return np.maximum(1 - abs(np.linspace(0, old - 1, new)[:, None] - np.arange(old)), 0)
