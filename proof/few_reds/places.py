"""The *places* at which a red can come, with greens between them (docs/mathematics/few-reds.md)."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from ...discretize.arrays import Floats

LANES = 16

Path = tuple[tuple[int, int], ...]
"""For each red before the middle one, in order of arrival: its *axis*, which is its place among the
reds so far in order of rank, and its place in time. The first red's is that of its first lane."""
Moment = tuple[int, int, int, int]
"""The rule's row if no tick has come; the greens and ticks of which the arrival is any one, or 0
for a red; and the range of the ticks so far."""


class Places(ABC):
    """Those of one kind of rule, and what it meets at each and between them."""

    count: int
    ticks, most_greens = 0, math.inf

    @abstractmethod
    def red(self, red: int, place: int) -> Moment: ...

    @abstractmethod
    def green(self, reds: int, place: int, tracked: int) -> Moment:
        """That of the greens between this place and the next, after so many reds."""

    @abstractmethod
    def terms(self, place: int, tracked: int) -> Sequence[float]:
        """The chances that 0, 1, ... greens come there. Empty if no time passes."""


class CountedPlaces(Places):
    """A red's place is the number of greens and ticks before it."""

    def __init__(self, n: int, reds: int, ticks: int) -> None:
        self.reds, self.ticks, self.most_greens = reds, ticks, n - reds
        self.count = n - reds + ticks + 1

    def red(self, red: int, place: int) -> Moment:
        return place + red, 0, *self._ticks_among(place)

    def green(self, reds: int, place: int, tracked: int) -> Moment:
        return place + reds, place + 1, *self._ticks_among(place + 1)

    def terms(self, place: int, tracked: int) -> Sequence[float]:
        return 0.0, 1.0

    def _ticks_among(self, events: int) -> tuple[int, int]:
        return int(max(events - self.most_greens, 0)), min(events, self.ticks) + 1

    def part_of(self, cube: Floats, path: Path) -> Floats:
        """A path's block, as a view of an array by each red's place, order and choice."""
        order = 0
        for red, (axis, _) in enumerate(path):
            order = order * (red + 1) + axis
        if not path:
            return cube[:, 0, :, None]
        (_, first), *others = path
        part = cube[first : first + LANES]
        for _, place in others:
            part = part[:, place]
        return np.moveaxis(part[:, path[-1][1] :, order], 0, -1)

    def cube(
        self, blocks: Iterable[tuple[Path, Floats]], listings: int, dtype: type = float
    ) -> Floats:
        """The wins in such an array. Entries whose places are out of order mean nothing."""
        orders = math.factorial(self.reds - 1)
        cube: Floats = np.zeros((*[self.count] * self.reds, orders, listings * self.reds), dtype)
        for path, block in blocks:
            part = self.part_of(cube, path)
            part[:] = block[..., 0, : part.shape[-1]]
        return cube

    def mixed(self, cube: Floats, law: Floats, transposed: bool = False) -> Floats:
        """Mix each red's places by `law[trials, point, successes]`, or apply the transpose.

        The middle red's trials are all places. Any other's are the places that its neighbour
        towards the middle leaves it.
        """
        mixings = list(self._mixings(law))
        for axis, other, matrices in mixings[::-1] if transposed else mixings:
            axes = [axis] if other == axis else [other, axis]
            moved = np.moveaxis(cube, axes, range(len(axes)))
            rest, matrices = moved.shape[len(axes) :], matrices.mT if transposed else matrices
            moved = matrices @ moved.reshape(*moved.shape[: len(axes)], -1)
            cube = np.moveaxis(moved.reshape(*moved.shape[:-1], *rest), range(len(axes)), axes)
        return cube

    def _mixings(self, law: Floats) -> Iterator[tuple[int, int, Floats]]:
        middle = self.reds // 2
        yield from ((red, red + 1, law) for red in range(middle))
        for red in range(self.reds - 1, middle, -1):
            yield red, red - 1, law[::-1, :, ::-1].copy()
        yield middle, middle, law[-1]

    def trials(self) -> range:
        """Those that a law must have."""
        return range(0 if self.reds > 1 else self.count - 1, self.count)
