"""The knapsack, by a price or by the budgets of §3, and the uniform matroid: unit sizes."""

from dataclasses import dataclass
from math import inf
from random import Random

from ...game import Algorithm, Constraint, InputError, Knapsack, Rule, UniformMatroid
from .budgets import KnapsackRun, Parameters, printed_parameters
from .pricing import PriceRun, Pricing, default_pricing

_LEAST_EPSILON = 0.001
# The printed number of intervals grows as 1/ε².
_LEAST_PRINTED_EPSILON = 0.02


@dataclass(frozen=True)
class KnapsackSecretary(Algorithm):
    """Select elements of total size at most `capacity`: by default those that reach a price.

    The price is a rule of our own, with no theorem. The paper's algorithm is `printed`.

    Args:
        capacity: K.
        epsilon: The time spent only watching; by default none from K = 7 on. With `printed`, also
            the ε of every formula.
        printed: Use the cascading budgets of §3, with the paper's parameters.
        estimate: A guess of the best value. With it nothing is only watched, and of §3 only
            §3.1 runs.
    """

    name = "knapsack"

    capacity: float
    epsilon: float | None = None
    printed: bool = False
    estimate: float | None = None

    def __post_init__(self) -> None:
        self.constraint.empty()
        least = _LEAST_PRINTED_EPSILON if self.printed else _LEAST_EPSILON
        if self.epsilon is not None and not least <= self.epsilon <= 0.5:
            raise InputError(f"epsilon must lie in [{least}, 0.5], not {self.epsilon}")
        if None not in (self.epsilon, self.estimate) and not self.printed:
            raise InputError("with an estimate the price rule does not watch, so it has no epsilon")
        if self.estimate is not None and not 0 < self.estimate < inf:
            raise InputError(f"the estimate must be a positive number, not {self.estimate}")

    @property
    def constraint(self) -> Constraint:
        return Knapsack(self.capacity)

    @property
    def needs_n(self) -> bool:
        return self.printed

    def pricing(self) -> Pricing:
        """The constants of its price, unless it is `printed`."""
        return default_pricing(self.capacity, self.epsilon if self.estimate is None else 0.0)

    def parameters(self, n: int) -> Parameters:
        """Its levels, intervals and budgets for n elements, if it is `printed`."""
        return printed_parameters(n, self.epsilon or 0.1)

    def draw(self, n: int, random: Random) -> Rule:
        unit_sizes = not self.constraint._has_sizes
        if not self.printed:
            return PriceRun(self.pricing(), float(self.capacity), unit_sizes, self.estimate)
        return KnapsackRun(self.parameters(n), n, self.capacity, random, unit_sizes, self.estimate)


class UniformMatroidSecretary(KnapsackSecretary):
    """Select at most `capacity` elements: the knapsack algorithm with every size taken as 1.

    That is our own price rule, unless `printed` asks for the paper's.
    """

    name = "uniform-matroid"

    @property
    def constraint(self) -> Constraint:
        if not (1 <= self.capacity < inf and self.capacity == int(self.capacity)):
            raise InputError(f"the capacity must be a whole number of items, not {self.capacity:g}")
        return UniformMatroid(int(self.capacity))
