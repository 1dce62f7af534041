"""The payoff, applied to either player's strategy without forming the matrix."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import factorial, lcm

import numpy as np
from scipy.sparse import csc_array, csr_array, eye_array, hstack, kron

from .arrays import Ints, Numbers, expand_ranges, longest_line, sparse
from .factors import Factors, TimeMaps, TimingLaw, rank_map, time_maps

_EXACT_CHUNK = 200_000
_MOST_LIMBS = 12
_ENTRIES_AT_ONCE, _LEAST_ROWS = 2**18, 16


@dataclass(frozen=True, eq=False)
class PlanPiece:
    """`numerators / denominator` is the probability of stopping exactly at histories of a length.

    Below length n, the table is that of `tree.py`. At length n its rows are the timings of the
    first n − 1 arrivals. With a `window` it has n! columns, and holds for each last slot in the
    window; the windows of a plan do not overlap. Without one it has (n − 1)! columns, and holds
    for any n-th element. The numerators are int64, or Python integers as objects.
    """

    length: int
    numerators: Numbers
    denominator: int
    window: range | None = None


class Payoff:
    """P(i, h): how many outcomes of input i show history h, end it big, and are not lost.

    Over `denominator` the entries are probabilities. In a finite game they are whole numbers, and
    so exact as floats: floats in give floats out, and integers give exact integers. With several
    picks, each level has inputs of its own, with its own big elements, and is divided by itself.
    """

    def __init__(self, law: TimingLaw, only_big: bool = True) -> None:
        """Without `only_big`, each outcome that shows it and is not lost is 1, at any level."""
        self.law, self.only_big = law, only_big
        self.n, self.slots, self.denominator = law.n, law.slots, law.denominator
        self.tree = law.tree()
        self.inputs = law.inputs()
        self.factors: list[Factors] = []
        for length, layer in enumerate(self.tree.plan_layers, 1):
            if length < self.n or self.n == 1:
                time = time_maps(law, layer, self.inputs.blocks)
            self.factors.append(self._with_ranks(time, length, layer.length))

    @property
    def rank_maps(self) -> list[list[csr_array]]:
        """For each table of a plan and each block, [red ranks, pattern × column]."""
        return [each.ranks for each in self.factors]

    def needed_inputs(self) -> Ints:
        """All inputs, but for those with fewer reds where each is a mixture of the others."""
        if self.law.needs_fewer_reds:
            return np.arange(self.inputs.size)
        blocks = zip(self.inputs.blocks, pairwise(self.inputs.offsets), strict=True)
        last_of_level = {block.level: np.arange(*span) for block, span in blocks}
        return np.concatenate(list(last_of_level.values()))

    def gains(self, weights: Numbers) -> list[Numbers]:
        """Σ_i weights(i) P(i, h), in the tables of a plan."""
        return [multiply(each.time.past, self.to_keys(each, weights)) for each in self.factors]

    def to_keys(self, factors: Factors, weights: Numbers) -> Numbers:
        """The first part of `gains` for one table: all but the map `past`."""
        weights = self._widened(weights, len(weights))
        offsets, blocks = factors.time.offsets, self.inputs.split(weights)
        stack = np.empty((offsets[-1], factors.width), weights.dtype)
        for block, ranks, (start, stop) in zip(
            blocks, factors.transposed_ranks, pairwise(offsets), strict=True
        ):
            _rows_through(ranks, block, stack[start:stop].reshape(len(block), -1))
        return multiply(factors.time.future, stack)

    def wins(self, plan: Sequence[Numbers]) -> Numbers:
        """Σ_h P(i, h) plan(h), for each input."""
        parts = (self._wins(*pair) for pair in zip(self.factors, plan, strict=True))
        return sum(parts, np.zeros(self.inputs.size, np.int64))

    def exact_wins(self, plan: Iterable[PlanPiece]) -> tuple[Numbers, int]:
        """The win probability on each input, as Python integers over one denominator."""
        by_denominator: dict[int, Numbers] = {}
        for piece in plan:
            if not piece.numerators.any():
                continue
            factors = self.factors[piece.length - 1]
            if piece.window is not None:
                layer = self.tree.plan_layers[-1]
                time = time_maps(self.law.within(piece.window), layer, self.inputs.blocks)
                factors = Factors(time, self._whole_ranks, factorial(self.n))
            wins = self._exact_wins(factors, piece.numerators)
            by_denominator[piece.denominator] = by_denominator.get(piece.denominator, 0) + wins
        common = lcm(*by_denominator)
        parts = (wins * (common // denominator) for denominator, wins in by_denominator.items())
        return sum(parts, np.zeros(self.inputs.size, object)), common * self.denominator

    def matrix(self, inputs: Ints | None = None, mixing: csr_array | None = None) -> csr_array:
        """P itself, as [input, entry of a flattened plan], for some sorted inputs or for all.

        With a square `mixing` it is mixing @ P, and the entries that cancel are never made.
        """
        inputs = np.arange(self.inputs.size) if inputs is None else inputs
        tables = []
        for factors in self.factors:
            width = factors.width
            # A line is an input together with one column of the table.
            lines = self._stacked(factors, inputs) @ factors.time.future.T
            if mixing is not None:
                lines = kron(mixing, eye_array(width), "csr") @ lines
            lines = lines @ factors.time.past.T
            columns = np.arange(lines.shape[0], dtype=lines.indices.dtype) % width
            entries = lines.indices * width + np.repeat(columns, np.diff(lines.indptr))
            shape = len(inputs), lines.shape[1] * width
            tables.append(csr_array((lines.data, entries, lines.indptr[::width]), shape))
        return csr_array(hstack(tables, format="csr"))

    def matrix_entries(self, inputs: Ints) -> int:
        """An upper bound on the entries of `matrix(inputs)`, found without building it."""
        total = 0.0
        for factors in self.factors:
            time = factors.time
            timings = time.future.sign().T @ time.past.sign().sum(axis=0)
            total += (self._stacked(factors, inputs).sign() @ timings).sum()
        return int(total)

    def _stacked(self, factors: Factors, inputs: Ints) -> csr_array:
        """[input × column, row of the stack]: the rank maps, for each of some sorted inputs."""
        time, offsets, parts = factors.time, self.inputs.offsets, []
        for place, ranks in enumerate(factors.ranks):
            first, end = np.searchsorted(inputs, offsets[place : place + 2])
            rows, orders = np.divmod(inputs[first:end] - offsets[place], ranks.shape[0])
            owners, entries = expand_ranges(ranks.indptr[orders], ranks.indptr[orders + 1])
            patterns, columns = np.divmod(ranks.indices[entries], factors.width)
            stacked = time.offsets[place] + rows[owners] * len(time.patterns[place]) + patterns
            parts.append(((first + owners) * factors.width + columns, stacked, ranks.data[entries]))
        return sparse(parts, (len(inputs) * factors.width, time.offsets[-1]))

    @cached_property
    def roundings(self) -> int:
        """A bound on the roundings that a term meets in `gains` or `wins`, and in the tree."""
        deepest = 0
        for factors in self.factors:
            maps = (factors.time.past, factors.time.future, *factors.ranks)
            deepest = max(deepest, sum(longest_line(each) + 1 for each in maps))
        in_tree = sum(2 * longest_line(each.links) + each.length for each in self.tree.layers)
        in_tree += self.n * (self.tree.picks - 1)
        return int(deepest + in_tree + 4 * self.n + 2 * self.law.roundings)

    @cached_property
    def _whole_ranks(self) -> list[csr_array]:
        return self._with_ranks(self.factors[-1].time, self.n, self.n).ranks

    def _with_ranks(self, time: TimeMaps, length: int, shown: int) -> Factors:
        ranks = [
            rank_map(self.law, block, patterns, length, shown, self.only_big)
            for block, patterns in zip(self.inputs.blocks, time.patterns, strict=True)
        ]
        return Factors(time, ranks, factorial(shown))

    def _exact_wins(self, factors: Factors, numerators: Numbers) -> Numbers:
        """Short numerators are cut into limbs, whose products fit in a machine word."""
        bits, length = 62 - self.denominator.bit_length(), int(numerators.max()).bit_length()
        if length > _MOST_LIMBS * bits:
            return self._wins(factors, numerators.astype(object))
        limbs = ((start, (numerators >> start) & (2**bits - 1)) for start in range(0, length, bits))
        parts = (
            self._wins(factors, limb.astype(np.int64)).astype(object) << k for k, limb in limbs
        )
        return sum(parts, np.zeros(self.inputs.size, object))

    def _wins(self, factors: Factors, table: Numbers) -> Numbers:
        return self.from_keys(factors, multiply(factors.time.transposed[0], table))

    def from_keys(self, factors: Factors, keys: Numbers) -> Numbers:
        """The rest of `wins` for one table, once `past` has taken it to the keys."""
        offsets, stack = factors.time.offsets, multiply(factors.time.transposed[1], keys)
        wins = np.empty(self.inputs.size, keys.dtype)
        for block, ranks, (start, stop) in zip(
            self.inputs.split(wins), factors.ranks, pairwise(offsets), strict=True
        ):
            _rows_through(ranks, stack[start:stop].reshape(len(block), -1), block)
        return wins

    def _widened(self, numbers: Numbers, terms: int) -> Numbers:
        """Python integers where a result could overflow int64."""
        most = terms * self.denominator * self.tree.picks
        if numbers.dtype == np.int64 and int(numbers.max()) * most >= 2**62:
            return numbers.astype(object)
        return numbers


def multiply(matrix: csr_array | csc_array, table: Numbers) -> Numbers:
    """A matrix of whole numbers times a table, in the table's own arithmetic."""
    if table.dtype != object:
        product: Numbers = matrix.astype(table.dtype, copy=False) @ table
        return product
    rows = matrix.tocsr()
    product = np.zeros((rows.shape[0], table.shape[1]), object)
    owners = np.repeat(np.arange(rows.shape[0]), np.diff(rows.indptr))
    needed = np.flatnonzero((table != 0).any(axis=1)[rows.indices])
    step = max(1, _EXACT_CHUNK // table.shape[1])
    for start in range(0, len(needed), step):
        entries = needed[start : start + step]
        terms, weights = table[rows.indices[entries]], rows.data[entries].astype(np.int64)
        terms[weights != 1] *= weights[weights != 1, None].astype(object)
        filled, firsts = np.unique(owners[entries], return_index=True)
        product[filled] += np.add.reduceat(terms, firsts)
    return product


def _rows_through(matrix: csr_array | csc_array, rows: Numbers, products: Numbers) -> None:
    """products = rows @ matrixᵀ, a few rows at a time, since each is copied on the way."""
    step = max(_LEAST_ROWS, _ENTRIES_AT_ONCE // max(matrix.shape))
    for start in range(0, len(rows), step):
        products[start : start + step] = multiply(matrix, rows[start : start + step].T).T
