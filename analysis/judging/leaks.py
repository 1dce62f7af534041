"""A rule's leaks of different kinds: inputs that no small move of the reds makes worse.

Two inputs are of one kind if they share a red: one of the same rank, at about the same time.
Or else the runners-up would all be the worst input again, with one red a little later. An input on
which the reds help the rule is no leak, so the list ends with the one that has none.
"""

from collections.abc import Iterator
from itertools import combinations, product

import numpy as np

from ...discretize.arrays import Bools, Floats, find_rows
from ...discretize.finite.tables import input_table
from ...discretize.inputs import Block
from ...game.interfaces import Game
from ...solvers.finite.responses import Performance
from ..quantity import Quantity
from ..search.judge import Budget
from .finding import Finding
from .integration import Integrator, TimedReds
from .search import Inputs

MOST_LEAKS = 4
SHARE = 0.25
"""Of the work of the search for the worst input, how much the other leaks may add."""
_NEAR = 0.2
_SURE = 0.999
"""An input that is won this often is no leak."""
_ORDERS, _STARTS, _LEAST_POINTS, _LEAST_ESTIMATED = 24, 6, 16, 1000
_STEPS = 0.12, 0.06, 0.03, 0.01
_MOST_MOVES, _USUAL_MOVES = 10, 7
"""With the longest step, which is enough to cross all of time; and in a whole descent."""


def leaks_on_grid(performance: Performance) -> list[int]:
    """The inputs' numbers, from the worst up."""
    game, inputs = performance.game, input_table(performance.game)
    wins = (performance.numerators / performance.denominator).astype(float)
    tables = list(zip(inputs.blocks, inputs.split(wins), strict=True))
    for block, table in tables:
        table[~_is_lowest_nearby(block, table)] = np.inf
    found = [int(performance.numerators.argmin())]
    while len(found) < MOST_LEAKS:
        last, wins[found[-1]] = inputs.input_at(found[-1]), np.inf
        for (block, table), (slot, rank) in product(tables, last.reds):
            if block.level == last.level:
                is_near = abs(block.slots - slot) < _NEAR * game.slots
                table[is_near @ (block.ranks == rank - 1).T] = np.inf
        if wins.min() >= _SURE or not (last.reds or last.level < game.picks):
            break
        found.append(int(wins.argmin()))
    return found


def _is_lowest_nearby(block: Block, wins: Floats) -> Bools:
    """Whether no run of the reds does more harm one slot earlier or later."""
    lowest, last = np.ones(wins.shape, bool), block.slots.max(initial=0)
    for (first, end), way in product(combinations(range(block.reds + 1), 2), (-1, 1)):
        moved = block.slots.copy()
        moved[:, first:end] += way
        rows = np.flatnonzero((np.diff(moved, prepend=0, append=last) >= 0).all(axis=1))
        lowest[rows] &= wins[rows] <= wins[find_rows(block.slots, moved[rows])]
    return lowest


def leaks_in_time(
    finding: Finding, game: Game, seconds: float, seed: int
) -> list[tuple[TimedReds, Quantity]]:
    """Others than the finding's, from the worst up, each estimated on fresh samples."""
    if not game.reds[-1]:
        return []
    streams, random = int(SHARE * finding.streams), np.random.default_rng([seed, 7])
    integrator = _integrator(finding, game, seconds)
    inputs = Inputs(game, game.reds[-1], random)
    inputs.landmarks += [side for sides in finding.jumps for side in sides]

    def ranked(rivals: list[TimedReds], share: float) -> list[TimedReds]:
        points = max(int(share * streams / len(rivals)), _LEAST_POINTS)
        wins = integrator.wins(rivals, points, int(random.integers(2**62))).round(10)
        return [rivals[place] for place in np.argsort(wins, kind="stable")]

    def descended(reds: TimedReds) -> TimedReds:
        """It ends early on the slope of a leak that is known."""
        for step in _STEPS:
            for _ in range(_MOST_MOVES if step == _STEPS[0] else 1):
                rivals = [reds, *_moves(inputs, reds, step)]
                if (reds := ranked(rivals, 0.3 / _STARTS / _USUAL_MOVES)[0]) == rivals[0]:
                    break
                if any(_are_alike(reds, each) for each in found):
                    return reds
        return reds

    room = max(streams // (4 * _LEAST_POINTS), 12)
    orders = inputs.orders(min(_ORDERS, room // 4))
    timings = inputs.timings(min(room // len(orders), 200))
    starts = ranked([TimedReds(*each) for each in product(timings, orders)], 0.3)
    found, left = [finding.reds], [each for each in starts if not _are_alike(each, finding.reds)]
    for _ in range(_STARTS):
        if not left or len(found) == MOST_LEAKS or integrator.budget.used > 0.6:
            break
        start, end = left[0], descended(left[0])
        found += [] if any(_are_alike(end, each) for each in found) else [end]
        left = [each for each in left if not (_are_alike(each, start) or _are_alike(each, end))]
    others = [*found[1:], *[TimedReds((), ())] * bool(finding.reds.times)]
    each_gets = max(int(0.4 * streams) // MOST_LEAKS, _LEAST_ESTIMATED // game.length)
    leaks = [(each, integrator.estimate(each, each_gets, random)) for each in others]
    most = min([_SURE, *(float(wins.high) for reds, wins in leaks if not reds.times)])
    leaks = [(reds, wins) for reds, wins in leaks if wins.low <= most and wins.value < _SURE]
    return sorted(leaks, key=lambda each: each[1].value)[: MOST_LEAKS - 1]


def estimated_anew(finding: Finding, reds: TimedReds, game: Game, seed: int) -> Quantity:
    """On samples of its own, for a leak that its first estimate has singled out."""
    streams = max(int(0.4 * SHARE * finding.streams), _LEAST_ESTIMATED // game.length)
    random = np.random.default_rng([seed, 8])
    return _integrator(finding, game, np.inf).estimate(reds, streams, random)


def _integrator(finding: Finding, game: Game, seconds: float) -> Integrator:
    integrator = Integrator(finding.picker, game, Budget(seconds, np.inf, None))
    integrator.cuts = [after for _, after in finding.jumps]
    return integrator


def _moves(inputs: Inputs, reds: TimedReds, step: float) -> Iterator[TimedReds]:
    """A step either way, or to the nearest jumps or ends of time within it."""
    yield from inputs.shifted(reds, step)
    for red, time in enumerate(reds.times):
        nearest = sorted(inputs.landmarks, key=lambda mark: abs(mark - time))[:4]
        yield from (reds.moved({red: mark}) for mark in nearest if abs(mark - time) <= step)


def _are_alike(one: TimedReds, other: TimedReds) -> bool:
    pairs = product(zip(*one, strict=True), zip(*other, strict=True))
    return any(a[1] == b[1] and abs(a[0] - b[0]) < _NEAR for a, b in pairs)
