"""A table over histories: its view, and its listing row by row, whole or after some start.

Timings are in lexicographic order, so those with one start are a range of rows in each layer. So
are the columns: below column c of length j lie the columns c·k!/j! up to (c + 1)·k!/j! of length k.

>>> from byzsec.discretize import FiniteGame, Strategy
>>> coin = Strategy(FiniteGame(3, 3), [np.full((3, 1), 0.5), np.full((6, 2), 0.5)])
>>> [history for history, _ in Listing(coin, "1:1 2")]
[((1, 1), (2, 1)), ((1, 1), (2, 2))]
"""

import json
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import islice, product
from textwrap import fill
from typing import Any

import numpy as np

from ...discretize.finite.game import FiniteGame
from ...discretize.finite.size import is_tabulable
from ...discretize.finite.ties import game_payoff
from ...discretize.stops import chance_of_having, stop_with
from ...discretize.table_strategy import TableStrategy
from ...discretize.terms import History, rank_sequences
from ...game.samplers import Reds
from ...support.errors import InputError, TooLargeError
from ...support.numerals import Number, fraction_text, number_text, short_fraction
from ..plots.figures import Figure
from ..plots.strategy_plot import plot_strategy
from ..tables import Cell, Table
from ..view import AlgorithmView, Lines
from ..words.clock import ROUNDING, Clock
from ..words.summary import describe_rules

_NUMBER = r"(\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})"
_ARRIVAL = re.compile(
    rf"\(?(?:(?:slot|time)\s*)?{_NUMBER}(?:(?:\s*:|,?\s*rank|,(?=\s*\d+\s*\)))\s*(\d{{1,9}}))?\)?"
    r"(?:[\s,;]+|$|(?=\())",
    re.IGNORECASE,
)

MOST_ROWS = 50_000_000
_MEANING = "the probability of taking its last element, if none was taken before"
_BY_PICKS = "the probability of taking its last element with so many picks left"

Choices = tuple[list[int], int | None]
"""The slots that an arrival may have, and its rank so far if that is given."""


class TableView(AlgorithmView[TableStrategy]):
    def summary(self) -> Table:
        return describe_rules(self.strategy)

    def listing(self, form: str, history: str | None) -> Lines:
        if len(listing := Listing(self.strategy, history)) > MOST_ROWS:
            raise TooLargeError(
                f"the table has {len(listing):,} rows",
                'choose some by their start: --history "0:1 1:2"',
            )
        if form == "json":
            return listing.json_lines()
        return listing.lines() if form == "text" else listing.sheet().lines(form)

    def plot(self) -> Figure:
        return plot_strategy(self.strategy)

    def worst_input(self) -> Reds | None:
        """In floats, since exact figures for a large table take half a minute."""
        game = self.strategy.game
        if not isinstance(game, FiniteGame) or not is_tabulable(game):
            return None
        payoff = game_payoff(game)
        wins = payoff.wins(payoff.tree.plan([stop.astype(float) for stop in self.strategy.stops]))
        worst = payoff.inputs.input_at(int(wins.argmin()))
        return [(slot / game.slots, rank) for slot, rank in worst.reds]

    def page_data(self) -> dict[str, Any]:
        layers, grid = self.strategy.tree.layers, self.strategy._grid
        return {
            "kind": "table",
            "stops": self.strategy.stops,
            "siblingStarts": [layer.sibling_starts for layer in layers],
            "lastSlots": [int(layer.slots[-1, -1]) for layer in layers],
            "slots": grid.slots,
            "knots": grid.knots and list(map(float, grid.knots.times)),
        }


