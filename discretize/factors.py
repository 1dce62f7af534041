"""The payoff of one history length, as three small sparse maps.

Write y for the adversary's weights on a block, a table [red timing, red ranks]. Then

    gains = past @ future @ stack of (y @ ranks), cut into one row for each pattern

is, for each history, the weight of the outcomes that show it with a big last element. `ranks`
counts the ways to give the greens seen their ranks. `future` leads from (red timing, pattern) to a
*key*, which holds what the two timings must agree on. `past` leads from the keys to the histories'
timings. No outcome of the greens is ever listed. For one input and one history that is

    P(i, h) = Σ_pattern past(h's slots, key) · future(key, i's slots) · ranks(i's ranks, h's ranks).

Take n = 3 on four slots, and the input whose best element is red in slot 2. The history "a first
arrival in slot 0" then has the pattern (GREEN,). Either green may be that arrival, and both are
big, so `ranks` is 2. Nothing came before, so `past` is 1. The other green can use slot 1 or 3, so
`future` is 2. Of the 4² outcomes, 2 · 1 · 2 show this history and win:

>>> from byzsec.discretize import FiniteGame
>>> from byzsec.discretize.finite.ties import LoseTies
>>> law = LoseTies(FiniteGame(n=3, slots=4, reds=1))
>>> red_in_slot_2 = Block(slots=np.array([[2]]), ranks=np.array([[0]]))
>>> maps = time_maps(law, law.tree().layers[0], [red_in_slot_2])
>>> maps.patterns == [[(RED,), (GREEN,)]]
True
>>> (maps.past @ maps.future).toarray().T  # [pattern, the first arrival's slot]
array([[0., 0., 0., 0.],
       [2., 1., 0., 0.]])
>>> rank_map(law, red_in_slot_2, maps.patterns[0], 1, 1, only_big=True).toarray()
array([[1., 2.]])

The first row is empty because a red in slot 2 cannot come first: slot 3 has no room for two greens.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial
from itertools import accumulate, product
from math import factorial
from typing import Self

import numpy as np
from scipy.sparse import csc_array, csr_array, vstack

from ..support.threads import Threads
from .arrays import Ints, arrangements, distinct, narrow, side_by_side, sparse, with_columns
from .inputs import Block, InputTable
from .tree import HistoryTree, Layer, rank_columns

RED, GREEN = -1, -2
Pattern = tuple[int, ...]
"""For each arrival, RED or GREEN."""

Maps = tuple[csr_array, list[csr_array]]
"""The *past* [history's timing, key], and for each block the *future* [key, input's timing]."""

_MOST_DOUBLES = 10**7
_WORTH_THREADS = 20_000
_MOST_THREADS = 2
"""Each thread holds several arrays as long as the layer."""


class TimingLaw(ABC):
    """What a game brings: its histories, its inputs, and the maps between their timings.

    Fix a *pattern*: which of the arrivals so far are red. The chance of a history under a pure
    input is then a weight of the two timings times a count of ranks. The count is the same in every
    game. A law gives the weight, as a product of two sparse maps that meet in *keys* of its own
    choice. No weight is negative.
    """

    n: int
    target: int
    slots: int
    """The number of slots or cells."""
    denominator: int = 1
    """What the weights must be divided by."""
    roundings: int = 0
    """A bound on the float roundings in one weight; 0 if the weights are whole numbers."""
    needs_fewer_reds: bool = False
    """Whether the adversary can gain from inputs with fewer than the most reds."""

    def scale_of(self, block: Block) -> int:
        """A factor that all weights of a block have in common, and that `maps` leaves out."""
        return 1

    def within(self, window: range) -> Self:
        """The law that counts only the outcomes whose n-th element falls in these slots."""
        raise NotImplementedError

    @abstractmethod
    def tree(self) -> HistoryTree: ...

    @abstractmethod
    def inputs(self) -> InputTable: ...

    @abstractmethod
    def maps(self, layer: Layer, pattern: Pattern, blocks: Sequence[Block]) -> Maps:
        """The weights of a layer's timings under the timings of blocks that allow the pattern."""


@dataclass(frozen=True, eq=False)
class TimeMaps:
    """The two maps over timings, and each block's patterns in the order of the stack's rows."""

    past: csr_array
    future: csr_array
    patterns: list[list[Pattern]]
    offsets: list[int]
    """Where each block starts in the stack."""

    @cached_property
    def transposed(self) -> tuple[csc_array, csc_array]:
        """Views of both maps, kept because making one takes longer than a small product."""
        return self.past.T, self.future.T


@dataclass(frozen=True, eq=False)
class Factors:
    """One table of a plan against the inputs. `ranks[b]` is [red ranks, pattern × column]."""

    time: TimeMaps
    ranks: list[csr_array]
    width: int

    @cached_property
    def transposed_ranks(self) -> list[csc_array]:
        return [each.T for each in self.ranks]


