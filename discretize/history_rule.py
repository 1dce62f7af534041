"""Playing a stream by its history: the slot, or the time, and the rank so far of each arrival."""

from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from fractions import Fraction
from inspect import Parameter, Signature, signature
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
TimedHistory = tuple[tuple[float, int], ...]
"""The (time, rank among those seen so far) of each arrival up to now."""
TimedRuleFunction = Callable[[TimedHistory, int], Any]
"""`rule(history, n)`: the same answer, for a history with real times."""
SlotFinder = Callable[[float, int], int]
"""The slot of an arrival, from its time and its position."""

_LONGEST_SHOWN = 8


class HistoryRule(Rule):
    """Take each arrival with the chance that its history gets."""

    def __init__(
        self, slot: Callable[[float, int], float], chance: Callable[[Any], Number], random: Random
    ) -> None:
        self._slot, self._chance, self._random = slot, chance, random
        self._history: TimedHistory = ()
        self._seen: list[tuple[float, float]] = []

    def wants(self, arrival: Arrival) -> bool:
        # Equal values get a random order that owes nothing to their times, as the game assumes.
        element = arrival.value, self._random.random()
        worse = bisect_right(self._seen, element)
        self._seen.insert(worse, element)
        position = len(self._seen)
        self._history += ((self._slot(arrival.time, position), position - worse),)
        return self._random.random() < self._chance(self._history)


def takes_real_times(rule: Callable[..., Any]) -> bool:
    """Whether a function can be called as `rule(history, n)`, and not with the slots as well."""
    found = None
    with suppress(TypeError, ValueError):
        found = signature(rule)
        # A decorator's own parameters count, unless it hands on whatever it gets.
        own = signature(rule, follow_wrapped=False)
        if all(each.kind != Parameter.VAR_POSITIONAL for each in own.parameters.values()):
            found = own
    return found is not None and _accepts(found, 2) and not _accepts(found, 3)


def _accepts(parameters: Signature, count: int) -> bool:
    try:
        parameters.bind(*range(count))
    except TypeError:
        return False
    return True


def ask(rule: Callable[..., Any], history: TimedHistory, *sizes: int) -> Number:
    """A user's rule's answer, exactly. InputError names the history at which it gave none.

    `sizes` are n and, for a rule on slots, their number.
    """
    try:
        answer = rule(history, *sizes)
    except (Exception, SystemExit) as error:
        raise failure(error, history) from error
    return as_chance(answer, history)


def failure(error: BaseException, history: TimedHistory) -> InputError:
    """The refusal of a rule that has raised an error."""
    return InputError(f"the rule raised {error_text(error)} {_place(history)}")


def as_chance(answer: Any, history: TimedHistory) -> Number:
    """The probability that a rule's answer stands for."""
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


def _place(history: TimedHistory) -> str:
    if len(history) <= _LONGEST_SHOWN:
        return f"at the history {history}"
    return f"at a history of {len(history):,} arrivals that ends in {history[-1]}"
