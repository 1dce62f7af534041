"""A short rule by sequential linear programming in a trust region, with a total-variation penalty.

    maximize  min over the inputs of win(chances, knots) − penalty · Σ |rise of a curve in a cell|

That is not concave, so the local search (`trust_region.py`) is run from several starts on few
knots, and the best is carried to more knots, more memory, a finer grid, and at last to decimals.
Nothing here is trusted: the guarantee is proved afterwards, for the rounded rule.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product
from math import comb, factorial
from typing import NamedTuple

import numpy as np

from ...discretize import FiniteGame
from ...discretize.arrays import Floats
from ...discretize.finite.size import check_evaluable, nearest_that_fits
from ...discretize.short_rules import Memory, ShortRule, axis_of, cases, short_decimal
from ...discretize.terms import whole_number
from ...game.interfaces import Game
from ...support.errors import InputError, TooLargeError
from ...support.machine import fits_in_memory
from .float_rule import FloatRule
from .trust_region import improve, improve_in_units, merit
from .work import Schedule, StepLimit, Work


class _SearchSize(NamedTuple):
    chances: int
    inputs: int
    histories: int


_PAGE_CELLS = {"nothing": (7, 8, 7), "ranks": (7, 8, 4), "time": (7, 5, 3)}
"""About what fits a page, for n up to 3, for 4, and for more."""
_QUICK = _SearchSize(500, 300_000, 3_000_000)  # These keep a step under about a second.
_MOST = _SearchSize(2000, 4_000_000, 10_000_000)
"""More chances are not short, every step evaluates the rule on all inputs, and the final table
holds a Fraction for each history."""
_QUICK_HISTORIES = 40_000  # A finite game of this size allows many steps.
_MOST_KNOTS = 25

_CHANCE_PLACES, _TIME_PLACES = 3, 2  # Few enough to print.
_STARTS = 4  # Two sensible ones, and the others at random.
_START_INPUTS = 100_000  # Every start is searched, so with more inputs they get only one cell.
_GRADINGS = 1, 0.8, 1.25  # Knots move only locally, so new ones are also tried later and earlier.
_TINY, _TINY_CHANCES = 10_000, 120  # Up to these a step takes milliseconds, so more can be tried.
_STEPS, _FINE_STEPS, _SHIFT_STEPS, _REPAIR_STEPS = 40, 12, 6, 3  # A closer start needs fewer.
_ROUNDS, _FINE_ROUNDS = 7, 2  # Of rounding the chances; each costs more on a fine grid.
_ROUNDING_SHARE = 0.25  # Of the limit, so that a rule that is cut short is still well rounded.


def check_knots(knots: int | None) -> None:
    if knots is not None and not 2 <= whole_number(knots, "the number of knots") <= _MOST_KNOTS:
        raise InputError(f"the number of knots must be from 2 to {_MOST_KNOTS}, not {knots}")


def search_size(game: Game, remember: Memory, knots: int | None) -> tuple[int, Game]:
    """The cells of each curve, and the game to search first; an error if they are too large."""
    if knots is None:
        page = _PAGE_CELLS[remember][min(max(game.length, 3), 5) - 3]
        cells = _cells_within(game, remember, page, _QUICK) or 1
    else:
        cells = int(knots) - 1
    coarse_game = game
    if isinstance(game, FiniteGame):
        if not _is_small(game):
            raise TooLargeError(
                f"the game ({game}) is too large to tabulate a rule exactly; simplify a solution "
                f"with {nearest_that_fits(game, _is_small)}, or one in continuous time"
            )
        check_evaluable(game)
        cells, coarse_game = min(cells, game.slots), _coarsened(game)
    if (most := _cells_within(game, remember, cells, _MOST)) < cells:
        advice = f"{most + 1} knots would fit" if most else "no number of knots would fit"
        raise TooLargeError(
            f"a rule that remembers {remember!r} on {cells + 1} knots is too large to search for "
            f"in this game ({game}); {advice}"
        )
    return cells, coarse_game


def _cells_within(game: Game, remember: Memory, cells: int, most: _SearchSize) -> int:
    """The most cells, up to `cells`, that keep within this size; or 0."""
    axis, n = axis_of(game), game.length
    if not fits_in_memory(24 * n * comb(n, game.reds[-1]) * factorial(n)):  # The rank maps.
        return 0
    while cells and (
        len(cases(n, remember, cells + 1)) * (cells + 1) > most.chances
        or axis.added_inputs(cells) > most.inputs
        or axis.added_histories(cells) > most.histories
    ):
        cells -= 1
    return cells


def _is_small(game: FiniteGame) -> bool:
    return game.count_histories() <= _MOST.histories


def _coarsened(game: FiniteGame) -> FiniteGame:
    """The game itself, or the same on a grid that is coarse enough for many steps."""
    fewest_slots = 2 * game.n if game.ties == "lose" else 2
    while game.count_histories() > _QUICK_HISTORIES and game.slots > fewest_slots:
        game = FiniteGame(game.n, game.slots * 9 // 10, game.ties, game.reds, game.target)
    return game


def search(
    game: Game,
    coarse_game: Game,
    remember: Memory,
    cells: int,
    seconds: float | None,
    progress: Callable[[float], None],
) -> tuple[ShortRule, bool]:
    """The best rule found, and whether it was cut short. `progress` is told the guarantee so far.

    With no reds, the classical rule for the best of three: pass one, then take a record.

    >>> from byzsec.discretize import ContinuousGame
    >>> game = ContinuousGame(3, reds=0, target=1)
    >>> search(game, game, "nothing", 1, None, lambda _: None)[0].curves
    ((Decimal('0'),), (Decimal('1'),), (Decimal('0'),))
    """
    schedule, is_fine = Schedule(seconds), game != coarse_game
    limit = schedule.limit(_STEPS, reserve=_ROUNDING_SHARE)
    starts = _starts(coarse_game, cells, limit, schedule.work)
    rule = max((improve(start, limit, radius=0.2) for start in starts), key=merit)
    rule = _add_knots_and_memory(rule, remember, cells, limit, progress)
    if is_fine:
        rule = replace(rule, game=game).resampled(rule.times)
        _set_one_step_aside(rule, schedule)
        limit = schedule.limit(_FINE_STEPS, reserve=_ROUNDING_SHARE)
        rule = improve(rule, limit, radius=0.05, move_knots=_is_smooth(rule))
    was_cut = limit.is_overdue()
    progress(rule.guarantee)
    rule = _round_knots(rule, schedule.limit(limit.steps, reserve=_ROUNDING_SHARE / 2))
    limit = schedule.limit(_REPAIR_STEPS)
    rule = _round_chances(rule, limit, _FINE_ROUNDS if is_fine else _ROUNDS)
    return _in_decimals(rule), was_cut or limit.is_overdue()


def _starts(game: Game, cells: int, limit: StepLimit, work: Work) -> Iterator[FloatRule]:
    """On one cell or two: a random pick, a rule that waits for a record, and some at random."""
    inputs = axis_of(game).added_inputs
    cells = min(cells, 2 if inputs(2) <= _START_INPUTS else 1)
    times, every = np.linspace(0, 1, cells + 1), cases(game.length, "nothing", cells + 1)
    shape, random = (len(every), len(times)), np.random.default_rng(0)
    pick = [np.full(len(times), 1 / (game.n + 1 - case.arrival)) for case in every]
    yield FloatRule(game, "nothing", times, np.reshape(pick, shape), work)
    record = [times * (case.ranks == (1,)) for case in every]
    for chances in [record, *random.random((_STARTS - 2, *shape))]:
        if not limit.is_overdue() and inputs(cells) <= _QUICK.inputs:
            yield FloatRule(game, "nothing", times, np.reshape(chances, shape), work)


def _add_knots_and_memory(
    rule: FloatRule,
    remember: Memory,
    cells: int,
    limit: StepLimit,
    progress: Callable[[float], None],
) -> FloatRule:
    """Double the cells, then take all of them, and then the memory."""
    counts = sorted({min(2 * (len(rule.times) - 1), cells), cells})
    stages: list[tuple[Memory, int]] = [("nothing", count) for count in counts]
    if len(cases(rule.game.length, remember, cells + 1)) > len(rule.cases):
        stages.append((remember, cells))
    for memory, count in stages:
        progress(rule.guarantee)
        finer = _refined(rule, memory, count, limit)
        if limit.is_overdue():  # Knots that had no time to settle may be worse than the old ones.
            rule = max(rule, finer, key=merit)
            break
        rule = finer
    return rule.resampled(rule.times, remember)


def _refined(rule: FloatRule, remember: Memory, cells: int, limit: StepLimit) -> FloatRule:
    """The best rule of a larger class, from knots that are spread as this one's are, or nearly."""
    found = []
    for grading in _GRADINGS:
        places = np.linspace(0, 1, cells + 1) ** grading
        times = np.interp(places, np.linspace(0, 1, len(rule.times)), rule.times)
        start = rule.resampled(times, remember)
        found.append(improve(improve(start, limit), limit, move_knots=_is_smooth(start)))
        if not _is_tiny(start) or limit.is_overdue():
            break
    return max(found, key=merit)


