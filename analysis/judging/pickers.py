"""What a rule takes from each of many streams: all that the search needs to know of it.

A stream is a row of n rising times, and a row of the overall ranks that arrive then. A rule that
takes each arrival with the chance 1/2 picks the three of any stream like this:

>>> coin = FunctionPicker(lambda history, n: 0.5)
>>> coin.picks(np.array([[0.1, 0.4, 0.9]]), np.array([[2, 1, 3]]), np.zeros(1))
array([[0.5  , 0.25 , 0.125]])
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from fractions import Fraction
from random import Random

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.history_rule import CheckedRule, RuleFunction, TimedHistory
from ...discretize.table_strategy import TableStrategy
from ...game import Algorithm, Arrival
from ...support.collector import collector_paused
from ...support.reachable import reachable

_MOST_HINTS = 200


class Picker(ABC):
    """A rule, for many streams at once."""

    can_jump = True
    """Whether a jump in `picks` may be one in its win probability, and not just a turn of luck."""
    hints: Sequence[float] = ()
    """Times, or gaps between times, at which it may well change its mind."""

    @abstractmethod
    def picks(self, times: Floats, ranks: Ints, secrets: Floats) -> Floats:
        """[stream, arrival]: the chance that it takes exactly this one.

        `secrets` has a uniform number for each stream, for a rule that draws one in advance.
        """


class FunctionPicker(Picker):
    """A `rule(history, n)`.

    It is asked only at histories that it can reach, and once for all neighbouring streams that
    share one.
    """

    def __init__(self, function: RuleFunction) -> None:
        self._rule = CheckedRule(function)
        # No sampling would hit a leak at a single instant, but its code usually names the instant.
        named = (each for each in reachable(function) if isinstance(each, float | Fraction))
        self.hints = sorted({*[float(each) for each in named if 0 < each < 1][:_MOST_HINTS]})

    @collector_paused()
    def picks(self, times: Floats, ranks: Ints, secrets: Floats) -> Floats:
        streams, n = times.shape
        picks, reach = np.zeros((streams, n)), np.ones(streams)
        rows, parents = np.arange(streams), np.zeros(streams, np.int64)
        histories: list[TimedHistory] = [()]
        for k in range(n):
            now, so_far = times[rows, k], _ranks_so_far(ranks, rows, k)
            runs = np.append(0, np.cumsum(now[1:] != now[:-1]))
            keys = (runs * len(histories) + parents) * (k + 2) + so_far
            _, first, places = np.unique(keys, return_index=True, return_inverse=True)
            arrivals = zip(now[first].tolist(), so_far[first].tolist(), strict=True)
            earlier = map(histories.__getitem__, parents[first].tolist())
            histories = list(map(tuple.__add__, earlier, zip(arrivals)))
            stops = self._rule.chances(n, histories)[places]
            picks[rows, k] = reach * stops
            going = stops < 1
            rows, parents, reach = rows[going], places[going], (reach * (1 - stops))[going]
            if not len(rows):
                break
        return picks


class StrategyPicker(Picker):
    """A solution's table, on even slots or on a grid that is shifted by the secret."""

    def __init__(self, strategy: TableStrategy) -> None:
        self._strategy, self._grid = strategy, strategy._grid
        self._stops = [np.asarray(table, float) for table in strategy.stops]
        self.can_jump = self._grid.knots is None
        if self._grid.knots is not None:
            self.hints = [float(time) for time in self._grid.knots.times[1:-1]]

    def picks(self, times: Floats, ranks: Ints, secrets: Floats) -> Floats:
        if (knots := self._grid.knots) is not None:
            slots = (knots.coordinate(times) + secrets[:, None]).astype(np.int64)
        else:
            slots = slots_of(times, self._grid.slots or 1)
        picks, reach = np.zeros(times.shape), np.ones(len(times))
        row = column = before = np.zeros(len(times), np.int64)
        for k, layer in enumerate(self._strategy.tree.layers):
            slot = np.minimum(slots[:, k], layer.slots[-1, -1])
            row, before = layer.sibling_starts[row] + slot - before, slot
            column = column * (k + 1) + _ranks_so_far(ranks, slice(None), k) - 1
            picks[:, k] = reach * self._stops[k][row, column]
            reach = reach - picks[:, k]
        picks[:, -1] = reach
        return picks


class PlayingPicker(Picker):
    """Any algorithm, played once on each stream. `values` are the elements', from the best."""

    can_jump = False

    def __init__(self, algorithm: Algorithm, values: Sequence[float]) -> None:
        self._algorithm, self._values = algorithm, values

    def picks(self, times: Floats, ranks: Ints, secrets: Floats) -> Floats:
        picks, coins = np.zeros(times.shape), Random(secrets[0])
        for row, stream in enumerate(zip(times.tolist(), ranks.tolist(), strict=True)):
            wants = self._algorithm.draw(times.shape[1], coins).wants
            for k, (time, rank) in enumerate(zip(*stream, strict=True)):
                if wants(Arrival(time, self._values[rank - 1])):
                    picks[row, k] = 1
                    break
        return picks


def slots_of(times: Floats, slots: int) -> Ints:
    """`slot_of` for an array."""
    found = (times * slots).astype(np.int64)
    found -= found / slots > times
    found += (found + 1) / slots <= times
    return found


def _ranks_so_far(ranks: Ints, rows: Ints | slice, k: int) -> Ints:
    seen = ranks[rows, : k + 1]
    if k > 8:
        return np.asarray(np.count_nonzero(seen <= seen[:, -1:], axis=1))
    # NumPy is slow to sum along a short axis.
    so_far = np.ones(len(seen), np.int64)
    for earlier in range(k):
        so_far += seen[:, earlier] < seen[:, k]
    return so_far
