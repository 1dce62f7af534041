"""The payoff of one history length, as three small sparse maps.

Write y for the adversary's weights on a block, a table [red timing, red ranks]. Then

    gains = past @ future @ stack of (y @ ranks), cut into one row for each pattern

is, for each history, the weight of the outcomes that show it with a big last element. `ranks`
counts the ways to give the greens seen their ranks. `future` leads from (red timing, pattern) to a
*key*: the pattern, the slots of the reds seen, the current slot and a code. `past` leads from the
keys to the histories' timings. No outcome of the greens is ever listed. For one input and one
history that is

    P(i, h) = Σ_pattern past(h's slots, key) · future(key, i's slots) · ranks(i's ranks, h's ranks).

Take n = 3 on four slots, and the input whose best element is red in slot 2. The history "a first
arrival in slot 0" then has the pattern (GREEN,). Either green may be that arrival, and both are
big, so `ranks` is 2. Nothing came before, so `past` is 1. The other green can use slot 1 or 3, so
`future` is 2. Of the 4² outcomes, 2 · 1 · 2 show this history and win:

>>> from byzsec.discretize.payoff.timing import LoseTies
>>> rule = LoseTies(FiniteGame(n=3, slots=4, reds=1))
>>> red_in_slot_2 = Block(slots=np.array([[2]]), ranks=np.array([[0]]))
>>> maps = time_maps(rule, rule.tree().levels[0], [red_in_slot_2])
>>> maps.patterns == [[(RED,), (GREEN,)]]
True
>>> (maps.past @ maps.future).toarray().T  # [pattern, the first arrival's slot]
array([[0., 0., 0., 0.],
       [2., 1., 0., 0.]])
>>> rank_map(rule.game, red_in_slot_2, maps.patterns[0], 1, 1, only_big=True).toarray()
array([[1., 2.]])

The first row is empty because a red in slot 2 cannot come first: slot 3 has no room for two greens.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import factorial

import numpy as np
from scipy.sparse import csr_array

from ..arrays import Ints, arrangements, encode, expand_ranges, sparse
from ..finite_game import FiniteGame
from ..inputs import Block
from ..tree import Level, rank_columns
from .timing import GREEN, RED, Moments, Pattern, TimingRule

Entries = tuple[Ints, Ints, Ints]
"""The rows, columns and values of a part of a sparse matrix."""


@dataclass(frozen=True, eq=False)
class TimeMaps:
    """The two maps over timings, and each block's patterns in the order of the stack's rows."""

    past: csr_array
    future: csr_array
    patterns: list[list[Pattern]]
    offsets: list[int]
    """Where each block starts in the stack."""


@dataclass(frozen=True, eq=False)
class Factors:
    """One table of a plan against the inputs. `ranks[b]` is [red ranks, pattern × column]."""

    time: TimeMaps
    ranks: list[csr_array]
    width: int


def time_maps(
    rule: TimingRule, level: Level, blocks: Sequence[Block], window: range | None = None
) -> TimeMaps:
    """The maps of a level; with a window, of those outcomes whose n-th element falls in it."""
    game = rule.game
    every = rule.patterns(level.length)
    patterns = [[each for each in every if _fits(each, block, game.n)] for block in blocks]
    offsets = [0]
    for block, its_patterns in zip(blocks, patterns, strict=True):
        offsets.append(offsets[-1] + len(block.slots) * len(its_patterns))
    past: list[Entries] = []
    future: list[Entries] = []
    key_count = 0
    for pattern in sorted(set().union(*patterns)):
        keys, (rows, places, weights) = _keys(rule, level, pattern)
        past.append((rows, key_count + places, weights))
        for block, its_patterns, offset in zip(blocks, patterns, offsets, strict=False):
            if pattern in its_patterns:
                places, rows, weights = _futures(rule, keys, pattern, block, window)
                columns = offset + rows * len(its_patterns) + its_patterns.index(pattern)
                future.append((key_count + places, columns, weights))
        key_count += len(keys)
    return TimeMaps(
        sparse(past, (len(level.slots), key_count)),
        sparse(future, (key_count, offsets[-1])),
        patterns,
        offsets,
    )


def _fits(pattern: Pattern, block: Block, n: int) -> bool:
    reds = pattern.count(RED)
    return reds <= block.reds and len(pattern) - reds <= n - block.reds


def _keys(rule: TimingRule, level: Level, pattern: Pattern) -> tuple[Ints, Entries]:
    """The keys that occur, sorted, and the map from the timings to them."""
    is_red = np.array(pattern, np.int64) == RED
    weight, code = rule.past(level, pattern)
    rows = np.flatnonzero(weight * (level.slots[:, ~is_red] < rule.game.slots).all(axis=1))
    slots = level.slots[rows]
    current = slots[:, -1] if pattern else np.array([-1])
    keys, places = np.unique(
        _key(rule, slots[:, is_red], current) + code[rows], return_inverse=True
    )
    return keys, (rows, places, weight[rows])


def _key(rule: TimingRule, red_slots: Ints, current: Ints | int) -> Ints:
    """The key with code 0. The current slot may be −1, and one past N for the end of a range.

    Its digits, in base N + 3, are the reds' slots and then the current slot plus one. So the keys
    that one input can show are neighbours, and `_futures` finds them by two binary searches.
    """
    base = rule.game.slots + 3
    return (encode(red_slots, base) * base + current + 1) * rule.codes


def _futures(
    rule: TimingRule, keys: Ints, pattern: Pattern, block: Block, window: range | None
) -> Entries:
    """The map from a block's timings to the keys that they can show."""
    game, seen = rule.game, pattern.count(RED)
    latest = block.slots[:, seen] if seen < block.reds else game.slots
    ends = (np.searchsorted(keys, _key(rule, block.slots[:, :seen], s)) for s in (-1, latest + 1))
    rows, places = expand_ranges(*ends)
    rest, code = np.divmod(keys[places], rule.codes)
    slot = rest % (game.slots + 3) - 1
    first, end = (0, game.slots) if window is None else (window.start, min(window.stop, game.slots))
    later = np.maximum(end - np.maximum(slot + 1, first), 0)
    here = (first <= slot) & (slot < end)
    greens_to_come = game.n - block.reds - (len(pattern) - seen)
    weights = rule.future(Moments(pattern, block, rows, slot, code, later, here, greens_to_come))
    if window is not None and not greens_to_come:
        last_red = block.slots[rows, -1]
        weights *= (window.start <= last_red) & (last_red < window.stop)
    kept = np.flatnonzero(weights)
    # Fewer greens have fewer outcomes; bring every block to one denominator.
    return places[kept], rows[kept], weights[kept] * game.slots ** (block.reds - game.reds[0])


