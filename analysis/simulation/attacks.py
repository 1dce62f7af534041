"""Adversaries for the simulator: each draws a new instance for every trial."""

import math
from bisect import bisect_right
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.random import Generator

from ...algorithms.grid import checkpoints, slot_of
from ...algorithms.lottery import log2_up
from ...discretize import Distribution, FiniteGame, PureInput
from ...game import (
    Constraint,
    GraphicMatroid,
    InputError,
    Instance,
    OracleMatroid,
    PartitionMatroid,
)
from ...game.constraints import check_count
from ...game.instance import Floats

MOST_SIMULATED = 10_000_000
_MOST_CACHED = 5_000_000


@dataclass(frozen=True)
class Attack:
    """A named attack on n elements.

    Args:
        name: `none`, `early-spike`, `staircase`, `hard-intervals` or `decoys`.
        n: The number of elements, reds included.
        red_share: The share of reds in `staircase` and `decoys`, rounded to at least one red.
        reds: Their number, in place of the share.
        log_mean: The greens' values are log-normal, with this mean of the logarithm ...
        log_sigma: ... and this standard deviation.
        sizes: All sizes are uniform in (low, high].
        spike: The red of `early-spike` is worth this many times the best green.
        groups: The number of parts or vertices, where the matroid does not list them; about √n.
    """

    name: str
    n: int
    red_share: float = 0.05
    reds: int | None = None
    log_mean: float = 0.0
    log_sigma: float = 1.0
    sizes: tuple[float, float] = (0.0, 1.0)
    spike: float = 1000.0
    groups: int | None = None

    def __post_init__(self) -> None:
        if self.name not in _ATTACKS:
            raise InputError(f"there is no attack {self.name!r}; choose from {', '.join(_ATTACKS)}")
        check_count(self.n, "n", most=MOST_SIMULATED)
        if self.reds is not None:
            check_count(self.reds, "the number of reds", least=0)
        if self.groups is not None:
            check_count(self.groups, "the number of groups", least=2, most=MOST_SIMULATED)
        if not 0 <= self.red_share < 1:
            raise InputError(f"the share of reds must lie in [0, 1), not {self.red_share}")
        if not (abs(self.log_mean) <= 100 and 0.001 <= self.log_sigma <= 20):
            raise InputError(
                "the log-normal needs a mean in [-100, 100] and a sigma in [0.001, 20]"
            )
        if not (0 <= self.sizes[0] <= self.sizes[1] <= 1 and self.sizes[1] > 0):
            raise InputError(f"sizes need a range within (0, 1], not {self.sizes}")
        if not 1 < self.spike <= 1e50:
            raise InputError(f"the spike must be a factor in (1, 1e50], not {self.spike}")
        if self.reds not in (None, self.red_count):
            raise InputError(f"the attack {self.name} sets its number of reds to {self.red_count}")
        if self.red_count >= self.n:
            raise InputError(f"with n = {self.n}, the attack {self.name} leaves no green")

    @property
    def uses_many_reds(self) -> bool:
        """Whether `red_share` and `reds` apply."""
        return self.name in ("staircase", "decoys")

    @property
    def red_count(self) -> int:
        """The number of reds in each instance."""
        if not self.uses_many_reds:
            return {"none": 0, "early-spike": 1}.get(self.name, max(1, log2_up(self.n)))
        if self.reds is not None:
            return self.reds
        return max(1, round(self.red_share * self.n)) if self.red_share else 0

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """One instance, reds first, with the labels that the constraint needs."""
        greens = random.lognormal(self.log_mean, self.log_sigma, self.n - self.red_count)
        values, times = _ATTACKS[self.name](self, greens, random)
        low, high = self.sizes
        return Instance(
            np.concatenate([values, greens]),
            np.concatenate([times, np.full(len(greens), np.nan)]),
            high - (high - low) * random.random(self.n),
            _random_labels(constraint, self.n, self.groups, random),
        )

    def distribution(self, slots: int | None = None) -> Distribution:
        """The attack as `known-distribution` is told it, on N slots (n³ by default)."""
        if self.name == "staircase":
            raise InputError("staircase draws its times anew, so no finite distribution holds it")
        _, times = _ATTACKS[self.name](self, np.ones(1), np.random.default_rng(0))
        # The other attacks' reds are the best elements, and arrive from best to worst.
        slot_list = [slot_of(time, slots or self.n**3) for time in times.tolist()]
        return Distribution({PureInput((slot, k) for k, slot in enumerate(slot_list, 1)): 1})