def time_maps(law: TimingLaw, layer: Layer, blocks: Sequence[Block]) -> TimeMaps:
    """The maps of a layer, with those of all patterns side by side."""
    patterns = [patterns_of(layer.length, block.reds, law.n) for block in blocks]
    sizes = (len(block.slots) * len(own) for block, own in zip(blocks, patterns, strict=True))
    offsets = [0, *accumulate(sizes)]

    def of_pattern(pattern: Pattern) -> tuple[csr_array, csr_array]:
        places = [place for place, own in enumerate(patterns) if pattern in own]
        past, futures = law.maps(layer, pattern, [blocks[place] for place in places])
        rows = [
            np.arange(offsets[p] + patterns[p].index(pattern), offsets[p + 1], len(patterns[p]))
            for p in places
        ]
        past, future = _shortened(past, side_by_side(futures))
        future = with_columns(future, np.concatenate(rows), offsets[-1])
        if is_large:
            _compact(past, np.uint8, np.float32)
            _compact(future, np.float32)
        return past, future

    occurring = sorted(set().union(*patterns))
    is_large = (len(layer.slots) + offsets[-1]) * len(occurring) > _MOST_DOUBLES
    threads = Threads(_MOST_THREADS if len(layer.slots) + offsets[-1] > _WORTH_THREADS else 1)
    jobs = [partial(of_pattern, pattern) for pattern in occurring]
    pasts, futures = zip(*threads.run(jobs), strict=True)
    past, future = side_by_side(pasts), csr_array(vstack(futures, "csr"))
    for each in past, future:
        each.sum_duplicates()  # Else SciPy might later sort the indices while a kernel reads them.
    return TimeMaps(past, future, patterns, offsets)


def _compact(matrix: csr_array, *types: type[np.number]) -> None:
    """Give the entries the first of these types that changes none, if there is one."""
    matrix.sum_duplicates()  # A sum in the narrower type might not be exact.
    with np.errstate(invalid="ignore"):
        narrower = (matrix.data.astype(each) for each in types)
        matrix.data = next((each for each in narrower if (each == matrix.data).all()), matrix.data)


def patterns_of(length: int, reds: int, n: int) -> list[Pattern]:
    """Those that can begin a stream with this many reds."""
    every = product((RED, GREEN), repeat=length)
    return [each for each in every if length - n + reds <= each.count(RED) <= reds]


def _shortened(past: csr_array, future: csr_array) -> tuple[csr_array, csr_array]:
    """Keys that save no work give way to the inputs' timings themselves."""
    if np.diff(future.indptr)[past.indices].sum() > past.nnz + future.nnz:
        return past, future
    whole = csr_array(past @ future)
    used, places = distinct(whole.indices)
    past = csr_array((whole.data, narrow(places), whole.indptr), (past.shape[0], len(used)))
    ones = np.arange(len(used)), used, np.ones(len(used))
    return past, sparse([ones], (len(used), future.shape[1]))


def rank_map(
    law: TimingLaw, block: Block, patterns: list[Pattern], length: int, shown: int, only_big: bool
) -> csr_array:
    """Count the greens' ranks that make arrival `length` big, by the first `shown` ranks so far."""
    n, orders = law.n, len(block.ranks)
    is_green = np.ones((orders, n), bool)
    is_green[np.arange(orders)[:, None], block.ranks] = False
    # The n ranks of each input: its reds in arrival order, then its greens from the best.
    ranks = np.hstack([block.ranks, np.nonzero(is_green)[1].reshape(orders, -1)])
    seatings = [_seatings(pattern, block.reds, n, length) for pattern in patterns]
    owners = np.repeat(np.arange(len(patterns)), [len(each) for each in seatings])
    arrivals = ranks[:, np.concatenate(seatings)]
    greens_that_count = law.target + block.level - 1
    least_big = ranks[:, block.reds + greens_that_count - 1] if only_big else np.full(orders, n)
    rows, seating = np.nonzero(arrivals[:, :, -1] <= least_big[:, None])
    columns = owners[seating] * factorial(shown) + rank_columns(arrivals[rows, seating, :shown])
    counts = sparse(
        [(rows, columns, np.ones(len(rows)))], (orders, len(patterns) * factorial(shown))
    )
    # A big element scores 1 over the level. The quotient is whole wherever the weights are.
    counts.data *= law.scale_of(block) / (block.level if only_big else 1)
    return counts


def _seatings(pattern: Pattern, reds: int, n: int, length: int) -> Ints:
    """Each way to say which element each arrival is; reds are 0..reds−1 and greens follow."""
    colours = np.array(pattern, np.int64)
    greens = arrangements(n - reds, pattern.count(GREEN))
    seating = np.empty((len(greens), length), np.int64)
    seen = seating[:, : len(pattern)]
    seen[:] = np.cumsum(colours == RED) - 1
    seen[:, colours == GREEN] = reds + greens
    if length > len(pattern):
        seating[:, -1] = n * (n - 1) // 2 - seen.sum(axis=1)
    return seating
