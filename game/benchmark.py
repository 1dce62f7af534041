"""The leave-one-out benchmark V*: the best feasible set of greens without the top one (§1.1)."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..support.errors import InputError
from ..support.highs import HighsFailure, Options, minimize
from .constraints import Constraint, Knapsack, check_count, decimal_sum
from .instance import Floats, Indices, Instance
from .matroids import SINGLE_ITEM, Matroid, UniformMatroid

# Limits of work and not of time, so that a result is the same on every machine.
_CORE_SIZES = (60, 1_000)
_MOST_NODES = 5_000
_EXACT_SEARCH: Options = {
    "mip_rel_gap": 0.0,
    "mip_abs_gap": 0.0,
    "mip_feasibility_tolerance": 1e-9,
    "mip_heuristic_run_feasibility_jump": False,
}
# Far above the relative error of the float sums below, which are rounded once or pairwise.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Benchmark:
    """lower <= V* <= upper. `lower` is the value of a feasible set."""

    lower: float
    upper: float

    @property
    def exact(self) -> bool:
        """Whether the best set was found."""
        return self.lower == self.upper


class Packing(NamedTuple):
    """The best set found, and a bound on the value of any set, or None if that one is the best."""

    chosen: Indices
    upper: float | None


def leave_one_out(
    instance: Instance,
    constraint: Constraint = SINGLE_ITEM,
    tolerance: float = 0.0,
    target: int = 2,
) -> Benchmark:
    """V* of equation (1): by the greedy algorithm for a matroid, by HiGHS for a knapsack.

    Of several top greens with one value, the first listed is left out. A knapsack gets a bracket
    if that is relatively narrower than `tolerance` without HiGHS, or if HiGHS does not finish.
    In general the best `target` − 1 greens are left out, so with `target=1` none is.
    """
    check_count(target, "the target")
    greens = instance.greens
    rest = greens[np.argsort(-instance._compared[greens], kind="stable")][target - 1 :]
    values = instance.values[rest]
    if not can_add_up(values):
        raise InputError("the values are too large to add up; divide them by a constant")
    if isinstance(constraint, Knapsack):
        chosen, upper = pack(values, instance.sizes[rest], constraint, tolerance)
        best = math.fsum(values[chosen])
        return Benchmark(best, best if upper is None else upper)
    if isinstance(constraint, UniformMatroid):
        best = math.fsum(values[: constraint.rank])
    elif isinstance(constraint, Matroid):
        selection, labels = constraint.empty(), instance.labels or [None] * instance.n
        best = math.fsum(values[[selection.add(1.0, labels[index]) for index in rest.tolist()]])
    else:
        raise InputError("V* is defined for a knapsack or a matroid")
    return Benchmark(best, best)


def can_add_up(values: Floats) -> bool:
    """Whether their sums stay well within the range of floats."""
    return not len(values) or bool(values.max() <= 1e300 / len(values))


def pack(
    values: Floats,
    sizes: Floats,
    knapsack: Knapsack,
    tolerance: float = 0.0,
    solve_core: Callable[[Floats, Floats, float], tuple[Indices, bool]] | None = None,
) -> Packing:
    """The best set that fits. Its sizes may be in any unit; `tolerance` is as for V*.

    The few elements that the bound leaves undecided go to `solve_core`, or else to `solve_milp`.
    """
    useful = np.flatnonzero((values > 0) & (sizes <= knapsack.capacity))
    order = useful[np.argsort(np.log(sizes[useful]) - np.log(values[useful]), kind="stable")]
    values, sizes = values[order], sizes[order]
    best = greedy = _fill(np.arange(len(values)), sizes, knapsack)
    lower = math.fsum(values[greedy])
    if len(greedy) == len(values):
        return Packing(order, None)

    # Any price for a unit of size bounds V*, by duality. The best is the density at the margin.
    margin = int(np.count_nonzero(greedy == np.arange(len(greedy))))
    price = values[margin] / sizes[margin]
    profits = values - price * sizes
    upper = float(price * knapsack.capacity + profits[profits > 0].sum()) * (1 + _ROUNDING)
    # Going against the sign of an element's profit costs that much of the bound. So only elements
    # of small profit are undecided, and a good packing of the very smallest leaves fewer of them.
    by_profit = np.argsort(np.abs(profits), kind="stable")
    for most in _CORE_SIZES:
        undecided = int(np.count_nonzero(np.abs(profits) <= upper - lower))
        if upper - lower <= tolerance * lower:
            break
        core, others = np.split(by_profit, [min(most, undecided)])
        certain = others[profits[others] > 0]
        room = decimal_sum([knapsack.capacity, *(-sizes[certain]).tolist()])
        chosen, optimal = (solve_core or solve_milp)(values[core], sizes[core], room)
        proposed = np.concatenate([certain, core[chosen]])
        packed = _fill(proposed, sizes, knapsack)  # HiGHS may overfill within its tolerance.
        if (total := math.fsum(values[packed])) > lower:
            best, lower = packed, total
        all_decided = not (np.abs(profits[others]) <= upper - lower).any()
        if optimal and all_decided and len(packed) == len(proposed):
            return Packing(order[best], None)
    return Packing(order[best], upper)


def _fill(elements: Indices, sizes: Floats, knapsack: Knapsack) -> Indices:
    """Those elements that fit when they are added in this order."""
    selection = knapsack.empty()
    left = knapsack.capacity * (1 + 1e-9)  # A generous float test saves most of the exact ones.
    packed = []
    for element, size in zip(elements.tolist(), sizes[elements].tolist(), strict=True):
        if size <= left and selection.add(size, None):
            packed.append(element)
            left -= size
    return np.array(packed, dtype=np.intp)


def solve_milp(
    values: Floats, sizes: Floats, room: float, nodes: int = _MOST_NODES
) -> tuple[Indices, bool]:
    """The best packing that HiGHS finds, and whether it finished."""
    from scipy.sparse import csr_array  # Nothing else in this package waits for SciPy.

    count = len(values)
    if not count:
        return np.arange(0), True
    # HiGHS's tolerances are absolute, so both rows are brought to a known scale.
    unit = sizes.max() / 1e3
    try:
        found = minimize(
            values / values.max() * -1e6,
            csr_array(sizes[:, None] / unit),
            (np.zeros(count), np.ones(count)),
            (np.array([-np.inf]), np.array([room / unit])),
            integers=np.ones(count, bool),
            options={**_EXACT_SEARCH, "mip_max_nodes": nodes},
        )
    except HighsFailure:
        return np.arange(0), False
    return np.flatnonzero(found.x > 0.5), found.is_optimal
