"""Families of instances. Each reads a point of the unit cube, which an optimizer can move.

The greens that matter have log density about 0, and the other waves are placed from there.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import count
from typing import TypeVar

from ...game import Constraint, Instance, Knapsack
from ..simulation.designs import Design
from ..simulation.labels import ground_set, with_rank
from ..simulation.waves import HIGHEST, LOWEST, Wave, build, room_of

_Option = TypeVar("_Option")
_MOST_SINGLE_REDS = 8
_SPAN = HIGHEST - LOWEST


@dataclass(frozen=True)
class Arena:
    """What the adversary must keep to. `groups` is None if it may choose their number."""

    constraint: Constraint
    n: int
    most_reds: int
    target: int
    groups: int | None


class Dials:
    """The coordinates of a point, read in turn. The ends of a range get a share of their own."""

    def __init__(self, coordinates: Iterator[float]) -> None:
        self._coordinates = coordinates

    def between(self, low: float, high: float) -> float:
        return low + (high - low) * min(1.0, max(0.0, 1.2 * next(self._coordinates) - 0.1))

    def scale(self, low: float, high: float) -> float:
        return min(high, math.exp(self.between(math.log(low), math.log(high))))

    def count(self, low: float, high: float) -> int:
        return round(self.scale(max(1, low), max(1, low, high)))

    def pick(self, *options: _Option) -> _Option:
        return options[min(len(options) - 1, int(next(self._coordinates) * len(options)))]

    def gap(self) -> float:
        """A distance in log density: mostly a few factors of e, but up to the range of floats."""
        return self.pick(*[self.scale(0.01, 10)] * 2, self.scale(10, _SPAN))

    def size(self) -> float:
        return self.pick(1.0, 1.0, self.scale(0.002, 1))

    def time(self) -> float:
        """Any time, with more weight early on, and just after a multiple of 1/4."""
        quarter = self.pick(0, 0.25, 0.5, 0.75) + 1e-9
        return self.pick(*[self.between(0, 1)] * 2, self.scale(1e-3, 0.5), quarter)


def _greens(dials: Dials, arena: Arena, room: int) -> Design:
    """Prizes, of which the best may stand far out, and worse elements of either colour."""
    n = arena.n
    prizes = dials.pick(1, dials.count(1, n), dials.count(room / 4, 2 * room), n) + arena.target - 2
    size, spread = dials.size(), dials.pick(0, 0.01, dials.scale(0.01, 10))
    lead = dials.pick(0.01, 0.01, dials.scale(0.01, 30))
    depth = spread + dials.gap()
    level, bottom = -depth, -depth - dials.pick(0, dials.gap())
    when = dials.pick(None, None, 0.0, 1.0)
    filler = Wave(0, level, bottom, when, when or 0.0, size=dials.size())
    return [Wave(1, lead, lead, size=size), Wave(prizes, 0, -spread, size=size)], filler


def _reds(dials: Dials, arena: Arena, first: float, last: float, many: int) -> Wave:
    start = dials.time()
    end = start + (1 - start) * dials.pick(0, 1, dials.between(0, 1))
    bursts = dials.pick(None, dials.count(1, 64))
    return Wave(many, first, last, start, end, bursts, size=dials.size())


def _spike(dials: Dials, arena: Arena) -> Wave:
    level = dials.gap()
    return Wave(dials.pick(0, 1, 1), level, level, start=0)


def _junk(dials: Dials, arena: Arena, many: int) -> Wave:
    """Reds below the greens, on many levels, rising or falling."""
    top = -dials.gap()
    bottom = top - dials.gap()
    return _reds(dials, arena, *dials.pick((top, bottom), (bottom, top)), many)


def _decoys(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    level = dials.gap()
    many = dials.count(1, 4 * room)
    return [_reds(dials, arena, level + dials.between(0, 1), level, many)]


def _flood(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    return [_spike(dials, arena), _junk(dials, arena, dials.count(room / 2, arena.n))]


def _ladder(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    """Reds that fall from early on to the greens' level, after a burst of junk."""
    foot, height = dials.between(0, 1), dials.scale(0.5, 30)
    start, end = dials.between(0, 0.15), dials.between(0.7, 1)
    many = dials.count(0.7 * room, max(3 * room, 8))
    rungs = Wave(many, foot + height, foot, start, end, dials.pick(None, dials.count(3, 64)))
    when, top = dials.scale(1e-3, 0.2), -dials.scale(2, 30)
    junk = Wave(dials.count(room / 30, room), top, top - dials.scale(1, 300), when, when)
    spike = foot + height + dials.scale(0.5, 30)
    return [Wave(dials.pick(0, 1, 1), spike, spike, start=0), junk, rungs]


