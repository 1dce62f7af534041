"""The most that any algorithm wins against a labelled adversary (docs/mathematics/few-reds.md).

The algorithm sees a whole step at once, and learns its labels once it has passed them. The *worth*
of a state is what it can still gain from there, times the chance of the state's count in a stream
of greens. With P the new places among the best K so far, and primes for the step's end,

    worth(k, old labels) = Σ_k′ Σ_P P(k and P | k′) · max(worth′(k′), the gain of each place in P),

where each term of the maximum is a mean over the new labels. The old labels fill the other places.
The K-th label never matters, since any arrival worth taking pushes it out. If reds rise, a state
also says which of two neighbours came first, and the sum is also over the order of the new ones.

All floats are non-negative, and none is ever subtracted. `_with_rounding` covers their errors.
"""

import math
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cache, reduce
from itertools import combinations, permutations

import numpy as np

from ...discretize.arrays import Floats
from ...discretize.few_reds.adversary import LabelledAdversary
from ...support.threads import one_blas_thread
from .upper_counts import Counts, counts_at
from .upper_gains import Gains, Labels, Places
from .upper_size import check_size


def prove_upper(
    adversary: LabelledAdversary, check: Callable[[], None] = lambda: None, to_claim: bool = False
) -> Fraction:
    """No algorithm wins more against it, on `proved_n` elements or any larger number.

    `check` is called at every step, and may raise to stop the proof. A bound `to_claim` is a little
    weaker, so that it can be verified on a processor that rounds differently.
    """
    check_size(adversary)
    n, best = adversary.proved_n, adversary.best
    gains = Gains(adversary, _masses_after(adversary.knots, 0, Fraction(0)))
    counts = counts_at(n, best, Fraction(1))
    worth, left_out = np.zeros((1,) * 2 * best + (len(counts.numbers),)), 0.0
    with one_blas_thread(), np.errstate(under="ignore"):
        for start, end, labels in _steps_from_last(adversary):
            check()
            left_out += counts.left_out
            worth = worth[(slice(None),) * best + (slice(labels.cell + 2),) * best]
            choices = _best_choices(
                worth, gains.of_new_arrivals(counts.come, labels), labels, counts
            )
            earlier = counts_at(n, best, start)
            moves = counts.back_to(earlier, (end - start) / end)
            worth = np.zeros(())
            for choice, move in reversed(list(zip(choices, moves, strict=True))):
                worth = worth + _moved(choice, move)
            counts = earlier
    # At time 0 the count is 0, and no label matters.
    return min(Fraction(1), _with_rounding(float(worth.flat[0]) + left_out, adversary, to_claim))


def _steps_from_last(adversary: LabelledAdversary) -> Iterator[tuple[Fraction, Fraction, Labels]]:
    knots = adversary.knots
    for cell, steps in reversed(list(enumerate(adversary.steps))):
        first, width = knots[cell], knots[cell + 1] - knots[cell]
        for step in reversed(range(steps)):
            start, end = (
                Fraction(first * steps + width * i, knots[-1] * steps) for i in (step, step + 1)
            )
            new = (2 * (steps - step) - 1) / (2 * steps), (2 * step + 1) / (2 * steps)
            # After the last step nothing is unseen, and the law that stands in has no weight.
            masses = _masses_after(knots, cell, Fraction(step + 1, steps))
            yield start, end, Labels(cell, new, masses / (float(1 - end) or 1))


def _masses_after(knots: tuple[int, ...], cell: int, gone: Fraction) -> Floats:
    """The integral of each label's weight, from that share of the cell to time 1.

    Over whole steps it is that of the hat function, which is linear within each.
    """
    halves = np.diff(knots) / (2 * knots[-1])
    falling, rising = halves.copy(), halves.copy()
    falling[:cell] = rising[:cell] = 0
    falling[cell] *= float((1 - gone) ** 2)
    rising[cell] *= float(1 - gone**2)
    return np.asarray(np.append(falling, 0) + np.append(0, rising))