def rank_map(
    game: FiniteGame, block: Block, patterns: list[Pattern], length: int, shown: int, only_big: bool
) -> csr_array:
    """Count the greens' ranks that make arrival `length` big, by the first `shown` ranks so far."""
    n, orders = game.n, len(block.ranks)
    is_green = np.ones((orders, n), bool)
    is_green[np.arange(orders)[:, None], block.ranks] = False
    # The n ranks of each input: its reds in arrival order, then its greens from the best.
    ranks = np.hstack([block.ranks, np.nonzero(is_green)[1].reshape(orders, -1)])
    seatings = [_seatings(pattern, block.reds, n, length) for pattern in patterns]
    owners = np.repeat(np.arange(len(patterns)), [len(each) for each in seatings])
    arrivals = ranks[:, np.concatenate(seatings)]
    least_big = ranks[:, block.reds + game.target - 1] if only_big else np.full(orders, n)
    rows, seating = np.nonzero(arrivals[:, :, -1] <= least_big[:, None])
    columns = owners[seating] * factorial(shown) + rank_columns(arrivals[rows, seating, :shown])
    return sparse([(rows, columns, np.ones_like(rows))], (orders, len(patterns) * factorial(shown)))


def _seatings(pattern: Pattern, reds: int, n: int, length: int) -> Ints:
    """Each way to say which element each arrival is; reds are 0..reds−1 and greens follow."""
    colours = np.array(pattern, np.int64)
    greens = arrangements(n - reds, pattern.count(GREEN))
    seating = np.empty((len(greens), length), np.int64)
    seen = seating[:, : len(pattern)]
    seen[:] = np.where(colours == RED, np.cumsum(colours == RED) - 1, reds + colours)
    seen[:, colours == GREEN] = reds + greens
    if length > len(pattern):
        seating[:, -1] = n * (n - 1) // 2 - seen.sum(axis=1)
    return seating
