"""The exact law of the order in which reds with given labels arrive.

A red lies in the cell before its knot or the one after, in proportion to their widths. Of a cell's
s steps it takes the i-th with the chance (2i + 1)/s², counted towards its knot. Reds that share a
step come in a uniform order. In a cell of one step, the labels therefore tell nothing:

>>> {order: str(chance) for order, chance in arrival_orders((0, 1), (1,), (0, 1)).items()}
{(0, 1): '1/2', (1, 0): '1/2'}
"""

from collections import defaultdict
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache
from itertools import groupby, pairwise, permutations, product
from math import comb, factorial, prod
from operator import itemgetter


def arrival_orders(
    knots: Sequence[int], steps: Sequence[int], labels: Sequence[int]
) -> dict[tuple[int, ...], Fraction]:
    """Each possible order, as the reds' places in `labels`, with its chance."""
    chances: dict[tuple[int, ...], Fraction] = defaultdict(Fraction)
    for order in permutations(range(len(labels))):
        if any(labels[first] > labels[second] + 1 for first, second in pairwise(order)):
            continue
        for sides in product(*(_sides(knots, labels[red]) for red in order)):
            if all(first[0] <= second[0] for first, second in pairwise(sides)):
                chance = prod((share for _, _, share in sides), start=Fraction(1))
                for cell, together in groupby(sides, itemgetter(0)):
                    chance *= _in_order(steps[cell], tuple(rises for _, rises, _ in together))
                chances[order] += chance
    return chances


def _sides(knots: Sequence[int], label: int) -> list[tuple[int, bool, Fraction]]:
    """The cells next to a knot, whether its weight rises in each, and the chance of each."""
    cells = [cell for cell in (label - 1, label) if 0 <= cell < len(knots) - 1]
    width = knots[cells[-1] + 1] - knots[cells[0]]
    return [(cell, cell < label, Fraction(knots[cell + 1] - knots[cell], width)) for cell in cells]


@lru_cache(maxsize=4096)
def _in_order(steps: int, rising: tuple[bool, ...]) -> Fraction:
    """The chance that these reds of one cell come in the order in which they are listed."""
    reds = len(rising)
    come = [1] + [0] * reds  # For each r, r!·s^2r times the chance that the first r came in order.
    for step in range(steps):
        weights = [2 * (step if rises else steps - 1 - step) + 1 for rises in rising]
        come = [
            sum(comb(now, old) * come[old] * prod(weights[old:now]) for old in range(now + 1))
            for now in range(reds + 1)
        ]
    return Fraction(come[reds], factorial(reds) * steps ** (2 * reds))
