"""An adversary's side that must play fixed weights with a fixed chance: a *floor*.

The stacks are linear in the weights. So the floor's stacks are worked out once, and mixed into
those of the free weights, which alone move.
"""

from collections.abc import Callable, Sequence

from ...discretize.arrays import Numbers
from .adversary_side import AdversarySide, Stacked, Weights, WeightTables
from .lanes import Lanes
from .workspace import Workspace


class FlooredAdversary(AdversarySide[Weights]):
    """`side` makes a side without a floor. The average is that of the free weights alone."""

    def __init__(
        self,
        space: Workspace,
        lanes: Sequence[Lanes],
        weights: Weights,
        *,
        side: Callable[[Workspace, Sequence[Lanes], Weights], AdversarySide[Weights]],
        floor: Weights,
        share: float,
    ) -> None:
        fixed = side(space, lanes, floor)
        fixed.put("extrapolated")
        self._gains = [share * each.stack for each in fixed.meetings]
        fixed.put_magnitudes(0.0)
        self._magnitudes = [share * each.stack for each in fixed.meetings]
        del fixed
        self._free, self._rest = side(space, lanes, weights), 1 - share
        self.meetings = self._free.meetings

    @property
    def blocks(self) -> Sequence[WeightTables]:  # type: ignore[override]
        return self._free.blocks

    def _beside(self, tables: list[Numbers]) -> list[tuple[Numbers, Numbers]]:
        return [(each.stack, own) for each, own in zip(self.meetings, tables, strict=True)]

    def put(self, table: Stacked) -> None:
        self._free.put(table)
        for stack, fixed in self._beside(self._magnitudes if table == "wins" else self._gains):
            stack *= self._rest
            stack += fixed * self.total() if table == "sums" else fixed

    def take_wins(self, baseline: float) -> None:
        self._free.take_wins(baseline)

    def check(self, total: float, active_below: float) -> float:
        """The plan's win against the floor and its worst input together."""
        won = sum(float((a * b).sum(dtype=float)) for a, b in self._beside(self._gains)) / total
        return won + self._rest * self._free.check(total, (active_below - won) / self._rest)

    def average(self) -> Weights:
        return self._free.average()
