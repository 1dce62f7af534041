"""A chain's wins for all places of the reds at once, and their gradient.

Masses run forward to the middle red, worths run back to it, and a product of matrices joins them.
A red on either side gives that side a column for each of its places. So T steps cost about T²
steps of one column, also for three reds.
"""

import numpy as np

from ....discretize.arrays import Ints
from . import kernels
from .chain import Chain, Moves
from .kernels import Array
from .tables import Tables

_LANES = 8
"""Columns are worked on in multiples of this, which suits vector instructions."""


class Wins:
    """`at_times` has the wins for the steps' sample of the reds' times."""

    def __init__(self, chain: Chain, tables: Tables) -> None:
        self._steps, self._tables = chain.steps, tables
        middle = len(chain.reds) // 2
        self._before = _Half(chain, tables, chain.greens[: middle + 1], chain.reds[:middle], False)
        if not chain.reds:
            self._end, self.at_times = chain.end, self._before.vectors[-1, -1]
            return
        self._after = _Half(chain, tables, chain.greens[:middle:-1], chain.reds[middle + 1 :], True)
        self._red = chain.reds[middle]
        self._red_rates = self._red.rates(tables)
        self._worths = self._after.vectors[::-1].copy()
        self._worths_before = _moved(self._red, self._red_rates, self._worths, back=True)
        wins = self._before.vectors.mT @ self._worths_before
        self._shape, self.at_times = wins.shape, self._steps.at_times(wins)

    def pull(self, weights: Array) -> None:
        """Add to the tables the gradient of the wins' sum with these weights."""
        if not self._steps.reds:
            worths = np.zeros_like(self._before.vectors)
            worths[-1, :, 0] = weights * self._end
            return self._before.pull(worths)
        spread = self._steps.at_places(weights, self._shape)
        masses = self._before.vectors @ spread
        self._before.pull(self._worths_before @ spread.mT)
        self._red.pull(self._tables, np.full(len(masses), masses.shape[2]), masses, self._worths)
        self._after.pull(_moved(self._red, self._red_rates, masses, back=False)[::-1])


class _Half:
    """The vectors from one end of the stream on, by place from that end, state and column."""

    def __init__(
        self, chain: Chain, tables: Tables, greens: list[Moves], reds: list[Moves], back: bool
    ) -> None:
        self._tables, self._reds, self._back = tables, reds, back
        places, order = len(chain.steps.rates) + 1, chain.steps.order
        first = np.zeros((places, len(chain.start), 1), np.float32)
        first[0, :, 0] = chain.end if back else chain.start
        self._sweeps = [_Carried(greens[0], tables, order, np.ones(places, np.int64), back, first)]
        if reds:
            self._red_rates = _in_order(reds[0].rates(tables), back)
            widths = -(-np.arange(1, places + 1) // _LANES) * _LANES
            several = np.zeros((places, len(chain.start), widths[-1]), np.float32)
            _diagonal(several)[:] = _moved(reds[0], self._red_rates, first, back)[:, :, 0]
            self._sweeps.append(_Carried(greens[1], tables, order, widths, back, several))
        self.vectors = self._sweeps[-1].vectors

    def pull(self, by_vector: Array) -> None:
        if self._reds:
            (red,), (alone, several) = self._reds, self._sweeps
            by_moved = _diagonal(several.pull(by_vector))[:, :, None].copy()
            pair = (
                (by_moved[::-1], alone.vectors[::-1]) if self._back else (alone.vectors, by_moved)
            )
            red.pull(self._tables, np.ones(len(by_moved), np.int64), *pair)
            by_vector = _moved(red, self._red_rates, by_moved, not self._back)
        self._sweeps[0].pull(by_vector)


class _Carried:
    """It carries what `vectors` holds at each place through all further steps, in place."""

    def __init__(
        self, moves: Moves, tables: Tables, order: int, widths: Ints, back: bool, vectors: Array
    ) -> None:
        self._moves, self._tables, self._order, self._back = moves, tables, order, back
        self._rates, self._widths = _in_order(moves.rates(tables), back), widths[:-1]
        self.vectors = vectors
        kernels.sweep(*moves.ends(back), self._rates, order, self._widths, False, vectors)

    def pull(self, by_vector: Array) -> Array:
        """Returns the gradient by what was put in at each place."""
        totals, ends = by_vector.copy(), self._moves.ends(not self._back)
        kernels.sweep(*ends, self._rates, self._order, self._widths, True, totals)
        own, other = self.vectors[:-1], totals[1:]
        if self._order > 1:
            # The rates act all through a step, and its middle stands for that.
            own, other = (own + self.vectors[1:]) / 2, (other + totals[:-1] - by_vector[:-1]) / 2
            if own.shape[2] > 1:
                _diagonal(own[:, :, 1:])[:] = 0  # This red comes only after the step.
        if self._back:
            self._moves.pull(self._tables, self._widths[::-1], other[::-1], own[::-1])
        else:
            self._moves.pull(self._tables, self._widths, own, other)
        return totals


def _moved(moves: Moves, rates: Array, vectors: Array, back: bool) -> Array:
    moved = np.zeros_like(vectors)
    kernels.add_moved(*moves.ends(back), rates, vectors, moved)
    return moved


def _in_order(rates: Array, back: bool) -> Array:
    return rates[::-1].copy() if back else rates


def _diagonal(vectors: Array) -> Array:
    """A view of each place's own column."""
    diagonal: Array = np.einsum("psp->ps", vectors[:, :, : len(vectors)])
    return diagonal