def _crumbs(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    """Tiny reds on many levels, and a flood of whole ones after them."""
    level, when = -dials.scale(3, 30), dials.scale(1e-3, 0.3)
    top, many = level - dials.scale(0.1, 10), dials.count(room / 4, 4 * room)
    bottom = top - many * dials.scale(0.05, 2)
    tiny = Wave(many, top, bottom, when, when, size=dials.scale(0.002, 0.2))
    start = when + dials.scale(1e-3, 0.3)
    flood = Wave(
        dials.count(room / 2, 4 * room), level, level, start, start + dials.between(0, 0.4)
    )
    return [_spike(dials, arena), tiny, flood]


def _climb(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    """Small reds that rise, so that each is the best of late."""
    top = -dials.gap()
    many = dials.pick(arena.n, dials.count(1, arena.n))
    wave = _reds(dials, arena, top - dials.gap(), top, many)
    return [_spike(dials, arena), replace(wave, tilt=dials.pick(0, 0, -dials.gap()))]


def _pincer(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    """The same, with big reds that fall."""
    foot = dials.gap()
    big = _reds(dials, arena, foot + dials.gap(), foot, dials.count(1, 64 * room))
    return [*_climb(dials, arena, room), big]


def _free(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    def wave() -> Wave:
        first, last = (dials.pick(-1, -1, 1) * dials.gap() for _ in range(2))
        reds = _reds(dials, arena, first, last, dials.count(1, arena.n))
        return replace(reds, tilt=dials.pick(0, -1, 1) * dials.gap())

    return [wave() for _ in range(3)]


def _singles(dials: Dials, arena: Arena, room: int) -> list[Wave]:
    """A few reds, each with a time and a value of its own."""
    waves = []
    for _ in range(min(arena.most_reds, _MOST_SINGLE_REDS)):
        level = dials.pick(-dials.gap(), dials.between(0.001, 0.009), dials.gap())
        waves.append(Wave(1, level, level, dials.time(), size=dials.size()))
    return waves


FAMILIES: dict[str, Callable[[Dials, Arena, int], list[Wave]]] = {
    "decoys": _decoys,
    "flood": _flood,
    "ladder": _ladder,
    "crumbs": _crumbs,
    "climb": _climb,
    "pincer": _pincer,
    "three waves": _free,
    "single reds": _singles,
}


def dimension(family: str, arena: Arena) -> int:
    """How many coordinates a family reads. No family lets that depend on their values."""
    read = count()
    _made(family, arena, Dials(0.5 for _ in read))
    return next(read)


def member(family: str, arena: Arena, point: Sequence[float]) -> Instance:
    """The instance of a family at a point of the unit cube."""
    return _made(family, arena, Dials(iter(point)))


def _made(family: str, arena: Arena, dials: Dials) -> Instance:
    n, constraint = arena.n, arena.constraint
    groups = arena.groups or (dials.count(2, n) if constraint.label_columns else 2)
    labels = ground_set(constraint, n, groups)
    room = room_of(with_rank(constraint, labels, n), n)
    greens, filler = _greens(dials, arena, room)
    reds = FAMILIES[family](dials, arena, room)
    # Prizes give way to the reds, or else "all n" would leave them no place.
    spare = n - min(arena.most_reds, sum(wave.count for wave in reds)) - 1
    greens[1] = replace(greens[1], count=min(greens[1].count, spare))
    waves = [*greens, *reds]
    # Lift all, as far as floats allow, so that a wave far below the greens keeps its slope.
    ends = [end for wave in (*waves, filler) for end in (wave.first, wave.last)]
    lift = max(0.0, min(LOWEST - min(ends), HIGHEST - max(ends)))
    *waves, filler = (
        replace(wave, first=wave.first + lift, last=wave.last + lift) for wave in (*waves, filler)
    )
    return build(waves, filler, n, arena.most_reds, labels, isinstance(constraint, Knapsack))
