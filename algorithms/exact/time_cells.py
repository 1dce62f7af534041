"""The cells of real time that a rule's checkpoints and instants leave.

A checkpoint belongs to the cell before it, and an instant is a cell of its own:

>>> cells = cells_between(edges_of(checkpoints=[0.25], instants=[0.5]))
>>> [(str(cell.start.time), str(cell.end.time), str(cell.time_at(0))) for cell in cells]
... # doctest: +NORMALIZE_WHITESPACE
[('0', '1/4', '0'), ('1/4', '1/2', '250000001/1000000000'), ('1/2', '1/2', '1/2'),
 ('1/2', '1', '500000001/1000000000')]
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from math import ceil, floor
from typing import NamedTuple

_DECIMALS = 10**9
_LARGEST_DENOMINATOR = 10**6


class Edge(NamedTuple):
    """Where one cell ends and the next begins: just before a time, or just after it."""

    time: Fraction
    is_after: bool


class TimeCell(NamedTuple):
    start: Edge
    end: Edge

    @property
    def width(self) -> Fraction:
        return self.end.time - self.start.time

    def time_at(self, share: Fraction | int) -> Fraction:
        """A time in the cell, near this share of its width. It has nine decimals if any such fits,
        so that it stays in the cell when it is printed or read as a float."""
        start, end = self.start.time * _DECIMALS, self.end.time * _DECIMALS
        first = floor(start) + 1 if self.start.is_after else ceil(start)
        last = floor(end) if self.end.is_after else ceil(end) - 1
        if first > last:
            return self.end.time if self.end.is_after else self.start.time + self.width / 2
        return Fraction(min(max(round(start + share * (end - start)), first), last), _DECIMALS)


def edges_of(checkpoints: Iterable[float], instants: Iterable[float]) -> set[Edge]:
    """The edges of a rule's cells, with those at the start and the end of time."""
    edges = {Edge(Fraction(0), False), Edge(Fraction(1), True)}
    edges.update(Edge(_meant(time), True) for time in checkpoints if 0 <= time <= 1)
    edges.update(Edge(_meant(time), side) for time in instants for side in (False, True))
    return edges


def cells_between(edges: Iterable[Edge]) -> list[TimeCell]:
    return [TimeCell(start, end) for start, end in pairwise(sorted(edges))]


def _meant(time: float) -> Fraction:
    """The simple fraction that a float stands for, such as 5/12; or else the float itself."""
    simple = Fraction(time).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if float(simple) == time else Fraction(time)
