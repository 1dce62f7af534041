"""The course of the search: from a few knots to more, from less memory to more, and to decimals.

The problem is not convex. Several seeded starts are tried where steps are cheap, and the best is
refined. Nothing here is trusted: the guarantee is proved afterwards, for the rounded rule.
"""

import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from decimal import Decimal
from itertools import product
from math import comb, perm

import numpy as np

from ...discretize import FiniteGame
from ...discretize.arrays import Floats
from ...discretize.short_rules.curves import cases
from ...discretize.short_rules.short_rule import ShortRule, short_decimal
from .float_rule import Draft, Game
from .trust_region import Budget, climb, climb_in_units, merit

_CHANCE_PLACES, _TIME_PLACES = 3, 2
_CELLS = {"nothing": {3: 7, 4: 8}, "ranks": {3: 7, 4: 8}, "time": {3: 7, 4: 5, 5: 3}}
_OTHER_CELLS = {"nothing": 7, "ranks": 4, "time": 3}
"""About what fits a page."""
_MOST_INPUTS, _MOST_VALUES = 300_000, 500
"""By default no more cells are taken than keep a step under about a second."""
_QUICK_HISTORIES = 40_000
_QUICK_INPUTS = 100_000
_TINY, _TINY_VALUES = 10_000, 120
_STARTS = 4
_GRADINGS = 1, 0.8, 1.25
_ROUNDING_SHARE = 0.25
_ROUNDS = 7

Report = Callable[[float], None]


def default_cells(game: Game, remember: str) -> int:
    """How many pieces a curve has, unless the user says."""
    cells = _CELLS[remember].get(max(game.n, 3), _OTHER_CELLS[remember])
    while cells > 1 and (
        inputs_below(game, cells) > _MOST_INPUTS
        or len(cases(game.n, remember, cells + 1)) * (cells + 1) > _MOST_VALUES
    ):
        cells -= 1
    return cells


def inputs_below(game: Game, cells: int) -> int:
    """The inputs of the game below. Those of a finite game do not grow with the cells: 0."""
    reds = game.reds[-1]
    places = (game.n - reds + 1) * cells
    return 0 if isinstance(game, FiniteGame) else comb(places + reds, reds) * perm(game.n, reds)


def search(
    game: Game, remember: str, cells: int, seconds: float, report: Report
) -> tuple[ShortRule, bool]:
    """The best rule found, and whether time ran out. `report` is told the guarantee so far."""
    end, rough = time.monotonic() + seconds, _rough_game(game)
    reserve = _ROUNDING_SHARE * seconds
    budget = Budget(40, end - reserve)
    draft = _coarse_to_fine(rough, remember, cells, budget, report)
    if rough != game:
        draft = draft.recast(game, remember, draft.times)
        end -= _step_seconds(draft)  # A step that has begun is not broken off.
        budget = Budget(12, end - reserve)
        draft = climb(draft, budget, radius=0.05, move_knots=remember != "time")
    was_cut = budget.is_spent()
    report(draft.guarantee)
    budget = replace(budget, deadline=end - reserve / 2)
    draft = climb(draft.recast(game, remember, _short_knots(draft)), budget, radius=0.03)
    if isinstance(game, FiniteGame) and _is_tiny(draft):
        draft = _shifted_knots(draft, replace(budget, steps=6))
    draft = _short_chances(draft, Budget(3, end), _ROUNDS if rough == game else 2)
    return _rule(draft), was_cut or time.monotonic() > end


def _coarse_to_fine(game: Game, remember: str, cells: int, budget: Budget, report: Report) -> Draft:
    first = min(cells, 2 if inputs_below(game, 2) <= _QUICK_INPUTS else 1)
    starts = _starts(game, first, budget)
    draft = max((climb(each, budget, radius=0.2) for each in starts), key=merit)
    stages = [("nothing", count) for count in sorted({min(2 * first, cells), cells})]
    if len(cases(game.n, remember, cells + 1)) > len(draft.cases):
        stages.append((remember, cells))
    for memory, count in stages:
        report(draft.guarantee)
        # On a grid, a remembered slot is rounded down to a knot, so wins jump as knots move.
        is_smooth = memory != "time" or not isinstance(game, FiniteGame)
        finer = _refined(draft, memory, count, budget, is_smooth)
        if budget.is_spent():  # Knots that had no time to settle may be worse than the old ones.
            draft = max(draft, finer, key=merit)
            break
        draft = finer
    return draft.recast(game, remember, draft.times)


def _step_seconds(draft: Draft) -> float:
    """At most about what one step takes: an evaluation for each value."""
    merit(draft)  # The first evaluation also builds the payoff.
    began = time.monotonic()
    merit(replace(draft))
    return (time.monotonic() - began) * draft.values.size


