"""Exact plans: the probability of stopping exactly at each history, as integers.

A plan comes as a stream of pieces, so that it never has to fit in memory whole. Unlike a
`Strategy`, it may pass the n-th element, as the constructive algorithms and users' rules do.
"""

from collections.abc import Iterator
from fractions import Fraction
from math import factorial

import numpy as np

from ...game.interfaces import AlgorithmStrategy
from ...support.errors import InputError, TooLargeError
from ...support.numerals import count_text
from ..arrays import Bools, Ints, Numbers, common_denominator, distinct_fractions, find_rows
from ..grid import slot_of
from ..history_rule import CheckedRule, RuleFunction
from ..payoff import PlanPiece
from ..stops import STOP_GRID, passed_on
from ..table_strategy import as_table
from ..terms import rank_sequences
from ..tree import ROOT
from .game import FiniteGame
from .strategy import Strategy
from .tables import history_tree

MOST_RULE_CALLS = 60_000_000
_ASKED_AT_ONCE = 20_000


def algorithm_plan(game: FiniteGame, algorithm: AlgorithmStrategy) -> Iterator[PlanPiece]:
    """The exact plan of the algorithm in a solution of this game, or with several picks of any."""
    rule = algorithm._as_rule()
    if game.picks > 1 and (rule is None or not algorithm._online().reads_clock):
        return strategy_plan(_moved_to(game, algorithm))
    if isinstance(algorithm, Strategy):
        return strategy_plan(algorithm)
    if rule is None:
        raise InputError(f"this algorithm has no exact figures in the game ({game})")
    if algorithm._online().reads_clock:
        return rule_plan(game, rule)
    stops = []
    for layer in history_tree(game).layers:  # One timing stands for all.
        histories = (tuple((0.0, rank) for rank in each) for each in rank_sequences(layer.length))
        row = [float(rule(history, game.n)) for history in histories]
        stops.append(np.tile(row, (layer.shape[0], 1)))
    return strategy_plan(Strategy(game, stops))


def _moved_to(game: FiniteGame, algorithm: AlgorithmStrategy) -> Strategy:
    """It on this grid, where it sees slot s as s/N. No rule will do, as its picks share a coin."""
    table = as_table(algorithm, "an exact figure for several picks")
    own, layers = table.game, history_tree(game).layers
    if own == game:
        return Strategy(game, table.stops)
    if not algorithm._online().reads_clock:
        rows = [np.zeros(layer.shape[0], np.int64) for layer in layers]
    elif isinstance(own, FiniteGame):
        seen = np.array([slot_of(slot / game.slots, own.slots) for slot in range(game.slots + 1)])
        last = np.array([own.last_slot(position) for position in range(1, game.n)])
        rows = [
            find_rows(theirs.slots, np.minimum(seen[layer.slots], last[: layer.length]))
            for layer, theirs in zip(layers, table.tree.layers, strict=True)
        ]
    else:
        raise InputError("this strategy is for continuous time, and has no exact figures on a grid")
    return Strategy(game, [stop[each] for stop, each in zip(table.stops, rows, strict=True)])


def strategy_plan(strategy: Strategy) -> Iterator[PlanPiece]:
    """The exact plan of a strategy."""
    if all(stop.dtype != object and not (stop * STOP_GRID % 1).any() for stop in strategy.stops):
        yield from _plan_on_grid(strategy)
        return
    tree = strategy.tree
    left = np.array([[Fraction(tree.picks)]])
    for layer, stop in zip(tree.layers, strategy.stops, strict=True):
        stopping, left = _divide(layer.from_parents(left), stop)
        yield PlanPiece(layer.length, *common_denominator(stopping))
    yield PlanPiece(strategy.game.n, *common_denominator(tree.reach(left)))


def _plan_on_grid(strategy: Strategy) -> Iterator[PlanPiece]:
    """Probabilities that are multiples of one unit, as single-float ones are, need no fractions."""
    left: Numbers = np.full((1, 1), strategy.game.picks)
    for layer, stop in zip(strategy.tree.layers, strategy.stops, strict=True):
        left = layer.from_parents(left).astype(np.int64 if layer.length < 3 else object)
        reach = np.minimum(left, STOP_GRID ** (layer.length - 1))
        stopping = reach * (stop * STOP_GRID).astype(np.int64)
        yield PlanPiece(layer.length, stopping, STOP_GRID**layer.length)
        left = left * STOP_GRID - stopping
    certain = STOP_GRID ** (strategy.game.n - 1)
    yield PlanPiece(strategy.game.n, np.minimum(left, certain), certain)


