"""Rules of the history: asking one, holding it to being a function, and playing a stream by it."""

import pickle
import random
from bisect import bisect_right
from collections.abc import Callable, Sequence
from fractions import Fraction
from functools import partial
from inspect import signature
from itertools import repeat
from numbers import Rational, Real
from random import Random, SystemRandom
from typing import Any

import numpy as np

from ..game import Arrival, InputError, Rule
from ..support.errors import error_text
from ..support.numerals import Number
from ..support.reachable import reachable
from .arrays import Floats

TimedHistory = tuple[tuple[float, int], ...]
"""The (time, rank among those seen so far) of each arrival up to now."""
RuleFunction = Callable[[TimedHistory, int], Any]
"""`rule(history, n)`: a bool, or the probability of taking the history's last element."""
SlotFinder = Callable[[float, int], int]
"""The slot of an arrival, from its time and its position."""

_LONGEST_SHOWN = 8
_PLAIN = {bool, int, float, np.bool_, np.float64}
_AUDIT_PRICE, _AUDIT_OVERHEAD, _FIRST_CREDIT = 32, 40, 150_000
"""An audit's call is paid for by 32 others, and its set-up counts as 40. The first are free."""
_REMEMBERED, _LEAST_REPLAYED = 16, 16
_FLOAT_NOISE = 1e-12


