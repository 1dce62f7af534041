"""The worst case of a constructive ordinal algorithm in continuous time, with a proof.

The adversary needs only its largest number of reds, since a red can imitate the worst green. The
algorithm's own rules are run on every sequence of cells and ranks (`stops.py`). That gives its
wins as polynomials in the reds' times (`polynomials.py`), and `bernstein.py` encloses their least
value.
"""

from bisect import bisect_right
from collections.abc import Sequence
from fractions import Fraction
from math import comb, factorial, lcm
from typing import NamedTuple

from ...discretize.thresholds import StreamInput, TimedRed
from ...game import TooLargeError
from ...game.interfaces import Game
from ...support.threads import one_blas_thread
from ..lottery import Branch, WeightedRuns, weighted_runs
from .bernstein import LeastValue
from .polynomials import TimeCell, WinPolynomials, cells_between, edges_of
from .stops import RunOnCells

MOST_PROVED = 8
_MOST_CUTS = 32
_MOST_STREAMS = 25_000_000
"""Sequences of n cells, times orders of all n elements."""
_MOST_COLOURED = 200_000_000
"""Those, times the choices of which arrivals are red."""
_MOST_RUNS = 600_000_000
"""Those, times the rules."""
_MOST_WATCHED = 150_000
"""Histories of n − 1 arrivals, for a rule that watches for reds and so forgets little."""


class ProvedWorstCase(NamedTuple):
    """No input gives less than `low`, and `input` gives exactly `high`."""

    low: Fraction
    high: Fraction
    input: StreamInput


def worst_case(game: Game, branches: Sequence[Branch]) -> ProvedWorstCase:
    """Of an algorithm with these equally likely branches. Too much work raises TooLargeError."""
    polynomials = win_polynomials(game, branches)
    search = LeastValue()
    with one_blas_thread():
        for number, timing in enumerate(polynomials.timings):
            search.add(number, polynomials.coefficients(timing))
        low = search.lower_bound(polynomials.roundings)
    timing, order = polynomials.timings[search.best.label], search.best.row
    times = polynomials.times(timing, search.best.point)
    high = polynomials.exact_win(timing, order, times)
    reds = tuple(map(TimedRed, polynomials.orders[order].tolist(), times))
    return ProvedWorstCase(low if reds else high, high, StreamInput(reds))


def win_polynomials(game: Game, branches: Sequence[Branch]) -> WinPolynomials:
    if game.n > MOST_PROVED:
        raise TooLargeError(f"the proof stops at n = {MOST_PROVED}")
    rules = weighted_runs(branches)
    if (
        len({time for _, rule in rules for time in (*rule.checkpoints, *rule.instants)})
        > _MOST_CUTS
    ):
        raise TooLargeError(f"the proof takes at most {_MOST_CUTS} breakpoints")
    edges = [edges_of(rule.checkpoints, rule.instants) for _, rule in rules]
    cells, own_cells = cells_between(set().union(*edges)), list(map(cells_between, edges))
    _check_work(game, rules, cells, own_cells)
    denominator = lcm(*(weight.denominator for weight, _ in rules))
    placed = [
        RunOnCells(
            int(weight * denominator),
            rule,
            [float(cell.time_at(Fraction(1, 2))) for cell in own],
            tuple(bisect_right(own, cell.start, key=lambda each: each.start) - 1 for cell in cells),
        )
        for (weight, rule), own in zip(rules, own_cells, strict=True)
    ]
    return WinPolynomials(placed, cells, game.length, game.reds[-1], game.target)


def _check_work(
    game: Game,
    rules: WeightedRuns,
    cells: Sequence[TimeCell],
    own_cells: Sequence[Sequence[TimeCell]],
) -> None:
    def histories(count: int, length: int) -> int:
        return comb(count + length - 1, length) * factorial(length)

    n, streams = game.length, histories(len(cells), game.length)
    watching = (own for (_, rule), own in zip(rules, own_cells, strict=True) if rule.landmarks)
    if (
        streams > _MOST_STREAMS
        or streams * comb(n, game.reds[-1]) > _MOST_COLOURED
        or streams * len(rules) > _MOST_RUNS
        or sum(histories(len(own), n - 1) for own in watching) > _MOST_WATCHED
    ):
        raise TooLargeError("the proof would pass its limit of work")
