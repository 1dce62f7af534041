"""The best mixture of threshold rules on a grid, by the double-oracle method.

Each round solves the game between the rules and inputs met so far, and adds better answers for both
sides: first from near the present ones, and from the whole class when those run out. Nothing here
is trusted. The guarantee is what the verifier makes of the final, rounded mixture.

It ends when no rule of the whole grid gains 0.00002. That test is in floats, so only the guarantee
is proved, and "the best in its class" is measured.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from fractions import Fraction
from itertools import permutations
from math import floor

import numpy as np

from ...discretize.arrays import Floats, Ints
from ...discretize.thresholds import StreamInput, ThresholdMixture, TimedRed
from ...proof.thresholds.orders import least_win
from ...proof.thresholds.tangents import GREEN
from ...proof.thresholds.timings import Order, Timings
from ...support.numerals import counted
from .restricted_game import RestrictedGame, RuleClass

_WORTHWHILE = 2e-5
_NEW_RULES = 40
_SHORTLIST = 3_000
_NEW_INPUTS_OF_AN_ORDER = 6
_STEPS = 80, 80, 80, 80, 10
"""By the number of reds: the least steps of time on which inputs are sought. Four reds have so many
orders and timings that finer steps would take minutes, and the proof looks between them anyway."""
_PARTS = 10_000
"""Weights and the guarantee are whole multiples of 1/_PARTS."""


def best_mixture(
    reds: int,
    target: int,
    grid: int,
    report: Callable[[str], None],
    check_stop: Callable[[], None] = lambda: None,
) -> tuple[ThresholdMixture, Fraction]:
    """The mixture, with the adversary's inputs from the heaviest down, and its proved guarantee."""
    search = _DoubleOracle(reds, target, grid)
    while True:
        search.settle(report)
        report(f"proving a mixture of {counted(len(search.game.rules.mixture), 'rule')}")
        mixture = search.mixture(_PARTS)
        guarantee, tightest = least_win(mixture, check_stop)
        # The proof covers all ranks, and may find a weak spot where the search has not looked.
        if not search.add_inputs([tightest]):
            break
    weights = search.game.inputs.mixture
    worst = tuple(sorted(weights, key=lambda each: -weights[each]))
    return replace(mixture, worst_inputs=worst), Fraction(floor(guarantee * _PARTS), _PARTS)


class _DoubleOracle:
    def __init__(self, reds: int, target: int, grid: int) -> None:
        self.reds, self.target = reds, target
        self.rule_class = RuleClass(reds + target, grid)
        self.game = RestrictedGame(self.rule_class, target)
        # An even sample at first; later the best at the last look through the whole class.
        rows = self.rule_class.rows
        self.shortlist = rows[:: len(rows) // _SHORTLIST + 1]
        self.game.rules.add([(0, *[grid // 2] * (reds + target))])
        early = StreamInput(tuple(TimedRed(rank + 1, Fraction(0)) for rank in range(reds)))
        self.game.inputs.add([early])
        # With the reds as high as they can be, whether big or not.
        self.high_orders = [
            self._order(ranks) for ranks in permutations(range(1, reds + target + 1), reds)
        ]

    def settle(self, report: Callable[[str], None]) -> None:
        """Go on until neither side has a better answer."""
        game = self.game
        while True:
            game.solve()
            report(f"searching, with {counted(len(game.rules.mixture), 'rule')} so far")
            in_use = [each.ranks for each in game.inputs.mixture]
            near = [
                self._try_orders(dict.fromkeys(map(self._order, in_use))),
                self._try_rules(self.rule_class.neighbours(game.rules.mixture)),
            ]
            if not (
                any(near)
                or self._try_orders(self.high_orders)
                or self._try_rules(self.shortlist)
                or self._try_all_rules(report)
            ):
                return

    def add_inputs(self, inputs: list[StreamInput]) -> bool:
        """Add those on which the present mixture falls short; whether there were any."""
        short = self.game.wins_on(inputs) < self.game.value - _WORTHWHILE
        return self.game.inputs.add(inputs[index] for index in np.flatnonzero(short))

    def mixture(self, parts: int) -> ThresholdMixture:
        """The present mixture, with weights that are multiples of 1/parts."""
        weights = self.game.rules.mixture
        rows = sorted(weights)
        # Rounding the running sums keeps the total at 1, and each run of like rules near its own.
        sums = np.cumsum([0, *(weights[row] for row in rows)])
        shares = np.diff(np.rint(sums / sums[-1] * parts)).astype(int).tolist()
        rules = [
            self.rule_class.rule(row, Fraction(share, parts))
            for row, share in zip(rows, shares, strict=True)
            if share
        ]
        return ThresholdMixture(self.reds, self.target, tuple(rules))

    def _try_orders(self, orders: Iterable[Order]) -> bool:
        timings = Timings(self.mixture(_PARTS**2))
        found = (timings.least_wins(order, _STEPS[self.reds]) for order in orders)
        return self.add_inputs(
            [each for wins in found for each in wins.worst_inputs(_NEW_INPUTS_OF_AN_ORDER)]
        )

    def _try_rules(self, rows: Ints) -> bool:
        return len(rows) > 0 and self._add_rules(rows, self.game.wins_of(rows))

    def _try_all_rules(self, report: Callable[[str], None]) -> bool:
        rows, parts = self.rule_class.rows, []
        # In parts, which bounds the memory and lets Ctrl-C through.
        for done in range(0, len(rows), _SHORTLIST):
            report(f"trying all {counted(len(rows), 'rule')}, {done / len(rows):.0%} done")
            parts.append(self.game.wins_of(rows[done : done + _SHORTLIST]))
        wins = np.concatenate(parts)
        self.shortlist = rows[np.argsort(-wins, kind="stable")[:_SHORTLIST]]
        return self._add_rules(rows, wins)

    def _add_rules(self, rows: Ints, wins: Floats) -> bool:
        best = np.argsort(-wins, kind="stable")[:_NEW_RULES]
        better = rows[best[wins[best] > self.game.value + _WORTHWHILE]]
        return self.game.rules.add(map(tuple, better.tolist()))

    def _order(self, ranks: Iterable[int]) -> Order:
        places = {rank: red for red, rank in enumerate(ranks)}
        length = max([self.reds + self.target, *places])
        return tuple(places.get(rank, GREEN) for rank in range(1, length + 1))