def _best_choices(
    worth: Floats, gains: list[Floats], labels: Labels, counts: Counts
) -> list[Floats]:
    """[p]: the maximum above, summed over all P of p places, as an array over the old labels."""
    best = len(gains)
    sums = [worth]
    # [P][j]: the mean over the labels in P of the gain of place j; under None, that of the worth.
    means: dict[Places, dict[int | None, Floats]] = {(): {None: worth}}
    for size in range(1, best + 1):
        fewer, means, total = means, {}, np.zeros(())
        for new in combinations(range(best), size):
            *rest, last = new
            means[new] = {j: labels.mean(each, last) for j, each in fewer[tuple(rest)].items()}
            means[new][last] = labels.mean(fewer[new[1:]][last], new[0]) if rest else gains[last]
            chosen = _in_any_order([_after_old(each, new) for each in means[new].values()], new)
            old = [place for place in range(best) if place not in new]
            shape = [
                [chosen.shape[first + place] for place in old] + [1] * size for first in (0, best)
            ]
            total = total + counts.only_past(last, chosen.reshape(*shape[0], *shape[1], -1))
        sums.append(total)
    return sums


def _after_old(states: Floats, new: Places) -> Floats:
    """The part of the array in which each new element came after its old neighbours."""
    part = [slice(None)] * (states.ndim // 2)
    for place in range(1, len(part)):
        if (place in new) != (place - 1 in new):
            part[place] = slice(1) if place in new else slice(-1, None)
    return states[*part]


def _in_any_order(options: list[Floats], new: Places) -> Floats:
    """The largest option, as a mean over the order in which the new elements came."""
    most: Floats = reduce(np.maximum, options)
    pairs = tuple(place for place in new if most.shape[place] > 1)
    if not pairs:
        return most
    return np.asarray((most * _order_law(pairs, most.ndim)).sum(axis=pairs, keepdims=True))


@cache
def _order_law(places: Places, axes: int) -> Floats:
    """In a uniform order, the law of which of these places came before the one above."""
    found = np.zeros([2 if axis in places else 1 for axis in range(axes)])
    for times in permutations(range(axes // 2)):
        found[*(int(axis in places and times[axis] < times[axis - 1]) for axis in range(axes))] += 1
    return np.asarray(found / found.sum())


def _moved(states: Floats, move: Floats) -> Floats:
    """From an array over the counts at a step's end, to one over those at its start."""
    if move.size == 1:
        return states * move
    return (states.reshape(-1, len(move)) @ move).reshape(*states.shape[:-1], -1)


def _with_rounding(computed: float, adversary: LabelledAdversary, to_claim: bool) -> Fraction:
    """At least what exact arithmetic would have given.

    Each rounding changes a number by a factor within 1 ± 2⁻⁵³, and a maximum adds no error. A sum
    of m terms, in any order, puts fewer than m roundings on each. A product or a quotient carries
    the roundings of both its sides. A binomial chance then has at most 12n + 2 of them, and the
    sum over the counts adds n + 1. The rest of a step adds fewer than 1,000, and a gain is made
    with fewer than 12n + 2,000. So N below is more than any number carries, and the exact result
    is at most the computed one over (1 − 2⁻⁵³)^N ≥ 1 − N·2⁻⁵³.

    An underflow errs by less than 2⁻¹⁰²², even if it is flushed to zero. It is later multiplied
    by chances, by numbers of terms and by at most one likelihood, which is at most 2¹²⁹ since no
    label's mass is under 2⁻³¹. The size limits keep all of that far below 2⁻¹⁰⁰ in total.
    """
    n = 0 if adversary.proved_n == math.inf else int(adversary.proved_n)
    roundings = (sum(adversary.steps) + 2) * (16 * n + (2000 if to_claim else 1500))
    return (Fraction(computed) + Fraction(1, 2**100)) / (1 - Fraction(roundings, 2**53))
