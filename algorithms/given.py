"""Whatever a user may give for an algorithm, as an `Algorithm`."""

from collections.abc import Callable
from inspect import isabstract, signature
from typing import Any, NamedTuple, Protocol

from ..discretize import History, ShiftedStrategy, Strategy
from ..game import Algorithm, InputError, ThresholdMixture
from .ordinal.online_strategy import OnlineStrategy
from .ordinal.rule_function import RuleFunction
from .ordinal.thresholds import OnlineThresholds


class HasAlgorithm(Protocol):
    """A solution, which stands for its strategy."""

    @property
    def algorithm(self) -> Any: ...


Playable = (
    Algorithm
    | type[Algorithm]
    | Strategy
    | ShiftedStrategy
    | ThresholdMixture
    | HasAlgorithm
    | Callable[[History, int, int], Any]
)


def as_algorithm(given: Playable, slots: int | None = None) -> Algorithm:
    """An algorithm, or one made of its class, a solution, a strategy or a rule function.

    A function of (history, n, slots) sees the times on a grid of `slots`, by default n³.
    """
    found = given if isinstance(given, Algorithm) else getattr(given, "algorithm", given)
    if isinstance(found, Algorithm):
        return found
    if isinstance(found, Strategy | ShiftedStrategy):
        return OnlineStrategy(found)
    if isinstance(found, ThresholdMixture):
        return OnlineThresholds(found)
    if isinstance(found, type) and issubclass(found, Algorithm):
        if isabstract(found):
            raise InputError(f"the class {found.__name__} needs a method draw(n, random)")
        try:
            signature(found).bind()
        except TypeError as error:
            raise InputError(f"{found.__name__}() is {error}; give an object of it") from None
        return found()
    if callable(found) and not isinstance(found, type):
        return RuleFunction(found, slots)
    kind = f"the class {found.__name__}" if isinstance(found, type) else type(found).__name__
    raise InputError(
        f"an Algorithm, a solution, a strategy or a rule function is needed, not {kind}"
    )


class MadeFor(NamedTuple):
    """The game that an algorithm was made for. None stands for any."""

    target: int | None = None
    most_reds: int | None = None
    slots: int | None = None


def game_made_for(algorithm: Algorithm) -> MadeFor:
    """What a saved strategy or a rule function says of its game, through any wrapper."""
    while isinstance(inner := getattr(algorithm, "inner", None), Algorithm):
        algorithm = inner
    if isinstance(algorithm, OnlineStrategy):
        game = algorithm.strategy.game
        return MadeFor(game.target, max(game.reds), getattr(game, "slots", None))
    if isinstance(algorithm, OnlineThresholds):
        return MadeFor(algorithm.mixture.target, algorithm.mixture.reds)
    return MadeFor(slots=algorithm.slots if isinstance(algorithm, RuleFunction) else None)