def _is_smooth(rule: FloatRule) -> bool:
    """On a grid, a remembered slot is rounded down to a knot, so wins jump as knots move."""
    return rule.remember != "time" or not rule.axis.is_discrete


def _is_tiny(rule: FloatRule) -> bool:
    return len(rule.wins) + rule.payoff.tree.size <= _TINY and rule.chances.size <= _TINY_CHANCES


def _set_one_step_aside(rule: FloatRule, schedule: Schedule) -> None:
    """A step that has begun is not broken off, and may take an evaluation for each chance."""
    merit(rule)  # The first evaluation also builds the payoff, so a copy's is timed.
    schedule.set_aside(lambda: merit(replace(rule)), repeats=rule.chances.size)


def _round_knots(rule: FloatRule, limit: StepLimit) -> FloatRule:
    """Move the knots to the nearest distinct slots, or hundredths, and refit the chances."""
    ticks = rule.axis.end if rule.axis.is_discrete else 10**_TIME_PLACES
    order = np.arange(len(rule.times))
    spare = np.clip(np.round(rule.times * ticks) - order, 0, ticks - order[-1])
    times = (np.maximum.accumulate(spare) + order) / ticks
    rule = improve(rule.resampled(times), limit, radius=0.03)
    if rule.axis.is_discrete and _is_tiny(rule):
        return _shift_knots(rule, replace(limit, steps=_SHIFT_STEPS))
    return rule


