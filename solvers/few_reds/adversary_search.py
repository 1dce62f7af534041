"""The search for a labelled adversary. It proves nothing: a fault here can only weaken a bound.

Each stage may cost twice as much as the last. Costs are counted, in about a second of one core, and
never timed. Four things keep a bound above the value: the labels blur the reds' times, the
algorithm sees a whole step, the proof may be for a shorter stream, and the search may be for the
endless one. A stage is the choice within its budget that makes their sum least, by rules of thumb.
"""

import math
from collections import deque
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import partial, reduce

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.few_reds.adversary import (
    MOST_PROVED_N,
    LabelledAdversary,
    Row,
    check_reds,
    label_masses,
    like_greens,
    no_reds_row,
    table_rows,
    uniform_weights,
)
from ...proof.few_reds import upper_size
from ...support.errors import InputError
from ...support.threads import one_blas_thread
from .adversary_estimate import WinEstimate, along_labels, clock

_BUDGETS = [2**stage / 8 for stage in range(12)]
_CELLS = (*range(2, 24), *range(24, 60, 2), *range(60, 121, 10))
_FEWEST_STEPS, _MOST_STEPS = 40, 40_000
_SHORT, _LONGEST_SEARCH = 15, 300
"""A short stream needs an adversary of its own, and a long one does well with the endless one's."""
_LEAST_PROGRESS = 0.9
"""A stage is left out unless it should leave at most this share of the last one's excess."""

# For each number of reds. More of them can come close together, and need more steps to tell apart.
_BLUR = (0, 0.35, 0.5, 0.55, 0.7)
_SEARCH_STEPS_PER_CELL = (0, 3, 4, 7, 9)

_ROUNDS = (6, 0.25), (2.5, 0.3), (1, 0.45)
"""A stage's rounds: the softness, as a multiple of its last, and the share of its calls."""
_TOTAL_WEIGHT = 10**9
_SAME_FLOOR = 0.01
"""A search can leave about so much more of no reds in a table than it was asked for."""

_DESCENT_MEMORY = 20


