"""The leave-one-out benchmark V* (§1.1), and the best set in a knapsack.

Values and sizes in a knapsack are the decimals that they print as. Floats, with a margin for their
rounding, settle the elements of very high or low density. The rest are searched in whole numbers.
"""

import math
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, TypeGuard

import numpy as np

from ..support.errors import InputError
from .constraints import Constraint, Knapsack, check_count, decimal_sum, exact_sum
from .instance import Floats, Indices, Instance
from .matroids import SINGLE_ITEM, Matroid, UniformMatroid
from .packing import PackingSearch

# Far above the relative error of the float bound, whose terms are rounded once or pairwise.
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


def leave_one_out(
    instance: Instance,
    constraint: Constraint = SINGLE_ITEM,
    tolerance: float = 0.0,
    target: int = 2,
) -> Benchmark:
    """V* of equation (1): the value of the best feasible set of greens without the top one.

    Of several top greens with one value, the first listed is left out. A knapsack may get a
    bracket that is relatively narrower than `tolerance`, or any if its search would take too long.
    In general the best `target` − 1 greens are left out, so with `target=1` none is.
    """
    check_count(target, "the target")
    if not tolerance >= 0:
        raise InputError(f"the tolerance must be at least 0, not {tolerance}")
    greens = instance.greens
    rest = greens[np.argsort(-instance._compared[greens], kind="stable")][target - 1 :]
    rest = rest[instance.values[rest] >= 0]  # No best set holds a negative value.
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


class Packing(NamedTuple):
    """The best set found, its value, and a bound on that of any set; None if that one is best."""

    chosen: Indices
    lower: float
    upper: float | None


def can_pack(constraint: Constraint) -> TypeGuard[Knapsack]:
    """Whether it is a knapsack. A user's subclass may have another idea of what fits."""
    return isinstance(constraint, Knapsack) and type(constraint).empty is Knapsack.empty


def can_add_up(values: Floats) -> bool:
    """Whether their sums stay well within the range of floats."""
    return not len(values) or bool(values.max() <= 1e300 / len(values))


def printed_above(number: Fraction | Decimal) -> float:
    """A float, next to the number, that prints as no less."""
    nearest = float(number)
    is_low = math.isfinite(nearest) and Fraction(repr(nearest)) < number
    return math.nextafter(nearest, math.inf) if is_low else nearest


def pack(values: Floats, sizes: Floats, knapsack: Knapsack, tolerance: float = 0.0) -> Packing:
    """The best set that fits, or one that is proved to be within the relative `tolerance` of it.

    The search also ends at a limit of work. The sizes may be in any unit.
    """
    useful = np.flatnonzero((values > 0) & (sizes <= knapsack.capacity))
    with np.errstate(divide="ignore"):  # What takes no room comes first, and is certain.
        order = useful[np.argsort(np.log(sizes[useful]) - np.log(values[useful]), kind="stable")]
    greedy = order[_fill(sizes[order], knapsack)]
    lower = decimal_sum(values[greedy].tolist())
    if len(greedy) == len(order):
        return Packing(greedy, lower, None)

    first_left_out = order[np.count_nonzero(greedy == order[: len(greedy)])]
    with np.errstate(over="ignore"):
        price = values[first_left_out] / sizes[first_left_out]
        profits, upper = _profits(values[order], sizes[order], knapsack.capacity, price)
    if upper - lower <= tolerance * lower:
        return Packing(greedy, lower, upper)

    # To go against the sign of an element's profit costs that much of the bound. So every set
    # that is as good as the greedy one agrees with it on the elements of large profit or loss.
    is_undecided = (np.abs(profits) <= upper - lower) & (sizes[order] > 0)
    is_undecided |= order == first_left_out
    undecided, certain = order[is_undecided], order[~is_undecided & (profits > 0)]
    room = Fraction(exact_sum([knapsack.capacity, *(-sizes[certain]).tolist()]))
    gains, gain_unit = _whole_numbers(values[undecided].tolist())
    loads, load_unit = _whole_numbers(sizes[undecided].tolist())
    search = PackingSearch(gains, loads, room // load_unit, np.isin(undecided, greedy))
    search.run(Fraction(tolerance * lower) // gain_unit)
    chosen = np.concatenate([certain, undecided[search.chosen()]])
    settled = Fraction(exact_sum(values[certain].tolist()))
    best, bound = (settled + each * gain_unit for each in (search.lower, search.upper))
    return Packing(chosen, float(best), None if bound == best else printed_above(bound))


def _fill(sizes: Floats, knapsack: Knapsack) -> Indices:
    """The places of those sizes that fit when they are added in order."""
    selection = knapsack.empty()
    left = knapsack.capacity * (1 + 1e-9)  # A generous float test saves most of the exact ones.
    packed = []
    for place, size in enumerate(sizes.tolist()):
        if size <= left and selection.add(size, None):
            packed.append(place)
            left -= size
    return np.array(packed, dtype=np.intp)


def _profits(values: Floats, sizes: Floats, capacity: float, price: float) -> tuple[Floats, float]:
    """Each value less the price of its size, and the bound on any set that this gives by duality.

    Only the elements of a set add to the error of its bound, so that error is relative.
    """
    profits = values - np.where(sizes > 0, price, 0) * sizes  # The price may be infinite.
    underflow = 4 * math.ulp(0.0) * (1 + price) * len(values)
    bound = price * capacity + profits[profits > 0].sum()
    return profits, float(bound * (1 + _ROUNDING) + underflow)


def _whole_numbers(numbers: Iterable[float]) -> tuple[list[int], Fraction]:
    """Positive numbers as multiples of the largest unit that divides them all, and that unit.

    >>> _whole_numbers([0.25, 0.1])
    ([5, 2], Fraction(1, 20))
    """
    ratios = [Decimal(repr(number)).as_integer_ratio() for number in numbers]
    scale = math.lcm(*{below for _, below in ratios})
    counts = [above * (scale // below) for above, below in ratios]
    divisor = math.gcd(*counts)
    return [count // divisor for count in counts], Fraction(divisor, scale)
