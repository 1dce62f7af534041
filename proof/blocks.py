"""Working through a table a block of rows at a time, on all cores and within the memory."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from ..support.errors import TooLargeError
from ..support.machine import fits_in_memory, memory_limit
from ..support.numerals import bytes_text
from ..support.threads import Result, Threads
from .layout import Array
from .wide import BITS, Wide, product

WORDS_IN_A_LIMB = 2**17
"""One limb of a block stays in the cache."""
_WORDS_IN_ALL_LIMBS = 2**23
_MOST_THREADS = 8
MOST_TERMS = 10**11
"""A sum with more would take hours."""


def rows_at_once(columns: int, limbs: int) -> int:
    return max(min(WORDS_IN_A_LIMB, _WORDS_IN_ALL_LIMBS // limbs) // columns, 1)


def blocks(count: int, size: int) -> list[slice]:
    return [slice(start, min(start + size, count)) for start in range(0, count, size)]


def each_block(work: Callable[[slice], Result], parts: Sequence[slice]) -> Iterator[Result]:
    """The results in order, of which few are held at a time."""
    return Threads(min(len(parts), _MOST_THREADS) or 1).stream(partial(work, p) for p in parts)


def matrix_of(counts: Array, columns: Array, entries: Array, width: int) -> Any:
    """The sparse matrix whose rows take `counts` entries each, in order. Repeats add up."""
    starts = np.concatenate([[0], np.cumsum(counts)])
    return csr_array((entries, columns, starts), (len(counts), width))


def transposed_product(matrix: Any, table: Wide) -> tuple[Array, Wide]:
    """The rows of matrixᵀ · table that the matrix reaches, and their numbers."""
    is_reached = np.zeros(matrix.shape[1], bool)
    is_reached[matrix.indices] = True
    reached, renumbered = np.flatnonzero(is_reached), np.empty(matrix.shape[1], matrix.indptr.dtype)
    renumbered[reached] = np.arange(len(reached))
    narrow = matrix.data, renumbered[matrix.indices], matrix.indptr
    return reached, product(csr_array(narrow, (matrix.shape[0], len(reached))).T, table)


def check_memory(entries: int, bits: int) -> None:
    """Refuse to hold this many numbers of this size, if they do not fit."""
    needed = 8 * entries * (bits // BITS + 1)
    if not fits_in_memory(needed):
        raise TooLargeError(
            f"with numbers of about {bits * 3 // 10 + 1:,} digits, the check would need about "
            f"{bytes_text(needed)} where {bytes_text(memory_limit())} may be used"
        )