def _is_tiny(draft: Draft) -> bool:
    """Whether a step takes only milliseconds, so that more can be tried."""
    return len(draft.wins) + draft.payoff.tree.size <= _TINY and draft.values.size <= _TINY_VALUES


def _refined(draft: Draft, remember: str, cells: int, budget: Budget, move_knots: bool) -> Draft:
    """The best draft of a larger class, from knots that are spread as this one's are, or nearly."""
    drafts: list[Draft] = []
    for grading in _GRADINGS:
        places = np.linspace(0, 1, cells + 1) ** grading
        times = np.interp(places, np.linspace(0, 1, len(draft.times)), draft.times)
        start = draft.recast(draft.game, remember, times)
        drafts.append(climb(climb(start, budget), budget, move_knots=move_knots))
        if not _is_tiny(start) or budget.is_spent():
            break
    return max(drafts, key=merit)


def _shifted_knots(draft: Draft, budget: Budget) -> Draft:
    """On a grid, move one knot at a time by a slot, while that helps."""
    assert isinstance(draft.game, FiniteGame)
    slots = draft.game.slots
    for _, knot, step in product(range(2), range(1, len(draft.times) - 1), (-1, 1)):
        knots = np.round(draft.times * slots)
        knots[knot] += step
        if (np.diff(knots) > 0).all() and not budget.is_spent():
            trial = climb(draft.recast(draft.game, draft.remember, knots / slots), budget)
            draft = max(draft, trial, key=merit)
    return draft


def _rough_game(game: Game) -> Game:
    """The game itself, or the same on a grid that is coarse enough for many steps."""
    while (
        isinstance(game, FiniteGame)
        and game.count_histories() > _QUICK_HISTORIES
        and game.slots > (2 * game.n if game.ties == "lose" else 2)
    ):
        game = FiniteGame(game.n, game.slots * 9 // 10, game.ties, game.reds, game.target)
    return game


def _starts(game: Game, cells: int, budget: Budget) -> Iterator[Draft]:
    """A random pick, a rule that waits for a record, and some at random."""
    times, every = np.linspace(0, 1, cells + 1), cases(game.n, "nothing", cells + 1)
    shape, random = (len(every), len(times)), np.random.default_rng(0)
    pick = [np.full(len(times), 1 / (game.n + 1 - case.arrival)) for case in every]
    yield Draft(game, "nothing", times, np.reshape(pick, shape))
    record = [times * (case.ranks == (1,)) for case in every]
    for values in [record, *random.random((_STARTS - 2, *shape))]:
        if not budget.is_spent() and inputs_below(game, cells) <= _MOST_INPUTS:
            yield Draft(game, "nothing", times, np.reshape(values, shape))


def _short_knots(draft: Draft) -> Floats:
    """The nearest distinct slots, or hundredths of the time."""
    steps = draft.game.slots if isinstance(draft.game, FiniteGame) else 10**_TIME_PLACES
    order = np.arange(len(draft.times))
    spare = np.clip(np.round(draft.times * steps) - order, 0, steps - order[-1])
    knots: Floats = (np.maximum.accumulate(spare) + order) / steps
    return knots


def _short_chances(draft: Draft, budget: Budget, rounds: int) -> Draft:
    """Round the chances that are nearest to decimals, let the others make up for it, and repeat."""
    held = ~draft.used
    for _ in range(rounds):
        if held.all():
            break
        rounded = draft.values.round(_CHANCE_PLACES)
        errors = np.abs(draft.values - rounded)
        inexact = errors[~held & (errors > 1e-9)]
        held = held | (errors <= (np.quantile(inexact, 1 / 3) if len(inexact) else 0) + 1e-9)
        draft = replace(draft, values=np.where(held, rounded, draft.values))
        draft = climb(draft, budget, radius=0.004, held=held)
    draft = replace(draft, values=draft.values.round(_CHANCE_PLACES))
    if draft.used.sum() <= _TINY_VALUES:
        draft = climb_in_units(draft, budget, 10**-_CHANCE_PLACES)
    return draft


def _rule(draft: Draft) -> ShortRule:
    game = draft.game
    knots = np.round(draft.times * game.slots) if isinstance(game, FiniteGame) else draft.times
    curves = [_decimals(row[used]) for row, used in zip(draft.values, draft.used, strict=True)]
    shortest = tuple(curve[:1] if len(set(curve)) == 1 else curve for curve in curves)
    return ShortRule(game, draft.remember, _decimals(knots), shortest)


def _decimals(numbers: Floats) -> tuple[Decimal, ...]:
    return tuple(short_decimal(round(number, _CHANCE_PLACES)) for number in numbers.tolist())