def _shift_knots(rule: FloatRule, limit: StepLimit) -> FloatRule:
    """Coordinate search, in two sweeps: move one knot by a slot, if that helps."""
    for _, knot, step in product(range(2), range(1, len(rule.times) - 1), (-1, 1)):
        slots = rule.axis.knot_slots(rule.times)
        slots[knot] += step
        if (np.diff(slots) > 0).all() and not limit.is_overdue():
            rule = max(rule, improve(rule.resampled(slots / rule.axis.end), limit), key=merit)
    return rule


def _round_chances(rule: FloatRule, limit: StepLimit, rounds: int) -> FloatRule:
    """Iterative rounding: fix the third that is nearest to decimals, and let the others make up."""
    held = ~rule.used
    for _ in range(rounds):
        if held.all():
            break
        rounded = rule.chances.round(_CHANCE_PLACES)
        errors = np.abs(rule.chances - rounded)
        inexact = errors[~held & (errors > 1e-9)]
        held = held | (errors <= (np.quantile(inexact, 1 / 3) if len(inexact) else 0) + 1e-9)
        rule = replace(rule, chances=np.where(held, rounded, rule.chances))
        rule = improve(rule, limit, radius=0.004, held=held)
    rule = replace(rule, chances=rule.chances.round(_CHANCE_PLACES))
    if rule.used.sum() <= _TINY_CHANCES:
        rule = improve_in_units(rule, limit, 10**-_CHANCE_PLACES)
    return rule


def _in_decimals(rule: FloatRule) -> ShortRule:
    curves = [_decimals(row[used]) for row, used in zip(rule.chances, rule.used, strict=True)]
    shortest = tuple(curve[:1] if len(set(curve)) == 1 else curve for curve in curves)
    return ShortRule(rule.game, rule.remember, _decimals(rule.times * rule.axis.end), shortest)


def _decimals(numbers: Floats) -> tuple[Decimal, ...]:
    return tuple(short_decimal(round(number, _CHANCE_PLACES)) for number in numbers.tolist())
