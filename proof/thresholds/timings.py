"""Step 2 of the proof: for one order, a bound that holds for all times of the reds.

The chance of a win is the integral of the big greens' density, plus each big red's chance to be
taken when it comes. The starts and times of all rules cut [0, 1] into *cells* [a, b), the last of
them closed. Both parts depend on the earlier reds only through their cells, which make a *timing*.

Fix each red's step, and put the lines of `tangents.py` in place of both parts. A red's own chance
is then linear in its time t. What the greens win between the reds at t and t' is G(t) − G(t'),
where G integrates their line up to time 1. Within a step of length h, G is a convex parabola: it
lies below its chord, and by at most h · rise / 8. So for that toll on each red, the bound is linear
in all the times, and is least with each red at one *end* of its step: on the step's first instant,
or just before the next step's. These ends are both one-sided limits at every threshold. Reds may
share an end, in their order of arrival. The least sum over all ends is a shortest path.
"""

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from itertools import combinations_with_replacement
from math import floor, lcm

import numpy as np

from ...discretize.thresholds import StreamInput, ThresholdMixture, TimedRed
from ...support.compiled import kernel
from .tangents import GREEN, ONE, UNSEEN, Ints, fill_views

Order = tuple[int, ...]

_UNREACHED = 2**62


def cell_edges(mixture: ThresholdMixture) -> tuple[list[int], int]:
    """The cells' edges from 0 to 1, as numerators, and their common denominator."""
    edges = {time for rule in mixture.rules for time in (rule.start, *rule.times)}
    grid = lcm(*(edge.denominator for edge in edges))
    return sorted({0, grid, *(int(edge * grid) for edge in edges)}), grid


class Timings:
    """Every timing of the first few reds, after the timing of one red fewer that it extends.

    A rule compares a red's time with its own times alone. So it has one *view* of many timings, in
    which each time is rounded down to one of its own, and lines are made only once for a view.
    There may be fewer `reds` than the mixture is made for.
    """

    def __init__(self, mixture: ThresholdMixture, reds: int | None = None) -> None:
        self.reds, self.target = mixture.reds if reds is None else reds, mixture.target
        edges, self.grid = cell_edges(mixture)
        timings = [
            timing
            for come in range(self.reds + 1)
            for timing in combinations_with_replacement(edges[:-1], come)
        ]
        index = {timing: number for number, timing in enumerate(timings)}
        self.parents = np.array([index[timing[:-1]] for timing in timings])
        self.complete = np.flatnonzero([len(timing) == self.reds for timing in timings])
        # The last red's cell. The empty timing begins at 0, and has no cell.
        self.cells = np.array(
            [(t[-1], edges[edges.index(t[-1]) + 1]) if t else (0, 0) for t in timings]
        )

        ranks, views = mixture.reds + self.target, []
        rows: list[list[int]] = []  # For each view: reds come, weight, start, times, reds' times.
        for rule in mixture.rules:
            own = [int(time * self.grid) for time in (rule.start, *rule.times)]
            rounded = {edge: [UNSEEN, *own][bisect_right(own, edge)] for edge in edges}
            seen = [tuple(rounded[edge] for edge in timing) for timing in timings]
            numbers = {view: len(rows) + n for n, view in enumerate(dict.fromkeys(seen))}
            views.append([numbers[view] for view in seen])
            # No step begins at time 1, so that time stands for never.
            head = [floor(rule.weight * ONE), *own, *[self.grid] * (ranks - len(rule.times))]
            rows += [[len(v), *head, *v, *[UNSEEN] * (self.reds - len(v))] for v in numbers]
        self.views = np.array(views).T.copy()
        come, weights, self.rules, self.red_times = np.hsplit(np.array(rows), [1, 2, 3 + ranks])
        self.come, self.weights = come.ravel(), weights.ravel()

    def work(self, order: Order, steps: int) -> int:
        """About how many operations `least_wins` takes."""
        return steps * (self.views.size + len(self.come) * len(order))

    def least_wins(self, order: Order, least_steps: int) -> "LeastWins":
        """Bound the inputs that begin with this order, on at least so many steps."""
        scale = -(-least_steps // self.grid)
        steps = self.grid * scale
        big = [place for place, element in enumerate(order, 1) if element == GREEN][self.target - 1]
        lines = np.zeros((2, len(self.come), steps, 2), np.int64)
        red_times = np.where(self.red_times == UNSEEN, UNSEEN, self.red_times * scale)
        rules = self.rules * scale
        fill_views(lines, self.weights, rules, red_times, self.come, np.array(order), big)
        won = np.empty((len(self.parents), 2 * steps), np.int64)
        came = np.empty_like(won)
        _shortest_paths(won, came, lines, self.views, self.parents, self.cells * scale)
        return LeastWins(self, order, steps, won[self.complete, -1], came)


@dataclass(frozen=True, eq=False)
class LeastWins:
    """A bound for each timing of all the reds, in units of 1/(8 · steps · ONE)."""

    timings: Timings
    order: Order
    steps: int
    bounds: Ints
    came: Ints

    @property
    def lower(self) -> Fraction:
        """What the mixture wins at least, whenever the reds come."""
        return Fraction(int(self.bounds.min()), 8 * self.steps * ONE)

    def worst_inputs(self, count: int) -> list[StreamInput]:
        """Where the least bounds are reached. Reds that the order leaves out follow right below."""
        left_out = [red for red in range(self.timings.reds) if red not in self.order]
        order, inputs = (*self.order, *left_out), []
        for timing in self.timings.complete[np.argsort(self.bounds, kind="stable")[:count]]:
            end, reds = 2 * self.steps - 1, []
            for red in reversed(range(self.timings.reds)):
                end, timing = int(self.came[timing, end]), self.timings.parents[timing]
                time = Fraction((end + 1) // 2, self.steps)
                reds.append(TimedRed(order.index(red) + 1, time, just_before=end % 2 == 1))
            inputs.append(StreamInput(tuple(reversed(reds))))
        return inputs


@kernel
def _shortest_paths(
    won: Ints, came: Ints, lines: Ints, views: Ints, parents: Ints, cells: Ints
) -> None:
    """won[timing, end]: the least that is won up to that end, if just those reds have come.

    The ends of step k are 2k and 2k + 1. came[timing, end] is the end that the last red took.
    """
    steps = lines.shape[2]
    for timing, parent in enumerate(parents):
        first, last = cells[timing]
        greens, red = np.zeros((steps, 2), np.int64), np.zeros((steps, 2), np.int64)
        for rule in range(views.shape[1]):
            _add_lines(greens, lines[0, views[timing, rule]], first, steps)
            _add_lines(red, lines[1, views[parent, rule]], first, last)

        least, red_end = 0 if timing == 0 else _UNREACHED, 0
        for end in range(2 * first, 2 * steps):
            step, at_step_end = divmod(end, 2)
            if at_step_end:
                least += 8 * greens[step, 0] + 4 * greens[step, 1]
            if step < last:
                chance = red[step, 0] + (0 if at_step_end else red[step, 1])
                coming_now = won[parent, end] + 8 * steps * chance - greens[step, 1]
                if coming_now < least:
                    least, red_end = coming_now, end
            won[timing, end], came[timing, end] = least, red_end


@kernel
def _add_lines(total: Ints, lines: Ints, first: int, last: int) -> None:
    for step in range(first, last):
        total[step, 0] += lines[step, 0]
        total[step, 1] += lines[step, 1]
