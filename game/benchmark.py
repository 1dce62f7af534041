"""The leave-one-out benchmark V*: the best feasible set of greens without the top one (§1.1)."""

import math
from dataclasses import dataclass

import numpy as np

from ..support.errors import InputError
from .constraints import Constraint, check_count
from .instance import Instance
from .matroids import SINGLE_ITEM, Matroid, UniformMatroid
from .packing import can_add_up, can_pack, pack


@dataclass(frozen=True)
class Benchmark:
    """lower <= V* <= upper. `lower` is the value of a feasible set."""

    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        """Whether the best set was found."""
        return self.lower == self.upper


def leave_one_out(
    instance: Instance,
    constraint: Constraint = SINGLE_ITEM,
    tolerance: float = 0.0,
    target: int = 2,
) -> Benchmark:
    """V* of equation (1): by the greedy algorithm for a matroid, by an exact search for a knapsack.

    Of several top greens with one value, the first listed is left out. A knapsack gets a bracket
    once that is relatively narrower than `tolerance`, or if the search would take too long.
    In general the best `target` − 1 greens are left out, so with `target=1` none is.
    """
    check_count(target, "the target")
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be at least 0, not {tolerance}")
    greens = instance.greens
    rest = greens[np.argsort(-instance._compared[greens], kind="stable")][target - 1 :]
    values = instance.values[rest]
    if not can_add_up(values):
        raise InputError("the values are too large to add up; divide them by a constant")
    if can_pack(constraint):
        _, best, upper = pack(values, instance.sizes[rest], constraint, tolerance)
        return Benchmark(best, best if upper is None else upper)
    if isinstance(constraint, UniformMatroid):
        best = math.fsum(values[: constraint.rank])
    elif isinstance(constraint, Matroid):
        selection, labels = constraint.empty(), instance.labels or [None] * instance.n
        best = math.fsum(values[[selection.add(1.0, labels[index]) for index in rest.tolist()]])
    else:
        raise InputError("V* is defined for a knapsack or a matroid")
    return Benchmark(best, best)