_Reds = tuple[Floats, Floats]
"""The reds' values and times."""


def _none(attack: Attack, greens: Floats, random: Generator) -> _Reds:
    return np.zeros(0), np.zeros(0)


def _early_spike(attack: Attack, greens: Floats, random: Generator) -> _Reds:
    return np.array([attack.spike * greens.max()]), np.zeros(1)


def _staircase(attack: Attack, greens: Floats, random: Generator) -> _Reds:
    """Observation A.1: reds at uniform times, rising from the second-best green to the best."""
    second, best = np.partition(np.append(greens, greens.min() / 2), -2)[-2:]
    return _between(second, best, attack.red_count), np.sort(random.random(attack.red_count))


def _hard_intervals(attack: Attack, greens: Floats, random: Generator) -> _Reds:
    """A red above every green in each of I_1..I_L. They fall, so each hides the later ones."""
    ends, slots = checkpoints(attack.red_count), attack.n**3
    middles = [slot_of(end - 0.25 / attack.red_count, slots) / slots for end in ends[1:]]
    return _between(2 * greens.max(), greens.max(), attack.red_count), np.array(middles)


def _decoys(attack: Attack, greens: Floats, random: Generator) -> _Reds:
    """A burst at time 0, just above every green."""
    return _between(1.1 * greens.max(), greens.max(), attack.red_count), np.zeros(attack.red_count)


def _between(start: float, end: float, count: int) -> Floats:
    return start + (end - start) * np.arange(1, count + 1) / (count + 1)


_ATTACKS: dict[str, Callable[[Attack, Floats, Generator], _Reds]] = {
    "none": _none,
    "early-spike": _early_spike,
    "staircase": _staircase,
    "hard-intervals": _hard_intervals,
    "decoys": _decoys,
}
ATTACK_NAMES = tuple(_ATTACKS)


def _random_labels(
    constraint: Constraint | None, n: int, groups: int | None, random: Generator
) -> Sequence[Hashable] | None:
    """Uniform parts or edges. To an oracle, the elements are 0..n−1 in a random order."""
    count = groups or max(3, round(math.sqrt(n)))
    listed: Sequence[Hashable]
    if isinstance(constraint, PartitionMatroid):
        listed = list(constraint.capacities) or range(count)
    elif isinstance(constraint, GraphicMatroid) and constraint.graph is not None:
        listed = list(constraint.graph.edges())
        if not listed:
            raise InputError("the graph has no edge")
    elif isinstance(constraint, GraphicMatroid):
        first = random.integers(count, size=n)
        second = (first + random.integers(1, count, size=n)) % count
        return list(zip(first.tolist(), second.tolist(), strict=True))
    elif isinstance(constraint, OracleMatroid):
        return list(random.permutation(n).tolist())
    else:
        return None
    return [listed[index] for index in random.integers(len(listed), size=n).tolist()]


class Against:
    """A distribution of pure inputs as an adversary on n elements and N slots (n³ by default).

    A red of slot s arrives at time s/N. The element of rank k has the value n + 1 − k and size 1.
    """

    def __init__(self, distribution: Distribution, n: int, slots: int | None = None) -> None:
        check_count(n, "n", most=MOST_SIMULATED)
        counts = {min(len(each.reds), n - 1) for each in distribution.inputs}
        game = FiniteGame(n, slots, reds=counts, target=1)
        distribution.check(game)
        self.distribution, self.n, self.slots = distribution, n, game.slots
        self._running = [float(total) for total in accumulate(distribution.weights)]
        self._made: dict[int, Instance] = {}

    def draw(self, random: Generator, constraint: Constraint | None = None) -> Instance:
        """The instance of one pure input, drawn by weight."""
        index = bisect_right(self._running, random.random())
        if index in self._made:
            return self._made[index]
        reds = self.distribution.inputs[index].reds
        red_ranks = np.array([red.rank for red in reds], dtype=np.int64)
        ranks = np.concatenate([red_ranks, np.delete(np.arange(1, self.n + 1), red_ranks - 1)])
        times = np.full(self.n, np.nan)
        times[: len(reds)] = [red.slot / self.slots for red in reds]
        instance = Instance(self.n + 1 - ranks, times)
        if self.n * len(self.distribution) <= _MOST_CACHED:
            self._made[index] = instance
        return instance
