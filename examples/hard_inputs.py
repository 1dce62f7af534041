"""Distributions of hard inputs, on which the posterior of §4.1 has work to do.

Each of the L intervals holds a big red. The best element is a *spike* at time 0, which defeats the
classical rule. Most other reds form a *pile* at time 0, and the inputs of one distribution differ
in how deep in that pile the two best greens lie. The algorithm must find that depth: below it a
threshold admits junk, and far above it perhaps nothing.

Run this file, or save `Recipe().distribution(32).to_json()` as JSON for
`byzsec compare --continuous --against FILE --time-limit 1`. The limit is for the optimum.
"""

import math
from dataclasses import dataclass

from byzsec.analysis import compare
from byzsec.discretize import ContinuousGame, Distribution, PureInput

DEPTHS = 6
"""The most inputs in a distribution."""

Element = int | None
"""A red's slot, or None for a green."""


@dataclass(frozen=True)
class Recipe:
    """How to make a distribution for any n from 16 on.

    Attributes:
        greens: The share of greens among the elements that are left, beside the best two greens,
            the spike, the big reds and the baits. The others are the pile.
        depth: The least and the greatest share of the pile that lies above the two best greens.
        on_top: Whether the big reds are above the whole pile, or just above the best green.
        rising: Whether each big red is better than the one before, or worse.
        baited: The first and the last checkpoint, from 0, that a small red follows as a *bait*.
            The last may be past the end. With None there are no baits.
        bait_depth: The share of the other small elements that lie above the baits.
    """

    greens: float = 0
    depth: tuple[float, float] = (0, 0.3)
    on_top: bool = True
    rising: bool = True
    baited: tuple[int, int] | None = (1, 99)
    bait_depth: float = 0.25

    def distribution(self, n: int) -> Distribution:
        """Equally likely inputs, at even steps of depth. An interval takes four slots."""
        intervals = math.ceil(math.log2(n))
        checkpoints = [2 * intervals + 4 * i for i in range(intervals + 1)]
        big: list[Element] = [slot + 2 for slot in checkpoints[:-1]]
        big = big[::-1] if self.rising else big
        first, last = self.baited or (1, 0)
        baits: list[Element] = [slot + 1 for slot in reversed(checkpoints[first : last + 1])]
        left = n - 3 - len(big) - len(baits)
        greens = round(self.greens * left)
        pile, (least, most) = left - greens, self.depth
        inputs = []
        for step in range(DEPTHS):
            depth = round(pile * (least + (most - least) * step / (DEPTHS - 1)))
            above: list[Element] = [0] * depth
            small = _shuffled_evenly(pile - depth, greens)
            cut = round(self.bait_depth * len(small))
            top = big + above if self.on_top else above + big
            inputs.append(_pure_input([0, *top, None, None, *small[:cut], *baits, *small[cut:]]))
        weighted = [(each, 1) for each in inputs]
        return Distribution(weighted, n=n, slots=8 * intervals, normalize=True)


def _shuffled_evenly(reds: int, greens: int) -> list[Element]:
    """So many reds of the pile, with the greens spread among them."""
    count = reds + greens
    return [None if (k + 1) * greens // count > k * greens // count else 0 for k in range(count)]


def _pure_input(from_the_best: list[Element]) -> PureInput:
    reds = [(slot, rank) for rank, slot in enumerate(from_the_best, 1) if slot is not None]
    return PureInput(sorted(reds))


if __name__ == "__main__":
    hard = Recipe(greens=0.5).distribution(32)
    print(compare(ContinuousGame(32), hard, time_limit=1, trials=2000, seed=1))