class Listing:
    """It iterates as (history, stop probability), by length, then by slots, then by ranks.

    `start` is like "3:1 9:2": each arrival's slot or time, with its rank so far or without. A time
    between two knots stands for both.
    """

    def __init__(self, strategy: TableStrategy, start: str | None = None) -> None:
        self.strategy, self._clock = strategy, Clock.of(strategy)
        self._start = [] if start is None else _parse(strategy, start)
        if start is not None and not len(self):
            raise InputError(f"no history of {strategy.game} starts with {start!r:.80}")

    def __len__(self) -> int:
        return sum(len(rows) * len(columns) for _, rows, columns in self._blocks())

    def __iter__(self) -> Iterator[tuple[History, Number]]:
        layers = self.strategy.tree.layers
        for length, rows, columns in self._blocks():
            sequences = rank_sequences(length)
            layer, table = layers[length - 1], self.strategy.stops[length - 1]
            for row in rows:
                slots = layer.slots[row].tolist()
                for column, stop in zip(columns, table[row, columns].tolist(), strict=True):
                    yield tuple(zip(slots, sequences[column], strict=True)), stop

    def by_picks_left(self) -> Iterator[tuple[History, Number, dict[int, Number]]]:
        """The same rows, each with the chance of taking for every number of picks it can have."""
        tree, tables = self.strategy.tree, self.strategy.stops
        kind: type[Number] = Fraction if self.strategy.is_exact else float
        lefts = [np.full((1, 1), kind(tree.picks))]
        for layer, table in zip(tree.layers[:-1], tables, strict=False):
            lefts.append(tree.divide(layer.from_parents(lefts[-1]), table)[1])
        rows = iter(self)
        for length, span, columns in self._blocks():
            parents, before = tree.layers[length - 1].parents, np.array(columns) // length
            for row in span:
                left, stops = (
                    lefts[length - 1][parents[row], before],
                    tables[length - 1][row, columns],
                )
                cases = [
                    (count, chance_of_having(count, left), stop_with(count, left, stops))
                    for count in range(tree.picks, max(tree.picks - length, 0), -1)
                ]
                for place, (history, stop) in enumerate(islice(rows, len(columns))):
                    yield (
                        history,
                        stop,
                        {k: kind(own[place]) for k, has, own in cases if has[place]},
                    )

    def lines(self) -> Iterator[str]:
        """The rows as text."""
        if self._clock.times:
            yield fill(f"The times below are knots, to a few decimals. {ROUNDING}", 100)
        if self.strategy.game.picks > 1:
            yield f"history: {_BY_PICKS}, for each number that it can have there"
            for history, _, stops in self.by_picks_left():
                parts = (f"{_stop_text(stop)} with {count} left" for count, stop in stops.items())
                yield f"{self._clock.history(history)}: {', '.join(parts) or 'no pick is left'}"
            return
        yield f"history: {_MEANING}"
        for history, stop in self:
            yield f"{self._clock.history(history)}: {_stop_text(stop)}"

    def json_lines(self) -> Iterator[str]:
        """One JSON object, a row to a line."""
        times, is_exact, count = self._clock.times, self.strategy.is_exact, len(self)
        head = f'"knots": {json.dumps(times)}, "rounding": {json.dumps(ROUNDING)}, '
        yield f'{{{head * bool(times)}"rows": ['
        has_several = self.strategy.game.picks > 1
        rows = self.by_picks_left() if has_several else ((*row, {}) for row in self)
        for number, (history, stop, stops) in enumerate(rows, 1):
            row = {"history": self._in_times(history), "stop": float(stop)}
            exact = {"exact": fraction_text(Fraction(stop))} if is_exact else {}
            more = {"by_picks_left": {k: float(stops[k]) for k in stops}} if has_several else {}
            yield json.dumps(row | exact | more) + "," * (number < count)
        yield "]}"

    def sheet(self) -> Table:
        """The rows with two columns for each arrival, and a row for each number of picks left."""
        game, unit = self.strategy.game, self._clock.unit
        header = [f"{key} {arrival}" for arrival in range(1, game.length) for key in (unit, "rank")]

        def cells(history: History, *last: Number) -> list[Cell]:
            blanks = [None] * (len(header) - 2 * len(history))
            return [*sum(self._in_times(history), ()), *blanks, *last]

        rows, last, meaning = (cells(*row) for row in self), ["stop"], _MEANING
        if game.picks > 1:
            cases = self.by_picks_left()
            rows = (cells(history, *each) for history, _, stops in cases for each in stops.items())
            last, meaning = ["picks left", "stop"], _BY_PICKS
        note = f"For each history, stop is {meaning}. {ROUNDING * bool(self._clock.times)}"
        return Table(rows, [*header, *last], f"The algorithm ({game})", note)

    def _in_times(self, history: History) -> tuple[tuple[float, int], ...]:
        times = self._clock.times
        return tuple((times[slot], rank) for slot, rank in history) if times else history

    def _blocks(self) -> Iterator[tuple[int, range, list[int]]]:
        tree, start = self.strategy.tree, self._start
        spans = [(0, 1)]
        if start:
            timings = product(*(slots for slots, _ in start))
            cells = (tree.locate(tuple((slot, 1) for slot in timing)) for timing in timings)
            spans = [(cell[0], cell[0] + 1) for cell in cells if cell is not None]
        for layer in tree.layers[max(len(start) - 1, 0) :]:
            if layer.length > len(start):
                spans = [(layer.sibling_starts[a], layer.sibling_starts[b]) for a, b in spans]
            columns = [
                column
                for column, ranks in enumerate(rank_sequences(layer.length))
                if all(wanted in (None, r) for (_, wanted), r in zip(start, ranks, strict=False))
            ]
            yield from ((layer.length, range(*span), columns) for span in spans)


def _stop_text(stop: Number) -> str:
    if isinstance(stop, Fraction) and stop.denominator > 1:
        return f"{float(stop):.6f} ({short_fraction(stop)})"
    return number_text(stop)


def _parse(strategy: TableStrategy, text: str) -> list[Choices]:
    clock, rest = Clock.of(strategy), text.strip()
    start: list[Choices] = []
    while rest or not start:
        if (found := _ARRIVAL.match(rest)) is None:
            example = "0.25:1 0.5:2" if clock.times else "3:1 9:2"
            raise InputError(
                f'a history has a {clock.unit}:rank for each arrival, as in "{example}", '
                f"not {text!r:.60}"
            )
        rank, rest = None if found[2] is None else int(found[2]), rest[found.end() :]
        start.append((_slots(strategy, clock, found[1]), rank))
        if len(start) >= strategy.game.n:
            when = "always taken" if strategy.game.picks == 1 else "taken if a pick is left"
            raise InputError(
                f"arrival {strategy.game.n} is {when}, so the table's histories are shorter"
            )
        if rank is not None and not 1 <= rank <= len(start):
            raise InputError(f"arrival {len(start)} cannot have the rank so far {rank}")
    return start


def _slots(strategy: TableStrategy, clock: Clock, text: str) -> list[int]:
    number, last = float(text), strategy._grid.last_slot
    if not clock.times:
        if number % 1 or number > last:
            raise InputError(f"slots are whole numbers from 0 to {last}, not {text}")
        return [int(number)]
    if number > 1:
        raise InputError(f"times run from 0 to 1, not {text}")
    if number in (printed := list(map(float, clock.names(range(last + 1))))):
        return [printed.index(number)]
    above = int(np.searchsorted(clock.times, number))
    return [above] if clock.times[above] == number else [above - 1, above]
