"""The paper's knapsack algorithm (§3): budgets for levels of density, and slots for values.

Level 0 is the densest.
"""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from math import ceil, exp, floor, inf, log, log1p, log2
from random import Random

from ...game import Arrival, Rule
from .pricing import with_slack


@dataclass(frozen=True)
class Parameters:
    """Levels are placed round v̂, the best value seen; `log_` quantities are natural logarithms."""

    epsilon: float
    """The time before the first checkpoint of §3.2, and between the later ones."""
    log_step: float
    """From one level of density or value to the next."""
    log_top: float
    """The top density over v̂."""
    levels: int
    """L."""
    worthless: float
    """Values up to this share of v̂ are ignored."""
    intervals: int
    """1/δ."""
    dedicated: float
    """H."""
    value_levels: int
    """Part (iii) keeps slots for this many levels of value on each side of v̂."""
    slots: int
    """D."""
    thinning: float
    """The chance of dropping a pick."""


def printed_parameters(n: int, epsilon: float) -> Parameters:
    """The paper's formulas, with 1 for each hidden constant, and c = 4 as in §3.2."""
    log_n = log2(max(n, 2))
    levels = ceil(1 + 7 / epsilon * log_n)
    return Parameters(
        epsilon=epsilon,
        log_step=log1p(epsilon),
        log_top=3 * log(n),
        levels=levels,
        worthless=float(n) ** -4,
        intervals=ceil(levels / epsilon),
        dedicated=levels * log2(levels / epsilon) / epsilon**3,
        value_levels=ceil(5 / epsilon * log_n),
        slots=ceil(10 / epsilon * log2(1 / epsilon)),
        thinning=2 * epsilon,
    )


class CascadingBudgets:
    """B_ℓ for the present interval. Only the levels that have a budget are stored.

    What a level leaves over moves down one level in each interval.
    """

    def __init__(self, budgets: Mapping[int, float], levels: int) -> None:
        self._lowest = levels - 1
        self._open(dict(budgets))

    def _open(self, budgets: dict[int, float]) -> None:
        self.budgets = budgets
        self._remaining = dict(budgets)
        self._funded = sorted(budgets)

    def charge(self, level: int, size: float) -> bool:
        """Pay from the first level at or below `level` that has anything left, if there is one."""
        place = bisect_left(self._funded, level)
        if place == len(self._funded):
            return False
        payer = self._funded[place]
        self._remaining[payer] -= size
        if self._remaining[payer] <= 0:
            del self._funded[place]
        return True

    def cascade(self) -> None:
        """Begin the next interval: a level gets what it consumed and what was left over above it.

        The lowest level keeps what it left.
        """
        left = {level: self._remaining[level] for level in self._funded}
        consumed = [(level, budget - left.get(level, 0)) for level, budget in self.budgets.items()]
        inherited = [(level + 1, amount) for level, amount in left.items()]
        following: dict[int, float] = defaultdict(float)
        for level, amount in (*consumed, *inherited):
            if amount > 0:
                following[min(level, self._lowest)] += amount
        self._open(dict(following))

    def idle(self, intervals: int) -> None:
        """Right after `cascade`, do it so many times more. All is left over, so all moves down."""
        following: dict[int, float] = defaultdict(float)
        for level in reversed(self._funded):  # In the order in which they reach the lowest.
            following[min(level + intervals, self._lowest)] += self.budgets[level]
        self._open(dict(following))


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
        self._cascading = CascadingBudgets({0: capacity / parameters.intervals}, parameters.levels)
        self._dedicated = parameters.dedicated
        self._dedicated_left: dict[int, float] = {}

    def wants(self, time: float, value: float, size: float) -> bool:
        if time > self._end:
            self._move_to(time)
        if size <= self._tiny_size:
            return True
        if value <= self._tiny_value:
            return False
        level = int((self._log_top - log(value) + log(size)) / self._log_step)
        if not 0 <= level <= self._lowest:
            level = 0 if level < 0 else self._lowest
        return self._cascading.charge(level, size) or self._charge_dedicated(level, size)

    def _move_to(self, time: float) -> None:
        """A short stream has hundreds of empty intervals between two arrivals."""
        self._cascading.cascade()
        self._interval += 1
        if time > self._end_of(self._interval):
            empty = bisect_left(range(self._interval, self._intervals), time, key=self._end_of)
            self._cascading.idle(empty)
            self._interval += empty
        self._end = self._end_of(self._interval)

    def _end_of(self, interval: int) -> float:
        return 1.0 if interval >= self._intervals else self._start + interval * self._width

    def _charge_dedicated(self, level: int, size: float) -> bool:
        """Pay from the level's own budget for the whole run, if it has anything left."""
        if (left := self._dedicated_left.get(level, self._dedicated)) <= 0:
            return False
        self._dedicated_left[level] = left - size
        return True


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


class KnapsackRun(Rule):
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
