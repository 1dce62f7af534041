"""The parts and edges that an adversary gives its elements."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import replace
from itertools import combinations, islice

from numpy.random import Generator

from ...game import Constraint, GraphicMatroid, InputError, OracleMatroid, PartitionMatroid


def default_groups(n: int) -> int:
    """The number of parts or vertices where neither the matroid nor the user gives it."""
    return max(3, round(math.sqrt(n)))


def check_groups(constraint: Constraint, groups: int | None) -> None:
    """Refuse a number of parts or vertices that `ground_set` would not use."""
    if groups is not None and ground_set(constraint, 3, 2) == ground_set(constraint, 3, 3):
        raise InputError("--groups goes with a matroid whose parts or edges are not listed")


def ground_set(constraint: Constraint | None, n: int, groups: int) -> Sequence[Hashable] | None:
    """The labels to choose from: of a complete graph the first n edges, which span what n can."""
    if isinstance(constraint, PartitionMatroid):
        return list(constraint.capacities) or range(groups)
    if isinstance(constraint, GraphicMatroid):
        if constraint.graph is None:
            return list(islice(combinations(range(groups), 2), n))
        if not constraint.graph.number_of_edges():
            raise InputError("the graph has no edge")
        return list(constraint.graph.edges())
    return range(n) if isinstance(constraint, OracleMatroid) else None


def random_labels(
    constraint: Constraint | None, n: int, groups: int, random: Generator
) -> Sequence[Hashable] | None:
    """Uniform parts or edges. To an oracle, the elements are 0..n−1 in a random order."""
    if isinstance(constraint, GraphicMatroid) and constraint.graph is None:
        first = random.integers(groups, size=n)
        second = (first + random.integers(1, groups, size=n)) % groups
        return list(zip(first.tolist(), second.tolist(), strict=True))
    if isinstance(constraint, OracleMatroid):
        return list(random.permutation(n).tolist())
    listed = ground_set(constraint, n, groups)
    return listed and [listed[index] for index in random.integers(len(listed), size=n).tolist()]


def with_rank(constraint: Constraint, labels: Sequence[Hashable] | None, n: int) -> Constraint:
    """A matroid that lists no parts or edges, told the rank of up to n elements with these labels.

    Each label of a part may stand for many elements.
    """
    if labels is None or not isinstance(constraint, PartitionMatroid | GraphicMatroid):
        return constraint
    if constraint.rank_bound(1) == constraint.rank_bound(2):
        return constraint
    if isinstance(constraint, PartitionMatroid):
        rank = sum(map(constraint.capacity, set(labels)))
    else:
        forest = constraint.empty()
        rank = sum(forest.add(1.0, edge) for edge in set(labels))
    return replace(constraint, rank=max(1, min(n, rank)))
