"""A pure input of continuous time, and the changes that the search makes to one."""

from collections.abc import Iterable
from fractions import Fraction
from typing import NamedTuple

from ...game.rank_words import rank_name
from ...game.thresholds.rule import StreamInput, TimedRed

_NEAR = 1e-9


class TimedReds(NamedTuple):
    """The reds in arrival order: their real `times`, and their overall `ranks`, from 1."""

    times: tuple[float, ...]
    ranks: tuple[int, ...]

    @classmethod
    def of(cls, reds: Iterable[tuple[float, int]]) -> "TimedReds":
        """From (time, rank) pairs. Those that share an instant keep their order."""
        ordered = sorted(reds, key=lambda red: red[0])
        return cls(tuple(time for time, _ in ordered), tuple(rank for _, rank in ordered))

    def moved(self, times: dict[int, float]) -> "TimedReds":
        """With new times for some of the reds, kept within [0, 1]."""
        new = (min(max(times.get(red, time), 0.0), 1.0) for red, time in enumerate(self.times))
        return self.of(zip(new, self.ranks, strict=True))

    def reranked(self, red: int, rank: int) -> "TimedReds":
        """With a new rank for one red. All other elements keep their order of value."""
        closed = (each - (each > self.ranks[red]) for each in self.ranks)
        ranks = [each + (each >= rank) for each in closed]
        ranks[red] = rank
        return TimedReds(self.times, tuple(ranks))

    def as_input(self) -> StreamInput:
        """As users get it. This class is only the lighter form that the search keeps."""
        pairs = zip(self.times, self.ranks, strict=True)
        return StreamInput(tuple(TimedRed(rank, Fraction(repr(time))) for time, rank in pairs))

    def text(self, jumps: Iterable[tuple[float, float]] = ()) -> str:
        """In words. Rounding would hide the side of a jump, so that is named."""
        sides = {
            time: word
            for before, after in jumps
            for time, word in ((before, "just before"), (after, "just after"))
        }
        reds = []
        for red, (time, rank) in enumerate(zip(self.times, self.ranks, strict=True)):
            when = f"at time {time:.6g}"
            if time in sides:
                when += f" ({sides[time]} a jump of the rule)"
            if red and time - self.times[red - 1] < _NEAR:
                when = "at the same instant" if time == self.times[red - 1] else "an instant later"
            reds.append(f"the {rank_name(rank)} element is red {when}")
        return ", then ".join(reds) or "no reds"
