"""Array types, and the few array idioms that the index arithmetic rests on."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import cache
from itertools import permutations
from math import lcm
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csc_array, csr_array, hstack

Ints = NDArray[np.int64]
Floats = NDArray[np.float64]
Bools = NDArray[np.bool_]
Numbers = NDArray[Any]
"""Floats, or exact numbers: int64, or Python integers or Fractions as objects."""
Sparse = tuple[NDArray[np.uint32], NDArray[np.uint32], Floats]
"""A sparse matrix as a compiled loop takes it."""


def expand_ranges(starts: Numbers, stops: Numbers) -> tuple[Ints, Ints]:
    """Every member of every range, with its range's number.

    >>> expand_ranges(np.array([2, 7]), np.array([4, 8]))
    (array([0, 0, 1]), array([2, 3, 7]))
    """
    stops = np.maximum(starts, stops)
    lengths = stops - starts
    owners = np.repeat(np.arange(len(starts)), lengths)
    return owners, np.arange(len(owners)) + (stops - np.cumsum(lengths))[owners]


def encode(rows: Ints, base: int) -> Ints:
    """Each row as one number, so that lexicographic order becomes numeric order."""
    codes = np.zeros(len(rows), np.int64)
    for column in rows.T:
        codes *= base
        codes += column
    return codes


def distinct(codes: Numbers) -> tuple[Ints, Ints]:
    """The distinct non-negative codes in order, and each code's place among them."""
    size = int(codes.max(initial=0)) + 1
    if size > 16 * len(codes):
        return np.unique(codes, return_inverse=True)
    occurs, places = np.zeros(size, bool), np.empty(size, np.int64)
    occurs[codes] = True
    used = np.flatnonzero(occurs)
    places[used] = np.arange(len(used))
    return used, places[codes]


def distinct_rows(rows: Ints) -> tuple[Ints, Ints]:
    """`distinct` for the rows of a table."""
    places = np.zeros(len(rows), np.int64)
    for column in rows.T:
        if places.max(initial=0) > 2**40:
            places = distinct(places)[1]
        places = places * (column.max(initial=0) + 1) + column
    codes, places = distinct(places)
    examples = np.empty(len(codes), np.int64)
    examples[places] = np.arange(len(rows))
    return rows[examples], places


def find_rows(sorted_rows: Ints, wanted: Ints) -> Ints:
    """The places of the `wanted` rows among rows in lexicographic order, which hold them all."""
    return row_finder(sorted_rows)(wanted)


def row_finder(sorted_rows: Ints) -> Callable[[Ints], Ints]:
    """`find_rows`, for many calls."""
    base = int(sorted_rows.max(initial=0)) + 1
    codes = encode(sorted_rows, base)
    return lambda wanted: np.searchsorted(codes, encode(wanted, base))


def extend_sorted(rows: Ints, last: int) -> tuple[Ints, Ints]:
    """Each row's non-decreasing continuations by one entry up to `last`, and their parents."""
    starts = rows[:, -1] if rows.shape[1] else np.zeros(len(rows), np.int64)
    parents, entries = expand_ranges(starts, np.full(len(rows), last + 1))
    return np.column_stack([rows[parents], entries]), parents


def sorted_sequences(length: int, last: int) -> Ints:
    """The non-decreasing sequences over 0..last, in lexicographic order."""
    rows = np.zeros((1, 0), np.int64)
    for _ in range(length):
        rows = extend_sorted(rows, last)[0]
    return rows


@cache
def arrangements(size: int, length: int) -> Ints:
    """The sequences of `length` distinct members of 0..size−1, in lexicographic order."""
    return np.array(list(permutations(range(size), length)), np.int64)


def sparse(parts: Sequence[tuple[Numbers, Numbers, Numbers]], shape: tuple[int, int]) -> csr_array:
    """A float matrix from its parts; entries in one place are summed."""
    rows, columns, values = (np.concatenate(each) for each in zip(*parts, strict=True))
    index = np.int32 if max(shape) < 2**31 else np.int64
    return csr_array((values.astype(float), (rows.astype(index), columns.astype(index))), shape)


def in_order(rows: Ints, columns: Ints, values: Numbers, shape: tuple[int, int]) -> csr_array:
    """A float matrix from entries whose rows do not fall, which is quicker than `sparse`."""
    starts = np.zeros(shape[0] + 1, np.int64)
    np.cumsum(np.bincount(rows, minlength=shape[0]), out=starts[1:])
    return csr_array((values.astype(float, copy=False), narrow(columns), narrow(starts)), shape)


def by_rows(matrix: csr_array | csc_array, dtype: type[np.floating] = np.float64) -> Sparse:
    """A matrix as (row starts, columns, values), which share its memory where they can.

    Values in bytes stay so.
    """
    rows = matrix.tocsr()
    starts, columns = (
        each.view(np.uint32) if each.dtype == np.int32 else each.astype(np.uint32)
        for each in (rows.indptr, rows.indices)
    )
    return (
        starts,
        columns,
        rows.data.astype(np.uint8 if rows.dtype == np.uint8 else dtype, copy=False),
    )


def longest_line(matrix: csr_array) -> int:
    """The most entries in one row or column."""
    return int(
        max(np.diff(matrix.indptr).max(initial=0), np.bincount(matrix.indices).max(initial=0))
    )


def narrow(indices: Numbers) -> Numbers:
    """Indices in 32 bits if they fit, which halves a sparse matrix's."""
    return indices.astype(np.int32, copy=False) if indices.max(initial=0) < 2**31 else indices


def side_by_side(matrices: Sequence[csr_array]) -> csr_array:
    """Matrices with the same rows, as one."""
    return matrices[0] if len(matrices) == 1 else csr_array(hstack(matrices, "csr"))


def with_columns(matrix: csr_array, columns: Ints, width: int) -> csr_array:
    """The matrix with its column j moved to `columns[j]`."""
    entries = matrix.data, narrow(columns)[matrix.indices], matrix.indptr
    return csr_array(entries, (matrix.shape[0], width))


def distinct_fractions(table: Numbers) -> tuple[list[Fraction], Numbers]:
    """Few values fill most tables, so exact arithmetic is done once for each distinct object."""
    flat = table.ravel()
    keys = np.fromiter(map(id, flat), np.int64, len(flat)) if flat.dtype == object else flat
    _, first, places = np.unique(keys, return_index=True, return_inverse=True)
    return [Fraction(value) for value in flat[first].tolist()], places.reshape(table.shape)


def common_denominator(table: Numbers) -> tuple[Numbers, int]:
    """Floats or Fractions as integer numerators and their least common denominator."""
    values, places = distinct_fractions(table)
    denominator = lcm(*(value.denominator for value in values))
    numerators = [value.numerator * (denominator // value.denominator) for value in values]
    fits = max(map(abs, numerators), default=0) < 2**62
    return np.array(numerators, np.int64 if fits else object)[places], denominator
