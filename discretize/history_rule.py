"""Playing a stream by its history: the slot and the rank so far of each arrival."""

from bisect import bisect_right
from collections.abc import Callable
from fractions import Fraction
from numbers import Rational, Real
from random import Random
from typing import Any

import numpy as np

from ..game import Arrival, InputError, Rule
from ..support.errors import error_text
from ..support.numerals import Number
from .terms import History

RuleFunction = Callable[[History, int, int], Any]
"""`rule(history, n, slots)`: a bool, or the probability of taking the history's last element."""
SlotFinder = Callable[[float, int], int]
"""The slot of an arrival, from its time and its position."""

_LONGEST_SHOWN = 8


class HistoryRule(Rule):
    """Take each arrival with the chance that its history gets."""

    def __init__(
        self, slot: SlotFinder, chance: Callable[[History], Number], random: Random
    ) -> None:
        self._slot, self._chance, self._random = slot, chance, random
        self._history: History = ()
        self._seen: list[tuple[float, float]] = []

    def wants(self, arrival: Arrival) -> bool:
        # Equal values get a random order that owes nothing to their times, as the game assumes.
        element = arrival.value, self._random.random()
        worse = bisect_right(self._seen, element)
        self._seen.insert(worse, element)
        position = len(self._seen)
        self._history += ((self._slot(arrival.time, position), position - worse),)
        return self._random.random() < self._chance(self._history)


def ask(rule: RuleFunction, history: History, n: int, slots: int) -> Number:
    """A user's rule's answer, exactly. InputError names the history at which it gave none."""
    try:
        answer = rule(history, n, slots)
    except (Exception, SystemExit) as error:
        raise InputError(f"the rule raised {error_text(error)} {_place(history)}") from error
    if type(answer) in (bool, np.bool_):
        return int(answer)
    if type(answer) is float and 0 <= answer <= 1:  # Much quicker than the tests below.
        return answer
    if not isinstance(answer, Real) or not (answer <= 1 and not answer < 0):
        raise InputError(
            f"the rule returned {answer!r:.60}, which is no probability, {_place(history)}"
        )
    if isinstance(answer, Rational):
        return Fraction(int(answer.numerator), int(answer.denominator))
    return float(answer)


def _place(history: History) -> str:
    if len(history) <= _LONGEST_SHOWN:
        return f"at the history {history}"
    return f"at a history of {len(history):,} arrivals that ends in {history[-1]}"