@dataclass(frozen=True)
class SearchStage:
    """The cells, the search's calls of the estimate and its length, and the proof's sizes."""

    reds: int
    best: int
    cells: int
    calls: int
    search_n: float
    proved_n: float
    proof_steps: int

    @property
    def knots(self) -> tuple[int, ...]:
        """Little changes near either end of time, and most in its first third."""
        if self.cells == 1:
            return 0, 1
        cells, reds = self.cells, self.reds
        first, last, power = 1.1 / cells, 1 - 1.35 / cells, 1.2
        if reds > 1:  # On a long stream, the best reds come at an even rate until about then.
            first = 0.13 - 0.015 * reds + (0.3 * reds / cells + 3 / self.search_n) / cells
            first, power = min(first, 0.75 * last), 1.3
        inner = first + (last - first) * np.linspace(0, 1, cells - 1) ** power
        end = 10_000 if self.reds < 3 else 1000  # A floor needs weights up to about end^reds.
        return 0, *(round(end * time) for time in inner.tolist()), end

    @property
    def times(self) -> Floats:
        return np.asarray(np.array(self.knots) / self.knots[-1])

    @property
    def rows(self) -> list[Row]:
        """Those that are searched. Past two reds, it keeps to those that get nearly all the weight.

        In them the big reds are the best elements of all, and the small ones rise. The row of no
        reds is there too.
        """
        rows = table_rows(self.reds, self.best - self.reds)
        if self.reds < 3:
            return rows
        last = {row.ranks: row for row in rows}
        best = tuple(range(1, self.best + 1))
        kept = [best[:big] + best[self.best - self.reds + big :] for big in range(self.reds + 1)]
        return [*(last[ranks] for ranks in kept), Row(kept[0])]

    @property
    def steps(self) -> tuple[int, ...]:
        """For the proof, which should lose about 1/`proof_steps` by them."""
        return tuple(np.ceil(self._step_shares * self.proof_steps).astype(int).tolist())

    @property
    def search_steps(self) -> Ints:
        by_time = np.ceil(np.diff(clock(self.times)) * (self.reds + 1) * min(8, 1.5 * self.cells))
        return np.maximum(_SEARCH_STEPS_PER_CELL[self.reds], by_time).astype(np.int64)

    @property
    def softness(self) -> float:
        """The last rounding of the maximum, which should cost less than the labels do."""
        return min(0.015, max(5e-4, 2 * self._blur))

    @property
    def excess(self) -> float:
        """Over the endless value, roughly."""
        n = self.proved_n
        by_length = (0.08 + 0.06 * self.reds) / math.sqrt(n) + 0.8 / n
        misfit = 0 if self.search_n == n else 0.25 * self.reds / n
        return self._blur + 1 / self.proof_steps + by_length + misfit

    @property
    def search_cost(self) -> float:
        counts, steps = self._counts(self.search_n, 2.4), self.search_steps
        states = self._states(1 + 2.7 / np.arange(2.0, self.cells + 2))
        per_count = 2e-9 * counts + 5e-11 * counts**2
        per_step = 4e-5 * self.best + states * (2e-10 * self.best**4 + self.best * per_count)
        return float(self.calls * steps @ per_step) if self.reds else 0

    @property
    def proof_step_cost(self) -> float:
        return float(self._step_shares @ self._step_costs)

    @property
    def is_provable(self) -> bool:
        states, work = upper_size.sizes(self.proved_n, self.best, self.rows, self.steps)
        return states <= upper_size.MOST_STATES and work <= upper_size.MOST_WORK

    @property
    def _step_shares(self) -> Floats:
        """A step loses about the square of its length, times a rate which is small early on.

        These shares of the steps lose least for their cost.
        """
        widths = np.diff(self.times)
        rates = np.minimum(1.3, 6 * (self.times[1:] - widths / 2 + 5 / self.proved_n + 0.02) ** 2)
        per_time = np.sqrt(rates / self._step_costs)
        return np.asarray(widths * per_time * (widths @ (rates / per_time)))

    @property
    def _step_costs(self) -> Floats:
        counts = self._counts(self.proved_n, 4.8)
        fixed = 1.2e-5 * 2**self.best * (2 + 1.5 * self.reds) + 3e-4 * (counts > 1)
        return fixed + 4e-8 * counts**2 + 6e-9 * self.best * counts * self._states(2.0)

    @property
    def _blur(self) -> float:
        return _BLUR[self.reds] / (self.cells**2 + 10)

    def _states(self, orders: Floats | float) -> Floats:
        """In each cell, if two neighbours can have come in so many orders on average."""
        labels = np.arange(2.0, self.cells + 2) ** ((self.best - 1) * (self.reds > 0))
        return np.asarray(labels * orders ** ((self.best - 2) * (self.reds > 1)))

    def _counts(self, n: float, deviations: float) -> float:
        return 1 if n == math.inf else min(n + 1, deviations * math.sqrt(n) + self.best)


def search_stages(n: float, reds: int, target: int) -> list[SearchStage]:
    """From the coarsest to the finest."""
    stages: list[SearchStage] = []
    longest = n if n == math.inf else min(n, MOST_PROVED_N)
    least = SearchStage(reds, reds + target, 10**9, 0, longest, longest, 10**9).excess
    for number, budget in enumerate(_BUDGETS):
        fitting = _fitting(
            n, reds, reds + target, 40 + 30 * number if reds < 2 else 20 + 6 * number, budget
        )
        ranked = sorted(fitting, key=lambda each: each.excess)
        stage = next((each for each in ranked if each.is_provable), None)
        if stage and (
            not stages or stage.excess - least < _LEAST_PROGRESS * (stages[-1].excess - least)
        ):
            stages.append(stage)
    return stages


