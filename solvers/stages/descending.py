"""The descent as a stage: batches of first-order rounds, each followed by a proof of its bounds."""

from collections.abc import Iterator

from ...discretize.arrays import Floats
from ..descent.descent import Descent
from ..solution.bracket import Bracket, Start


def descend(bracket: Bracket, start: Start) -> Iterator[Floats]:
    """Narrow the bracket without end. After each batch, yield what the algorithm wins."""
    descent = Descent(bracket.payoff, *start, bracket.gap)
    while True:
        for _ in range(min(5 + descent.rounds // 8, 30 + descent.rounds // 40, 200)):
            bracket.check_stop()
            descent.step()
        wins = bracket.offer(descent.average_plan, descent.average_weights, bracket.gap)
        descent.review(bracket.gap)
        yield wins
