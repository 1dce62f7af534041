"""Instances described by a few waves of like elements, and their parts or edges."""

import math
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, islice

import numpy as np

from ...game import Constraint, InputError, Instance
from ...game.instance import Floats

# Logarithms of values. Ten million of the largest still add up, and the smallest is a normal float.
LOWEST, HIGHEST = -690.0, 660.0


@dataclass(frozen=True)
class Wave:
    """Elements of one size whose log density moves evenly from `first` to `last`.

    They are green if `start` is None. Reds come in `bursts` equal groups, or else one by one, at
    even steps from `start` to `end`. Within a burst the log density moves by `tilt`.
    A matroid's labels are dealt out in turn, unless a wave keeps to a `share` of them.

    >>> wave = Wave(4, first=3, last=1, start=0.2, end=0.6, bursts=2, tilt=1)
    >>> [column.tolist() for column in wave.columns()]
    [[3.0, 3.5, 1.0, 1.5], [0.2, 0.2, 0.6, 0.6]]
    """

    count: int
    first: float
    last: float
    start: float | None = None
    end: float = 1.0
    bursts: int | None = None
    tilt: float = 0.0
    size: float = 1.0
    share: range | None = None

    def columns(self) -> tuple[Floats, Floats]:
        """The log densities and the times."""
        bursts = max(1, min(self.bursts or self.count, self.count))
        burst, place = np.divmod(np.arange(self.count) * bursts, max(1, self.count))
        along = burst / max(1, bursts - 1)
        levels = self.first + (self.last - self.first) * along + self.tilt * place / self.count
        if self.start is None:
            return levels, np.full(self.count, np.nan)
        return levels, (self.start * (1 - along) + self.end * along).clip(0, 1)


def fitted(waves: Sequence[Wave], filler: Wave, n: int, most_reds: int) -> list[Wave]:
    """n elements: the waves, thinned evenly until they fit, and as many of `filler` as are missing.

    A filler of reds turns green once `most_reds` is reached.
    """
    greens = _thinned([wave for wave in waves if wave.start is None], n)
    free = n - sum(wave.count for wave in greens)
    reds = _thinned([wave for wave in waves if wave.start is not None], min(free, most_reds))
    red_count = sum(wave.count for wave in reds)
    missing = free - red_count
    red_fill = 0 if filler.start is None else min(missing, most_reds - red_count)
    fill = replace(filler, count=red_fill), replace(filler, count=missing - red_fill, start=None)
    return [wave for wave in (*greens, *reds, *fill) if wave.count]


def build(waves: Sequence[Wave], labels: Sequence[Hashable] | None, sized: bool) -> Instance:
    """The elements of the waves. Unless the instance is `sized`, every size is 1."""
    levels, times = map(np.concatenate, zip(*(wave.columns() for wave in waves), strict=True))
    counts = [wave.count for wave in waves]
    sizes = np.repeat([wave.size if sized else 1.0 for wave in waves], counts)
    values = np.exp(levels.clip(LOWEST, HIGHEST)) * sizes
    return Instance(values, times, sizes, labels and _dealt(labels, waves))


def _dealt(labels: Sequence[Hashable], waves: Sequence[Wave]) -> list[Hashable]:
    places: list[int] = []
    for wave in waves:
        in_turn = range(len(places), len(places) + wave.count)
        places += islice(cycle(wave.share or in_turn), wave.count)
    return [labels[place % len(labels)] for place in places]


def _thinned(waves: list[Wave], room: int) -> list[Wave]:
    """The small waves stay whole, and the large ones share what room is left."""
    counts = {}
    order = sorted(range(len(waves)), key=lambda index: waves[index].count)
    for place, index in enumerate(order):
        counts[index] = min(waves[index].count, -(-room // (len(waves) - place)))
        room -= counts[index]
    return [replace(wave, count=counts[index]) for index, wave in enumerate(waves)]


def default_groups(n: int) -> int:
    """The number of parts or vertices where neither the matroid nor the user gives it."""
    return max(3, round(math.sqrt(n)))


def check_groups(constraint: Constraint, groups: int | None) -> None:
    """Refuse a number of parts or vertices that would change no label."""
    if groups is not None and constraint._ground_set(3, 2) == constraint._ground_set(3, 3):
        raise InputError("--groups goes with a matroid whose parts or edges are not listed")


def ranked(constraint: Constraint, n: int, groups: int) -> Constraint:
    """The constraint, told the rank of n elements in this many parts or vertices."""
    return constraint._with_rank(constraint._ground_set(n, groups) or (), n)
