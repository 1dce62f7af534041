"""What the search varies: an instance as a list of waves, which can describe any instance."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from hashlib import blake2b

import numpy as np

from ...game import Constraint, Instance
from ...game.samplers import Reds
from ...game.steps import as_step, step_values
from ..simulation.waves import HIGHEST, LOWEST, Wave, build, ranked

_ALL_SINGLE = 8
"""Up to this n each element is a wave of its own, so that one edit can move it."""


@dataclass(frozen=True)
class Arena:
    """What the adversary must keep to. `groups` is None if it may choose their number."""

    constraint: Constraint
    n: int
    most_reds: int
    target: int
    groups: int | None
    ordinal: bool = False
    """Whether only the order of the values matters."""
    levels: int = 1
    """If there are several, each order gets the step of one of them for its values.

    That loses nothing against an ordinal algorithm: all values with one order are sums of steps.
    """

    @property
    def labelled(self) -> bool:
        return bool(self.constraint.label_columns)

    def likeness(self, instance: Instance) -> bytes:
        """A digest that two instances share only if the algorithm cannot tell them apart."""
        values = instance.values
        if self.ordinal and self.levels == 1:
            values = np.searchsorted(np.sort(values), values).astype(float)
        order = np.lexsort((np.where(np.isnan(instance.times), values, 0), instance.times))
        columns = np.array([values, instance.times, instance.sizes])[:, order]
        labels = instance.labels and [instance.labels[index] for index in order.tolist()]
        return blake2b(columns.tobytes() + repr(labels).encode()).digest()

    def at_level(self, instance: Instance, level: int) -> Instance:
        """The instance as it is played."""
        return instance if self.levels == 1 else as_step(instance, level + self.target - 1)

    def room(self, groups: int) -> int:
        """K, with this many parts or vertices."""
        return ranked(self.constraint, self.n, groups)._room(self.n)


@dataclass(frozen=True)
class Sketch:
    """Waves of n elements in all, and the number of parts or vertices."""

    arena: Arena
    waves: tuple[Wave, ...]
    groups: int
    cues: tuple[float, ...] = ()
    """Times at which a red may well do harm. They only guide the edits."""
    level: int = 1
    """Which step its values become, if the arena has several."""

    @classmethod
    def of_step(cls, arena: Arena, reds: Reds, level: int) -> "Sketch":
        """An input of the game with several picks, with the values that its level stands for."""
        ranks, red_ranks = np.arange(1, arena.n + 1), [rank for _, rank in reds]
        greens = np.setdiff1d(ranks, red_ranks)
        least_big = greens[level + arena.target - 2]
        logs = [0.0, *np.log(step_values(ranks, least_big)).tolist()]
        cuts = np.flatnonzero((np.diff(greens) > 1) | (greens[:-1] == least_big)) + 1
        waves = [Wave(len(run), logs[run[0]], logs[run[-1]]) for run in np.split(greens, cuts)]
        waves += [Wave(1, logs[rank], logs[rank], time) for time, rank in reds]
        return cls(arena, (), arena.groups or 2, level=level).with_waves(waves)

    @cached_property
    def room(self) -> int:
        return self.arena.room(self.groups)

    @cached_property
    def anchor(self) -> float:
        """About the log density of the best green that counts. Levels are measured from here."""
        greens = [wave for wave in self.waves if wave.start is None]
        count = 0
        for wave in sorted(greens, key=lambda wave: -max(wave.first, wave.last)):
            if (count := count + wave.count) >= self.arena.target:
                top, bottom = max(wave.first, wave.last), min(wave.first, wave.last)
                return bottom + (top - bottom) * (count - self.arena.target) / max(
                    1, wave.count - 1
                )
        return 0.0

    def instance(self) -> Instance:
        within = self.arena.constraint
        built = build(self.waves, within._ground_set(self.arena.n, self.groups), within._has_sizes)
        return self.arena.at_level(built, self.level)

    def with_waves(self, waves: Iterable[Wave]) -> "Sketch":
        """These waves in place of its own, brought within the limits on n, reds and floats."""
        counted = _with_n(_with_reds(list(waves), self.arena.most_reds), self.arena.n)
        if self.arena.n <= _ALL_SINGLE:
            counted = [single for wave in counted for single in _singles(wave)]
        return replace(self, waves=tuple(map(_plain, _within_floats(counted))))


def _with_reds(waves: list[Wave], most: int) -> list[Wave]:
    """Reds past the limit are taken from the largest waves."""
    while (excess := sum(wave.count for wave in waves if wave.start is not None) - most) > 0:
        reds = [place for place, wave in enumerate(waves) if wave.start is not None]
        _shrink(waves, max(reds, key=lambda place: waves[place].count), excess)
    return waves


def _with_n(waves: list[Wave], n: int) -> list[Wave]:
    """The largest waves give way. What is missing goes to the lowest greens."""
    while (excess := sum(wave.count for wave in waves) - n) > 0:
        _shrink(waves, max(range(len(waves)), key=lambda place: waves[place].count), excess)
    if excess:
        floor = min((min(wave.first, wave.last) for wave in waves), default=0.0) - 1
        waves.append(Wave(-excess, floor, floor))
    return [wave for wave in waves if wave.count]


def _shrink(waves: list[Wave], place: int, excess: int) -> None:
    count = waves[place].count
    waves[place] = replace(waves[place], count=max(count // 2, count - excess))


def _singles(wave: Wave) -> list[Wave]:
    if wave.count == 1:
        return [wave]
    levels, times = (column.tolist() for column in wave.columns())
    return [
        replace(wave, count=1, first=level, last=level, start=None if wave.start is None else time)
        for level, time in zip(levels, times, strict=True)
    ]


def _within_floats(waves: list[Wave]) -> list[Wave]:
    """Move all levels alike as far as that helps, so that a steep wave keeps its slope."""
    ends = [end for wave in waves for end in (wave.first, wave.last)]
    below, above = LOWEST - min(ends), HIGHEST - max(ends)
    if below <= 0 <= above:
        return waves
    lift = min(above, max(0.0, below))
    return [
        replace(wave, first=max(LOWEST, wave.first + lift), last=max(LOWEST, wave.last + lift))
        for wave in waves
    ]


def _plain(wave: Wave) -> Wave:
    """Reset what has no effect, so that an edit which changes nothing can be seen."""
    end = 1.0 if wave.start is None else wave.start if wave.count == 1 else wave.end
    if wave.count == 1:
        return Wave(1, wave.first, wave.first, wave.start, end, size=wave.size, share=wave.share)
    return wave if wave.start is not None else replace(wave, end=end, bursts=None, tilt=0.0)


def lifted(wave: Wave, by: float) -> Wave:
    """The wave with `by` added to its log density."""
    return replace(wave, first=wave.first + by, last=wave.last + by)
