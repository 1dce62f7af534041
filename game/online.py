"""The one protocol of online algorithms.

An `Algorithm` is randomized and has no state. For each stream it draws a `Rule`, which sees the
arrivals one by one and says which it wants. A `Player` holds the rule, checks the stream, and
grants a wish only if the selection stays feasible.
"""

from abc import ABC, abstractmethod
from bisect import bisect_left
from collections.abc import Hashable, Iterable
from copy import copy
from math import inf, ulp
from random import Random
from typing import ClassVar, Literal, NamedTuple, Protocol, runtime_checkable

from numpy import float64

from ..support.errors import InputError
from .constraints import (
    Arrival,
    Constraint,
    check_count,
    new_arrival,
    size_fault,
    summand_fault,
    time_fault,
    value_fault,
)
from .instance import Instance
from .matroids import SINGLE_ITEM
from .values import WHOLE_FLOATS, as_value

MOST_ELEMENTS = 2**64


class MadeFor(NamedTuple):
    """What a strategy takes for granted. None stands for anything."""

    n: int | None = None
    most_reds: int | None = None
    target: int | None = None
    slots: int | None = None
    ties: Literal["lose", "random"] | None = None
    """With `slots`, the finite game in which its guarantee is proved."""
    red_counts: tuple[int, ...] | None = None
    """The only numbers of reds, where fewer may do more harm."""
    picks: int = 1


class Rule(ABC):
    """One run of an algorithm."""

    @abstractmethod
    def wants(self, arrival: Arrival) -> bool:
        """See the next arrival, and say whether to take it."""


class BestSoFar:
    """The best `count` values of a stream, for a rule's ranks so far. Lots order equal ones.

    >>> best = BestSoFar(2, Random(1))
    >>> [best.add(value) for value in (5, 3, 1, 4, 9)]
    [0, 1, None, 1, 0]
    """

    def __init__(self, count: int, random: Random) -> None:
        self._random = random
        self._best = [(inf, 0.0)] * count
        """As (−value, lot), so that an element's index is its rank."""
        self._least: float = -inf if count else inf

    def add(self, value: float) -> int | None:
        """The number of better values so far, or None if that is `count` or more."""
        if value < self._least:
            return None
        element = -value, self._random.random()
        better = bisect_left(self._best, element)
        self._best.insert(better, element)
        self._best.pop()
        self._least = -self._best[-1][0]
        return better if better < len(self._best) else None


class Algorithm(ABC):
    """A randomized online algorithm. A subclass gives `name` and `draw`."""

    name: ClassVar[str] = "the algorithm"
    _lent_target: int | None = None
    """The target of a solution that has borrowed it from a game with a smaller one."""

    @property
    def constraint(self) -> Constraint:
        """What it may select."""
        return SINGLE_ITEM

    @property
    def ordinal(self) -> bool:
        """Whether it only compares values and aims at one big element, so that it wins or loses."""
        return False

    @property
    def needs_n(self) -> bool:
        """Whether it must be told the number of elements."""
        return True

    @property
    def reads_clock(self) -> bool:
        """Whether its answers may depend on the arrivals' times, and not on their order alone."""
        return True

    @property
    def own_n(self) -> int | None:
        """The number of elements that it was made for, if there is one."""
        return self._made_for().n

    def _made_for(self) -> MadeFor:
        return MadeFor()

    def _briefed(self, constraint: Constraint, instance: Instance | None) -> "Algorithm":
        """It, with what it may use of its constraint's rank, and of a simulation's one instance."""
        return self

    def check(self, n: int) -> None:
        """Raise InputError if it cannot be run on n elements."""
        check_count(n, "n", most=MOST_ELEMENTS)
        if self.own_n not in (None, n):
            raise InputError(f"this strategy is for n = {self.own_n}, not n = {n}")

    @abstractmethod
    def draw(self, n: int, random: Random) -> Rule:
        """The rule for one stream of about n elements. All its chance comes from `random`."""

    def start(self, n: int | None = None, seed: int | None = None) -> "Player":
        """Begin a stream of n elements. The same seed and stream give the same answers."""
        return Player(self, n, seed)


class OrdinalAlgorithm(Algorithm):
    """One that only compares values, and wins or loses."""

    @property
    def ordinal(self) -> bool:
        return True


