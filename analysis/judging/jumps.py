"""Where a rule's answers jump as a red moves in time.

A *line* is a stream in which one red, or two at one instant, move while all else stands still. The
rule's picks are read at many points of it. Where they change faster than they do nearby, the change
is narrowed down to two neighbouring floats, its two sides. A jump that moves with a green is of no
use to the adversary, and is dropped. One that stays put whatever the other reds do is *fixed*.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from ...discretize.arrays import Floats, Ints
from .integration import Integrator, TimedReds, with_greens

INSTANT = 1e-12
_LEAST_JUMP = 1e-4
_JUMPS_ON_A_LINE, _HINTS_ON_A_LINE = 6, 12
_WAYS, _STEPS = 8, 19
"""A change is cut into this many parts, this many times: enough for any time over 0.01."""
_NUDGE = 1e-6
_CLUSTERS, _CLUSTER_WIDTH = 3, 1e-7
"""A line's greens come in this few tight clusters, so that a red seldom passes one. No two share
an instant, since a rule need not answer a history that cannot occur."""


class Line(NamedTuple):
    """The reds numbered `movers` take each of the times `points` in turn."""

    reds: TimedReds
    movers: tuple[int, ...]
    points: Floats


@dataclass(frozen=True)
class Jump:
    line: Line
    sides: tuple[float, float]
    size: float
    is_fixed: bool

    def inputs(self) -> list[TimedReds]:
        """The line's input on either side of it."""
        return [self.line.reds.moved(dict.fromkeys(self.line.movers, t)) for t in self.sides]


def fixed_sides(jumps: Sequence[Jump]) -> list[tuple[float, float]]:
    """The sides of each fixed jump, from the largest jump down."""
    sizes: dict[tuple[float, float], float] = {}
    for jump in jumps:
        if jump.is_fixed:
            sizes[jump.sides] = max(sizes.get(jump.sides, 0), jump.size)
    return sorted(sizes, key=sizes.__getitem__, reverse=True)


def jumps_on(lines: Sequence[Line], integrator: Integrator, random: Generator) -> list[Jump]:
    """The jumps that these lines show, each with greens at random times."""
    if not lines:
        return []
    scan = _Scan(lines, integrator, random)
    numbers, ends = scan.suspects()
    if not len(numbers):
        return []
    everyone = np.arange(len(numbers))
    for _ in range(_STEPS):
        if (np.nextafter(ends[:, 0], 1) >= ends[:, 1]).all():
            break
        points = np.linspace(ends[:, 0], ends[:, 1], _WAYS + 1, axis=1)
        part = np.abs(np.diff(scan.read(numbers, points))).argmax(axis=1)
        ends = np.column_stack([points[everyone, part], points[everyone, part + 1]])
    reds = len(lines[0].reds.times)
    sizes, unmoved = (
        np.abs(np.diff(scan.read(numbers, ends, nudged_from)))[:, 0] for nudged_from in (reds, 0)
    )
    return [
        Jump(lines[numbers[k]], tuple(ends[k].tolist()), sizes[k], unmoved[k] > sizes[k] / 2)
        for k in np.flatnonzero(sizes > _LEAST_JUMP).tolist()
    ]


class _Scan:
    """Some lines as arrays, with a row for each line and a column for each element."""

    def __init__(self, lines: Sequence[Line], integrator: Integrator, random: Generator) -> None:
        self._lines, self._integrator, self._random = lines, integrator, random
        n, reds = integrator.game.length, np.array([line.reds.times for line in lines])
        # Many clusters lie near an end, which leaves the reds as neighbours in the stream.
        self._clusters = 1e-3 + 0.998 * random.beta(0.4, 0.4, (len(lines), _CLUSTERS))
        chosen = random.integers(_CLUSTERS, size=(len(lines), n - reds.shape[1]))
        within = _CLUSTER_WIDTH * (1 + random.permutation(chosen.shape[1])) / (n + 1)
        self._times = np.hstack([reds, np.take_along_axis(self._clusters, chosen, axis=1) + within])
        self._ranks = with_greens(np.array([line.reds.ranks for line in lines]), n)
        self._moves = np.array([np.isin(np.arange(n), line.movers) for line in lines])
        self._marks = random.permutation(n) % 8 / 8 + 0.125 + random.random(n) / 16
        self._nudges = 1 - _NUDGE * (1 + random.random(n))

    def read(self, numbers: Ints, points: Floats, nudged_from: int | None = None) -> Floats:
        """[line, point]: one number that changes if the picks do.

        The elements from `nudged_from` on are moved a little, unless they are the movers.
        """
        rows, times = np.repeat(numbers, points.shape[1]), self._times.copy()
        if nudged_from is not None:
            times[:, nudged_from:] *= self._nudges[nudged_from:]
        times = np.where(self._moves[rows], points.reshape(-1, 1), times[rows])
        who = np.argsort(times, axis=1, kind="stable")
        ranks = np.take_along_axis(self._ranks[rows], who, axis=1)
        picks = self._integrator.picks(np.sort(times, axis=1), ranks, np.zeros(len(rows)))
        return np.asarray(np.einsum("sk,sk->s", picks, self._marks[who]).reshape(points.shape))

    def suspects(self) -> tuple[Ints, Floats]:
        """The lines, and the two ends, of the steps in which a jump seems to lie."""
        points = [self._points(*each) for each in zip(self._lines, self._clusters, strict=True)]
        lengths = [len(each) for each in points]
        owners = np.repeat(np.arange(len(points)), lengths)
        readings = self.read(owners, np.concatenate(points)[:, None])[:, 0]
        numbers, ends = [], []
        for number, values in enumerate(np.split(readings, np.cumsum(lengths)[:-1])):
            at = points[number]
            changes, widths = np.abs(np.diff(values)), np.diff(at).clip(min=INSTANT / 2)
            slopes = np.pad(changes / widths, 1, constant_values=np.inf)
            excess = changes - 1.5 * widths * np.minimum(slopes[:-2], slopes[2:])
            others = np.sort(self._times[number, ~self._moves[number]])
            passes_one = np.searchsorted(others, at[1:], "right") > np.searchsorted(others, at[:-1])
            excess[passes_one] = 0
            for step in np.argsort(-excess)[:_JUMPS_ON_A_LINE]:
                if excess[step] > _LEAST_JUMP:
                    numbers.append(number)
                    ends.append(at[step : step + 2])
        return np.array(numbers, np.int64), np.array(ends)

    def _points(self, line: Line, clusters: Floats) -> Floats:
        """The line's own, and about each hint: as a time, and as a gap to another red."""
        hints = self._random.permutation(self._integrator.picker.hints)[:_HINTS_ON_A_LINE]
        reds = np.delete(line.reds.times, line.movers)
        gaps = np.add.outer(reds, np.append(hints, -hints)).ravel()
        marked = np.concatenate([[0, 1], reds, hints, gaps])
        around = np.add.outer(marked, [-INSTANT, 0, INSTANT]).ravel()
        points = np.concatenate([line.points, around, clusters, clusters + _CLUSTER_WIDTH])
        if not self._integrator.game.reds[-1]:  # The mover is a green, which is never at an end.
            points = points.clip(INSTANT, 1 - INSTANT)
        return np.unique(points[(line.points.min() <= points) & (points <= line.points.max())])
