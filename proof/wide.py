"""Tables of integers of any size, at the speed of machine words.

A table is Σ_j limbs[j] · 2^(28 j). A limb is an array of 64-bit words, so sums can run for a long
time before anything is carried. Every table knows a `bound` on its limbs' entries. Each operation
works out the bound of its result first, and carries beforehand if that could overflow.

>>> table = Wide.of_integers(np.array([[2**30 + 5, 1]], object))
>>> table.limbs
[array([[5, 1]]), array([[4, 0]])]
>>> (table * table - table).item(0, 0) == (2**30 + 5) * (2**30 + 4)
True
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import count, zip_longest
from typing import Any

import numpy as np

from .layout import Array

BITS = 28
_BASE = 2**BITS
_ROOM = 2**62
"""No bound passes this, which leaves a word room for a carry."""
_MOST_PRODUCTS = _ROOM // _BASE**2


@dataclass(eq=False)
class Wide:
    """A two-dimensional table of integers. Only `add_at` and `carry` change one."""

    limbs: list[Array]
    bound: int = _BASE

    @classmethod
    def zeros(cls, rows: int, columns: int) -> "Wide":
        return cls([np.zeros((rows, columns), np.int64)], 0)

    @classmethod
    def of_integers(cls, table: Array) -> "Wide":
        """From Python integers that are not negative. Seven bytes are two limbs."""
        numbers = table.ravel().tolist()
        length = max(-(-max(numbers).bit_length() // BITS), 1)
        pairs = -(-length // 2)
        data = b"".join(number.to_bytes(7 * pairs, "little") for number in numbers)
        padded = np.zeros((pairs, table.size, 8), np.uint8)
        padded[..., :7] = np.frombuffer(data, np.uint8).reshape(-1, pairs, 7).swapaxes(0, 1)
        words = padded.view("<i8").reshape(pairs, *table.shape)
        return cls([half for word in words for half in (word % _BASE, word >> BITS)][:length])

    @classmethod
    def of_floats(cls, table: Array, shift: int) -> "Wide":
        """From floats that are not negative, times a power 2^shift that makes them whole.

        Scaling by a power of two, and taking away a float's leading bits, round nothing.
        """
        rest, limbs = table.astype(float), []
        for place in range((int(np.frexp(rest.max())[1]) + shift - 1) // BITS, 0, -1):
            digits = np.floor(np.ldexp(rest, shift - BITS * place))
            rest -= np.ldexp(digits, BITS * place - shift)
            limbs.append(digits.astype(np.int64))
        return cls([np.ldexp(rest, shift).astype(np.int64), *reversed(limbs)])

    @classmethod
    def joined(cls, tables: Sequence["Wide"], axis: int) -> "Wide":
        """The tables one below another (axis 0), or side by side (axis 1)."""
        length = max(len(table.limbs) for table in tables)
        layers = zip(*(table._padded(length) for table in tables), strict=True)
        limbs = [np.concatenate(layer, axis) for layer in layers]
        return cls(limbs, max(table.bound for table in tables))

    @property
    def shape(self) -> tuple[int, ...]:
        return self.limbs[0].shape

    @property
    def T(self) -> "Wide":
        return self.arranged(lambda limb: np.ascontiguousarray(limb.T))

    def arranged(self, move: Callable[[Array], Array]) -> "Wide":
        """After a function that only moves, copies, drops or clears entries."""
        return Wide([move(limb) for limb in self.limbs], self.bound)

    def __getitem__(self, index: Any) -> "Wide":
        return self.arranged(lambda limb: limb[index])

    def item(self, row: int, column: int) -> int:
        return sum(int(limb[row, column]) << BITS * j for j, limb in enumerate(self.limbs))

    def carried(self) -> "Wide":
        """The same numbers with all limbs in 0..2²⁸ − 1, but for the last, which has the sign."""
        table = Wide([self.limbs[0].copy(), *self.limbs[1:]])
        table.carry()
        return table

    def carry(self) -> None:
        """Become what `carried` returns. Only the lowest limb is written to; the rest go."""
        limbs, self.bound = self.limbs, _BASE
        for j in count():
            is_last = j == len(limbs) - 1
            if is_last and limbs[j].min(initial=0) >= -_BASE and limbs[j].max(initial=0) < _BASE:
                break
            above = limbs[j] >> BITS
            limbs[j] &= _BASE - 1
            limbs[j + 1 : j + 2] = [above if is_last else np.add(above, limbs[j + 1], out=above)]
        while len(limbs) > 1 and not limbs[-1].any():
            limbs.pop()

    def with_room(self, factor: int) -> "Wide":
        """The same numbers, carried if their limbs could not grow by this factor."""
        return self if self.bound <= max(_ROOM // max(factor, 1), _BASE) else self.carried()

    def __add__(self, other: "Wide") -> "Wide":
        return self._combined(other, np.add)

    def __sub__(self, other: "Wide") -> "Wide":
        return self._combined(other, np.subtract)

    def _combined(self, other: "Wide", operation: Callable[[Any, Any], Array]) -> "Wide":
        left, right = self.with_room(2), other.with_room(2)
        pairs = zip_longest(left.limbs, right.limbs, fillvalue=0)
        return Wide([operation(*pair) for pair in pairs], left.bound + right.bound)

    def __mul__(self, other: "Wide | int") -> "Wide":
        """Entry by entry, or by one integer that is not negative."""
        if isinstance(other, int):
            if other <= _BASE:
                table = self.with_room(other)
                return Wide([limb * other for limb in table.limbs], table.bound * other)
            other = Wide.of_integers(np.array([[other]], object))
        left, right = self.with_room(_ROOM).limbs, other.with_room(_ROOM).limbs
        product = Wide.zeros(*self.shape)
        for start in range(0, len(right), _MOST_PRODUCTS):
            part = right[start : start + _MOST_PRODUCTS]
            limbs = [np.zeros(self.shape, np.int64) for _ in range(start + len(part + left) - 1)]
            for j, factor in enumerate(part, start):
                for i, limb in enumerate(left if factor.any() else ()):
                    limbs[i + j] += limb * factor
            term = Wide(limbs, len(part) * _BASE**2)
            product = product + term if start else term
        return product

    def add_at(self, rows: Array | slice, other: "Wide") -> None:
        """Add to some rows, none of which is named twice."""
        other = other.with_room(2**14)
        if self.bound + other.bound > _ROOM:
            self.carry()
        self.limbs, self.bound = self._padded(len(other.limbs)), self.bound + other.bound
        for limb, more in zip(self.limbs, other.limbs, strict=False):
            limb[rows] += more

    def _padded(self, length: int) -> list[Array]:
        return self.limbs + [
            np.zeros(self.shape, np.int64) for _ in range(length - len(self.limbs))
        ]

    def column_sums(self, group: int) -> "Wide":
        """The sum of each run of `group` columns."""
        table = self.with_room(group)
        runs = (limb.reshape(len(limb), -1, group) for limb in table.limbs)
        return Wide([np.einsum("ijk->ij", run) for run in runs], table.bound * group)

    def running_sums(self) -> "Wide":
        """Each row plus all the rows above it."""
        table = self.with_room(self.shape[0])
        return Wide([limb.cumsum(axis=0) for limb in table.limbs], table.bound * self.shape[0])

    def over(self, scale: int) -> Array:
        """Entries from 0 to `scale`, divided by it, in floats. Each limb adds three roundings."""
        limbs = self.carried().limbs
        return np.asarray(sum(limb * (2 ** (BITS * j) / scale) for j, limb in enumerate(limbs)))

    def positive_part(self) -> "Wide":
        """Each entry or 0, whichever is larger; carried."""
        table = self.carried()
        is_kept = table.limbs[-1] >= 0
        return table.arranged(lambda limb: limb * is_kept)

    def at_most(self, most: int) -> "Wide":
        """Each entry or this integer, whichever is smaller."""
        one = Wide.of_integers(np.array([[most]], object))
        table = one.arranged(lambda limb: np.broadcast_to(limb, self.shape))
        return table - (table - self).positive_part()

    def extreme(self, pick: Callable[[Array], Any]) -> tuple[int, int, int]:
        """With np.min or np.max: the least or greatest entry, and its first row and column."""
        table = self.carried()
        places = np.flatnonzero(table.limbs[-1] == pick(table.limbs[-1]))
        for limb in table.limbs[-2::-1]:
            digits = limb.take(places)
            places = places[digits == pick(digits)]
        row, column = divmod(int(places[0]), self.shape[1])
        return table.item(row, column), row, column


def product(matrix: Any, table: Wide, palette: Array | None = None) -> Wide:
    """A CSR or CSC matrix of int64, times a table.

    With a `palette` of Python integers, an entry of the matrix stands for `palette[entry]`.
    """
    per_row = np.diff(matrix.indptr) if matrix.format == "csr" else np.bincount(matrix.indices)
    terms = int(per_row.max(initial=1))
    entries = matrix.data if palette is None else palette
    largest = max(int(entries.max(initial=1)), -int(entries.min(initial=0)))
    table = table.with_room(terms * largest)

    def times(digits: Array, most: int) -> Wide:
        data = digits if palette is None else digits.astype(np.int64)[matrix.data]
        small = type(matrix)((data, matrix.indices, matrix.indptr), matrix.shape)
        return Wide([small @ limb for limb in table.limbs], table.bound * terms * most)

    if table.bound * terms * largest <= _ROOM and largest <= _ROOM:
        return times(entries, largest)
    # The entries are too large for one pass, so they are taken a digit at a time.
    width = (_ROOM // (_BASE * terms)).bit_length() - 1
    shifts = range(0, largest.bit_length(), width)
    result = times(entries >> shifts[-1], 2**width)
    for shift in reversed(shifts[:-1]):
        result = result * 2**width + times(entries >> shift & 2**width - 1, 2**width)
    return result