@runtime_checkable
class _HasOnline(Protocol):
    def _online(self) -> Algorithm: ...


class _HasStrategy(Protocol):
    @property
    def algorithm(self) -> _HasOnline: ...


ReadyToPlay = Algorithm | _HasOnline | _HasStrategy


def algorithm_of(given: object) -> Algorithm:
    """An `Algorithm` itself, or the one that plays a strategy or a solution."""
    if isinstance(given, Algorithm):
        return given
    if not isinstance(given, type):
        strategy = getattr(given, "algorithm", given)
        if isinstance(strategy, _HasOnline):
            online, target = (
                strategy._online(),
                getattr(getattr(given, "game", None), "target", None),
            )
            if target not in (None, online._made_for().target):
                vars(online := copy(online))["_lent_target"] = target
            return online
    kind = "class" if isinstance(given, type) else type(given).__name__
    raise InputError(
        f"this needs an Algorithm, a solution or a strategy, not a {kind}; "
        "`byzsec.algorithms.as_algorithm` makes one of a class or a rule function"
    )


class Player:
    """An algorithm at work on one stream. `selected` lists the positions taken, from 1.

    It can be pickled between two arrivals, and the copy then gives the same answers.
    """

    def __init__(
        self, algorithm: ReadyToPlay, n: int | None = None, seed: int | None = None
    ) -> None:
        algorithm = algorithm_of(algorithm)
        self.n = algorithm.own_n if n is None else n
        if self.n is not None:
            algorithm.check(self.n)
        elif algorithm.needs_n:
            raise InputError(f"{algorithm.name} must be told n, the number of elements")
        if seed is not None:
            check_count(seed, "the seed", least=0)
        self.selected: list[int] = []
        self.offered = 0
        self._time = 0.0
        self._ordinal = algorithm.ordinal
        self._floor = -inf if self._ordinal else -ulp(0.0)
        """Every value lies above this."""
        self._constraint = algorithm.constraint
        self._labelled = bool(self._constraint.label_columns)
        self._selection = self._constraint.empty()
        self._rule = algorithm.draw(int(self.n or 1), Random(None if seed is None else int(seed)))

    def offer(self, time: float, value: float, size: float = 1.0, label: Hashable = None) -> bool:
        """Show the next arrival: True is take, False is pass. A refused offer changes nothing."""
        try:
            time, size = float(time), float(size)
            if (kind := type(value)) is not float:  # The usual kinds are spared a call.
                fits = kind is float64 or (kind is int and 0 <= value <= WHOLE_FLOATS)
                value = float(value) if fits else as_value(value)
        except (TypeError, ValueError):
            raise self._refusal("its time, value and size must be numbers") from None
        except OverflowError:
            raise self._refusal("its time, value or size is too large") from None
        if not self._ordinal and type(value) is not float:
            if fault := summand_fault(value):
                raise self._refusal(fault)
            value = float(value)
        if not (self._time <= time <= 1 and self._floor < value < inf and 0 <= size <= 1):
            fault_of = value_fault if self._ordinal else summand_fault
            fault = time_fault(time) or fault_of(value) or size_fault(size)
            raise self._refusal(fault or f"times must be in order, but {time} follows {self._time}")
        if self.offered == self.n:
            raise self._refusal(f"there are more arrivals than n = {self.n}")
        if self._labelled:
            self._constraint.check_label(label)
        self._time = time
        self.offered += 1
        selection = self._selection
        if selection.full or not self._rule.wants(new_arrival((time, value, size, label))):
            return False
        if not selection.add(size, label):
            return False
        self.selected.append(self.offered)
        return True

    def _refusal(self, fault: str) -> InputError:
        return InputError(f"arrival {self.offered + 1}: {fault}")


def play(
    algorithm: ReadyToPlay,
    arrivals: Iterable[Arrival | tuple[float, float]],
    n: int | None = None,
    seed: int | None = None,
) -> list[int]:
    """The positions, from 1, that an algorithm or a solution takes.

    n is by default the algorithm's own, or the number of arrivals.
    """
    algorithm = algorithm_of(algorithm)
    if n is None and algorithm.needs_n and algorithm.own_n is None:
        arrivals = list(arrivals)
        n = max(1, len(arrivals))
    player = algorithm.start(n, seed)
    for arrival in arrivals:
        player.offer(*arrival)
    return player.selected