class HistoryRun(Rule):
    """Take each arrival with the chance that its history gets. `slot` stands in for real times."""

    def __init__(
        self, chance: Callable[[Any], Number], random: Random, slot: SlotFinder | None = None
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
        time = arrival.time if self._slot is None else self._slot(arrival.time, position)
        self._history += ((time, position - worse),)
        return self._random.random() < self._chance(self._history)


class CheckedRule:
    """The one way to ask a user's rule. InputError names the history at which it fails.

    Every figure assumes that the answer depends on the history and n alone, so the questions are
    audited: the first hundred or so, and then a steady share. An audit looks whether a random
    generator has moved, which shows a coin however seldom it comes up. It also asks again, both
    out of turn and as a stream would, which shows state. It asks about no new history.
    """

    def __init__(self, function: RuleFunction) -> None:
        self.function = function
        self._credit, self._audits, self._draws = _FIRST_CREDIT, 0, Random(0)
        self._generators: list[Callable[[], object]] = []
        self._remembered: list[tuple[TimedHistory, int, Any]] = []

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker has generators of its own to watch."""
        return CheckedRule, (self.function,)

    def chance(self, n: int, history: TimedHistory) -> Number:
        """The answer at one history."""
        self._credit += 1
        if self._credit < 0:
            return self._answer(history, n)
        return _as_chance(self._audited([history], n)[0], history)

    def chances(self, n: int, histories: Sequence[TimedHistory]) -> Floats:
        """The answers at one or more histories."""
        self._credit += len(histories)
        ask = self._answers if self._credit < 0 else self._audited
        return np.array(ask(histories, n), float)

    def exact_chances(self, n: int, histories: Sequence[TimedHistory]) -> list[Number]:
        """The same for an exact figure, so each is audited and asked twice."""
        answers = self._audited(histories, n)
        again = self._answers(histories[::-1], n)[::-1]
        if again != answers:
            for history, first, second in zip(histories, answers, again, strict=True):
                _check_same(history, first, second)
        return list(map(_as_chance, answers, histories))

    def _answer(self, history: TimedHistory, n: int) -> Number:
        try:
            answer = self.function(history, n)
        except (Exception, SystemExit) as error:
            raise self._failure(error, history) from error
        return _as_chance(answer, history)

    def _answers(self, histories: Sequence[TimedHistory], n: int) -> list[Any]:
        """They are checked all at once, as checking one takes longer than most rules do."""
        answers: list[Any] = []
        try:
            for answer in map(self.function, histories, repeat(n)):
                answers.append(answer)  # Their count tells which history failed.
        except (Exception, SystemExit) as error:
            raise self._failure(error, histories[len(answers)]) from error
        if len(answers) < len(histories):  # `map` takes this error for its own end.
            raise self._failure(StopIteration(), histories[len(answers)])
        if set(map(type, answers)) <= _PLAIN and all(0 <= each <= 1 for each in set(answers)):
            return answers
        return list(map(_as_chance, answers, histories))

    def _audited(self, histories: Sequence[TimedHistory], n: int) -> list[Any]:
        self._audits += 1
        if self._audits.bit_count() == 1:  # A rule may make its generator when first asked.
            self._generators = _generators_of(self.function)
        before = self._states()
        answers = self._answers(histories, n)
        if self._states() != before:
            self._refuse_coins(histories, n)
        length = len(histories[0])
        count = max(len(histories) // (2 * _AUDIT_PRICE * length), _LEAST_REPLAYED // length, 1)
        places = self._draws.sample(range(len(histories)), min(count, len(histories)))
        asked = [(histories[place], n, answers[place]) for place in places]
        for history, size, answer in [*asked, *reversed(self._remembered), *asked]:
            _check_same(history, answer, self._answer(history, size))
        for history, _, answer in asked:
            for end in range(1, len(history)):
                self._answer(history[:end], n)
            _check_same(history, answer, self._answer(history, n))
        if len(self._remembered) == _REMEMBERED:
            del self._remembered[self._draws.randrange(_REMEMBERED)]
        self._remembered.append(asked[0])
        self._credit -= _AUDIT_PRICE * (_AUDIT_OVERHEAD + len(asked) * (length + 2))
        return answers

    def _states(self) -> bytes:
        return pickle.dumps([state() for state in self._generators])

    def _refuse_coins(self, histories: Sequence[TimedHistory], n: int) -> None:
        """Another thread may have moved a shared generator, so the rule must do it repeatedly."""

        def moves(history: TimedHistory) -> bool:
            before = self._states()
            self._answer(history, n)
            return self._states() != before

        for history in histories:
            if all(map(moves, repeat(history, 3))):
                raise InputError(
                    f"the rule draws a random number {_place(history)}; return the chance of "
                    "taking instead, as in `return 0.5`"
                )

    def _failure(self, error: BaseException, history: TimedHistory) -> InputError:
        # Only a failed call tells, as a decorator may supply what the signature asks for.
        if isinstance(error, TypeError):
            try:
                signature(self.function).bind(history, 0)
            except TypeError as misfit:
                return InputError(
                    f"a rule is called as rule(history, n), and this one cannot be ({misfit}); "
                    "give a setting a default, and read each time as a number from 0 to 1, "
                    "in place of slot / slots"
                )
            except ValueError:  # It has no signature.
                pass
        return InputError(f"the rule raised {error_text(error)} {_place(history)}")


def _generators_of(function: RuleFunction) -> list[Callable[[], object]]:
    """What reads the state of each generator that it could draw from."""
    readers: list[Callable[[], object]] = [random.getstate, np.random.get_state]
    for thing in reachable(function):
        if isinstance(thing, Random) and not isinstance(thing, SystemRandom):
            readers.append(thing.getstate)
        elif isinstance(thing, np.random.RandomState):
            readers.append(partial(thing.get_state, legacy=False))
        elif isinstance(thing, np.random.Generator):
            readers.append(partial(getattr, thing.bit_generator, "state"))
    return readers


def _check_same(history: TimedHistory, first: Any, second: Any) -> None:
    if abs(float(first) - float(second)) > _FLOAT_NOISE:
        raise InputError(
            f"the rule answered both {float(first):g} and {float(second):g} {_place(history)}, so "
            "it keeps state or tosses coins; work from the history alone and return a chance, or "
            "write an Algorithm"
        )


def _as_chance(answer: Any, history: TimedHistory) -> Number:
    """The probability that a rule's answer stands for."""
    if type(answer) in (bool, np.bool_):
        return int(answer)
    if type(answer) is float and 0 <= answer <= 1:  # Much quicker than the tests below.
        return answer
    if isinstance(answer, np.ndarray) and answer.size == 1:
        return _as_chance(answer.item(), history)
    if not isinstance(answer, Real) or not (answer <= 1 and not answer < 0):
        shown = " ".join(repr(answer).split())
        raise InputError(
            f"the rule returned {shown:.60}, which is no probability, {_place(history)}"
        )
    if isinstance(answer, Rational):
        return Fraction(int(answer.numerator), int(answer.denominator))
    return float(answer)


def _place(history: TimedHistory) -> str:
    if len(history) <= _LONGEST_SHOWN:
        return f"at the history {history}"
    return f"at a history of {len(history):,} arrivals that ends in {history[-1]}"
