"""Whatever a user may give for an algorithm, as an `Algorithm`."""

from dataclasses import dataclass
from functools import partial
from inspect import isabstract, signature
from random import Random
from typing import cast

from ..discretize.history_rule import CheckedRule, HistoryRun, RuleFunction
from ..game import Algorithm, Constraint, InputError, Rule, UniformMatroid
from ..game.interfaces import AlgorithmStrategy, HasAlgorithm, part_of
from ..game.online import MadeFor, OrdinalAlgorithm, ReadyToPlay, algorithm_of

Playable = Algorithm | type[Algorithm] | AlgorithmStrategy | HasAlgorithm | RuleFunction


@dataclass(frozen=True)
class OnlineFunction(OrdinalAlgorithm):
    """A user's rule, which sees the real times and gives the chance to take."""

    name = "rule"
    rule: CheckedRule
    picks: int = 1

    @property
    def constraint(self) -> Constraint:
        return UniformMatroid(self.picks)

    def draw(self, n: int, random: Random) -> Rule:
        return HistoryRun(partial(self.rule.chance, n), random)


def as_algorithm(given: Playable) -> Algorithm:
    """An algorithm, or one made of its class, a solution, a strategy or a `rule(history, n)`."""
    found = given if isinstance(given, Algorithm) else part_of(given, "algorithm")
    if isinstance(found, Algorithm):
        return found
    if isinstance(found, AlgorithmStrategy):
        return algorithm_of(cast(ReadyToPlay, given))
    if isinstance(found, type) and issubclass(found, Algorithm):
        if isabstract(found):
            raise InputError(f"the class {found.__name__} needs a method draw(n, random)")
        try:
            signature(found).bind()
        except TypeError as error:
            raise InputError(f"{found.__name__}() is {error}; give an object of it") from None
        return found()
    if callable(found) and not isinstance(found, type):
        return OnlineFunction(CheckedRule(found))
    kind = f"the class {found.__name__}" if isinstance(found, type) else type(found).__name__
    raise InputError(
        f"an Algorithm, a solution, a strategy or a rule function is needed, not {kind}"
    )


def as_rule(given: Playable) -> RuleFunction | None:
    """A rule itself, or the one that a strategy or a solution amounts to; None for all else."""
    if isinstance(algorithm := as_algorithm(given), OnlineFunction):
        return algorithm.rule.function
    strategy = part_of(given, "algorithm")
    return strategy._as_rule() if isinstance(strategy, AlgorithmStrategy) else None


def game_made_for(algorithm: Algorithm) -> MadeFor:
    """What a saved strategy says of its game, through any wrapper."""
    made_for = (inner := unwrapped(algorithm))._made_for()
    return made_for._replace(target=inner._lent_target or made_for.target)


def unwrapped(algorithm: Algorithm) -> Algorithm:
    """The algorithm inside any wrappers, such as those for an unknown n."""
    while isinstance(inner := getattr(algorithm, "inner", None), Algorithm):
        algorithm = inner
    return algorithm
