"""The knapsack, by a price or by the budgets of §3, and the uniform matroid: unit sizes."""

from dataclasses import dataclass
from math import exp, floor, inf, log
from random import Random

from ...game import Algorithm, Arrival, Constraint, InputError, Knapsack, Rule, UniformMatroid
from .budgets import CascadingBudgets, DedicatedBudgets
from .knapsack_parameters import Parameters, practical_parameters, printed_parameters
from .pricing import PriceRule, Pricing, default_pricing, with_slack

_LEAST_EPSILON = 0.001
# The printed number of intervals grows as 1/ε².
_LEAST_PRINTED_EPSILON = 0.02


class _DensityLevels:
    """§3.1 on the times from `start` to 1, for a benchmark within a factor n² of `estimate`."""

    def __init__(
        self, parameters: Parameters, n: int, capacity: float, estimate: float, start: float
    ) -> None:
        self._intervals, self._log_step = parameters.intervals, parameters.log_step
        self._lowest = parameters.levels - 1
        self._tiny_size, self._tiny_value = 1 / n, estimate * parameters.worthless
        self._log_top = log(estimate) + parameters.log_top
        self._start, self._width = start, (1 - start) / parameters.intervals
        self._interval, self._end = 1, start + self._width
        self._cascading = CascadingBudgets(
            {0: capacity / parameters.intervals}, parameters.levels, parameters.settling
        )
        self._dedicated = DedicatedBudgets(parameters.dedicated, parameters.dedicated_in_all)

    def wants(self, time: float, value: float, size: float) -> bool:
        while time > self._end:
            self._cascading.cascade()
            self._interval += 1
            is_last = self._interval >= self._intervals
            self._end = 1.0 if is_last else self._start + self._interval * self._width
        if size <= self._tiny_size:
            return True
        if value <= self._tiny_value:
            return False
        level = int((self._log_top - log(value) + log(size)) / self._log_step)
        if not 0 <= level <= self._lowest:
            level = 0 if level < 0 else self._lowest
        return self._cascading.charge(level, size) or self._dedicated.charge(level, size)


class _ValueLevels:
    """§3.2 (iii): at each checkpoint, new slots for the levels round the best value so far."""

    def __init__(self, parameters: Parameters) -> None:
        self._parameters = parameters
        self._reach = parameters.value_levels * parameters.log_step
        # Checkpoints with the same best value pool their slots. Each pool is keyed by its log.
        self._slots: dict[float, int] = {}
        self._used: dict[tuple[float, int], int] = {}
        self.least = inf
        """No value up to this has a slot."""

    def open(self, best: float) -> None:
        centre = log(best)
        self.least = min(self.least, exp(centre - self._reach))
        self._slots[centre] = self._slots.get(centre, 0) + self._parameters.slots

    def wants(self, value: float) -> bool:
        log_value = log(value)
        for centre, slots in self._slots.items():
            depth = centre - log_value
            if depth >= self._reach:
                return False  # The later centres are higher still.
            if depth >= -self._reach:
                key = centre, floor(depth / self._parameters.log_step)
                if self._used.get(key, 0) < slots:
                    self._used[key] = self._used.get(key, 0) + 1
                    return True
        return False


class KnapsackRule(Rule):
    """§3.2: the union of (i) a random element, (ii) density levels and (iii) value levels."""

    def __init__(
        self,
        parameters: Parameters,
        n: int,
        capacity: float,
        random: Random,
        unit_sizes: bool = False,
        estimate: float | None = None,
    ) -> None:
        self._parameters, self._n, self._random = parameters, n, random
        self._capacity, self._room = capacity, with_slack(capacity)
        self._unit_sizes = unit_sizes
        self._passes = random.randrange(n) if estimate is None else -1
        self._best = 0.0
        self._passed = 0
        self._checkpoint = parameters.epsilon if estimate is None else inf
        self._values = _ValueLevels(parameters)
        self._densities = (
            None if estimate is None else _DensityLevels(parameters, n, capacity, estimate, 0.0)
        )

    def wants(self, arrival: Arrival) -> bool:
        time, value, size, _ = arrival
        if self._unit_sizes:
            size = 1.0
        while time > self._checkpoint:
            self._pass_checkpoint()
        if value > self._best:
            self._best = value
        self._passes -= 1
        if size > self._room:
            return False
        wanted = self._densities is not None and self._densities.wants(time, value, size)
        wanted = wanted or (value > self._values.least and self._values.wants(value))
        if not (wanted or self._passes == -1):
            return False
        if self._parameters.thinning and self._random.random() < self._parameters.thinning:
            return False
        self._room -= size
        return True

    def _pass_checkpoint(self) -> None:
        time = self._checkpoint
        self._passed += 1
        self._checkpoint = (self._passed + 1) * self._parameters.epsilon
        # Until something of value has come, there is nothing to place the levels by.
        if self._best:
            self._values.open(self._best)
            if self._densities is None:
                self._densities = _DensityLevels(
                    self._parameters, self._n, self._capacity, self._best, time
                )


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
        settling: Use the budgets of §3 with practical parameters. Reds can defeat them.
    """

    name = "knapsack"

    capacity: float
    epsilon: float | None = None
    printed: bool = False
    estimate: float | None = None
    settling: bool = False

    def __post_init__(self) -> None:
        self.constraint.empty()
        if self.printed and self.settling:
            raise InputError("the budgets are either printed or settling, not both")
        least = _LEAST_PRINTED_EPSILON if self.printed else _LEAST_EPSILON
        if self.epsilon is not None and not least <= self.epsilon <= 0.5:
            raise InputError(f"epsilon must lie in [{least}, 0.5], not {self.epsilon}")
        if None not in (self.epsilon, self.estimate) and not (self.printed or self.settling):
            raise InputError("with an estimate the price rule does not watch, so it has no epsilon")
        if self.estimate is not None and not 0 < self.estimate < inf:
            raise InputError(f"the estimate must be a positive number, not {self.estimate}")

    @property
    def constraint(self) -> Constraint:
        return Knapsack(self.capacity)

    @property
    def needs_n(self) -> bool:
        return self.printed or self.settling

    def pricing(self) -> Pricing:
        """The constants of its price, unless it is `printed` or `settling`."""
        return default_pricing(self.capacity, self.epsilon if self.estimate is None else 0.0)

    def parameters(self, n: int) -> Parameters:
        """Its levels, intervals and budgets for n elements, if it is `printed` or `settling`."""
        if self.printed:
            return printed_parameters(n, self.epsilon or 0.1)
        return practical_parameters(self.capacity, self.epsilon)

    def draw(self, n: int, random: Random) -> Rule:
        unit_sizes = isinstance(self.constraint, UniformMatroid)
        if not (self.printed or self.settling):
            return PriceRule(self.pricing(), float(self.capacity), unit_sizes, self.estimate)
        return KnapsackRule(self.parameters(n), n, self.capacity, random, unit_sizes, self.estimate)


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
