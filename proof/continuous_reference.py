"""What a continuous solution proves, by plain enumeration in fractions: the short version.

docs/mathematics/continuous.md has the two arguments.
Both condition on d *marks*, the fractional parts of the
secret cut and of the arrivals whose times are still random, but not on whose each mark is. Every
cell then holds d *ticks*; tick q lies in cell q // d and belongs to mark q % d. The *place* of a
time is the number of ticks before it.

With several picks, level j has a game below and a table of weights of its own, each with the most
reds that leave j + target − 1 greens. The game above is one for all levels, as no algorithm is told
the level.

This module shares no code with the solver. It is written to be read; the tests hold the fast
version, `continuous.py`, to it.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, combinations_with_replacement, pairwise, permutations, product
from math import comb, factorial, inf, prod

from ..support.errors import TooLargeError
from ..support.numerals import rank_name
from .claim import Proof
from .layout import Array, Block, Layout

Ranks = tuple[int, ...]
Places = tuple[float, ...]
END = inf
"""The place, and the slot, of time 1 exactly."""
_MOST_OUTCOMES = 10**8


def prove_lower(layout: Layout, stops: Sequence[Array]) -> Proof:
    """What these tables of stop probabilities win on their worst input."""
    _check_size(layout)
    lower, level, places, ranks = min(
        (win, level, places, ranks)
        for _, level in layout.blocks
        for win, places, ranks in wins_below(layout, stops, level)
    )
    return Proof(lower, input_text(layout, places, ranks, level))


def prove_upper(layout: Layout, weights: dict[Block, Array]) -> Proof:
    """What the best response wins against these tables of weights."""
    _check_size(layout)
    return Proof(worth_above(layout, weights))


def _check_size(layout: Layout) -> None:
    n, cells = layout.game.length, len(layout.knots) - 1
    times = (comb((n - m + 1) * cells + m, m) * cells ** (n - m) for m, _ in layout.blocks)
    if sum(times) * factorial(n + 1) > _MOST_OUTCOMES:
        raise TooLargeError(
            f"the game ({layout.game}) has too many outcomes for the short verifier"
        )


def wins_below(
    layout: Layout, stops: Sequence[Array], level: int = 1
) -> Iterator[tuple[Fraction, Ranks, Ranks]]:
    """What the algorithm wins on each input of the game below, and its reds' places and ranks."""
    n, reds, target = layout.game.length, layout.game._most_reds(level), layout.game.target
    widths = [end - start for start, end in pairwise(layout.knots)]
    d = n - reds + 1
    stop: dict[tuple[Ranks, Ranks], Fraction] = {}
    for length, table in enumerate(stops, 1):
        timings = combinations_with_replacement(range(len(widths) + 1), length)
        histories = product(timings, product(*(range(1, k + 2) for k in range(length))))
        stop.update(zip(histories, map(Fraction, table.ravel().tolist()), strict=True))

    @cache
    def won(slots: Ranks, ranking: Ranks, least_big: int) -> Fraction:
        left, total = Fraction(layout.game.picks), Fraction(0)
        for k in range(1, n + 1):
            taken = min(left, Fraction(1)) * (stop[slots[:k], _so_far(ranking[:k])] if k < n else 1)
            left, total = left - taken, total + taken * (ranking[k - 1] <= least_big)
        return total

    for places in combinations_with_replacement(range(d * len(widths) + 1), reds):
        for ranks in permutations(range(1, n + 1), reds):
            greens, total = [rank for rank in range(1, n + 1) if rank not in ranks], Fraction(0)
            for cut, *marks in permutations(range(d)):
                for cells in product(range(len(widths)), repeat=len(greens)):
                    ticks = [cell * d + mark for cell, mark in zip(cells, marks, strict=True)]
                    # The sort is stable: reds keep their order, and a red at p precedes tick p.
                    elements = zip([*places, *ticks], [*ranks, *greens], strict=True)
                    times, ranking = zip(*sorted(elements, key=lambda each: each[0]), strict=True)
                    slots = tuple(len(range(cut, time, d)) for time in times)
                    chance = prod(widths[cell] for cell in cells)
                    total += chance * won(slots, ranking, greens[level + target - 2])
            yield total / factorial(d) / level, places, ranks


def worth_above(layout: Layout, weights: dict[Block, Array]) -> Fraction:
    """The worth of the start in the game above, over the adversary's mass."""
    n, target = layout.game.length, layout.game.target
    widths = [end - start for start, end in pairwise(layout.knots)]
    weight: dict[tuple[int, Places, Ranks], Fraction] = {}
    for (reds, level), table in weights.items():
        timings = combinations_with_replacement([*range(len(widths) + 1), END], reds)
        inputs = product([level], timings, permutations(range(1, n + 1), reds))
        weight.update(zip(inputs, map(Fraction, table.ravel().tolist()), strict=True))
    rankings = {_so_far(ranking): ranking for ranking in permutations(range(1, n + 1))}

    def steps(places: Places, seen: Ranks) -> Iterator[tuple[Fraction, Places, Ranks]]:
        """The next arrival takes a mark, and one of its ticks or END. That mark's ticks then go."""
        d = n - len(places) + 1
        for mark in range(d):
            ticks: dict[float, Fraction] = {c * d + mark: w for c, w in enumerate(widths)}
            for place, width in (ticks | {END: Fraction(1)}).items():
                if place >= max(places, default=0):
                    left = tuple(p - sum(tick < p for tick in ticks) for p in (*places, place))
                    yield from ((width / d, left, (*seen, k + 1)) for k in range(len(seen) + 1))

    @cache
    def density(places: Places, seen: Ranks, big: int | None) -> Fraction:
        """Of a state; times what the arrival at the position `big` scores, if one is given."""
        if len(places) < n:
            return sum((w * density(*state, big) for w, *state in steps(places, seen)), Fraction())
        ranking, total = rankings[seen], Fraction(0)
        for reds, level in weights:
            for red in combinations(range(n), reds):
                green = [position for position in range(n) if position not in red]
                least_big = sorted(ranking[position] for position in green)[level + target - 2]
                if places[green[-1]] != END and (big is None or ranking[big] <= least_big):
                    own = level, tuple(places[p] for p in red), tuple(ranking[p] for p in red)
                    total += weight[own] / (1 if big is None else level)
        return total

    @cache
    def passing(places: Places, seen: Ranks, left: int) -> Fraction:
        """What the later arrivals are worth with so many picks left."""
        if len(places) == n or not left:
            return Fraction(0)
        return sum((w * worth(*state, left) for w, *state in steps(places, seen)), Fraction())

    @cache
    def worth(places: Places, seen: Ranks, left: int) -> Fraction:
        stopping = density(places, seen, len(seen) - 1) + passing(places, seen, left - 1)
        return max(stopping, passing(places, seen, left))

    return passing((), (), layout.game.picks) / density((), (), None)


def _so_far(ranking: Ranks) -> Ranks:
    return tuple(sorted(ranking[: k + 1]).index(rank) + 1 for k, rank in enumerate(ranking))


def input_text(layout: Layout, places: Sequence[int], ranks: Sequence[int], level: int = 1) -> str:
    """An input of the game below, in words."""
    knots, d = (*layout.knots, Fraction(1)), layout.game.length - len(places) + 1
    reds = []
    for place, rank in zip(places, ranks, strict=True):
        cell, ticks = divmod(place, d)
        time = float(knots[cell] + (knots[cell + 1] - knots[cell]) * ticks / d)
        reds.append(f"the {rank_name(rank)} element is red at place {place}, near time {time:.4g}")
    return layout.game._with_level(", then ".join(reds) or "no reds", level)
