"""One trial of an algorithm on an instance, and batches of trials with seeds of their own."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from random import Random
from weakref import WeakKeyDictionary

import numpy as np
from numpy.random import Generator

from ...discretize.grid import slot_of
from ...discretize.terms import Ties
from ...game import Algorithm, Arrival, Benchmark, Constraint, InputError, Instance, leave_one_out
from ...game.constraints import summand_fault
from ...game.instance import Floats, Indices
from ...game.samplers import Sampler
from ...support.numerals import ordinal
from .attacks import Attack
from .waves import ranked

Adversary = Instance | Attack | Sampler

# A new knapsack comes with every trial, and HiGHS would take longer than all else.
_BRACKET_TOLERANCE = 1e-3


def briefed(algorithm: Algorithm, adversary: Adversary) -> Algorithm:
    """The algorithm as it meets this adversary. A simulation knows the whole matroid in advance."""
    constraint, n = algorithm.constraint, adversary.n
    if isinstance(adversary, Instance):
        return algorithm._briefed(constraint._with_rank(adversary.labels or (), n), adversary)
    if isinstance(adversary, Attack):
        constraint = ranked(constraint, n, adversary._groups)
    return algorithm._briefed(constraint, None)


@dataclass(frozen=True)
class Batch:
    """The scores of some trials: 0 or 1, or the value won over each end of V*'s bracket."""

    least: Floats
    most: Floats


@dataclass(frozen=True)
class Experiment:
    """All that a worker needs. `ties` is None in continuous time."""

    algorithm: Algorithm
    adversary: Adversary
    seed: int
    target: int
    by_wins: bool
    ties: Ties | None
    slots: int
    benchmark: Benchmark | None
    """V*, if there is one instance for all trials."""

    def run(self, batch: tuple[int, int]) -> Batch:
        """The trials of (the batch's number, its size), which are the same on any worker."""
        number, size = batch
        # Two streams, so that every algorithm meets the same arrivals under one seed.
        for_nature, for_algorithm = np.random.SeedSequence(self.seed, spawn_key=[number]).spawn(2)
        nature = np.random.default_rng(for_nature)
        coins = Random(for_algorithm.generate_state(4).astype("<u4").tobytes())
        adversary, constraint = self.adversary, self.algorithm.constraint
        goals: WeakKeyDictionary[Instance, Benchmark] = WeakKeyDictionary()
        least, most = np.zeros(size), np.zeros(size)
        for trial in range(size):
            instance = (
                adversary if isinstance(adversary, Instance) else adversary.draw(nature, constraint)
            )
            if instance not in goals:
                goals[instance] = self._goal(instance, constraint)
            goal, taken = goals[instance], self._taken(instance, constraint, nature, coins)
            if not self.by_wins:
                won = total(taken)
                least[trial], most[trial] = won / goal.upper, won / goal.lower
            elif taken and taken[0] >= goal.lower:
                least[trial] = most[trial] = 1
        return Batch(least, most)

    def _goal(self, instance: Instance, constraint: Constraint) -> Benchmark:
        if not (self.by_wins and self.algorithm.ordinal):
            instance._check_values(summand_fault)
        if self.by_wins:
            big = instance.green_value(self.target)
            return Benchmark(big, big)
        return self.benchmark or positive_benchmark(
            instance, constraint, _BRACKET_TOLERANCE, self.target
        )

    def _taken(
        self, instance: Instance, constraint: Constraint, nature: Generator, coins: Random
    ) -> list[float]:
        """The values that the algorithm takes in one trial."""
        if (drawn := draw_order(instance, self.ties, self.slots, nature)) is None:
            return []
        wants: Callable[[Arrival], bool] = self.algorithm.draw(instance.n, coins).wants
        if instance._exact is not None and not self.algorithm.ordinal:
            wants = _on_floats(wants)
        return values_taken(filter(wants, instance.arrivals(*drawn)), constraint)


def draw_order(
    instance: Instance, ties: Ties | None, grid: int, nature: Generator
) -> tuple[Indices, Floats] | None:
    """The order of arrival and the times in one trial; None if a collision has lost it."""
    if ties is None:
        return instance.draw_order(nature)
    order, slots = _order_on_grid(instance, grid, nature)
    if ties == "lose" and _collides(np.isnan(instance.times[order]), slots):
        return None
    return order, slots / grid


def values_taken(wanted: Iterable[Arrival], constraint: Constraint) -> list[float]:
    """The values of those wanted that fit. Once nothing more can fit, no more are asked for."""
    selection, taken = constraint.empty(), []
    for arrival in wanted:
        if selection.add(arrival.size, arrival.label):
            taken.append(arrival.value)
            if selection.full:
                break
    return taken


def _on_floats(wants: Callable[[Arrival], bool]) -> Callable[[Arrival], bool]:
    return lambda arrival: wants(arrival._replace(value=float(arrival.value)))


def total(values: Iterable[float]) -> float:
    """A sum of values, which is infinite if no float holds it."""
    try:
        return math.fsum(values)
    except OverflowError:
        return math.inf


def positive_benchmark(
    instance: Instance, constraint: Constraint, tolerance: float, target: int
) -> Benchmark:
    """V*, which a ratio needs to be positive."""
    benchmark = leave_one_out(instance, constraint, tolerance, target)
    if not benchmark.lower:
        instance._check_values(summand_fault)  # A negative value is the likelier cause.
        green = "green" if target == 1 else f"{ordinal(target)} green"
        raise InputError(
            f"V* is 0, so there is no ratio: it needs a {green} of positive value that fits"
        )
    return benchmark


def _order_on_grid(instance: Instance, grid: int, nature: Generator) -> tuple[Indices, Indices]:
    """The order of arrival and the slots. In a slot, reds keep their order and greens mix in."""
    slots = nature.integers(grid, size=instance.n)
    places = nature.random(instance.n)
    reds = np.argsort(instance.times, kind="stable")[: instance.n - len(instance.greens)]
    slots[reds] = [slot_of(time, grid) for time in instance.times[reds].tolist()]
    places[reds] = places[reds][np.lexsort((places[reds], slots[reds]))]
    order = np.lexsort((places, slots))
    return order, slots[order]


def _collides(is_green: np.typing.NDArray[np.bool_], slots: Indices) -> bool:
    return bool(((slots[1:] == slots[:-1]) & (is_green[1:] | is_green[:-1])).any())