def _fitting(n: float, reds: int, best: int, calls: int, budget: float) -> Iterator[SearchStage]:
    """For each number of cells and each length, the stage whose proof uses up the budget."""
    shorter = [round(50 * 1.5**power) for power in range(15)] if n < math.inf else []
    lengths = [n] * (n <= MOST_PROVED_N or n == math.inf) + [each for each in shorter if each < n]
    pairs = [(math.inf, length) for length in lengths if length > _SHORT or not reds]
    pairs += [(length, length) for length in lengths if reds and length <= _LONGEST_SEARCH]
    for search_n, proved_n in pairs:
        for cells in _CELLS if reds else [1]:
            stage = SearchStage(reds, best, cells, calls, search_n, proved_n, 1)
            steps = int((budget - stage.search_cost) / stage.proof_step_cost)
            if steps < _FEWEST_STEPS:
                break
            yield replace(stage, proof_steps=min(steps, _MOST_STEPS))


def improving_adversaries(
    n: float,
    reds: int,
    target: int,
    check: Callable[[], None],
    start: LabelledAdversary | None = None,
    floor: float | Fraction = 0,
) -> Iterator[LabelledAdversary]:
    """Adversaries on finer and finer grids, each costing about twice the last to find and to prove.

    The first comes at once: its reds act as greens. Each later one starts from the one before. As a
    rule its bound is lower, but only its proof can tell. With `start`, the search goes on from that
    adversary's table, at the stage that follows it. Each plays no reds with at least the chance
    `floor`, whatever the start's is. `check` is called often, and may raise.
    """
    if start is not None and (start.reds, start.target) != (reds, target):
        raise InputError("the adversary to start from is for other reds or another target")
    if not 0 <= floor <= 1:
        raise InputError("the chance of no reds must be from 0 to 1")
    check_reds(reds, target)
    greens = like_greens(n, reds, target)
    rows = _weights(greens.chances, greens.rows, greens.knots, target, floor)
    yield replace(greens, table=rows) if floor else greens
    stages, last = search_stages(n, reds, target), start or greens
    for stage in _remaining(stages, n, floor, start) if start else stages:
        check()
        with one_blas_thread():
            table = _carried_over(last, stage, float(floor))
            if reds and floor < 1:
                table = _improved(table, stage, float(floor), check)
        rows = _weights(table, stage.rows, stage.knots, target, floor)
        last = LabelledAdversary(n, reds, target, stage.proved_n, stage.knots, stage.steps, rows)
        yield last


def _remaining(
    stages: list[SearchStage], n: float, floor: float | Fraction, start: LabelledAdversary
) -> list[SearchStage]:
    """For another n or floor, the start's own stage is done again.

    So is the finest, if no other is left.
    """
    grids = [(stage.knots, stage.steps) for stage in stages]
    if (start.knots, start.steps) in grids:
        done = grids.index((start.knots, start.steps)) + 1
    else:
        done = sum(stage.cells <= len(start.steps) for stage in stages)
    is_other = start.n != n or (floor > 0 and not floor <= start.floor <= floor + _SAME_FLOOR)
    return stages[min(max(done - is_other, 0), len(stages) - 1) :]


