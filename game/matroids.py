"""Matroids (§6): uniform, partition and graphic ones, and any other by its independence oracle."""

from collections import Counter
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import combinations, islice
from typing import TYPE_CHECKING, Any

from numpy.random import Generator

from ..support.errors import InputError
from .constraints import Constraint, Selection, check_count

if TYPE_CHECKING:
    import networkx


class Matroid(Constraint):
    """A constraint under which the greedy algorithm finds the best set. Sizes play no part."""

    def rank_bound(self, n: int) -> int:
        """A number that no independent set of n elements exceeds: the rank, where it is known."""
        return n

    def _room(self, n: int) -> int:
        return max(1, min(n, self.rank_bound(n)))


@dataclass(frozen=True)
class UniformMatroid(Matroid):
    """Sets of at most `rank` elements. Rank 1 is the single-item problem."""

    rank: int

    def __post_init__(self) -> None:
        check_count(self.rank, "the capacity of a uniform matroid")

    def rank_bound(self, n: int) -> int:
        return int(self.rank)

    def empty(self) -> Selection:
        return _Places(self.rank)


class _Places(Selection):
    def __init__(self, count: int) -> None:
        self._left = count

    def add(self, size: float, label: Hashable) -> bool:
        if self.full:
            return False
        self._left -= 1
        self.full = self._left == 0
        return True


@dataclass(frozen=True)
class PartitionMatroid(Matroid):
    """At most `capacities[part]` elements of each part, and `default` of a part not listed.

    An element's label is its part. With `default=None`, the listed parts are the only ones.
    `rank` tells the rank where it does not follow from them.
    """

    capacities: Mapping[Any, int] = field(default_factory=dict)
    default: int | None = 1
    rank: int | None = None

    def __post_init__(self) -> None:
        for part, capacity in self.capacities.items():
            check_count(capacity, f"the capacity of part {part!r}", least=0)
        if self.default is not None:
            check_count(self.default, "the capacity of a part", least=0)
        if self.rank is not None:
            check_count(self.rank, "the rank")

    @property
    def label_columns(self) -> tuple[str, ...]:
        return ("part",)

    def capacity(self, part: Hashable) -> int:
        """How many elements of this part may be selected."""
        return self.capacities.get(part, self.default or 0)

    def rank_bound(self, n: int) -> int:
        return int((self.rank or n) if self.default else sum(self.capacities.values()))

    def check_label(self, label: Hashable) -> None:
        if label is None:
            raise InputError("an element of a partition matroid needs its part as a label")
        if self.default is None and label not in self.capacities:
            raise InputError(f"the part {label!r} has no capacity given")

    def empty(self) -> Selection:
        return _Quotas(self)

    def _ground_set(self, n: int, groups: int) -> Sequence[Hashable]:
        return list(self.capacities) or range(groups)

    def _with_rank(self, labels: Sequence[Hashable], n: int) -> Constraint:
        if self.rank or not self.default:
            return self
        return replace(self, rank=max(1, min(n, sum(map(self.capacity, set(labels))))))


class _Quotas(Selection):
    def __init__(self, matroid: PartitionMatroid) -> None:
        self._matroid = matroid
        self._used: Counter[Hashable] = Counter()

    def add(self, size: float, label: Hashable) -> bool:
        fits = self._used[label] < self._matroid.capacity(label)
        self._used[label] += fits
        return fits


@dataclass(frozen=True)
class GraphicMatroid(Matroid):
    """The forests of a networkx graph. An element's label is its edge (u, v).

    Without a graph, any pair is an edge, and `rank` tells the rank if it is known. Two elements
    with one label are parallel edges.
    """

    graph: "networkx.Graph[Any] | None" = None
    rank: int | None = None

    def __post_init__(self) -> None:
        if self.rank is not None:
            check_count(self.rank, "the rank")
        if self.graph is not None and self.graph.is_directed():
            raise InputError("a graphic matroid needs an undirected graph")

    @property
    def label_columns(self) -> tuple[str, ...]:
        return ("u", "v")

    def rank_bound(self, n: int) -> int:
        if self.graph is None:
            return int(self.rank or n)
        from networkx import number_connected_components

        return len(self.graph) - number_connected_components(self.graph)

    def check_label(self, label: Hashable) -> None:
        if not (isinstance(label, tuple) and len(label) == 2):
            raise InputError(f"a graphic matroid needs an edge (u, v) as a label, not {label!r}")
        if self.graph is not None and not self.graph.has_edge(label[0], label[1]):
            raise InputError(f"{label!r} is not an edge of the graph")

    def empty(self) -> Selection:
        return _Forest()

    def _ground_set(self, n: int, groups: int) -> Sequence[Hashable]:
        if self.graph is None:  # The first n edges of a complete graph span all that n can.
            return list(islice(combinations(range(groups), 2), n))
        if not self.graph.number_of_edges():
            raise InputError("the graph has no edge")
        return list(self.graph.edges())

    def _random_labels(self, n: int, groups: int, random: Generator) -> Sequence[Hashable] | None:
        if self.graph is not None:
            return super()._random_labels(n, groups, random)
        first = random.integers(groups, size=n)
        second = (first + random.integers(1, groups, size=n)) % groups
        return list(zip(first.tolist(), second.tolist(), strict=True))

    def _with_rank(self, labels: Sequence[Hashable], n: int) -> Constraint:
        if self.rank or self.graph is not None:
            return self
        forest = self.empty()
        return replace(
            self, rank=max(1, min(n, sum(forest.add(1.0, edge) for edge in set(labels))))
        )


class _Forest(Selection):
    def __init__(self) -> None:
        from networkx.utils import UnionFind

        self._trees: Any = UnionFind()

    def add(self, size: float, label: Any) -> bool:
        u, v = label
        if self._trees[u] == self._trees[v]:
            return False
        self._trees.union(u, v)
        return True


@dataclass(frozen=True)
class OracleMatroid(Matroid):
    """Any matroid of a known rank: `is_independent` is asked about lists of labels."""

    is_independent: Callable[[Sequence[Any]], bool]
    rank: int

    def __post_init__(self) -> None:
        check_count(self.rank, "the rank")

    def rank_bound(self, n: int) -> int:
        return int(self.rank)

    def empty(self) -> Selection:
        return _Asked(self)

    def _ground_set(self, n: int, groups: int) -> Sequence[Hashable]:
        return range(n)

    def _random_labels(self, n: int, groups: int, random: Generator) -> Sequence[Hashable]:
        return list(random.permutation(n).tolist())


class _Asked(Selection):
    def __init__(self, matroid: OracleMatroid) -> None:
        self._matroid = matroid
        self._labels: list[Hashable] = []

    def add(self, size: float, label: Hashable) -> bool:
        if self.full or not self._matroid.is_independent([*self._labels, label]):
            return False
        self._labels.append(label)
        self.full = len(self._labels) == self._matroid.rank
        return True


SINGLE_ITEM = UniformMatroid(1)
