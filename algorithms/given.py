"""Whatever a user may give for an algorithm, as an `Algorithm`."""

from inspect import isabstract, signature

from ..discretize.history_rule import RuleFunction, TimedRuleFunction, takes_real_times
from ..game import Algorithm, InputError
from ..game.interfaces import AlgorithmStrategy, HasAlgorithm, part_of
from ..game.online import MadeFor
from .ordinal.rule_function import OnlineFunction, OnlineTimedFunction

Playable = (
    Algorithm
    | type[Algorithm]
    | AlgorithmStrategy
    | HasAlgorithm
    | RuleFunction
    | TimedRuleFunction
)


def as_algorithm(given: Playable, slots: int | None = None) -> Algorithm:
    """An algorithm, or one made of its class, a solution, a strategy or a rule function.

    A function of (history, n) sees the real times. One that can be called as (history, n, slots)
    sees them on a grid of `slots`, by default n³.
    """
    found = given if isinstance(given, Algorithm) else part_of(given, "algorithm")
    if isinstance(found, Algorithm):
        return found
    if isinstance(found, AlgorithmStrategy):
        return found._online()
    if isinstance(found, type) and issubclass(found, Algorithm):
        if isabstract(found):
            raise InputError(f"the class {found.__name__} needs a method draw(n, random)")
        try:
            signature(found).bind()
        except TypeError as error:
            raise InputError(f"{found.__name__}() is {error}; give an object of it") from None
        return found()
    if callable(found) and not isinstance(found, type):
        if takes_real_times(found):
            return OnlineTimedFunction(found)
        return OnlineFunction(found, slots)
    kind = f"the class {found.__name__}" if isinstance(found, type) else type(found).__name__
    raise InputError(
        f"an Algorithm, a solution, a strategy or a rule function is needed, not {kind}"
    )


def game_made_for(algorithm: Algorithm) -> MadeFor:
    """What a saved strategy or a rule function says of its game, through any wrapper."""
    return unwrapped(algorithm)._made_for()


def unwrapped(algorithm: Algorithm) -> Algorithm:
    """The algorithm inside any wrappers, such as those for an unknown n."""
    while isinstance(inner := getattr(algorithm, "inner", None), Algorithm):
        algorithm = inner
    return algorithm


def warn_of_grid(algorithm: Algorithm, n: int | None) -> None:
    """Say which grid a function on slots has been given for real times."""
    if isinstance(inner := unwrapped(algorithm), OnlineFunction):
        inner.warn_of_grid(n if inner is algorithm else None)  # A wrapper tells it another n.