def rule_plan(game: FiniteGame, function: RuleFunction) -> Iterator[PlanPiece]:
    """The exact plan of a rule. It is asked wherever it can get to, and sees slot s as s/N.

    Its coins are independent, so with several picks the mean number left is not enough to go on.
    """
    rule, layers = CheckedRule(function), history_tree(game).layers
    calls = game.count_histories() + game.count_timings(game.n) * factorial(game.n)
    if calls > MOST_RULE_CALLS:
        raise TooLargeError(
            f"the rule would be asked at {count_text(calls)} histories, and the limit is "
            f"{MOST_RULE_CALLS:,}; use fewer slots"
        )
    # Few laws serve many histories. A row of `laws` has the chances that 1, 2, ... picks are left.
    laws = np.array([[Fraction(left == game.picks) for left in game._levels]])
    has_pick, places = np.ones(1, bool), np.zeros((1, 1), np.int64)

    def answered(timings: Ints, before: Ints) -> tuple[Numbers, Numbers, Ints]:
        """The laws that arrive, the parts of them that take, and each history's row in both."""
        stops, own = distinct_fractions(_ask(game, rule, timings, has_pick[before]))
        pairs, after = np.unique(before * len(stops) + own, return_inverse=True)
        arriving = laws[pairs // len(stops)]
        taking = arriving * np.array(stops)[pairs % len(stops), None]
        return arriving, taking, after.reshape(before.shape)

    for layer in layers:
        arriving, taking, places = answered(layer.slots, layer.from_parents(places))
        numerators, denominator = common_denominator(taking.sum(axis=1))
        yield PlanPiece(layer.length, numerators[places], denominator)
        laws = passed_on(arriving, taking, 1)
        has_pick = np.count_nonzero(laws, axis=1) > 0
    earlier = (ROOT, *layers)[-1].slots
    for slot in range(game.last_slot(game.n) + 1):
        rows = np.flatnonzero((earlier <= slot).all(axis=1))
        timings = np.column_stack([earlier[rows], np.full(len(rows), slot)])
        _, taking, last = answered(timings, np.repeat(places[rows], game.n, axis=1))
        numerators, denominator = common_denominator(taking.sum(axis=1))
        table = np.zeros((len(earlier), factorial(game.n)), numerators.dtype)
        table[rows] = numerators[last]
        yield PlanPiece(game.n, table, denominator, range(slot, slot + 1))


def _ask(game: FiniteGame, rule: CheckedRule, timings: Numbers, reached: Bools) -> Numbers:
    stops = np.zeros(reached.shape, object)
    sequences = rank_sequences(timings.shape[1])
    times, (rows, columns) = (timings / game.slots).tolist(), np.nonzero(reached)
    for start in range(0, len(rows), _ASKED_AT_ONCE):
        part = rows[start : start + _ASKED_AT_ONCE], columns[start : start + _ASKED_AT_ONCE]
        histories = [
            tuple(zip(times[row], sequences[column], strict=True))
            for row, column in np.transpose(part).tolist()
        ]
        stops[part] = np.array(rule.exact_chances(game.n, histories), object)
    return stops


def _divide(reach: Numbers, stop: Numbers) -> tuple[Numbers, Numbers]:
    """The probability of taking, and the mean number of picks left after that (`tree.py`)."""
    (reaches, reach_places), (stops, stop_places) = (
        distinct_fractions(reach),
        distinct_fractions(stop),
    )
    pairs, places = np.unique(reach_places * len(stops) + stop_places, return_inverse=True)
    arriving = np.array(reaches)[pairs // len(stops)]
    stopping = np.minimum(arriving, 1) * np.array(stops)[pairs % len(stops)]
    places = places.reshape(reach.shape)
    return stopping[places], (arriving - stopping)[places]