def _weights(
    table: Floats, rows: list[Row], knots: tuple[int, ...], target: int, floor: float | Fraction
) -> tuple[tuple[int, ...], ...]:
    """No reds with the chance `floor`, and otherwise the table. Rounding favours the floor."""
    reds = table.ndim - 1
    uniform = uniform_weights(knots, reds)
    unit = math.ceil(_TOTAL_WEIGHT / sum(uniform))
    share = Fraction(floor) * unit
    no_reds = [-(-each * share.numerator // share.denominator) for each in uniform]
    left = unit * sum(uniform) - sum(no_reds) if floor else _TOTAL_WEIGHT
    weights = (table.reshape(len(table), -1) * (left / table.sum())).astype(np.int64)
    weights[rows.index(no_reds_row(reds, target))] += no_reds
    found = dict(zip(rows, map(tuple, weights.tolist()), strict=True))
    listed = table_rows(reds, target) if any(row.rising for row in rows) else rows
    return tuple(found.get(row, (0,) * len(uniform)) for row in listed)


def _uniform(knots: Floats, reds: int) -> Floats:
    return np.asarray(reduce(np.multiply.outer, [label_masses(knots)] * reds, np.ones(())))


def _carried_over(adversary: LabelledAdversary, stage: SearchStage, floor: float) -> Floats:
    """About the same law of the reds above the floor, as chances on the stage's knots."""
    old, new, reds = adversary.knot_times, stage.times, adversary.reds
    if not reds:
        return np.ones(1)
    by_row = dict(zip(adversary.rows, adversary.chances, strict=True))
    no_reds = no_reds_row(reds, adversary.target)
    by_row[no_reds] = np.maximum(by_row[no_reds] - floor * _uniform(old, reds), 0)
    table = np.stack([by_row.get(row, by_row[Row(row.ranks)]) for row in stage.rows])
    hats = np.array([np.interp(new, old, unit) for unit in np.eye(len(old))]).T
    table = along_labels(hats * label_masses(new)[:, None] / label_masses(old), table)
    # The descent cannot raise a chance that is exactly 0.
    even = stage.softness * _uniform(new, reds) / len(table)
    return np.asarray(table / max(table.sum(), 1e-9) + even)


def _improved(table: Floats, stage: SearchStage, floor: float, check: Callable[[], None]) -> Floats:
    reds, rows, times = stage.reds, stage.rows, stage.times
    estimate = WinEstimate(stage.search_n, rows, stage.best, times, stage.search_steps, check)
    no_reds, at = np.zeros_like(table), rows.index(no_reds_row(reds, stage.best - reds))
    no_reds[at] = floor / (1 - floor) * _uniform(times, reds)

    def win(table: Floats, softness: float) -> tuple[float, Floats]:
        return estimate(table + no_reds, softness)

    for multiple, share in _ROUNDS:
        function = partial(win, softness=multiple * stage.softness)
        table = descend(function, table, round(share * stage.calls))
    return table


def descend(
    function: Callable[[Floats], tuple[float, Floats]], table: Floats, calls: int
) -> Floats:
    """A table of chances with a lower value, from at most so many calls of the function.

    The function gives its value and its gradient. This is L-BFGS on the chances' square roots,
    which need no constraint, and put a rare entry and a common one on about the same scale.
    """

    def at(roots: Floats) -> tuple[float, Floats]:
        total = roots @ roots
        chances = roots**2 / total
        value, gradient = function(chances.reshape(table.shape))
        return value, 2 * roots * (gradient.ravel() - gradient.ravel() @ chances) / total

    roots = np.sqrt(table.ravel() / table.sum())
    value, gradient = at(roots)
    pairs: deque[tuple[Floats, Floats, float]] = deque(maxlen=_DESCENT_MEMORY)
    direction, length = -gradient, 1.0
    for _ in range(calls - 1):
        move = length * direction
        new_value, new_gradient = at(roots + move)
        if not new_value <= value + 1e-4 * (gradient @ move):
            length /= 3
            if length < 1e-6:
                break
            continue
        change = new_gradient - gradient
        if (curvature := float(change @ move)) > 1e-30:
            pairs.append((move, change, curvature))
        roots, value, gradient = roots + move, new_value, new_gradient
        direction, length = -_newton_step(gradient, pairs), 1.0
    return np.reshape(roots**2 / (roots @ roots), table.shape)


def _newton_step(gradient: Floats, pairs: deque[tuple[Floats, Floats, float]]) -> Floats:
    """The two-loop recursion."""
    step, factors = gradient.copy(), []
    for move, change, curvature in reversed(pairs):
        factors.append(move @ step / curvature)
        step -= factors[-1] * change
    if pairs:
        _, change, curvature = pairs[-1]
        step *= curvature / (change @ change)
    for (move, change, curvature), factor in zip(pairs, reversed(factors), strict=True):
        step += (factor - change @ step / curvature) * move
    return step
